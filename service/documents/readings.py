"""The values behind a chart and their places in it, as the JSON that `site/hover.js` reads."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pydantic_core import to_json

from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Grid, Series, Trace
from service.documents.scales import Values
from service.documents.waterfalls import Bar
from service.presenting.methods import COLOURS


def _json(**content: Any) -> str:
    return to_json(content).decode()


def _pixels(places: Values) -> list[int]:
    """Return places in tenths of a pixel, with -1 for a point that is not drawn."""
    return list(np.where(np.isfinite(places), np.rint(10 * places), -1).astype(int).tolist())


def _axis(axis: Axis, factor: float, display: Display) -> dict[str, Any]:
    """Say how to show an axis's values. Where no decimals are given, they go by the value."""
    is_free = axis.unit in ("number", "density", "period", "text")
    decimals = None if is_free else len(display.number(1, axis.unit).partition(".")[2])
    return {"title": display.titled(axis.label, axis.unit), "factor": factor, "decimals": decimals}


def of_traces(
    series: Series, display: Display, placed: Iterable[tuple[Trace, Values, Values]]
) -> str:
    """Describe lines, bars and points, given where each trace's points are drawn."""
    x_factor, y_factor = display.axis_scales(series)
    traces = [
        trace.model_dump(include={"label", "x", "y", "low", "high"}, exclude_none=True)
        | {"colour": COLOURS[trace.colour], "across": _pixels(across), "down": _pixels(down)}
        | ({"sideways": True} if trace.style == "interval" else {})
        for trace, across, down in placed
    ]
    return _json(
        x_axis=_axis(series.x_axis, x_factor, display),
        y_axis=_axis(series.y_axis, y_factor, display),
        x=series.x,
        traces=traces,
    )


def of_steps(title: str, steps: Sequence[Bar], across: Values, down: Values) -> str:
    """Describe a waterfall, given where each bar ends."""
    amounts: list[Cell] = [bar.shown for bar in steps]
    trace = {"label": "", "x": amounts, "y": [bar.label for bar in steps]}
    return _json(
        x_axis={"title": title},
        y_axis={"title": ""},
        traces=[trace | {"across": _pixels(across), "down": _pixels(down)}],
    )


def of_map(series: Series, grid: Grid, display: Display, across: Values, down: Values) -> str:
    """Describe a heat map, given the centres of its columns and rows."""
    return _json(
        x_axis=_axis(series.x_axis, 1, display),
        y_axis=_axis(series.y_axis, 1, display),
        x=series.x,
        grid={
            "axis": _axis(grid.axis, display.scale(grid.axis.unit), display),
            "y": grid.y,
            "values": grid.values,
            "across": _pixels(across),
            "down": _pixels(down),
        },
    )
