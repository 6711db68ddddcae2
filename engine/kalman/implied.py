"""What the parameters imply: composite shocks, variance decompositions, weights on past data."""

import math

import numpy as np

from engine.arrays import Array
from engine.kalman.model import Linearisation, Parameters
from engine.kalman.states import System, shock_covariance, stationary_covariance

Shares = tuple[float, float, float]

# On the boundary the filter's covariance settles like 1/t, and never meets the tolerance.
_MOST_STEPS = 2000


def composite(p: Parameters, linearisation: Linearisation) -> dict[str, float]:
    """Return Table 3's parameters, which describe e_g - e_m and e_d + e_m (section 2.3).

    The covariance of the two is σ_gM - σ_DM - σ_M², of which the paper prints only the last term.
    A correlation with a shock that does not vary is NaN.
    """
    loadings = np.array([[1, 0, 0, -1], [0, 1, 0, 0], [0, 0, 1, 1]])
    cov = loadings @ shock_covariance(p, linearisation) @ loadings.T
    sd = np.sqrt(np.maximum(cov.diagonal(), 0))

    def correlation(i: int, j: int) -> float:
        scale = sd[i] * sd[j]
        return float(np.clip(cov[i, j] / scale, -1, 1)) if scale > 0 else math.nan

    return {
        "sigma_g": float(sd[0]),
        "sigma_d": float(sd[2]),
        "rho_gmu": correlation(0, 1),
        "rho_mud": correlation(1, 2),
        "rho_gd": correlation(0, 2),
    }


def decompositions(p: Parameters, linearisation: Linearisation) -> dict[str, Shares]:
    """Split variances into discount rates, growth and their covariance (equations 16 to 18).

    "ratio" splits the variance of pd, and "return" that of the unexpected return; e_m counts as
    growth. These are the model's own moments, where Tables 8 and 9 use sample covariances. The
    shares sum to 1, and are NaN if there is no variance to split.
    """
    rho, (_, b1, b2) = linearisation.rho, linearisation.coefficients(p)
    return {
        "ratio": _shares(stationary_covariance(p, linearisation), [0, 0, -b1], [b2, -1, 0]),
        "return": _shares(
            shock_covariance(p, linearisation), [0, -rho * b1, 0, 0], [rho * b2, 0, 1, 1 - rho]
        ),
    }


def _shares(cov: Array, discount: list[float], growth: list[float]) -> Shares:
    """Split the variance of the sum of two linear combinations, given by their loadings."""
    loadings = np.array([discount, growth])
    parts = loadings @ cov @ loadings.T
    if not parts.sum() > 1e-12 * parts.trace():
        return math.nan, math.nan, math.nan
    shares = parts / parts.sum()
    return float(shares[0, 0]), float(shares[1, 1]), float(2 * shares[0, 1])


def past_weights(p: Parameters, linearisation: Linearisation, lags: int) -> dict[str, Array]:
    """Write the steady-state filter as weights (lags,) on past data (appendix C).

    Element i is the weight of pd[t - i], or of dd[t - i], in the expectation at date t. The
    appendix gives mu the wrong sign; here it is (A + B2·(g - gamma0) - e_m - pd) / B1 + delta0.
    """
    system = System(p, linearisation)
    cov = stationary_covariance(p, linearisation)[:2, :2]
    tolerance = 1e-14 * cov.trace()
    for _ in range(_MOST_STEPS):
        previous = cov
        gain, _, cov = system.step(cov)
        if np.abs(cov - previous).max() <= tolerance:
            break
    carry = system.transition - gain @ system.design
    responses = np.array([np.linalg.matrix_power(carry, lag) @ gain for lag in range(lags)])
    on_growth, on_pd = responses[:, :, 0], responses[:, :, 1].copy()
    on_pd[1:] -= p.delta1 * responses[:-1, :, 1]
    return_on_pd = on_pd @ system.mu
    return_on_pd[0] -= 1 / linearisation.coefficients(p)[1]
    return {
        "return_on_pd": return_on_pd,
        "return_on_growth": on_growth @ system.mu,
        "growth_on_pd": on_pd @ system.growth,
        "growth_on_growth": on_growth @ system.growth,
    }
