"""Constrained Bayesian forecasts (Pettenuzzo, Timmermann and Valkanov)."""

PAGE = "/bayes"
ANALYSES = {
    "bayes": ("estimate", "a constrained Bayesian forecast of the premium"),
    "bayes-bias": ("bias", "a simulation of Stambaugh's bias, with and without the constraints"),
    "bayes-combination": (
        "combination",
        "Bayesian model averaging and equal weights over every predictor",
    ),
    "bayes-gibbs": ("gibbs", "the Gibbs sampler, as a cross-check on the exact posterior"),
    "bayes-history": (
        "history",
        "out-of-sample R² of the valuation ratios over the data's whole history",
    ),
    "bayes-table": ("table", "slopes and out-of-sample R² for every predictor and prior"),
    "replication-bayes": (
        "replication",
        "Pettenuzzo, Timmermann and Valkanov's figures, computed now",
    ),
}
