"""What had been published by the valuation date, as the options with which Today works it out.

Today's models are fitted on the data up to the last quarter that had been reported. They are then
brought to the date's price and bond yield, as they would be by typed figures.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.errors import InputError, listed
from data.periods import Frequency, last_day, month_of, months_closed_by
from data.samples.market import bond_yields
from data.samples.sample import Sample
from service.analyses.today.exports import TodayRequest
from service.analyses.valuation.request import ValuationRequest
from service.presenting.dates import day_name, month_name

TYPED = ("level", "dividends", "earnings", "buybacks", "dividend_yield", "bond_yield", "bill_yield")
_NOT_TODAYS = ("beta", "country_premium", "date")


@dataclass(frozen=True, eq=False)
class Known:
    """The market at a valuation date."""

    day: dt.date
    priced: int  # the data's last period that had ended by then
    reported: int  # the last whose dividends and earnings were known
    options: dict[str, str]  # for Today
    sample: Sample


def _at(values: pd.Series | None, period: int) -> float:
    return float("nan") if values is None else float(values.get(period, np.nan))


def _figures(
    dataset: Dataset, reported: int, priced: int, request: ValuationRequest
) -> dict[str, float]:
    """Return the later period's price and yields, with the earlier one's dividends and earnings."""
    frame, price = dataset.frame, _at(dataset.price, reported)
    ratio, level = np.exp(_at(frame["dp"], reported)), _at(dataset.price, priced)
    found = {"bond_yield": 100 * _at(bond_yields(dataset).loc[:priced].ffill(), priced)}
    if np.isnan(found["bond_yield"]) and dataset.has("bills"):
        found["bill_yield"] = 100 * (
            (1 + _at(frame["bills"], priced)) ** dataset.frequency.per_year - 1
        )
    if np.isnan(price + level):
        gain = (1 + frame["capital_gain"].loc[reported + 1 : priced]).prod(skipna=False)
        later = ratio / gain if np.isfinite(gain) else np.exp(_at(frame["dp"], priced))
        return found | {"dividend_yield": 100 * later}
    found |= {"level": level, "dividends": price * ratio}
    found["earnings"] = price * np.exp(_at(dataset.predictors.get("ep"), reported))
    if request.payout == "total":
        bought = price * _at(dataset.buybacks, reported)
        if dataset.provenance:  # Damodaran's cash is as he published it at the time
            cash = level * (np.exp(_at(frame["dp"], priced)) + _at(dataset.buybacks, priced))
            bought = cash - found["dividends"]
        found["buybacks"] = bought if 0.001 < bought / level < 0.15 else np.nan
    return found


def _outside(day: dt.date, whole: Sample, has_price: bool) -> InputError:
    label = whole.frequency.label
    first, last = last_day(label(whole.first)), last_day(label(whole.last))
    way = f", or type the {'index level' if has_price else 'dividend yield'} on that day"
    text = (
        f"{day_name(day)} is outside the data, which runs from {month_name(label(whole.first))} "
        f"to {day_name(last)}. Pick a date within it{way if day > first else ''}."
    )
    return InputError(text, "date", {last.isoformat(): f"Use {day_name(last)}"})


def known_at(request: ValuationRequest, dataset: Dataset) -> Known:
    """Return what was known at the request's date, or refuse a date outside the data."""
    asked = request.query().items()
    options = {k: v for k, v in asked if k in TodayRequest.model_fields and k not in _NOT_TODAYS}
    if request.day:
        options.pop("end", None)
    day, length, label = request.day, dataset.frequency.months, dataset.frequency.label
    priced = months_closed_by(day) // length - 1 if day else -1
    row = dataset.frame.reindex([priced])[["total", "dp"]]
    if not day or row.isna().any(axis=None):  # the whole sample is needed only to find its end
        whole = TodayRequest.parse(options).sample(dataset)
        if not day and not request.lag:
            ended = options | {"end": label(whole.last)}
            return Known(last_day(label(whole.last)), whole.last, whole.last, ended, whole)
        day = day or last_day(label(whole.last))
        priced = months_closed_by(day) // length - 1
        if priced <= dataset.frame.index[0] or (
            priced > whole.last and not request.has_typed_price
        ):
            raise _outside(day, whole, dataset.price is not None)
        priced = min(priced, whole.last)
    reported, closed = priced, months_closed_by(day)
    if request.lag_months and dataset.has("dp"):
        reported = min((closed - request.lag_months) // 3 * 3 // length - 1, priced)
    options["end"] = label(reported)
    try:
        sample = TodayRequest.parse(options).sample(dataset)
    except InputError as error:
        text = f"Too little was known by {day_name(day)}. {error.message}"
        raise InputError(text, "date") from None
    if reported < priced:
        figures = _figures(dataset, reported, priced, request)
        if request.has_typed_price:
            figures.pop("level", None)
            figures.pop("dividend_yield", None)
        if "dividend_yield" in options:
            figures.pop("dividends", None)
        options = {k: repr(float(v)) for k, v in figures.items() if np.isfinite(v)} | options
    if options.keys() & set(TYPED):
        month = month_of(day) if request.has_typed_price else (priced + 1) * length - 1
        options["date"] = Frequency.monthly.label(month)
    return Known(day, priced, reported, options, sample)


def _typed_words(request: ValuationRequest) -> str:
    """List the market's figures that the user typed, with their values."""
    figures = [
        f"{str(type(request).model_fields[name].title).removesuffix(' (%)').lower()} "
        f"{value:,g}{'%' * name.endswith('yield')}"
        for name in TYPED
        if (value := getattr(request, name)) is not None
    ]
    return f"Typed for the date: {listed(figures, len(figures))}." if figures else ""


def _carried_words(request: ValuationRequest, known: Known, dataset: Dataset) -> list[str]:
    """Say which of a spliced set's dividends and earnings are older than their row."""
    month, said = (known.reported + 1) * dataset.frequency.months - 1, []
    for name in ("dividends", "earnings"):
        dated = dataset.provenance and dataset.provenance.dated(name.capitalize(), month)
        if dated and dated < month and getattr(request, name) is None:
            said.append(
                f"The {name} are carried from {month_name(Frequency.monthly.label(dated))}."
            )
    return said


def lag_note(request: ValuationRequest, known: Known, dataset: Dataset) -> str:
    """Say which dates the price, dividends and earnings are from, and what lag is assumed."""
    priced, reported = (
        last_day(dataset.frequency.label(p)) for p in (known.priced, known.reported)
    )
    said = [
        _typed_words(request),
        "" if request.has_typed_price else f"Prices are those of {day_name(priced)}.",
    ]
    if dataset.has("dp") and request.lag_months:
        said.append(
            f"A quarter's results are taken to be known {request.lag_months} months after its end, "
            f"so the data's dividends, earnings and returns run to {day_name(reported)} at most. "
            "They are as the data now has them, with any later revisions."
        )
    elif dataset.has("dp"):
        said.append("No reporting lag is assumed, as on Today.")
        said.append(
            "" if request.day else "Set a valuation date to use only what was known by then."
        )
    return " ".join(filter(None, [*said, *_carried_words(request, known, dataset)]))
