"""This module asks whether a market's return is already over bills, where the file hints so."""

from data.alerts import Remedy
from data.errors import InputError, quoted
from data.read_options import ReadOptions
from data.reader.inference.titles import holds_excess_returns
from data.reader.results import Column, Roles, Table
from data.spelling import squash
from data.vendors import generic, vocabulary

_FACTORS, _MARKETS = (
    {squash(name) for name in vocabulary.items([names])}
    for names in (generic.FACTORS, generic.MARKET_FACTORS)
)


def check_market_factor(roles: Roles, options: ReadOptions) -> None:
    """Raise InputError if a return may be over bills, since libraries differ in what they give."""
    market = roles.columns.get("return")
    if market is None or options.return_column or not market.hint.vague:
        return
    for table in roles.selection.tables:
        is_own = table.source == market.source and "excess" not in table.named_roles
        if is_own and (sign := _sign_of_excess(market, table)):
            # Once a column has its role, its table is no longer a panel to pick a series from.
            alone = {"series": ""} if options.series == market.name else {}
            raise InputError(
                f"{quoted(market.name)} {sign}, with bills taken off already. Its values cannot "
                "tell. Is it the return over bills, or the whole return?",
                "excess_column",
                remedies=[
                    Remedy("The return over bills", {"excess_column": market.name} | alone),
                    Remedy("The whole return", {"return_column": market.name} | alone),
                ],
            )


def _sign_of_excess(market: Column, table: Table) -> str | None:
    """Say why a table's return may be over bills, if anything suggests that."""
    headings = {squash(heading.name) for heading in table.numbers}
    if squash(market.name) not in headings:
        return None
    if squash(market.name) in _MARKETS and headings & _FACTORS:
        return "stands among factors, where the market is usually an excess return"
    if "mkt" in map(squash, table.constant_texts.values()):
        return "is labelled as the market factor, which is usually an excess return"
    if holds_excess_returns(table) and len(headings) == 1:
        return "stands under a title that speaks of excess returns"
    return None
