"""These functions infer the frequency of a column of dates."""

import numpy as np

from data.periods import Frequency
from data.reader.results import calendar_days, distinct


def date_parts(days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split dates into months since year 0 and days of the month."""
    months = days.astype("M8[M]")
    return months.astype(np.int64) + 1970 * 12, (days - months).astype(np.int64) + 1


def spacing(months: np.ndarray, days: np.ndarray) -> tuple[Frequency, float]:
    """Return the dates' frequency, and the share of steps between distinct dates that fit it."""
    distinct_days = distinct(calendar_days(months, days)).astype(np.int64)
    distinct_months = distinct(months)
    if len(distinct_days) > 1.5 * len(distinct_months):
        steps = np.diff(distinct_days)
        frequency = Frequency.daily if np.median(steps) < 5 else Frequency.weekly
        month_steps = np.diff(distinct_months)
        return frequency, float(np.mean(month_steps == 1)) if len(month_steps) else 1.0
    steps = np.diff(distinct_months)
    shares = {
        length: float(np.mean(steps == length)) if len(steps) else 0.0 for length in (1, 3, 6, 12)
    }
    length = max(shares, key=lambda key: shares[key])
    return Frequency(12 // length), shares[length]


def monthly_or_coarser(months: np.ndarray, days: np.ndarray) -> Frequency | None:
    """Return the frequency if the dates come regularly and at most once a month, or else None."""
    if len(months) < 3 or len(distinct(months * 32 + days)) > 1.1 * len(distinct(months)):
        return None
    frequency, regularity = spacing(months, days)
    return frequency if regularity > 0.8 else None
