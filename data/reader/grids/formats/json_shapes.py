"""This module finds tables in JSON that follows no service's own layout."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from data.errors import writable
from data.reader.grids.formats.sheet import Sheet, rows_under

_ROW_KEY = re.compile(r"-?\d[\d\s/.:+TZQMH-]*")  # a date, a Unix time or a row's number
_DEEPEST = 3  # objects around a table
_FEWEST_ROWS = 3


def from_records(name: str, records: Iterable[dict[str, Any]]) -> list[list[Any]]:
    """Return a row for each record, under every key that any of them has."""
    flat = [dict(_flattened(record)) for record in records]
    header = list(dict.fromkeys(key for record in flat for key in record))
    return rows_under(name, header, ([record.get(key) for key in header] for record in flat))


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key} ")
        elif not isinstance(value, list):
            yield prefix + key, value


def find_sheets(name: str, document: Any) -> list[Sheet]:
    """Return the document's tables. Those with the same columns become one, of several series."""
    sheets = list(_sheets(name, document, ()))
    if len(sheets) < 2 or any(sheet.rows[0] != sheets[0].rows[0] for sheet in sheets):
        return sheets
    rows = ([sheet.title, *row] for sheet in sheets for row in sheet.rows[1:])
    return [Sheet(rows_under(name, ["series", *sheets[0].rows[0]], rows))]


def _sheets(name: str, node: Any, path: tuple[str, ...]) -> Iterator[Sheet]:
    if rows := _table(name, node, is_whole=not path):
        if len(rows) > _FEWEST_ROWS or not path:
            yield Sheet(rows, writable(" ".join(path)))
    elif isinstance(node, dict) and len(path) < _DEEPEST:
        for key, child in node.items():
            yield from _sheets(name, child, (*path, key))


def _table(name: str, node: Any, is_whole: bool) -> list[list[Any]] | None:
    """Return the rows of a list of records or rows, or of an object of columns or dated rows."""
    if isinstance(node, list):
        if _all(node, dict):
            return from_records(name, node)
        return rows_under(name, node[0], node[1:]) if _is_rectangle(node) else None
    if not isinstance(node, dict) or not node:
        return None
    if isinstance(node.get("columns"), list) and _is_rectangle(node.get("data")):
        header = [c["name"] if isinstance(c, dict) else _joined(c) for c in node["columns"]]
        if "index" not in node:
            return rows_under(name, header, node["data"])
        pairs = zip(node["index"], node["data"], strict=True)
        return rows_under(name, ["", *header], ([key, *row] for key, row in pairs))
    values = list(node.values())
    if _is_keyed_by_row(node):
        if _all(values, dict):
            return from_records(name, ({"": key} | row for key, row in node.items()))
        if is_whole and _is_flat(values):
            return rows_under(name, ["", "value"], node.items())
    if _all(values, dict) and all(_is_keyed_by_row(v) and _is_flat(v.values()) for v in values):
        keys = dict.fromkeys(key for column in values for key in column)
        return rows_under(name, ["", *node], ([k, *(v.get(k) for v in values)] for k in keys))
    columns = {key: v for key, v in node.items() if isinstance(v, list) and v and _is_flat(v)}
    if len(columns) > 1 and _is_rectangle(list(columns.values())):
        return rows_under(name, list(columns), zip(*columns.values(), strict=True))
    return None


def _joined(heading: Any) -> Any:
    return " ".join(map(str, heading)) if isinstance(heading, list) else heading


def _all(items: Any, kind: type) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(x, kind) for x in items)


def _is_rectangle(rows: Any) -> bool:
    return _all(rows, list) and len(set(map(len, rows))) == 1


def _is_flat(values: Iterable[Any]) -> bool:
    return not any(isinstance(value, list | dict) for value in values)


def _is_keyed_by_row(node: dict[str, Any]) -> bool:
    return bool(node) and all(map(_ROW_KEY.fullmatch, node))
