"""Means, slopes and their textbook errors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array

Z90 = 1.6448536269514722  # the half-width of a 90% normal interval, in standard deviations


@dataclass(frozen=True)
class Estimate:
    """A figure and its 90% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def normal(cls, value: float, sd: float) -> "Estimate":
        """The estimate whose error is normal, with this standard deviation."""
        return cls(float(value), float(value - Z90 * sd), float(value + Z90 * sd))

    def __iter__(self) -> Iterator[float]:
        return iter((self.value, self.low, self.high))

    def named(self, name: str) -> dict[str, float]:
        """The figure and its two ends, under the names that a headline gives them."""
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def mean_error(values: Array) -> float:
    """The standard error s/√T, which takes the values (T,) as independent."""
    return float(values.std(ddof=1)) / math.sqrt(len(values))


def mean_interval(values: Array) -> tuple[float, float]:
    """The textbook 90% interval of the mean."""
    reach = Z90 * values.std(ddof=1) / math.sqrt(len(values))
    return values.mean() - reach, values.mean() + reach


def usual_estimate(values: Array) -> Estimate:
    """The mean with its textbook 90% interval."""
    return Estimate(float(values.mean()), *mean_interval(values))


def share_error(share: float, draws: int) -> float:
    """The standard error of the share of independent draws in which something happened."""
    return math.sqrt(share * (1 - share) / max(draws, 1))


def autocorrelation(values: Array) -> float:
    """The correlation of each value with the one before."""
    return float(np.corrcoef(values[1:], values[:-1])[0, 1])


def prevailing_mean(values: Array) -> Array:
    """Element t, of T + 1, is the mean of values[:t]."""
    return np.concatenate([[np.nan], values.cumsum() / np.arange(1, len(values) + 1)])


def slope(y: Array, x: Array) -> float:
    """The OLS slope of y (T,) on a constant and the first T values of x."""
    return float(np.polyfit(x[: len(y)], y, 1)[0])


def fitted_line(y: Array, x: Array) -> tuple[Array, float]:
    """That regression's fit at every value of x, and its R²."""
    gradient, intercept = np.polyfit(x[: len(y)], y, 1)
    fit = intercept + gradient * x
    return fit, float(1 - np.var(y - fit[: len(y)]) / np.var(y))


def lasting_share(persistence: Any, periods: Any) -> Any:
    """How much of an AR(1)'s distance from its mean is left, on average over the next periods.

    That is the mean of persistence^j over j < periods. Either argument may be an array.
    """
    kept = np.minimum(persistence, 1.0)
    with np.errstate(invalid="ignore"):
        return np.where(kept == 1, 1.0, (1 - kept**periods) / (periods * (1 - kept)))[()]
