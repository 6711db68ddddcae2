"""Figures typed for a date after the data's last row: checked, and told from those carried."""

from dataclasses import dataclass

import numpy as np

from data.alerts import Alert, grave
from data.dataset import Dataset
from data.errors import IncompleteError, InputError, listed
from data.periods import Frequency, months_of
from data.samples.sample import Sample
from engine.today.market import Levels, Market
from service.analyses.today.request import TodayRequest
from service.contract.report import Column, Findings, Table
from service.presenting.dates import month_name, this_month

# By the name of a level: its field, and its label.
_INPUTS = {
    "price": ("level", "Index level"),
    "dividends": ("dividends", "Dividends"),
    "earnings": ("earnings", "Earnings"),
    "buybacks": ("buybacks", "Buybacks"),
    "dividend_yield": ("dividend_yield", "Dividend yield"),
    "bond_yield": ("bond_yield", "Bond yield"),
    "bill_yield": ("bill_yield", "Bill yield"),
}
# What a spliced set calls the inputs that the models read.
SPLICED = {
    "price": "Index level",
    "dividends": "Dividends",
    "earnings": "Earnings",
    "buybacks": "Dividends and buybacks",
    "bond_yield": "Bond yield",
    "bill_yield": "Bill yield",
    "cpi": "Inflation",
}
_CARRIED = (
    "Consumer prices and book value go on at their last ten years' growth. Means and slopes stay "
    "those of the data."
)
_FAR = 10  # times too large or small; a crash or a boom stays within it
_ODD = 2  # times; the worst years have about halved prices, or doubled them
_MOST_BUYBACKS = 0.07  # of the index; a convention


@dataclass(frozen=True)
class Typed:
    """The typed date and figures, and the market's levels carried on to that date."""

    date: str
    levels: Levels
    given: dict[str, float]
    carried: dict[str, str]  # the inputs that matter and were not typed: their labels, by field
    unused: list[str]  # a sentence for each typed figure that moves nothing
    warnings: list[Alert]


def _month(label: str, sample: Sample) -> int:
    """The typed date as a month, which may be neither before the data nor in the future."""
    month = months_of(label)[1]
    last = (sample.last + 1) * sample.frequency.months - 1
    if month < last:
        raise InputError(
            f"The date, {label}, is before the data's last row, {Frequency.monthly.label(last)}. "
            "Type a later one, or end the window earlier.",
            "date",
        )
    if month > max(this_month() + 1, last):
        raise InputError(
            f"The date, {label}, is in the future. Type the figures' own month.", "date"
        )
    return month


def _figure(levels: Levels, name: str) -> float:
    """One of the typed kinds of figure, at the last date."""
    if name == "dividend_yield":
        return float(levels.dividends[-1] / levels.price[-1])
    return float(getattr(levels, name)[-1])


def _check(name: str, value: float, carried: float, price: float) -> None:
    """Refuses a typed figure that is far from the one carried forward from the data."""
    field, label = _INPUTS[name]
    if name == "dividend_yield":
        return  # its field's limits suffice
    if name.endswith("yield"):
        tiny = 0 < value < 0.002 and carried > _FAR * value
        if not (tiny or value > max(0.25, _FAR * carried)):
            return
        cause = f"{100 * value:g}%, and the data's last is {carried:.2%}. Type 4.2 for 4.2%"
    elif name == "buybacks":
        if not value or 0.001 < value / price < 0.15:
            return
        cause = f"{value / price:.2%} of the index. Type twelve months' worth, in index points"
    elif 1 / _FAR < value / carried < _FAR:
        return
    else:
        cause = (
            f"{value:,g}, where about {carried:,.0f} would follow from the data. "
            "Type it in the data's index points"
        )
    raise InputError(f"{label}: that is {cause}.", field)


def _far_buybacks(levels: Levels) -> list[Alert]:
    """A warning of buybacks that dwarf the earnings or the index, as billions would."""
    buybacks, earnings, price = levels.buybacks[-1], levels.earnings[-1], levels.price[-1]
    if 0 < _ODD * earnings < buybacks:
        size = f"{buybacks / earnings:.1f} times the earnings"
    elif buybacks > _MOST_BUYBACKS * price:
        size = f"{buybacks / price:.1%} of the index"
    else:
        return []
    text = f"Buybacks: {buybacks:,g} is {size}. Check that it is in index points, not in billions."
    return [grave(text, code="typed_figure_is_far")]


