"""OLS on one predictor, refitted at each date. With r (T,) and x (T + 1,), t forecasts r[t]."""

from dataclasses import dataclass

import numpy as np

from engine import running
from engine.arrays import Array
from engine.moments import prevailing_mean


def recursive_slope(y: Array, x: Array) -> Array:
    """The slope of y[t] on x[t - 1], both (T + 1,), by the pairs up to each date."""
    lag = np.where(np.isfinite(y), running.lagged(x), np.nan)
    variance = running.covariance(lag, lag)
    return running.covariance(y, lag) / np.where(variance > 0, variance, np.nan)


@dataclass(frozen=True, eq=False)
class Regression:
    """Forecasts of shape (T + 1,). Dates that lack the predictor are left out of the fit."""

    mean: Array
    slope: Array
    free: Array  # the OLS forecast

    @classmethod
    def of(cls, r: Array, x: Array) -> "Regression":
        """The regression of r on x, refitted at each date."""
        y, lag = np.append(np.nan, r), running.lagged(x)
        y, lag = (np.where(np.isfinite(y + lag), v, np.nan) for v in (y, lag))
        slope = recursive_slope(y, x)
        return cls(prevailing_mean(r), slope, running.mean(y) + slope * (x - running.mean(lag)))

    def signed(self, sign: int) -> Array:
        """The mean where the slope has the wrong sign (Campbell and Thompson 2008, section 1)."""
        return np.where(sign * self.slope < 0, self.mean, self.free)

    def restricted(self, sign: int) -> Array:
        """Both of their restrictions: the slope's sign, and then a floor at zero."""
        return np.maximum(self.signed(sign), 0)
