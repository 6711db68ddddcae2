"""Expanding and trailing statistics. Element t of each uses the values up to t, and no later."""

import numpy as np

from engine.arrays import Array


def count(values: Array) -> Array:
    """How many finite values there have been so far."""
    return np.isfinite(values).cumsum().astype(float)


def mean(values: Array) -> Array:
    """The mean of the finite values so far; NaN before the first."""
    seen = count(values)
    return np.nancumsum(values) / np.where(seen > 0, seen, np.nan)


def covariance(a: Array, b: Array) -> Array:
    """The covariance so far, with divisor n - 1, over the dates that have both."""
    both = np.isfinite(a + b)
    if not both.any():
        return np.full(a.size, np.nan)
    a, b = (np.where(both, v - v[both.argmax()], np.nan) for v in (a, b))
    seen = count(a)
    return (mean(a * b) - mean(a) * mean(b)) * seen / np.where(seen > 1, seen - 1, np.nan)


def deviation(values: Array) -> Array:
    """The standard deviation so far."""
    return np.sqrt(np.maximum(covariance(values, values), 0))


def lagged(values: Array, periods: int = 1) -> Array:
    """The value so many periods earlier; NaN where there is none."""
    return np.concatenate([np.full(periods, np.nan), values])[: values.size]


def change(values: Array, periods: int = 1) -> Array:
    """The value less that of so many periods earlier."""
    return values - lagged(values, periods)


def trailing_mean(values: Array, periods: int) -> Array:
    """The mean of the last `periods` values; NaN unless all are there."""
    sums, seen = (np.concatenate([[0], v]) for v in (np.nancumsum(values), count(values)))
    return np.where(change(seen, periods) == periods, change(sums, periods) / periods, np.nan)[1:]


def following_mean(values: Array, periods: int) -> Array:
    """The mean of the `periods` values after each date. As an outcome, it looks ahead."""
    return np.concatenate([trailing_mean(values, periods), np.full(periods, np.nan)])[periods:]
