"""This module rewrites Stata's period numbers, small day numbers and dates led by a short year."""

import datetime as dt
import re
from dataclasses import replace
from typing import Any

import numpy as np

from data.errors import InputError, quoted
from data.reader.inference.calendar import date_parts, spacing
from data.reader.inference.cell_dates import parse_date
from data.reader.inference.eras import TAIWAN
from data.reader.inference.numbers import looks_numeric
from data.reader.results import Grid, Rows
from data.reader.tables.blocks import sample_of
from data.reader.tables.dates import with_centuries
from data.reader.tables.day_numbers import counted_days
from data.reader.tables.headers import cell_at, cell_text
from data.spelling import spaced
from data.vendors import vocabulary

_COLUMNS = 30  # looked at
_WHOLE = re.compile(r"-?[0-9]{1,5}")
_COMPACT = re.compile(r"(18|19|20)[0-9]{2}(0[1-9]|1[0-2])([0-3][0-9])?")
_SHORT_YEAR = re.compile(
    r"(1?[0-9]{2})(?:[-/M]|\.(?=[0-9]+\.)| ?年 ?)(0?[1-9]|1[0-2])"
    r"(?:(?:[-/.]| ?月 ?)([0-3]?[0-9])日?| ?月)?"
)
_SHORT_COMPACT = re.compile(r"(0?[3-9][0-9]|1[01][0-9])(0[1-9]|1[0-2])([0-3][0-9])")  # 1130131
_PER_YEAR = {"stata-months": 12, "stata-quarters": 4}
_STATA_NAMES = {
    **dict.fromkeys(("mdate", "modate", "ym", "tm", "mofd", "datem"), "stata-months"),
    **dict.fromkeys(("qdate", "yq", "tq", "qofd", "dateq"), "stata-quarters"),
}

_Rewritten = tuple[dict[int, str], tuple[str, ...]]  # dates by row, and notes


