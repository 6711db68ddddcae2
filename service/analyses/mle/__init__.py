"""The long-run premium by exact maximum likelihood (Avdis and Wachter)."""

PAGE = "/mle"
ANALYSES = {
    "mle": ("estimate", "the equity premium by exact maximum likelihood"),
    "mle-break": ("breaks", "the premium before and after a break in the ratio's mean"),
    "mle-garch": ("garch", "the premium by maximum likelihood with GARCH shocks"),
    "mle-lab": (
        "lab",
        "Monte Carlo of every estimator, at any true values and under six processes",
    ),
    "mle-panel": (
        "panel",
        "the sample mean against the MLE for every country or portfolio of a panel",
    ),
    "mle-predictors": (
        "predictors",
        "the premium from other valuation ratios, and from several predictors at once",
    ),
    "mle-simulation": (
        "simulation",
        "Monte Carlo of every estimator, at the estimates and at bias-corrected values",
    ),
    "mle-sweeps": (
        "sweeps",
        "The estimators' spread against the ratio's persistence and the sample's length",
    ),
    "replication-mle": ("replication", "Avdis and Wachter's figures, computed now"),
}
