"""DataFrames on their way in, as files for the reader, and on their way out of a Report."""

import hashlib
from typing import Any

import pandas as pd

from data.errors import InputError
from data.files import File
from data.origins import memory_cache
from data.origins.sources import Source
from data.periods import Frequency
from data.spelling import squash
from service.contract.formatting import Display
from service.contract.report import Series, Table, Unit
from service.documents.delimited import series_rows

_DATE_HEADINGS = {"date", "year", "yyyy", "yyyymm", "yyyyq", "month", "period", "time", "caldt"}


def _is_row_numbers(frame: pd.DataFrame) -> bool:
    """Say whether the index only counts rows, as it does after `read_csv` and a filter."""
    index = frame.index
    if index.name is not None or index.nlevels > 1 or index.dtype.kind not in "iu":
        return False
    has_dates = any(
        squash(str(name)) in _DATE_HEADINGS or kind.kind == "M" or isinstance(kind, pd.PeriodDtype)
        for name, kind in frame.dtypes.items()
    )
    return has_dates or index.empty or index.min() < 1000


def source_of(data: Any, name: str) -> Source:
    """Write a DataFrame or a Series as a CSV file in memory, with every digit."""
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The data is a {type(data).__name__}. Give a pandas DataFrame, a path, a set's name "
            "or a link."
        )
    if frame.empty:
        raise InputError(f"The {name} is empty. Give one with dates and returns or prices.")

    def write() -> Source:
        dated = frame.rename_axis("date") if frame.index.names == [None] else frame
        text = dated.to_csv(index=not _is_row_numbers(frame), lineterminator="\n")
        return Source(name, name, (File(name, text.encode(errors="replace")),))

    try:  # hashing is several times quicker than writing
        rows = pd.util.hash_pandas_object(frame).to_numpy().tobytes()
    except TypeError:  # a cell holds a list or the like, which the reader takes as text
        return write()
    shape = repr(
        (name, [*frame.dtypes.items()], frame.index.names, frame.index.dtype, frame.columns.names)
    )
    key = hashlib.sha256(rows + shape.encode(errors="replace")).hexdigest()
    return memory_cache.cached((), key, write, lambda source: len(source.files[0].content))


def table_frame(table: Table) -> pd.DataFrame:
    """Return a table with the figures of the JSON. `attrs` has its title, note and units."""
    frame = pd.DataFrame(table.rows, columns=[column.label for column in table.columns])
    units = {column.label: column.unit for column in table.columns}
    frame.attrs = {"title": table.title, "note": table.note, "units": units}
    frame.attrs |= {"row_units": table.row_units} if table.row_units else {}
    return frame


class _Unscaled(Display):
    """This leaves numbers as the JSON has them, and headings without a unit."""

    def scale(self, unit: Unit) -> float:
        return 1

    def titled(self, label: str, unit: Unit) -> str:
        return label


def series_frame(series: Series) -> pd.DataFrame:
    """Return a chart's data, laid out as its CSV is. Lines that share their x are indexed by it."""
    headings, *rows = series_rows(series, _Unscaled(Frequency.annual))
    frame = pd.DataFrame(rows, columns=[*headings])
    if not series.grid and all(trace.x is None for trace in series.traces):
        frame = frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0]))
    units = {"x": series.x_axis.unit, "y": series.y_axis.unit}
    frame.attrs = {"title": series.title, "note": series.note, "units": units}
    return frame
