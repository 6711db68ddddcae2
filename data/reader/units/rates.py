"""This module infers the unit of bills, bonds and inflation from their names and size, or asks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.alerts import Alert, Remedy
from data.errors import InputError, quoted
from data.periods import Frequency
from data.read_options import EQUITY_ROLES, NO_COLUMN, UNITS
from data.reader.inference.column_values import is_level, is_return
from data.reader.results import Column
from data.reader.units.infer import is_gross, stated_scale, unit_question
from data.statistics import correlation, persistence, robust_sd

RATE_ROLES = ("bills", "bonds", "inflation")
_LOWEST_YIELD = -0.02  # no nominal rate has been below −2% a year


def infer_rate_unit(role: str, roles: Mapping[str, Column], unit_of: Mapping[str, str]) -> str:
    """Return the unit of one of RATE_ROLES, or raise InputError to ask for it."""
    column = roles[role]
    if role == "inflation":
        return _inflation_unit(column)
    if role == "bills" and "a day" in column.hint.words:
        return _day_unit(column)
    scale, has_decimals = (
        _equity_scale(column, roles, unit_of),
        _has_decimals(column, roles, unit_of),
    )
    unit = _rate_unit(role, column, scale, has_decimals)
    if role == "bills" and "discount" in column.hint.words:
        return unit.replace("yield-", "yield-discount-")
    return unit


def _equity_scale(
    column: Column, roles: Mapping[str, Column], unit_of: Mapping[str, str]
) -> str | None:
    """Return "percent" or "decimal", for any stock returns in the column's own file."""
    beside = (r for r in ("return", "excess") if r in roles and roles[r].source == column.source)
    return next(("percent" if unit_of[r].endswith("percent") else "decimal" for r in beside), None)


def _has_decimals(column: Column, roles: Mapping[str, Column], unit_of: Mapping[str, str]) -> bool:
    """Return whether the column's own file writes its returns or its dividend yield as decimals."""
    is_beside = "ratio" in roles and roles["ratio"].source == column.source
    has_ratio = is_beside and unit_of["ratio"] == "decimal"
    return has_ratio or _equity_scale(column, roles, unit_of) == "decimal"


def _day_unit(column: Column) -> str:
    """Return the unit of a rate whose heading says that it is for one day."""
    is_percent = "percent" in column.hint.words and not column.had_percent_signs
    if column.frequency is Frequency.daily and (is_percent or column.had_percent_signs):
        return "percent" if is_percent else "decimal"
    if column.frequency is Frequency.daily:
        raise unit_question("bills", column, ["decimal", "percent"])
    raise unit_question("bills", column, ["yield-day-percent", "percent", "yield-decimal"])


