"""The truth under which the MLE's slopes average to their estimates (table 6, panel B)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.arrays import Array
from engine.chunks import Progress, stage
from engine.errors import EstimationError
from engine.mle.likelihood import log_likelihood
from engine.mle.model import Parameters
from engine.mle.monte_carlo.simulation import simulate

DRAWS = 10_000
MONTHLY_THETA_CAP = 0.998  # the paper's panel B
CRITICAL_RATIO = 9.21  # the 1% point of χ² with two degrees of freedom
_TOLERANCE = 1e-6  # on the mean of the estimates of theta; far below its simulation error
_MAX_STEPS = 50
_SHARE_LEFT = 0.7  # the number of trials is unknown, so each leaves this share of the progress bar


@dataclass(frozen=True)
class BiasCorrection:
    """The corrected parameters. `partial` says that theta stopped at its cap."""

    truth: Parameters
    partial: bool

    def likelihood_ratio(self, estimate: Parameters, r: Array, x: Array) -> float:
        """Test the corrected beta and theta against the MLE. The data may rule the pair out."""
        return 2 * (log_likelihood(estimate, r, x) - log_likelihood(self.truth, r, x))


def correct_bias(
    estimate: Parameters,
    length: int,
    seed: int,
    theta_cap: float,
    progress: Progress | None = None,
) -> BiasCorrection:
    """Correct the MLE of theta and beta for their bias in samples of `length` returns.

    theta* solves E[MLE of theta | theta*] = theta, with the mean taken over the same `DRAWS`
    random samples at every trial. It is at most max(theta_cap, theta), and likewise below zero.
    Then beta* = beta - (sigma_uv / sigma_v²)·(E[MLE of theta | theta*] - theta*), which removes
    the whole bias in beta even when theta* is capped (A.14; Stambaugh 1999).
    """
    if not 0 < theta_cap < 1:
        raise EstimationError(f"The cap on theta is {theta_cap:g}. Set it between 0 and 1.")
    misses: dict[float, float] = {}

    def miss(theta: float) -> float:
        if theta not in misses:
            left = _SHARE_LEFT ** len(misses)
            report = stage(progress, 1 - left, 1 - left * _SHARE_LEFT)
            draws = simulate(replace(estimate, theta=theta), length, DRAWS, seed, report)
            misses[theta] = float(draws["mle"]["theta"].mean()) - estimate.theta
        return misses[theta]

    upwards = miss(estimate.theta) < 0
    cap = max(theta_cap, estimate.theta) if upwards else min(-theta_cap, estimate.theta)
    partial = (miss(cap) < 0) == upwards
    theta = cap if partial else _find_root(miss, estimate.theta, cap)
    bias = estimate.theta + miss(theta) - theta
    if progress is not None:
        progress(1.0)
    truth = replace(estimate, theta=theta, beta=estimate.beta - estimate.shock_slope * bias)
    return BiasCorrection(truth, partial)


def _find_root(function: Callable[[float], float], old: float, new: float) -> float:
    """False position (the Illinois rule) between two points at which the signs differ."""
    old_value, new_value = function(old), function(new)
    for _ in range(_MAX_STEPS):
        if abs(new_value) < _TOLERANCE:
            break
        trial = new - new_value * (new - old) / (new_value - old_value)
        value = function(trial)
        if value * new_value < 0:
            old, old_value = new, new_value
        else:
            old_value /= 2
        new, new_value = trial, value
    return new
