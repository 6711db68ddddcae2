"""Coverage and width of 90% intervals for the premium. Run as `python -m validation.coverage.mle`.

An optional argument sets the seed.
"""

import itertools
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import ndtri

from engine import mle
from engine.arrays import Array
from engine.chunks import generator, in_threads
from engine.mle.kernels import ROW_SIZE, draw_rows, estimate_rows
from engine.mle.model import blank_table, by_name
from engine.mle.monte_carlo.presets import PRESETS
from engine.mle.uncertainty import interval
from engine.mle.uncertainty.interval_kernels import profile_rows
from validation.coverage.common import LEAST_COVERAGE, table_head, table_row

POSTWAR = PRESETS["table-6a"].setup.truth
THETAS = (0.98, 0.99, 0.9934, 0.996, 0.998, 0.9992)
BETAS = (0.0, 0.002, 0.004, 0.00686, 0.011, 0.016, 0.022)
DESIGNS = {"204 months": (204, 12), "707 months": (707, 12), "60 years": (60, 1)}
DRAWS = 8_000
SEED = 2017
Z = float(ndtri((1 + interval.LEVEL) / 2))
DEFAULT = "Profile, calibrated and capped"


@dataclass(frozen=True)
class Samples:
    """Simulated rows of statistics with their MLEs."""

    rows: Array
    fit: dict[str, Array]
    length: int
    periods_per_year: int

    @property
    def speed(self) -> Array:
        """The estimated speed of mean reversion, 1 - theta."""
        return 1 - self.fit["theta"]

    @property
    def offset(self) -> Array:
        """The predictor's estimated mean less its first value."""
        return self.fit["mu_x"] - self.rows[:, 1]


def aggregated(p: mle.Parameters, months: int) -> mle.Parameters:
    """The exact law of returns summed over `months`, with the predictor at the period's end."""
    decay = p.theta ** np.arange(months)
    reach = np.concatenate([[0.0], decay.cumsum()])
    u, v = p.sigma_v * (p.shock_slope + p.beta * reach[:-1]), p.sigma_v * decay
    sigma_u, sigma_v = math.sqrt(u @ u + months * p.sigma_e**2), math.sqrt(v @ v)
    slopes = p.beta * reach[-1], p.theta**months
    rho = u @ v / (sigma_u * sigma_v)
    return mle.Parameters(months * p.mu_r, p.mu_x, *slopes, sigma_u, sigma_v, rho)


