"""Tables and chart data as CSV. Users' text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence

from service.contract.formatting import Display
from service.contract.report import Cell, Series, Table
from service.documents.waterfalls import bars, is_waterfall


def _as_text(cell: Cell) -> Cell:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def to_csv(rows: Iterable[Sequence[Cell]]) -> str:
    """Write rows as CSV in which no text can act as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def csv_bytes(text: str) -> bytes:
    """Encode CSV. Excel reads it as UTF-8 only if it starts with the byte order mark."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _scaled(cell: Cell, scale: float) -> Cell:
    if cell is None or isinstance(cell, str) or (isinstance(cell, int) and scale == 1):
        return cell
    return float(f"{cell * scale:.12g}")


def table_csv(table: Table, display: Display) -> str:
    """Write a table as CSV, in the units of the display."""
    rows: list[list[Cell]] = [[display.titled(c.label, c.unit) for c in table.columns]]
    for number, cells in enumerate(table.rows):
        scales = (display.scale(display.cell_unit(table, number, at)) for at in range(len(cells)))
        row = [_scaled(cell, scale) for cell, scale in zip(cells, scales, strict=True)]
        rows.append([display.row_label(table, number), *row[1:]] if table.row_units else row)
    return to_csv(rows)


def series_csv(series: Series, display: Display) -> str:
    """Write a chart's data as CSV, in the units of the display."""
    return to_csv(series_rows(series, display))


def series_rows(series: Series, display: Display) -> Sequence[Sequence[Cell]]:
    """Lay out a chart's data: a column a trace if they share x values, or else a row a point."""
    x_scale, y_scale = display.axis_scales(series)
    x_title, y_title = (display.titled(a.label, a.unit) for a in (series.x_axis, series.y_axis))
    if grid := series.grid:
        scale, title = (
            display.scale(grid.axis.unit),
            display.titled(grid.axis.label, grid.axis.unit),
        )
        cells = (
            [x, y, _scaled(value, scale)]
            for y, values in zip(grid.y, grid.values, strict=True)
            for x, value in zip(series.x, values, strict=True)
            if value is not None
        )
        return [[x_title, y_title, title], *cells]
    if is_waterfall(series):
        ends = (display.titled(word, series.x_axis.unit) for word in ("From", "To"))
        steps = (
            [bar.label, *(_scaled(x, 1) for x in (bar.end - bar.start, bar.start, bar.end))]
            for bar in bars(series, display)
        )
        return [[y_title or "Step", x_title, *ends], *steps]
    if all(trace.x is None for trace in series.traces):
        columns = [[x_title, *(_scaled(x, x_scale) for x in series.x)]]
        for trace in series.traces:
            for part, values in (("", trace.y), (", low", trace.low), (", high", trace.high)):
                if values is not None:
                    title = display.titled(trace.label + part, series.y_axis.unit)
                    columns.append([title, *(_scaled(y, y_scale) for y in values)])
        return [*zip(*columns, strict=True)]
    rows: list[list[Cell]] = [["Series", x_title, y_title, "Low", "High"]]
    for trace in series.traces:
        band_scale = x_scale if trace.style == "interval" else y_scale
        for at, (x, y) in enumerate(zip(trace.x or series.x, trace.y, strict=True)):
            band = [
                _scaled(edge[at], band_scale) if edge else None for edge in (trace.low, trace.high)
            ]
            rows.append([trace.label, _scaled(x, x_scale), _scaled(y, y_scale), *band])
    return rows
