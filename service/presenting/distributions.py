"""Simulated draws as table cells and density charts."""

from collections.abc import Mapping

from engine.arrays import Array
from engine.summaries import Summary, density, density_grid
from service.contract.report import Axis, Column, Mark, Series
from service.presenting.methods import DENSITY_AXIS, Method

_STATISTICS = {"mean": "Mean", "sd": "Std. dev.", "q05": "5%", "q50": "Median", "q95": "95%"}
SUMMARY_COLUMNS = [
    column
    for label in _STATISTICS.values()
    for column in Column.with_error(label, "row", "simulation error")
]


def summary_cells(summary: Summary) -> list[float]:
    """The cells under `SUMMARY_COLUMNS`."""
    return [getattr(summary, name + part) for name in _STATISTICS for part in ("", "_error")]


def density_series(
    title: str,
    axis: Axis,
    draws: Mapping[Method, Array],
    mark: float | None = None,
    mark_label: str = "True",
) -> Series:
    """A chart of each method's density of draws, with a line at `mark`."""
    # The conditional MLE's tails are so long that they would squeeze the rest into a spike.
    grid = density_grid([d for method, d in draws.items() if method.style != "dotted"], points=151)
    return Series(
        title=title,
        x_axis=axis,
        y_axis=DENSITY_AXIS,
        x=grid,
        traces=[method.trace(density(values, grid)) for method, values in draws.items()],
        marks=[] if mark is None else [Mark(axis="x", value=mark, label=mark_label)],
    )
