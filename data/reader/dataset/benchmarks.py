"""These checks warn if a rate does not fit the stocks' currency, or the other rates."""

import re
from collections.abc import Mapping

import pandas as pd

from data.alerts import CHECK_COLUMNS, grave
from data.dataset import Caveat
from data.errors import quoted
from data.reader.results import Column, Units
from data.spelling import spaced
from data.vendors import generic, vocabulary

_CODES = {code: code.lower() for code in vocabulary.items([generic.OTHER_CURRENCIES])}
_STATED = {code: vocabulary.pattern([text]) for code, text in (generic.CURRENCIES | _CODES).items()}
_IMPLIED = {code: vocabulary.pattern([text]) for code, text in generic.RATE_CURRENCIES.items()}
_CURRENCY_LINE = re.compile(r"(currency|ccy|wahrung|devise)\b")
_FEWEST_YEARS = 5  # over fewer, rates can lie far from each other and from inflation


def check_benchmarks(units: Units, given: pd.DataFrame) -> list[Caveat]:
    """Compare bills and bonds with what else is known; `given` has a column for each role."""
    return _check_currency(units) + _check_levels(units, given)


def _named(patterns: Mapping[str, re.Pattern[str]], text: str) -> str | None:
    found = [code for code, pattern in patterns.items() if pattern.search(text)]
    return found[0] if len(found) == 1 else None


def _stock_currency(stock: Column, units: Units) -> str | None:
    """Return the currency in the heading, else in a line above it or in a column of currencies."""
    texts = [stock.name]
    for table in (t for t in units.roles.selection.tables if t.source == stock.source):
        texts += [line for line in table.above if _CURRENCY_LINE.match(spaced(line))]
        texts += [
            str(cells[0])
            for name, cells in table.texts.items()
            if _CURRENCY_LINE.match(spaced(name)) and (cells == cells[0]).all()
        ]
    return next(filter(None, (_named(_STATED, spaced(text)) for text in texts)), None)


def _check_currency(units: Units) -> list[Caveat]:
    roles = units.usable
    stock = next((roles[r] for r in ("return", "total_index", "price") if r in roles), None)
    own = stock and _stock_currency(stock, units)
    caveats = []
    for rate in (roles[role] for role in ("bills", "bonds") if own and role in roles):
        other = _named(_STATED, spaced(rate.name)) or _named(_IMPLIED, spaced(rate.name))
        if stock and other and other != own:
            text = (
                f"{quoted(stock.name)} is in {own} and {quoted(rate.name)} is in {other}. A return "
                "over a rate in another currency is no premium, since it leaves out the exchange "
                f"rate. Supply a rate in {own}, or the stocks in {other}."
            )
            caveats.append(Caveat(grave(text, CHECK_COLUMNS, code="currencies_differ")))
    return caveats


def _check_levels(units: Units, given: pd.DataFrame) -> list[Caveat]:
    """Warn if bills lie so far from bond yields or inflation that one unit must be wrong."""
    others = ["bonds"] if units.unit_of.get("bonds", "").startswith("yield") else []
    per_year = units.frequency.per_year
    for role in (role for role in (*others, "inflation") if {role, "bills"} <= set(given)):
        both = given[["bills", role]].dropna()
        bills, other = both.median() * per_year
        too_low = abs(bills) < other / 30 and other > 0.05
        too_high = bills > 5 * abs(other) and bills > (0.15 if role == "inflation" else 0.05)
        if len(both) >= _FEWEST_YEARS * per_year and (too_low or too_high or other > bills + 0.15):
            text = (
                f"{quoted(units.usable['bills'].name)} is read as {bills:.2%} in a typical year, "
                f"and {quoted(units.usable[role].name)} as {other:.2%}. They are seldom so far "
                "apart. Check both units: percent or decimal, and a year, a period or a day."
            )
            return [Caveat(grave(text, CHECK_COLUMNS, code="rates_far_apart"))]
    return []
