"""This module places the labels of a chart's lines, so that they do not overlap."""

from html import escape
from typing import Any

import numpy as np

from service.contract.report import Mark
from service.documents.scales import extent

_MOST_LINES, _LONGEST = 6, 28
_LINE_HEIGHT, _LETTER, _LEADER = 15, 6.7, 14  # pixels


def plain(text: str) -> str:
    """Escape a label, since Plotly interprets tags and a label can hold a user's column name."""
    return escape(text, quote=False)


def mark_labels(marks: list[tuple[Mark, float]]) -> list[dict[str, Any]]:
    """Label reference lines: vertical ones in rows from the top, horizontal ones at the left."""
    labels = []
    for axis in "xy":
        named = sorted((v, mark.label) for mark, v in marks if mark.label and mark.axis == axis)
        for row, (value, text) in enumerate(named):
            if axis == "x":
                place = {
                    "x": value,
                    "y": 1,
                    "yref": "paper",
                    "yanchor": "top",
                    "yshift": -_LINE_HEIGHT * row,
                }
            else:
                side = "top" if row == 0 and named[1:] else "bottom"
                place = {"y": value, "x": 0, "xref": "paper", "yanchor": side}
            labels.append(place | {"text": plain(text), "showarrow": False, "xanchor": "left"})
    return labels


def spread(places: list[float], gap: float, room: float) -> list[float]:
    """Move ascending positions between 0 and `room` until they are at least `gap` apart."""
    upward, downward = list(places), list(places)
    for at in range(1, len(places)):
        upward[at] = max(upward[at], upward[at - 1] + gap)
        downward[-at - 1] = min(downward[-at - 1], downward[-at] - gap)
    moved = [(up + down) / 2 for up, down in zip(upward, downward, strict=True)]
    last = len(places) - 1
    return [min(max(place, gap * at), room - gap * (last - at)) for at, place in enumerate(moved)]


def end_labels(
    traces: list[dict[str, Any]], layout: dict[str, Any], height: float
) -> dict[str, Any]:
    """Return layout changes that label lines at their right ends in place of a legend, if possible.

    `height` is the plot's, in pixels. `premia_charts.js` brings the legend back on a narrow chart.
    """
    lines = [trace for trace in traces if trace.get("showlegend", True)]
    ends = [np.array(line["y"][-1 - len(line["y"]) // 25 :], dtype=float) for line in lines]
    longest = max(sum(1.3 if c.isupper() else 1 for c in line["name"]) for line in lines)
    are_lines = all(line.get("mode") == "lines" and "fillcolor" not in line for line in lines)
    if (
        not are_lines
        or len(lines) > _MOST_LINES
        or longest > _LONGEST
        or not all(map(extent, ends))
    ):
        return {}
    scaled = np.log10 if layout["yaxis"].get("type") == "log" else np.asarray
    marks = [shape["y0"] for shape in layout["shapes"] if shape.get("xref") == "paper"]
    values = np.array([*marks, *(y for trace in traces for y in trace["y"])], dtype=float)
    with np.errstate(all="ignore"):
        low, high = extent(scaled(values)) or (0, 0)
        levels = [float(scaled(end[np.isfinite(end)][-1])) for end in ends]
    low, high = layout["yaxis"].get("range", (low - (high - low) / 20, high + (high - low) / 20))
    if not (high > low and np.isfinite(levels).all()):
        return {}
    order = np.argsort(levels)
    places = [height * (levels[at] - low) / (high - low) for at in order]
    names = [
        {"text": lines[at]["name"], "name": "line", "x": 1, "xref": "paper", "y": levels[at]}
        | {"ax": _LEADER, "ay": place - moved, "xanchor": "left", "borderpad": 0}
        | {"arrowhead": 0, "arrowwidth": 1.2, "arrowcolor": lines[at]["line"]["color"]}
        for at, place, moved in zip(
            order, places, spread(places, _LINE_HEIGHT + 1, height), strict=True
        )
    ]
    return {
        "annotations": [*layout["annotations"], *names],
        "showlegend": False,
        "margin": layout["margin"] | {"r": round(_LETTER * longest + 1.5 * _LEADER)},
        "yaxis": layout["yaxis"] | {"range": [low, high]},
    }
