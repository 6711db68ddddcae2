"""The simulation lab: the estimators under other processes, and sweeps (sections 4.2 and 5)."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.chunks import CHUNK_SIZE, Progress, run_chunks, stage
from engine.errors import EstimationError
from engine.mle.extensions import garch
from engine.mle.kernels import ROW_SIZE, draw_rows, fill_normals
from engine.mle.model import (
    MIN_RETURNS,
    PARAMETERS,
    Estimates,
    Parameters,
    blank_table,
    by_name,
    check_length,
    estimate_table,
)
from engine.mle.monte_carlo.lab_kernels import (
    advance_paths,
    build_samples,
    cluster_shocks,
    sample_rows,
)
from engine.mle.monte_carlo.presets import PRESETS, PROCESSES, Setup
from engine.mle.monte_carlo.simulation import simulate

_BLOCK = 2**15  # the periods held at once, over all the samples in hand
_GARCH_FITS = 2_000
_GARCH_PERIODS = 1_500_000  # fewer samples are fitted where they are long

# The speeds of mean reversion in a sweep, as shares of the fastest: dense where theta nears one.
_SPEEDS = np.array([40, 32, 25, 19, 14, 10, 7, 5, 4, 3, 2, 1]) / 40


def run(source: Setup | str, draws: int, seed: int, progress: Progress | None = None) -> Estimates:
    """Apply every estimator to `draws` samples from a set-up, or from the preset of that name.

    Arrays have shape (draws,). `["mle"]` also holds `shock_term` and `predictability_term`, which
    sum to the sample mean less the MLE (equation 14). Under GARCH there is also `["garch"]`:
    GARCH-MLE on the first samples only, 2,000 at most, since it needs an optimiser. It is absent
    where the samples are too short for it.
    """
    setup = PRESETS[source].setup if isinstance(source, str) else source
    _check(setup)
    table, lag_means = blank_table(max(draws, 0)), np.empty(max(draws, 0))
    fittable = setup.process == "garch" and setup.length >= garch.MIN_RETURNS
    fitted = min(draws, _GARCH_FITS, _GARCH_PERIODS // setup.length) if fittable else 0
    fits = np.empty((max(fitted, 0), len(PARAMETERS)))

    def work(rng: np.random.Generator, span: slice) -> None:
        rows = _draw_rows(setup, span.stop - span.start, rng, fits[span])
        table[..., span] = estimate_table(rows)
        lag_means[span] = rows[:, 1] + rows[:, 2]

    run_chunks(work, draws, seed, progress)
    estimates = by_name(table)
    mle = estimates["mle"]
    mle["predictability_term"] = mle["beta"] * (lag_means - mle["mu_x"])
    mle["shock_term"] = estimates["sample"]["mu_r"] - mle["mu_r"] - mle["predictability_term"]
    if fitted:
        estimates["garch"] = dict(zip(PARAMETERS, fits.T, strict=True))
    return estimates


def draw_samples(setup: Setup, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw samples of returns (count, T) and of the predictor (count, T + 1).

    x[0] is normal with the stationary mean and variance, except that a random walk starts at mu_x.
    """
    p, length = setup.effective_truth, int(setup.length)
    r, x = np.empty((count, length)), np.empty((count, length + 1))
    spread = 0.0 if setup.process == "random-walk" else p.sigma_v / math.sqrt(1 - p.theta**2)
    x[:, 0] = rng.normal(p.mu_x, spread, count)
    drift = float(setup.trend) if setup.process == "trend" else 0.0
    build_samples(p.for_kernel(), drift, _unit_shocks(setup, count, rng), r, x)
    return r, x


@dataclass(frozen=True)
class ThetaSweep:
    """Standard deviations at each theta, by estimator: `sample` and `mle` (figure 3)."""

    mu_x: dict[str, Array]  # panel A
    mu_r: dict[str, Array]  # panel B
    unpredictable: dict[str, Array]  # panel C: mu_r where beta = 0
    uncorrelated: dict[str, Array]  # panel D: mu_r where rho_uv = 0


def theta_grid(lowest: float) -> Array:
    """Return twelve values of theta, from `lowest` towards one."""
    return 1 - (1 - lowest) * _SPEEDS


