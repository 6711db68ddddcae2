"""This module infers the unit of returns and ratios from their names and size, or asks."""

import numpy as np
import pandas as pd

from data.errors import InputError, quoted
from data.read_options import UNITS
from data.reader.results import Column
from data.statistics import robust_sd


def infer_unit(role: str, column: Column) -> str:
    """Return the unit of returns, a ratio or a level, or raise InputError to ask for it."""
    if role in ("return", "capital_gain", "excess"):
        return _return_unit(role, column)
    return _ratio_unit(column) if role == "ratio" else "level"


def unit_question(role: str, column: Column, candidates: list[str] | None = None) -> InputError:
    """Return the error that asks for a column's unit, with these candidates or all."""
    typical = np.median(np.abs(column.present))
    return InputError(
        f"The unit of {quoted(column.name)} is not clear from its name or its values, which are "
        f"about {typical:.3g}. What does it hold?",
        f"{role}_unit",
        {unit: UNITS[role][unit] for unit in candidates or UNITS[role]},
    )


def stated_scale(column: Column) -> str | None:
    """Return "percent" or "decimal" if the file says. Cells with a % sign are decimals by now."""
    if column.had_percent_signs or "decimal" in column.hint.words:
        return "decimal"
    if "percent" in column.hint.words and np.abs(column.present).max() > 0.3:
        return "percent"
    return None


def is_gross(values: np.ndarray) -> bool:
    """Return whether the values are one plus a return."""
    return bool(
        (values > 0).all() and 0.97 < np.median(values) < 1.25 and (values > 0.5).mean() > 0.9
    )


def _return_unit(role: str, column: Column) -> str:
    values = column.present[column.present != 0]
    if len(values) < 2 or np.ptp(values) == 0:
        return "decimal"  # a constant column is refused later, with its own message
    if is_gross(values):
        return "gross"
    volatility = robust_sd(values) * np.sqrt(column.frequency.per_year)
    scale = stated_scale(column)
    if scale is None:
        if 0.9 < volatility < 2.5:
            raise unit_question(role, column, ["decimal", "percent"])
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
        if scale := stated_scale(column):
            return scale
        if typical < 0.2:
            return "decimal"
        if 0.5 < typical < 15:
            return "percent"
    raise unit_question("ratio", column)
