"""Returns seen through dividends and earnings. Arrays have shape (T,) unless marked."""

import numpy as np

from engine import means
from engine.arrays import Array

_LAGS = 5  # growth persists, or reverses, over a business cycle


def growth_return(dividend_yield: Array, growth: Array, gain: Array | None = None) -> Array:
    """The log return, had the price grown at the log rate `growth` (Fama and French 2002).

    `dividend_yield` is the period's dividends over its closing price. There are two variants:

    - The paper's needs the log capital gain, `gain`: log(1 + D/P₋₁ + simple growth).
    - The one in logs, for periods of any length, does without: log(1 + D/P) + growth.
    """
    if gain is None:
        return np.log1p(dividend_yield) + growth
    return np.log(dividend_yield * np.exp(gain) + np.exp(growth))


def fama_french(
    basis: str, returns: Array, safe: Array, inflation: Array, persists: bool = True
) -> means.Average:
    """The real premium from a year's `growth_return`; all three are logs a year.

    Where the growth `persists`, as that of dividends and earnings does, the standard error is
    Newey and West's (1987).
    """
    return means.premium(basis, returns - inflation, safe - inflation, _LAGS if persists else 0)


def split(total: Array, gain: Array, dp: Array, inflation: Array | float) -> list[float]:
    """The mean income, real dividend growth and repricing, which add up to the real log return.

    r = (r - Δlog P) + Δlog D + Δlog(P/D), with the log ratio `dp` of shape (T + 1,).
    """
    parts = total - gain, gain + np.diff(dp) - inflation, -np.diff(dp)
    return [float(part.mean()) for part in parts]
