"""This module rewrites calendar-style layouts, so that every row has a complete date."""

import re
from dataclasses import replace
from typing import Any

from data import limits
from data.reader.inference.cell_dates import month_number, parse_date
from data.reader.inference.names import hint
from data.reader.inference.numbers import looks_numeric
from data.reader.results import Grid, Rows
from data.reader.tables.descriptions import titled
from data.reader.tables.headers import cell_at, cell_text

_YEAR = re.compile(r"(1[6-9]|2[01])\d\d")
_WIDE = re.compile(r"([12][0-9]{3})(?: \[YR[0-9]{4}\])?")
_PART = re.compile(r"[QqMm]?(\d\d?)")


def with_whole_dates(name: str, rows: Rows) -> Rows:
    """Turn months across the top into rows, and fill in years that are written only once."""
    rows = _months_down(name, rows)
    for place in range(3):
        rows = _years_filled(rows, place)
    return rows


def indicators_down(grid: Grid) -> Grid:
    """Rewrite the World Bank's row for each country, with years across, as one observation a row.

    A table with fewer countries than years is left to be turned as a whole.
    """
    start = next((n for n, row in enumerate(grid.rows[:8]) if "Country Name" in row[:4]), None)
    header = [] if start is None else list(map(cell_text, grid.rows[start]))
    years = {at: found[1] for at, name in enumerate(header) if (found := _WIDE.fullmatch(name))}
    if start is None or len(years) < 3 or (len(grid.rows) < len(header) and "[" not in header[-1]):
        return grid
    labels = min(years)
    rows = [
        [year, *row[:labels], row[at]]
        for row in grid.rows[start + 1 :]
        for at, year in years.items()
        if looks_numeric(cell_at(row, at))
    ]
    limits.check_shape(grid.source, len(rows))
    return replace(grid, rows=[["Year", *header[:labels], "OBS_VALUE"], *rows])


def _year(cell: Any) -> str:
    text = cell_text(cell)
    return text if _YEAR.fullmatch(text) else ""


def _months_down(name: str, rows: Rows) -> Rows:
    """Turn a table with a row for each year and a column for each month into one column."""
    if not any(map(_january, rows[:40])):
        return rows
    turned: Rows = []
    january, title = 0, ""
    lines: list[str] = []
    for row in rows:
        if place := _january(row):
            january = place
            turned.append(["Date", _series_name(title, lines[-40:]) or "Value"])
            lines = []
        elif january and (year := _year(cell_at(row, january - 1))):
            turned += [[f"{year}-{m + 1:02d}", cell_at(row, january + m)] for m in range(12)]
            limits.check_shape(name, len(turned))
        else:
            title = next(filter(None, map(cell_text, row)), title)
            lines += filter(None, map(cell_text, row[:2]))
    return turned


def _series_name(nearest: str, lines: list[str]) -> str:
    """Return the nearest title or, under facts such as the BLS's "Years:", the line with a role."""
    if not nearest.endswith(":"):
        return nearest
    return next((titled(line, lines) for line in lines if hint((line,)).role), nearest)


def _january(row: list[Any]) -> int:
    """Return the position of January in a header of twelve months, or 0 if there is none."""
    months = [month_number(cell) for cell in row[:16]]
    return next((at for at in (1, 2, 3) if months[at : at + 12] == list(range(1, 13))), 0)


def _part(cell: Any) -> int:
    """Return the month or quarter that a cell names, or 0."""
    match = _PART.fullmatch(cell_text(cell))
    return int(match[1]) if match else month_number(cell) or 0


def _years_filled(rows: Rows, place: int) -> Rows:
    """Carry a year down from the first row that has it, while the months or quarters go on."""
    head = ((cell_at(row, place), cell_at(row, place + 1)) for row in rows[:80])
    if sum(bool(month_number(a) or (not cell_text(a) and _part(b))) for a, b in head) < 10:
        return rows
    filled, year, last = [], "", 0
    for row in rows:
        cell, beside = cell_at(row, place), _part(cell_at(row, place + 1))
        if _year(cell):
            year, last = _year(cell), beside
        elif isinstance(cell, str) and (dated := parse_date(cell)) and dated.form == "month":
            year, last = f"{dated.year:02.0f}", dated.month
        elif last and abs((month_number(cell) or -9) - last) == 1:
            last = _part(cell)
            row = [*row[:place], f"{cell} {year}", *row[place + 1 :]]
        elif last and beside and not cell_text(cell) and abs(beside - last) == 1:
            last = beside
            row = [*row[:place], year, *row[place + 1 :]]
        elif any(map(cell_text, row)):
            last = 0
        filled.append(row)
    return filled
