"""A figure's date in words, and whether it may pass for today's."""

import calendar
import datetime as dt

from data.periods import month_of, months_of

_FRESH_MONTHS = 18


def this_month() -> int:
    """The current month, counted from the start of year 0."""
    return month_of(dt.date.today())


def month_name(label: str) -> str:
    """The last month of a period, as in "March 2023"."""
    year, month = divmod(months_of(label)[1], 12)
    return f"{calendar.month_name[month + 1]} {year}"


def day_name(day: dt.date) -> str:
    """A day in words, as in "31 December 2025"."""
    return f"{day.day} {calendar.month_name[day.month]} {day.year}"


def is_old(label: str) -> bool:
    """Whether a period ended too long ago for its figure to be called today's."""
    return this_month() - months_of(label)[1] > _FRESH_MONTHS


def as_of(label: str) -> str:
    """The words that open a sentence about a figure of this period."""
    return f"At {month_name(label)}" if is_old(label) else f"Today ({month_name(label)})"
