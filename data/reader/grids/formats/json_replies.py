"""This module loads JSON, and knows the layouts in which data services reply."""

import json
import re
from collections.abc import Iterator
from typing import Any

from data.errors import InputError, quoted
from data.reader.grids.formats import sdmx
from data.reader.grids.formats.json_shapes import find_sheets, from_records
from data.reader.grids.formats.sheet import Sheet, figure, rows_under

_SPACE = re.compile(r"\s*")
_COMPLAINTS = ("error_message", "quandl_error", "error", "errors", "message", "detail", "value")


def load(name: str, content: bytes) -> list[Sheet]:
    """Return the tables in a JSON document, or in one record a line."""
    documents = list(_documents(name, content.decode()))
    document = documents[0] if len(documents) == 1 else documents
    sheets = _reply(name, document) or find_sheets(name, document)
    if complaint := all(len(sheet.rows) < 3 for sheet in sheets) and _complaint(document):
        raise InputError(
            f"{quoted(name)} holds no data, only the service's message {quoted(complaint, 200)}. "
            "Correct the request and download it again."
        )
    return [sheet for sheet in sheets if len(sheet.rows) > 1 and len(sheet.rows[0]) > 1]


def _documents(name: str, text: str) -> Iterator[Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            key = next(key for key, _ in pairs if found.pop(key, found) is found)
            raise InputError(
                f"{quoted(name)} has the key {quoted(key)} twice in one JSON object. Keep one."
            )
        return found

    decoder, at = json.JSONDecoder(object_pairs_hook=without_repeats), 0
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{quoted(name)} is JSON that is cut short or damaged, at line {error.lineno:,}, "
                f"column {error.colno:,}. Download or save it again."
            ) from error
        yield document


def _reply(name: str, document: Any) -> list[Sheet]:
    """Return the table of a known service's reply, or nothing if the layout is not one of them."""
    match document:
        case {"data": {"dataSets": list()} as message} | ({"dataSets": list()} as message):
            return [Sheet(from_records(name, sdmx.observations(name, message)))]
        case {"observations": list(), "realtime_start": _}:
            return [_fred(name, document)]
        case {"Results": {"series": list(series)}} | {"Results": [{"series": list(series)}]}:
            return [_bls(name, series)]
        case {"dataset": {"column_names": _} as table} | {"dataset_data": dict(table)}:
            return [_nasdaq_series(name, table)]
        case {"datatable": {"columns": list(columns), "data": list(rows)}}:
            is_part = bool((document.get("meta") or {}).get("next_cursor_id"))
            header = [column["name"] for column in columns]
            return [Sheet(rows_under(name, header, rows), notes=_paged(name, is_part))]
        case [{"pages": pages}, [{"indicator": _}, *_] as records]:
            return [Sheet(_world_bank(name, records), notes=_paged(name, int(pages) > 1))]
        case {"class": "dataset", "dimension": _} | {"dataset": {"dimension": _}}:
            raise InputError(
                f"{quoted(name)} is JSON-stat, which Premia cannot read. Request the same data as "
                "CSV or SDMX-CSV."
            )
    return []


def _fred(name: str, reply: dict[str, Any]) -> Sheet:
    if reply.get("units", "lin") != "lin":
        raise _transformed(name, "units", reply["units"])
    observations = reply["observations"]
    has_vintages = len({each["date"] for each in observations}) < len(observations)
    records = (
        {"date": each["date"]}
        | {
            key: figure(value)
            for key, value in each.items()
            if key != "date" and (has_vintages or not key.startswith("realtime_"))
        }
        for each in observations
    )
    is_part = reply.get("count", 0) > len(observations)
    return Sheet(from_records(name, records), notes=_paged(name, is_part))


def _bls(name: str, series: list[dict[str, Any]]) -> Sheet:
    """Return a row for each period, with a column for each series."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for one in series:
        for each in one["data"]:
            year, period = each["year"], each["period"]
            row = rows.setdefault((year, period), {"year": year, "period": period})
            row[one["seriesID"]] = figure(each["value"])
    return Sheet(from_records(name, (rows[key] for key in sorted(rows))))


def _nasdaq_series(name: str, table: dict[str, Any]) -> Sheet:
    if table.get("transform") not in (None, "none"):
        raise _transformed(name, "transform", table["transform"])
    header = table["column_names"]
    if header[1:] == ["Value"]:
        header = [header[0], table.get("dataset_code") or "Value"]
    return Sheet(rows_under(name, header, table["data"]))


def _world_bank(name: str, records: list[dict[str, Any]]) -> list[list[Any]]:
    """Return a row for each country and period, with a column for each indicator."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for each in records:
        country, date = each["country"]["value"], each["date"]
        row = rows.setdefault((country, date), {"country": country, "date": date})
        row[each["indicator"]["value"]] = figure(each["value"])
    return from_records(name, (rows[key] for key in sorted(rows)))


def _paged(name: str, is_part: bool) -> tuple[str, ...]:
    note = f"{quoted(name)} is one page of a longer reply. Request every row to use them all."
    return (note,) if is_part else ()


def _transformed(name: str, parameter: str, value: Any) -> InputError:
    return InputError(
        f"{quoted(name)} was requested with {parameter} set to {quoted(value)}, so its figures are "
        f"not the series as published. Request it again without {parameter}."
    )


def _complaint(node: Any, is_inside: bool = False) -> str:
    """Return the text of the error with which a service replied, if there is one."""
    if isinstance(node, list):
        return _complaint(node[0], is_inside) if node else ""
    if isinstance(node, dict):
        keys = _COMPLAINTS if is_inside else _COMPLAINTS[:-1]
        return next(filter(None, (_complaint(node.get(key), True) for key in keys)), "")
    return node if is_inside and isinstance(node, str) else ""