def draw(
    monthly: mle.Parameters,
    length: int,
    periods_per_year: int,
    draws: int,
    rng: np.random.Generator,
) -> Samples:
    """Samples of a monthly truth, observed `periods_per_year` times a year."""
    p = aggregated(monthly, 12 // periods_per_year)
    law = np.array([p.mu_r, p.mu_x, p.beta, p.theta, p.sigma_v, p.shock_slope, p.sigma_e])
    rows, table = np.empty((draws, ROW_SIZE)), blank_table(draws)
    draw_rows(rng, rng.bit_generator.random_raw(4), law, length, rows)
    estimate_rows(rows, table)
    return Samples(rows, by_name(table)["mle"], length, periods_per_year)


def sample_mean(s: Samples) -> Array:
    """The mean return, with its standard deviation at the MLE (C.7 to C.9)."""
    n, k, beta, theta = s.length, s.speed, s.fit["beta"], s.fit["theta"]
    sigma_u, sigma_v, rho = s.fit["sigma_u"], s.fit["sigma_v"], s.fit["rho_uv"]
    reach_sum = (n - (1 - theta**n) / k) / k
    x_sum_variance = sigma_v**2 * (n + 2 * theta * reach_sum) / (1 - theta**2)
    variance = n * sigma_u**2 + beta * (
        beta * x_sum_variance + 2 * rho * sigma_u * sigma_v * reach_sum
    )
    return s.rows[:, 4] + np.outer([-Z, Z], np.sqrt(variance) / n)


def wald(s: Samples, speed: Array, slope_error: bool) -> Array:
    """The MLE ± z errors, with the error of mu_x taken at 1 - theta = `speed`.

    mu_r moves with mu_x by the slope b₁ + b₂. `slope_error` adds the product of their errors.
    """
    n, _, lag_mean, step_mean, _, lag_lag, lag_step, step_step, lag_r, step_r, r_r = s.rows.T
    along, gap = lag_step / lag_lag, s.offset - lag_mean
    v_v, u_v = step_step - along * lag_step, step_r - along * lag_r
    noise = (r_r - lag_r**2 / lag_lag - u_v**2 / v_v) / (n - 3)
    leverage = 1 / n + gap**2 / lag_lag + (step_mean + along * gap) ** 2 / v_v
    slope = lag_r / lag_lag - along * u_v / v_v
    slope_variance = slope_error * noise * (1 / lag_lag + along**2 / v_v)
    mu_x_variance = s.fit["sigma_v"] ** 2 / (speed * (2 + speed * (n - 1)))
    variance = noise * leverage + (slope**2 + slope_variance) * mu_x_variance
    return s.fit["mu_r"] + np.outer([-Z, Z], np.sqrt(variance))


@cache
def bootstrap_table(length: int, periods_per_year: int) -> tuple[Array, Array]:
    """True speeds from the cap's upwards, and the MLEs of each; no other parameter matters."""
    speeds = np.geomspace(1 - interval.MONTHLY_THETA_CAP ** (12 / periods_per_year), 1, 20)
    fits = [mle.simulate(replace(POSTWAR, theta=1 - k), length, 20_000, seed=0) for k in speeds]
    return speeds, 1 - np.array([each["mle"]["theta"] for each in fits])


def bias_corrected(s: Samples) -> Array:
    """Take theta as the value under which the MLE averages to its estimate."""
    speeds, estimates = bootstrap_table(s.length, s.periods_per_year)
    return wald(s, np.interp(s.speed, estimates.mean(axis=1), speeds), slope_error=True)


def inverted_bootstrap(s: Samples, size: float) -> Array:
    """Take theta as the greatest that a one-sided bootstrap test of this size does not reject."""
    speeds, estimates = bootstrap_table(s.length, s.periods_per_year)
    critical = np.quantile(estimates, 1 - size, axis=1)
    return wald(s, np.interp(s.speed, critical, speeds), slope_error=True)


def profile(s: Samples, predictor_limit: float) -> Array:
    """The profile likelihood with no cap on theta, and this critical value for the predictor."""
    ends, ones = np.empty((2, len(s.rows))), np.ones(len(s.rows))
    profile_rows(s.rows, s.offset, 0 * ones, np.outer([predictor_limit, Z**2], ones), ends)
    return ends


# The critical values at which the uncapped profile covers about 88% in its worst cell.
UNCAPPED_LIMITS = {204: 8.2, 707: 6.7, 60: 6.7}
METHODS: dict[str, Callable[[Samples], Array]] = {
    "Sample mean": sample_mean,
    "MLE, plug-in": lambda s: wald(s, s.speed, slope_error=False),
    "Bias correction": bias_corrected,
    "Inverted bootstrap, 10% test": lambda s: inverted_bootstrap(s, 0.1),
    "Inverted bootstrap, 0.5% test": lambda s: inverted_bootstrap(s, 0.005),
    "Profile, plain": lambda s: profile(s, Z**2),
    "Profile, calibrated": lambda s: profile(s, UNCAPPED_LIMITS[s.length]),
    DEFAULT: lambda s: interval.interval_rows(s.rows, s.periods_per_year),
}


def score(ends: Array, periods_per_year: int) -> tuple[float, float]:
    """The share of intervals that hold the true premium, and their median width in % a year."""
    low, high = ends * periods_per_year
    truth = 12 * POSTWAR.mu_r
    return float(np.mean((low <= truth) & (truth <= high))), 100 * float(np.median(high - low))


def study(seed: int) -> tuple[Array, Array]:
    """Coverage and median width, each of shape (methods, designs, thetas, betas)."""
    cells = list(itertools.product(DESIGNS.values(), THETAS, BETAS))
    for design in DESIGNS.values():
        bootstrap_table(*design)

    def work(index: int) -> list[tuple[float, float]]:
        design, theta, beta = cells[index]
        s = draw(replace(POSTWAR, theta=theta, beta=beta), *design, DRAWS, generator(seed, index))
        return [score(method(s), s.periods_per_year) for method in METHODS.values()]

    scores = np.array(in_threads(work, range(len(cells)))).T
    coverage, width = scores.reshape(2, len(METHODS), len(DESIGNS), len(THETAS), len(BETAS))
    return coverage, width


def print_tables(coverage: Array, width: Array) -> None:
    """Print each method's worst coverage, and the whole grid for two of the methods."""
    print(f"Least coverage (%) / median of the median widths (% a year); {DRAWS:,} samples a cell")
    print(table_head("", [*DESIGNS, "whole grid"]))
    for name, shares, widths in zip(METHODS, coverage, width, strict=True):
        pairs = zip([*shares, shares], [*widths, widths], strict=True)
        print(table_row(name, [(c.min(), np.median(w)) for c, w in pairs]))
    for name in ("Sample mean", DEFAULT):
        method = list(METHODS).index(name)
        for design, shares, widths in zip(DESIGNS, coverage[method], width[method], strict=True):
            print(f"\n{name}, {design}: coverage / median width")
            print(table_head("θ \\ 100β", [f"{100 * beta:.3g}" for beta in BETAS]))
            for theta, *line in zip(THETAS, shares, widths, strict=True):
                print(table_row(str(theta), zip(*line, strict=True)))
    print()


def main(seed: int = SEED) -> int:
    """Print the tables, and return 1 if the default falls short or a sound rival is narrower."""
    mle.warm_up()
    interval.warm_up()
    coverage, width = study(seed)
    print_tables(coverage, width)

    least = dict(zip(METHODS, coverage.min(axis=(1, 2, 3)), strict=True))
    typical = dict(zip(METHODS, np.median(width, axis=(1, 2, 3)), strict=True))
    rivals = [
        typical[name] for name in METHODS if name != DEFAULT and least[name] >= LEAST_COVERAGE
    ]
    narrowest = min(rivals, default=math.inf)
    print(f"The default covers {least[DEFAULT]:.1%} at least, and is {typical[DEFAULT]:.2f}% wide.")
    print(f"The narrowest rival that covers is {narrowest:.2f}% wide.")
    return int(least[DEFAULT] < LEAST_COVERAGE or typical[DEFAULT] > narrowest)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