def sweep_theta(
    truth: Parameters,
    length: int,
    thetas: ArrayLike,
    draws: int,
    seed: int,
    progress: Progress | None = None,
) -> ThetaSweep:
    """Simulate each estimator's standard deviation at each theta, on common draws (figure 3).

    Given x, both estimators of mu_r are linear in r, and with s the slope of u on v,
    r[t] - mu_r = (beta + s(1 - theta))(x[t] - mu_x) + s(x[t + 1] - x[t]) + e[t]. One estimate on
    returns that are e alone therefore serves every beta and rho_uv.
    """
    grid = np.array(thetas, dtype=np.float64)
    for theta in grid.tolist():
        _check(Setup(replace(truth, theta=theta), length))
    panels = (truth, replace(truth, beta=0.0), replace(truth, rho_uv=0.0))

    def work(rng: np.random.Generator, span: slice) -> Array:
        rows = _noise_rows(grid, int(length), span.stop - span.start, rng)
        table = estimate_table(rows.reshape(-1, ROW_SIZE))
        unit = by_name(table.reshape(*table.shape[:2], *rows.shape[:2]))
        sample, mle = unit["sample"], unit["mle"]
        lag_mean, step_mean = rows[..., 1] + rows[..., 2], rows[..., 3]
        misses = [truth.sigma_v * sample["mu_x"], truth.sigma_v * mle["mu_x"]]
        for p in panels:
            on_step = p.shock_slope * p.sigma_v
            on_lag = p.beta * p.sigma_v + on_step * (1 - grid[:, None])
            misses.append(on_lag * lag_mean + on_step * step_mean + p.sigma_e * sample["mu_r"])
            misses.append(on_lag * mle["mu_x"] + p.sigma_e * mle["mu_r"])
        stacked = np.array(misses)
        return np.array([stacked.sum(axis=-1), np.square(stacked).sum(axis=-1)])

    total, squares = np.sum(run_chunks(work, draws, seed, progress), axis=0)
    spreads = np.sqrt((squares - total**2 / draws) / (draws - 1))
    pairs = spreads.reshape(-1, 2, grid.size)
    return ThetaSweep(*({"sample": sample, "mle": mle} for sample, mle in pairs))


def sweep_length(
    truth: Parameters,
    lengths: Sequence[int],
    draws: int,
    seed: int,
    progress: Progress | None = None,
) -> dict[str, Array]:
    """Simulate the standard deviation of each estimator of mu_r at each length (figure 4)."""
    spreads = {name: np.empty(len(lengths)) for name in ("sample", "mle", "restricted")}
    shares = (np.cumsum([0, *lengths]) / sum(lengths)).tolist()
    for at, length in enumerate(lengths):
        estimates = simulate(truth, length, draws, seed, stage(progress, *shares[at : at + 2]))
        for name, values in spreads.items():
            values[at] = estimates[name]["mu_r"].std(ddof=1)
        del estimates  # or two tables are held at once
    return spreads


def warm_up() -> None:
    """Compile or load every kernel but those of GARCH-MLE. No thread is left running."""
    truth = Parameters(0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 0.0)
    for process in ("gaussian", "garch"):
        run(Setup(truth, MIN_RETURNS, process), draws=1, seed=0)
    sweep_theta(truth, MIN_RETURNS, [0.5], draws=2, seed=0)


