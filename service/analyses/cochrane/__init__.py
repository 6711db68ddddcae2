"""Tests of predictability (Cochrane; Hjalmarsson and Kiss; Bonferroni Q; IVX)."""

PAGE = "/cochrane"
ANALYSES = {
    "cochrane": (
        "verdict",
        "eight tests of return predictability, each with its real rejection rate",
    ),
    "cochrane-breaks": (
        "breaks",
        "the dividend-price ratio as a predictor, net of breaks in its mean",
    ),
    "cochrane-robust": (
        "robust",
        "Bonferroni Q, IVX, IVX-AR, corrected slopes and long horizons, for any predictor",
    ),
    "cochrane-study": ("study", "the size and power of the predictability tests"),
    "replication-cochrane": ("replication", "Hjalmarsson and Kiss's figures, computed now"),
    "replication-campbell-yogo": ("campbell_yogo", "Campbell and Yogo's figures, computed now"),
}
