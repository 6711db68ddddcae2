"""The Gibbs sampler of Pettenuzzo, Timmermann and Valkanov (2008, section 2.5).

It shares no arithmetic with the exact posterior, so that each is a check on the other. The line
is written as level + β·(x - x̄), with x̄ the mean of the lagged predictor.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.bayes.model import PRIOR_SQUARES, Model
from engine.bayes.posterior import aligned
from engine.chunks import Progress, run_chunks
from engine.errors import EstimationError

_BURN_IN = 200
_CHAIN_LENGTH = 10_000
_MAX_REJECTIONS = 50
_MAX_SLICE_STEPS = 64


@dataclass(frozen=True)
class Chain:
    """Draws of the slope and of the premium at the latest x, and their effective sample sizes.

    `fallback_share` is the fraction of draws at which accept-reject gave way to the slice step.
    """

    beta: Array
    premium: Array
    beta_ess: float
    premium_ess: float
    fallback_share: float


class _Problem(NamedTuple):
    """The sample's sums, the prior and the constraints, as the sampler's kernels take them."""

    length: float
    r_mean: float
    x_mean: float
    sxx: float  # with the Jeffreys prior's σx²/σβ² added
    sxr: float
    srr: float  # with the normal-gamma prior's s² added
    prior_precision: float  # 1/ψ, or zero under the Jeffreys prior
    constrained: bool
    sign: float  # zero where the slope is free
    x_low: float  # these three are measured from x̄
    x_high: float
    x_last: float


class _Conditional(NamedTuple):
    """Given h and no constraint, β is normal, and level given β has mean r̄ + tilt·β."""

    beta_mean: float
    beta_sd: float
    tilt: float
    level_sd: float


def warm_up() -> None:
    """Compile the sampler, or load it from the cache."""
    sample(np.sin(np.arange(20)), np.arange(21), Model("jeffreys", 0.2, "both", 1), 2, 0)


def sample(
    r: ArrayLike,
    x: ArrayLike,
    model: Model,
    draws: int,
    seed: int,
    progress: Progress | None = None,
) -> Chain:
    """Sample rₜ = μ + β·xₜ₋₁ + εₜ, for r of shape (T,) and x of shape (T+1,).

    The blocks are the precision h (equation 14) and (μ, β) (equation 13), which is redrawn until
    it obeys the constraints. After 50 rejections, β takes a slice step (Neal 2003) on its exact
    marginal given h, and μ is drawn given β. Whether that happens does not depend on the current
    (μ, β), so the posterior stays invariant. A long run joins several chains, each burnt in.
    """
    problem = _problem(*aligned(r, x), model)

    def work(rng: np.random.Generator, span: slice) -> tuple[Array, Array, int]:
        return _chain(rng, problem, span.stop - span.start)

    chains = run_chunks(work, draws, seed, progress, chunk_size=_CHAIN_LENGTH)
    betas, premiums, fallbacks = zip(*chains, strict=True)
    beta, premium = np.concatenate(betas), np.concatenate(premiums)
    share = sum(fallbacks) / draws
    return Chain(beta, premium, _effective_size(beta), _effective_size(premium), share)


def _problem(r: Array, x: Array, model: Model) -> _Problem:
    for name, series in (("return", r), ("predictor", x[:-1])):
        if series.min() == series.max():
            raise EstimationError(f"The {name} never changes. Choose another series or sample.")
    x_mean = float(x[:-1].mean())
    centred, surprises = x - x_mean, r - r.mean()
    lagged = centred[:-1]
    jeffreys = model.prior == "jeffreys"
    return _Problem(
        length=float(r.size),
        r_mean=float(r.mean()),
        x_mean=x_mean,
        sxx=float(lagged @ lagged + (lagged.var(ddof=1) / model.scale**2 if jeffreys else 0)),
        sxr=float(lagged @ surprises),
        srr=float(surprises @ surprises + (0 if jeffreys else PRIOR_SQUARES)),
        prior_precision=0.0 if jeffreys else 1 / model.scale,
        constrained=model.constraint != "none",
        sign=float(model.sign) if model.constraint == "both" else 0.0,
        x_low=float(centred.min()),
        x_high=float(centred.max()),
        x_last=float(centred[-1]),
    )


def _effective_size(draws: Array) -> float:
    """n over the autocorrelation time, at most n (Geyer 1992, the initial positive sequence)."""
    count = draws.size
    power = np.abs(np.fft.rfft(draws - draws.mean(), 2 * count)) ** 2
    covariances = np.fft.irfft(power)[: count - count % 2]
    if count < 2 or covariances[0] <= 0:
        return 1.0
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    time = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1
    return count / max(float(time), 1.0)


@njit(nogil=True, cache=True)
def _chain(rng: np.random.Generator, p: _Problem, draws: int) -> tuple[Array, Array, int]:
    """Run one chain: its slopes, its premiums and the number of slice steps that it took."""
    betas, premiums = np.empty(draws), np.empty(draws)
    beta, level = 0.0, max(p.r_mean, 0.0)
    fallbacks = 0
    for draw in range(-_BURN_IN, draws):
        squares = p.srr - 2 * beta * p.sxr + beta**2 * p.sxx + p.length * (level - p.r_mean) ** 2
        given = _conditional(p, 2 * rng.standard_gamma(p.length / 2 + 1) / squares)
        accepted = False
        for _ in range(_MAX_REJECTIONS):
            trial = given.beta_mean + given.beta_sd * rng.standard_normal()
            level = p.r_mean + given.tilt * trial + given.level_sd * rng.standard_normal()
            if not p.constrained or (p.sign * trial >= 0 and level >= _floor(p, trial)):
                beta, accepted = trial, True
                break
        if not accepted:
            beta = _slice_step(rng, p, given, beta)
            level = _floor(p, beta) + given.level_sd * _excess(rng, _shortfall(p, given, beta))
        if draw >= 0:
            betas[draw], premiums[draw] = beta, level + beta * p.x_last
            fallbacks += not accepted
    return betas, premiums, fallbacks


@njit(nogil=True, cache=True)
def _conditional(p: _Problem, h: float) -> _Conditional:
    level_precision = h * p.length + p.prior_precision
    tilt = p.x_mean * p.prior_precision / level_precision
    precision = h * p.sxx + p.prior_precision + h * p.length * p.x_mean * tilt
    return _Conditional(h * p.sxr / precision, precision**-0.5, tilt, level_precision**-0.5)


@njit(nogil=True, cache=True)
def _floor(p: _Problem, beta: float) -> float:
    """The least level that keeps the premium non-negative at every x seen."""
    return max(-beta * p.x_low, -beta * p.x_high)


@njit(nogil=True, cache=True)
def _shortfall(p: _Problem, given: _Conditional, beta: float) -> float:
    """How far the level's mean lies under its floor, in standard deviations."""
    return (_floor(p, beta) - p.r_mean - given.tilt * beta) / given.level_sd


