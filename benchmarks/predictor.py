"""The verdict on a predictor, and the table of all. Run as `python -m benchmarks.predictor`."""

import os
import sys
import tempfile
from dataclasses import replace

from benchmarks.timing import compare_time, report
from service.running import local
from service.running.runner import Task
from validation.real_files import GOYAL_WELCH


def _with_first(task: Task, count: int) -> Task:
    """Return the task with only so many of its data's predictors."""
    dataset = task.inputs.dataset
    fewer = replace(dataset, predictors=dataset.predictors.iloc[:, :count])
    read = replace(task.inputs.read_result, outcome=fewer)
    return replace(task, inputs=replace(task.inputs, read_result=read))


def main() -> int:
    """Time both on Goyal and Welch's months from 1926."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["PREMIA_HOME"] = home
        names = ("predictor", "forecasts", "cochrane-screen")
        verdict, race, screen = (local.prepare(name, [str(GOYAL_WELCH)], {}) for name in names)
        many, few = (_with_first(screen, count).compute for count in (15, 5))
        return report(
            [
                compare_time(
                    "A verdict with 1,000 placebos / one race", verdict.compute, race.compute, 20
                ),
                compare_time("The table of 15 predictors / that of 5", many, few, 3),
            ]
        )


if __name__ == "__main__":
    sys.exit(main())
