"""Reads `--each OPTION=A,B,…` into the cells of a grid."""

import csv
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from data.errors import InputError, quoted
from service.cli.parser import unknown, with_flag
from service.contract.analysis import Analysis
from service.contract.requests import Request
from service.documents.flags import flag
from service.running import local, runner
from service.running.local import Order
from service.storage import loading

MOST_CELLS = 10_000
_EVERY = ["*"]


@dataclass(frozen=True)
class Cell:
    """One value of each varied option, with what to run or why its data cannot be found."""

    number: int  # from 1
    varied: dict[str, str]
    order: Order | str


def _axis(text: str, analysis: Analysis[Any]) -> tuple[str, list[str]]:
    word, _, listing = text.partition("=")
    name, fields = word.strip().lstrip("-").replace("-", "_"), analysis.request.model_fields
    if name not in fields:
        cause = unknown(f"option of {analysis.name}", name, fields) if name else "Name an option."
        raise InputError(f"{cause} Write --each OPTION=A,B.")
    try:
        (read,) = csv.reader([listing], skipinitialspace=True, strict=True)
    except csv.Error:
        raise InputError(
            f"The values of --each {name} cannot be read. Put double quotes around the whole of "
            "any value that has a comma."
        ) from None
    values = [value.strip() for value in read]
    if not values or not all(values):
        raise InputError(f"--each {name} lacks a value. Write --each {name}=A,B.")
    if len(set(values)) < len(values):
        twice = next(value for at, value in enumerate(values) if value in values[:at])
        raise InputError(f"--each {name} has {quoted(twice)} twice. Give each value once.")
    return name, values


def _every(name: str, model: type[Request], orders: Sequence[Order | str]) -> list[str]:
    """List what `*` stands for: an option's choices, or the data's series or predictors."""
    values = list(model.choices(name))
    for order in orders if name in ("series", *model.picked) else ():
        if isinstance(order, str):
            raise InputError(order)
        request = model.parse(order.options)
        read = loading.read(order.found or runner.find_sources(request), request)
        own = read.series_names if name == "series" else list(model.choices_in(name, read))
        if not own and isinstance(read.outcome, InputError):
            raise read.outcome.fresh_copy()
        values += own
    if not values:
        raise InputError(f"--each {name}=* finds no list to pick from here. Name the values.")
    return list(dict.fromkeys(values))


def _check_size(axes: Mapping[str, list[str]]) -> None:
    if (size := math.prod(map(len, axes.values()))) > MOST_CELLS:
        raise InputError(
            f"The grid has {size:,} cells, and may have {MOST_CELLS:,}. Give fewer values."
        )


def cells(
    analysis: Analysis[Any],
    named: str,
    data: Sequence[str],
    options: Mapping[str, Any],
    each: Sequence[str],
) -> list[Cell]:
    """List the cells, with the last option changing fastest. `named` is the analysis or a link."""
    axes: dict[str, list[str]] = {}
    for name, values in (_axis(text, analysis) for text in each):
        if name == "data" and (data or named != analysis.name):
            raise InputError("The data is named twice. Leave out DATA, or --each data.")
        if name in axes or options.get(name) is not None:
            raise InputError(f"{flag(name)} is given twice. Put all its values in one --each.")
        axes[name] = values
    _check_size(axes)
    own = {name: value for name, value in options.items() if name != "compare"}
    find = cache(local.source)  # a pipe can be read only once

    def order_for(word: str, compared: str) -> Order | str:
        is_whole = os.path.exists(word) or "?" in word  # noqa: PTH110
        words = ([word] if is_whole else word.split("+")) if word else data
        compare = [compared] if compared else options.get("compare") or ()
        try:
            return local.order(named, words, own, compare, find)
        except InputError as error:
            return with_flag(error)

    pairs = product(*(axes.get(name) or [""] for name in ("data", "compare")))
    orders = {pair: order_for(*pair) for pair in pairs}
    for name in axes:
        if axes[name] == _EVERY:
            axes[name] = _every(name, analysis.request, list(orders.values()))
    _check_size(axes)
    found = []
    for number, chosen in enumerate(product(*axes.values()), 1):
        varied = dict(zip(axes, chosen, strict=True))
        order = orders[varied.get("data", ""), varied.get("compare", "")]
        if isinstance(order, Order):
            changed = {k: v for k, v in varied.items() if k not in ("data", "compare")}
            order = replace(order, options=order.options | changed)
        found.append(Cell(number, varied, order))
    return found
