"""These functions tell from a sheet's name or title what kind of returns it holds."""

import re

from data.reader.results import Table
from data.spelling import spaced
from data.vendors import vocabulary

_MARKET_LABEL = re.compile(r"^(mkt|markets?)( rf| (excess )?returns?)?$")
_MARKET_TITLE = re.compile(r"\bmarket (excess )?returns?\b")
_EXCESS = re.compile(
    r"\bexcess returns?\b|\breturns? (are )?(in excess of|over|minus|less) (the )?(\w+ ){0,4}"
    r"(t ?bills?|bills?|cash|risk ?free)\b"
)


def _says(table: Table, pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(spaced(line)) for line in (table.label, *table.above[:30]))


def holds_the_market(table: Table) -> bool:
    """Return whether a sheet's name or title says that its returns are whole markets'."""
    is_titled = _says(table, _MARKET_TITLE) and not holds_long_short(table)
    return is_titled or bool(_MARKET_LABEL.search(spaced(table.label)))


def holds_excess_returns(table: Table) -> bool:
    """Return whether a sheet's name or title says that its returns are over bills."""
    return _says(table, _EXCESS)


def holds_long_short(table: Table) -> bool:
    """Return whether a sheet's name or title says that its portfolios are long/short."""
    return _says(table, vocabulary.LONG_SHORT)
