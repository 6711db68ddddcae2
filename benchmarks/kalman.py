"""The present-value model's speed beside statsmodels. Run as `python -m benchmarks.kalman`."""

import sys
import warnings
from dataclasses import astuple
from importlib import import_module

import numpy as np
from numba import njit

from benchmarks.timing import Comparison, best_milliseconds, report
from engine.arrays import Array
from engine.chunks import generator, usable_cores
from engine.kalman import kernels
from engine.kalman.inference import bootstrap, draw_sample
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.search import search, warm_up
from engine.kalman.surface import Surface

# Imported by name, so that the type checker does not follow it into the untyped tests.
StateSpace = import_module("tests.support.kalman_reference").StateSpace

CASH = Parameters(0.090, 0.932, 0.062, 0.354, 0.016, 0.058, 0.002, 0.417, -0.147)
MARKET = Parameters(0.086, 0.944, 0.059, 0.605, 0.019, 0.034, 0.057, 0.95, -0.01, 0.057, 0.56)
YEARS = 62
CALLS = 1_000


def compare(name: str, truth: Parameters, spec: Specification) -> list[Comparison]:
    """Time the likelihood, the search and the bootstrap on one simulated sample."""
    line = Linearisation.of(np.full(2, 3.44))
    dd, pd = draw_sample(truth, line, YEARS, generator(1))
    model, surface = StateSpace(dd, pd, spec), Surface(dd, pd, spec)
    params, x = np.array(astuple(truth)[: len(model.param_names)]), surface.point(truth)

    @njit
    def likelihoods(x: Array, frame: kernels.Frame, dd: Array, pd: Array) -> float:
        """Called from compiled code, as the search calls it."""
        total = 0.0
        for _ in range(CALLS):
            x[kernels.LEVEL] += 1e-9  # so that the call cannot be lifted out of the loop
            total += kernels.height(x, False, frame, dd, pd)
        return total

    ours, theirs, searched, fit = best_milliseconds(
        lambda: likelihoods(x, surface.frame, dd, pd),
        lambda: [model.loglike(params) for _ in range(CALLS)],
        lambda: search(dd, pd, spec, starts=200),
        lambda: model.fit(disp=False, return_params=True),
        rounds=3,
    )
    (refits,) = best_milliseconds(lambda: bootstrap(truth, line, YEARS, spec, 1000, 1), rounds=1)
    return [
        Comparison(f"{name}: 1,000 likelihoods", ours, theirs, "ms", 1 / 200),
        Comparison(f"{name}: 200 starts, against one fit", searched, fit, "ms", 1),
        Comparison(f"{name}: 1,000 refits, against 30 fits", refits, 30 * fit, "ms", 1),
    ]


def main() -> int:
    """Time the model with dividends reinvested in cash, and in the market."""
    warnings.simplefilter("ignore")  # statsmodels warns whenever it stops short of a peak
    warm_up()
    print(f"{usable_cores()} cores")
    cash = compare("Cash", CASH, Specification())
    return report(cash + compare("Market", MARKET, Specification(market=True)))


if __name__ == "__main__":
    sys.exit(main())
