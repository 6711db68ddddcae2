"""Figures typed for a date after the data's last row: checked, and told from those carried."""

from dataclasses import dataclass

import numpy as np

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
    "bond_yield": ("bond_yield", "Bond yield"),
    "bill_yield": ("bill_yield", "Bill yield"),
}
_CARRIED = (
    "Consumer prices and book value go on at their last ten years' growth. Means and slopes stay "
    "those of the data."
)
_FAR = 10  # times too large or small; a crash or a boom stays within it


@dataclass(frozen=True)
class Typed:
    """The typed date and figures, and the market's levels carried on to that date."""

    date: str
    levels: Levels
    given: dict[str, float]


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


def _check(name: str, value: float, carried: float, price: float) -> None:
    """Refuses a typed figure that is far from the one carried forward from the data."""
    field, label = _INPUTS[name]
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
    if month > last and has_level and "price" not in given:
        raise IncompleteError(f"Type the index level at {request.date} as well.", "level")
    if not given:
        return None
    periods = -(-(month - last) // frequency.months)
    carried = market.levels.moved({}, periods, market.per_year)
    for name, value in given.items():
        field, label = _INPUTS[name]
        expected = getattr(carried, name)[-1]
        if np.isnan(expected) or not (has_level or name.endswith("yield")):
            raise InputError(
                f"This data has no {label.lower()} to move from. Clear that figure, or choose "
                "data with prices, dividends, earnings and yields.",
                field,
            )
        if name == "price":  # which grows with dividends, if not typed
            expected *= carried.dividends[-1] / market.levels.dividends[-1]
        _check(name, value, expected, given.get("price", carried.price[-1]))
    return Typed(
        Frequency.monthly.label(month), market.levels.moved(given, periods, market.per_year), given
    )


def inputs_table(market: Market, typed: Typed | None, end: str, has_level: bool) -> Findings:
    """A table of the figures at the date, with where each came from."""
    now, rows = typed.levels if typed else market.levels, []
    words: dict[bool, list[str]] = {True: [], False: []}
    for name, (_, label) in _INPUTS.items():
        before, after = getattr(market.levels, name)[-1], getattr(now, name)[-1]
        is_yield, was_typed = name.endswith("yield"), bool(typed and name in typed.given)
        unused = (name == "bill_yield" and market.has_yields) or (name == "buybacks")
        if np.isnan(after) or not (has_level or is_yield) or (unused and not was_typed):
            continue
        source = "Typed" if was_typed else "Carried forward" if typed else "The data"
        if after != before and not was_typed:
            source += f", growing {np.expm1(market.levels.trend(name, market.per_year)):.1%} a year"
        if was_typed and unused:
            source += (
                "; only the implied premium counts them"
                if name == "buybacks"
                else "; not used, since bills follow from the bond yield"
            )
        title, scale = (f"{label} (%)", 100) if is_yield else (label, 1)
        rows.append([title, scale * before, scale * after, source])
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
    note = f"Typed for {month_name(typed.date)}: {listed(words[True])}."
    if words[False]:
        note += f" Carried forward from {month_name(end)}: {listed(words[False])}."
    return found | Findings(labels={"typed": note}, notes=[note])
