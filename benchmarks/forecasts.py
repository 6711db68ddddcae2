"""The speed of the default race on Shiller's data. Run as `python -m benchmarks.forecasts`."""

import sys
from unittest.mock import patch

import numpy as np

from benchmarks.timing import Comparison, best_milliseconds, report
from data.samples.annual import make_annual
from engine.chunks import run_chunks
from engine.kalman.model import Specification
from engine.kalman.states import states
from engine.kalman.surface import MIN_PERIODS, Surface
from service.running import registry, runner

STARTS = 32


def main() -> int:
    """Time the whole race against refitting one of its models."""
    analysis = registry.find("forecasts")
    analysis.warm_up()
    task = runner.prepare(analysis, {"data": "shiller"})
    target, spec = task.inputs.sample, Specification()
    window = (target.frequency.label(year) for year in (target.first, target.last))
    years = make_annual(
        task.inputs.dataset, next(window), next(window), "cash", target.frequency, "bonds"
    )
    dd, pd = years.growth, -years.x

    def race() -> None:
        """The whole race, with no step taken from the cache."""
        with patch.object(runner, "shared_step", lambda asked, found, compute: compute()):
            task.compute()

    def fit(rng: np.random.Generator, span: slice) -> tuple[Surface, np.ndarray]:
        n = MIN_PERIODS + span.start
        surface = Surface(dd[:n], pd[: n + 1], spec)
        ascents = surface.climb(surface.starts(rng, STARTS))
        return surface, ascents.points[ascents.heights.argmax()]

    def one_entrant_refitted() -> None:
        """The present-value model alone, searched and filtered afresh each year."""
        for surface, top in run_chunks(fit, dd.size + 1 - MIN_PERIODS, 1, chunk_size=1):
            states(surface.parameters(top), surface.dd, surface.pd, spec)

    ours, theirs = best_milliseconds(race, one_entrant_refitted, rounds=3)
    name = f"the whole race / one entrant refitted each year from {STARTS} starts"
    return report([Comparison(name, ours, theirs, "ms", 1 / 2)])


if __name__ == "__main__":
    sys.exit(main())
