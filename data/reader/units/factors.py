"""This module asks whether the market column of a factor file is already over bills."""

from data.alerts import Remedy
from data.errors import InputError, quoted
from data.read_options import ReadOptions
from data.reader.results import Roles
from data.spelling import squash
from data.vendors import generic, vocabulary

_FACTORS = {squash(name) for name in vocabulary.items([generic.FACTORS])}


def check_market_factor(roles: Roles, options: ReadOptions) -> None:
    """Raise InputError if "MKT" stands among factors, since libraries differ in what it holds."""
    market = roles.columns.get("return")
    if market is None or options.return_column or squash(market.name) not in ("mkt", "market"):
        return
    beside = [column for column in roles.selection.columns if column.source == market.source]
    has_excess = any(column.hint.role == "excess" for column in beside)
    if not has_excess and any(squash(column.name) in _FACTORS for column in beside):
        raise InputError(
            f"{quoted(market.name)} stands among factors, where the market is usually an excess "
            "return, with bills taken off already. Its values cannot tell. Which is it?",
            "excess_column",
            {market.name: "The return over bills"},
            [Remedy("The whole return", {"return_column": market.name})],
        )
