"""Columns on a time axis: sorted, and free of repeats."""

import numpy as np
import pandas as pd

from data.errors import InputError, quoted
from data.periods import Frequency
from data.reader.results import Column, Table, when


def timed_columns(table: Table, rows: np.ndarray) -> tuple[list[Column], list[str]]:
    """The table's columns for the rows at these positions, and warnings about repeats."""
    frequency = table.dates.frequency
    days = table.dates.calendar().astype(np.int64)[rows]
    keys = days if frequency.per_year > 12 else table.dates.months[rows] // frequency.months
    order = np.lexsort((days, keys))
    rows, keys, days = rows[order], keys[order], days[order]
    matrix = np.column_stack([numbers.values[rows] for numbers in table.numbers.values()])
    filled = ~np.isnan(matrix).all(axis=1)
    rows, keys, days, matrix = rows[filled], keys[filled], days[filled], matrix[filled]
    if not len(rows):
        return [], []
    keep, warnings = _without_repeats(table, rows, keys, days, matrix)
    if keep[-1] and frequency.per_year <= 12 and _stops_early(keys, days, frequency):
        keep[-1] = False
        warnings.append(
            f"{frequency.label(keys[-1])} is left out: its row is dated "
            f"{np.datetime64(int(days[-1]), 'D')}, and the others at their {frequency.noun}'s end."
        )
    frame = pd.DataFrame(matrix[keep], index=keys[keep])
    if frequency.per_year <= 12:
        frame = frame.reindex(pd.RangeIndex(keys[0], keys[-1] + 1))
    kept = set(rows.tolist())
    columns = [
        Column(
            heading.name,
            heading.hint,
            table.source,
            frequency,
            frame[place],
            numbers.had_percent_signs,
            tuple(table.row_numbers[sorted(kept.intersection(numbers.unreadable))]),
        )
        for place, (heading, numbers) in enumerate(table.numbers.items())
        if frame[place].notna().any()
    ]
    return columns, warnings


def _stops_early(keys: np.ndarray, days: np.ndarray, frequency: Frequency) -> bool:
    """Whether the last row is the latest quote of an unfinished period."""
    starts = ((keys + 1) * frequency.months - 1970 * 12).astype("M8[M]").astype("M8[D]")
    left = starts.astype(np.int64) - 1 - days
    return len(left) > 3 and left[-1] > 5 >= np.quantile(left[:-1], 0.95)


def _without_repeats(
    table: Table, rows: np.ndarray, keys: np.ndarray, days: np.ndarray, matrix: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    frequency = table.dates.frequency
    keep = np.ones(len(keys), dtype=bool)
    repeats = np.flatnonzero(np.diff(keys) == 0) + 1
    if not len(repeats):
        return keep, []
    first, second = matrix[repeats - 1], matrix[repeats]
    differ = repeats[((first != second) & ~(np.isnan(first) & np.isnan(second))).any(axis=1)]
    if list(differ) == [len(keys) - 1] and days[-1] != days[-2]:
        keep[repeats] = False
        keep[keys == keys[-1]] = False
        return keep, [
            f"{when(frequency, keys[-1])} was left out: it has two rows, as when an export adds "
            "the latest quote to an unfinished period. If it is complete, delete the extra row."
        ]
    if len(differ):
        one, other = sorted(table.row_numbers[rows[[differ[0] - 1, differ[0]]]])
        raise InputError(
            f"The date {when(frequency, keys[differ[0]])} is repeated with different figures, in "
            f"rows {one} and {other} of {quoted(table.source)}. Keep one row for each period, or "
            "add a column that names each row's series."
        )
    keep[repeats] = False
    return keep, [
        f"{len(repeats)} repeated row(s) in {quoted(table.source)}, first at "
        f"{when(frequency, keys[repeats[0]])}, had identical figures and count once. Check that no "
        "other row was overwritten."
    ]
