"""A chart in which steps lead from one total to another."""

from collections.abc import Iterable
from typing import NamedTuple

from service.contract.report import Axis, Colour, Column, Series, Table, Trace


class Step(NamedTuple):
    """One bar: a total, which starts at zero, or an amount that is added to the bars before it."""

    label: str
    amount: float
    about: str = ""
    is_total: bool = False
    is_rest: bool = False  # it is what the other steps leave over


def chart(title: str, axis: str, steps: Iterable[Step], note: str = "") -> Series:
    """Draw the steps from the top down."""
    traces, reached = [], 0.0
    for step in steps:
        start = 0 if step.is_total else reached
        reached = start + step.amount
        colour: Colour = "blue" if step.amount >= 0 else "vermilion"
        colour = "ink" if step.is_total else "grey" if step.is_rest else colour
        ends = {"low": [start], "high": [reached], "x": [step.amount], "y": [step.label]}
        traces.append(
            Trace.model_validate(
                ends | {"label": step.label, "colour": colour, "style": "waterfall"}
            )
        )
    x_axis, y_axis = Axis(label=axis, unit="rate"), Axis(label="", unit="text")
    return Series(title=title, note=note, x_axis=x_axis, y_axis=y_axis, traces=traces)


def table(title: str, steps: Iterable[Step], note: str) -> Table:
    """List the steps, each with what it stands for."""
    columns = [
        Column.text("Step"),
        Column(label="Value", unit="percent"),
        Column.text("What it is"),
    ]
    rows = [[step.label, step.amount, step.about] for step in steps]
    return Table.model_validate({"title": title, "note": note, "columns": columns, "rows": rows})
