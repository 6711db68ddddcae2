"""The three papers' forecasts for the year ahead, quoted from Today."""

from dataclasses import replace

import numpy as np

from data.errors import InputError, listed
from engine.chunks import Progress
from engine.moments import Estimate
from engine.plausibility import doubt
from service.analyses.bayes.exports import CAVEAT
from service.analyses.overview.estimates import NO_DIVIDENDS, estimate_table, present_value_cost
from service.analyses.overview.request import OverviewRequest, is_about_typed
from service.analyses.today.exports import METHODS, TodayRequest, warm_up
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Findings, Report, Series
from service.presenting.methods import reasons_by_method
from service.running import registry, runner

_PAPERS = ("mle", "kalman", "bayes")
_HEADINGS = "As of", "A year ahead", "Rough low", "Rough high"


class _WithAnyBills(TodayRequest):
    """Like the rest of the overview, this lets the bundled bills stand in for missing ones."""

    borrows_bills = True


def _year_ahead(inputs: Inputs[OverviewRequest], basis: str) -> Report:
    analysis = replace(registry.find("today"), request=_WithAnyBills)
    unused = {"leave_out": "", "reversion": ""}  # neither moves a paper's own figure
    options = inputs.request.query() | unused | {"basis": basis, "years": "1"}
    task = runner.prepare(analysis, options, inputs.sources)
    return task.cached() or task.compute_and_keep()


def _estimates(today: Report, per_year: int) -> dict[str, Estimate]:
    """The figures of those papers that have one, as rates a period."""
    return {
        name: Estimate(*(end / per_year for end in today.estimate(name)))
        for name in _PAPERS
        if name in today.headline
    }


def _chart(paths: Series, per_year: int) -> Series:
    labels = [METHODS[name].label for name in _PAPERS]
    traces = [
        trace.model_copy(update={"y": [y and float(y) / per_year for y in trace.y]})
        for trace in paths.traces
        if trace.label in labels
    ]
    return paths.model_copy(update={"title": "The year ahead, at each date", "traces": traces})


def compute(inputs: Inputs[OverviewRequest], progress: Progress) -> Findings:
    """The table and the chart are on the bar's basis, and the headline in logs."""
    if not inputs.dataset.has("dp"):
        return Findings(notes=[NO_DIVIDENDS])
    try:
        logs, today = (
            _year_ahead(inputs, basis) for basis in ("log", inputs.request.basis or "log")
        )
    except InputError as reason:
        if is_about_typed(reason):
            raise
        return Findings(notes=[f"Today's premium: {reason}"])
    per_year, date = inputs.sample.frequency.per_year, today.labels["date"]
    estimates = _estimates(today, per_year)
    absent = {METHODS[n]: today.labels[f"{n}_absent"] for n in _PAPERS if n not in estimates}
    found = Findings(notes=reasons_by_method(absent))
    if "typed" in today.labels:
        found |= Findings(notes=[today.labels["typed"]])
    if not estimates:
        return found
    for name, estimate in _estimates(logs, per_year).items():
        found |= Findings(headline=estimate.named(f"today_{name}"))
    note = (
        f"Expected {today.sample.basis} over the next twelve months, as on Today with a horizon of "
        "one year. A range is 1.645 rough errors each way, and not a calibrated interval."
    )
    if "bayes" in estimates:
        note += f" {METHODS['bayes'].label} {CAVEAT}."
    rows = {METHODS[name]: (estimate, date) for name, estimate in estimates.items()}
    table = estimate_table(f"The {today.sample.estimand} a year ahead", note, _HEADINGS, rows)
    found |= Findings(tables={"today_figures": table}, labels={"year_ahead": today.sample.basis})
    if "paths" not in today.series:
        return found | Findings(omitted={"today": today.omitted["paths"]})
    return found | Findings(series={"today": _chart(today.series["paths"], per_year)})


def answer(report: Report, display: Display) -> str:
    """Lists the forecasts, and names those that are not credible."""
    if "today_figures" not in report.tables:
        return "No method here can tell today from the average with this data."
    rows, total = report.tables["today_figures"].rows, report.request["benchmark"] == "none"
    date = rows[0][1]
    credible, wild = [], []
    for label, _, value, *_ in rows:
        if doubt(np.float64(value) * display.frequency.per_year, total=total, forecast=True):
            wild.append(str(label))
        else:
            credible.append(f"{display.number(value, 'rate')}% ({label})")
    said = []
    if credible:
        said.append(
            f"At {date}, the {report.labels['year_ahead']} expected for the year ahead is "
            f"{listed(credible)} {display.per}."
        )
    if wild:
        said.append(f"At {date} there is no credible figure from {listed(wild)}.")
    return " ".join(said)


ANALYSIS = Analysis(
    request=OverviewRequest,
    sample=OverviewRequest.broadest_sample,
    compute=compute,
    answer=answer,
    measures={"today_mle today_kalman today_bayes": "rate"},
    warm_up=warm_up,
    cost=present_value_cost,
)
