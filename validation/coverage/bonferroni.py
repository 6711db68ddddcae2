"""Coverage of the Bonferroni Q interval, at the fits and in the worlds of `premium.py`.

Run as `python -m validation.coverage.bonferroni [DRAWS]`.
"""

import sys

import numpy as np

from data.samples.sample import Sample
from engine.arrays import Array
from engine.robust.bonferroni import bonferroni
from validation.coverage.common import LEAST_COVERAGE, table_head, table_row
from validation.coverage.premium import WORLDS, World, fitted_samples, fitted_world, market


def coverage(sample: Sample, world: World, draws: int, seed: int) -> Array:
    """The coverage of the widened interval, and that of the published one."""
    p, draw = fitted_world(sample, world, seed)
    tests = (bonferroni(*market(p, draw())) for _ in range(draws))
    ends = np.array([(test.widened, (test.low, test.high)) for test in tests])
    return np.mean((ends[..., 0] <= p.beta) & (p.beta <= ends[..., 1]), axis=0)


def main(draws: int = 500) -> int:
    """Print the coverage, and return 1 if the widened interval falls short."""
    samples, least = fitted_samples(), 1.0
    print(table_head("", samples))
    for seed, (title, world) in enumerate(WORLDS.items()):
        scores = [coverage(sample, world, draws, seed) for sample in samples.values()]
        print(table_row(title, [(widened, 100 * published) for widened, published in scores]))
        least = min(least, *(widened for widened, _ in scores))
    print(f"\nCoverage (%), widened / as published, in {draws:,} samples. Least: {least:.1%}")
    return int(least < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
