"""This module loads a Parquet file.

It uses arro3 because pandas imports pyarrow whenever it is installed, which slows every command.
"""

import datetime as dt
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from arro3.core import Array, DataType, Field, RecordBatchReader
from arro3.io import read_parquet

from data.errors import InputError, quoted
from data.reader.grids.formats.sheet import Sheet, figure, period_text, rows_under

_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")
_PER_YEAR = {"M": 12, "ME": 12, "Q-DEC": 4, "QE-DEC": 4, "A-DEC": 1, "Y-DEC": 1, "YE-DEC": 1}
_NO_PERIOD = -(2**63)


def load(name: str, content: bytes) -> list[Sheet]:
    """Return the file's one table, without any columns of lists, records or bytes."""
    reader = read_parquet(io.BytesIO(content))
    schema = reader.schema
    index = json.loads(schema.metadata.get(b"pandas", b"{}")).get("index_columns", [])
    fields = [(place, schema.field(place)) for place in range(len(schema.names))]
    kept = [(place, field) for place, field in fields if not DataType.is_nested(field.type)]
    kept.sort(key=lambda pair: pair[1].name not in index)  # pandas stores its index last
    header = ["" if _UNNAMED_INDEX.fullmatch(field.name) else field.name for _, field in kept]
    return [Sheet(rows_under(name, header, _rows(name, reader, kept)))]


def _rows(
    name: str, reader: RecordBatchReader, fields: list[tuple[int, Field]]
) -> Iterator[tuple[Any, ...]]:
    for batch in reader:
        columns = [_cells(name, field, batch.column(place)) for place, field in fields]
        yield from zip(*columns, strict=True)


def _cells(name: str, field: Field, values: Array) -> list[Any]:
    if field.metadata.get(b"ARROW:extension:name") == b"pandas.period":
        unit = json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
        return [_period(name, count, unit) for count in values.to_pylist()]
    kind = field.type
    if DataType.is_dictionary(kind) and kind.value_type is not None:
        kind = kind.value_type
        values = values.cast(kind)
    if DataType.is_timestamp(kind) or DataType.is_date(kind):  # text keeps the time zone
        return list(values.cast(DataType.string()).to_pylist())
    if DataType.is_float32(kind) or (DataType.is_numeric(kind) and not _is_plain(kind)):
        return list(map(figure, values.cast(DataType.string()).to_pylist()))
    return list(values.to_pylist())


def _is_plain(kind: DataType) -> bool:
    return DataType.is_integer(kind) or DataType.is_float64(kind)


def _period(name: str, count: int | None, unit: str) -> str:
    """Write one of pandas' periods, which it counts from 1970."""
    if count is None or count == _NO_PERIOD:
        return ""
    if unit in _PER_YEAR:
        return period_text(1970, count, _PER_YEAR[unit])
    if unit == "D":
        return str(dt.date(1970, 1, 1) + dt.timedelta(days=count))
    raise InputError(
        f"{quoted(name)} is dated by pandas periods of the kind {quoted(unit)}, which Premia "
        'cannot read. Convert them with to_timestamp(how="end") and save the file again.'
    )
