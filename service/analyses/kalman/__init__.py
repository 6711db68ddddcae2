"""The present-value model (van Binsbergen and Koijen; Lux)."""

PAGE = "/kalman"
ANALYSES = {
    "kalman": ("estimate", "expected returns and dividend growth from the present-value model"),
    "kalman-annealing": (
        "annealing",
        "simulated annealing of the present-value likelihood, as a cross-check",
    ),
    "kalman-bootstrap": ("bootstrap", "the parametric bootstrap of the present-value model"),
    "kalman-tests": (
        "hypotheses",
        "likelihood-ratio tests of the present-value model, with simulated p-values",
    ),
    "replication-kalman": ("replication", "van Binsbergen and Koijen's figures, computed now"),
    "replication-lux": ("replication_lux", "Lux's figures, computed now"),
}
