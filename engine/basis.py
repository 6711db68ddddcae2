"""From a mean log premium to the basis that is quoted. Every conversion is made here."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array


@dataclass(frozen=True)
class Conversion:
    """With y the log premium, b the benchmark's log return and σ² the variance, all a year:

        geometric  = exp(y + b) - exp(b)           the gap between two compound rates
        arithmetic = exp(y + b + σ²/2) - exp(b)    the gap between two means, if lognormal

    Where y is over another asset than the benchmark, `spread` is what the benchmark earns over
    that asset. The last three fields are numbers, or arrays with one for each date.
    """

    basis: str
    rate: Any
    variance: Any
    spread: Any = 0

    @classmethod
    def of(cls, basis: str, excess: Array, benchmark: Array, per_year: int) -> "Conversion":
        """At the sample's own moments, from log returns a period, each (T,)."""
        return cls(basis, per_year * benchmark.mean(), per_year * excess.var(ddof=1))

    def premium(self, y: Any) -> Any:
        """A log premium a year, on this basis."""
        if self.basis == "log":
            return y - self.spread
        convexity = self.variance / 2 if self.basis == "arithmetic" else 0
        return np.exp(self.rate) * np.expm1(y - self.spread + convexity)

    @property
    def risk_free(self) -> Any:
        """What adds to `premium` to give the expected return."""
        return self.rate if self.basis == "log" else np.expm1(self.rate)
