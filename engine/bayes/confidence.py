"""A 90% confidence interval for the regression's premium, where the predictor is persistent.

The posterior takes x as given, so it leaves out Stambaugh's (1999) bias and the uncertainty in
x's mean and persistence. Add x[t+1] - m = θ·(x[t] - m) + v, and write the return's shock as
k·v + e. Given θ, the slope β̂ - k·(θ̂ - θ) is unbiased (Lewellen 2004), and the mean premium over h
periods,

    r̄ - k·v̄(θ, m) + β(θ)·(m + w·(x[T] - m) - x̄),      w = mean(θ⁰ … θʰ⁻¹),

is linear in m, whose estimate is normal. The interval is the union over θ of these normal
intervals, each narrowed by θ's likelihood ratio, in the spirit of Campbell and Yogo (2006).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.bayes.model import MIN_OBSERVATIONS, Model
from engine.bayes.posterior import aligned
from engine.moments import Z90

_THETA_LIMIT = 3.5  # of the likelihood ratio; near a unit root it is far from χ²(1)
_SLOWEST = 0.02  # the least share of its distance from the mean that x closes in a year
_BANDWIDTH_YEARS = 5
_STEPS = np.linspace(0, 1, 33)[:, None]


@dataclass(frozen=True)
class _Fits:
    """Least squares on the first n returns, for every n from 1 to T; each has shape (T,)."""

    n: Array
    r: Array  # the means of the return, of the lagged x and of the next x
    lag: Array
    lead: Array
    sxx: Array
    beta: Array
    theta: Array
    k: Array
    svv: Array
    see: Array

    @classmethod
    def of(cls, r: Array, x: Array) -> "_Fits":
        n, series = np.arange(1.0, len(r) + 1), np.array([r, x[:-1], x[1:]])
        means = series.cumsum(axis=1) / n
        s = (series[:, None] * series).cumsum(axis=2) - n * means[:, None] * means
        beta, theta = s[0, 1] / s[1, 1], s[2, 1] / s[1, 1]
        svv = np.maximum(s[2, 2] - theta * s[2, 1], 1e-12 * s[1, 1])
        suv = s[0, 2] - theta * s[0, 1]
        see = np.maximum(s[0, 0] - beta * s[0, 1] - suv**2 / svv, 1e-12 * s[0, 0])
        return cls(n, means[0], means[1], means[2], s[1, 1], beta, theta, suv / svv, svv, see)


def _inflation(shocks: Array, weights: Array | float, bandwidth: int) -> Array:
    """Newey and West's variance of Σ weight·shock over the textbook one, at least 1, by date."""
    known = np.isfinite(shocks * weights) & (np.arange(len(shocks)) >= MIN_OBSERVATIONS // 2)
    shocks, weights = np.where(known, shocks, 0), np.where(known, weights, 0)
    sums = np.convolve(shocks * weights, np.ones(bandwidth))[: len(shocks)]
    spans = np.convolve(weights**2, np.ones(bandwidth))[: len(shocks)]
    ratio = (sums**2).cumsum() / spans.cumsum() / ((shocks**2).cumsum() / known.cumsum())
    return np.fmax(ratio, 1)


def bounds(
    r: ArrayLike, x: ArrayLike, per_year: int, periods: float = 1, first: int | None = None
) -> Array:
    """The interval, (2, T + 1 - first), of the mean premium over `periods` (inf: the long run).

    r is (T,) and x (T + 1,). Column i uses r[:first + i] and x[:first + i + 1] only, and is NaN
    while x has yet to vary. `first` is T unless given.
    """
    returns, predictor = aligned(r, x)
    predictor = predictor - predictor[0]
    at = slice((first or len(returns)) - 1, None)
    with np.errstate(divide="ignore", invalid="ignore"):
        whole = _Fits.of(returns, predictor)
        centred = predictor[:-1] - whole.lag
        v = predictor[1:] - whole.lead - whole.theta * centred
        e = returns - whole.r - whole.beta * centred - whole.k * v
        v_level, v_slope, e_level, e_slope = (
            _inflation(shocks, weights, _BANDWIDTH_YEARS * per_year)[at]
            for shocks in (v, e)
            for weights in (1.0, centred)
        )
        f = _Fits(**{name: values[at] for name, values in vars(whole).items()})
        var_v, var_e = f.svv / (f.n - 2), f.see / (f.n - 3)

        error, cap = np.sqrt(v_slope * var_v / f.sxx), 1 - _SLOWEST / per_year
        best, reach = np.clip(f.theta, -cap, cap), math.sqrt(_THETA_LIMIT) * error
        least, most = np.maximum(best - reach, -cap), np.minimum(best + reach, cap)
        theta = least + (most - least) * _STEPS
        room = np.maximum(1 - ((theta - best) / reach) ** 2, 0)

        # x[0], which is zero here, is a draw from the stationary law, and so is evidence on m too.
        speed, drift = 1 - theta, f.lead - theta * f.lag
        precision = f.n * speed**2 + 1 - theta**2
        m = f.n * speed * drift / precision
        lasting = (1 - theta**periods) / speed / periods if math.isfinite(periods) else 0.0
        beta, v_mean = f.beta - f.k * (f.theta - theta), drift - speed * m
        gap = m + lasting * (predictor[1:][at] - m) - f.lag
        centre = f.r - f.k * v_mean + beta * gap

        beta_variance = e_slope * var_e / f.sxx
        on_m = (f.k * speed + beta * (1 - lasting)) ** 2 + beta_variance * (1 - lasting) ** 2
        variance = (
            e_level * var_e / f.n
            + beta_variance * gap**2
            + var_e / f.svv * (v_mean + (f.theta - theta) * gap) ** 2
            + on_m * v_level * var_v / precision
        )
        half = Z90 * np.sqrt(variance * room * f.n / (f.n - 3))
        return np.array([(centre - half).min(axis=0), (centre + half).max(axis=0)])


def widened(credible: ArrayLike, confidence: Array, model: Model) -> Array:
    """Join a credible and a confidence interval, (2, ...), and floor a constrained one at zero."""
    low, high = np.asarray(credible)
    ends = np.array([np.minimum(low, confidence[0]), np.maximum(high, confidence[1])])
    return ends if model.constraint == "none" else np.maximum(ends, 0)
