"""This module recognises a sheet with a column of returns for each market, as AQR writes."""

from dataclasses import replace

from data.alerts import Alert, grave
from data.errors import quoted
from data.read_options import EQUITY_ROLES
from data.reader.inference.column_values import is_return, role_pairs
from data.reader.inference.names import hint
from data.reader.inference.titles import holds_excess_returns, holds_long_short, holds_the_market
from data.reader.results import Column, Table
from data.spelling import spaced


def series_name(table: Table, column: Column) -> str:
    """Return a market's name without the label of its group: "AUS" for "EQUITIES AUS"."""
    own = next((h.parts[-1] for h in table.numbers if h.name == column.name and h.parts), "")
    is_unique = sum(heading.parts[-1:] == (own,) for heading in table.numbers) == 1
    return own if is_unique else column.name


def without_group_roles(table: Table, columns: list[Column]) -> list[Column]:
    """Remove a role that a market has only because its group's label stands above it."""
    parts = {heading.name: heading.parts for heading in table.numbers}
    labelled = [
        column
        for column in columns
        if column.hint.role in EQUITY_ROLES
        and len(own := parts.get(column.name, ())) > 1
        and hint(own[-1:]).role is None
        and is_return(column)
    ]
    if not labelled or not any(
        len(parts.get(c.name, ())) == 1 and not (c.hint.role or c.hint.derived) and is_return(c)
        for c in columns[columns.index(labelled[0]) + 1 :][:1]
    ):
        return columns
    if any(c.hint.role in EQUITY_ROLES for c in columns if c not in labelled):
        return columns
    if next(role_pairs(columns), None):
        return columns
    return [replace(c, hint=hint(())) if c in labelled else c for c in columns]


def sheet_warnings(table: Table, tables: list[Table]) -> list[Alert]:
    """Warn if a sheet of many markets may not hold the markets' own returns."""
    if holds_the_market(table):
        if holds_excess_returns(table) or spaced(table.label) != "mkt":
            return []
        text = (
            f"The sheet {quoted(table.label)} is read as returns with dividends. If they are over "
            "bills already, as AQR's are, choose the column as the return over bills."
        )
        return [grave(text, code="market_sheet_may_be_excess")]
    if holds_long_short(table):
        text = (
            f"{quoted(table.label)} holds the returns of long/short portfolios, going by its "
            "title, so the result is no equity premium. Choose a table of market returns."
        )
        return [grave(text, code="long_short_returns")]
    twins = [t for t in tables if t is not table and t.numbers.keys() == table.numbers.keys()]
    if not any(
        twin.dates.frequency is table.dates.frequency and twin.label != table.label
        for twin in twins
        if not (twin.above or table.above)
    ):
        return []
    text = (
        f"{quoted(table.label)} is used, and other tables hold the same series. Choose the table "
        "yourself if that is wrong."
    )
    return [Alert(text, code="table_ambiguous")]


def with_period_bills(table: Table, tables: list[Table], columns: list[Column]) -> list[Column]:
    """Read the sheet RF beside a sheet MKT as returns for each period, as the factors are."""
    beside = {spaced(other.label) for other in tables if other.source == table.source}
    if spaced(table.label) != "rf" or "mkt" not in beside:
        return columns
    return [
        replace(c, hint=replace(c.hint, unit="period"))
        if c.hint.role == "bills" and spaced(c.name) == "risk free rate"
        else c
        for c in columns
    ]
