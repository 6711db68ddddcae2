"""This module joins the columns of several tables into one list."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from data.periods import Frequency
from data.reader.inference.column_values import (
    is_index,
    is_return,
)
from data.reader.inference.names import hint
from data.reader.results import Column, Table


def as_payments(table: Table, finest: int) -> Table:
    """Treat a list of dividends by payment date as a daily column, zero on all other days."""
    if (
        table.named_roles == {"dividends"}
        and table.dates.days.all()
        and 1 < table.dates.frequency.per_year < finest
    ):
        return replace(table, dates=replace(table.dates, frequency=Frequency.daily))
    return table


def concatenate_parts(by_table: list[list[Column]]) -> list[list[Column]]:
    """Join tables that are parts of one history: the same columns, equal where they overlap."""
    joined: list[list[Column]] = []
    for columns in by_table:
        earlier = next((table for table in joined if _is_continuation(table, columns)), None)
        if earlier is None:
            joined.append(list(columns))
            continue
        places = {column.name: place for place, column in enumerate(earlier)}
        for column in columns:
            if column.name not in places:
                earlier.append(column)
                continue
            first = earlier[places[column.name]]
            values = first.values.combine_first(column.values).sort_index()
            if column.frequency.per_year <= 12:
                values = values.reindex(pd.RangeIndex(values.index[0], values.index[-1] + 1))
            earlier[places[column.name]] = replace(
                first, values=values, unreadable=first.unreadable + column.unreadable
            )
    return joined


def _is_continuation(one: list[Column], other: list[Column]) -> bool:
    by_name = {column.name: column for column in one}
    pairs = [(by_name[column.name], column) for column in other if column.name in by_name]
    return len(pairs) > max(len(one), len(other)) / 2 and all(
        a.frequency is b.frequency
        and a.hint.role == b.hint.role
        and not ((a.values - b.values).abs() > 1e-12).any()
        for a, b in pairs
    )


def with_unique_names(by_table: list[list[Column]]) -> list[Column]:
    """Return all columns, adding the file's name or the table's number to a repeated name."""
    counts = Counter(column.name for columns in by_table for column in columns)
    stems = [PurePosixPath(columns[0].source).stem if columns else "" for columns in by_table]
    tags = stems if len(set(stems)) == len(stems) else [f"table {n + 1}" for n in range(len(stems))]
    return [
        replace(column, name=f"{column.name} ({tag})") if counts[column.name] > 1 else column
        for columns, tag in zip(by_table, tags, strict=True)
        for column in columns
    ]


def with_income(columns: list[Column]) -> list[Column]:
    """Add the capital gain or total return that an income return implies beside the other."""
    income = next((column for column in columns if column.hint.unit == "income"), None)
    if income is None:
        return columns
    beside = {
        column.hint.role: column
        for column in sorted(columns, key=lambda column: column.hint.rank, reverse=True)
        if column.source == income.source
        and column.frequency is income.frequency
        and "log" not in column.hint.words
        and column.had_percent_signs == income.had_percent_signs
        and is_return(column)
    }
    if ("return" in beside) == ("capital_gain" in beside) or is_index(income):
        return columns
    if "return" in beside:
        known, sign, word, meaning = beside["return"], -1, "less", "price return"
    else:
        known, sign, word, meaning = beside["capital_gain"], 1, "plus", "total return"
    implied = replace(
        known,
        name=f"{known.name} {word} {income.name}",
        hint=replace(hint((meaning,)), words=known.hint.words),
        values=known.values + sign * income.values,
    )
    return [*columns, implied]
