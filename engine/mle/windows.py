"""Estimates on windows of an observed sample, from running sums."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array
from engine.mle.model import estimate_table

# Positions in (lag, step, return) of the two factors of each sum of products in a kernel row.
_LEFT = np.array([0, 0, 1, 0, 1, 2])
_RIGHT = np.array([0, 1, 1, 2, 2, 2])
_SQUARES = _LEFT == _RIGHT
_ROUNDING = 1e-13  # a difference of running sums below this share of them is rounding error


def estimate_windows(
    r: Array, x: Array, starts: NDArray[np.intp], stops: NDArray[np.intp]
) -> Array:
    """Estimate on each `r[start:stop]`, giving shape (estimators, parameters, windows).

    The sums are centred on first values, not on means, so that nothing after a window's end
    touches even the last bit of its estimates.
    """
    series = np.stack([x[:-1] - x[0], np.diff(x), r - r[0]])
    running = np.zeros((len(series) + len(_LEFT), r.size + 1))
    np.cumsum(np.concatenate([series, series[_LEFT] * series[_RIGHT]]), axis=1, out=running[:, 1:])

    counts = stops - starts
    to_date = running[:, stops]
    sums, products = np.split(to_date - running[:, starts], [len(series)])
    means = sums / counts
    products -= sums[_LEFT] * means[_RIGHT]
    constant = products[_SQUARES] <= _ROUNDING * to_date[len(series) :][_SQUARES]
    products[:, constant.any(axis=0)] = np.nan
    means[0] -= x[starts] - x[0]
    means[2] += r[0]

    return estimate_table(np.vstack([counts, x[starts], means, products]).T.copy())
