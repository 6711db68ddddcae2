"""Regressions' forecasts, combined or carried over several periods. Element t forecasts r[t]."""

from collections.abc import Sequence

import numpy as np

from engine import breaks
from engine.arrays import Array
from engine.moments import lasting_share, prevailing_mean
from engine.regression import recursive_slope


def mean_combination(paths: Sequence[Array]) -> Array:
    """The mean of the forecasts that exist at each date (Rapach, Strauss and Zhou 2010)."""
    count = np.isfinite(paths).sum(axis=0)
    return np.nansum(paths, axis=0) / np.where(count > 0, count, np.nan)


def persistence(x: Array) -> Array:
    """The AR(1) slope of x up to each date, held within ±1."""
    return np.clip(recursive_slope(x, x), -1, 1)


def persistence_within_regimes(x: Array, first: int) -> Array:
    """The same for yearly x less its regime's mean, with one break found from x so far."""
    kept = np.full(x.size, np.nan)
    for t in range(first, x.size):
        known = x[: t + 1]
        kept[t] = persistence(known - breaks.regime_means(known, breaks.find_breaks(known, 1)))[-1]
    return kept


def carried(forecast: Array, mean: Array, kept: Array, periods: int) -> Array:
    """The mean forecast over `periods`, if its gap to `mean` keeps `kept` of itself in each."""
    return forecast if periods == 1 else mean + (forecast - mean) * lasting_share(kept, periods)


def over_horizon(forecast: Array, r: Array, x: Array, periods: int) -> Array:
    """A regression's forecast over `periods`: it fades to the mean as its predictor does."""
    if periods == 1:
        return forecast
    return carried(forecast, prevailing_mean(r), persistence(x), periods)


def break_adjusted(r: Array, x: Array, first: int, per_year: int, periods: int) -> Array:
    """Lettau and Van Nieuwerburgh's (2008) forecast over `periods`, with a real-time break."""
    path = breaks.real_time_forecasts(r, x, first, per_year)
    if periods == 1:
        return path
    return carried(path, prevailing_mean(r), persistence_within_regimes(x, first), periods)
