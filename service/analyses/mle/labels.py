"""The names of the estimators and of the model's parameters."""

from service.contract.report import Unit
from service.presenting.methods import MLE, OLS, SAMPLE_MEAN, Method

ESTIMATORS = {
    "sample": SAMPLE_MEAN,
    "ols": OLS,
    "conditional": Method("Conditional MLE", "grey", "dotted"),
    "mle": MLE,
    "restricted": Method("Restricted MLE", "sky", "dashed"),
}
GARCH = Method("GARCH-MLE", "green")
PARAMETERS: dict[str, tuple[str, Unit]] = {
    "mu_r": ("Mean return μr", "rate"),
    "mu_x": ("Mean log ratio μx", "number"),
    "beta": ("Slope β", "number"),
    "theta": ("Persistence θ", "number"),
    "sigma_u": ("Return shocks σu", "volatility"),
    "sigma_v": ("Ratio shocks σv", "number"),
    "rho_uv": ("Shock correlation ρuv", "number"),
}
