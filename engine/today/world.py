"""The world rule: the world's mean premium, plus half of what a market's yield exceeds the world's.

    log premium over bonds = M + ½·(log(1 + D/P) − L)

M is the mean log return over the year before's bond yield, and L the mean of log(1 + D/P), both
over every country's years to date. It is Premia's own rule, chosen on the data of Jordà, Knoll,
Kuvshinov, Schularick and Taylor (2019).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array

WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class World:
    """M and L, as logs a year: numbers, or arrays with one for each date."""

    premium: Any
    dividend_yield: Any

    @classmethod
    def to_date(cls, excess: Array, yields: Array) -> "World":
        """The means up to each of n years, from K countries' log excess returns and D/P."""

        def pooled(values: Array) -> Array:
            count = np.isfinite(values).sum(axis=0).cumsum()
            return np.nansum(values, axis=0).cumsum() / np.where(count > 0, count, np.nan)

        return cls(pooled(excess), pooled(np.log1p(np.where(yields > 0, yields, np.nan))))

    def tilt(self, dividend_yield: Any) -> Any:
        """What a market's own yield, D/P, adds to the world's premium."""
        return WEIGHT * (np.log1p(dividend_yield) - self.dividend_yield)

    def log_premium(self, dividend_yield: Any) -> Any:
        """The log premium a year over the bond yield."""
        return self.premium + self.tilt(dividend_yield)


# From release 6 of the Jordà-Schularick-Taylor Macrohistory Database: 16 countries, 1870 to 2020.
PUBLISHED = World(0.03066, 0.04013)
PUBLISHED_TO = 2020
