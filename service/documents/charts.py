"""A Report's series as SVG, drawn here so that a document needs no script."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from markupsafe import Markup

from service.contract.formatting import Display
from service.contract.report import Grid, Mark, Series, Trace
from service.documents import readings
from service.documents.scales import Scale, Ticks, Values, readable_range
from service.documents.shades import shade, shares
from service.documents.waterfalls import bars, is_waterfall
from service.presenting.methods import COLOURS

_WIDTH, _PLOT_HEIGHT, _ROW_HEIGHT, _STEP_HEIGHT = 720, 200, 34, 28
_LETTER, _LINE = 6.2, 13  # a character's usual width, and a line's height
_GRID, _AXIS = "#e7eaee", "#aab1bb"
_DASHES = {"dashed": "7 4", "dotted": "2 3"}
_LINES = ("line", "dashed", "dotted", "thin", "bold")
_FILLS = {"area": 0.2, "stack": 0.75, "bars": 1}
_BAND_OPACITY = 0.16
_MAP_HEIGHT, _MAP_SHADES = 320, 40


def _tag(name: str, *children: Any, **attributes: Any) -> Markup:
    """Make an SVG element, escaping whatever is not itself an element."""
    pairs = Markup().join(
        Markup(' {}="{}"').format(
            key.replace("_", "-"), f"{value:.5g}" if isinstance(value, float) else value
        )
        for key, value in attributes.items()
        if value is not None
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, pairs, Markup().join(children))


def _text(lines: list[str], x: float, y: float, anchor: str, **more: Any) -> Markup:
    """Lines of text, centred on y."""
    first = y + 4 - _LINE * (len(lines) - 1) / 2
    spans = (_tag("tspan", line, x=x, y=first + _LINE * n) for n, line in enumerate(lines))
    return _tag("text", *spans, text_anchor=anchor, **more)


def _wrapped(text: str, letters: int) -> list[str]:
    return textwrap.wrap(text, letters, max_lines=2, placeholder="…") or [""]


def _path(x: Values, y: Values) -> str:
    points = zip(x.tolist(), y.tolist(), strict=True)
    return "M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in points) + ("h0" if len(x) == 1 else "")


def _runs(*columns: Values) -> Iterator[list[Values]]:
    """Yield the stretches without missing values, so that nothing is drawn across a gap."""
    known = np.isfinite(columns).all(axis=0)
    for start, stop in np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2):
        yield [column[start:stop] for column in columns]


def _stroke(trace: Trace) -> dict[str, Any]:
    return {
        "fill": "none",
        "stroke": COLOURS[trace.colour],
        "stroke_width": {"thin": 0.8, "bold": 2.8}.get(trace.style, 1.7),
        "stroke_dasharray": _DASHES.get(trace.style),
        "stroke_linejoin": "round",
        "stroke_linecap": None if trace.style in _DASHES else "round",
    }


def _has_band(trace: Trace) -> bool:
    return trace.style in _LINES and bool(trace.low and trace.high)


@dataclass(frozen=True)
class _Shape:
    """A trace in numbers. `more_x` and `more_y` hold the ends of its bars, band or whiskers."""

    trace: Trace
    x: Values
    y: Values
    more_x: tuple[Values, ...] = ()
    more_y: tuple[Values, ...] = ()


def _dodge(shape: _Shape, shapes: list[_Shape], sideways: bool) -> tuple[Values, float]:
    """Return the centres and width that set a trace beside others of its style at one place."""
    peers = [other for other in shapes if other.trace.style == shape.trace.style]
    places = [other.y if sideways else other.x for other in peers]
    every = np.concatenate(places)
    distinct = np.unique(every[np.isfinite(every)])
    room = 0.8 * (np.diff(distinct).min() if distinct.size > 1 else 1)
    own = next(at for at, other in enumerate(peers) if other is shape)
    if distinct.size == every.size:
        return places[own], room
    width = room / len(peers)
    return places[own] + width * (own - (len(peers) - 1) / 2), width


def _shapes(series: Series, across: Scale, up: Scale) -> list[_Shape]:
    plain = [_Shape(t, across.values(t.x or series.x), up.values(t.y)) for t in series.traces]
    sideways, shapes = bool(up.words), []
    stacked: Any = 0
    for shape in plain:
        trace, x, y = shape.trace, shape.x, shape.y
        if not x.size:
            continue
        ends = [edge for edge in (trace.low, trace.high) if trace.low and trace.high and edge]
        if trace.style == "bars":
            middle, width = _dodge(shape, plain, sideways)
            sides, length = (middle - width / 2, middle + width / 2), x if sideways else y
            box = [sides, (np.zeros_like(length), length)]
            shape = _Shape(trace, x, y, *(box[::-1] if sideways else box))
        elif trace.style == "stack":
            base, stacked = stacked + np.zeros_like(y), stacked + np.nan_to_num(y)
            shape = _Shape(trace, x, stacked, more_y=(base, stacked))
        elif trace.style == "interval":
            if sideways:
                y = y + 0.7 * (_dodge(shape, plain, sideways)[0] - y)
            shape = _Shape(trace, x, y, tuple(map(across.values, ends)))
        elif _has_band(trace):
            shape = replace(shape, more_y=tuple(map(up.values, ends)))
        shapes.append(shape)
    return shapes


@dataclass(frozen=True)
class _PixelScale:
    """A linear map from values to pixels."""

    limits: tuple[float, float]
    start: float
    stop: float

    def __call__(self, values: Any) -> Any:
        low, high = self.limits
        share = np.clip((values - low) / (high - low), -50, 50)  # renderers fail on huge paths
        return self.start + share * (self.stop - self.start)


def _ribbon(shape: _Shape, x: _PixelScale, y: _PixelScale) -> Markup:
    outline = "".join(
        _path(np.r_[at, at[::-1]], np.r_[low, high[::-1]]) + "Z"
        for at, low, high in _runs(x(shape.x), *map(y, shape.more_y))
    )
    opacity = _FILLS.get(shape.trace.style, _BAND_OPACITY)
    return _tag("path", d=outline, fill=COLOURS[shape.trace.colour], fill_opacity=opacity)


def _known(*columns: Values) -> list[list[float]]:
    rows = np.column_stack(columns)
    return list(rows[np.isfinite(rows).all(axis=1)].tolist())


def _drawn(shape: _Shape, x: _PixelScale, y: _PixelScale) -> Markup:
    style, colour = shape.trace.style, COLOURS[shape.trace.colour]
    if style == "stack":
        return _ribbon(shape, x, y)
    if style == "bars":
        boxes = _known(*map(x, shape.more_x), *map(y, shape.more_y))
        outline = "".join(f"M{a:.1f},{c:.1f}H{b:.1f}V{d:.1f}H{a:.1f}Z" for a, b, c, d in boxes)
        return _tag("path", d=outline, fill=colour)
    if style in ("points", "interval"):
        count = len(shape.x)
        radius = 4.5 if count == 1 or style == "interval" else 2.6 if count < 300 else 1.4
        points = _known(x(shape.x), y(shape.y))
        marks = [_tag("circle", cx=round(a, 1), cy=round(b, 1), r=radius) for a, b in points]
        if shape.more_x:
            reach = _known(*map(x, shape.more_x), y(shape.y))
            whiskers = "".join(f"M{a:.1f},{c:.1f}H{b:.1f}" for a, b, c in reach)
            marks.append(_tag("path", d=whiskers, **_stroke(shape.trace)))
        return _tag("g", *marks, fill=colour, fill_opacity=1 if count < 300 else 0.45)
    outline = "".join(_path(*run) for run in _runs(x(shape.x), y(shape.y)))
    if style == "area":
        return _tag("path", d=outline, fill=colour, fill_opacity=_FILLS[style])
    return _tag("path", d=outline, **_stroke(shape.trace))


def _rule(axis: str, at: float, x: _PixelScale, y: _PixelScale, **stroke: Any) -> Markup:
    if axis == "x":
        return _tag("line", x1=at, x2=at, y1=y.start, y2=y.stop, **stroke)
    return _tag("line", x1=x.start, x2=x.stop, y1=at, y2=at, **stroke)


def _marks(marks: list[tuple[Mark, float]], x: _PixelScale, y: _PixelScale) -> Iterator[Markup]:
    halo = {"stroke": "#fff", "stroke_width": 3, "paint_order": "stroke"}
    top, row = min(y.start, y.stop), 0
    levels = [value for mark, value in marks if mark.axis == "y" and mark.label]
    for mark, value in marks:
        at = (x if mark.axis == "x" else y)(value)
        dashes = "4 3" if mark.label else None
        yield _rule(mark.axis, at, x, y, stroke=COLOURS["grey"], stroke_dasharray=dashes)
        if mark.label and mark.axis == "x":
            fits = at + _LETTER * len(mark.label) < x.stop
            side, anchor = (5, "start") if fits else (-5, "end")
            yield _text([mark.label], at + side, top + 8 + _LINE * row, anchor, **halo)
            row += 1
        elif mark.label:
            under = at < top + 16 or any(0 < at - y(other) < 18 for other in levels)
            yield _text([mark.label], x.stop - 4, at + (9 if under else -9), "end", **halo)


def _x_labels(ticks: Ticks, x: _PixelScale, y: float) -> Iterator[Markup]:
    """Draw the ticks' labels, on two lines and then only some of them where they would collide."""
    letters = (x.stop - x.start) / max(len(ticks), 1) / _LETTER
    longest = max((len(word) for _, label in ticks for word in label.split()), default=1)
    every = math.ceil((min(longest, 20) + 1) / letters)
    for value, label in ticks[::every]:
        yield _text(_wrapped(label, int(letters * every)), x(value), y, "middle")


