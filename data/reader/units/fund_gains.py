"""A fund's capital-gain payouts belong in its return, but they are no dividends.

They are counted with the dividends while the price is judged. Then they are reinvested: a payout
G at a price P multiplies all earlier prices and dividends by P / (P + G), as a split would.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from data.alerts import Alert, grave
from data.errors import listed, quoted
from data.reader.inference.column_values import is_occasional
from data.reader.results import Column, Roles
from data.spelling import spaced
from data.vendors import generic, vocabulary

_GAINS = vocabulary.pattern([generic.GAIN_PAYOUTS])


@dataclass(frozen=True)
class FundGains:
    """FundGains are the payouts as shares, which hold however the price is rescaled later."""

    roles: Roles  # with the payouts counted in the dividends
    share: pd.Series  # of each row's dividends or, where there are none, of its price
    warning: Alert


def find_fund_gains(roles: Roles) -> FundGains | None:
    """Return the capital-gain payouts that stand beside a price, if there are any."""
    price, dividends = roles.columns.get("price"), roles.columns.get("dividends")
    beside = dividends or price
    if price is None or beside is None:
        return None
    columns = [
        column
        for column in roles.selection.columns
        if (column.source, column.frequency) == (beside.source, beside.frequency)
        and column not in roles.columns.values()
        and _GAINS.search(spaced(column.name))
        and is_occasional(column)
    ]
    if not columns:
        return None
    gains = pd.concat([column.values for column in columns], axis=1).sum(axis=1)
    gains = gains.reindex(beside.values.index, fill_value=0.0)
    text = (
        f"The capital-gain payouts in {listed(quoted(column.name) for column in columns)} are "
        "reinvested. They count in the returns, and not in the dividend-price ratio."
    )
    if dividends is None:
        share = gains / price.values
    else:
        if _are_included(gains, dividends.values):
            text += f" {quoted(dividends.name)} seems to include them, so they are counted once."
        else:
            payouts = dividends.values.mask(gains > 0, dividends.values.fillna(0) + gains)
            dividends = replace(dividends, values=payouts)
            roles = replace(roles, columns={**roles.columns, "dividends": dividends})
        share = gains / dividends.values
    return FundGains(roles, share.fillna(0), Alert(text, code="capital_gains_reinvested"))


def unused_gain_warnings(roles: Roles) -> list[Alert]:
    """Warn of payouts that cannot be reinvested, where the returns are built from a price."""
    if {"return", "total_index"} & set(roles.columns):
        return []
    return [
        grave(
            f"{quoted(column.name)} is not used, so the returns leave out those payouts. Put them "
            "in a column beside the dividends, with zero where nothing was paid.",
            code="capital_gains_unused",
        )
        for column in roles.selection.columns
        if column not in roles.columns.values()
        and "gain" in column.name.lower()
        and _GAINS.search(spaced(column.name))
        and (column.present >= 0).all()
        and not column.is_empty
    ]


def _are_included(gains: pd.Series, dividends: pd.Series) -> bool:
    """Return whether the dividends look more usual without the gains, as Yahoo's often do."""
    paid, rest = dividends[gains > 0], (dividends - gains)[gains > 0]
    if not (rest > -1e-3 * paid).all():
        return False
    usual = dividends.where((gains == 0) & (dividends > 0)).ffill().bfill()[gains > 0]
    if usual.isna().all():
        return len(paid) > 2
    return bool((rest - usual).abs().sum() < (paid - usual).abs().sum())


def with_gains_reinvested(usable: Mapping[str, Column], share: pd.Series) -> dict[str, Column]:
    """Take the payouts out of the dividends, and put them back into the price."""
    price, dividends = usable["price"], usable.get("dividends")
    gains = (share * (dividends or price).values).dropna()
    gains = gains[gains > 0]
    prices = price.values.dropna()
    days, known = (dividends or price).last_days(gains.index), price.last_days(prices.index)
    rows = known.searchsorted(days).clip(max=len(known) - 1)
    on_row = gains.groupby(rows).sum().reindex(range(len(prices)), fill_value=0.0).to_numpy()
    steps = prices.to_numpy() / (prices.to_numpy() + on_row)
    through = steps[::-1].cumprod()[::-1]  # for a dividend, which goes ex with its row's payout
    changed = {
        "price": replace(price, values=price.values * pd.Series(through / steps, prices.index))
    }
    if dividends is not None:
        income = dividends.values * (1 - share.reindex(dividends.values.index, fill_value=0))
        rows = known.searchsorted(dividends.last_days(income.index)).clip(max=len(known) - 1)
        changed["dividends"] = replace(dividends, values=income.clip(lower=0) * through[rows])
    return {**usable, **changed}
