"""Periods are consecutive integers: year × periods a year + the period within the year."""

import calendar
import datetime as dt
import re
from contextlib import suppress
from enum import Enum
from functools import lru_cache

import numpy as np
import pandas as pd

from data.errors import InputError, quoted


class Frequency(Enum):
    """A Frequency's value is the number of its periods in a year."""

    annual = 1
    semiannual = 2
    quarterly = 4
    monthly = 12
    weekly = 52
    daily = 252

    @property
    def per_year(self) -> int:
        """Return the number of periods in a year."""
        return int(self.value)

    @property
    def months(self) -> int:
        """Return the months in a period, which is 0 for days and weeks."""
        return 12 // self.per_year

    @property
    def noun(self) -> str:
        """Return the word for one period, such as "quarter"."""
        nouns = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 52: "week", 252: "day"}
        return nouns[self.per_year]

    @property
    def sampled(self) -> "Frequency":
        """Return the frequency of analysis: daily and weekly rows are sampled monthly."""
        return self if self.per_year <= 12 else Frequency.monthly

    @lru_cache(maxsize=16_384)
    def label(self, period: int) -> str:
        """Write a period as `1953`, `1953H1`, `1953Q1` or `1953-02`."""
        year, within = divmod(int(period), self.per_year)
        suffix = {1: "", 2: f"H{within + 1}", 4: f"Q{within + 1}", 12: f"-{within + 1:02d}"}
        return f"{year}{suffix[self.per_year]}"

    def span(self, first: int, last: int) -> str:
        """Write a range of periods, such as "1953 to 2011"."""
        return self.label(first) if first == last else f"{self.label(first)} to {self.label(last)}"


_LABEL = re.compile(r"(\d{4})(?:[-/ ]?([QH])([1-4])|[-/.M]?(\d\d)|[-/M](\d))?", re.I | re.ASCII)
_DAY = re.compile(r"(\d{4}-\d\d)-\d\d", re.ASCII)
_MONTH_FIRST = re.compile(r"([0-9]{1,2}|[A-Za-z]{3,9})[-/.,\s]+([0-9]{4})")


@lru_cache(maxsize=16_384)  # every chart asks for the same few thousand
def months_of(label: str) -> tuple[int, int]:
    """Return the first and last month, since year 0, of a label such as `1953Q1`."""
    match = _LABEL.fullmatch(label.strip())
    if match:
        year, letter, part, month = match[1], match[2], match[3], match[4] or match[5]
        length = 1 if month else {"Q": 3, "H": 6, "": 12}[(letter or "").upper()]
        offset = (int(month or part or 1) - 1) * length
        if 0 <= offset < 12:
            return int(year) * 12 + offset, int(year) * 12 + offset + length - 1
    raise _not_a_period(label)


def usual_label(typed: str) -> str:
    """Rewrite a typed period, such as `June 2026`, `06/2026` or an ISO day, as `2026-06`."""
    text = typed.strip()
    if match := _DAY.fullmatch(text):
        text = match[1]
    elif match := _MONTH_FIRST.fullmatch(text):
        month = match[1].lower()
        named = (
            at for at, name in enumerate(calendar.month_name) if name.lower().startswith(month)
        )
        text = f"{match[2]}-{next(named, month)}"
    try:
        first, last = months_of(text)
    except InputError:
        raise _not_a_period(typed) from None
    frequency = Frequency(12 // (last - first + 1))
    return text[:4] + frequency.label(first % 12 // frequency.months).removeprefix("0")


def usual_day(typed: str) -> str:
    """Rewrite a typed day, such as `31 Dec 2025`, as `2025-12-31`, and a period as its label."""
    text, days = " ".join(re.sub(r"[-/.,]|(?<=\d)(st|nd|rd|th)\b", " ", typed).split()), {}
    for form in (
        "%Y %m %d",
        "%d %B %Y",
        "%d %b %Y",
        "%B %d %Y",
        "%b %d %Y",
        "%d %m %Y",
        "%m %d %Y",
    ):
        if form == "%m %d %Y" and "." in typed:  # with points, the day always comes first
            continue
        with suppress(ValueError):
            day = dt.datetime.strptime(text, form).date()
            days[day.isoformat()] = f"{day.day} {day:%B %Y}"
    if len(days) > 1:
        raise InputError(
            f"{quoted(typed)} can be read as two days. Put the year first.", None, days
        )
    with suppress(InputError, ValueError):
        if days or (len(text.split()) < 3 and last_day(usual_label(typed))):
            return next(iter(days), None) or usual_label(typed)
    raise InputError(f"{quoted(typed)} is not a day. Write it as 2025-12-31.")


def last_day(label: str) -> dt.date:
    """Return the day that `usual_day` has written, or the last day of a period."""
    if _DAY.fullmatch(label):
        return dt.date.fromisoformat(label)
    year, month = divmod(months_of(label)[1], 12)
    return dt.date(year, month + 1, calendar.monthrange(year, month + 1)[1])


def month_of(day: dt.date) -> int:
    """Return a day's month, counted from year 0."""
    return 12 * day.year + day.month - 1


def months_closed_by(day: dt.date) -> int:
    """Return how many months, since year 0, have had their last weekday by the end of a day."""
    return month_of(day + dt.timedelta(days={4: 3, 5: 2}.get(day.weekday(), 1)))


def _not_a_period(text: str) -> InputError:
    return InputError(f"{quoted(text)} is not a period. Write it as 1953, 1953Q1 or 1953-02.")


def stretches(present: pd.Series) -> list[tuple[int, int]]:
    """Return the first and last period of each unbroken run of True, on a consecutive index."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], present.to_numpy(dtype=int), [0]])))
    return [(int(present.index[a]), int(present.index[b - 1])) for a, b in edges.reshape(-1, 2)]


def fewest_returns(frequency: Frequency) -> int:
    """Return the smallest number of returns that a sample may have."""
    return 24 if frequency is Frequency.monthly else 15
