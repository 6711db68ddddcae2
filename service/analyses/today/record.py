"""The models through time, and their consensus against the returns that followed."""

import numpy as np

from data.samples.sample import Sample
from engine.arrays import Array
from engine.today.consensus import consensus, median, record
from engine.today.models import Forecast
from service.analyses.today.models import Results
from service.analyses.today.request import METHODS
from service.contract.report import Axis, Column, Findings, Mark, Series, Table
from service.presenting.methods import CONSENSUS, OBSERVED

BURN_IN_YEARS = 20
_TOO_SHORT = (
    f"A record needs {BURN_IN_YEARS} years of returns before its first date, and the horizon "
    "after it."
)


def _record_table(
    forecasts: dict[str, Array], realised: Array, per_year: int, years: int
) -> Findings:
    """`forecasts` are by label, with the consensus first."""
    records = {label: record(path, realised, years * per_year) for label, path in forecasts.items()}
    own = next(iter(records.values()))
    table = Table(
        title="The record in real time",
        note=f"Errors of the log figure, over {own.origins:,} overlapping dates. Those are only "
        f"{own.periods:.1f} independent periods of {years} years, with revised data, no reporting "
        "lag and models chosen afterwards: too few to rank the models, or to call the range "
        "calibrated.",
        columns=[
            Column.text("Model"),
            *Column.each("rate", "RMSE over every date", "Forecast less outcome, mean"),
            Column(label="Independent periods", extra_digits=-2),
        ],
        rows=[[label, r.rmse, r.bias, r.periods] for label, r in records.items() if r.origins],
    )
    headline = {f"record_{name}": getattr(own, name) for name in ("rmse", "origins", "periods")}
    return Findings(headline=headline, tables={"record": table})


def through_time(results: Results, kept: dict[str, Forecast], sample: Sample) -> Findings:
    """Charts of the models that were `kept` and of their consensus, and their record."""
    evidence, items = results.evidence, ("paths", "outcomes", "record")
    size, per_year, years = evidence.market.excess.size, sample.frequency.per_year, evidence.years
    dated = np.flatnonzero(evidence.past.years[:size] >= BURN_IN_YEARS)
    if dated.size < 2:
        return Findings(omitted=dict.fromkeys(items, _TOO_SHORT))
    if not any(forecast.vote != "none" for forecast in kept.values()):
        return Findings(omitted=dict.fromkeys(items, "Every model with a vote is left out."))
    shown = dated[:: -max(per_year // 2, 1)][::-1]

    def drawn(values: Array) -> Array:
        return results.conversion.premium(values)[shown].round(5)

    frame = {
        "y_axis": Axis(label=sample.basis.label.capitalize(), unit="rate"),
        "x": [sample.frequency.label(sample.last - (size - 1 - at)) for at in shown],
        "marks": [Mark(axis="y", value=0)],
    }
    paths = Series(
        title="Every model through time",
        note="Each is from the data up to its date, except that the present-value model has the "
        "whole sample's parameters.",
        traces=[
            *(METHODS[name].trace(drawn(forecast.value)) for name, forecast in kept.items()),
            CONSENSUS.trace(drawn(median(kept))),
        ],
        **frame,
    )
    # The present-value model has seen the whole sample, so it has no part in a record.
    timely = {name: forecast for name, forecast in kept.items() if name != "kalman"}
    realised = np.full(evidence.base.size, np.nan)
    realised[dated] = evidence.realised(sample.basis.benchmark)[dated]
    voting = any(forecast.vote != "none" for forecast in timely.values())
    if not voting or np.isnan((agreed := median(timely)) + realised).all():
        return Findings(series={"paths": paths}, omitted=dict.fromkeys(items[1:], _TOO_SHORT))
    label = "Consensus without present value" if "kalman" in kept else CONSENSUS.label
    ranged, ends = (
        consensus({n: f.at(shown) for n, f in timely.items()}),
        np.zeros((2, agreed.size)),
    )
    ends[:, shown] = ranged.low, ranged.high
    outcomes = Series(
        title=f"The consensus in real time, and the {years} years that followed",
        note="The band is the range for the expectation. Outcomes, with their luck, stray further. "
        "The present-value model is in no record, since it has the whole sample's parameters.",
        traces=[
            CONSENSUS.trace(drawn(agreed), label=label, low=drawn(ends[0]), high=drawn(ends[1])),
            OBSERVED.trace(drawn(realised), label="What followed"),
        ],
        **frame,
    )
    scored = {label: agreed} | {METHODS[name].label: f.value for name, f in timely.items()}
    charts = Findings(series={"paths": paths, "outcomes": outcomes})
    return charts | _record_table(scored, realised, per_year, int(years))
