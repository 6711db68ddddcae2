"""This module puts columns on a time axis, sorted and with one row for each period."""

from collections import defaultdict

import numpy as np
import pandas as pd

from data.alerts import Alert, minor
from data.periods import Frequency
from data.reader.columns.repeats import merge_repeated_rows
from data.reader.inference.calendar import date_parts, monthly_or_coarser
from data.reader.results import Column, Heading, Table, Unreadable, calendar_days


def dated_columns(table: Table, rows: np.ndarray) -> tuple[list[Column], list[Alert]]:
    """Return the table's columns for the rows at these positions, and warnings about repeats."""
    groups = defaultdict(list)
    for heading in table.numbers:
        groups[_own_frequency(table, heading, rows)].append(heading)
    found: dict[str, Column] = {}
    warnings = []
    for frequency, headings in groups.items():
        columns, more = _at_frequency(table, headings, frequency, rows)
        found |= {column.name: column for column in columns}
        warnings += more
    return [found[heading.name] for heading in table.numbers if heading.name in found], warnings


def _own_frequency(table: Table, heading: Heading, rows: np.ndarray) -> Frequency:
    """Return a column's frequency, which may be monthly in a table of daily rows."""
    dates = table.dates
    if dates.frequency.per_year <= 12 or heading.hint.role == "dividends" or heading.hint.derived:
        return dates.frequency
    own = rows[~np.isnan(table.numbers[heading].values[rows])]
    is_monthly = len(own) < 0.5 * len(rows) and monthly_or_coarser(
        dates.months[own], dates.days[own]
    )
    return Frequency.monthly if is_monthly else dates.frequency


def _at_frequency(
    table: Table, headings: list[Heading], frequency: Frequency, chosen: np.ndarray
) -> tuple[list[Column], list[Alert]]:
    days = calendar_days(table.dates.months[chosen], table.dates.days[chosen]).astype(np.int64)
    keys = days if frequency.per_year > 12 else table.dates.months[chosen] // frequency.months
    order = np.lexsort((days, keys))
    rows, keys, days = chosen[order], keys[order], days[order]
    matrix = np.column_stack([table.numbers[heading].values[rows] for heading in headings])
    filled = ~np.isnan(matrix).all(axis=1)
    rows, keys, days, matrix = rows[filled], keys[filled], days[filled], matrix[filled]
    if not len(rows):
        return [], []
    keep, merged, warnings = merge_repeated_rows(table, headings, frequency, rows, keys, matrix)
    if keep[-1] and frequency.per_year <= 12 and _stops_early(keys[keep], days[keep], frequency):
        keep[-1] = False
        text = (
            f"{frequency.label(keys[-1])} is left out: its row is dated "
            f"{np.datetime64(int(days[-1]), 'D')}, and the others at their {frequency.noun}'s "
            "end."
        )
        warnings.append(minor(text, code="last_period_incomplete"))
    frame = pd.DataFrame(merged[keep], index=keys[keep])
    if frequency.per_year <= 12:
        frame = frame.reindex(pd.RangeIndex(keys[0], keys[-1] + 1))
    columns = [
        Column(
            heading.name,
            heading.hint,
            table.source,
            frequency,
            frame[place],
            table.numbers[heading].had_percent_signs,
            _unreadable(table, heading, chosen),
            heading.hint.role == "dividends"
            and _are_payment_dates(table, rows[matrix[:, place] > 0]),
        )
        for place, heading in enumerate(headings)
        if frame[place].notna().any()
    ]
    return columns, warnings


def _unreadable(table: Table, heading: Heading, rows: np.ndarray) -> tuple[Unreadable, ...]:
    texts = table.numbers[heading].unreadable
    return tuple(
        Unreadable(table.source, int(table.row_numbers[at]), int(table.dates.months[at]), texts[at])
        for at in (np.intersect1d(list(texts), rows).tolist() if texts else ())
    )


def _are_payment_dates(table: Table, rows: np.ndarray) -> bool:
    """Return whether these rows fall in mid-month, unlike the table's regular rows."""
    dates = table.dates

    def share_inside(among: np.ndarray | slice) -> float:
        days = calendar_days(dates.months[among], dates.days[among])
        return float(np.mean((dates.days[among] > 4) & (date_parts(days + 5)[1] > 5)))

    if not len(rows) or share_inside(rows) <= 0.5:  # first, since a panel's table is long
        return False
    return dates.frequency.per_year > 12 or share_inside(slice(None)) < 0.7


def _stops_early(keys: np.ndarray, days: np.ndarray, frequency: Frequency) -> bool:
    """Return whether the last row is the latest quote of an unfinished period."""
    starts = ((keys + 1) * frequency.months - 1970 * 12).astype("M8[M]").astype("M8[D]")
    left = starts.astype(np.int64) - 1 - days
    return len(left) > 3 and left[-1] > 5 >= np.quantile(left[:-1], 0.95)
