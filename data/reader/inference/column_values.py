"""These functions infer a column's role from its values."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import pandas as pd

from data.reader.results import Column
from data.statistics import correlation, persistence, robust_sd

_LEVEL_OF = {"return": "total_index", "capital_gain": "price"}


def is_counter(column: Column) -> bool:
    """Return whether the column only counts the rows."""
    steps = np.diff(column.present)
    return len(steps) > 2 and bool((np.abs(steps) == 1).all())


def is_level(column: Column) -> bool:
    """Return whether the values are positive and persistent, as prices and yields are."""
    values = column.present[column.present != 0]
    return len(values) > 2 and (values > 0).mean() > 0.99 and persistence(values) > 0.6


def is_index(column: Column) -> bool:
    """Return whether the column is a level too large to be a yield or a gross return."""
    return is_level(column) and column.present.max() > 25


def is_return(column: Column) -> bool:
    """Return whether the values mix gains and losses and are not persistent."""
    values = column.present
    centre = 1 if (values > 0).all() and 0.9 < np.median(values) < 1.3 else 0
    return 0.05 < (values < centre).mean() < 0.7 and persistence(values) < 0.6


def is_occasional(column: Column) -> bool:
    """Return whether the values are amounts paid now and then, with zeros or blanks between."""
    paid = column.present[column.present != 0]
    return bool(len(paid) and (paid > 0).all() and len(paid) < 0.4 * len(column.values))


def named_role(column: Column) -> str | None:
    """Return the heading's role, corrected by the values: "Total return" may be an index."""
    role = column.hint.role
    if role is None or is_counter(column):
        return None
    if role == "capital_gain" and is_occasional(column):  # "Ex-Dividend", or a fund's payouts
        return "dividends" if "div" in column.name.lower() else None
    if role in _LEVEL_OF and is_level(column):
        says_return = not column.hint.vague or column.hint.rank[1] < 3  # unlike "Market"
        return _LEVEL_OF[role] if says_return else None
    if role == "excess" and len(column.present) > 20 and persistence(column.present) > 0.7:
        return None  # a premium that is expected, or earned over years
    if role in (*_LEVEL_OF.values(), "ratio") and is_return(column):
        return None
    return role


def role_pairs(columns: list[Column]) -> Iterator[dict[str, Column]]:
    """Yield, by role, each pair of columns whose values give one market's returns and dividends."""
    for one, other in permutations(columns[:8], 2):
        if roles := _pair_roles(one, other):
            yield dict(zip(roles, (one, other), strict=True))


def _pair_roles(one: Column, other: Column) -> tuple[str, str] | None:
    """Return the roles of two columns that give one market's returns and dividends, or None."""
    is_mixed = ("real" in one.hint.words) != ("real" in other.hint.words)
    if (
        is_mixed and (is_index(other) or is_return(other))
    ) or one.frequency.sampled != other.frequency.sampled:
        return None
    # From day to day, rounding can outweigh the dividends.
    if one.frequency != other.frequency or (is_level(one) and is_level(other)):
        both = pd.concat([one.sampled("last"), other.sampled("last")], axis=1).dropna()
    else:
        both = pd.concat([one.values, other.values], axis=1).dropna()
    if len(both) < 10:
        return None
    a, b = both.to_numpy().T
    if is_return(one) and is_return(other):
        return ("return", "capital_gain") if _differ_by_dividends(a, b) else None
    if is_return(one):
        if (b > 0).all():
            b = np.log(b)
        link = correlation(a[1:], np.diff(b))
        if is_level(other) and link > 0.9 and np.ptp(b) > 0 and one.frequency == other.frequency:
            return ("return", "price") if _exceeds(a[1:], np.diff(b)) else None
        return ("return", "ratio") if link < -0.6 and persistence(b) > 0.6 else None
    if is_level(one) and is_level(other):
        positive = (a > 0) & (b > 0)
        a, b = np.log(a[positive]), np.log(b[positive])
        if len(a) < 10 or np.diff(a).std() * one.frequency.sampled.per_year**0.5 < 0.06:
            return None  # too calm for a stock price
        one_scale = np.abs(np.diff(a - b)) < 0.3  # a split or a new unit is mended later
        if one_scale.mean() > 0.95 and _differ_by_dividends(
            np.diff(a)[one_scale], np.diff(b)[one_scale]
        ):
            return "total_index", "price"
        link = correlation(np.diff(a), np.diff(b))
        if link < -0.7 and np.ptp(a) > np.ptp(b):
            return "price", "ratio"
        smoother = robust_sd(np.diff(b)) < 0.8 * robust_sd(np.diff(a))
        if smoother and correlation(a, b) > 0.8 and 0.008 < np.exp(np.median(b - a)) < 0.09:
            return "price", "dividends"
    return None


def _exceeds(returns: np.ndarray, log_changes: np.ndarray) -> bool:
    """Return whether returns, in any unit, are on average above a level's own changes."""
    simple = (returns, returns / 100, returns - 1)
    gaps = [r - change for r in simple for change in (log_changes, np.expm1(log_changes))]
    return bool(min(gaps, key=lambda gap: np.abs(gap).mean()).mean() > 2e-5)


def _differ_by_dividends(total: np.ndarray, without: np.ndarray) -> bool:
    """Return whether two returns move together and the first is nearly always the larger."""
    gap = total - without
    together = correlation(total, without) > 0.9
    return together and gap.sum() > 0 and -gap[gap < 0].sum() < 0.3 * gap[gap > 0].sum()