def read_typed(
    request: TodayRequest, market: Market, sample: Sample, has_level: bool
) -> Typed | None:
    """The request's typed figures, checked against the data; None if there are none."""
    given = {
        name: value / 100 if name.endswith("yield") else value
        for name, (field, _) in _INPUTS.items()
        if (value := getattr(request, field)) is not None
    }
    last, frequency = (sample.last + 1) * sample.frequency.months - 1, sample.frequency
    month = _month(request.date, sample) if request.date else last
    if "price" in given and not request.date:
        now = Frequency.monthly.label(this_month())
        raise IncompleteError("The index level needs its date.", "date", {now: month_name(now)})
    if {"price", "dividends", "dividend_yield"} <= given.keys():
        raise InputError(
            "The level and the dividends give the dividend yield. Clear one of the three.",
            "dividend_yield",
        )
    if month > last and has_level and not given.keys() & {"price", "dividend_yield"}:
        raise IncompleteError(f"Type the index level at {request.date} as well.", "level")
    if not given:
        return None
    periods = -(-(month - last) // frequency.months)
    carried, warnings = market.levels.moved({}, periods, market.per_year), []
    for name, value in given.items():
        (field, label), expected = _INPUTS[name], _figure(carried, name)
        is_known = np.isfinite(expected) or name == "buybacks"
        if not is_known or not (has_level or name.endswith("yield")):
            raise InputError(
                f"This data has no {label.lower()} to move from. Clear that figure, or choose "
                "data with prices, dividends, earnings and yields.",
                field,
            )
        _check(name, value, expected, given.get("price", carried.price[-1]))
        if name in ("price", "dividends", "earnings") and not 1 / _ODD < value / expected < _ODD:
            text = (
                f"{label}: {value:,g} is far from the {expected:,.0f} that would follow from the "
                "data. Check that it is for the same index, in the same points."
            )
            warnings.append(grave(text, code="typed_figure_is_far"))
    levels = market.levels.moved(given, periods, market.per_year)
    if "buybacks" in given:
        warnings += _far_buybacks(levels)
    return Typed(
        Frequency.monthly.label(month),
        levels,
        given,
        _carried(given, carried, market, has_level),
        _unused(given, market),
        warnings,
    )


def _carried(
    given: dict[str, float], carried: Levels, market: Market, has_level: bool
) -> dict[str, str]:
    """The labels of the inputs that the models read and that were not typed, by their fields."""
    names = ["dividends", "earnings"] if has_level else ["dividend_yield"]
    if "dividend_yield" in given and "dividends" in names:
        names.remove("dividends")
    names.append("bill_yield" if market.has_bills and not market.has_yields else "bond_yield")
    untyped = (name for name in names if name not in given and np.isfinite(_figure(carried, name)))
    return {_INPUTS[name][0]: _INPUTS[name][1].lower() for name in untyped}


def _unused(given: dict[str, float], market: Market) -> list[str]:
    if "bill_yield" in given and market.has_yields:
        return ["The typed bill yield is not used, since bills follow from the bond yield."]
    return []


def _origin(dataset: Dataset, name: str, end: str) -> str:
    """Where a figure in the data's last row came from."""
    month = months_of(end)[1]
    span = dataset.provenance and dataset.provenance.at(SPLICED.get(name, ""), month)
    if not span:
        return "The data"
    since = f" from {Frequency.monthly.label(span.first - 1)}" if span.status == "carried" else ""
    return f"{span.source}, {span.status}{since}"


def inputs_table(market: Market, typed: Typed | None, end: str, dataset: Dataset) -> Findings:
    """A table of the figures at the date, with where each came from."""
    has_level = dataset.price is not None
    now, rows = typed.levels if typed else market.levels, []
    words: dict[bool, list[str]] = {True: [], False: []}
    for name, (_, label) in _INPUTS.items():
        before, after = _figure(market.levels, name), _figure(now, name)
        is_yield, was_typed = name.endswith("yield"), bool(typed and name in typed.given)
        unused = name == "bill_yield" and market.has_yields
        if np.isnan(after) or not (has_level or is_yield) or (unused and not was_typed):
            continue
        source = "Typed" if was_typed else "Carried forward" if typed else ""
        source = source or _origin(dataset, name, end)
        is_derived = name == "dividend_yield" and has_level
        if is_derived and not was_typed:
            source = "Dividends over the level"
        elif not was_typed and not np.isclose(after, before):
            source += f", growing {np.expm1(market.levels.trend(name, market.per_year)):.1%} a year"
        if unused:
            source += "; not used, since bills follow from the bond yield"
        title, scale = (f"{label} (%)", 100) if is_yield else (label, 1)
        rows.append([title, scale * before, scale * after, source])
        if not unused and (was_typed or not is_derived):
            words[was_typed].append(label.lower())
    dates = [f"At {end}", *([f"At {typed.date}"] if typed else [])]
    table = Table(
        title="The figures at the date",
        note=_CARRIED if typed else "",
        columns=[
            Column.text("Figure"),
            *(Column(label=d, extra_digits=-1) for d in dates),
            Column.text("From"),
        ],
        rows=[row if typed else [*row[:2], row[3]] for row in rows],
    )
    found = Findings(tables={"inputs": table} if rows else {})
    if not typed:
        return found
    note = f"Typed for {month_name(typed.date)}: {listed(words[True]) or 'nothing that is used'}."
    if words[False]:
        note += f" Carried forward from {month_name(end)}: {listed(words[False])}."
    return found | Findings(labels={"typed": note}, notes=[note])
