"""Returns seen through dividends and earnings. Inputs are logs a year, (T,) unless marked."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array


def growth_return(gain: Array, dp: Array, ratio: Array) -> Array:
    """log(1 + D/P₋₁ + growth): a return with growth for its gain (Fama and French 2002).

    `dp` (T + 1,) is the year's dividends over its closing price. What grows is the price times
    exp(`ratio`) (T + 1,): dividends, earnings or, with zeros, the price itself.
    """
    return gain + np.logaddexp(dp[1:], np.diff(ratio))


@dataclass(frozen=True)
class Split:
    """Three parts of each year's log return, which add up to it."""

    income: Array
    growth: Array  # of dividends
    repricing: Array  # the rise in the price of a unit of dividends


def split(total: Array, gain: Array, dp: Array) -> Split:
    """r = (r - Δlog P) + Δlog D + Δlog(P/D), with `dp` of shape (T + 1,)."""
    return Split(total - gain, gain + np.diff(dp), -np.diff(dp))