def _rate_unit(role: str, column: Column, equity_scale: str | None, has_decimals: bool) -> str:
    """Infer if bills or bonds are a return a period or a yield a year, in decimals or percent."""
    values, per_year = column.present, column.frequency.per_year
    if column.hint.unit == "gross-ahead":
        return "gross-ahead"
    if role == "bills" and "index" in column.name.lower() and (np.diff(values) >= 0).mean() > 0.97:
        return "index"  # such as SOFR's, which starts at 1
    if is_gross(values) and values.std() < 0.15 and column.hint.unit != "yield":
        return "gross"
    if is_level(column) and np.median(values) > 40:
        if role == "bills" and not _accrues(values):
            raise InputError(
                f"{quoted(column.name)} is too large for a rate, and rises and falls as no index "
                "of bills does. If it is a bill's price, supply the yield instead.",
                "bills_unit",
                {unit: UNITS[role][unit] for unit in ("index", "yield-percent")},
            )
        return "index"
    scale = stated_scale(column) or ("percent" if "observation" in column.hint.words else None)
    if role == "bonds" and column.hint.unit != "yield" and is_return(column):
        return scale or ("decimal" if robust_sd(values) * per_year**0.5 < 0.4 else "percent")
    if "log" in column.hint.words:
        return "log"

    # The upper quartile stays informative through years of zero rates.
    high = float(np.quantile(np.abs(values), 0.75))
    if high == 0:
        return "decimal"
    annual = {
        "decimal": high * per_year,
        "percent": high * per_year / 100,
        "yield-decimal": high,
        "yield-percent": high / 100,
    }
    words = column.hint.words - ({"annual"} if per_year == 1 else set())
    kind = "yield" if "annual" in words else "period" if "period" in words else column.hint.unit
    if "observation" in words:  # where "monthly" is only the frequency
        kind = column.hint.unit or "yield"
    if per_year == 1:  # the two kinds differ only in timing, which the name must tell
        annual = {u: v for u, v in annual.items() if u.startswith("yield") == (kind == "yield")}
    # "Bill rate" is said of returns too, whereas a series code or "a year" leaves no doubt.
    stated = kind == "yield" and ("annual" in words or column.hint.rank[1:2] == (0,))
    prefix = "yield-" if kind == "yield" else ""
    is_near_zero = annual[f"{prefix}percent"] < 0.002 and _is_in_low_years(column)
    if is_near_zero and scale == "percent" and kind == "yield":
        if stated or "observation" in words or "yield" in column.name.lower():
            return "yield-percent"
        if annual["percent"] > 0.002:
            raise unit_question(role, column, ["yield-percent", "percent"])
    if is_near_zero and not scale:
        # Rates have been all but zero, and then 0.01 may be percent.
        if np.allclose(values, values.round(2), atol=1e-9, rtol=0):
            return f"{prefix}percent"
        if kind == "yield" and "real" not in words and values.min() < _LOWEST_YIELD:
            return "yield-percent"
        if kind == "yield" and not has_decimals and _is_extreme_as_decimal(column, high):
            raise unit_question(role, column, ["yield-percent", "yield-decimal", "percent"])
        if stated or kind == "period":
            if annual[f"{prefix}decimal"] < (0.25 if equity_scale == "decimal" else 0.07):
                return f"{prefix}decimal"
            raise unit_question(role, column)
        if kind == "yield" and high < 0.002:
            raise unit_question(role, column, ["decimal", "yield-decimal"])
    candidates = [u for u, v in annual.items() if 0.002 < v < 0.25 and u.endswith(scale or "")]
    by_name = [u for u in candidates if kind and u.startswith("yield") == (kind == "yield")]
    by_scale = [u for u in candidates if equity_scale and u.endswith(equity_scale)]
    usual = (
        [u for u in candidates if 0.015 < annual[u] < 0.12] if len(values) > 25 * per_year else []
    )
    if scale and kind and not by_name and high * per_year < 0.002:  # stated, and all but zero
        return f"yield-{scale}" if kind == "yield" else scale
    if len(candidates) == 1:
        return candidates[0]
    backing = usual or ([] if kind == "yield" else by_scale)
    if len(by_name) == 1 and (stated or not backing or by_name[0] in backing):
        return by_name[0]
    if len(usual) == 1 and not by_name:
        return usual[0]
    raise unit_question(role, column, candidates if len(candidates) > 1 else None)


def _accrues(level: np.ndarray) -> bool:
    """Return whether a level moves as a deposit does: up, or steadily down at negative rates."""
    steps = np.diff(level)
    return bool((steps < 0).mean() < 0.15 or persistence(steps) > 0.5)


def _is_extreme_as_decimal(column: Column, high: float) -> bool:
    """Return whether, as decimals, these yields are over 7% or often move by a point a month."""
    steps = column.sampled("last").diff().abs()
    return high > 0.07 or steps.quantile(0.9) > 0.01 * column.frequency.sampled.months**0.5


