"""This module leaves out the few quotes from within a month that stand among its month ends."""

from dataclasses import replace

import numpy as np

from data.alerts import minor
from data.errors import quoted
from data.periods import Frequency
from data.reader.inference.calendar import date_parts
from data.reader.results import Hint, Table, distinct


def without_extra_rows(table: Table) -> Table:
    """Blank a row of levels if a later row gives the same columns at that month's end."""
    dates = table.dates
    if dates.frequency is not Frequency.monthly or not table.numbers:
        return table
    months = distinct(dates.months)
    if not 0 < len(dates.months) - len(months) <= 0.2 * len(months):
        return table
    days = dates.calendar()
    if len(distinct(days)) < len(days) or not all(_is_level(h.hint) for h in table.numbers):
        return table
    order = np.argsort(days)
    is_last = np.append(np.diff(dates.months[order]) != 0, True)
    at_end = date_parts(days + 4)[0] > dates.months
    if at_end[order[is_last]].mean() < 0.95:
        return table
    early = order[~is_last]
    month = dates.months[early]
    closing = order[is_last][np.searchsorted(months, month)]
    missing = np.isnan(np.column_stack([own.values for own in table.numbers.values()]))
    gaps = np.setdiff1d(np.arange(months[0], months[-1]), months)
    is_mistyped = np.isin(month - 1, gaps) | np.isin(month + 1, gaps)  # it may belong in the gap
    is_replaced = at_end[closing] & (missing[early] >= missing[closing]).all(axis=1)
    extra = early[is_replaced & ~is_mistyped & ~missing[early].all(axis=1)]
    if not len(extra):
        return table
    kept = ~np.isin(np.arange(len(days)), extra)
    warning = minor(
        f"{len(extra)} row(s) of {quoted(table.source)}, first that of {days[extra[0]]}, are left "
        "out, since a later row gives the end of the same month.",
        code="rows_within_month_omitted",
    )
    numbers = {
        heading: replace(own, values=np.where(kept, own.values, np.nan))
        for heading, own in table.numbers.items()
    }
    return replace(table, numbers=numbers, warnings=(*table.warnings, warning))


def _is_level(hint: Hint) -> bool:
    """Return whether a column is a level. A return or a payment would be lost with its row."""
    if hint.role is None:
        return hint.derived and hint.unit is None
    return hint.role in ("price", "total_index", "ratio") or hint.unit == "yield"
