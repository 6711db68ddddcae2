"""Bytes → grids → tables → dated columns → roles → units → Dataset."""

import gc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from data import limits, provenance
from data.dataset import Caveat, Dataset
from data.errors import InputError, TransientError, listed, quoted
from data.files import File
from data.read_options import EQUITY_ROLES, ReadOptions
from data.reader.columns.series import SeriesPicker, table_labels
from data.reader.dataset.build import build_dataset
from data.reader.grids.unpack import read_grids
from data.reader.inference.forecasts import FORECASTERS, find_forecasts
from data.reader.read_result import Named, Outline, ReadResult
from data.reader.results import Roles, Selection, Table, Units
from data.reader.roles.assign import assign_roles
from data.reader.tables.find import find_tables
from data.reader.tables.unread_sheets import check_unread_sheets
from data.reader.units.resolve import resolve_units

_Result = TypeVar("_Result", Selection, Roles, Units)
_PARSING = {"encoding", "decimal", "date_column", "date_order", "date_system", "stray_years"}


def parsing_only(options: ReadOptions) -> ReadOptions:
    """Return only those options on which `parse_tables` depends."""
    return ReadOptions(**options.model_dump(include=_PARSING))


def understand(files: tuple[File, ...], options: ReadOptions) -> ReadResult:
    """Read files into a ReadResult, with no cache."""
    return interpret(lambda: parse_tables(files, parsing_only(options)), options)


def interpret(parsed: Callable[[], list[list[Table]]], options: ReadOptions) -> ReadResult:
    """Run the stages that follow parsing, and stop at the first problem."""
    tables, columns, roles, units = [], Selection(), Roles(), Units()
    outcome: Dataset | InputError
    try:
        with np.errstate(all="ignore"):
            tables = parsed()
            check_unread_sheets(tables, options)
            columns = SeriesPicker(tables, options).pick(options.series)
            roles = assign_roles(_finished(columns), options)
            units = resolve_units(_finished(roles), options)
            outcome = _with_provenance(build_dataset(_finished(units), options), columns)
    except TransientError:
        raise
    except InputError as problem:
        outcome = problem.with_traceback(None)
    forecasts = find_forecasts(table for own in tables for table in own)
    if forecasts and roles.problem and not set(roles.columns) & set(EQUITY_ROLES):
        outcome = InputError(
            f"This file holds forecasts ({listed(FORECASTERS[name] for name in forecasts)}) and no "
            "returns. Choose US data, and then pick this file under “Compare with” in the record "
            "of today's premium."
        )
    used = {role: column.name for role, column in roles.columns.items()}
    return ReadResult(
        outcome,
        table_labels(tables),
        [Outline.of(table, used.values()) for table in columns.tables],
        list(map(str, columns.names)),
        columns.chosen,
        [Named(column.name, column.source, column.hint.role) for column in columns.columns],
        used,
        units.unit_of,
        units.prices_at_start,
        forecasts,
    )


def each_series(
    tables: list[list[Table]], options: ReadOptions, names: Sequence[str]
) -> Iterator[Dataset | InputError]:
    """Yield the outcome that `interpret` would give for each series, scanning the panel once."""
    picker = SeriesPicker(tables, options)
    for name in names:
        own = options.model_copy(update={"series": name})
        outcome: Dataset | InputError
        try:
            with np.errstate(all="ignore"):
                check_unread_sheets(tables, own)
                columns = _finished(picker.pick(name))
                units = resolve_units(_finished(assign_roles(columns, own)), own)
                outcome = _with_provenance(build_dataset(_finished(units), own), columns)
        except TransientError:
            raise
        except InputError as problem:
            outcome = problem.with_traceback(None)
        yield outcome


def _with_provenance(dataset: Dataset, columns: Selection) -> Dataset:
    """Add the sources that a spliced set lists above its header, with their warnings."""
    found = provenance.found_in(line for table in columns.tables for line in table.above)
    if not found:
        return dataset
    caveats = (
        *dataset.caveats,
        *(Caveat(text, tuple(months)) for text, months in found.warnings()),
    )
    # Its prices from before the returns are monthly averages, so returns from them are not offered.
    return replace(dataset, provenance=found, caveats=caveats, can_start_earlier=False)


def _finished(result: _Result) -> _Result:
    if result.problem:
        raise result.problem
    return result


def parse_tables(files: tuple[File, ...], options: ReadOptions) -> list[list[Table]]:
    """Parse bytes into tables, with a list for each file or member of a zip."""
    # Cells form no cycles, and searching them for some takes a third of a large file's time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        budget = limits.Budget()
        grids = ((file.name, read_grids(file, options.encoding, budget)) for file in files)
        return find_tables(grids, options)
    except MemoryError:
        pass  # raised below, once the cells are freed
    finally:
        if collecting:
            gc.enable()
    raise TransientError(
        f"There is not enough memory to read {listed(quoted(file.name) for file in files)}. "
        "Try again, or keep only the rows and columns that you need."
    )
