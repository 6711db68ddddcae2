"""Bias-corrected slopes, long-horizon errors, and an adjustment for testing many."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.robust.ivx import centred, dot, running_sums


@dataclass(frozen=True)
class Slope:
    """A slope and its standard error."""

    beta: Array
    std_err: Array

    @classmethod
    def from_wald(cls, beta: Array, wald: Array) -> "Slope":
        """Recover the standard error from the slope's Wald statistic."""
        return cls(beta, abs(beta) / np.sqrt(wald))

    @property
    def p_value(self) -> Array:
        """The two-sided p-value, from the normal distribution."""
        return 2 * ndtr(-np.abs(self.beta / self.std_err))


@dataclass(frozen=True)
class Slopes:
    """Slopes by estimator, the predictor's persistence, and the correlation of the two shocks."""

    by_name: dict[str, Slope]
    phi: Array
    delta: Array


def corrected_slopes(y: Array, x: Array) -> Slopes:
    """OLS, and two corrections for its bias, which is k times that of φ̂, with k = σuv/σv².

    Stambaugh (1999) takes φ̂'s bias as -(1 + 3φ̂)/T and keeps the OLS error. Amihud and Hurvich
    (2004) add the term in 1/T², regress on the corrected shocks as well, and widen the error by
    the uncertainty in φ̂.
    """
    n, lag = y.shape[-1], centred(x[..., :-1])
    variation = dot(lag, lag)
    beta, phi = dot(y, lag) / variation, dot(x[..., 1:], lag) / variation
    u = centred(y) - beta[..., None] * lag
    v = centred(x[..., 1:]) - phi[..., None] * lag
    u_u, u_v, v_v = dot(u, u), dot(u, v), dot(v, v)
    k, first_order = u_v / v_v, (1 + 3 * phi) / n
    shift = first_order * (1 + 3 / n)
    error = np.sqrt(u_u / (n - 2) / variation)
    given_shocks = (u_u - k * u_v) / (n - 3) * (1 / variation + shift**2 / v_v)
    from_phi = (k * (1 + 3 / n + 9 / n**2)) ** 2 * v_v / (n - 2) / variation
    by_name = {
        "ols": Slope(beta, error),
        "stambaugh": Slope(beta + k * first_order, error),
        "amihud_hurvich": Slope(beta + k * shift, np.sqrt(given_shocks + from_phi)),
    }
    return Slopes(by_name, phi, u_v / np.sqrt(u_u * v_v))


def hodrick(y: Array, x: Array, horizon: int) -> tuple[Slope, float]:
    """The slope of `horizon`-period sums of y (T,) on x (T + 1,), and the R².

    The error is Hodrick's (1992) 1B: it sums past regressors, not future returns, so that under
    the null no overlap is left to correct.
    """
    outcome = centred(running_sums(y, horizon))
    mean = x[: outcome.size].mean()
    lag = x[: outcome.size] - mean
    beta = outcome @ lag / (lag @ lag)
    scores = centred(y)[horizon - 1 :] * running_sums(x[:-1] - mean, horizon)
    r2 = float(beta**2 * (lag @ lag) / (outcome @ outcome))
    return Slope(beta, np.sqrt(scores @ scores) / (lag @ lag)), r2


def holm(p_values: Array) -> Array:
    """Holm's (1979) adjustment, which bounds the chance of any false rejection."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(p_values.size, 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]
