"""This module merges the vendors' entries into the vocabulary that the reader consults."""

import re
from collections.abc import Iterable

from data.spelling import fold, squash
from data.vendors.entry import MEANINGS, TERMS, Vendor
from data.vendors.generic import GENERIC
from data.vendors.known import VENDORS

_ALL = (GENERIC, *VENDORS)
_SIGNS = TERMS | {"/": "|", "*": r"\w*", "_": " ?"}


def items(lists: Iterable[str]) -> list[str]:
    """Split comma-separated lists into one list of their items."""
    return [item for text in lists for item in text.split(", ") if item]


def pattern(lists: Iterable[str]) -> re.Pattern[str]:
    """Compile a regular expression that finds any of the phrases, as whole words."""
    return re.compile(rf"\b(?:{'|'.join(map(_expression, items(lists))) or '(?!)'})\b")


def _expression(phrase: str) -> str:
    expression, gap = "", ""
    for word in (word if word.isascii() else fold(word) for word in phrase.split()):
        group = re.sub(r"[A-Z]+|[/*_]", lambda sign: _SIGNS[sign[0]], f"({word.strip('[]')})")
        if word.startswith("["):
            expression += f"( {group})?" if gap else f"({group} )?"
        else:
            expression, gap = expression + gap + group, " "
    return expression


def _names(lists: Iterable[str]) -> list[str]:
    return [squash(name) for name in items(lists)]


_RANKED = sorted((line for vendor in _ALL for line in vendor.names), key=lambda line: line[1])
NAMES = {key: _names(text for meaning, _, text in _RANKED if meaning == key) for key in MEANINGS}
PHRASES = {key: pattern(vendor.phrases.get(key, "") for vendor in _ALL) for key in MEANINGS}
PREDICTORS = {
    key: pattern(vendor.predictors.get(key, "") for vendor in _ALL)
    for key in dict.fromkeys(key for vendor in _ALL for key in vendor.predictors)
}
LAST_RESORTS = _names(vendor.last_resorts for vendor in _ALL)
HINDSIGHT = _names(vendor.hindsight for vendor in _ALL)
ADDED_SHARES = _names(vendor.added_shares for vendor in _ALL)
LOGS = _names(vendor.logs for vendor in _ALL)
TOTAL_RETURN_TICKERS = _names(vendor.total_return_tickers for vendor in _ALL)
VALUES = _names(vendor.values for vendor in _ALL)
UNRELATED = pattern(vendor.unrelated for vendor in _ALL)
DATES = pattern(vendor.dates for vendor in _ALL)
SUMMARY_ROWS = tuple(items(vendor.summary_rows for vendor in _ALL))
OPENING_PRICES = items(vendor.opening_prices for vendor in _ALL)
DECIMAL_POINT = items(vendor.decimal_point for vendor in _ALL)
LONG_SHORT = pattern(vendor.long_short for vendor in _ALL)
MISSING_TEXTS = items(vendor.missing_texts for vendor in _ALL)
MISSING_NUMBERS = [code for vendor in _ALL for code in vendor.missing_numbers]
MISSING_RETURNS = [code for vendor in _ALL for code in vendor.missing_returns]
# A vendor's own wording comes before the generic words, which a disclaimer may hold too.
TITLES = [
    {meaning: pattern([text]) for meaning, text in vendor.titles.items()}
    for vendor in (*VENDORS, GENERIC)
    if vendor.titles
]


def likeliest_vendor(texts: Iterable[str]) -> Vendor:
    """Return the vendor with the most of its `signs` among a table's headings and titles."""
    seen = set(map(squash, texts))
    return max(_ALL, key=lambda vendor: len(seen.intersection(_names([vendor.signs]))))
