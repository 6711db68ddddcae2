"""This module rewrites dates that cannot be recognised from one cell alone."""

import math
import re
from typing import Any

import numpy as np

from data.reader.inference.cell_dates import month_number, parse_date
from data.reader.inference.numbers import looks_numeric
from data.reader.results import Grid, Rows
from data.reader.tables.day_numbers import DAYS_TO_1904, EXCEL_EPOCH
from data.reader.tables.headers import cell_at

_DAY = 86_400
_UNIX_TICKS = (1, 1e3, 1e6, 1e9)  # in a second
_COLUMNS, _ROWS = 30, 120  # looked at
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d( .*)?")
_WORD = re.compile(r"[^\W\d]+")
_WEEKDAY = re.compile(r"(?i)(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")


def rejoin_split_dates(grid: Grid) -> Rows:
    """Rejoin unquoted dates such as "Feb 27, 2020", which a comma has split into two cells."""
    rows = grid.rows
    if grid.separator != ",":
        return rows
    first = next((n for n, row in enumerate(rows[:_ROWS]) if _is_observation(row)), None)
    if first is None:
        return rows
    names = next((row for row in reversed(rows[:first]) if any(row)), [])
    if len(names) < 2:  # no header to count against
        if not all(_rejoined(row) is not row for row in rows[first : first + 5]):
            return rows
        names = []
    return [_rejoined(row) if len(row) > len(names) else row for row in rows]


def _is_observation(row: list[Any]) -> bool:
    is_dated = any(map(parse_date, row[:4]))
    return is_dated and sum(map(looks_numeric, row)) >= max(1, (sum(map(bool, row)) - 2) / 2)


def _rejoined(row: list[Any]) -> list[Any]:
    for at in range(min(len(row) - 1, _COLUMNS)):
        if _YEAR.fullmatch(row[at + 1]) and any(map(month_number, _WORD.findall(row[at]))):
            date = f"{row[at]}, {row[at + 1]}"
            start = at - bool(at and _WEEKDAY.fullmatch(row[at - 1]))
            if parse_date(date):
                return [*row[:start], date, *_rejoined(row[at + 2 :])]
    return row


def convert_timestamps(rows: Rows, from_1904: bool) -> Rows:
    """Rewrite Unix times, and Excel's day numbers with a time of day, as ISO dates."""
    for place in range(min(max(map(len, rows[:_ROWS]), default=0), _COLUMNS)):
        head = np.array([_figure(cell_at(row, place)) for row in rows[:_ROWS]])
        if clock := _timestamp_scale(head[np.isfinite(head)], from_1904):
            rows = [
                [*row[:place], _written(row[place], *clock), *row[place + 1 :]]
                if place < len(row)
                else row
                for row in rows
            ]
    return rows


def _figure(cell: Any) -> float:
    if isinstance(cell, str):
        is_grouped = re.fullmatch(r"-?\d{1,3}([,.'\s]\d{3}){2,}", cell)
        cell = re.sub(r"[^-\d]", "", cell) if is_grouped else cell.replace(",", ".")
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _timestamp_scale(values: np.ndarray, from_1904: bool) -> tuple[float, float, str] | None:
    """Return the ticks a second, the seconds from 1970 to zero and the zone, if these are times."""
    if len(values) < 3:
        return None
    if 10_000 < np.median(values) < 80_000 and (values % 1).any():
        if not (np.abs(values * 96 - (values * 96).round()) < 0.02).all():  # quarter hours
            return None
        zero = (EXCEL_EPOCH + (DAYS_TO_1904 if from_1904 else 0)).astype(np.int64) * _DAY
        return (1 / _DAY, float(zero), "") if _steps_by_days(values) else None
    for ticks in _UNIX_TICKS:
        seconds = values / ticks
        if np.median(np.abs(seconds)) < 4e9 and _steps_by_days(seconds / _DAY):
            return ticks, 0.0, "+00:00"
    return None


def _steps_by_days(days: np.ndarray) -> bool:
    """Return whether the values are whole hours and days apart, as no price or volume is."""
    steps = np.abs(np.diff(days))
    steps = steps[steps > 0.7]  # a panel repeats its dates, and a second time stamp nearly does
    if len(steps) < max(2, 0.2 * len(days)):
        return False
    off = np.abs(steps - steps.round()) * 24
    exact = np.mean(np.abs(off - off.round()) < 1e-3) > 0.8
    return bool(exact and np.median(steps) < 367)


def _written(cell: Any, ticks: float, zero: float, zone: str) -> Any:
    seconds = _figure(cell) / ticks + zero
    if not abs(seconds) < 1e10:
        return cell
    return f"{np.datetime64(round(seconds), 's')}{zone}"
