"""This module holds what each format's loader returns, and the rules for its cells."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from data import limits
from data.errors import writable


class Sheet(NamedTuple):
    """A Sheet is one table's rows, with the header first."""

    rows: list[list[Any]]
    title: str = ""
    notes: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()  # a description of each column, where the format keeps one


def cell(value: Any) -> str | float:
    """Return a value as a workbook would hold it: a finite number, a text, or "" if missing."""
    if isinstance(value, str):
        return value if value.isascii() else writable(value)
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float) and abs(value) < 1e100:
        return value
    return ""


def figure(value: Any) -> Any:
    """Return the number in a text that is known to have a decimal point, or else the value."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return value


def rows_under(name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> list[list[Any]]:
    """Return the header and the rows as cells, and stop as soon as they pass a limit."""
    limits.check_columns(name, len(header))
    found = [list(map(cell, header))]
    for row in rows:
        if len(row) != len(header):
            raise ValueError("A row does not match the header.")
        found.append(list(map(cell, row)))
        limits.check_shape(name, len(found), len(header))
    return found


def period_text(year: int, count: int, per_year: int) -> str:
    """Write the month, quarter, half or year that is `count` periods after the start of `year`."""
    years, place = divmod(count, per_year)
    ending = {12: f"-{place + 1:02d}", 4: f"Q{place + 1}", 2: f"H{place + 1}", 1: ""}[per_year]
    return f"{year + years}{ending}"
