"""The series that the data holds: in a long panel, a wide one, or twin files."""

from collections import defaultdict
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from data.errors import InputError, quoted
from data.read_options import EQUITY_ROLES, ReadOptions
from data.reader.clues import shapes
from data.reader.clues.names import hint
from data.reader.clues.needs import is_complete
from data.reader.results import Column, Table

_MOST_SERIES = 2000


def key_columns(table: Table) -> list[np.ndarray]:
    """Columns that name each row's series: the first, then any that are aliases of it."""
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


def side_by_side(
    by_table: list[list[Column]], columns: list[Column], reading: ReadOptions
) -> dict[str, list[Column]]:
    """The columns of each series, where every series has its own."""
    return (
        _same_names(by_table, columns) or _by_remainder(columns) or _bare_returns(columns, reading)
    )


def _same_names(by_table: list[list[Column]], renamed: list[Column]) -> dict[str, list[Column]]:
    """Twin tables: each name that they share is a series."""
    groups = defaultdict(list)
    originals = (column for columns in by_table for column in columns)
    for original, column in zip(originals, renamed, strict=True):
        groups[original.name].append(column)
    twins = {name: group for name, group in groups.items() if len(group) > 1}
    if any(
        group[0].hint.role in EQUITY_ROLES and not group[0].hint.remainder
        for group in twins.values()
    ):
        return {}  # "Close" in both: two exports of one market
    paired = {name: group for name, group in twins.items() if next(shapes.pairs(group), None)}
    return {
        name: _as_twins(group)
        for name, group in twins.items()
        if len(paired) > 1 and (name in paired or group[0].hint.role is None)
    }


def _lacks_dividends(column: Column) -> bool:
    """Whether the file's name says so, as in French's "Wout_Div"."""
    return hint((PurePosixPath(column.source).stem,)).role == "capital_gain"


def _as_twins(group: list[Column]) -> list[Column]:
    """Name the roles where the files' names and the values agree; else leave them to the values."""
    if {column.hint.role for column in group} == {"price", "total_index"}:
        return group  # their titles have said so
    pair = next(shapes.pairs(group), {})
    if "capital_gain" in pair and _lacks_dividends(pair["capital_gain"]):
        return [
            replace(pair["return"], hint=hint(("return",))),
            replace(pair["capital_gain"], hint=hint(("price return",))),
        ]
    return [replace(column, hint=hint(())) for column in group]


def _by_remainder(columns: list[Column]) -> dict[str, list[Column]]:
    """One wide table, with names such as "UK return" and "UK dividend yield"."""
    groups = defaultdict(list)
    for column in columns:
        if column.hint.role and column.hint.remainder:
            groups[column.hint.remainder].append(column)
    whole = {
        name: group
        for name, group in groups.items()
        if is_complete({role for column in group if (role := shapes.named_role(column))})
    }
    if len(whole) < 2:
        return {}
    # An incomplete market is a series too, or the others would inherit its bills.
    return {
        name: group
        for name, group in groups.items()
        if any(shapes.named_role(column) in EQUITY_ROLES for column in group)
    }


def _bare_returns(columns: list[Column], reading: ReadOptions) -> dict[str, list[Column]]:
    """One wide table of returns and nothing else about them."""
    factor_files = {column.source for column in columns if column.hint.role == "excess"}
    columns = [column for column in columns if column.source not in factor_files]
    named = any(shapes.named_role(column) in EQUITY_ROLES for column in columns)
    if named or any(map(reading.column, EQUITY_ROLES)):
        return {}
    returns = [
        column for column in columns if not shapes.named_role(column) and shapes.is_return(column)
    ]
    if len(returns) < 2 or next(shapes.pairs(columns), None):
        return {}
    if _lacks_dividends(returns[0]):
        raise InputError(
            f"{quoted(returns[0].source)} holds returns without dividends, going by its name. Add "
            "the twin file of returns with dividends."
        )
    if reading.series is None:
        raise InputError(
            f"This data holds the returns of {len(returns)} series and no dividends. Add the twin "
            "file of returns without dividends, or pick a series to go on without them.",
            "series",
            {column.name: column.name for column in returns},
        )
    return {column.name: [replace(column, hint=hint(("return",)))] for column in returns}
