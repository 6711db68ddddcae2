"""The simulation lab's speed and memory. Run as `python -m benchmarks.lab`."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.timing import compare_memory, compare_time, report
from engine.chunks import usable_cores
from engine.mle.monte_carlo import lab
from engine.mle.monte_carlo.presets import PRESETS

DRAWS = 10_000


def main() -> int:
    """Measure the sweep over theta, and memory as the samples lengthen."""
    lab.warm_up()
    setup, student = PRESETS["table-6b"].setup, PRESETS["table-d1"].setup
    thetas, months = lab.theta_grid(0.98), setup.length
    rng = np.random.default_rng(0)
    # One set of shocks, although the figure has three for each theta. Reused, so that NumPy is
    # not charged for allocation.
    normals = np.empty(2 * DRAWS * months)
    figure = partial(lab.sweep_theta, setup.truth, thetas=thetas, draws=DRAWS, seed=0)

    print(f"Simulation lab, on {usable_cores()} cores")
    return report(
        [
            compare_time(
                f"Figure 3 at {thetas.size} values of theta / NumPy drawing the normals for one",
                lambda: figure(months),
                lambda: rng.standard_normal(out=normals),
                limit=1.0,
            ),
            compare_memory(
                f"Figure 3's memory at {10 * months:,} months / at {months}",
                lambda: figure(10 * months),
                lambda: figure(months),
                limit=1.25,
            ),
            compare_memory(
                f"Student-t memory at {10 * months:,} months / at {months}",
                lambda: lab.run(replace(student, length=10 * months), DRAWS, seed=0),
                lambda: lab.run(student, DRAWS, seed=0),
                limit=1.25,
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
