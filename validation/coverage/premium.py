"""Coverage of the long-run premium's intervals at fitted values, in three worlds.

Run as `python -m validation.coverage.premium [DRAWS]`. Goyal and Welch's file is read from
`../shared`, and left out where that is absent.
"""

import sys
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from data.origins import catalogue, sources
from data.read_options import ReadOptions
from data.samples.sample import Sample, make_sample
from engine import mle
from engine.arrays import Array
from engine.chunks import generator
from engine.mle.likelihood import shocks
from engine.mle.uncertainty import interval, long_run
from engine.mle.uncertainty.spread import spread
from engine.moments import mean_interval
from validation.coverage.common import (
    LEAST_COVERAGE,
    block_dates,
    garch_scale,
    student_scale,
    table_head,
    table_row,
)
from validation.real_files import GOYAL_WELCH

BURN_IN = 1200
_LINK = 0.6  # between the shocks of the two markets in a spread
World = Callable[[np.random.Generator, Array, int], Array]
"""A world draws a given number of new shocks (2, count) that resemble the real ones (2, T)."""


def gaussian(rng: np.random.Generator, real: Array, count: int) -> Array:
    """Normal shocks with the covariance of the real ones."""
    return np.linalg.cholesky(np.cov(real)) @ rng.standard_normal((2, count))


def fat_tails(rng: np.random.Generator, real: Array, count: int) -> Array:
    """Student's t on six degrees of freedom, under one GARCH(1, 1) variance."""
    drawn = rng.standard_normal((2, count)) * student_scale(rng, 6, count)
    return np.linalg.cholesky(np.cov(real)) @ drawn * garch_scale(drawn[0] ** 2, 0.1, 0.85)


def blocks(rng: np.random.Generator, real: Array, count: int) -> Array:
    """Blocks of ten years of the real shocks, less their means."""
    dates = block_dates(rng, real.shape[1], 120, count // 120 + 1)[:count]
    return (real - real.mean(axis=1, keepdims=True))[:, dates]


WORLDS: dict[str, World] = {"own model": gaussian, "t, GARCH": fat_tails, "real shocks": blocks}


def fitted_world(
    sample: Sample, world: World, seed: int
) -> tuple[mle.Parameters, Callable[[], Array]]:
    """The sample's exact MLE, and a function that draws shocks for a sample of the same length."""
    p, rng = mle.fit(sample.r, sample.x).params["mle"], generator(seed)
    real = np.array(shocks(p, sample.r, sample.x))
    return p, lambda: world(rng, real, BURN_IN + len(sample.r))


def market(p: mle.Parameters, drawn: Array) -> tuple[Array, Array]:
    """The returns and the predictor that these shocks give, after the burn-in."""
    gap = lfilter([1], [1, -p.theta], drawn[1])[BURN_IN - 1 :]
    return p.mu_r + p.beta * gap[:-1] + drawn[0, BURN_IN:], p.mu_x + gap


def trial(p: mle.Parameters, one: Array, other: Array) -> dict[str, tuple[float, float, float]]:
    """Each interval's truth and ends, in one monthly sample."""
    (r, x), second = market(p, one), market(p, _LINK * one + np.sqrt(1 - _LINK**2) * other)
    found = long_run.long_run(r, x, 12)
    return {
        "Long run (posterior)": (p.mu_r, found.lead.low, found.lead.high),
        "Exact MLE": (p.mu_r, *interval.interval(r, x, 12)),
        "Sample mean, in the model": (p.mu_r, found.sample_mean.low, found.sample_mean.high),
        "Sample mean, textbook": (p.mu_r, found.usual.low, found.usual.high),
        "Spread, MLE": (0.0, *spread((r, x), second, 12)[1:]),
        "Spread, sample mean": (0.0, *mean_interval(r - second[0])),
    }


def cell(sample: Sample, world: World, draws: int, seed: int) -> dict[str, tuple[float, float]]:
    """Each interval's coverage, and its median width in percent a year."""
    p, draw = fitted_world(sample, world, seed)
    trials = [trial(p, draw(), draw()) for _ in range(draws)]
    scores = {}
    for name in trials[0]:
        truth, low, high = np.array([each[name] for each in trials]).T
        covered = np.mean((low <= truth) & (truth <= high))
        scores[name] = float(covered), 1200 * float(np.median(high - low))
    return scores


def fitted_samples() -> dict[str, Sample]:
    """The monthly samples whose fits serve as truths, by name."""
    found = {name: catalogue.bundled(name) for name in catalogue.BUNDLED}
    found["sp500"] = catalogue.bundled("sp500@2018-11")  # as the docs table it
    if GOYAL_WELCH.exists():
        found["goyal-welch"] = sources.from_path(GOYAL_WELCH)
    datasets = {name: sources.read((each,), ReadOptions()).dataset for name, each in found.items()}
    return {name: make_sample(each) for name, each in datasets.items() if each.has("dp")}


def main(draws: int = 400) -> int:
    """Print the coverage, and return 1 if any interval falls short."""
    samples, least = fitted_samples(), 1.0
    for seed, (title, world) in enumerate(WORLDS.items()):
        cells = [cell(sample, world, draws, seed) for sample in samples.values()]
        print("\n" + table_head(title, samples))
        for name in cells[0]:
            scores = [each[name] for each in cells]
            print(table_row(name, scores))
            least = min(least, *(covered for covered, _ in scores))
    print(f"\nCoverage (%) / median width (% a year), in {draws:,} samples. Least: {least:.1%}")
    return int(least < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