@njit(nogil=True, cache=True)
def _log_marginal(p: _Problem, given: _Conditional, beta: float) -> float:
    """β's log density given h, with the level integrated out. It is concave."""
    if p.sign * beta < 0:
        return -math.inf
    z = _shortfall(p, given, beta)
    if z < 35:
        log_tail = math.log(math.erfc(z / math.sqrt(2)) / 2)
    else:  # erfc is about to underflow; Mills' series is good to 1e-10 here
        series = 1 - z**-2 + 3 * z**-4 - 15 * z**-6
        log_tail = math.log(series / (z * math.sqrt(2 * math.pi))) - z * z / 2
    return log_tail - ((beta - given.beta_mean) / given.beta_sd) ** 2 / 2


@njit(nogil=True, cache=True)
def _slice_step(rng: np.random.Generator, p: _Problem, given: _Conditional, beta: float) -> float:
    """Step out, then shrink (Neal 2003, figures 3 and 5). Both loops are bounded."""
    height = _log_marginal(p, given, beta) - rng.standard_exponential()
    width = 2 * given.beta_sd
    left = beta - width * rng.random()
    right = left + width
    steps_left = int(_MAX_SLICE_STEPS * rng.random())
    for _ in range(steps_left):
        if _log_marginal(p, given, left) < height:
            break
        left -= width
    for _ in range(_MAX_SLICE_STEPS - 1 - steps_left):
        if _log_marginal(p, given, right) < height:
            break
        right += width
    for _ in range(_MAX_SLICE_STEPS):
        trial = left + (right - left) * rng.random()
        if _log_marginal(p, given, trial) >= height:
            return trial
        if trial < beta:
            left = trial
        else:
            right = trial
    return beta


@njit(nogil=True, cache=True)
def _excess(rng: np.random.Generator, bound: float) -> float:
    """z - bound, for a standard normal z above `bound` (Robert 1995). Half of all tries succeed."""
    gap = 2 / (math.hypot(bound, 2.0) + abs(bound))  # the best exponential's rate, less the bound
    while True:
        if bound > 0:
            excess = rng.standard_exponential() / (bound + gap)
            if rng.standard_exponential() >= (excess - gap) ** 2 / 2:
                return excess
        else:
            excess = rng.standard_normal() - bound
            if not excess < 0:  # a NaN also ends the loop
                return excess