def _draw_rows(setup: Setup, count: int, rng: np.random.Generator, fits: Array) -> Array:
    """Draw the statistics of `count` samples, and fill the rows of `fits` with GARCH-MLE."""
    rows = np.empty((count, ROW_SIZE))
    if setup.process == "gaussian":
        truth = setup.truth.for_kernel()
        draw_rows(rng, rng.bit_generator.random_raw(4), truth, int(setup.length), rows)
        return rows
    size = max(1, _BLOCK // setup.length)
    for at in range(0, count, size):
        block = slice(at, min(at + size, count))
        r, x = draw_samples(setup, block.stop - at, rng)
        sample_rows(r, x, rows[block])
        if wanted := len(fits[block]):
            fits[block] = garch.fit_many(r[:wanted], x[:wanted])
    return rows


def _noise_rows(thetas: Array, length: int, count: int, rng: np.random.Generator) -> Array:
    """Draw rows (thetas, count, ROW_SIZE) with zero means, sigma_v = 1 and white-noise returns."""
    start, e_mean, e_along, e_across = rng.standard_normal((4, count))
    starts = start / np.sqrt(1 - thetas[:, None] ** 2)
    sums = np.zeros((4, *starts.shape))
    steps = _BLOCK // CHUNK_SIZE
    for at in range(0, length, steps):
        advance_paths(_normals((min(steps, length - at), count), rng), thetas, starts, sums)

    # From here on as in `draw_rows`, but the unexplained sum of squares touches no mean.
    last, lag_sum, lag_lag, step_step = sums
    lag_mean, step_mean = lag_sum / length, last / length
    lag_step = 0.5 * (last**2 - step_step) - lag_sum * step_mean
    lag_lag -= lag_sum * lag_mean
    step_step -= last * step_mean
    lag_norm = np.sqrt(lag_lag)
    step_along = lag_step / lag_norm
    step_r = step_along * e_along + np.sqrt(step_step - step_along**2) * e_across
    columns = np.broadcast_arrays(
        *(np.float64(length), starts, lag_mean, step_mean, e_mean / math.sqrt(length)),
        *(lag_lag, lag_step, step_step),
        *(lag_norm * e_along, step_r, e_along**2 + e_across**2 + length - 3),
    )
    return np.stack(columns, axis=-1)


def _unit_shocks(setup: Setup, count: int, rng: np.random.Generator) -> Array:
    """Draw v and e = u - shock_slope·v, scaled to unit variance: shape (count, T, 2)."""
    shape = (count, setup.length)
    if setup.process == "resampled" and setup.residuals is not None:
        pairs = _whitened(setup.residuals)
        return pairs.take(rng.integers(len(pairs), size=shape), axis=0)
    shocks = _normals((*shape, 2), rng)
    if setup.process == "student":
        shocks *= np.sqrt((setup.freedom - 2) / rng.chisquare(setup.freedom, (*shape, 1)))
    elif setup.process == "garch":
        clustering = np.array(setup.clustering, dtype=np.float64)
        cluster_shocks(clustering, float(setup.truth.rho_uv), shocks)
    return shocks


def _whitened(residuals: Array) -> Array:
    """Turn residuals (2, n) into uncorrelated pairs (n, 2) of unit variance."""
    u, v = residuals - residuals.mean(axis=1, keepdims=True)
    e = u - np.mean(u * v) / v.var() * v
    return np.column_stack([v / v.std(), e / e.std()])


def _normals(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    values = np.empty(math.prod(shape))
    fill_normals(rng, rng.bit_generator.random_raw(4), values)
    return values.reshape(shape)


def _check(setup: Setup) -> None:
    """Refuse a set-up that cannot be simulated."""
    p, process = setup.effective_truth, setup.process
    alpha_u, delta_u, alpha_v, delta_v = setup.clustering
    check_length(setup.length, "A simulated sample")
    requirements = {
        f"The process is {process!r}. Use one of {', '.join(PROCESSES)}.": process in PROCESSES,
        "A true value is missing. Give every parameter a number.": (
            all(map(math.isfinite, (*astuple(p), setup.trend)))
        ),
        f"The true theta is {p.theta:g}. Set it between -1 and 1, or use a random walk.": (
            abs(p.theta) < 1 or process == "random-walk"
        ),
        f"The true rho_uv is {p.rho_uv:g}. Set it between -1 and 1.": abs(p.rho_uv) < 1,
        "A shock has no variance. Set sigma_u and sigma_v above zero.": (
            min(p.sigma_u, p.sigma_v) > 0
        ),
        f"With {setup.freedom:g} degrees of freedom there is no variance. Use more than 2.": (
            setup.freedom > 2
        ),
        "A GARCH variance has no mean. Set each alpha and delta to 0 or more, summing below 1.": (
            min(setup.clustering) >= 0 and max(alpha_u + delta_u, alpha_v + delta_v) < 1
        ),
        "There are no residuals to resample. Give some, or use another process.": (
            process != "resampled" or setup.residuals is not None
        ),
    }
    for message, holds in requirements.items():
        if not holds:
            raise EstimationError(message)
