"""What is the premium today? Every method's forecast for the next twelve months."""

import numpy as np

from data.errors import InputError, listed
from data.samples.outlook import benchmark_outlook
from engine.arrays import Array
from engine.chunks import Progress
from engine.mle.uncertainty.long_run import outlook
from engine.moments import Estimate
from service.analyses.bayes import exports as bayes
from service.analyses.kalman import exports as kalman
from service.analyses.overview.estimates import (
    Dated,
    ask_each,
    estimate_table,
    headline_of,
    present_value_cost,
    task_of,
    warm_up_estimators,
)
from service.analyses.overview.request import OverviewRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.presenting.methods import BAYES, KALMAN, MLE

_ABSURD = 0.2  # a year
Path = tuple[Dated, list[str], Array]


def _path(dates: list[str], values: Array, low: float, high: float) -> Path:
    return (Estimate(values[-1], low, high), dates[-1]), dates, values


def _exact(inputs: Inputs[OverviewRequest]) -> Path:
    sample, per_year = inputs.sample, inputs.sample.frequency.per_year
    values, last = outlook(sample.r, sample.x, per_year, per_year)
    return _path(sample.labels(with_origin=True), values, last.low, last.high)


def _present_value(inputs: Inputs[OverviewRequest]) -> Path:
    own, frequency = task_of(inputs, "kalman").inputs, inputs.sample.frequency
    sample, (path, low, high) = own.sample, kalman.outlook(own, 1)
    parts = frequency.per_year // sample.frequency.per_year
    rate = benchmark_outlook(own.dataset, sample)[0]
    if np.isnan(rate[-1]):
        raise InputError("The benchmark does not reach its last year. Move the window's end.")
    dates = [frequency.label(p * parts - 1) for p in range(sample.first, sample.last + 2)]
    return _path(dates, (path - rate) / parts, (low - rate[-1]) / parts, (high - rate[-1]) / parts)


def _constrained(inputs: Inputs[OverviewRequest]) -> Path:
    own = task_of(inputs, "bayes").inputs
    found = bayes.outlook(own, own.sample.frequency.per_year)
    return _path(own.sample.labels(with_origin=True), *found)


_METHODS = {
    "mle": (MLE, _exact),
    "kalman": (KALMAN, _present_value),
    "bayes": (BAYES, _constrained),
}


def compute(inputs: Inputs[OverviewRequest], progress: Progress) -> Findings:
    paths, reasons = ask_each(inputs, _METHODS)
    if not paths:
        return Findings(notes=reasons)
    basis, estimates = inputs.sample.basis, {name: path[0] for name, path in paths.items()}
    chart = Series(
        title="The year ahead, at each date",
        note="At the whole sample's parameters.",
        y_axis=Axis(
            label="Log premium" if basis.benchmark != "none" else "Log return", unit="rate"
        ),
        traces=[
            _METHODS[name][0].trace(values, x=dates) for name, (_, dates, values) in paths.items()
        ],
        marks=[Mark(axis="y", value=0)],
    )
    note = (
        f"Expected {basis.label} over the next twelve months; the methods' own pages look one "
        "period ahead."
    )
    rows = {_METHODS[name][0]: estimate for name, estimate in estimates.items()}
    return Findings(
        headline=headline_of("today", estimates),
        tables={"today_figures": estimate_table(f"The {basis.noun} today", note, "As of", rows)},
        series={"today": chart},
        notes=reasons,
    )


def answer(report: Report, display: Display) -> str:
    if "today_figures" not in report.tables:
        return "No method here can tell today from the average with this data."
    end, rows = report.sample.end, report.tables["today_figures"].rows
    sane = [row for row in rows if abs(float(row[2] or 0)) * display.frequency.per_year < _ABSURD]
    figures = listed(
        f"{display.number(value, 'rate')}% ({label}{'' if date == end else f', as of {date}'})"
        for label, date, value, *_ in sane
    )
    wild = listed(str(row[0]) for row in rows if row not in sane)
    said = [f"At {end}, the forecasts for the year ahead are {figures} {display.per}."] * bool(sane)
    return " ".join(said + [f"At {end} there is no credible forecast from {wild}."] * bool(wild))


ANALYSIS = Analysis(
    request=OverviewRequest,
    sample=OverviewRequest.broadest_sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up_estimators,
    cost=present_value_cost,
)
