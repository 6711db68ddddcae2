"""The speed of the exact Bayesian forecasts. Run as `python -m benchmarks.bayes`."""

import sys

import numpy as np
from scipy.signal import lfilter

from benchmarks.timing import Comparison, best_milliseconds, report
from engine.arrays import Array
from engine.bayes.model import Model
from engine.bayes.recursive import benchmarks, forecasts
from engine.chunks import in_threads, usable_cores

FIRST = 120
DATES = 672
PREDICTORS = 16
DRAWS = 2_000
TIMED_DATES = (FIRST, FIRST + DATES // 2, FIRST + DATES)
PRIORS = (("jeffreys", 0.02), ("jeffreys", 0.2), ("normal-gamma", 0.1), ("normal-gamma", 1.0))


def numpy_sampler(r: Array, x: Array, scale: float, rng: np.random.Generator) -> float:
    """The paper's forecast under the Jeffreys prior and both constraints.

    It is helped twice: the matrices are factored once, and a rejected draw is not retried.
    """
    design = np.column_stack([np.ones(r.size), x[:-1]])
    precision = design.T @ design + np.diag([0, x[:-1].var(ddof=1) / scale**2])
    centre = np.linalg.solve(precision, design.T @ r)
    root = np.linalg.cholesky(np.linalg.inv(precision))
    least_squares, lowest = r @ r - centre @ precision @ centre, x.min()
    theta, draws = np.array([r.mean(), 0.0]), np.empty((DRAWS, 2))
    for draw in range(DRAWS):
        squares = least_squares + (theta - centre) @ precision @ (theta - centre)
        h = rng.gamma(r.size / 2 + 1, 2 / squares)
        trial = centre + root @ rng.standard_normal(2) / h**0.5
        if trial[1] >= 0 and trial[0] + trial[1] * lowest >= 0:
            theta = trial
        draws[draw] = theta
    return float(draws.mean(axis=0) @ [1, x[-1]])


def main() -> int:
    """Time two recursive paths and the paper's Table 2."""
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((PREDICTORS, FIRST + DATES + 1))
    persistences = np.linspace(0.995, 0.1, PREDICTORS)
    predictors = [
        lfilter([0.04], [1, -theta], row) - 3.5
        for theta, row in zip(persistences, shocks, strict=True)
    ]
    ratio = predictors[0]
    r = 0.006 + 0.008 * (ratio[:-1] - ratio.mean()) + 0.04 * rng.standard_normal(FIRST + DATES)
    models = [Model(*prior, constraint, 1) for prior in PRIORS for constraint in ("none", "both")]

    def table_row(x: Array) -> object:
        return benchmarks(r, x, FIRST), [forecasts(r, x, model, FIRST).mean for model in models]

    jeffreys, normal_gamma, table, sampler = best_milliseconds(
        lambda: forecasts(r, ratio, Model("jeffreys", 0.2, "both", 1), FIRST),
        lambda: forecasts(r, ratio, Model("normal-gamma", 1.0, "both", 1), FIRST),
        lambda: in_threads(table_row, predictors),
        lambda: [numpy_sampler(r[:end], ratio[: end + 1], 0.2, rng) for end in TIMED_DATES],
        rounds=3,
    )
    path = sampler * DATES / len(TIMED_DATES)
    yardstick = f"NumPy sampler, extrapolated from {len(TIMED_DATES)} dates"
    print(f"Constrained Bayes, {DATES} dates, {DRAWS:,} draws a date, on {usable_cores()} cores")
    return report(
        [
            Comparison(f"Jeffreys path / {yardstick}", jeffreys, path, "ms", 0.01),
            Comparison(f"Normal-gamma path / {yardstick}", normal_gamma, path, "ms", 0.01),
            Comparison(
                f"Table 2, {PREDICTORS * len(models)} paths / a two-second page load",
                table,
                2000.0,
                "ms",
                1.0,
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
