"""Bytes → grids → tables → dated columns → roles → units → Dataset."""

import gc
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np

from data import limits
from data.dataset import Dataset
from data.errors import InputError, PassingError, listed, quoted
from data.files import File
from data.reader.columns.series import select_series, table_labels
from data.reader.dataset.build import build_dataset
from data.reader.grids.unpack import read_grids
from data.reader.results import Column, Roles, Selection, Table, Units
from data.reader.roles.assign import assign_roles
from data.reader.tables.find import find_tables
from data.reader.units.settle import settle_units
from data.reading import Reading

_Result = TypeVar("_Result", Selection, Roles, Units)
_PARSING = {"encoding", "decimal", "date_column", "date_order", "stray_years"}


@dataclass(frozen=True)
class Understanding:
    """The outcome and what was found on the way; after a problem, as far as reading got."""

    table_labels: Sequence[str]
    tables: Sequence[Table]
    selection: Selection
    roles: Mapping[str, Column]
    units: Mapping[str, str]
    prices_at_start: bool
    outcome: Dataset | InputError

    @property
    def series_names(self) -> list[str]:
        """Those of a panel, also where reading stopped to ask for one."""
        asked = self.outcome if isinstance(self.outcome, InputError) else InputError("")
        return list(self.selection.names or (asked.choices if asked.field == "series" else ()))

    @property
    def dataset(self) -> Dataset:
        if isinstance(self.outcome, InputError):
            raise self.outcome.afresh()
        return self.outcome


def understand(files: tuple[File, ...], reading: Reading) -> Understanding:
    """Each stage takes the last one's result. The first problem ends the reading."""
    tables, columns, roles, units = [], Selection(), Roles(), Units()
    outcome: Dataset | InputError
    try:
        with np.errstate(all="ignore"):
            tables = parse_tables(files, Reading(**reading.model_dump(include=_PARSING)))
            columns = select_series(tables, reading)
            roles = assign_roles(_finished(columns), reading)
            units = settle_units(_finished(roles), reading)
            outcome = build_dataset(_finished(units), reading)
    except PassingError:
        raise
    except InputError as problem:
        outcome = problem.with_traceback(None)
    found = columns.tables, columns, roles.columns, units.settled, units.prices_at_start
    return Understanding(table_labels(tables), *found, outcome)


def _finished(result: _Result) -> _Result:
    if result.problem:
        raise result.problem
    return result


@lru_cache(maxsize=4)
def parse_tables(files: tuple[File, ...], reading: Reading) -> list[list[Table]]:
    """Bytes to grids to tables, by file or member of a zip. Slow, so kept for the next options."""
    # Cells form no cycles, and searching them for some takes a third of a large file's time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        budget = limits.Budget()
        grids = ((file.name, read_grids(file, reading.encoding, budget)) for file in files)
        return find_tables(grids, reading)
    except MemoryError:
        pass  # raised below, once the cells are freed
    finally:
        if collecting:
            gc.enable()
    raise PassingError(
        f"There is not enough memory to read {listed(quoted(file.name) for file in files)}. "
        "Try again, or keep only the rows and columns that you need."
    )
