"""The distribution of a least-squares slope, found by simulating the ratio alone.

Let a regression's shock be loading * e_dp + noise * sigma_dp * z, with z independent of e_dp.
Given the path of the ratio, the slope's error is exactly

    loading * (phi_hat - phi) + noise * z / sqrt(Sxx / sigma_dp^2).

The loading is k = sigma_13 / sigma_33 for returns and k + rho for dividend growth, and they share
the noise. What is random here depends on phi and T alone, so one table of quantiles for each T
replaces the inner layer of the simulation in section 4.2.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import map_coordinates

from engine.arrays import Array
from engine.chunks import in_threads, run_chunks
from engine.cochrane import kernels
from engine.errors import EstimationError

LEVEL = 0.05

_MOST_GROWTH = 150  # of log(phi ** T); sums of squares overflow not far beyond
_TABLE_DRAWS = 50_000
_TABLE_SEED = 7_305_918_244_613  # apart from the seeds that users choose for the outer layer
_PHI_NODES, _ANGLE_NODES, _FINE_NODES = 26, 17, 257
_LOWEST_PHI = -0.9
_MOST_EXPLOSIVE = 20  # of T * (phi - 1); the scaled quantiles have settled by then


@dataclass(frozen=True)
class Paths:
    """Simulated ratios: a row for each phi and a column for each draw."""

    error: Array  # phi_hat - phi
    spread: Array  # 1 / sqrt(Sxx / sigma_dp^2)
    z: Array  # (draws,)


def loading_and_noise(delta: float, sigma_r: float, sigma_dp: float) -> tuple[float, float]:
    """The return shock's loading and noise, from the shocks' correlation and volatilities."""
    relative = sigma_r / sigma_dp
    return delta * relative, math.sqrt(1 - delta**2) * relative


def check_persistence(phis: ArrayLike, length: int) -> None:
    """Refuse a phi whose paths cannot be held in floating point."""
    largest = float(np.max(np.abs(phis)))
    if not largest <= math.exp(_MOST_GROWTH / length):
        raise EstimationError(
            f"A ratio with φ = {largest:g} cannot be simulated for {length} periods. "
            "Use a φ nearer to 1, or below it."
        )


def draw_paths(phis: ArrayLike, length: int, draws: int, seed: int) -> Paths:
    """Simulate at each phi from the same shocks; a row does not depend on the other rows."""
    values = np.array(phis, dtype=np.float64)
    check_persistence(values, length)
    error, spread = np.empty((2, len(values), max(draws, 0)))

    def work(rng: np.random.Generator, span: slice) -> Array:
        count = int(span.stop - span.start)
        error[:, span], spread[:, span] = kernels.ratio_paths(rng, values, int(length), count)
        return rng.standard_normal(count)

    return Paths(error, spread, np.concatenate(run_chunks(work, draws, seed)))


def critical_values(phi: ArrayLike, loading: Array, noise: Array, length: int) -> Array:
    """The 95th percentile of the slope's error, for each loading and noise, at its phi."""
    phi = np.asarray(phi, dtype=np.float64)
    low, high = _position_range(length)
    rows = (_position(phi, length) - low) / (high - low)
    columns = np.arctan2(loading, noise) / np.pi + 0.5
    at = np.clip(np.broadcast_arrays(rows, columns), 0, 1) * (_FINE_NODES - 1)
    scaled = map_coordinates(_table(length), at, order=1, mode="nearest")
    return scaled * np.sqrt((loading**2 + noise**2) / _typical_variation(phi, length))


@lru_cache(maxsize=32)
def _table(length: int) -> Array:
    """Scaled quantiles, over the position of phi and the angle between loading and noise."""
    positions = np.linspace(*_position_range(length), _PHI_NODES)
    angles = np.linspace(-np.pi / 2, np.pi / 2, _ANGLE_NODES)
    phis = 1 + 3 * np.sinh(positions) / length
    paths = draw_paths(phis, length, _TABLE_DRAWS, _TABLE_SEED)
    scales = np.sqrt(_typical_variation(phis, length))
    sines, cosines = np.array([np.sin(angles), np.cos(angles)], dtype=np.float32)
    rank = round((1 - LEVEL) * _TABLE_DRAWS)

    def quantiles(row: int) -> list[float]:
        # Single precision is ample beside the simulation error, and halves the time.
        error = (scales[row] * paths.error[row]).astype(np.float32)
        noise = (scales[row] * paths.spread[row] * paths.z).astype(np.float32)
        return [
            float(np.partition(sine * error + cosine * noise, rank)[rank])
            for sine, cosine in zip(sines, cosines, strict=True)
        ]

    spline = RectBivariateSpline(positions, angles, in_threads(quantiles, range(_PHI_NODES)))
    return spline(*(np.linspace(axis[0], axis[-1], _FINE_NODES) for axis in (positions, angles)))


def _position(phi: Array, length: int) -> Array:
    """A scale for phi that is finest within a few 1 / T of 1, where the law changes fastest."""
    return np.arcsinh(length * (phi - 1) / 3)


def _position_range(length: int) -> tuple[float, float]:
    low, high = _position(np.array([_LOWEST_PHI, 1 + _MOST_EXPLOSIVE / length]), length)
    return low, high


def _typical_variation(phi: Array, length: int) -> Array:
    """E(sum of x^2) from a start at zero, by which the table's quantiles are scaled."""
    square = np.maximum(phi, _LOWEST_PHI) ** 2
    square = np.where(np.abs(1 - square) < 1e-6, 1 - 1e-6, square)  # the formula is 0 / 0 at 1
    return (length - (1 - square**length) / (1 - square)) / (1 - square)
