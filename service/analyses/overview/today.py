"""What is the premium today? Every method's forecast for the next twelve months."""

import numpy as np

from data.errors import InputError, listed
from data.outlook import benchmark_outlook
from engine.arrays import Array
from engine.bayes import posterior
from engine.chunks import Progress
from engine.kalman import states
from engine.mle.long_run import outlook
from engine.moments import Z90
from service.analyses.kalman.exports import annual_sample, fit
from service.analyses.overview.estimates import (
    Estimate,
    ask_each,
    estimate_table,
    headline_of,
    present_value_cost,
    task_of,
    warm_up_estimators,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.contract.requests import Request
from service.presenting.methods import BAYES, KALMAN, MLE

Path = tuple[Estimate, list[str], Array]


def _path(dates: list[str], values: Array, below: float, above: float) -> Path:
    return Estimate(values[-1], values[-1] - below, values[-1] + above, dates[-1]), dates, values


def _exact(inputs: Inputs[Request]) -> Path:
    sample = task_of(inputs, "mle").inputs.sample
    per_year = sample.frequency.per_year
    values, last = outlook(sample.r, sample.x, per_year, per_year)
    return _path(
        sample.labels(with_origin=True), values, last.value - last.low, last.high - last.value
    )


def _present_value(inputs: Inputs[Request]) -> Path:
    own, frequency = task_of(inputs, "kalman").inputs, inputs.sample.frequency
    fitted = fit(own.request, annual_sample(own))
    sample = fitted.sample
    path = states.states(fitted.params, sample.growth, -sample.x, fitted.spec)
    parts = frequency.per_year // sample.frequency.per_year
    values = (path.mu - benchmark_outlook(own.dataset, sample)[0]) / parts
    if np.isnan(values[-1]):
        raise InputError("The benchmark does not reach its last year. Move the window's end.")
    dates = [frequency.label(p * parts - 1) for p in range(sample.first, sample.last + 2)]
    reach = Z90 * path.mu_sd[-1] / parts
    return _path(dates, values, reach, reach)


def _constrained(inputs: Inputs[Request]) -> Path:
    own = task_of(inputs, "bayes").inputs
    x, found = own.sample.x, posterior.posterior(own.sample.r, own.sample.x, own.request.model())
    values = found.outlook(x, own.sample.frequency.per_year)
    low, high = found.premium_quantiles([0.05, 0.95])
    return _path(
        own.sample.labels(with_origin=True), values, found.premium - low, high - found.premium
    )


_METHODS = {
    "mle": (MLE, _exact),
    "kalman": (KALMAN, _present_value),
    "bayes": (BAYES, _constrained),
}


def compute(inputs: Inputs[Request], progress: Progress) -> Findings:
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
        "period ahead. The MLE's interval is a regression's, and leaves out the bias in its slope. "
        "The present-value one holds its parameters fixed, and is the most optimistic."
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
    figures = listed(
        f"{display.number(value, 'rate')}% ({label}{'' if date == end else f', as of {date}'})"
        for label, date, value, *_ in rows
    )
    return f"At {end}, the forecasts for the year ahead are {figures} {display.per}."


ANALYSIS = Analysis(
    request=Request,
    sample=Request.broadest_sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up_estimators,
    cost=present_value_cost,
)
