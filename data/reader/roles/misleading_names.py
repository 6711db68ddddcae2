"""These functions find columns whose values show that their headings mislead."""

import numpy as np
import pandas as pd

from data.alerts import CHECK_COLUMNS, Alert
from data.errors import quoted
from data.read_options import EQUITY_ROLES
from data.reader.inference.column_values import (
    is_index,
    is_level,
    is_return,
)
from data.reader.inference.required_roles import is_complete
from data.reader.results import Column
from data.spelling import squash
from data.statistics import correlation, persistence, robust_sd

_MOST_COMPARED = 60  # columns, each against every other


def without_misleading_names(columns: list[Column]) -> tuple[list[Column], list[Alert]]:
    """Return the columns without those whose headings mislead, and any warning about them."""
    columns = [column for column in columns if not _is_log_of_another(column, columns)]
    columns = _without_other_markets([column for column in columns if not _is_side_note(column)])
    prices = [c for c in columns if c.hint.role == "price" and is_level(c)]
    if not prices:
        return columns, []
    price = min(prices, key=lambda column: column.hint.rank)
    has_dividends = any(column.hint.role in ("dividends", "ratio") for column in columns)
    gain = price.values.where(price.values > 0).pct_change()
    kept, repeats = [], []
    for column in columns:
        if column.hint.role == "capital_gain" and _is_in_points(column, price):
            continue
        is_plain = column.hint.role == "return" and column.hint.vague
        if is_plain and column.frequency is price.frequency:
            if _equals_price_change(column.values, gain):
                repeats.append(column)
                continue
            if has_dividends and _is_another_asset(column, gain):
                continue
        kept.append(column)
    if any(column.hint.role in ("return", "total_index", "excess") for column in kept):
        return kept, []
    return kept, [
        Alert(
            f"{quoted(column.name)} is only the change in {quoted(price.name)}, so dividends are "
            "added to it. If that price includes them already, choose it as the total-return "
            "index.",
            CHECK_COLUMNS,
            code="return_is_price_change",
        )
        for column in repeats[:1]
    ]


def _is_side_note(column: Column) -> bool:
    """Return whether a "return" column is only a few figures beside a long table."""
    is_return = column.hint.role in ("return", "excess", "total_index")
    return is_return and len(column.present) < min(12, 0.02 * len(column.values))


def _without_other_markets(columns: list[Column]) -> list[Column]:
    """Of "Fund return" and "S&P 500 return", keep the one that the ratio belongs to."""
    ratios = [c for c in columns if c.hint.role == "ratio" and not is_return(c)]
    stocks = [c for c in columns if c.hint.role in ("return", "excess", "price", "total_index")]
    if len(ratios) != 1:
        return columns
    others = [c for c in stocks if c.hint.remainder and not moves_with(ratios[0], c)]
    return [c for c in columns if c not in others] if len(others) < len(stocks) else columns


def _is_in_points(change: Column, price: Column) -> bool:
    return bool((change.values - price.values.diff()).abs().median() < 1e-3 * change.values.std())


def _is_log_of_another(column: Column, columns: list[Column]) -> bool:
    """Return whether this is the log of another column, as `p` may be beside "Price"."""
    return squash(column.name) in ("p", "d") and any(
        other is not column
        and other.hint.role == column.hint.role
        and (np.log(other.values) - column.values).abs().median() < 1e-3
        for other in columns
    )


def _equals_price_change(values: pd.Series, gain: pd.Series) -> bool:
    """Return whether the values are the price's changes up to rounding, with no dividends."""
    gaps = (values / scale - change for scale in (1, 100) for change in (gain, np.log1p(gain)))
    return any(gap.abs().quantile(0.99) < 1e-4 and abs(gap.mean()) < 2e-5 for gap in gaps)


def compounds_another(level: Column, columns: list[Column], market: list[Column]) -> bool:
    """Return whether this level is the value of a sum invested in another asset of the table."""
    if len(columns) > _MOST_COMPARED or not is_level(level):
        return False
    gain = level.values.where(level.values > 0).pct_change()
    others = (c for c in columns if c not in market and not _may_be_the_market(c))
    return any(
        c.frequency is level.frequency and _equals_price_change(c.values, gain) for c in others
    )


def _may_be_the_market(column: Column) -> bool:
    meant = column.hint
    return meant.role in (None, *EQUITY_ROLES) and not (meant.derived or meant.remainder)


def _is_another_asset(column: Column, gain: pd.Series) -> bool:
    """Return whether a "return" is unrelated to the price, and far calmer or persistent."""
    values = column.values.pct_change() if is_index(column) else column.values
    own, stock = pd.concat([values, gain], axis=1).dropna().to_numpy().T
    if len(own) < 10 or correlation(own, stock) > 0.6:
        return False
    is_calm = robust_sd(np.diff(own)) < 0.5 * robust_sd(np.diff(stock))
    return is_calm or persistence(own) > 0.7


def moves_with(ratio: Column, stock: Column) -> bool:
    """Return whether the ratio moves with the stock, in the same period or an adjacent one."""
    if ratio.frequency is not stock.frequency:
        return True
    moves = stock.values.pct_change() if is_level(stock) else stock.values
    steps = ratio.values.diff().reindex(moves.index).rank()
    return any(  # P/D rises instead
        abs(correlation(moves.rank().to_numpy(), steps.shift(lag).to_numpy())) > 0.3
        for lag in (0, -1, 1)
    )


def repeated_closes(columns: list[Column]) -> list[Column]:
    """Return each "Adj Close" that only repeats a close, and so holds no dividends."""

    def figures(column: Column) -> tuple[bytes, bytes]:
        values = np.nan_to_num(column.values.to_numpy() + 0.0, nan=np.inf)  # one zero, one NaN
        return column.values.index.to_numpy().tobytes(), values.tobytes()

    closes = {figures(column) for column in columns if column.hint.role == "price"}
    return [c for c in columns if c.hint.role == "total_index" and figures(c) in closes]


def factor_file_excess_returns(columns: list[Column]) -> list[Column]:
    """Return the excess returns of a factor file that is joined only for its bills."""
    stocks = ("return", "capital_gain", "price", "total_index")
    markets = {column.source for column in columns if column.hint.role in stocks}
    return [c for c in columns if c.hint.role == "excess" and markets - {c.source}]


def without_real_duplicates(
    named: dict[str, Column], chosen: dict[str, Column]
) -> dict[str, Column]:
    """Drop real columns where nominal ones suffice, since the two must not be mixed."""
    nominal = {role: column for role, column in named.items() if "real" not in column.hint.words}
    if not is_complete(nominal | chosen):
        is_real = any(role in EQUITY_ROLES and role not in nominal for role in named)
        return named if is_real else nominal
    for role in ("return", "total_index"):
        if role in nominal and _is_deflated(nominal[role], nominal | chosen):
            del nominal[role]
    return nominal


def _is_deflated(total: Column, roles: dict[str, Column]) -> bool:
    """Return whether an unlabelled return is real, which shows as a shortfall of inflation."""
    if not {"price", "dividends", "inflation"} <= set(roles):
        return False
    price, index = roles["price"], roles["inflation"]
    returns = total.values.pct_change() if is_index(total) else total.values
    if not (total.frequency == price.frequency == index.frequency and is_level(index)):
        return False
    gain, inflation = price.values.pct_change(), index.values.pct_change()
    for lead in (0, -1):
        for scale in (1, 100):
            shortfall = (gain.shift(lead) - returns / scale).reindex(inflation.index)
            if correlation(np.asarray(shortfall), np.asarray(inflation.shift(lead))) > 0.9:
                return True
    return False
