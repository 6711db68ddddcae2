"""The next period's premium and the long-run one, each with its 90% interval."""

import math

import numpy as np

from engine.arrays import Array
from engine.bayes import confidence, recursive
from engine.bayes.model import Model
from engine.bayes.posterior import posterior
from engine.moments import Z90


def band(r: Array, x: Array, model: Model, per_year: int, first: int) -> tuple[Array, Array]:
    """The forecasts from date `first` to T, (n,), and their intervals' ends, (2, n)."""
    path = recursive.forecasts(r, x, model, first, bands=True)
    bounds = confidence.bounds(r, x, per_year, first=first)
    return path.mean[first:], confidence.widened(
        [path.low[first:], path.high[first:]], bounds, model
    )


def credible(r: Array, x: Array, model: Model) -> Array:
    """The posterior's own 5% and 95% quantiles of the next premium, which take x as given."""
    path = recursive.forecasts(r, x, model, len(r), bands=True)
    return np.array([path.low[-1], path.high[-1]])


def long_run(r: Array, x: Array, model: Model, per_year: int) -> tuple[float, Array]:
    """The forecast with the predictor at its mean, and its interval's ends."""
    usual = posterior(r, np.append(x[:-1], x[:-1].mean()), model)
    credible = usual.premium + Z90 * usual.premium_sd * np.array([-1, 1])
    bounds = confidence.bounds(r, x, per_year, math.inf)[:, 0]
    return usual.premium, confidence.widened(credible, bounds, model)
