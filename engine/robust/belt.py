"""The confidence belt for a root ρ = 1 + c/T, from the DF-GLS statistic (Stock 1991).

`belt.csv` is the result of `simulate`, and `python -m scripts.build_belt` rebuilds it.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.chunks import generator, in_threads

FILE = Path(__file__).with_name("belt.csv")
GRID = np.linspace(-100, 6, 213)
LEVELS = np.arange(1, 40) / 40
PATHS, STEPS = 20_000, 500


def simulate(grid: Array = GRID) -> Array:
    """Quantiles (c, level) of the Dickey-Fuller t with no intercept, in paths that start at 0.

    Every c has the same shocks, so that the quantiles are smooth in c.
    """
    shocks = generator(0).standard_normal((STEPS, PATHS))
    squares = np.einsum("tp,tp->p", shocks, shocks)

    def quantiles(c: float) -> Array:
        x, x_x, x_e = np.zeros((3, PATHS))
        for shock in shocks:
            x_x += x * x
            x_e += x * shock
            x = (1 + c / STEPS) * x + shock
        variance = (squares - x_e**2 / x_x) / (STEPS - 1)
        return np.quantile((c / STEPS + x_e / x_x) * np.sqrt(x_x / variance), LEVELS)

    return np.array(in_threads(quantiles, grid))


@cache
def table() -> Array:
    """Load the shipped quantiles, with a row for each c and a column for each level."""
    return np.loadtxt(FILE, delimiter=",")[:, 1:]


def invert(statistic: Array, level: Array) -> Array:
    """The c whose quantile at `level` is `statistic`, both (N,); NaN beyond the grid."""
    at = np.interp(ndtri(np.nan_to_num(level, nan=0.5)), ndtri(LEVELS), np.arange(LEVELS.size))
    column = np.minimum(at.astype(int), LEVELS.size - 2)
    weight, by_level = (at - column)[:, None], table().T
    curves = (1 - weight) * by_level[column] + weight * by_level[column + 1]
    below = (curves < statistic[:, None]).sum(-1)
    right, each = below.clip(1, GRID.size - 1), np.arange(statistic.size)
    low, high = curves[each, right - 1], curves[each, right]
    c = GRID[right - 1] + (GRID[right] - GRID[right - 1]) * (statistic - low) / (high - low)
    return np.where(below == right, c, np.nan)
