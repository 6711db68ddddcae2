"""The Stambaugh-bias experiment of Pettenuzzo, Timmermann and Valkanov (2008, section 5.1)."""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter
from scipy.stats import kurtosis, skew

from engine.arrays import Array
from engine.bayes.model import CONSTRAINTS, MIN_OBSERVATIONS, Model
from engine.bayes.posterior import aligned
from engine.bayes.recursive import slopes
from engine.chunks import Progress, run_chunks
from engine.errors import EstimationError
from engine.summaries import summarise

_MAX_GROWTH = 1e6  # of θ^T; beyond it the shocks drown in the rounding of sums of squares


@dataclass(frozen=True)
class Process:
    """rₜ₊₁ = intercept + β·xₜ + uₜ₊₁ and xₜ₊₁ = x_intercept + θ·xₜ + vₜ₊₁ (equation 20).

    x₀ is drawn from its stationary law. Where |θ| ≥ 1 there is none, and x₀ is `x_start`.
    `x_offset` instead starts every sample that far above x's mean.
    """

    intercept: float
    beta: float
    x_intercept: float
    theta: float
    var_u: float
    var_v: float
    cov_uv: float
    x_start: float = 0.0
    x_offset: float = 0.0


@dataclass(frozen=True)
class Outcome:
    """Each sample's slope, and its next return less the forecast of it; both (draws,)."""

    beta: Array
    errors: Array

    def moments(self) -> list[float]:
        """The slope's mean and sd, its skewness and kurtosis, and the forecasts' RMSE.

        The mean, the sd and the RMSE are each followed by their simulation error.
        """
        slopes, s = self.beta[np.isfinite(self.beta)], summarise(self.beta)
        squares = summarise(self.errors**2)
        rmse, shape = squares.mean**0.5, (skew(slopes), kurtosis(slopes, fisher=False))
        return [s.mean, s.mean_error, s.sd, s.sd_error, *shape, rmse, squares.mean_error / rmse / 2]


PAPER = Process(0.033, 0.008, -0.014, 0.996, 0.0018, 0.0019, -0.0018)


def estimate(r: ArrayLike, x: ArrayLike) -> Process:
    """Fit both equations by OLS to r, (T,), and x, (T+1,). Variances have divisor T - 2."""
    returns, predictor = aligned(r, x)
    lagged, outcomes = predictor[:-1], np.stack([returns, predictor[1:]])
    if lagged.min() == lagged.max():
        raise EstimationError("The predictor never changes. Choose another series or sample.")
    intercepts, betas = _least_squares(outcomes, lagged)
    shocks = outcomes - intercepts[:, None] - np.outer(betas, lagged)
    (var_u, cov_uv), (_, var_v) = np.cov(shocks, ddof=2).tolist()
    (intercept, x_intercept), (beta, theta) = intercepts.tolist(), betas.tolist()
    return Process(intercept, beta, x_intercept, theta, var_u, var_v, cov_uv, float(predictor[0]))


def run(
    process: Process,
    length: int,
    prior: str,
    scale: float,
    sign: int,
    draws: int,
    seed: int,
    progress: Progress | None = None,
) -> dict[str, Outcome]:
    """Fit OLS and the three Bayesian models to the same samples of `length` returns (table 3).

    The keys are "ols" and the constraints "none", "premium" and "both".
    """
    _check(process, length)
    models = [Model(prior, scale, constraint, sign) for constraint in CONSTRAINTS]

    def work(rng: np.random.Generator, span: slice) -> Array:
        returns, x = _simulate(rng, process, length, span.stop - span.start)
        r, following = returns[:, :-1], returns[:, -1]
        intercept, beta = _least_squares(r, x[:, :-1])
        fits = [(beta, intercept + beta * x[:, -1]), *(slopes(r, x, model) for model in models)]
        return np.array([(slope, following - forecast) for slope, forecast in fits])

    results = np.concatenate(run_chunks(work, draws, seed, progress, chunk_size=250), axis=-1)
    return {key: Outcome(*pair) for key, pair in zip(("ols", *CONSTRAINTS), results, strict=True)}


def _check(p: Process, length: int) -> None:
    if length < MIN_OBSERVATIONS:
        raise EstimationError(
            f"A sample of {length} is too short. Use at least {MIN_OBSERVATIONS}."
        )
    finite = all(map(math.isfinite, astuple(p)))
    if not finite or min(p.var_u, p.var_v) <= 0 or p.cov_uv**2 > p.var_u * p.var_v * (1 + 1e-12):
        raise EstimationError(
            "These values describe no process. Use finite numbers, positive variances, "
            "and a correlation between -1 and 1."
        )
    if abs(p.theta) > _MAX_GROWTH ** (1 / length):
        raise EstimationError(
            f"With a persistence of {p.theta:.4g}, the predictor explodes within {length} periods. "
            "Use shorter samples, or a predictor without a trend."
        )


def _simulate(rng: np.random.Generator, p: Process, length: int, count: int) -> tuple[Array, Array]:
    """Draw r₁…r_{T+1} and x₀…x_T, each of shape (count, T+1)."""
    v = math.sqrt(p.var_v) * rng.standard_normal((count, length + 1))
    loading = p.cov_uv / p.var_v
    own_sd = math.sqrt(max(p.var_u - loading * p.cov_uv, 0.0))
    u = loading * v + own_sd * rng.standard_normal(v.shape)
    start = np.full(count, p.x_start)
    if abs(p.theta) < 1:
        sd = math.sqrt(p.var_v / (1 - p.theta**2))
        start = rng.normal(p.x_intercept / (1 - p.theta), sd, count)
        if p.x_offset:
            start[:] = p.x_intercept / (1 - p.theta) + p.x_offset
    x = lfilter([1.0], [1.0, -p.theta], np.column_stack([start, p.x_intercept + v[:, :-1]]))
    return p.intercept + p.beta * x + u, x


def _least_squares(y: Array, x: Array) -> tuple[Array, Array]:
    """The intercept and slope of y on x, along the last axis."""
    centred = x - x.mean(axis=-1, keepdims=True)
    slope = (centred * y).sum(axis=-1) / (centred**2).sum(axis=-1)
    return y.mean(axis=-1) - slope * x.mean(axis=-1), slope
