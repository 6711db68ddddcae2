"""This module converts a column of buybacks to a twelve-month yield."""

import numpy as np
import pandas as pd

from data.periods import Frequency
from data.reader.results import Column
from data.resampling import coarsen

_ROUNDING = 0.02  # a total within this share of the dividends holds nothing else


def buyback_yield(column: Column, unit: str, table: pd.DataFrame, target: Frequency) -> pd.Series:
    """Return the last twelve months' buybacks over the price. `table` holds the price and dp.

    Buybacks are unknown, not zero, before the first figure above zero, where they are negative,
    and where a total equals the dividends. A figure stands until the next one is due.
    """
    own = column.frequency.sampled
    values = column.values.where((column.values > 0).cummax() & (column.values >= 0))
    if unit.endswith("period") and column.frequency.per_year > 12:
        values = column.sampled("sum", values.loc[values.first_valid_index() :])
    else:
        values = column.sampled("last", values)
    values = values.dropna()
    if values.empty:
        return pd.Series(np.nan, index=table.index)
    step = int(np.median(np.diff(values.index))) if len(values) > 1 else 1
    step = min(step, own.per_year)  # as with quarterly figures in monthly rows
    if unit.endswith("period"):
        year = values.reindex(pd.RangeIndex(values.index[0] - step + 1, values.index[-1] + 1))
        sums = year.rolling(own.per_year, min_periods=own.per_year // step).sum()
        values = sums[values.index]
    if own.per_year < target.per_year:
        ratio = target.per_year // own.per_year
        values, step, own = values.set_axis((values.index + 1) * ratio - 1), step * ratio, target
    values = values.reindex(pd.RangeIndex(values.index[0], values.index[-1] + step))
    values = coarsen(values.ffill(limit=step - 1) if step > 1 else values, own, target, "last")
    scale = {"decimal": 1, "percent": 100}.get(unit.removeprefix("total-")) or table["price"]
    found = values.reindex(table.index) / scale
    if unit.startswith("total"):
        dividends = np.exp(table["dp"])
        found = (found - dividends).where(found > (1 + _ROUNDING) * dividends)
    return found.rename(None)
