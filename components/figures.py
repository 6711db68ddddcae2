"""This module draws a Report's series with Plotly. The style sheet supplies the dark theme."""

import textwrap
from typing import Any

import numpy as np

from components.labels import end_labels, mark_labels, plain
from components.static import own_component
from data.periods import months_of
from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Grid, Mark, Series, Trace
from service.documents.scales import readable_range
from service.documents.shades import SHADES
from service.documents.waterfalls import bars, is_waterfall
from service.presenting.methods import COLOURS

_INK, _GRID = "#3d4654", "#e7eaee"
_DASHES = {"dashed": "dash", "dotted": "dot"}
_PERIOD_FORMATS = {"-": "%Y-%m", "Q": "%YQ%q", "H": "%YH%h"}  # by what follows a label's year
_LOG_AXIS = {"type": "log", "tickformat": ",.4~r", "minorloglabels": "complete", "nticks": 4}
_FRAME = {
    "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": _INK},
    "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
}
_MAP_HEIGHT = 420
_STEP_HEIGHT, _STEP_LETTERS = 38, 20  # of a waterfall's row, and of a line in its label
_AROUND_PLOT = 55  # the pixels of the lower axis and the margins


def _values(cells: list[Any], axis: Axis, scale: float) -> list[Cell]:
    if axis.unit == "period":
        months = (divmod(months_of(str(label))[0], 12) for label in cells)
        return [f"{year}-{month + 1:02d}" for year, month in months]
    if axis.unit == "text":
        return [plain(str(cell)) for cell in cells]
    return [None if cell is None else float(f"{cell * scale:.6g}") for cell in cells]


def _translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _traces(trace: Trace, series: Series, display: Display) -> list[dict[str, Any]]:
    x_scale, y_scale = display.axis_scales(series)
    x = _values(trace.x or series.x, series.x_axis, x_scale)
    colour, name = COLOURS[trace.colour], plain(trace.label)
    drawn: dict[str, Any] = {
        "x": x,
        "y": _values(trace.y, series.y_axis, y_scale),
        "name": name,
        "legendgroup": name,
        "marker": {"color": colour},
    }
    if trace.style == "bars":
        return [drawn | {"type": "bar"}]
    if trace.style in ("area", "stack"):
        is_area = trace.style == "area"
        drawn |= {"fill": "toself"} if is_area else {"stackgroup": "all"}
        edge, tint = {"color": colour, "width": 0.5}, _translucent(colour, 0.2 if is_area else 0.75)
        return [drawn | {"mode": "lines", "line": edge, "fillcolor": tint}]
    if trace.style == "points":
        size = 10 if len(x) == 1 else 6 if len(x) < 300 else 3
        marker = {"color": colour, "size": size, "opacity": 1 if len(x) < 300 else 0.45}
        return [drawn | {"mode": "markers", "marker": marker}]
    if trace.style == "interval":
        drawn |= {"mode": "markers", "marker": {"color": colour, "size": 9}}
        if trace.low and trace.high:
            reach = {
                side: [
                    None if end is None or mid is None else abs(end * x_scale - float(mid))
                    for end, mid in zip(ends, x, strict=True)
                ]
                for side, ends in (("array", trace.high), ("arrayminus", trace.low))
            }
            drawn["error_x"] = reach | {"type": "data", "color": colour, "width": 0}
        return [drawn]
    line = {"color": colour, "width": {"thin": 1, "bold": 3.5}.get(trace.style, 2)}
    drawn |= {"mode": "lines", "line": line | {"dash": _DASHES.get(trace.style, "solid")}}
    if not (trace.low and trace.high):
        return [drawn]
    rim = drawn | {"line": {"width": 0}, "showlegend": False, "hoverinfo": "skip"}
    low, high = (_values(ends, series.y_axis, y_scale) for ends in (trace.low, trace.high))
    fill = {"fill": "tonexty", "fillcolor": _translucent(colour, 0.16)}
    return [rim | {"y": low}, rim | fill | {"y": high}, drawn]


