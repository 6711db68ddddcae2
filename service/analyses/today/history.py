"""The models through time, and their consensus against the returns that followed."""

import numpy as np

from data.samples.sample import Sample
from engine import running
from engine.arrays import Array
from engine.today.consensus import consensus, median, record
from engine.today.models import Forecast
from service.analyses.today.field import Field, Present
from service.analyses.today.request import MODELS
from service.contract.report import Axis, Column, Findings, Mark, Series, Table
from service.presenting.methods import CONSENSUS, OBSERVED

_BURN_IN_YEARS = 20
_TOO_SHORT = (
    f"A record needs {_BURN_IN_YEARS} years of returns before its "
    "first date, and the horizon after it."
)


def through_time(
    field: Field, voting: dict[str, Forecast], present: Present, sample: Sample, years: int
) -> Findings:
    market, f = present.market, sample.frequency.per_year
    size, items = market.excess.size, ("paths", "outcomes", "record")
    dated = np.flatnonzero(present.past.years[:size] >= _BURN_IN_YEARS)
    # The filter's path has the whole sample's parameters, so it has no part in a record.
    timely = {name: forecast for name, forecast in voting.items() if name != "kalman"}
    if dated.size < 2 or not timely:
        return Findings(omitted=dict.fromkeys(items, _TOO_SHORT))
    agreed, shown = median(timely), dated[:: -max(f // 2, 1)][::-1]
    dates = [sample.frequency.label(sample.last - (size - 1 - at)) for at in shown]

    def drawn(values: Array) -> Array:
        return field.quoted(values)[shown].round(5)

    net = market.excess if sample.basis.benchmark == "bills" else market.excess + market.base
    realised = np.full(field.base.size, np.nan)
    realised[dated] = f * running.following_mean(net, years * f)[dated]
    realised -= field.base * (sample.basis.benchmark != "bills")
    axis, zero = Axis(label=sample.basis.label.capitalize(), unit="rate"), [Mark(axis="y", value=0)]
    ranged, ends = (
        consensus({n: m.at(shown) for n, m in timely.items()}),
        np.zeros((2, agreed.size)),
    )
    ends[:, shown] = ranged.low, ranged.high
    band = CONSENSUS.trace(drawn(agreed), low=drawn(ends[0]), high=drawn(ends[1]))
    paths = Series(
        title="Every model through time",
        note="Each from the data up to its date, except that the present-value model has the "
        "whole sample's parameters, and so is not in this consensus.",
        y_axis=axis,
        x=dates,
        traces=[
            *(MODELS[n].trace(drawn(m.value)) for n, m in voting.items()),
            CONSENSUS.trace(band.y),
        ],
        marks=zero,
    )
    own = record(agreed, realised, years * f)
    if not own.origins:
        return Findings(series={"paths": paths}, omitted=dict.fromkeys(items[1:], _TOO_SHORT))
    outcomes = Series(
        title=f"The consensus in real time, and the {years} years that followed",
        note="The band is the range for the expectation. Outcomes, with their luck, stray further.",
        y_axis=axis,
        x=dates,
        traces=[band, OBSERVED.trace(drawn(realised), label="What followed")],
        marks=zero,
    )
    records = {CONSENSUS.label: own} | {
        MODELS[n].label: record(m.value, realised, years * f) for n, m in timely.items()
    }
    table = Table(
        title="The record in real time",
        note=f"Errors of the log figure, over {own.origins:,} overlapping dates. Those are only "
        f"{own.periods:.1f} independent periods of {years} years, with revised data, no reporting "
        "lag and models chosen afterwards: too few to rank the models, "
        "or to call the range calibrated.",
        columns=[
            Column.text("Model"),
            *Column.each("rate", "Root mean squared error", "Mean error"),
            Column(label="Independent periods", extra_digits=-2),
        ],
        rows=[[label, r.rmse, r.bias, r.periods] for label, r in records.items() if r.origins],
    )
    headline = {
        "record_rmse": own.rmse,
        "record_origins": own.origins,
        "record_periods": own.periods,
    }
    return Findings(
        headline=headline, series={"paths": paths, "outcomes": outcomes}, tables={"record": table}
    )
