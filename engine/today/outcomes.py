"""What may really happen: the spread of outcomes about an expected premium."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.moments import Z90

LEAST_VOLATILITY = 0.18


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The log return a year that is realised over H years, as a normal distribution:

        mean = b + y        sd = max(σ, 18%)/√H

    y is the log premium, b the benchmark's log return, which is taken as known, and σ the
    volatility of log excess returns, all a year. Mean reversion and the error of y are left out,
    since they roughly cancel. The rule is Premia's own, and its floor was chosen on the data of
    Jordà, Knoll, Kuvshinov, Schularick and Taylor (2019). Fields and arguments broadcast.
    """

    premium: Any
    rate: Any
    volatility: Any

    @classmethod
    def quoted(cls, basis: str, premium: float, rate: float, volatility: float) -> "Outcomes":
        """From a premium on a basis, by undoing `Conversion.premium`. `rate` is b."""
        if basis != "log":
            convexity = volatility**2 / 2 if basis == "arithmetic" else 0
            premium = np.log1p(premium * np.exp(-rate)) - convexity
        return cls(premium, rate, volatility)

    def deviation(self, years: Any) -> Any:
        """The standard deviation of the log return a year."""
        return np.maximum(self.volatility, LEAST_VOLATILITY) / np.sqrt(years)

    def log_returns(self, years: Any) -> Any:
        """The median, 5th and 95th percentiles of the log return a year, along the first axis."""
        return np.array(
            [self.rate + self.premium + z * self.deviation(years) for z in (0, -Z90, Z90)]
        )

    def returns(self, years: Any, inflation: float = 0) -> Any:
        """The same percentiles of the compound return a year, net of known log inflation."""
        return np.expm1(self.log_returns(years) - inflation)

    def wealth(self, years: Any, inflation: float = 0) -> Any:
        """The same percentiles of what 1 grows to, with dividends reinvested."""
        return (1 + self.returns(years, inflation)) ** years

    def chance_below(self, rate: Any, years: Any) -> Any:
        """The chance of earning less than a known log return a year."""
        return ndtr((rate - self.rate - self.premium) / self.deviation(years))
