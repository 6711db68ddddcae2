"""The equity premium by exact maximum likelihood (Avdis and Wachter 2017).

    r[t]     - mu_r = beta  * (x[t] - mu_x) + u[t]
    x[t + 1] - mu_x = theta * (x[t] - mu_x) + v[t]

The shocks (u, v) are Gaussian and independent over time, and x[0] comes from its stationary law.
Returns r have shape (T,) and the predictor x has shape (T + 1,). Equation numbers in this package
are those of "Maximum likelihood estimation of the equity premium", Journal of Financial
Economics 125(3), and its online appendix.
"""

from engine.mle.estimation import Fit, fit, level_premium
from engine.mle.likelihood import log_likelihood
from engine.mle.model import ESTIMATORS, MIN_RETURNS, PARAMETERS, Estimates, Parameters
from engine.mle.monte_carlo.bias import BiasCorrection, correct_bias
from engine.mle.monte_carlo.simulation import draw_sample, simulate, warm_up
from engine.mle.paths import Accuracy, out_of_sample, path, scaled_difference

__all__ = [
    "ESTIMATORS",
    "MIN_RETURNS",
    "PARAMETERS",
    "Accuracy",
    "BiasCorrection",
    "Estimates",
    "Fit",
    "Parameters",
    "correct_bias",
    "draw_sample",
    "fit",
    "level_premium",
    "log_likelihood",
    "out_of_sample",
    "path",
    "scaled_difference",
    "simulate",
    "warm_up",
]
