"""This module infers a column's unit from its name and size, and asks if both leave doubt."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.errors import InputError, quoted
from data.read_options import UNITS
from data.reader.inference.column_values import (
    is_level,
    is_return,
)
from data.reader.results import Column
from data.statistics import persistence, robust_sd


def infer_unit(role: str, roles: Mapping[str, Column], unit_of: Mapping[str, str]) -> str:
    """Return the unit of returns, a ratio or a rate, or raise InputError to ask for it."""
    column = roles[role]
    if role in ("return", "capital_gain", "excess"):
        return _return_unit(role, column)
    if role == "ratio":
        return _ratio_unit(column)
    if role == "inflation":
        return _inflation_unit(column)
    if role in ("bills", "bonds"):
        beside = (
            r for r in ("return", "excess") if r in roles and roles[r].source == column.source
        )
        scales = ("percent" if unit_of[r].endswith("percent") else "decimal" for r in beside)
        return _rate_unit(role, column, next(scales, None))
    return "level"


def _question(role: str, column: Column, candidates: list[str] | None = None) -> InputError:
    typical = np.median(np.abs(column.present))
    return InputError(
        f"The unit of {quoted(column.name)} is not clear from its name or its values, which are "
        f"about {typical:.3g}. What does it hold?",
        f"{role}_unit",
        {unit: UNITS[role][unit] for unit in candidates or UNITS[role]},
    )


def _stated_scale(column: Column) -> str | None:
    """Return "percent" or "decimal" if the file says. Cells with a % sign are decimals by now."""
    if column.had_percent_signs or "decimal" in column.hint.words:
        return "decimal"
    if "percent" in column.hint.words and np.abs(column.present).max() > 0.3:
        return "percent"
    return None


def _is_gross(values: np.ndarray) -> bool:
    return bool(
        (values > 0).all() and 0.97 < np.median(values) < 1.25 and (values > 0.5).mean() > 0.9
    )


def _return_unit(role: str, column: Column) -> str:
    values = column.present[column.present != 0]
    if len(values) < 2 or np.ptp(values) == 0:
        return "decimal"  # a constant column is refused later, with its own message
    if _is_gross(values):
        return "gross"
    volatility = robust_sd(values) * np.sqrt(column.frequency.per_year)
    scale = _stated_scale(column)
    if scale is None:
        if 0.9 < volatility < 2.5:
            raise _question(role, column, ["decimal", "percent"])
        scale = "decimal" if volatility <= 0.9 else "percent"
    if "log" in column.hint.words:
        return "log" if scale == "decimal" else "log-percent"
    return scale


def log_returns(values: pd.Series, unit: str) -> pd.Series:
    """Convert returns in the given unit to log returns, in decimals."""
    scaled = values / (100 if unit.endswith("percent") else 1)
    return scaled if unit.startswith("log") else np.log(scaled + (unit != "gross"))


def _ratio_unit(column: Column) -> str:
    values = column.present[column.present != 0]
    typical = float(np.median(values)) if len(values) else 0.03
    logged = "log" in column.hint.words
    if column.hint.unit == "inverse":
        if logged or 1.5 < typical < 5.5:
            return "log-inverse"
        if typical > 8:
            return "inverse"
    elif typical < 0:
        if -9 < typical < -1:
            return "log"
        if -900 < typical < -100:
            return "log-percent"
    elif not logged:
        if scale := _stated_scale(column):
            return scale
        if typical < 0.2:
            return "decimal"
        if 0.5 < typical < 15:
            return "percent"
    raise _question("ratio", column)


def _rate_unit(role: str, column: Column, equity_scale: str | None) -> str:
    """Infer if bills or bonds are a return a period or a yield a year, in decimals or percent."""
    values, per_year = column.present, column.frequency.per_year
    if column.hint.unit == "gross-ahead":
        return "gross-ahead"
    if _is_gross(values) and values.std() < 0.15 and column.hint.unit != "yield":
        return "gross"
    if is_level(column) and np.median(values) > 40:
        return "index"
    scale = _stated_scale(column)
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
    if per_year == 1:  # the two kinds differ only in timing, which the name must tell
        annual = {u: v for u, v in annual.items() if u.startswith("yield") == (kind == "yield")}
    # "Bill rate" is said of returns too, whereas a series code or "a year" leaves no doubt.
    stated = kind == "yield" and ("annual" in words or column.hint.rank[1:2] == (0,))
    prefix = "yield-" if kind == "yield" else ""
    if not scale and annual[f"{prefix}percent"] < 0.002 and _is_recent(column):
        # Rates have been all but zero, and then 0.01 may be percent: only rounding tells.
        if np.allclose(values, values.round(2), atol=1e-9, rtol=0):
            return f"{prefix}percent"
        if stated or kind == "period":
            if annual[f"{prefix}decimal"] < (0.25 if equity_scale == "decimal" else 0.07):
                return f"{prefix}decimal"
            raise _question(role, column)
        if kind == "yield" and high < 0.002:
            raise _question(role, column, ["decimal", "yield-decimal"])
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
    raise _question(role, column, candidates if len(candidates) > 1 else None)


def _is_recent(column: Column) -> bool:
    return min(column.months(column.values.dropna().index)) >= 1996 * 12


def _inflation_unit(column: Column) -> str:
    values, per_year = column.present, column.frequency.per_year
    rising = pd.Series(values[values != 0]).rank().corr(pd.Series(range((values != 0).sum())))
    if is_level(column) and (rising > 0.7 or np.median(values) > 30):
        return "index"
    over_a_year = per_year > 1 and ("annual" in column.hint.words or persistence(values) > 0.9)
    typical = float(np.quantile(np.abs(values), 0.75)) * (1 if over_a_year else per_year)
    scale = _stated_scale(column) or ("decimal" if typical < 0.25 else "percent")
    if not 0.003 < typical / (100 if scale == "percent" else 1) < 0.25:
        raise _question("inflation", column)
    return f"annual-{scale}" if over_a_year else scale