def _joined(arrays: Iterable[Any]) -> Values:
    return np.concatenate([[], *arrays])


def _limits(
    shapes: list[_Shape], marks: list[tuple[Mark, float]], across: Scale, up: Scale
) -> tuple[tuple[float, float], tuple[float, float]]:
    marked = {axis: [value for mark, value in marks if mark.axis == axis] for axis in "xy"}
    x = _joined([marked["x"], *(part for s in shapes for part in (s.x, *s.more_x))])
    y = _joined([marked["y"], *(part for s in shapes for part in (s.y, *s.more_y))])
    bands = [edge for s in shapes if _has_band(s.trace) for edge in s.more_y]
    dotted = any(s.trace.style in ("points", "interval") for s in shapes)
    clipped = readable_range(_joined(s.y for s in shapes), bands)
    return across.limits(x, 0.03 if dotted else 0), clipped or up.limits(y, 0.05)


def _colour_key(grid: Grid, display: Display, left: float, top: float) -> Iterator[Markup]:
    height, reach = _MAP_HEIGHT / (_MAP_SHADES + 1), grid.reach * display.scale(grid.axis.unit)
    for step in range(_MAP_SHADES + 1):
        colour = shade(1 - step / _MAP_SHADES)
        yield _tag("rect", x=left, y=top + step * height, width=12, height=height + 1, fill=colour)
    y = _PixelScale((-reach, reach), top + _MAP_HEIGHT, top)
    for value, label in Scale(grid.axis, 1, []).ticks(-reach, reach, 7):
        yield _text([label], left + 17, y(value), "start")
    turned = f"translate({left + 56} {top + _MAP_HEIGHT / 2}) rotate(-90)"
    title = display.titled(grid.axis.label, grid.axis.unit)
    yield _text([title], 0, 0, "middle", transform=turned)


