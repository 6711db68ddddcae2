"""Serialises the reader's results without pickle: a checksum, a line of JSON, then the arrays."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from data.alerts import Alert, Remedy
from data.dataset import Caveat, Dataset
from data.errors import InputError, TransientError
from data.files import File
from data.periods import Frequency
from data.provenance import Provenance, Span, Splice
from data.reader.read_result import Named, Outline, ReadResult
from data.reader.results import Dates, Excerpt, Heading, Hint, Numbers, Table

_RECORDS = (
    *(Caveat, Dataset, Dates, Excerpt, File, Heading, Hint, Numbers, Outline, Remedy, Table),
    *(ReadResult, Named, InputError, TransientError, Provenance, Span, Splice),
)
# A packed value is plain, or a list: one of these names, then what its maker takes.
_MAKERS: dict[str, Any] = {kind.__name__: kind for kind in _RECORDS} | {
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "frozenset": lambda *items: frozenset(items),
    "dict": lambda keys, values: dict(zip(keys, values, strict=True)),
    "texts": lambda *texts: np.array(texts, dtype=object),
    "bytes": np.ndarray.tobytes,
    "Alert": lambda text, code, weight, remedies: Alert(text, *remedies, code=code, weight=weight),
    "Frequency": Frequency,
    "RangeIndex": pd.RangeIndex,
    "Series": lambda values, index, name: pd.Series(values, index, name=name),
    "DataFrame": lambda values, index, names: pd.DataFrame(values.T, index, names, copy=False),
}


def _parts(value: Any) -> tuple[str, Any]:
    """Return a value's kind, and the arguments from which `_MAKERS` rebuilds it."""
    kind = type(value).__name__
    match value:
        case Alert():
            return kind, (str(value), value.code, value.weight, value.remedies)
        case InputError():
            kind = kind if kind in _MAKERS else "InputError"
            return kind, (value.message, value.field, value.choices, value.remedies)
        case Frequency():
            return kind, (value.value,)
        case list() | tuple() | frozenset():
            return kind, value
        case dict():
            return "dict", (list(value), list(value.values()))
        case bytes():
            return kind, (np.frombuffer(value, np.uint8),)
        case np.ndarray():
            return "texts", value
        case pd.RangeIndex():
            return kind, (value.start, value.stop, value.step)
        case pd.Series():
            return kind, (value.to_numpy(), value.index, value.name)
        case pd.DataFrame():
            return kind, (value.to_numpy(float).T, value.index, list(value.columns))
    if not is_dataclass(value) or kind not in _MAKERS:
        raise TypeError(f"A {kind} cannot be packed.")
    return kind, [getattr(value, field.name) for field in fields(value)]


def pack(value: Any) -> list[memoryview]:
    """Serialise a value as chunks of bytes, which share their memory with its arrays."""
    arrays: list[np.ndarray] = []

    def packed(item: Any) -> Any:
        if item is None or type(item) in (str, int, float, bool):
            return item
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, pd.Index) and not isinstance(item, pd.RangeIndex):
            item = item.to_numpy()
        if isinstance(item, np.ndarray) and item.dtype != object:
            arrays.append(np.ascontiguousarray(item))
            return ["array", item.dtype.str, *item.shape]
        kind, parts = _parts(item)
        return [kind, *map(packed, parts)]

    chunks = [memoryview(json.dumps(packed(value)).encode() + b"\n")]
    chunks += [array.reshape(-1).view(np.uint8).data for array in arrays]
    return [memoryview(_checksum(chunks)), *chunks]


def _checksum(chunks: Iterable[bytes | memoryview]) -> bytes:
    total = 0
    for chunk in chunks:
        total = zlib.crc32(chunk, total)
    return b"%08x" % total


def unpack(stream: Any) -> Any:
    """Rebuild a value from a seekable stream, or raise ValueError if it is damaged."""

    def built(item: list[Any]) -> Any:
        kind, *parts = item
        if kind != "array":
            return _MAKERS[kind](*[built(p) if type(p) is list else p for p in parts])
        if np.dtype(parts[0]).kind not in "biuf":
            raise TypeError
        array = np.empty(parts[1:], parts[0])
        if stream.readinto(array.reshape(-1).view(np.uint8)) != array.nbytes:
            raise ValueError("The file is cut short.")
        return array

    # A changed byte in an array would otherwise be a wrong number.
    if stream.read(8) != _checksum(iter(lambda: stream.read(2**16), b"")):
        raise ValueError("The file is damaged.")
    stream.seek(8)
    try:
        return built(json.loads(stream.readline()))
    except (KeyError, TypeError, IndexError) as error:
        raise ValueError("The file is damaged.") from error
