"""This module parses numbers, with any common decimal mark, sign, currency or status flag."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from data.errors import InputError, quoted
from data.reader.results import Numbers
from data.vendors import vocabulary

_MISSING = re.compile(
    r"|[-–—.?*x…]+|: ?[a-z]{0,3}|"
    r"#?n\.?/?\s?[ad]\.?.*|nan|nat|null|nil|none|missing|#[a-z/0]+[!?]?|<na>|\\n|k\.?a\.?"
    + "".join(f"|{re.escape(code)}" for code in vocabulary.MISSING_TEXTS),
    re.I,
)
_DECORATION = re.compile(r"^=?\"|\"$|[\s'’=$€£¥%]|\b(?:USD|EUR|GBP|CHF|JPY)\b")
_NUMBER = re.compile(r"([-+(]?)(\d[\d.,]*|[.,]\d+)([eEdD][-+]?\d{1,3})?([-)]?)", re.ASCII)
_ORDINARY = re.compile(r"-?\d+(?:[.,]\d+)?", re.ASCII)
# A space between digits that is no thousands mark.
_TWO_NUMBERS = re.compile(r"(?:\d{4}|%)\s+\d|\d\s+(?!\d{3}(?!\d))\d")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3})*[.,]\d{3}")
# Provisional, estimated, a break: statistical offices' marks. Magnitudes (k, m, bn) are none.
_STATUS = re.compile(
    r"(?<=[\d%])(?:\s+(?!bn|bps)[bcdefnprsuz]{1,3}|\s*[pre]|\s+[PRE]|\s*[(\[][a-zA-Z]{1,3}[)\]]"
    r"|\s*[*†]+)\s*$"
)
_SIGNS = str.maketrans("−–—‐‑－０１２３４５６７８９．，％", "------0123456789.,%")


def is_blank(cell: Any) -> bool:
    """Return whether a cell is empty or holds a known code for a missing value."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell.strip()) is not None


def _parts(cell: str) -> re.Match[str] | None:
    """Match a cell's sign, digits, exponent and closing sign, once symbols are removed."""
    if _TWO_NUMBERS.search(cell):
        return None
    return _NUMBER.fullmatch(_DECORATION.sub("", _STATUS.sub("", cell.translate(_SIGNS))))


def looks_numeric(cell: Any) -> bool:
    """Return whether a cell can be read as a number."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    if _ORDINARY.fullmatch(cell):
        return True
    parts = _parts(cell)
    return parts is not None and _plain(parts[2], _evident_mark(parts[2]) or ".") is not None


def _evident_mark(digits: str) -> str | None:
    """Return the decimal mark that this number shows by itself; 1,234 and 12 show none."""
    points, commas = digits.count("."), digits.count(",")
    if points and commas:
        return "." if digits.rfind(".") > digits.rfind(",") else ","
    if points + commas > 1:
        return "." if commas else ","
    if points + commas == 0 or _GROUPED.fullmatch(digits):
        return None
    return "." if points else ","


def _plain(digits: str, mark: str) -> str | None:
    """Rewrite digits with a decimal point and no grouping, or return None if they are malformed."""
    whole, _, fraction = digits.partition(mark)
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        return None
    if fraction and not fraction.isdigit():
        return None
    return f"{whole.replace('.', '').replace(',', '')}.{fraction}"


def decimal_mark_counts(cells: Sequence[Any]) -> Counter[str]:
    """Count how often a sample of the cells shows a decimal point or a decimal comma."""
    sample = cells[:: max(len(cells) // 500, 1)]
    found = (_parts(cell) for cell in sample if isinstance(cell, str))
    return Counter(mark for parts in found if parts and (mark := _evident_mark(parts[2])))


def parse_numbers(name: str, cells: Sequence[Any], mark: str | None) -> Numbers:
    """Parse a column. `mark` is the decimal mark for ambiguous cells such as 1,234."""
    unreadable: dict[int, str] = {}
    percent_signs = False
    try:
        if mark != ".":
            raise ValueError
        values = np.array(cells, dtype=float)
    except (ValueError, TypeError):
        values = np.full(len(cells), np.nan)
        for place, cell in enumerate(cells):
            value = _parse(name, cell, mark)
            if value is None:
                unreadable[place] = str(cell)[:80]
            else:
                values[place] = value
                percent_signs = percent_signs or (isinstance(cell, str) and _has_percent(cell))
    values[~(np.abs(values) < 1e100) | np.isin(values, vocabulary.MISSING_NUMBERS)] = np.nan
    return Numbers(values, percent_signs, unreadable)


def _parse(name: str, cell: Any, mark: str | None) -> float | None:
    if not isinstance(cell, str):
        return float(cell) if looks_numeric(cell) else None
    if mark and mark in cell and _ORDINARY.fullmatch(cell):
        return float(cell.replace(",", "."))
    parts = _parts(cell)
    if parts is None:
        return math.nan if is_blank(cell) else None
    sign, digits, exponent, closing = parts.groups("")
    own = _evident_mark(digits) or ("." if digits.isdigit() else mark)
    if own is None:
        raise InputError(
            f"In column {quoted(name)}, {quoted(cell)} could have a decimal mark or a "
            "thousands mark. Which way does the file write numbers?",
            "decimal",
            {"point": "1,234.5", "comma": "1.234,5"},
        )
    plain = _plain(digits, own)
    if plain is None:
        return None
    value = float(plain + (f"e{exponent[1:]}" if exponent else ""))
    if sign in ("-", "(") or closing == "-":
        value = -value
    return value / 100 if _has_percent(cell) and value not in vocabulary.MISSING_NUMBERS else value


def _has_percent(cell: str) -> bool:
    return "%" in cell or "％" in cell
