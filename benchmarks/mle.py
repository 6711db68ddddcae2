"""The exact MLE's speed and memory. Run as `python -m benchmarks.mle`."""

import math
import sys
from functools import partial

import numpy as np
from scipy.optimize import minimize

from benchmarks.timing import Comparison, best_milliseconds, compare_memory, compare_time, report
from engine import mle
from engine.arrays import Array
from engine.chunks import usable_cores
from engine.mle.monte_carlo.presets import PRESETS
from engine.mle.uncertainty import interval

POSTWAR = PRESETS["table-6a"].setup.truth
DRAWS = 10_000
MONTHS = 707
PATH_MONTHS = 1_800


def scipy_fit(r: Array, x: Array) -> float:
    """Maximise the likelihood with a general optimiser, helped by starting at the truth."""

    def cost(free: Array) -> float:
        mu_r, mu_x, beta, theta, sigma_u, sigma_v, rho = free.tolist()
        trial = mle.Parameters(mu_r / 100, mu_x, beta / 100, theta, sigma_u, sigma_v, rho)
        return -mle.log_likelihood(trial, r, x)

    p = POSTWAR
    start = [100 * p.mu_r, p.mu_x, 100 * p.beta, p.theta, p.sigma_u, p.sigma_v, p.rho_uv]
    line, unit, positive = (-math.inf, math.inf), (-0.9999, 0.9999), (1e-4, math.inf)
    bounds = [line, line, line, unit, positive, positive, unit]
    return -float(minimize(cost, start, method="L-BFGS-B", bounds=bounds).fun)


def main() -> int:
    """Measure the simulation, the recursive path and the interval."""
    mle.warm_up()
    interval.warm_up()
    rng = np.random.default_rng(0)
    normals = np.empty(2 * DRAWS * MONTHS)  # reused, so that NumPy is not charged for allocation
    r, x = mle.draw_sample(POSTWAR, PATH_MONTHS, seed=0)
    simulate = partial(mle.simulate, POSTWAR, draws=DRAWS, seed=0)
    short = mle.draw_sample(POSTWAR, 800, seed=0)
    one, path = best_milliseconds(
        lambda: interval.interval(*short), lambda: interval.interval_path(*short, mle.MIN_RETURNS)
    )

    print(f"Exact MLE, on {usable_cores()} cores")
    return report(
        [
            compare_time(
                f"{DRAWS:,} samples of {MONTHS} months / NumPy drawing their normals",
                lambda: simulate(MONTHS),
                lambda: rng.standard_normal(out=normals),
                limit=1.0,
            ),
            compare_memory(
                f"Memory at {10 * MONTHS:,} months / at {MONTHS}",
                lambda: simulate(10 * MONTHS),
                lambda: simulate(MONTHS),
                limit=1.25,
            ),
            compare_time(
                f"Recursive path over {PATH_MONTHS:,} months / one scipy fit",
                lambda: mle.path(r, x, first=mle.MIN_RETURNS),
                lambda: scipy_fit(r, x),
                limit=1.0,
            ),
            Comparison("One interval on 800 months / 3 ms", one, 3.0, "ms", 1),
            Comparison("Its recursive path / 60 ms", path, 60.0, "ms", 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
