"""A 90% interval for the premium that holds its level when the predictor is near a unit root."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from engine.arrays import Array
from engine.errors import EstimationError
from engine.mle.model import (
    MIN_RETURNS,
    Parameters,
    by_name,
    check_length,
    checked_sample,
    estimate_table,
)
from engine.mle.monte_carlo.simulation import draw_sample
from engine.mle.uncertainty import noise
from engine.mle.uncertainty.interval_kernels import profile_rows

LEVEL = 0.9
MONTHLY_THETA_CAP = 0.9992
"""The greatest persistence that the interval allows for: a half-life of 72 years."""

# The predictor's extra critical value. validation/coverage/mle.py checks this calibration.
_EXTRA_SCALE = 1.28
_EXTRA_REVERSION = 28.0
_FADE_REVERSION = 20.0


def interval(r: ArrayLike, x: ArrayLike, periods_per_year: float = 12) -> tuple[float, float]:
    """The 90% interval for mu_r, from returns r (T,) and the predictor x (T + 1,).

    It profiles the exact likelihood (Avdis and Wachter 2017, equation 6). With D_x and D_r the
    deviances of the predictor's AR(1) and of the return's regression on (1, x[t], x[t + 1]), it
    spans the mu_r of all parameters with theta ≤ max(cap, its MLE) and D_x/c_x + D_r/c_r ≤ 1:

        c_r = T·log(1 + t²/(T - 3)), with t the 95th percentile of Student's t on T - 3 degrees
        c_x = c_r + 1.28·log(1 + 28/(T·(1 - cap))) / (1 + (T·(1 - MLE of theta)/20)⁴)

    D_r takes the residual at its long-run variance (`noise.persistence`), and the cap is
    `MONTHLY_THETA_CAP`, compounded over a period. Far from a unit root this is the usual
    likelihood-ratio interval. It is finite and contains the MLE, but need not centre on it.
    """
    r, x = checked_sample(r, x)
    rows = _rows_from(r, x, r.size, periods_per_year)
    low, high = interval_rows(rows, periods_per_year)[:, 0].tolist()
    if np.isnan(low):
        raise EstimationError(
            "The premium has no interval, because a series is constant or the two are perfectly "
            "collinear. Check that they are different columns, and that neither is a formula."
        )
    return low, high


def interval_path(
    r: ArrayLike, x: ArrayLike, first: int, periods_per_year: float = 12
) -> tuple[Array, Array]:
    """The interval as it stood after each return, as two arrays of shape (T,), in O(T).

    Element t uses the returns up to and including r[t]. It is NaN until `first` returns are in,
    and where the series are constant or collinear.
    """
    r, x = checked_sample(r, x)
    check_length(first, "The first estimate")
    ends = np.full((2, r.size), np.nan)
    ends[:, first - 1 :] = interval_rows(
        _rows_from(r, x, first, periods_per_year), periods_per_year
    )
    return ends[0], ends[1]


def warm_up() -> None:
    """Compile or load the interval's kernels."""
    interval(*draw_sample(Parameters(0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 0.0), MIN_RETURNS, seed=0))


def interval_rows(rows: Array, periods_per_year: float) -> Array:
    """The interval's ends (2, n) for n rows of statistics, as `kernels.py` lays them out."""
    mle = by_name(estimate_table(rows))["mle"]
    n, speed = rows[:, 0], 1 - mle["theta"]
    slowest = 1 - MONTHLY_THETA_CAP ** (12 / periods_per_year)
    usual = n * np.log1p(stdtrit(n - 3, (1 + LEVEL) / 2) ** 2 / (n - 3))
    extra = _EXTRA_SCALE * np.log1p(_EXTRA_REVERSION / (n * slowest))
    limits = np.stack([usual + extra / (1 + (n * speed / _FADE_REVERSION) ** 4), usual])
    ends = np.empty((2, len(rows)))
    profile_rows(rows, mle["mu_x"] - rows[:, 1], np.minimum(slowest, speed), limits, ends)
    return ends


def _rows_from(r: Array, x: Array, first: int, periods_per_year: float) -> Array:
    """The running rows, with the residual's long-run variance in place of its variance."""
    if not 0 < periods_per_year < np.inf:
        raise EstimationError(
            f"There are {periods_per_year:g} periods a year. Give 12 for months or 1 for years."
        )
    rows = noise.running_rows(r, x)[first - 1 :]
    excess = (noise.persistence(r, x, rows, periods_per_year) - 1) * noise.regression(rows)[2]
    rows[:, -1] += np.nan_to_num(excess, posinf=0, neginf=0)
    return rows
