"""This module corrects dates that are wrong because of a time zone or a mistyped year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from data.alerts import Alert, Remedy, minor
from data.errors import quoted
from data.periods import fewest_returns
from data.reader.inference.calendar import date_parts, monthly_or_coarser, spacing
from data.reader.inference.cell_dates import CellDate
from data.reader.results import Dates, Table, calendar_days

_EARLIEST_MIDNIGHT = 10  # in UTC, of the easternmost zone
_AFTER_ANY_CLOSE = 18
_MOST_TYPOS = 5


def _with_days(dates: Dates, days: np.ndarray, warning: Alert) -> Dates:
    parts = date_parts(days)
    return Dates(*parts, *spacing(*parts), (*dates.warnings, warning))


def at_local_midnight(dates: Dates, cell_dates: Sequence[CellDate]) -> Dates:
    """Move times that are local midnight saved in UTC, such as 23:00, to the following day."""
    hours = np.array([date.hour for date in cell_dates])
    moved = (hours >= _EARLIEST_MIDNIGHT) & (hours * 4 % 1 == 0)
    if not (moved.any() and dates.days.all()):
        return dates
    written = dates.calendar()
    shifted = written + moved.astype(int)
    if not (_opens_periods(shifted, written) or _leaves_weekends(shifted[moved], written[moved])):
        return dates
    first = int(moved.argmax())
    example = f"{written[first]} {int(hours[first]):02d}:{hours[first] % 1 * 60:02.0f}"
    zone, seasonal = cell_dates[first].zone, np.ptp(hours[moved]) == 1
    if zone == "utc" or hours[first] >= _AFTER_ANY_CLOSE or (seasonal and not zone):
        warning = Alert(
            f"Times such as {example} are midnight in another time zone, so that row is dated "
            f"{shifted[first]}, and the others likewise. If they are closing times, remove them.",
            code="dates_moved_to_local_midnight",
        )
        return _with_days(dates, shifted, warning)
    if zone:
        return dates
    warning = Alert(
        f"Times such as {example} are taken as closing times. If they are local midnight saved in "
        "UTC, every row is a day early, and may be in the wrong month: export plain dates.",
        code="times_taken_as_closing",
    )
    return replace(dates, warnings=(*dates.warnings, warning))


def _opens_periods(shifted: np.ndarray, written: np.ndarray) -> bool:
    """Return whether the shifted dates put a row at the start of every period."""
    months, days = date_parts(shifted)
    opening = np.unique(months[days <= 4])
    if len(opening) < 3 or spacing(months, days)[0].per_year > 52:
        return False
    crossed = np.unique(months[months != date_parts(written)[0]])
    is_regular = spacing(opening, opening * 0)[1] > 0.9
    return is_regular and len(crossed) > 0.5 * len(opening) and len(days) < 3.5 * len(opening)


def _leaves_weekends(shifted: np.ndarray, written: np.ndarray) -> bool:
    on_weekends = np.mean(~np.is_busday(written))
    return bool(on_weekends > 0.1 and np.mean(~np.is_busday(shifted)) < 0.1 * on_weekends)


def correct_mistyped_years(dates: Dates) -> Dates:
    """Give an out-of-order row its neighbours' year, if its day and month fit between them."""
    days = dates.calendar().astype(np.int64)
    steps = np.diff(days)
    if len(steps) < 5:
        return dates
    direction = 1 if np.median(steps) > 0 else -1
    backward = np.flatnonzero(steps * direction < 0)
    if not 0 < len(backward) <= min(_MOST_TYPOS, len(steps) // 5) and not _is_future(days).any():
        return dates
    reach = max(2.5 * np.quantile(np.abs(steps), 0.75), 7)
    suspects = sorted({*backward.tolist(), *(backward + 1).tolist(), 0, len(days) - 1})
    months, changes = dates.months.copy(), []
    for at in suspects[: 2 * _MOST_TYPOS + 2]:
        month = _fitting_month(dates, days, at, direction, reach)
        if month is not None:
            changes.append((at, int(months[at]) // 12))
            months[at] = month
    if not changes:
        return dates
    return Dates(months, dates.days, *spacing(months, dates.days), dates.warnings, tuple(changes))


def report_mistyped_years(table: Table, choice: str | None) -> Table:
    """Warn of each corrected year, and by default blank its row if `_leaves_a_gap` allows."""
    dates, left_out = table.dates, []
    warnings: list[Alert] = []
    for at, year in dates.mistyped_years:
        meant = dates.months[at] // 12
        opening = (
            f"Row {table.row_numbers[at]} of {quoted(table.source)} is dated {year}, where the "
            f"rows around it leave room for {meant}."
        )
        if choice == "correct" or (choice is None and not _leaves_a_gap(table, at)):
            text = f"{opening} It is read as {meant}; correct it in the file."
            warnings.append(minor(text, code="mistyped_year_corrected"))
        else:
            left_out.append(at)
            warnings.append(
                Alert(
                    f"{opening} It is left out. Correct the year, in the file or here.",
                    Remedy(f"Read it as {meant}", {"stray_years": "correct"}),
                    code="mistyped_year_omitted",
                )
            )
    if not warnings:
        return table
    kept = ~np.isin(np.arange(len(dates.months)), left_out)
    numbers = {
        heading: replace(own, values=np.where(kept, own.values, np.nan))
        for heading, own in table.numbers.items()
    }
    return replace(table, numbers=numbers, warnings=(*table.warnings, *warnings))


def _leaves_a_gap(table: Table, at: int) -> bool:
    """Return whether dropping the row leaves a visible gap and enough rows, and loses no event."""
    periods = table.dates.months // table.dates.frequency.sampled.months
    longer = max((periods < periods[at]).sum(), (periods > periods[at]).sum())
    frequency = table.dates.frequency.sampled
    if longer <= fewest_returns(frequency) + frequency.per_year:
        return False
    return (periods == periods[at]).sum() == 1 and not any(
        own.values[at] > 0 and np.mean(own.values > 0) < 0.6
        if heading.hint.role == "dividends"
        else heading.hint.unit == "splits" and own.values[at] != np.nanmedian(own.values)
        for heading, own in table.numbers.items()
    )


def _is_future(days: np.ndarray) -> np.ndarray:
    return days > np.datetime64("today").astype(np.int64) + 366


def _fitting_month(
    dates: Dates, days: np.ndarray, at: int, direction: int, reach: float
) -> int | None:
    """Return the month that puts a row between its neighbours if only its year changes."""
    if 0 < at < len(days) - 1:
        low, high = sorted(days[[at - 1, at + 1]])
    else:
        beside, further = days[[1, 2] if at == 0 else [-2, -3]]
        if abs(beside - further) > reach:
            return None  # the neighbour is the stray
        outward = -direction if at == 0 else direction
        if (days[at] - beside) * outward > 0 and not (_is_future(days[at]) > _is_future(beside)):
            return None  # in order: it may be a real row, such as an index's base date
        low, high = sorted((beside, beside + int(outward * reach * 0.6)))
    if high - low > reach or low - 300 < days[at] < high + 300:
        return None
    year = int(date_parts(np.array([low], "M8[D]"))[0][0]) // 12
    months = np.arange(year, year + 3) * 12 + dates.months[at] % 12
    tried = calendar_days(months, dates.days[[at] * 3]).astype(np.int64)
    fits = (low < tried) & (tried < high) & ~np.isin(tried, days)
    return int(months[fits][0]) if fits.sum() == 1 else None


def with_main_frequency(dates: Dates, present: Sequence[np.ndarray]) -> Dates:
    """Take the frequency from the main columns, since extra rows can make months look weekly."""
    most = max((int(mask.sum()) for mask in present), default=0)
    if most in (0, len(dates.months)):
        return dates
    main = [mask for mask in present if mask.sum() >= 0.3 * most]
    found = [monthly_or_coarser(dates.months[mask], dates.days[mask]) for mask in main]
    if None in found:
        return dates
    return replace(dates, frequency=max(filter(None, found), key=lambda own: own.per_year))
