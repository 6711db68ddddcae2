"""The premium today, over the years ahead and in the long run, each with its 90% interval."""

import math

import numpy as np

from engine.arrays import Array
from engine.bayes import confidence, recursive
from engine.bayes.model import Model
from engine.bayes.posterior import posterior
from engine.moments import Z90, lasting_share, slope


def band(r: Array, x: Array, model: Model, per_year: int, first: int) -> tuple[Array, Array]:
    """The forecasts from date `first` to T, (n,), and their intervals' ends, (2, n)."""
    path = recursive.forecasts(r, x, model, first, bands=True)
    bounds = confidence.bounds(r, x, per_year, first=first)
    return path.mean[first:], confidence.widened(
        [path.low[first:], path.high[first:]], bounds, model
    )


def ahead(r: Array, x: Array, model: Model, per_year: int, periods: int) -> tuple[Array, Array]:
    """The mean premium over the next `periods` at each date, (T + 1,), and the last one's ends."""
    found = posterior(r, x, model)
    path = found.outlook(x, periods)
    if periods == 1:
        return path, band(r, x, model, per_year, len(r))[1][:, 0]
    at = x.mean() + lasting_share(slope(x[1:], x), periods) * (x[-1] - x.mean())
    credible = path[-1] + Z90 * found.premium_sd_at(at) * np.array([-1, 1])
    return path, confidence.widened(
        credible, confidence.bounds(r, x, per_year, periods)[:, 0], model
    )


def long_run(r: Array, x: Array, model: Model, per_year: int) -> tuple[float, Array]:
    """The forecast with the predictor at its mean, and its interval's ends."""
    usual = posterior(r, np.append(x[:-1], x[:-1].mean()), model)
    credible = usual.premium + Z90 * usual.premium_sd * np.array([-1, 1])
    bounds = confidence.bounds(r, x, per_year, math.inf)[:, 0]
    return usual.premium, confidence.widened(credible, bounds, model)
