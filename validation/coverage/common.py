"""What the coverage runs share: the pass mark, shocks that are not Gaussian, and table cells."""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from engine.arrays import Array

LEAST_COVERAGE = 0.87


def student_scale(rng: np.random.Generator, freedom: int, size: int | tuple[int, ...]) -> Array:
    """Factors that turn standard normal draws into Student's t of unit variance."""
    return np.sqrt((freedom - 2) / rng.chisquare(freedom, size))


def garch_scale(squares: Array, arch: float, garch: float) -> Array:
    """GARCH(1, 1) volatilities around one, from squared unit shocks with time on the first axis."""
    variances = accumulate(
        squares[:-1],
        lambda variance, square: 1 - arch - garch + (garch + arch * square) * variance,
        initial=np.ones_like(squares[0]),
    )
    return np.sqrt(list(variances))


def block_dates(rng: np.random.Generator, dates: int, block: int, *shape: int) -> np.ndarray:
    """Indices of a circular block bootstrap. `shape` ends with the blocks in one sample."""
    starts = rng.integers(dates, size=(*shape, 1))
    return (starts + np.arange(block)).reshape(*shape[:-1], -1) % dates


def table_row(label: str, cells: Iterable[Iterable[float]]) -> str:
    """A line of a table whose cells each hold a coverage, as a share, and a second figure."""
    return f"{label:32}" + "".join(f"{100 * share:8.1f} /{other:5.1f}" for share, other in cells)


def table_head(label: str, columns: Iterable[str]) -> str:
    """The heading above lines of `table_row`."""
    return f"{label:32}" + "".join(f" {name:>14}" for name in columns)
