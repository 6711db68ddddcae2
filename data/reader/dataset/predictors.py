"""The predictors are the standard ones of Welch and Goyal (2008), then other numeric columns."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from data.predictors import STANDARD, standard_name
from data.reader.dataset.quantities import Converter
from data.reader.inference.column_values import is_counter
from data.reader.results import Column, Units

_LOG_RATIOS = ("dy", "ep", "e10p", "de")


def build_predictors(found: Units, converter: Converter, table: pd.DataFrame) -> pd.DataFrame:
    """Return every predictor that varies. `table` holds dp and each role's values."""
    # The column of buybacks stays a predictor too.
    roles = {role: column for role, column in found.roles.columns.items() if role != "buybacks"}
    units = found.unit_of
    columns = [
        column
        for column in found.roles.selection.columns
        if column.frequency.per_year >= converter.frequency.per_year and not is_counter(column)
    ]
    others = {
        column.name: converter.predictor(column).reindex(table.index)
        for column in columns
        if column not in roles.values()
    }
    inputs = {standard_name(name): values for name, values in reversed(others.items())}
    for name, role in (("tbl", "bills"), ("lty", "bonds")):
        if name not in inputs and (source := _yield(role, columns, roles, units)):
            column, scale = source
            inputs[name] = converter.yields(column).reindex(table.index) / scale
            others.pop(column.name, None)
    standard = _standard(
        _from_roles(table, units, inputs) | inputs | {"dp": table["dp"]}, converter
    )
    used = set(STANDARD).union(*(_RECIPES[name][0] for name in standard if name in _RECIPES))
    rest = {name: values for name, values in others.items() if standard_name(name) not in used}
    varying = {name: values for name, values in (standard | rest).items() if values.nunique() > 1}
    return pd.DataFrame(varying, index=table.index)


def constant_columns(found: Units, predictors: pd.DataFrame) -> dict[str, str]:
    """Say of each column that is no predictor, for want of two values, what it is."""
    others = (column for column in found.roles.selection.columns if column.name not in predictors)
    counts = {
        column.name: (len(values := column.present), np.ptp(values) if len(values) else 0)
        for column in others
    }
    words = {0: "is missing throughout", 1: "is mostly missing, with one value"}
    return {
        name: words.get(count, "is constant") for name, (count, span) in counts.items() if not span
    }


def corporate_yields(found: Units, converter: Converter, periods: pd.Index) -> pd.Series | None:
    """Return the yield on Baa bonds as a decimal, if a column holds it."""
    for column in found.roles.selection.columns:
        is_frequent = column.frequency.per_year >= converter.frequency.per_year
        if is_frequent and "baa" in column.name.lower() and standard_name(column.name) == "baa":
            yields = converter.predictor(column).reindex(periods)
            return yields / 100 if yields.median() > 0.25 else yields
    return None


def _yield(
    role: str, columns: list[Column], roles: Mapping[str, Column], units: Mapping[str, str]
) -> tuple[Column, int] | None:
    """Return the column of yields on bills or bonds and its scale, even if it has no role."""
    if units.get(role, "").startswith("yield") and roles[role] in columns:
        return roles[role], 100 if units[role].endswith("percent") else 1
    for column in sorted(columns, key=lambda column: column.hint.rank):
        is_yield = (column.hint.role, column.hint.unit) == (role, "yield")
        if is_yield and column is not roles.get(role) and "real" not in column.hint.words:
            return column, 100 if np.quantile(column.present, 0.75) > 0.25 else 1
    return None


def _from_roles(
    table: pd.DataFrame, units: Mapping[str, str], given: dict[str, pd.Series]
) -> dict[str, pd.Series]:
    known = {"infl": table.get("inflation"), "gain": table.get("capital_gain")}
    if not units.get("bonds", "yield").startswith("yield"):
        known["ltr"] = table.get("bonds")
    if "price" in table and ("dividends" in table or "capital_gain" not in table):
        known |= {"price": table["price"], "gain": table["price"].pct_change()}
    elif "dy" in given:
        del known["gain"]
    return {name: values for name, values in known.items() if values is not None}


def _log(values: pd.Series) -> pd.Series:
    return np.log(values.where(values > 0))


_RECIPES: dict[str, tuple[tuple[str, ...], Callable[..., pd.Series]]] = {
    "dy": (("dp", "gain"), lambda dp, gain: dp + _log(1 + gain)),
    "ep": (("earnings", "price"), lambda earnings, price: _log(earnings / price)),
    "e10p": (("decade of earnings", "price"), lambda earnings, price: _log(earnings / price)),
    "tms": (("lty", "tbl"), pd.Series.sub),
    "dfy": (("baa", "aaa"), pd.Series.sub),
    "dfr": (("corpr", "ltr"), pd.Series.sub),
    "de": (("dp", "earnings", "price"), lambda dp, earnings, price: dp - _log(earnings / price)),
}


def _standard(inputs: dict[str, pd.Series], converter: Converter) -> dict[str, pd.Series]:
    """Return the standard predictors, preferring the file's own except for log ratios."""
    if "earnings" in inputs:
        decade = inputs["earnings"].rolling(10 * converter.frequency.per_year).mean()
        inputs = inputs | {"decade of earnings": decade}
    predictors = {}
    for name in STANDARD:
        needs, recipe = _RECIPES.get(name, ((), None))
        if recipe and set(needs) <= set(inputs) and (name in _LOG_RATIOS or name not in inputs):
            predictors[name] = recipe(*(inputs[need] for need in needs))
        elif name in inputs:
            unlogged = name in _LOG_RATIOS and not (inputs[name] <= 0).mean() > 0.05
            predictors[name] = _log(inputs[name]) if unlogged else inputs[name]
    return predictors