def _is_in_low_years(column: Column) -> bool:
    """Return whether every figure is from a year in which some rates were near zero."""
    years = {month // 12 for month in column.months(column.values.dropna().index)}
    return min(years) >= 1996 or years <= set(range(1931, 1948))


def decimal_yield_warnings(
    role: str, roles: Mapping[str, Column], unit_of: Mapping[str, str]
) -> list[Alert]:
    """Warn if nothing but their size says that yields are decimals, and not small percents."""
    column = roles[role]
    if unit_of[role] != "yield-decimal" or stated_scale(column):
        return []
    if _has_decimals(column, roles, unit_of) or np.abs(column.present).max() < 0.005:
        return []
    has_stocks = any(roles[r].source == column.source for r in EQUITY_ROLES if r in roles)
    names_a_year = column.hint.unit == "yield" or "annual" in column.hint.words
    if _is_in_low_years(column):
        doubt, other = "rates were near zero and it is", ("It is in percent", "yield-percent")
    elif role == "bills" and not (has_stocks or names_a_year):
        doubt, other = "it is a rate for a day,", ("It is percent a day", "yield-day-percent")
    else:
        return []
    typical = float(np.median(column.present))
    text = (
        f"{quoted(column.name)} is read as decimals, so its typical {typical:.3g} is "
        f"{typical:.2%} a year. If {doubt} in percent, set its unit."
    )
    choices = (("That is right", "yield-decimal"), other)
    remedies = (Remedy(label, {f"{role}_unit": unit}) for label, unit in choices)
    return [Alert(text, *remedies, code="yields_read_as_decimals")]


def _inflation_unit(column: Column) -> str:
    """Tell a price index from a rate, and a rate over twelve months from one over a period."""
    values, per_year, words = column.present, column.frequency.per_year, column.hint.words
    if "within a year" in words and per_year > 1:
        raise InputError(
            f"{quoted(column.name)} starts afresh each year. Supply a price index with one base, "
            "or the change on the period before.",
            "inflation_column",
            {NO_COLUMN: "Use none"},
        )
    says_year = bool({"annual", "over a year"} & words)
    rising = pd.Series(values[values != 0]).rank().corr(pd.Series(range((values != 0).sum())))
    if unit := _chained_unit(column, rising):
        return unit
    if is_level(column) and (rising > 0.7 or np.median(values) > 30):
        is_rate = {"over a year", "over a period"} & words or (says_year and values.max() < 25)
        if not is_rate:
            return "index"
    high, smoothness = float(np.quantile(np.abs(values), 0.75)), persistence(values)
    says_period = "over a period" in words and not says_year
    over_a_year = (
        per_year > 1 and not says_period and (says_year or smoothness > 0.9 or _overlaps(column))
    )
    typical = high * (1 if over_a_year else per_year)
    scale = stated_scale(column) or ("decimal" if typical < 0.25 else "percent")
    typical /= 100 if scale == "percent" else 1
    if not 0.003 < typical < 0.25:
        raise unit_question("inflation", column)
    if over_a_year:
        return f"annual-{scale}"
    # Overlap gives twelve-month rates an autocorrelation of 1 − 1/per_year or more, before noise.
    if per_year > 1 and not says_period and smoothness > 1 - 2 / per_year and typical > 0.08:
        raise unit_question("inflation", column, [scale, f"annual-{scale}"])
    return scale


def _overlaps(column: Column) -> bool:
    """Return whether the rates span twelve months, going by how a shock leaves them a year later.

    Their changes then have an autocorrelation of −1/2 at a year, whereas those of a month's rates
    have none there, or a positive one if they are seasonal.
    """
    steps = np.diff(column.present)
    if column.frequency is not Frequency.monthly or len(steps) < 100:  # so −0.3 is 3 errors from 0
        return False
    return correlation(steps[12:], steps[:-12]) < -0.3 and persistence(column.present) > 0.65


def _chained_unit(column: Column, rising: float) -> str | None:
    """Return the unit of an index whose base is the period or the year before, or None."""
    values, words = column.present, column.hint.words
    if not 95 < np.median(values) < 130:
        return None
    if "over a year" in words:
        return "annual-chained"
    if "over a period" in words:
        return "chained"
    # A level that has stood still for years, as Japan's has, looks the same.
    stays_above = (values > 100).mean() > 0.8 and values.max() < 140 and not rising > 0.7
    if stays_above and "base year" not in words and len(values) >= 5 * column.frequency.per_year:
        if column.frequency is Frequency.monthly and persistence(values) < 0.5:
            return "chained"  # a level, or a change over twelve months, is far smoother
        raise unit_question("inflation", column, ["annual-chained", "chained", "index"])
    return None
