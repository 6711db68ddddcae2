"""This module lays out an SDMX-JSON data message, of version 1 or 2, as SDMX-CSV does."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from data.errors import InputError, quoted
from data.reader.grids.formats.sheet import figure

Component = dict[str, Any]  # a dimension, a measure or an attribute
Record = dict[str, Any]


def observations(name: str, message: dict[str, Any]) -> Iterator[Record]:
    """Yield a record for each observation: its dimensions, its value and its attributes."""
    structures = message.get("structures") or [message["structure"]]
    for data_set in message["dataSets"]:
        if data_set.get("action") == "Delete":
            raise InputError(
                f"{quoted(name)} lists changes to a series, with deletions, and not the series "
                "itself. Request it again without updatedAfter or includeHistory."
            )
        yield from _in_data_set(data_set, structures[data_set.get("structure") or 0])


def _in_data_set(data_set: dict[str, Any], structure: dict[str, Any]) -> Iterator[Record]:
    def components(kind: str, level: str) -> list[Component]:
        levels = structure.get(kind) or {}
        return levels.get(level) or levels.get(level.lower()) or []

    measures = components("measures", "observation") or [{"id": "OBS_VALUE"}]
    common = components("dimensions", "dataSet")
    shared = _dimensions(common, ":".join("0" * len(common)))
    remarks = _attributes(components("attributes", "dataSet"), data_set.get("attributes"))
    for key, series in (data_set.get("series") or {"": data_set}).items():
        named = shared | _dimensions(components("dimensions", "series") if key else [], key)
        own = _attributes(
            components("attributes", "series") if key else [], series.get("attributes")
        )
        for place, values in (series.get("observations") or {}).items():
            figures = _attributes(measures, values)
            yield (
                named
                | _dimensions(components("dimensions", "observation"), place)
                | {measure: figure(value) for measure, value in figures.items()}
                | _attributes(components("attributes", "observation"), values[len(measures) :])
                | own
                | remarks
            )


def _dimensions(dimensions: list[Component], key: str) -> Record:
    """Return the code of each dimension in a key such as "0:2:1", and its name beside it."""
    record = {}
    for dimension, place in zip(dimensions, key.split(":") if key else [], strict=True):
        value = _listed(dimension, int(place))
        record[dimension["id"]] = _code(value)
        title, is_time = _name(dimension), dimension["id"].startswith("TIME")
        if title and title != dimension["id"] and not is_time and "id" in value:
            record[title] = _name(value)
    return record


def _attributes(attributes: list[Component], entries: list[Any] | None) -> Record:
    """Return each component's value. An entry is a position if the component lists its values."""
    record = {}
    for attribute, entry in zip_longest(attributes, (entries or [])[: len(attributes)]):
        if entry is None:
            entry = attribute.get("default")
        elif attribute.get("values") and isinstance(entry, int):
            entry = _code(_listed(attribute, entry))
        record[attribute["id"]] = entry
    return record


def _listed(component: Component, place: int) -> dict[str, Any]:
    if place < 0:
        raise IndexError(place)
    return component["values"][place] or {}


def _code(value: dict[str, Any]) -> Any:
    return value.get("id", value.get("value", _name(value)))


def _name(item: dict[str, Any]) -> str:
    names = item.get("names") or item.get("name") or ""
    return names if isinstance(names, str) else names.get("en") or next(iter(names.values()))
