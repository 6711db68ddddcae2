"""These functions infer a column's role from its file's name, its title or its being empty."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from data.read_options import EQUITY_ROLES
from data.reader.inference.column_values import (
    is_index,
    named_role,
    role_pairs,
)
from data.reader.inference.names import hint
from data.reader.results import Column, Hint, Table
from data.spelling import spaced, squash
from data.vendors import generic, vocabulary


def named_by_file(table: Table, columns: list[Column]) -> list[Column]:
    """Give a column that is headed only "Close" or "Value" the role in its file's name."""
    quotes = [
        c
        for c in columns
        if (c.hint.role or squash(c.name) in vocabulary.VALUES) and not c.is_empty
    ]
    if any(c.hint.role for c in quotes):  # beside a close, "Value" is the turnover
        quotes = [c for c in quotes if c.hint.role]
    if not quotes or any(
        c.hint.role not in (None, "price", "total_index") or c.hint.remainder for c in quotes
    ):
        return columns
    first = quotes[0]
    if not all(first.values.equals(other.values) for other in quotes):
        return columns
    stem = PurePosixPath(first.source).stem
    hints = (hint((label,)) for label in table.constant_texts.values())
    rates = (own for own in hints if own.unit == "yield" or own.role == "inflation")
    meant = hint((stem,))
    if first.hint.role is None:  # as in SDMX, which repeats the measure's name on every row
        meant = next((own for own in rates if not own.vague), meant)
    if re.search(generic.TOTAL_RETURN_FILE, stem):
        meant = hint(("total return index",))
    is_rate = meant.unit == "yield" or meant.role in ("bills", "ratio")
    if is_rate and np.median(first.present) > 25:
        return columns
    if not (is_rate or meant.role == "total_index" or (meant.role and first.hint.role is None)):
        return columns
    words = meant.words | (first.hint.words & {"observation"})
    return [replace(first, hint=replace(meant, remainder="", words=words))] + [
        column for column in columns if column not in quotes
    ]


def named_by_title(table: Table, columns: list[Column]) -> list[Column]:
    """Give index levels the role in a title such as "Index Level : Gross", or in a ticker."""
    meaning = _titled_meaning(table)
    named = [c for c in columns if named_role(c) in EQUITY_ROLES and not c.is_empty]
    if meaning is None or any(column.hint.role != "price" for column in named):
        return columns
    levels = [
        c
        for c in columns
        if c.hint.role in (None, "price") and not c.hint.derived and _may_be_index(c)
    ]
    if any(not column.hint.remainder for column in named):
        levels = named
    if next(role_pairs(levels), None):
        return columns  # both kinds, whatever the title says
    meant = hint((meaning,))
    is_net = any(re.search(r"\bnet\b", spaced(line)) for line in table.above)
    rank = (*meant.rank[:2], meant.rank[2] + is_net, 0)

    def titled(column: Column) -> Column:
        series = column.name if len(levels) > 1 else ""
        return replace(column, hint=Hint(meant.role, None, column.hint.words, rank, series))

    return [titled(column) if column in levels else column for column in columns]


def _may_be_index(column: Column) -> bool:
    """Return whether this may be an index, even with too few rows to show persistence."""
    values = column.present
    return is_index(column) or (len(values) < 60 and values.min() > 25)


def _titled_meaning(table: Table) -> str | None:
    """Return the kind of index that short lines over the table name, if they name only one."""
    lines = [spaced(line) for line in table.above if len(line) < 100]
    for titles in vocabulary.TITLES:
        found = {key for key, pattern in titles.items() if any(map(pattern.search, lines))}
        if found:
            return found.pop() if len(found) == 1 else None
    tickers = {
        re.sub(r" ?index$", "", word) for line in lines for word in (line, line.split(" ")[-1])
    }
    is_total = tickers.intersection(vocabulary.TOTAL_RETURN_TICKERS)
    return "total-return index" if is_total else None


def without_empty_roles(columns: list[Column]) -> list[Column]:
    """Remove the role of any column of zeros, which vendors write where it does not apply."""
    return [
        replace(column, hint=Hint(None, None, frozenset(), derived=True))
        if column.is_empty
        else column
        for column in columns
    ]
