"""This module finds a declared table by its headings, and checks its dates and figures."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from data.errors import InputError, quoted
from data.reader.inference.cell_dates import parse_date
from data.reader.inference.numbers import decimal_mark_counts, looks_numeric, parse_numbers
from data.reader.results import Grid, Rows

_HEADER_ROWS = 40  # how far down a sheet its header may lie
_ORNAMENT = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class Field:
    """A Field is a column that a set should have, and the figures that it can hold."""

    heading: str
    low: float = -np.inf
    high: float = np.inf
    also: tuple[str, ...] = ()  # its headings in other editions
    optional: bool = False
    complete: bool = False  # every row has a figure
    step: float = np.inf  # the greatest factor by which a level can move from one row to the next
    percent: bool = False  # the file has percent; `low` and `high` are decimals all the same

    @property
    def keys(self) -> list[str]:
        """Return the forms of its headings that are compared."""
        return [key(heading) for heading in (self.heading, *self.also)]


@dataclass(frozen=True)
class Sheet:
    """A Sheet is a grid whose row number `header`, from zero, holds a table's headings."""

    grid: Grid
    header: int

    @property
    def rows(self) -> Rows:
        """Return the rows under the header."""
        return self.grid.rows[self.header + 1 :]

    def places(self, field: Field) -> list[int]:
        """Return the positions of the columns that have the field's most usual heading."""
        own = [key(cell) for cell in self.grid.rows[self.header]]
        found = next((wanted for wanted in field.keys if wanted in own), None)
        return [place for place, heading in enumerate(own) if heading == found]

    def cells(self, field: Field) -> list[Any]:
        """Return the cells under the first such heading, which are blank if there is none."""
        places = self.places(field)
        return [row[places[0]] if places and places[0] < len(row) else "" for row in self.rows]


def key(cell: Any) -> str:
    """Return a heading without its case, spaces and punctuation."""
    return _ORNAMENT.sub("", cell[:200]).casefold() if isinstance(cell, str) else ""


def find_sheet(grids: Sequence[Grid], fields: Iterable[Field], repeats: bool = False) -> Sheet:
    """Return the longest table with all the headings, or name one that the nearest table lacks."""
    needed = [(field, field.keys) for field in fields if not field.optional]
    best, lacking, rank = None, [field for field, _ in needed], (0, False, 0)
    for grid in grids:
        for at, row in enumerate(grid.rows[:_HEADER_ROWS]):
            own = set(map(key, row))
            absent = [field for field, keys in needed if own.isdisjoint(keys)]
            # Sheets of other frequencies differ only in the first field, which is the date.
            merit = (len(needed) - len(absent), needed[0][0] not in absent, len(grid.rows) - at)
            if merit > rank:
                best, lacking, rank = Sheet(grid, at), absent, merit
    if best is None or lacking:
        raise InputError(f"It has no column {quoted(lacking[0].heading)}.")
    for field, _ in needed:
        if not repeats and len(best.places(field)) > 1:
            raise InputError(f"It has more than one column {quoted(field.heading)}.")
    return best


def dated_figures(
    grids: Sequence[Grid], date: Field, label: Callable[[Any], str | None], fields: dict[str, Field]
) -> pd.DataFrame:
    """Find a table and return its checked figures. `label` gives a date cell's period, if any."""
    sheet = find_sheet(grids, [date, *fields.values()])
    return figures(sheet, dated_rows(sheet, date, map(label, sheet.cells(date)), fields), fields)


def dated_rows(
    sheet: Sheet, date: Field, labels: Iterable[str | None], fields: Mapping[str, Field]
) -> dict[str, int]:
    """Return the row of each period, given a label or None for every row of the sheet."""
    found = [(label, at) for at, label in enumerate(labels) if label]
    if not found:
        raise InputError(f"It has no dates under {quoted(date.heading)}.")
    dated, last = {at for _, at in found}, found[-1][1]
    first_figures = sheet.cells(next(iter(fields.values())))
    for at, cell in enumerate(sheet.cells(date)[: last + 2]):
        # Notes and averages follow the table; a row there with a digit for a date is neither.
        in_table = at < last or re.search(r"\d", str(cell))
        if at not in dated and in_table and looks_numeric(first_figures[at]):
            what = f"{quoted(cell)} for a date" if str(cell).strip() else "figures and no date"
            raise InputError(f"Its row {sheet.header + at + 2} has {what}.")
    if found[0][0] > found[-1][0] and found[0][0] > found[1][0]:  # the newest is first
        found.reverse()
    for (before, _), (after, _) in pairwise(found):
        if before == after:
            raise InputError(f"It has more than one row for {after}.")
        if before > after:
            raise InputError(f"Its dates are out of order: {after} follows {before}.")
    return dict(found)