def in_western_dates(grid: Grid, chosen: str | None) -> Grid:
    """Rewrite the first column that holds such dates. `chosen` is the user's date system."""
    middle = grid.rows[len(grid.rows) // 2][:_COLUMNS] if grid.rows else []
    for place, cell in enumerate(map(cell_text, middle)):
        found = None
        if _SHORT_YEAR.fullmatch(cell) and not _has_other_dates(middle, place):
            found = _from_short_years(grid.rows, place, chosen, _SHORT_YEAR)
        elif _SHORT_COMPACT.fullmatch(cell) and _is_named_date(grid.rows, place, middle):
            found = _from_short_years(grid.rows, place, chosen, _SHORT_COMPACT)
        elif _WHOLE.fullmatch(cell) and not _has_other_dates(middle, place):
            found = _from_counts(grid, place, chosen)
        if found:
            rows = list(grid.rows)
            for number, date in found[0].items():
                rows[number] = [*rows[number][:place], date, *rows[number][place + 1 :]]
            return replace(grid, rows=rows, notes=(*grid.notes, *found[1]))
    return grid


def _has_other_dates(row: list[Any], place: int) -> bool:
    return any(parse_date(c) and not looks_numeric(c) for at, c in enumerate(row) if at != place)


def _matches(rows: Rows, place: int, pattern: re.Pattern[str]) -> dict[int, re.Match[str]]:
    found = (pattern.fullmatch(cell_text(cell_at(row, place))) for row in rows)
    return {number: match for number, match in enumerate(found) if match}


def _is_named_date(rows: Rows, place: int, middle: list[Any]) -> bool:
    names = (spaced(cell_text(cell_at(row, place))) for row in rows[:10])
    return any(map(vocabulary.DATES.search, names)) and not _has_other_dates(middle, place)


def _from_short_years(
    rows: Rows, place: int, chosen: str | None, form: re.Pattern[str]
) -> _Rewritten | None:
    """Read 113/01/31 in Taiwan's years and 99/12/31, 00/01/31 in western ones, or else ask."""
    sample = _matches(list(sample_of(rows)), place, form).values()
    if sum(int(match[1]) > 31 or "年" in match[0] for match in sample) < 3:
        return None
    matches = _matches(rows, place, form)
    if form is _SHORT_COMPACT and len(matches) < 0.9 * len(rows) - 10:
        return None
    short = np.array([int(match[1]) for match in matches.values()])
    example = quoted(next(iter(matches.values()))[0])
    readings = {}
    if short.min() > 0 and short.max() + TAIWAN <= dt.date.today().year + 1:
        readings["taiwan"] = short + TAIWAN
    if short.max() < 100:
        readings["year-first"] = with_centuries(short)
    if not readings:
        return None
    if len(readings) > 1 and chosen not in readings:
        names = {"taiwan": "Taiwan's calendar", "year-first": "The western calendar"}
        raise InputError(
            f"Dates such as {example} start with a short year, which may be western or count "
            "from 1912, as in Taiwan's calendar. Which is it? If it counts a Japanese era, write "
            "the era too, as in H11.12.31.",
            "date_system",
            {key: f"{names[key]}: {own.min()} to {own.max()}" for key, own in readings.items()},
        )
    system = chosen if chosen in readings else next(iter(readings))
    years = readings[system]
    dates = {
        number: f"{year}-{match[2]:0>2}" + (f"-{match[3]:0>2}" if match[3] else "")
        for (number, match), year in zip(matches.items(), years, strict=True)
    }
    calendar = "Taiwan's" if system == "taiwan" else "the western"
    return dates, (f"The date {example} is read as in {years[0]}, by {calendar} calendar.",)


def _from_counts(grid: Grid, place: int, chosen: str | None) -> _Rewritten | None:
    """Read whole numbers under a date's name, if some are too small to pass for dates alone."""
    top = [cell_text(cell_at(row, place)) for row in grid.rows[:40]]
    first = next((number for number, text in enumerate(top) if _WHOLE.fullmatch(text)), 0)
    name = spaced(top[first - 1]) if first else ""
    if not (name in _STATA_NAMES or name in ("quarter", "qtr") or vocabulary.DATES.search(name)):
        return None
    if re.search("year|jahr|yy", name):
        return None
    ends = _matches([*sample_of(grid.rows), *grid.rows[-5:], grid.rows[first]], place, _WHOLE)
    if min(int(match[0]) for match in ends.values()) > 1000:
        return None
    matches = _matches(grid.rows, place, _WHOLE)
    counts = np.array([int(match[0]) for match in matches.values()])
    steps = np.diff(np.unique(counts))
    if len(steps) < 12 or _is_dated_otherwise(grid.rows[first - 1], grid.rows[first], place):
        return None
    if np.mean(steps == 1) > 0.9:
        system = _stata_system(counts, _STATA_NAMES.get(name), chosen)
        if system is None:
            return None
        dates, unit = _periods(counts, system), system.removeprefix("stata-")
        note = f"{quoted(top[first - 1])} is read as Stata's {unit}: {counts[0]} is {dates[0]}."
        return dict(zip(matches, dates, strict=True)), (note,)
    if np.ptp(counts) < 366 or np.mean(counts <= 1000) * len(counts) < 3:
        return None
    if spacing(*date_parts(counts.astype("M8[D]") + 14))[1] < 0.9:
        return None
    days, warnings = counted_days(counts, grid.from_1904, chosen)
    return dict(zip(matches, map(str, days), strict=True)), tuple(map(str, warnings))


def _is_dated_otherwise(names: list[Any], row: list[Any], place: int) -> bool:
    """Return whether another column holds a date as a number, going by its name or its digits."""
    for at, cell in enumerate(row):
        name = spaced(cell_text(cell_at(names, at)))
        is_likely = not name or vocabulary.DATES.search(name) or _COMPACT.fullmatch(cell_text(cell))
        if at != place and is_likely and parse_date(cell):
            return True
    return False


def _periods(counts: np.ndarray, system: str) -> list[str]:
    """Write each of Stata's periods, which count from the first of 1960, as its last month."""
    months = (counts + 1) * (12 // _PER_YEAR[system]) - 1
    return list(map(str, np.datetime64("1960-01") + months))


def _stata_system(counts: np.ndarray, named: str | None, chosen: str | None) -> str | None:
    """Return what consecutive numbers count, or None if they only number the rows."""
    years = dt.date.today().year + 1 - 1960
    possible = [
        system
        for system, per_year in _PER_YEAR.items()
        if -300 * per_year < counts.min() and counts.max() < years * per_year
    ]
    for system in (chosen, named):
        if system in possible:
            return system
    if not possible or counts.min() in (0, 1):
        return None
    ends = np.array([counts.min(), counts.max()])
    raise InputError(
        f"The dates are the numbers {ends[0]} to {ends[1]}. Stata counts months and quarters in "
        "that way, from 1960. Say which these are, or write them as dates such as 1953-02.",
        "date_system",
        {
            own: f"Stata's {own.removeprefix('stata-')}: {' to '.join(_periods(ends, own))}"
            for own in possible
        },
    )
