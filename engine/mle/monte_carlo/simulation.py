"""Monte Carlo under the model (section 3.6)."""

import math
from dataclasses import astuple

import numpy as np

from engine.arrays import Array
from engine.chunks import Progress, generator, run_chunks
from engine.errors import EstimationError
from engine.mle.kernels import ROW_SIZE, draw_rows
from engine.mle.model import (
    MIN_RETURNS,
    Estimates,
    Parameters,
    blank_table,
    by_name,
    check_length,
    estimate_table,
)


def simulate(
    truth: Parameters, length: int, draws: int, seed: int, progress: Progress | None = None
) -> Estimates:
    """Every estimator on `draws` samples of `length` returns, as arrays of shape (draws,).

    No sample is stored. A seed gives the same random numbers whatever the truth.
    """
    _check(truth, length)
    values, table = truth.for_kernel(), blank_table(max(draws, 0))

    def work(rng: np.random.Generator, span: slice) -> None:
        rows = np.empty((span.stop - span.start, ROW_SIZE))
        draw_rows(rng, rng.bit_generator.random_raw(4), values, int(length), rows)
        table[..., span] = estimate_table(rows)

    run_chunks(work, draws, seed, progress)
    return by_name(table)


def draw_sample(truth: Parameters, length: int, seed: int) -> tuple[Array, Array]:
    """One sample from equation 1: returns of shape (length,), and the predictor (length + 1,)."""
    _check(truth, length)
    rng = generator(seed)
    deviation = np.empty(length + 1)
    deviation[0] = rng.normal(scale=truth.sigma_v / math.sqrt(1 - truth.theta**2))
    v, e = rng.normal(scale=[truth.sigma_v, truth.sigma_e], size=(length, 2)).T
    for t in range(length):
        deviation[t + 1] = truth.theta * deviation[t] + v[t]
    r = truth.mu_r + truth.beta * deviation[:-1] + truth.shock_slope * v + e
    return r, truth.mu_x + deviation


def warm_up() -> None:
    """Compile or load every kernel. No thread is left running, so the process may then fork."""
    simulate(Parameters(0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 0.0), MIN_RETURNS, draws=1, seed=0)


def _check(truth: Parameters, length: int) -> None:
    """Refuse true values or a length that cannot be simulated."""
    check_length(length, "A simulated sample")
    if not all(map(math.isfinite, astuple(truth))):
        raise EstimationError("A true value is missing. Give all seven parameters a number.")
    for name, value in (("theta", truth.theta), ("rho_uv", truth.rho_uv)):
        if abs(value) >= 1:
            raise EstimationError(f"The true {name} is {value:g}. Set it between -1 and 1.")
    for name, value in (("sigma_u", truth.sigma_u), ("sigma_v", truth.sigma_v)):
        if value <= 0:
            raise EstimationError(f"The true {name} is {value:g}. Set it above zero.")