def _axis(axis: Axis, display: Display, sample: object = "") -> dict[str, Any]:
    title = display.titled(axis.label, axis.unit)
    kinds: dict[str, dict[str, Any]] = {
        "period": {"type": "date", "hoverformat": _PERIOD_FORMATS.get(str(sample)[4:5], "%Y")},
        "text": {"type": "category"},
        "probability": {"rangemode": "tozero"},
        "density": {"rangemode": "tozero"},
    }
    return {
        "title": {"text": plain(title), "standoff": 8, "font": {"size": 12}},
        "automargin": True,
        "ticklabelstandoff": 3,
        "gridcolor": _GRID,
        "zeroline": False,
        "hoverformat": ".4~g",
    } | (_LOG_AXIS if axis.logarithmic else kinds.get(axis.unit, {}))


def _line(mark: Mark, value: float) -> dict[str, Any]:
    across = "y" if mark.axis == "x" else "x"
    return {
        "type": "line",
        f"{mark.axis}0": value,
        f"{mark.axis}1": value,
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": {"color": COLOURS["grey"], "width": 1, "dash": "dash" if mark.label else "solid"},
    }


def _rows(series: Series) -> int:
    return len({label for trace in series.traces for label in trace.y})


def _clipped(traces: list[dict[str, Any]]) -> dict[str, Any]:
    """Return a y range that keeps the lines readable where their bands are very wide."""
    rims = [np.array(trace["y"], dtype=float) for trace in traces if "hoverinfo" in trace]
    lines = [y for trace in traces if "hoverinfo" not in trace for y in trace["y"]]
    limits = rims and readable_range(np.array(lines, dtype=float), rims)
    return {"range": limits} if limits else {}


def _heat_map(series: Series, grid: Grid, display: Display) -> dict[str, Any]:
    """Draw a heat map over two axes of years. `premia_charts.js` reads `meta` on a click."""
    scale, title = display.scale(grid.axis.unit), display.titled(grid.axis.label, grid.axis.unit)
    x, y = ([int(str(year)) for year in years] for years in (series.x, grid.y))
    key = {"orientation": "h", "thickness": 10, "outlinewidth": 0, "len": 0.6}
    key |= {"x": 1, "xanchor": "right", "y": 0.01, "yanchor": "bottom"}  # in the empty corner
    cells = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": [[v if v is None else round(v * scale, 2) for v in row] for row in grid.values],
        "zmin": -grid.reach * scale,
        "zmax": grid.reach * scale,
        "colorscale": [[at / (len(SHADES) - 1), colour] for at, colour in enumerate(SHADES)],
        "colorbar": key | {"title": {"text": plain(title), "side": "top", "font": {"size": 12}}},
        "hoverongaps": False,
        "hovertemplate": "%{x} to %{y}: %{z:.2f}%<extra></extra>",
    }
    ring = {
        "x": [int(grid.chosen[0])],
        "y": [int(grid.chosen[1])],
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 12, "color": COLOURS["ink"]}
        | {"line": {"width": 2.5}},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    years = {"type": "linear", "tickformat": "d", "hoverformat": "d", "fixedrange": True}
    axes = {
        name: _axis(axis, display)
        | years
        | {"range": [at[0] - 0.5, at[-1] + 0.5], "showgrid": False}
        for name, axis, at in (("xaxis", series.x_axis, x), ("yaxis", series.y_axis, y))
    }
    layout = {**_FRAME, **axes, "showlegend": False, "meta": {"sets": grid.sets}}
    return {"data": [cells, ring], "layout": layout}