def _heat_map(series: Series, grid: Grid, display: Display, live: bool) -> Markup:
    """Draw a heat map with one path for each shade, which keeps ten thousand cells small."""
    across, up = Scale(series.x_axis, 1, []), Scale(series.y_axis, 1, [])
    columns, rows = across.values(series.x), up.values(grid.y)
    half, top, bottom = (columns[1] - columns[0]) / 2, 8, 8 + _MAP_HEIGHT
    x = _PixelScale((columns[0] - half, columns[-1] + half), 66, _WIDTH - 90)
    y = _PixelScale((rows[0] - half, rows[-1] + half), bottom, top)
    width, height = (x.stop - x.start) / columns.size + 0.2, _MAP_HEIGHT / rows.size + 0.2
    box, lefts, tops = f"h{width:.1f}v{height:.1f}h-{width:.1f}z", x(columns - half), y(rows + half)
    levels = shares(np.array(grid.values, dtype=float), grid.reach, _MAP_SHADES)
    cells = [
        _tag(
            "path",
            d="".join(f"M{lefts[j]:.1f},{tops[i]:.1f}{box}" for i, j in np.argwhere(levels == at)),
            fill=shade(at),
        )
        for at in np.unique(levels[np.isfinite(levels)])
    ]
    ring = {"cx": x(across.values(grid.chosen[:1])[0]), "cy": y(up.values(grid.chosen[1:])[0])}
    turned = f"translate(14 {(top + bottom) / 2}) rotate(-90)"
    return _tag(
        "svg",
        _tag("g", *cells, shape_rendering="crispEdges"),
        _tag("circle", **ring, r=5, fill="none", stroke=COLOURS["ink"], stroke_width=2),
        *(_text([text], x.start - 7, y(at), "end") for at, text in up.ticks(*y.limits, 8)),
        *_x_labels(across.ticks(*x.limits, 10), x, bottom + 14),
        _text([series.x_axis.label], (x.start + x.stop) / 2, bottom + 33, "middle"),
        _text([series.y_axis.label], 0, 0, "middle", transform=turned),
        *_colour_key(grid, display, x.stop + 16, top),
        **_canvas(series, bottom + 42),
        data_readings=readings.of_map(series, grid, display, x(columns), y(rows)) if live else None,
    )


