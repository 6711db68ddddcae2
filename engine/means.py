"""Averages of yearly returns, as practitioners quote them."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array

FEWEST_YEARS = 5


@dataclass(frozen=True)
class Average:
    """A mean rate a year, and its standard error."""

    value: float
    std_err: float


def mean(values: Array, lags: int = 0) -> Average:
    """The mean, with Newey and West's (1987) error, which with no lags is s/√T."""
    gaps, lags = values - values.mean(), min(lags, values.size - 1)
    lagged = sum((1 - h / (lags + 1)) * (gaps[h:] @ gaps[:-h]) for h in range(1, lags + 1))
    variance = (gaps @ gaps + 2 * lagged) / (values.size - 1)
    return Average(float(values.mean()), math.sqrt(variance / values.size))


def premium(basis: str, stocks: Array, benchmark: Array, lags: int = 0) -> Average:
    """The historical premium, from log returns a year, each (T,). A gap makes it NaN.

    - `arithmetic`: the mean of R - Rf.
    - `geometric`: the gap between the two compound rates, with its error by the delta method.
    - `log`: the mean of log(1 + R) - log(1 + Rf).
    """
    if basis == "log":
        return mean(stocks - benchmark, lags)
    if basis == "arithmetic":
        return mean(np.exp(stocks) - np.exp(benchmark), lags)
    risky, safe = math.exp(stocks.mean()), math.exp(benchmark.mean())
    return Average(risky - safe, mean(risky * stocks - safe * benchmark, lags).std_err)
