"""The premium over many windows of whole years at once, from running sums.

A window is the years `start` to `stop - 1`, counted from the first.
"""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array
from engine.basis import Conversion
from engine.mle.model import by_name
from engine.mle.windows import estimate_windows
from engine.moments import Z90

Places = NDArray[np.intp]


def _means(values: Array, starts: Places, stops: Places) -> Array:
    running = np.concatenate([[0], values.cumsum()])
    return (running[stops] - running[starts]) / (stops - starts)


def sample_means(
    basis: str, stocks: Array, benchmark: Array, starts: Places, stops: Places
) -> Array:
    """The historical average on each window, as `engine.means.premium` gives it."""
    if basis == "arithmetic":
        return _means(np.exp(stocks) - np.exp(benchmark), starts, stops)
    excess, rate = (_means(values, starts, stops) for values in (stocks - benchmark, benchmark))
    return np.asarray(Conversion(basis, rate, 0.0).premium(excess))


def exact_mles(
    basis: str, r: Array, x: Array, benchmark: Array, per_year: int, starts: Places, stops: Places
) -> Array:
    """The exact MLE a year on each window; NaN where it extrapolates.

    `r` is the log return a period over `benchmark`, each (T,), and `x` (T + 1,) the ratio.
    """
    starts, stops = per_year * starts, per_year * stops
    found, counts = by_name(estimate_windows(r, x, starts, stops)), stops - starts
    mle, ols, gaps = found["mle"], found["ols"], r - r[0]
    spread = _means(gaps**2, starts, stops) - _means(gaps, starts, stops) ** 2
    variance = np.maximum(spread, 0) * counts / (counts - 1)
    on_lag = ols["beta"] + (1 - ols["theta"]) * ols["rho_uv"] * ols["sigma_u"] / ols["sigma_v"]
    extrapolation = on_lag * (mle["mu_x"] - _means(x[:-1], starts, stops))
    sound = np.abs(extrapolation) <= Z90 * np.sqrt(variance / counts)
    conversion = Conversion(basis, per_year * _means(benchmark, starts, stops), per_year * variance)
    return np.asarray(conversion.premium(np.where(sound, per_year * mle["mu_r"], np.nan)))


def rolling(basis: str, stocks: Array, benchmark: Array, years: int) -> Array:
    """The premium over the `years` that end with each year (T,); NaN before there are so many."""
    stops = np.arange(years, stocks.size + 1)
    found = sample_means(basis, stocks, benchmark, stops - years, stops)
    return np.concatenate([np.full(stocks.size - stops.size, np.nan), found])


def winning_shares(excess: Array, longest: int) -> Array:
    """For 1 to `longest` years, the share of overlapping windows with a positive log excess."""
    running = np.concatenate([[0], excess.cumsum()])
    return np.array([np.mean(running[h:] > running[:-h]) for h in range(1, longest + 1)])