def figures(sheet: Sheet, rows: Mapping[str, int], fields: Mapping[str, Field]) -> pd.DataFrame:
    """Return the fields' checked figures in these rows, leaving out the rows that have none."""
    labels, columns = list(rows), {}
    for name, field in fields.items():
        column = sheet.cells(field)
        cells = [column[at] for at in rows.values()]
        marks = decimal_mark_counts(cells[:: len(cells) // 50 + 1])
        numbers = parse_numbers(field.heading, cells, "," if marks[","] > marks["."] else ".")
        for at, text in numbers.unreadable.items():
            raise InputError(f"Its {quoted(field.heading)} for {labels[at]} is {quoted(text)}.")
        # A cell with its own percent sign is already a decimal.
        scale = [100 if field.percent and "%" not in str(cell) else 1 for cell in cells]
        columns[name] = numbers.values / scale
    frame = pd.DataFrame(columns, index=pd.Index(labels, dtype=str)).dropna(how="all")
    for name, field in fields.items():
        _check(frame[name], field)
    return frame


def _check(column: pd.Series, field: Field) -> None:
    heading, known = quoted(field.heading), column.dropna()
    if known.empty and not field.optional:
        raise InputError(f"It has no figures under {heading}.")
    if field.complete and len(known) < len(column):
        raise InputError(f"It has no {heading} for {column.isna().idxmax()}.")
    if (odd := ~known.between(field.low, field.high)).any():
        figure = known[odd.idxmax()] * (100 if field.percent else 1)
        raise InputError(f"Its {heading} for {odd.idxmax()} is {figure:g}, which cannot be right.")
    factor = column / column.shift()
    if field.step < np.inf and (odd := (factor > field.step) | (factor < 1 / field.step)).any():
        when = odd.idxmax()
        raise InputError(
            f"Its {heading} jumps from {column.shift()[when]:g} to {column[when]:g} in {when}."
        )


def check_yield(payout: pd.Series, price: pd.Series, field: Field) -> None:
    """Refuse a year's payout that is out of all proportion to the index level."""
    share = (payout / price).dropna()
    if (odd := ~share.between(0.002, 0.2)).any():
        when = odd.idxmax()
        raise InputError(
            f"Its {quoted(field.heading)} for {when} is {share[when]:.2%} of the index, which "
            "cannot be right."
        )


def check_unbroken(frame: pd.DataFrame) -> None:
    """Refuse a table of months or years that skips one."""
    periods = np.array(frame.index.tolist(), dtype="M8")
    if len(gaps := np.flatnonzero(np.diff(periods).astype(int) > 1)):
        raise InputError(f"It has no row for {periods[gaps[0]] + 1}.")


def number_in(cell: Any) -> float | None:
    """Return the number in a cell that holds a date as one, such as 192601 or 1871.1."""
    date = parse_date(cell)
    return date.year if date and date.form == "number" else None


def year_label(cell: Any) -> str | None:
    """Return the year that a cell holds, or None."""
    year = number_in(cell)
    return str(int(year)) if year and 1800 <= year < 2200 and year == int(year) else None


def month_label(year: int, month: int) -> str | None:
    """Write a month as 1926-01, or return None if there is no such month."""
    return f"{year}-{month:02}" if 1800 <= year < 2200 and 1 <= month <= 12 else None


def day_in(cell: Any, from_1904: bool, first_of_month: bool = False) -> dt.date | None:
    """Return the day that a cell holds as a date, a serial number or text, or None.

    These publishers are American, so 9/1/24 is in September. So is 1/9/24 if `first_of_month`.
    """
    date = parse_date(cell)
    if date is None:
        return None
    year, month, day = int(date.year), date.month, date.day or 1
    if date.form == "number":
        if 10_000 < year < 80_000:
            return (dt.date(1904, 1, 1) if from_1904 else dt.date(1899, 12, 30)) + dt.timedelta(
                year
            )
        year, month, day = year // 10_000, year // 100 % 100, year % 100
        if year < 1800:
            return None
    elif date.form == "swappable" and (month > 12 or (first_of_month and month == 1)):
        month, day = day, month
    if year < 100:
        year += 2000 if year < 60 else 1900
    try:
        return dt.date(year, month, day) if month_label(year, month) else None
    except ValueError:
        return None
