"""This module resolves a column of parsed cells into dates and a frequency."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from data.alerts import Alert
from data.errors import InputError, quoted
from data.read_options import ReadOptions
from data.reader.inference.calendar import date_parts, spacing
from data.reader.inference.cell_dates import CellDate
from data.reader.results import Dates, calendar_days
from data.reader.tables.day_numbers import EXCEL_EPOCH, counted_days


class BadDateError(Exception):
    """The date in the row at position `place` does not exist, or is unlike the others."""

    def __init__(self, place: int) -> None:
        self.place = place


def build_dates(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Dates:
    """Make Dates from years, months and days, or raise BadDateError."""
    warnings: tuple[Alert, ...] = ()
    year = year.astype(np.int64)
    if (year < 100).all():
        year = with_centuries(year)
        warnings = (
            Alert(
                f"Years have two digits, and were read as {year.min()} to {year.max()}.",
                code="two_digit_years",
            ),
        )
    elif (year < 100).any():
        raise BadDateError(int(np.argmax(year < 100)))
    months, day = year * 12 + month.astype(np.int64) - 1, day.astype(np.int64)
    spills = calendar_days(months, day) >= calendar_days(months + 1, day * 0)
    wrong = (month < 1) | (month > 12) | (year < 1000) | (year > 2999) | spills
    if wrong.any():
        raise BadDateError(int(wrong.argmax()))
    return Dates(months, day, *spacing(months, day), warnings)


def with_centuries(short: np.ndarray) -> np.ndarray:
    """Complete two-digit years, so that neighbours are close and none is in the future."""
    steps = np.diff(short)
    steps = np.where(np.abs(steps) > 90, (steps + 50) % 100 - 50, steps)
    years = short[0] + np.concatenate([[0], np.cumsum(steps)])
    this_year = dt.date.today().year
    if np.abs(steps).max(initial=0) > 5:  # a panel, or unsorted: no order to go by
        return this_year - (this_year - short) % 100
    return years + (this_year - years.max()) // 100 * 100


def read_dates(
    cell_dates: Sequence[CellDate], cells: Sequence[Any], options: ReadOptions, from_1904: bool
) -> Dates:
    """Resolve a column's cells into Dates."""
    forms = np.array([s.form for s in cell_dates])
    year, month, day = np.array([s[1:4] for s in cell_dates], dtype=float).T
    is_number = forms == "number"
    if is_number.all():
        return _from_numbers(year, from_1904, options.date_system)
    if is_number.any():
        raise BadDateError(int(np.argmax(is_number if is_number.mean() < 0.5 else ~is_number)))
    swappable = forms == "swappable"
    if swappable.any():
        example = cells[int(swappable.argmax())]
        return _in_order(year, month, day, swappable, options.date_order, example)
    if (forms == "month").all():
        if (year < 32).all() and np.mean(np.diff(month) == 0) > 0.5 and np.ptp(month) > 0:
            raise BadDateError(0)  # 2-Jan, 3-Jan: days without their year
        month = _quarters_as_months(year, month)
    return build_dates(year, month, day)


def _quarters_as_months(year: np.ndarray, part: np.ndarray) -> np.ndarray:
    """Convert 1953.1 to 1953.4, or 1953.1 and 1953.2, to months if they are quarters or halves."""
    count = len(np.unique(part))
    if count in (2, 4) and part.max() == count and part.min() == 1 and len(np.unique(year)) > 1:
        return part * (12 // count)
    return part


def _in_order(
    year: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    swappable: np.ndarray,
    order: str | None,
    example: Any,
) -> Dates:
    """Read dates such as 01/02/1953 in the one order that is regular, or ask which is meant."""
    day_first = np.where(swappable, second, first), np.where(swappable, first, second)
    orders = {"month-first": (first, second), "day-first": day_first}
    candidates = _valid_dates(
        [(year, *orders[name]) for name in ([order] if order else orders)], max
    )
    regular = [dates for dates in candidates if dates.regularity > 0.6]
    if len(candidates) == 1 or len(regular) == 1:
        return (regular or candidates)[0]
    one, other = candidates
    length = one.frequency.sampled.months
    if one.frequency == other.frequency and (one.months // length == other.months // length).all():
        return one
    raise InputError(
        f"Dates such as {quoted(example)} could have the day or the month first. Which is it?",
        "date_order",
        {"day-first": "Day first", "month-first": "Month first"},
    )


def _from_numbers(value: np.ndarray, from_1904: bool, system: str | None) -> Dates:
    """Try each way of writing a date as a number, and keep the first whose steps are regular."""
    whole, none = np.floor(value), np.zeros(len(value))
    typical = np.median(value)
    options = []
    if typical >= 10_000_000:
        options.append((whole // 10_000, whole // 100 % 100, whole % 100))
    elif typical >= 100_000:
        options.append((whole // 100, _quarters_as_months(whole // 100, whole % 100), none))
    elif typical < 2200 and (whole == value).all():
        options.append((whole, none + 12, none))
    elif typical < 2200:
        for digits in (10, 100):
            part = (value - whole) * digits
            if np.allclose(part, part.round(), atol=1e-6, rtol=0):
                options.append((whole, _quarters_as_months(whole, part.round()), none))
        options.append((whole, np.floor((value - whole) * 12 + 0.1) + 1, none))
    else:
        if typical > 16_000:
            options.append((whole // 10, _quarters_as_months(whole // 10, whole % 10), none))
        # Mid-month, the steps between month ends are regular whatever day they count from.
        for shift in (0, 14) if typical < 30_000 else (0,):
            months, day = date_parts(EXCEL_EPOCH + whole.astype(np.int64) + shift)
            options.append((months // 12, months % 12 + 1, day))
    candidates = _valid_dates(options, lambda places: places[0])
    best = max(candidates, key=lambda dates: 1 if dates.regularity > 0.9 else dates.regularity)
    if not (2200 <= typical < 100_000 and best.days.all()) or best.regularity < 0.5:
        return best
    days, warnings = counted_days(whole, from_1904, system)
    if (days == best.calendar()).all():
        return replace(best, warnings=warnings)
    months, day = date_parts(days)
    return replace(build_dates(months // 12, months % 12 + 1, day), warnings=warnings)


def _valid_dates(
    options: Sequence[tuple[np.ndarray, ...]], pick_row: Callable[[list[int]], int]
) -> list[Dates]:
    """Return the options that give valid dates, or else raise for the row that `pick_row` picks."""
    candidates, places = [], []
    for parts in options:
        try:
            candidates.append(build_dates(*parts))
        except BadDateError as failure:
            places.append(failure.place)
    if not candidates:
        raise BadDateError(pick_row(places))
    return candidates
