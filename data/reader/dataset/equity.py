"""This module derives returns and the dividend-price ratio from whatever the file gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.errors import quoted
from data.periods import Frequency
from data.statistics import log_yield


@dataclass(frozen=True)
class Equity:
    """These are a market's simple returns and log dividend-price ratio, with notes on them."""

    total: pd.Series
    capital_gain: pd.Series
    dp: pd.Series
    notes: list[str]
    can_start_earlier: bool = False


def build_equity(
    given: pd.DataFrame,
    names: dict[str, str],
    frequency: Frequency,
    dividends_are_annual: bool,
    prefer_ratio: bool,
    fill_early: bool,
) -> Equity:
    """Derive the series from `given`, which has a column for each role; `names` has headings."""
    per_year = frequency.per_year
    nothing = pd.Series(np.nan, index=given.index)
    name = {role: quoted(text) for role, text in names.items()}
    price = given.get("price")
    notes = []

    gain, gain_from = None, ""
    if "capital_gain" in given:
        gain, gain_from = given["capital_gain"], name["capital_gain"]
    elif price is not None:
        gain, gain_from = price.pct_change(), f"the change in {name['price']}"

    paid = trailing = None
    is_spread = dividends_are_annual and per_year > 1
    share = f", of which each {frequency.noun} gets an equal part" if is_spread else ""
    if "dividends" in given and price is not None:
        dividends = given["dividends"]
        paid = dividends / per_year if dividends_are_annual else dividends
        trailing = dividends if dividends_are_annual else dividends.rolling(per_year).sum()

    total, rebuilt = None, False
    if "return" in given:
        total = given["return"]
        notes.append(f"Returns come from {name['return']}.")
    elif "total_index" in given:
        total = given["total_index"].pct_change()
        notes.append(f"Returns are the change in {name['total_index']}.")
    elif "excess" in given:
        total = given.get("excess_plus_bills")
        notes.append(f"Returns over bills come from {name['excess']}.")
    elif paid is not None and price is not None:
        total, rebuilt = (price + paid) / price.shift() - 1, True
        notes.append(f"Returns are the change in {name['price']} plus {name['dividends']}{share}.")
    elif gain is not None and "ratio" in given:
        total, rebuilt = (1 + gain) * (1 + np.exp(given["ratio"]) / per_year) - 1, True
        notes.append(f"Returns are {gain_from} plus the dividends that {name['ratio']} implies.")

    if trailing is not None and not (prefer_ratio and "ratio" in given):
        dp = log_yield(trailing / price)
        summed = "" if dividends_are_annual or per_year == 1 else ", summed over twelve months,"
        notes.append(
            f"The dividend-price ratio is {name['dividends']}{summed} over {name['price']}."
        )
    elif "ratio" in given:
        dp = given["ratio"]
        notes.append(f"The dividend-price ratio comes from {name['ratio']}.")
    elif total is not None and gain is not None:
        level = (1 + gain.fillna(0)).cumprod()
        dividends = (total - gain) * level / (1 + gain)
        dp = log_yield(dividends.rolling(per_year).sum() / level)
        notes.append(
            f"Dividends are the gap between those returns and {gain_from}. The dividend-price "
            "ratio is their twelve-month sum over the price."
        )
    else:
        dp = nothing
    if total is None:
        return Equity(nothing, nothing, dp, notes)
    # Prices from another source than the returns would put their mismatch into the dividends.
    if not rebuilt and "capital_gain" not in given and paid is not None and price is not None:
        gain = total - paid / price.shift()
    gain = nothing if gain is None else gain
    if paid is None or price is None or total.isna().all():
        return Equity(total, gain, dp, notes)
    early = ((price + paid) / price.shift() - 1)[total.index < total.first_valid_index()].dropna()
    if early.empty or not fill_early:
        return Equity(total, gain, dp, notes, can_start_earlier=not early.empty)
    notes.append(
        f"From {frequency.span(early.index[0], early.index[-1])}, before those returns start, "
        f"returns are the change in {name['price']} plus {name['dividends']}{share}."
    )
    return Equity(total.fillna(early), gain.fillna(price.pct_change()[early.index]), dp, notes)


def without_lost_payments(paid: pd.Series, price: pd.Series, per_year: int) -> pd.Series:
    """Mark a dividend as missing, not zero, if its row is absent and other years pay then."""
    is_hole = (price.isna() & price.ffill().notna() & price.bfill().notna()).reindex(
        paid.index, fill_value=False
    )
    is_due = (paid.shift(per_year) > 0) | (paid.shift(-per_year) > 0)
    return paid.mask(is_hole & is_due & (paid == 0))


def until_next_payment(paid: pd.Series, price: pd.Series) -> pd.Series:
    """Extend a list of payments with zeros, up to the period in which the next is due."""
    periods = paid.index[paid > 0]
    if len(periods) < 3 or price.empty:
        return paid
    due = periods[-1] + int(np.median(np.diff(periods)))
    stop = max(min(due, price.index[-1] + 1), paid.index[-1] + 1)
    return paid.reindex(pd.RangeIndex(paid.index[0], stop), fill_value=0.0)
