"""The speed of the map of windows. Run as `python -m benchmarks.history`."""

import sys

import numpy as np

from benchmarks.mle import POSTWAR, scipy_fit
from benchmarks.timing import Comparison, best_milliseconds, report
from engine import mle
from engine.history import windows

YEARS, SHORTEST, FITTED = 150, 10, 30


def main() -> int:
    """Time every window of 150 years against a scipy fit for each."""
    mle.warm_up()
    r, x = mle.draw_sample(POSTWAR, 12 * YEARS, seed=0)
    bills = np.full(r.size, 0.003)
    starts, stops = np.triu_indices(YEARS + 1, SHORTEST)
    some = np.random.default_rng(0).choice(starts.size, FITTED, replace=False)

    def whole_map() -> None:
        stocks, safe = (logs.reshape(-1, 12).sum(axis=1) for logs in (r + bills, bills))
        windows.sample_means("geometric", stocks, safe, starts, stops)
        windows.exact_mles("geometric", r, x, bills, 12, starts, stops)

    def some_cells() -> None:
        for start, stop in zip(12 * starts[some], 12 * stops[some], strict=True):
            scipy_fit(r[start:stop], x[start : stop + 1])

    ours, theirs = best_milliseconds(whole_map, some_cells, rounds=3)
    name = f"{starts.size:,} windows of {YEARS} years / a scipy fit for each, from {FITTED} of them"
    return report([Comparison(name, ours, theirs * starts.size / FITTED, "ms", 1 / 100)])


if __name__ == "__main__":
    sys.exit(main())
