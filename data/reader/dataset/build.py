"""This module assembles the Dataset."""

import numpy as np
import pandas as pd

from data.alerts import Alert, minor
from data.dataset import QUANTITIES, Caveat, Dataset
from data.errors import InputError, quoted
from data.periods import Frequency
from data.read_options import EQUITY_ROLES, UNITS, ReadOptions
from data.reader.dataset.benchmarks import check_benchmarks
from data.reader.dataset.buybacks import buyback_yield
from data.reader.dataset.contradictions import check_columns
from data.reader.dataset.equity import build_equity, until_next_payment, without_lost_payments
from data.reader.dataset.predictors import build_predictors, constant_columns, corporate_yields
from data.reader.dataset.quantities import Converter, shifted
from data.reader.results import Units
from data.resampling import at_frequency

_CONVERSIONS = {  # by how the unit starts
    "yield-discount": "a discount rate, and is turned into the yield of a 91-day bill",
    "yield-day": "a rate for a business day, and is compounded over 21 of them a month",
    "annual": "inflation over twelve months, of which each period gets an equal part",
    "chained": "an index on the period before, so its excess over 100 is the inflation",
}


def build_dataset(units: Units, options: ReadOptions) -> Dataset:
    """Convert the columns to decimals on one time axis, and derive returns and predictors."""
    roles, frequency, warnings = units.usable, units.frequency, list(units.warnings)
    equity_columns = [column for role, column in roles.items() if role in EQUITY_ROLES]
    converter = Converter(frequency, {c.source for c in equity_columns if units.prices_at_start})
    table = _on_one_axis(_converted(units, converter, options))
    log_excess = _add_excess(table, units.unit_of.get("excess", ""), warnings)
    names = {role: column.name for role, column in roles.items()}
    annual = units.unit_of.get("dividends") == "annual"
    prefer_ratio, fill_early = bool(options.column("ratio")), options.early_returns == "prices"
    equity = build_equity(table, names, frequency, annual, prefer_ratio, fill_early)
    frame = table.reindex(columns=list(QUANTITIES)).assign(
        total=equity.total, capital_gain=equity.capital_gain, dp=equity.dp, log_excess=log_excess
    )
    real = any("real" in column.hint.words for column in equity_columns)
    real_rates = [r for r in ("bills", "bonds") if r in roles and "real" in roles[r].hint.words]
    if real and "inflation" in table:
        for name in ("total", "capital_gain", *real_rates):
            frame[name] = (1 + frame[name]) * (1 + frame["inflation"]) - 1
        equity.notes.append("The file's figures are real; inflation is added back to them.")
    elif real and "bills" in real_rates and "bills" in table and "excess" not in table:
        frame["log_excess"] = np.log1p(frame["total"]) - np.log1p(frame["bills"])
    equity.notes.extend(
        f"{quoted(names[role])} is read as {'' if 'log' in unit else 'simple returns, '}"
        f"{UNITS[role][unit]}."
        for role in ("return", "excess")
        if (unit := units.unit_of.get(role))
    )
    equity.notes.extend(
        f"{quoted(names[role])} is {conversion}."
        for role in ("bills", "inflation")
        for unit, conversion in _CONVERSIONS.items()
        if role in table and units.unit_of[role].startswith(unit)
    )
    contradictions = check_columns(table, names, units.unit_of, frequency, equity.dp)
    contradictions += check_benchmarks(units, table)
    table, buybacks = table.assign(dp=equity.dp), None
    if "buybacks" in roles:
        buybacks = buyback_yield(roles["buybacks"], units.unit_of["buybacks"], table, frequency)
    dataset = Dataset(
        frequency=frequency,
        frame=frame.where(np.isfinite(frame)),
        predictors=(predictors := build_predictors(units, converter, table)),
        constants=constant_columns(units, predictors),
        series=units.roles.selection.chosen,
        price=table.get("price") if "dividends" in table or "ratio" in table else None,
        buybacks=buybacks,
        corporate_yield=corporate_yields(units, converter, table.index),
        real=real and "inflation" not in table and "excess" not in table,
        bonds_are_yields=units.unit_of.get("bonds", "").startswith("yield"),
        can_start_earlier=equity.can_start_earlier,
        notes=tuple(equity.notes),
        caveats=(*map(Caveat, warnings), *dict.fromkeys(converter.caveats), *contradictions),
        unreadable=_mistyped_year_causes(units) | converter.unreadable,
        open_questions=dict(units.open_questions),
    )
    return at_frequency(dataset, Frequency[options.frequency]) if options.frequency else dataset


def _mistyped_year_causes(units: Units) -> dict[int, str]:
    return {
        int(table.dates.months[at]): f"row {table.row_numbers[at]} is dated {year}"
        for table in units.roles.selection.tables
        for at, year in table.dates.mistyped_years
    }


def _converted(units: Units, converter: Converter, options: ReadOptions) -> dict[str, pd.Series]:
    """Return each role's values in decimals, at the Dataset's frequency."""
    given, frequency, unit_of = {}, units.frequency, units.unit_of
    for role, column in units.usable.items():
        if role == "buybacks":
            continue
        if column.frequency.per_year < frequency.per_year:
            text = Alert(
                f"{quoted(column.name)} is {column.frequency.name} and the returns are "
                f"{frequency.name}, so it is not used. Supply it at their frequency.",
                code="column_too_infrequent",
            )
            converter.caveats.append(Caveat(text))
            continue
        given[role] = converter.convert(role, column, unit_of.get(role, "level"))
        if role in ("return", "excess", "price", "total_index"):
            converter.check_last_month(column)
    if unit_of.get("dividends") == "annual" and {"dividends", "price"} <= set(given):
        last = given["price"].last_valid_index()
        own = units.usable["dividends"]
        if last is not None and own.values.count() < given["dividends"].count():
            given["dividends"] = given["dividends"].loc[:last]  # none stands beyond the prices
    if unit_of.get("dividends") == "period" and {"dividends", "price"} <= set(given):
        given["dividends"] = until_next_payment(given["dividends"], given["price"])
        if units.usable["dividends"].source == units.usable["price"].source:
            paid, price = given["dividends"], given["price"]
            given["dividends"] = without_lost_payments(paid, price, frequency.per_year)
    if options.ratio_timing == "lagged" and "ratio" in given:
        given["ratio"] = shifted(given["ratio"], -1)
    return given


def _on_one_axis(given: dict[str, pd.Series]) -> pd.DataFrame:
    """Align the series on the periods from the first equity figure to the last."""
    keys = [
        v.dropna().index for role, v in given.items() if role in EQUITY_ROLES and v.notna().any()
    ]
    if not keys:
        raise InputError("The data does not cover one whole period. Supply a longer history.")
    span = pd.RangeIndex(min(k[0] for k in keys), max(k[-1] for k in keys) + 1)
    return pd.DataFrame({role: values.reindex(span) for role, values in given.items()})


def _add_excess(table: pd.DataFrame, unit: str, warnings: list[Alert]) -> pd.Series | float:
    """Add the total return that an excess return implies, and give the log excess if known."""
    if "excess" not in table or "return" in table or "total_index" in table:
        return np.nan
    logged = unit.startswith("log")
    if "bills" in table:
        scale = 1 + table["bills"] if logged else 1
        table["excess_plus_bills"] = table["excess"] * scale + table["bills"]
    elif not logged:
        text = (
            "The log excess return is taken as log(1 + excess return), which is off by a "
            "fraction of about the bill return. Add the bills to make it exact."
        )
        warnings.append(minor(text, code="log_excess_approximated"))
    return np.log1p(table["excess"]) if logged or "bills" not in table else np.nan