def _waterfall(series: Series, display: Display, live: bool) -> Markup:
    """Draw a waterfall, with each bar's amount beside it and a line down to the next."""
    steps, across = bars(series, display), Scale(series.x_axis, 1, [])
    names = [_wrapped(bar.label, 40) for bar in steps]
    left = 24 + 1.1 * _LETTER * max((len(line) for lines in names for line in lines), default=0)
    top, bottom = 4, 4 + _STEP_HEIGHT * len(steps)
    ends = _joined((bar.start, bar.end) for bar in steps)
    x = _PixelScale(across.limits(ends, 0.02), left, _WIDTH - 50)
    y = _PixelScale((-0.5, max(len(steps), 1) - 0.5), top, bottom)
    ticks = across.ticks(*x.limits, 8)
    parts = [_rule("x", x(value), x, y, stroke=_GRID) for value, _ in ticks]
    joins = "".join(
        f"M{x(b.end):.1f},{y(at):.1f}v{_STEP_HEIGHT}" for at, b in enumerate(steps[:-1])
    )
    parts.append(_tag("path", d=joins, stroke=COLOURS["grey"]))
    for row, (bar, lines) in enumerate(zip(steps, names, strict=True)):
        start, stop = sorted((x(bar.start), x(bar.end)))
        box = {"x": start, "y": y(row) - 8, "width": max(stop - start, 1.0), "height": 16}
        weight = 600 if bar.is_total else None
        parts += [
            _tag("rect", **box, fill=bar.colour),
            _text(lines, left - 7, y(row), "end", font_weight=weight),
            _text([bar.shown], stop + 5, y(row), "start", font_weight=weight),
        ]
    title = display.titled(series.x_axis.label, series.x_axis.unit)
    tips = x(_joined([bar.end] for bar in steps)), y(np.arange(len(steps)))
    return _tag(
        "svg",
        *parts,
        *_x_labels(ticks, x, bottom + 10),
        _text([title], (x.start + x.stop) / 2, bottom + 27, "middle"),
        **_canvas(series, bottom + 36),
        data_readings=readings.of_steps(title, steps, *tips) if live else None,
    )


def _placed(
    shape: _Shape, x: _PixelScale, y: _PixelScale, sideways: bool
) -> tuple[Trace, Values, Values]:
    """Return where a trace's points are drawn. A bar's is the middle of its end."""
    if shape.trace.style != "bars":
        return shape.trace, x(shape.x), y(shape.y)
    if sideways:
        return shape.trace, x(shape.x), y(np.mean(shape.more_y, axis=0))
    return shape.trace, x(np.mean(shape.more_x, axis=0)), y(shape.y)


def _canvas(series: Series, height: float) -> dict[str, Any]:
    return {
        "viewBox": f"0 0 {_WIDTH} {height}",
        "role": "img",
        "aria_label": series.title,
        "font_size": 11,
        "fill": "#3d4654",
    }


