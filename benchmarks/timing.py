"""Measure two things side by side, and print how their ratio stands against a target."""

import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass

Task = Callable[[], object]


@dataclass(frozen=True)
class Comparison:
    """A measurement, its yardstick in the same unit, and the greatest ratio that passes."""

    name: str
    measured: float
    yardstick: float
    unit: str
    limit: float

    @property
    def ratio(self) -> float:
        """The measurement over its yardstick."""
        return self.measured / self.yardstick

    @property
    def passed(self) -> bool:
        """Whether the ratio is within the limit."""
        return self.ratio <= self.limit


def best_milliseconds(*tasks: Task, rounds: int = 7) -> list[float]:
    """Each task's best time. The tasks take turns, so a busy spell slows them all alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[index] = min(best[index], 1000 * (time.perf_counter() - start))
    return best


def peak_megabytes(task: Task) -> float:
    """The most that the task holds at once; NumPy's and numba's arrays are both traced."""
    tracemalloc.start()
    try:
        task()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def compare_time(name: str, task: Task, yardstick: Task, limit: float) -> Comparison:
    """Time a task against its yardstick."""
    measured, reference = best_milliseconds(task, yardstick)
    return Comparison(name, measured, reference, "ms", limit)


def compare_memory(name: str, task: Task, yardstick: Task, limit: float) -> Comparison:
    """Set a task's peak memory against its yardstick's."""
    return Comparison(name, peak_megabytes(task), peak_megabytes(yardstick), "MB", limit)


def report(comparisons: Sequence[Comparison]) -> int:
    """Print a table, and return the exit status: 1 if any target is missed."""
    width = max(len(each.name) for each in comparisons)
    print(f"{'':{width}} {'measured':>12} {'yardstick':>12} {'ratio':>9} {'limit':>7}")
    for each in comparisons:
        print(
            f"{each.name:{width}} {each.measured:9.2f} {each.unit} {each.yardstick:9.2f} "
            f"{each.unit} {each.ratio:#9.3g} {each.limit:7.3g}  "
            f"{'ok' if each.passed else 'MISSED'}"
        )
    return int(not all(each.passed for each in comparisons))
