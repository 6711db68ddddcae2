"""These checks warn if a rate does not fit the stocks' currency, or the other rates."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

import pandas as pd

from data.alerts import CHECK_COLUMNS, grave
from data.dataset import Caveat
from data.errors import quoted
from data.reader.results import Column, Units
from data.spelling import spaced
from data.vendors import generic, vocabulary

_CODES = {code: code.lower() for code in vocabulary.items([generic.OTHER_CURRENCIES])}
_STATED = {code: vocabulary.pattern([text]) for code, text in (generic.CURRENCIES | _CODES).items()}
_OF_RATES, _OF_INDICES = (
    {code: vocabulary.pattern([text]) for code, text in implied.items()}
    for implied in (generic.RATE_CURRENCIES, generic.INDEX_CURRENCIES)
)
_CURRENCY_LINE = re.compile(r"(currency|ccy|wahrung|devise)\b")
_FEWEST_YEARS = 5  # over fewer, rates can lie far from each other and from inflation


def check_benchmarks(units: Units, given: pd.DataFrame) -> list[Caveat]:
    """Compare bills and bonds with what else is known; `given` has a column for each role."""
    return _check_currency(units) + _check_levels(units, given)


def _named(patterns: Mapping[str, re.Pattern[str]], text: str) -> str | None:
    found = [code for code, pattern in patterns.items() if pattern.search(text)]
    return found[0] if len(found) == 1 else None


def _currency(column: Column, units: Units, implied: Mapping[str, re.Pattern[str]]) -> str | None:
    """Return the currency that a heading or its table states, or else one that they imply."""
    stating, implying = [column.name], [column.name, PurePosixPath(column.source).stem]
    for table in (t for t in units.roles.selection.tables if t.source == column.source):
        labels = table.constant_texts
        stating += [line for line in table.above if _CURRENCY_LINE.match(spaced(line))]
        stating += [text for name, text in labels.items() if _CURRENCY_LINE.match(spaced(name))]
        implying += labels.values()
    for sign, code in generic.CURRENCY_SIGNS.items():
        stating[0] = stating[0].replace(sign, code)
    # A heading comes before its table, whose currency may be that of other columns.
    clues = [(_STATED, stating[0]), (implied, column.name)]
    clues += [(_STATED, text) for text in stating[1:]] + [(implied, text) for text in implying[1:]]
    if implied is _OF_INDICES:  # an index may be quoted in another currency than its own
        clues.sort(key=lambda clue: clue[0] is implied)
    return next(filter(None, (_named(patterns, spaced(text)) for patterns, text in clues)), None)


def _check_currency(units: Units) -> list[Caveat]:
    roles = units.usable
    stock = next((roles[r] for r in ("return", "total_index", "price") if r in roles), None)
    own = stock and _currency(stock, units, _OF_INDICES)
    caveats = []
    for rate in (roles[role] for role in ("bills", "bonds") if own and role in roles):
        other = _currency(rate, units, _OF_RATES)
        if stock and other and other != own:
            text = (
                f"{quoted(stock.name)} seems to be in {own}, and {quoted(rate.name)} in {other}. A "
                "return over a rate in another currency is no premium, since it leaves out the "
                f"exchange rate. Supply a rate in {own}, or the stocks in {other}."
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
