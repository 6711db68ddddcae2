"""The model's parameters, its estimators' names, and the samples that it accepts."""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, finite_series
from engine.errors import EstimationError
from engine.mle.kernels import estimate_rows

MIN_RETURNS = 10


@dataclass(frozen=True)
class Parameters:
    """The model's parameters, per period. NaN marks one that is not estimated or does not exist."""

    mu_r: float = math.nan
    mu_x: float = math.nan
    beta: float = math.nan
    theta: float = math.nan
    sigma_u: float = math.nan
    sigma_v: float = math.nan
    rho_uv: float = math.nan

    @property
    def shock_slope(self) -> float:
        """The slope of u on v, sigma_uv / sigma_v²."""
        return self.rho_uv * self.sigma_u / self.sigma_v

    @property
    def sigma_e(self) -> float:
        """The standard deviation of u given v."""
        return self.sigma_u * math.sqrt(1 - self.rho_uv**2)

    def for_kernel(self) -> Array:
        """Return the true values in the order that `kernels.draw_rows` takes."""
        shocks = self.sigma_v, self.shock_slope, self.sigma_e
        return np.array([self.mu_r, self.mu_x, self.beta, self.theta, *shocks])


PARAMETERS = tuple(field.name for field in fields(Parameters))
ESTIMATORS = ("sample", "ols", "conditional", "mle", "restricted")

Estimates = dict[str, dict[str, Array]]
"""Estimator -> parameter -> one value for each sample."""


def blank_table(samples: int) -> Array:
    """Allocate the kernel's output, of shape (estimators, parameters, samples)."""
    return np.empty((len(ESTIMATORS), len(PARAMETERS), samples))


def estimate_table(rows: Array) -> Array:
    """Apply every estimator to rows of statistics: shape (estimators, parameters, rows)."""
    table = blank_table(len(rows))
    estimate_rows(rows, table)
    return table


def by_name(table: Array) -> Estimates:
    """Label the kernel's output, without copying it."""
    return {
        estimator: dict(zip(PARAMETERS, block, strict=True))
        for estimator, block in zip(ESTIMATORS, table, strict=True)
    }


def check_length(returns: int, what: str) -> None:
    """Refuse a stretch of returns that is too short to estimate seven parameters."""
    if returns < MIN_RETURNS:
        raise EstimationError(
            f"{what} has too few returns: {returns}. Lengthen it to at least {MIN_RETURNS}."
        )


def checked_sample(r: ArrayLike, x: ArrayLike) -> tuple[Array, Array]:
    """Copy a sample, or say why it cannot be used."""
    returns, predictor = finite_series(r, "return"), finite_series(x, "predictor")
    check_length(returns.size, "The sample")
    if predictor.size != returns.size + 1:
        raise EstimationError(
            f"There are {predictor.size} predictor values for {returns.size} returns. "
            f"Give {returns.size + 1}, starting in the period before the first return."
        )
    return returns, predictor
