"""Cochrane's tests beside the literal procedure. Run as `python -m benchmarks.cochrane`."""

import sys
from importlib import import_module

import numpy as np

from benchmarks.timing import Comparison, best_milliseconds, report
from engine.chunks import usable_cores
from engine.cochrane import null
from engine.cochrane.significance import p_values, warm_up
from engine.cochrane.study import PAPER, rejection_rates
from engine.cochrane.system import fit

# Imported by name, so that the type checker does not follow it into the untyped tests.
reference = import_module("tests.support.cochrane_reference")

DRAWS = 50_000
BOUND = 0.995


def point_with_its_table() -> None:
    """One point of figure 1, including the table of the null distribution that it needs."""
    null._table.cache_clear()
    rejection_rates(PAPER, 0.0, BOUND, DRAWS, seed=0)


def main() -> int:
    """Time the five tests, and one point of the study of their size."""
    warm_up()
    print(f"{usable_cores()} cores")
    series, rng = reference.sample(PAPER, 0.0, seed=0), np.random.default_rng(0)
    tests, literal, point, inner_layer = best_milliseconds(
        lambda: p_values(fit(*series), BOUND, DRAWS, seed=0),
        lambda: reference.literal_p_values(*series, PAPER.rho, BOUND, DRAWS, rng),
        point_with_its_table,
        lambda: reference.null_slopes(PAPER, DRAWS, rng),
        rounds=5,
    )
    return report(
        [
            Comparison("Five tests, 50,000 draws", tests, literal, "ms", 1 / 5),
            # The literal procedure runs one inner layer for each outer sample.
            Comparison("A point of figure 1", point / 1e3, DRAWS * inner_layer / 1e3, "s ", 1e-3),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
