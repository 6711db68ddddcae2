"""Coverage of the Bonferroni Q interval, at the fits and in the worlds of `coverage_premium`.

Run as `python -m validation.coverage.bonferroni [DRAWS]`.
"""

import sys

import numpy as np

from data.samples.sample import Sample
from engine import mle
from engine.arrays import Array
from engine.chunks import generator
from engine.mle.likelihood import shocks
from engine.robust.bonferroni import bonferroni
from validation.coverage.premium import (
    BURN_IN,
    LEAST_COVERAGE,
    WORLDS,
    World,
    fitted_samples,
    market,
)


def coverage(sample: Sample, world: World, draws: int, seed: int) -> Array:
    """Of the widened interval, and of the published one."""
    p, rng = mle.fit(sample.r, sample.x).params["mle"], generator(seed)
    real, count = np.array(shocks(p, sample.r, sample.x)), BURN_IN + len(sample.r)
    tests = (bonferroni(*market(p, world(rng, real, count))) for _ in range(draws))
    ends = np.array([(test.widened, (test.low, test.high)) for test in tests])
    return np.mean((ends[..., 0] <= p.beta) & (p.beta <= ends[..., 1]), axis=0)


def main(draws: int = 500) -> int:
    samples, least = fitted_samples(), 1.0
    print(f"{'':14}" + "".join(f"{name:>14}" for name in samples))
    for seed, (title, world) in enumerate(WORLDS.items()):
        scores = [coverage(sample, world, draws, seed) for sample in samples.values()]
        print(f"{title:14}" + "".join(f"{100 * a:7.1f} /{100 * b:5.1f}" for a, b in scores))
        least = min(least, *(widened for widened, _ in scores))
    print(f"\nCoverage (%), widened / as published, in {draws:,} samples. Least: {least:.1%}")
    return int(least < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
