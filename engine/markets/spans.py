"""The markets' common window, and the periods in which a market was disrupted."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array

Mask = NDArray[np.bool_]
_FULL_SHARE = 0.75


def common_window(present: Mask) -> tuple[int, int] | None:
    """The first and last row of `present` (T, N) that give the most periods × markets.

    A market counts if it starts and ends outside the window, gaps or not, and most must count.
    """
    present = present[:, present.any(axis=0)]
    firsts, lasts = present.argmax(axis=0), len(present) - 1 - present[::-1].argmax(axis=0)
    starts, ends = np.unique(firsts), np.unique(lasts)
    counts = (firsts <= starts[:, None]).astype(int) @ (lasts >= ends[:, None]).T
    sizes = np.where(2 * counts > present.shape[1], counts * (ends - starts[:, None] + 1), 0)
    start, end = np.unravel_index(sizes.argmax(), sizes.shape)
    return (int(starts[start]), int(ends[end])) if sizes.max() > 0 else None


def fills_window(counts: Array) -> Mask:
    """Whether each market has at least three quarters as many periods as the second fullest."""
    return counts >= _FULL_SHARE * np.sort(counts)[-2:][0]


def hyperinflation(years: Array, inflation: Array, stock: Array, rate: Array) -> Mask:
    """The periods of each year in which prices doubled, from log changes, each (T,).

    In a year without inflation figures, the sign is a benchmark that doubles or stocks that
    rise tenfold.
    """

    def yearly(values: Array) -> Array:
        return np.bincount(years - years[0], np.nan_to_num(values))[years - years[0]]

    signs = (yearly(rate) > np.log(2)) | (yearly(stock) > np.log(10))
    return (yearly(inflation) > np.log(2)) | (signs & (yearly(np.isnan(inflation) * 1.0) > 0))


def standstill(returns: Array, per_year: int) -> Mask:
    """The periods in runs of zero returns: two years or more, or three shorter periods."""
    still = np.abs(returns) < 1e-12
    run = np.cumsum(~still)
    return still & (np.bincount(run, still)[run] >= (2 if per_year == 1 else 3))
