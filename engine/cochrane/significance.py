"""Five one-sided tests of beta_r = 0 against a positive slope (table 3 and figure 4)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from engine.arrays import Array, finite_series
from engine.chunks import generator
from engine.cochrane import kernels
from engine.cochrane.null import LEVEL, Paths, draw_paths, loading_and_noise
from engine.cochrane.system import System

TESTS = ("sim_dividend", "ols", "sim_dividend_conservative", "ml_conservative", "sim_return")


@dataclass(frozen=True)
class Significance:
    """The p-values by test, and the two slopes in samples drawn under the null at phi_hat."""

    p: dict[str, float]
    error: dict[str, float]  # from simulation; NaN for the tests that need none
    beta_r: Array
    beta_d: Array


def warm_up() -> None:
    """Load or compile the kernels of the tests and of the study."""
    kernels.ratio_paths(generator(0), np.zeros(1), 10, 1)
    kernels.sample_statistics(generator(0), 0.0, 0.0, 1.0, 10, 1)


def p_values(system: System, phi_max: float, draws: int, seed: int) -> Significance:
    """The tests of table 3; the conservative ones take phi to be `phi_max`.

    The null has beta_r = 0, beta_d = rho * phi - 1, and the estimated covariance of the shocks to
    r and x. A simulated p-value (equations 13 and 14) averages, over paths of the ratio, the exact
    chance of a slope above the data's. That has the mean of a count, and less error.
    """
    paths = draw_paths([system.phi, phi_max], system.length, draws, seed)
    loading, noise = _loading_and_noise(system)
    chances = {
        "sim_dividend": _dividend_chances(system, system.phi, paths, 0),
        "sim_dividend_conservative": _dividend_chances(system, phi_max, paths, 1),
        "sim_return": _chances(system.beta_r, loading, noise, paths, 0),
    }
    p = {name: float(each.mean()) for name, each in chances.items()}
    p["ols"] = float(ndtr(-system.beta_r / system.se_r))
    p["ml_conservative"] = float(_likelihood_p(system, np.asarray(phi_max)))
    error = {name: float(each.std()) / math.sqrt(draws) for name, each in chances.items()}
    beta_r = loading * paths.error[0] + noise * paths.spread[0] * paths.z
    return Significance(
        p={name: p[name] for name in TESTS},
        error={name: error.get(name, math.nan) for name in TESTS},
        beta_r=beta_r,
        beta_d=beta_r - 1 + system.rho * (system.phi + paths.error[0]),
    )


def by_bound(system: System, bounds: ArrayLike, draws: int, seed: int) -> dict[str, Array]:
    """The two conservative p-values at each bound, from the same shocks as `p_values`."""
    bounds = finite_series(bounds, "bound on φ")
    paths = draw_paths(bounds, system.length, draws, seed)
    simulated = [_dividend_chances(system, at, paths, row).mean() for row, at in enumerate(bounds)]
    return {
        "sim_dividend_conservative": np.array(simulated),
        "ml_conservative": _likelihood_p(system, bounds),
    }


def flip(bounds: ArrayLike, p: ArrayLike) -> float:
    """The first bound at which p crosses 5%, in either direction, interpolated; else NaN."""
    bounds, p = finite_series(bounds, "bound on φ"), finite_series(p, "p-value")
    crossings = np.flatnonzero(np.diff(p <= LEVEL))
    if not crossings.size:
        return math.nan
    at = crossings[0]
    share = (LEVEL - p[at]) / (p[at + 1] - p[at])
    return float(bounds[at] + share * (bounds[at + 1] - bounds[at]))


def _loading_and_noise(system: System) -> tuple[float, float]:
    sigma_r, _, sigma_dp = system.shock_sd
    return loading_and_noise(system.delta, sigma_r, sigma_dp)


def _chances(excess: float, loading: float, noise: float, paths: Paths, row: int) -> Array:
    """Given each path, the chance that a slope lies at least `excess` above its true value."""
    return ndtr((loading * paths.error[row] - excess) / (noise * paths.spread[row]))


def _dividend_chances(system: System, phi: float, paths: Paths, row: int) -> Array:
    loading, noise = _loading_and_noise(system)
    return _chances(system.beta_d + 1 - system.rho * phi, loading + system.rho, noise, paths, row)


def _likelihood_p(system: System, phi: Array) -> Array:
    """The Q-test of Campbell and Yogo (2006): equation 6 over its standard error."""
    loading, noise = _loading_and_noise(system)
    slope = system.beta_r + loading * (phi - system.phi)
    return ndtr(-slope / (noise * math.sqrt(system.covariance[2, 2] / system.variation)))
