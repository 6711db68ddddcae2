"""The three regressions on the lagged dividend-price ratio (tables 1 and 2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from engine.arrays import Array, finite_series
from engine.errors import EstimationError

MIN_PERIODS = 10
_ROUNDING = 1e-10


@dataclass(frozen=True)
class System:
    """Least-squares slopes with White's errors, and those implied by the present-value identity."""

    beta_r: float
    beta_d: float
    phi: float
    se_r: float
    se_d: float
    se_phi: float
    implied_r: float
    implied_d: float
    implied_phi: float
    gap: float  # beta_r less implied_r
    rho: float
    delta: float  # the correlation of the shocks to r and to x
    long_run_r: float
    long_run_d: float
    long_run_r_se: float
    long_run_d_se: float
    covariance: Array  # of the shocks to r, dd and x, with divisor T - 2
    variation: float  # the centred sum of squares of the lagged ratio
    length: int

    @property
    def shock_sd(self) -> Array:
        """The standard deviations of the shocks to r, dd and x."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def shock_correlations(self) -> Array:
        """The correlations of the shocks to r, dd and x, (3, 3)."""
        return self.covariance / np.outer(self.shock_sd, self.shock_sd)


def fit(r: ArrayLike, dd: ArrayLike, x: ArrayLike) -> System:
    """Estimate equations E1 to E3 from r (T,), dd (T,) and x (T + 1,), the identity not imposed.

    rho is equation 2 at the mean of x. The long-run slopes are beta / (1 - rho * phi), as in
    Cochrane (2008), with delta-method errors; they are NaN where that sum diverges.
    """
    r, dd = finite_series(r, "return"), finite_series(dd, "dividend growth")
    x = finite_series(x, "dividend-price ratio")
    _check_lengths(r, dd, x)
    if np.ptp(x[:-1]) <= _ROUNDING * np.abs(x).max():
        raise EstimationError("The dividend-price ratio never changes. Check its column.")
    lagged, outcomes = x[:-1] - x[:-1].mean(), np.array([r, dd, x[1:]])
    variation = float(lagged @ lagged)
    centred = outcomes - outcomes.mean(axis=1, keepdims=True)
    slopes = centred @ lagged / variation
    residuals = centred - np.outer(slopes, lagged)
    covariance = residuals @ residuals.T / (len(r) - 2)
    delta = _shock_correlation(covariance, np.abs(outcomes).max(axis=1))
    influence = residuals * lagged / variation
    se_r, se_d, se_phi = np.linalg.norm(influence, axis=1).tolist()

    beta_r, beta_d, phi = slopes.tolist()
    rho = float(expit(-x.mean()))
    decay = 1 - rho * phi
    long_run = slopes[:2] / decay if abs(rho * phi) < 1 else np.full(2, np.nan)
    long_run_influence = (influence[:2] + rho * np.outer(long_run, influence[2])) / decay
    long_run_se = np.linalg.norm(long_run_influence, axis=1)
    return System(
        beta_r=beta_r,
        beta_d=beta_d,
        phi=phi,
        se_r=se_r,
        se_d=se_d,
        se_phi=se_phi,
        implied_r=beta_d + decay,
        implied_d=beta_r - decay,
        implied_phi=(1 + beta_d - beta_r) / rho,
        gap=beta_r - beta_d - decay,
        rho=rho,
        delta=delta,
        long_run_r=float(long_run[0]),
        long_run_d=float(long_run[1]),
        long_run_r_se=float(long_run_se[0]),
        long_run_d_se=float(long_run_se[1]),
        covariance=covariance,
        variation=variation,
        length=len(r),
    )


def relative_efficiency(delta: ArrayLike, sigma_r: float, sigma_dp: float, rho: float) -> Array:
    """Var(least-squares beta_d) / Var(maximum-likelihood beta_r) with phi known (equation 21)."""
    delta = np.asarray(delta, dtype=np.float64)
    weight = rho * sigma_dp / sigma_r
    return (1 + weight**2 + 2 * weight * delta) / (1 - delta**2)


def _check_lengths(r: Array, dd: Array, x: Array) -> None:
    if not len(r) == len(dd) == len(x) - 1:
        raise EstimationError(
            f"There are {len(r)} returns, {len(dd)} growth rates and {len(x)} ratios. "
            "Pass as many growth rates as returns, and one ratio more."
        )
    if len(r) < MIN_PERIODS:
        raise EstimationError(
            f"The sample has {len(r)} periods, and these tests need {MIN_PERIODS}. "
            "Lengthen the window."
        )


def _shock_correlation(covariance: Array, sizes: Array) -> float:
    for row, name in ((0, "return"), (2, "dividend-price ratio")):
        if math.sqrt(covariance[row, row]) <= _ROUNDING * sizes[row]:
            raise EstimationError(
                f"The {name} has no shocks: the lagged ratio fits it exactly. Check its column."
            )
    delta = float(covariance[0, 2] / math.sqrt(covariance[0, 0] * covariance[2, 2]))
    if 1 - abs(delta) <= _ROUNDING:
        raise EstimationError(
            "Shocks to the return and to the dividend-price ratio are perfectly correlated, so "
            "dividends carry no news. Check that the dividends are real observations."
        )
    return delta
