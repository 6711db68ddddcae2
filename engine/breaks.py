"""Breaks in the mean of the dividend-price ratio (Lettau and Van Nieuwerburgh 2008)."""

import math
from itertools import pairwise

import numpy as np

from engine.arrays import Array
from engine.errors import EstimationError

_LEAST_SHARE = 0.05
_REAL_TIME_BREAKS = 1


def find_breaks(x: Array, count: int, step: int = 1) -> list[int]:
    """Find where each new regime of x (n,) starts, by least squares about the regimes' means.

    Each regime holds at least 5% of x, and starts at a multiple of `step`. The search is Bai and
    Perron's (2003) dynamic programme.
    """
    edges = np.append(np.arange(0, x.size, step), x.size)
    sums = np.append(0, (x - x[0]).cumsum())[edges]
    lengths = edges - edges[:, None]
    allowed = lengths >= max(math.ceil(_LEAST_SHARE * x.size), 2)
    explained = np.where(allowed, (sums - sums[:, None]) ** 2 / np.maximum(lengths, 1), -np.inf)
    best, choices = explained[0], []
    for _ in range(count):
        totals = best[:, None] + explained
        choices.append(totals.argmax(axis=0))
        best = totals.max(axis=0)
    if np.isinf(best[-1]):
        raise EstimationError(f"The sample is too short for {count} breaks. Widen the window.")
    found = [edges.size - 1]
    for choice in reversed(choices):
        found.append(int(choice[found[-1]]))
    return edges[found[:0:-1]].tolist()


def regime_means(x: Array, starts: list[int]) -> Array:
    """The mean of its regime at each date of x (n,), with new regimes beginning at `starts`."""
    spans = pairwise([0, *starts, x.size])
    return np.concatenate([np.full(stop - start, x[start:stop].mean()) for start, stop in spans])


def real_time_forecasts(r: Array, x: Array, first: int, per_year: int) -> Array:
    """Forecast each r[t] from r[:t] and x[:t + 1]; shape (T + 1,), and NaN before `first`.

    It is the OLS forecast from x less its regime's mean. One break is sought afresh each year,
    and the means are taken afresh each period.
    """
    forecasts, starts = np.full(x.size, np.nan), None
    for t in range(first, x.size):
        known = x[: t + 1]
        if starts is None or t % per_year == 0:
            starts = find_breaks(known, _REAL_TIME_BREAKS, per_year if t >= 4 * per_year else 1)
        gaps = known - regime_means(known, starts)
        gaps -= gaps[:-1].mean()
        if variation := gaps[:-1] @ gaps[:-1]:
            forecasts[t] = r[:t].mean() + gaps[-1] * (gaps[:-1] @ r[:t]) / variation
    return forecasts