def chart(series: Series, display: Display, live: bool = False) -> Markup:
    """Draw a series as an SVG element. A live one carries its values, for a script to show."""
    if series.grid:
        return _heat_map(series, series.grid, display, live)
    if is_waterfall(series):
        return _waterfall(series, display, live)
    x_factor, y_factor = display.axis_scales(series)
    across = Scale.of(series.x_axis, x_factor, (x for t in series.traces for x in t.x or series.x))
    up = Scale.of(series.y_axis, y_factor, (y for t in series.traces for y in t.y))
    shapes = _shapes(series, across, up)
    marks = [(m, m.value * (x_factor if m.axis == "x" else y_factor)) for m in series.marks]
    x_limits, y_limits = _limits(shapes, marks, across, up)
    x_ticks = across.ticks(*x_limits, 10)
    y_ticks = [(value, _wrapped(label, 36)) for value, label in up.ticks(*y_limits, 7)]
    x_title, y_title = (display.titled(a.label, a.unit) for a in (series.x_axis, series.y_axis))

    top, bottom = 8, 8 + (_ROW_HEIGHT * len(up.words) or _PLOT_HEIGHT)
    widest = max((len(line) for _, lines in y_ticks for line in lines), default=0)
    left = max(66, 42 + _LETTER * widest)
    x = _PixelScale(x_limits, left, _WIDTH - 18)
    y = _PixelScale(y_limits, top, bottom) if up.words else _PixelScale(y_limits, bottom, top)
    labels_height = 32 if across.words else 22
    height = bottom + labels_height + 20

    grid = [_rule("y", y(value), x, y, stroke=_GRID) for value, _ in y_ticks]
    if up.words or any(trace.x is not None for trace in series.traces):
        grid += [_rule("x", x(value), x, y, stroke=_GRID) for value, _ in x_ticks]
    notches = "".join(f"M{x(value):.1f},{bottom}v4" for value, _ in x_ticks)
    plot = _tag(  # an inner svg clips what runs off it
        "svg",
        *(_ribbon(shape, x, y) for shape in shapes if _has_band(shape.trace)),
        *(_drawn(shape, x, y) for shape in shapes),
        *_marks(marks, x, y),
        x=left,
        y=top,
        width=x.stop - left,
        height=bottom - top,
        viewBox=f"{left:g} {top} {x.stop - left:g} {bottom - top}",
    )
    placed = (_placed(shape, x, y, bool(up.words)) for shape in shapes)
    y_lines = textwrap.wrap(y_title.replace("(% a ", "(%\xa0a\xa0"), 32)
    turned = f"translate(14 {(top + bottom) / 2}) rotate(-90)"
    return _tag(
        "svg",
        *grid,
        plot,
        _tag("path", d=f"M{left:g},{bottom}H{x.stop}{notches}", stroke=_AXIS, fill="none"),
        *(_text(lines, left - 7, y(value), "end") for value, lines in y_ticks),
        *_x_labels(x_ticks, x, bottom + labels_height / 2 + 3),
        _text([x_title], (left + x.stop) / 2, height - 9, "middle"),
        _text(y_lines, 0, 0, "middle", transform=turned),
        **_canvas(series, height),
        data_readings=readings.of_traces(series, display, placed) if live else None,
    )


def _swatch(trace: Trace) -> Markup:
    colour, parts = COLOURS[trace.colour], []
    if trace.style in _FILLS or _has_band(trace):
        opacity = _FILLS.get(trace.style, _BAND_OPACITY)
        parts.append(_tag("rect", width=24, height=12, fill=colour, fill_opacity=opacity))
    if trace.style in (*_LINES, "interval"):
        parts.append(_tag("path", d="M0,6H24", **_stroke(trace)))
    if trace.style in ("points", "interval"):
        parts.append(_tag("circle", cx=12, cy=6, r=3.5, fill=colour))
    return _tag("svg", *parts, width=24, height=12, aria_hidden="true")


def legend(series: Series) -> list[tuple[Markup, str]]:
    """Return a swatch and a label for each trace, where there are several to tell apart."""
    is_named_by_axis = all(trace.y == [trace.label] for trace in series.traces)
    if len(series.traces) < 2 or is_waterfall(series) or is_named_by_axis:
        return []
    return list(dict.fromkeys((_swatch(trace), trace.label) for trace in series.traces))


def standalone(series: Series, display: Display, source: str) -> str:
    """Draw a series as an SVG file, with its title, legend, note and source."""
    parts, y = [], 6.0

    def write(text: str, size: float, **more: Any) -> None:
        nonlocal y
        for line in textwrap.wrap(text, int(_WIDTH / (0.56 * size))):
            y += 1.4 * size
            parts.append(_tag("text", line, y=y, font_size=size, **more))

    write(series.title, 14, font_weight=600, fill="#1c2330")
    x = float(_WIDTH)
    for swatch, label in legend(series):
        if x + (room := 44 + _LETTER * len(label)) > _WIDTH:
            x, y = 0, y + 18
        place = f"translate({x:.0f} {y - 10:.0f})"
        parts.append(_tag("g", swatch, _tag("text", label, x=30, y=10), transform=place))
        x += room
    drawn = chart(series, display)
    height = float(drawn.partition('viewBox="')[2].partition('"')[0].split()[-1])
    parts.append(_tag("svg", drawn, y=y + 10, width=_WIDTH, height=height))
    y += height + 14
    write(series.note, 10)
    write(source, 9)
    box = {"width": _WIDTH + 24, "height": round(y + 12)}
    whole = _tag(
        "svg",
        _tag("rect", fill="#fff", **box),
        _tag("g", *parts, transform="translate(12)"),
        xmlns="http://www.w3.org/2000/svg",
        viewBox="0 0 {width} {height}".format(**box),
        font_family="Inter, Helvetica, Arial, sans-serif",
        font_size=11,
        fill="#3d4654",
        **box,
    )
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", whole)  # XML allows none of these
