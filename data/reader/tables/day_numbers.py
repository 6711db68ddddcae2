"""This module works out the day from which a column of day numbers counts."""

import numpy as np

from data.alerts import Alert, Remedy
from data.errors import InputError
from data.reader.inference.calendar import date_parts

EXCEL_EPOCH = np.datetime64("1899-12-30")
DAYS_TO_1904 = 1462
_SYSTEMS = {
    "excel": ("Excel", EXCEL_EPOCH),
    "excel-1904": ("Excel's 1904 system", EXCEL_EPOCH + DAYS_TO_1904),
    "sas": ("SAS or Stata", np.datetime64("1960-01-01")),
    "r": ("R", np.datetime64("1970-01-01")),
}


def counted_days(
    numbers: np.ndarray, declared_1904: bool, chosen: str | None
) -> tuple[np.ndarray, tuple[Alert, ...]]:
    """Return the days that the numbers stand for, with any warning, or ask how they count."""
    readings = {name: zero + numbers.astype(np.int64) for name, (_, zero) in _SYSTEMS.items()}
    soon = np.datetime64("today") + 31
    possible = {  # one or two days in the future may be typos
        name: days for name, days in readings.items() if name == "excel" or (days > soon).sum() <= 2
    }
    if chosen in possible:
        return possible[chosen], ()
    if "sas" in possible:
        system = _by_the_calendar(possible, "excel-1904" if declared_1904 else "excel")
    elif "excel-1904" in possible and (declared_1904 or _end_months(possible["excel-1904"])):
        system = "excel-1904"
    else:
        return possible["excel"], ()
    return possible[system], (_warning(system, possible),)


def _end_months(days: np.ndarray) -> bool:
    return bool(np.mean(date_parts(days + 1)[1] == 1) > 0.95)


def _fits(days: np.ndarray) -> bool:
    """Return whether these are the ends or the starts of months, or else a run of trading days."""
    if _end_months(days) or _end_months(days - 1):
        return True
    if len(np.unique(days.astype(np.int64) % 7)) < 5:  # one day a week fits most systems
        return False
    return len(days) >= 20 and bool(np.mean(np.is_busday(days)) > 0.98)


def _by_the_calendar(possible: dict[str, np.ndarray], excel: str) -> str:
    """Return the one system whose days fit the calendar. `excel` is the file's own system."""
    rivals = [name for name in (excel, "sas", "r") if name in possible]
    fitting = [name for name in rivals if _fits(possible[name])]
    if len(fitting) == 1:
        return fitting[0]
    raise InputError(
        "The dates are day numbers, which Excel counts from 1900, SAS and Stata from 1960, and R "
        "from 1970. Which program wrote them?",
        "date_system",
        {name: _label(name, possible[name]) for name in rivals},
    )


def _years(days: np.ndarray) -> str:
    return f"{days.min().astype('M8[Y]')} to {days.max().astype('M8[Y]')}"


def _label(system: str, days: np.ndarray) -> str:
    return f"{_SYSTEMS[system][0]}: {_years(days)}"


def _warning(system: str, possible: dict[str, np.ndarray]) -> Alert:
    years = _years(possible[system])
    others = [
        Remedy(_label(name, days), {"date_system": name})
        for name, days in possible.items()
        if name != system
    ]
    if system == "excel-1904":
        return Alert(
            f"The dates are day numbers in Excel's 1904 system, and were read as {years}. If that "
            "is four years late, write them as dates.",
            *others,
            code="excel_1904_dates",
        )
    if system == "excel":
        return Alert(
            f"The dates were read as Excel's day numbers, from {years}. If they come from SAS or "
            "Stata, choose that date system.",
            *others,
            code="excel_day_numbers_assumed",
        )
    return Alert(
        f"The dates were read as the day numbers of {_SYSTEMS[system][0]}, from {years}, since "
        "that fits the calendar. If those years are wrong, choose another date system.",
        *others,
        code="day_numbers_inferred",
    )