def _waterfall(series: Series, display: Display) -> dict[str, Any]:
    """Draw a waterfall. Its rows are numbered, since a user's label may repeat one of ours."""
    steps = bars(series, display)
    rows = list(range(len(steps)))
    joins = {
        "x": [x for bar in steps[:-1] for x in (bar.end, bar.end, None)],
        "y": [y for row in rows[:-1] for y in (row, row + 1, None)],
        "mode": "lines",
        "line": {"color": COLOURS["grey"], "width": 1},
        "hoverinfo": "skip",
    }
    colours = [bar.colour for bar in steps]
    boxes = {
        "type": "bar",
        "orientation": "h",
        "base": [bar.start for bar in steps],
        "x": [bar.end - bar.start for bar in steps],
        "y": rows,
        "width": 0.6,
        "marker": {"color": colours, "line": {"color": colours, "width": 1}},
        "hovertext": [f"{plain(bar.label)}: {bar.shown}" for bar in steps],
        "hoverinfo": "text",
    }
    amounts = [
        {"text": bar.shown, "x": max(bar.start, bar.end), "y": row}
        | {"xanchor": "left", "xshift": 3, "showarrow": False}
        for row, bar in enumerate(steps)
    ]
    wrapped = (textwrap.wrap(b.label, _STEP_LETTERS, max_lines=3, placeholder="…") for b in steps)
    names = {"tickvals": rows, "ticktext": ["<br>".join(map(plain, lines)) for lines in wrapped]}
    names |= {"type": "linear", "range": [len(steps) - 0.5, -0.5], "showgrid": False}
    layout = {
        **_FRAME,
        "xaxis": _axis(series.x_axis, display) | {"fixedrange": True},
        "yaxis": _axis(series.y_axis, display) | names | {"fixedrange": True},
        "annotations": amounts,
        "showlegend": False,
        "dragmode": False,
    }
    # Lines lie over bars unless they are told otherwise.
    return {"data": [joins | {"zorder": -1}, boxes], "layout": layout}


def figure(series: Series, display: Display, height: int) -> dict[str, Any]:
    """Return a series as a Plotly figure, for a chart that is `height` pixels high."""
    if series.grid:
        return _heat_map(series, series.grid, display)
    if is_waterfall(series):
        return _waterfall(series, display)
    dots = series.y_axis.unit == "text"
    scattered = dots or any(trace.x is not None for trace in series.traces)
    scales = dict(zip("xy", display.axis_scales(series), strict=True))
    marks = [(mark, mark.value * scales[mark.axis]) for mark in series.marks]
    layout: dict[str, Any] = {
        **_FRAME,
        "xaxis": _axis(series.x_axis, display, next(iter(series.x or series.traces[0].x or [""])))
        | {"showgrid": scattered},
        "yaxis": _axis(series.y_axis, display),
        "shapes": [_line(*mark) for mark in marks],
        "annotations": mark_labels(marks),
        "showlegend": len(series.traces) > 1 and any(t.y != [t.label] for t in series.traces),
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0},
        "hovermode": "closest" if scattered else "x unified",
        "hoverlabel": {"namelength": -1},
        "scattermode": "group" if dots and series.traces[0].y == series.traces[-1].y else "overlay",
    }
    traces = [part for trace in series.traces for part in _traces(trace, series, display)]
    is_timed = series.x_axis.unit == "period"
    layout["dragmode"] = "zoom" if is_timed else False  # `premia_charts.js` makes a zoom the window
    layout["yaxis"] |= {"fixedrange": True}
    if dots:
        traces = [trace | {"orientation": "h"} for trace in traces]
        free = sum(bool(mark.label) for mark in series.marks)  # rows above, for their names
        layout["yaxis"] |= {"range": [_rows(series) - 0.5, -0.5 - free], "dtick": 1}
    elif not series.y_axis.logarithmic:
        layout["yaxis"] |= _clipped(traces)
    # Densities all end at zero, where a name would tell none from another.
    if layout["showlegend"] and not scattered and series.y_axis.unit != "density":
        layout |= end_labels(traces, layout, height - _AROUND_PLOT)
    return {"data": traces, "layout": layout}


def graph(series: Series, display: Display, height: int, fit_rows: bool) -> dict[str, Any]:
    """Build a series' chart. With `fit_rows`, a chart of named rows is as tall as they need."""
    if is_waterfall(series):
        height = _AROUND_PLOT + _STEP_HEIGHT * len(series.traces)
    elif fit_rows and series.y_axis.unit == "text":
        height = 90 + 26 * _rows(series)
    height = _MAP_HEIGHT if series.grid else height
    return own_component("Chart", figure=figure(series, display, height), height=height)
