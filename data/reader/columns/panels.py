"""This module finds the series in a long panel, a wide panel or a pair of files."""

from collections import defaultdict
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from data.errors import InputError, quoted
from data.read_options import EQUITY_ROLES, ReadOptions
from data.reader.columns import markets
from data.reader.inference.column_values import (
    is_return,
    named_role,
    role_pairs,
)
from data.reader.inference.names import hint
from data.reader.inference.required_roles import is_complete
from data.reader.inference.titles import holds_excess_returns
from data.reader.results import Column, Table

_MOST_SERIES = 2000


class RowLabels(NamedTuple):
    """The series that a long table's rows belong to."""

    rows: dict[str, np.ndarray]  # the positions of each series' rows, in the order of their first
    aliases: dict[str, str]  # each series, by its name and by any code that stands beside it


def row_labels(table: Table) -> RowLabels | None:
    """Return the series of a table whose dates repeat, or None if it has no column of them."""
    if not (keys := _key_columns(table)):
        return None
    codes, names = pd.factorize(keys[0])
    rows = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    aliases = {alias: name for key in keys for alias, name in zip(key, keys[0], strict=True)}
    return RowLabels(dict(zip(names, rows, strict=True)), aliases)


def _key_columns(table: Table) -> list[np.ndarray]:
    """Return the column that names each row's series, then any that are aliases of it."""
    dates = pd.Series(table.dates.calendar())
    repeated = dates.duplicated().mean()
    if repeated < 0.2:
        return []
    identifiers = [
        np.array([f"{value:.0f}" for value in numbers.values], dtype=object)
        for heading, numbers in table.numbers.items()
        if (numbers.values == numbers.values.round()).all() and not heading.hint.role
    ]
    keys: list[np.ndarray] = []
    for labels in [*table.texts.values(), *identifiers]:
        count = len(set(labels))
        if not 1 < count <= min(_MOST_SERIES, len(labels) // 3):
            continue
        if keys:
            if len(set(zip(keys[0], labels, strict=True))) == count == len(set(keys[0])):
                keys.append(labels)
        elif pd.DataFrame({"date": dates, "key": labels}).duplicated().mean() < 0.02:
            keys.append(labels)
    return keys


def wide_panel_series(
    by_table: list[list[Column]], columns: list[Column]
) -> dict[str, list[Column]]:
    """Return the columns of each series, if the series stand side by side with several each."""
    return _by_shared_name(by_table, columns) or _by_remainder(columns)


def _by_shared_name(by_table: list[list[Column]], renamed: list[Column]) -> dict[str, list[Column]]:
    """Group the columns of paired tables, in which each shared heading is a series."""
    groups = defaultdict(list)
    originals = (column for columns in by_table for column in columns)
    for original, column in zip(originals, renamed, strict=True):
        groups[original.name].append(column)
    shared = {name: group for name, group in groups.items() if len(group) > 1}
    if any(
        group[0].hint.role in EQUITY_ROLES and not group[0].hint.remainder
        for group in shared.values()
    ):
        return {}  # "Close" in both: two exports of one market
    paired = {name: group for name, group in shared.items() if next(role_pairs(group), None)}
    return {
        name: _with_pair_roles(group)
        for name, group in shared.items()
        if len(paired) > 1 and (name in paired or group[0].hint.role is None)
    }


def _file_excludes_dividends(column: Column) -> bool:
    """Return whether the file's name says "without dividends", as French's "Wout_Div" does."""
    return hint((PurePosixPath(column.source).stem,)).role == "capital_gain"


def _with_pair_roles(group: list[Column]) -> list[Column]:
    """Set a pair's roles if the files' names and the values agree, and otherwise clear them."""
    if {column.hint.role for column in group} == {"price", "total_index"}:
        return group  # their titles have said so
    pair = next(role_pairs(group), {})
    if "capital_gain" in pair and _file_excludes_dividends(pair["capital_gain"]):
        return [
            replace(pair["return"], hint=hint(("return",))),
            replace(pair["capital_gain"], hint=hint(("price return",))),
        ]
    return [replace(column, hint=hint(())) for column in group]


def _by_remainder(columns: list[Column]) -> dict[str, list[Column]]:
    """Group the columns of one wide table by names such as "UK return" and "UK dividend yield"."""
    groups = defaultdict(list)
    for column in columns:
        if column.hint.role and column.hint.remainder:
            groups[column.hint.remainder].append(column)
    whole = {
        name: group
        for name, group in groups.items()
        if is_complete({role for column in group if (role := named_role(column))})
    }
    if len(whole) < 2:
        return {}
    # An incomplete market is a series too, or the others would inherit its bills.
    return {
        name: group
        for name, group in groups.items()
        if any(named_role(column) in EQUITY_ROLES for column in group)
    }


def bare_returns(
    tables: list[Table], columns: list[Column], options: ReadOptions
) -> dict[str, list[Column]]:
    """Make a series of each column, in a wide table that holds only returns."""
    factor_files = {column.source for column in columns if column.hint.role == "excess"}
    columns = [column for column in columns if column.source not in factor_files]
    named = any(named_role(column) in EQUITY_ROLES for column in columns)
    if named or any(map(options.column, EQUITY_ROLES)):
        return {}
    returns = [column for column in columns if not named_role(column) and is_return(column)]
    if len(returns) < 2 or next(role_pairs(columns), None):
        return {}
    if _file_excludes_dividends(returns[0]):
        raise InputError(
            f"{quoted(returns[0].source)} holds returns without dividends, going by its name. Add "
            "the twin file of returns with dividends."
        )
    table = table_of(returns[0], tables)
    named_returns = {markets.series_name(table, column): column for column in returns}
    if options.series is None:
        raise InputError(
            f"This data holds the returns of {len(returns)} series and no dividends. Pick a series "
            "to go on without them, or add the twin file of returns without dividends, if there "
            "is one.",
            "series",
            {name: name for name in named_returns},
        )
    meant = hint(("excess return" if holds_excess_returns(table) else "return",))
    return {name: [replace(column, hint=meant)] for name, column in named_returns.items()}


def table_of(column: Column, tables: list[Table]) -> Table:
    """Return the table that a column comes from."""
    own = [table for table in tables if table.source == column.source] or tables
    return next((t for t in own if any(h.name == column.name for h in t.numbers)), own[0])
