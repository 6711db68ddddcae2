"""Roles that a column's own heading does not give: from its file's name, its title, its zeros."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from data.read_options import EQUITY_ROLES
from data.reader.clues import shapes
from data.reader.clues.names import hint
from data.reader.results import Column, Hint, Table
from data.spelling import spaced, squash
from data.vendors import generic, vocabulary


def named_by_file(table: Table, columns: list[Column]) -> list[Column]:
    """A vendor calls every series "Close" or "Value", and says elsewhere what it is."""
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
    labels = [texts[0] for texts in table.texts.values() if (texts == texts[0]).all()]
    rates = (own for label in labels if (own := hint((label,))).role in ("bills", "bonds"))
    told = hint((stem,))
    if first.hint.role is None:  # as in SDMX, which repeats the measure's name on every row
        told = next((own for own in rates if own.unit == "yield" and not own.vague), told)
    if re.search(generic.TOTAL_RETURN_FILE, stem):
        told = hint(("total return index",))
    is_rate = told.unit == "yield" or told.role in ("bills", "ratio")
    if is_rate and np.median(first.present) > 25:
        return columns
    if not (is_rate or told.role == "total_index" or (told.role and first.hint.role is None)):
        return columns
    return [replace(first, hint=replace(told, remainder=""))] + [
        column for column in columns if column not in quotes
    ]


def named_by_title(table: Table, columns: list[Column]) -> list[Column]:
    """ "Index Level : Gross" over a table, or a ticker, says what kind of index stands in it."""
    meaning = _titled_meaning(table)
    named = [c for c in columns if shapes.named_role(c) in EQUITY_ROLES and not c.is_empty]
    if meaning is None or any(column.hint.role != "price" for column in named):
        return columns
    levels = [
        c
        for c in columns
        if c.hint.role in (None, "price") and not c.hint.derived and _may_be_index(c)
    ]
    if any(not column.hint.remainder for column in named):
        levels = named
    if next(shapes.pairs(levels), None):
        return columns  # both kinds, whatever the title says
    told = hint((meaning,))
    is_net = any(re.search(r"\bnet\b", spaced(line)) for line in table.above)
    rank = (*told.rank[:2], told.rank[2] + is_net, 0)

    def titled(column: Column) -> Column:
        own = Hint(told.role, None, column.hint.words, rank, column.name * (len(levels) > 1))
        return replace(column, hint=own)

    return [titled(column) if column in levels else column for column in columns]


def _may_be_index(column: Column) -> bool:
    """One year's rows are too few to show that they persist."""
    values = column.present
    return shapes.is_index(column) or (len(values) < 60 and values.min() > 25)


def _titled_meaning(table: Table) -> str | None:
    """A remark that speaks of both kinds, or at length, says nothing."""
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
    """Vendors export the same columns for everything, and fill those that do not apply with 0."""
    return [
        replace(column, hint=Hint(None, None, frozenset(), derived=True))
        if column.is_empty
        else column
        for column in columns
    ]
