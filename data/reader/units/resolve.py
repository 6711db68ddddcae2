"""This module decides what each column measures, how often, and when in its period."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from data.alerts import Alert
from data.errors import InputError, quoted
from data.read_options import EQUITY_ROLES, NO_COLUMN, ROLES, ReadOptions
from data.reader.results import Column, Roles, Units
from data.reader.units.buybacks import buybacks_unit, on_price_scale
from data.reader.units.dividends import dividends_unit, price_unit
from data.reader.units.factors import check_market_factor
from data.reader.units.fund_gains import (
    find_fund_gains,
    unused_gain_warnings,
    with_gains_reinvested,
)
from data.reader.units.infer import infer_unit
from data.reader.units.jumps import on_one_scale
from data.reader.units.rates import RATE_ROLES, decimal_yield_warnings, infer_rate_unit
from data.vendors import vocabulary

_IN_POINTS = ("dividends", "buybacks")  # which are judged once the price is on one scale


def resolve_units(roles: Roles, options: ReadOptions) -> Units:
    """Give each role its unit. A question about a rate waits until an analysis needs that rate."""
    unit_of: dict[str, str] = {}
    open_questions, warnings = {}, list(roles.warnings)
    try:
        check_market_factor(roles, options)
        if gains := find_fund_gains(roles):
            roles = gains.roles
            options = options.model_copy(
                update={"dividends_unit": options.dividends_unit or "period"}
            )
        else:
            warnings += unused_gain_warnings(roles)
        for role in (role for role in ROLES if role in roles.columns and role not in _IN_POINTS):
            try:
                if chosen := options.unit(role):
                    unit_of[role] = chosen
                elif role in RATE_ROLES:
                    unit_of[role] = infer_rate_unit(role, roles.columns, unit_of)
                    warnings += decimal_yield_warnings(role, roles.columns, unit_of)
                else:
                    unit_of[role] = infer_unit(role, roles.columns[role])
            except InputError as question:
                if role in EQUITY_ROLES:
                    raise
                open_questions[role] = question.with_traceback(None)
        quotes, roles = roles.columns, _with_levels(roles, options, unit_of, warnings)
        if "buybacks" in quotes:
            try:
                unit_of["buybacks"] = buybacks_unit(quotes, unit_of, options.buybacks_unit)
            except InputError as question:
                open_questions["buybacks"] = question.with_traceback(None)
        usable = _usable_roles(roles.columns, unit_of, warnings)
        if gains and "price" in usable:
            usable = with_gains_reinvested(usable, gains.share)
            warnings.append(gains.warning)
        if unit_of.get("buybacks", "").endswith(("annual", "period")):
            usable["buybacks"] = on_price_scale(
                quotes["buybacks"], quotes["price"], usable["price"]
            )
    except InputError as problem:
        return Units(roles, unit_of, problem=problem)
    equity = (column.frequency.sampled for role, column in usable.items() if role in EQUITY_ROLES)
    frequency = min(equity, key=lambda frequency: frequency.per_year)
    heading = usable["dividends"].name.lower() if "dividends" in usable else ""
    opening = frequency.per_year == 1 and any(sign in heading for sign in vocabulary.OPENING_PRICES)
    at_start = options.price_timing == "start" if options.price_timing else opening
    return Units(roles, unit_of, open_questions, usable, frequency, at_start, warnings)


def _with_levels(
    roles: Roles, options: ReadOptions, unit_of: dict[str, str], warnings: list[Alert]
) -> Roles:
    """Put prices on one scale, and only then judge the dividends by their yield."""
    quotes = roles.columns
    corrected, rescalings = on_one_scale(quotes, unit_of, roles.selection, options.jumps)
    warnings += rescalings
    columns = {role: corrected.get(column, column) for role, column in quotes.items()}
    if "dividends" in columns:
        unit_of["dividends"] = options.dividends_unit or dividends_unit(columns, unit_of, warnings)
        is_alone = "price" in columns and not {"total_index", "return"} & set(columns)
        if is_alone and unit_of["dividends"] == "period" and not options.price_unit:
            unit_of["price"] = price_unit(quotes["price"], quotes["dividends"])
    others = [corrected.get(column, column) for column in roles.selection.columns]
    return replace(roles, columns=columns, selection=replace(roles.selection, columns=others))


def _usable_roles(
    columns: Mapping[str, Column], units: dict[str, str], warnings: list[Alert]
) -> dict[str, Column]:
    """Return the roles whose unit is known, splitting an adjusted price into index and price."""
    roles = {role: column for role, column in columns.items() if role in units}
    if "dividends" in roles and not (roles["dividends"].present > 0).any():
        raise InputError(
            f"{quoted(roles['dividends'].name)} is constant at zero, so there are no dividends. "
            "Fill them in, or use no dividend column.",
            "dividends_column",
            {NO_COLUMN: "Use none"},
        )
    if units.get("price") == "adjusted":
        roles["total_index"] = roles.pop("price")
    if "total_index" in roles and "dividends" in roles and "price" not in roles:
        adjusted, dividends = roles["total_index"], roles["dividends"]
        if units["dividends"] != "period" or adjusted.frequency != dividends.frequency:
            raise InputError(
                f"{quoted(adjusted.name)} includes dividends, so {quoted(dividends.name)} cannot "
                "be set against it. Add the price without dividends."
            )
        values = _unadjusted_price(adjusted.values, dividends.values)
        roles["price"] = replace(adjusted, name=f"{adjusted.name}, unadjusted", values=values)
        text = (
            f"{quoted(adjusted.name)} is already adjusted for dividends, so adding "
            f"{quoted(dividends.name)} would count them twice. They are counted once, and the "
            "quoted price is rebuilt from the two. That holds if the file runs to the day of "
            "its export; if not, export the unadjusted close as well."
        )
        warnings.append(Alert(text, code="price_already_adjusted"))
    return roles


def _unadjusted_price(adjusted: pd.Series, dividends: pd.Series) -> pd.Series:
    """Undo a vendor's adjustment, which multiplies all prices before an ex-date by 1 − D/P."""
    adjusted = adjusted.dropna()
    factors = pd.Series(1.0, index=adjusted.index)
    factor = 1.0
    for day, dividend in dividends[dividends > 0][::-1].items():
        eve = adjusted.index.searchsorted(day) - 1
        if 0 <= eve < len(adjusted) - 1:
            step = 1 - dividend / (adjusted.iloc[eve] / factor + dividend)
            factors.iloc[eve] *= step
            factor *= step
    return adjusted / factors[::-1].cumprod()[::-1]
