"""This module puts a price's earlier figures, and dividends and earnings, on its later scale."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from data.predictors import standard_name
from data.reader.results import Column, Selection

_YEAR = 366
_USUAL_YIELD = 0.01  # between a month's and a year's


def rescaled(
    role: str,
    roles: Mapping[str, Column],
    selection: Selection,
    so_far: Mapping[Column, Column],
    day: int,
    shift: float,
) -> dict[Column, Column]:
    """Map columns to copies whose figures up to `day` are multiplied by exp(`shift`)."""
    level = _scaled(so_far.get(roles[role], roles[role]), day, shift)
    changed = {roles[role]: level}
    if role == "total_index" and "price" in roles:
        return changed
    dividends = roles.get("dividends")
    for original in selection.columns:
        if original is dividends or standard_name(original.name) == "earnings":
            changed[original] = _rescaled_with_price(
                so_far.get(original, original), level, day, shift
            )
    return changed


def _scaled(column: Column, day: float, shift: float) -> Column:
    early = column.last_days(column.values.index) <= day
    return replace(column, values=column.values * np.exp(shift * early))


def _logs(column: Column) -> pd.Series:
    paid = column.values[column.values > 0]
    return pd.Series(np.log(paid.to_numpy()), index=column.last_days(paid.index))


def shift_at(column: Column, day: int) -> tuple[float, float]:
    """Return the log change in an amount just after this day, and the tolerance of that figure."""
    logs = _logs(column)
    before, after = logs.loc[day - _YEAR + 2 : day], logs.loc[day + 1 : day + _YEAR]
    if before.empty or after.empty:
        return np.nan, 0.0
    if logs.diff().abs().median() < 0.03:
        return after.iloc[0] - before.iloc[-1], 0.1
    return np.log(np.exp(after).mean() / np.exp(before).mean()), 0.15  # a year evens out seasons


def _rescaled_with_price(column: Column, price: Column, day: int, shift: float) -> Column:
    """Rescale dividends or earnings with the price, unless the vendor has done so already."""
    own = shift_at(column, day)[0]
    logs = _logs(column)
    if abs(own - shift) < abs(own) or (np.isnan(own) and _needs_scale(logs, price, day, shift)):
        return _scaled(column, day, shift)
    if abs(shift) > np.log(50) and _needs_scale(logs, price, np.inf, shift):
        return _scaled(column, np.inf, shift)  # pence throughout
    before, year = logs.loc[:day], logs.loc[day + 1 : day + _YEAR]
    if before.empty or len(year) < 4:
        return column
    progress = (year - before.iloc[-1]) / shift
    if not (0.2 < progress.iloc[len(year) // 2 - 1] < 0.85 and abs(progress.iloc[-1] - 1) < 0.25):
        return column
    # A twelve-month sum of payments on both scales: the old ones' share falls evenly.
    scaled, days = _scaled(column, day, shift), column.last_days(column.values.index)
    old = np.where(days > day, np.clip(1 - (days - day) / 365, 0, 1), 0)
    return replace(scaled, values=scaled.values / (old * np.exp(-shift) + 1 - old))


def _needs_scale(logs: pd.Series, price: Column, day: float, shift: float) -> bool:
    """Return whether the amounts up to this day give a more plausible yield in the new unit."""
    early = logs[logs.index <= day]
    if early.empty or abs(shift) < np.log(50):
        return False
    prices = _logs(price)
    gap = (early - np.interp(early.index, prices.index, prices)).median() - np.log(_USUAL_YIELD)
    return bool(abs(gap + shift) < abs(gap))
