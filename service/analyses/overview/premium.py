"""What is the equity premium? Each method's own long-run figure, on one basis."""

from dataclasses import replace

from data.errors import InputError
from data.samples.sample import Sample
from engine.chunks import Progress
from engine.errors import EstimationError
from engine.moments import Estimate, usual_estimate
from engine.plausibility import doubt
from service.analyses.bayes import exports as bayes
from service.analyses.kalman import exports as kalman
from service.analyses.mle import exports as mle
from service.analyses.overview.estimates import (
    NO_DIVIDENDS,
    Dated,
    estimate_table,
    present_value_cost,
    task_of,
)
from service.analyses.overview.request import LongRunRequest
from service.analyses.today.exports import warm_up
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import QUOTED
from service.contract.report import Axis, Findings, Report, Series
from service.presenting.methods import BAYES, KALMAN, reasons_by_method
from service.presenting.payout import payout_warnings, payout_words
from service.presenting.plausibility import no_credible_average
from service.presenting.quoting import mean_words, quotation, quoted
from service.running.runner import Task, shared_step

_METHODS = mle.LONG_RUN_METHODS | {"kalman": KALMAN, "bayes": BAYES}
_NOTES = {
    "posterior": f"The posterior assumes that {mle.ASSUMPTION}, and the sample mean's interval is "
    "on the same footing unless the MLE extrapolates.",
    "kalman": "Present value: δ₀ less the mean benchmark, which is held fixed.",
    "bayes": f"Constrained Bayes: the forecast with the predictor at its mean. It {bayes.CAVEAT}.",
}


def _span(sample: Sample) -> str:
    return sample.frequency.span(sample.first, sample.last)


def _leading(inputs: Inputs[LongRunRequest]) -> tuple[Findings, dict[str, Dated]]:
    """The figure that leads, and the estimates of the MLE's page from which it is chosen."""
    sample, basis = inputs.sample, inputs.request.basis
    lead = usual_estimate(sample.r)
    estimates, found = (
        {"sample_mean": lead},
        Findings(labels={"long_run": mean_words(sample, basis)}),
    )
    try:
        if inputs.dataset.has("dp"):
            long_run = mle.long_run_of(sample)
            estimates, lead = mle.long_run_estimates(sample, long_run), long_run.lead
            headline = long_run.sample_mean.named("long_run_sample_mean_model")
            found |= Findings(headline=headline | {"extrapolates": long_run.extrapolates})
            found |= mle.extrapolation_warning(sample, long_run)
        else:
            found |= Findings(notes=[NO_DIVIDENDS])
    except EstimationError as reason:
        found |= Findings(notes=[f"Posterior and Exact MLE: {reason}"])
    # In the headline, the sample mean keeps its textbook interval.
    for name, estimate in (estimates | {"sample_mean": usual_estimate(sample.r)}).items():
        found |= Findings(headline=estimate.named(f"long_run_{name}"))
    found |= Findings(headline=lead.named("long_run")) | quotation(lead, basis, sample)
    if "quoted" in found.headline:
        mean = quoted(estimates["sample_mean"], basis, sample).value
        found |= Findings(headline={"quoted_sample_mean": mean})
    return found, {name: (estimate, _span(sample)) for name, estimate in estimates.items()}


def _others(inputs: Inputs[LongRunRequest]) -> tuple[Findings, dict[str, Dated]]:
    """The long-run figures of the present-value and Bayesian pages."""
    estimates, absent, found = {}, {}, Findings()
    methods = {"kalman": lambda own: kalman.long_run(kalman.fit(own)), "bayes": bayes.long_run}
    for name, long_run in methods.items():
        try:
            own = task_of(inputs, name).inputs
            share = own.sample.frequency.per_year / inputs.sample.frequency.per_year
            estimate = Estimate(*(share * end for end in long_run(own)))
            estimates[name] = estimate, _span(own.sample)
            found |= Findings(headline=estimate.named(f"long_run_{name}"))
        except (InputError, EstimationError) as reason:
            absent[_METHODS[name]] = str(reason)
    return found | Findings(notes=reasons_by_method(absent)), estimates


def _display(found: Findings, logs: dict[str, Dated], inputs: Inputs[LongRunRequest]) -> Findings:
    """A table of every estimate on the bar's basis, and a chart of those that can be drawn."""
    sample, basis, words = (
        inputs.sample,
        inputs.request.basis,
        found.labels["long_run"].capitalize(),
    )
    rows = {name: (quoted(each, basis, sample), span) for name, (each, span) in logs.items()}
    set_aside = ("posterior", "mle") if found.headline.get("extrapolates") else ()
    charted, notes = {}, []
    for name, (estimate, _) in rows.items():
        farthest = sample.frequency.per_year * max(map(abs, estimate))
        if name in set_aside:
            continue
        if name != "sample_mean" and doubt(farthest) == "absurd":
            notes.append(f"{_METHODS[name].label}: too uncertain here to chart.")
        else:
            charted[name] = estimate
    caveat = f" {BAYES.label} {bayes.CAVEAT}." if "bayes" in charted else ""
    if "kalman" in charted:
        shift = Findings(warnings=[*payout_warnings(inputs.dataset, sample)])
        caveat += payout_words(shift, "Present value assumes")
    chart = Series(
        title=f"The long-run {sample.basis.noun}",
        note=f"{words}. Lines are 90% intervals.{caveat}",
        x_axis=Axis(label=sample.basis.noun.capitalize(), unit="rate"),
        y_axis=Axis(label="", unit="text"),
        traces=[_METHODS[name].dot(estimate) for name, estimate in charted.items()],
    )
    note = " ".join([f"{words}.", *(text for name, text in _NOTES.items() if name in rows)])
    headings = "Span", "Estimate", "5%", "95%"
    table = estimate_table(chart.title, note, headings, {_METHODS[n]: rows[n] for n in rows})
    return Findings(tables={"long_run_figures": table}, series={"long_run": chart}, notes=notes)


def _every_method(inputs: Inputs[LongRunRequest]) -> Findings:
    """The headline is in logs, and the table and the chart are on the bar's basis."""
    found, estimates = _leading(inputs)
    if inputs.dataset.has("dp"):
        more, others = _others(inputs)
        found, estimates = found | more, estimates | others
    return found | _display(found, estimates, inputs)


def compute(inputs: Inputs[LongRunRequest], progress: Progress) -> Findings:
    """Every method's figure, kept so that a change to Today's options does not compute it again."""
    asked = ["the long run", inputs.request.model_dump(include=set(LongRunRequest.model_fields))]
    kept = shared_step(asked, inputs.sources, lambda: _every_method(inputs).model_dump_json())
    return Findings.model_validate_json(kept)


def leading_figure(task: Task) -> Report:
    """The same figure and sentence, without waiting for the methods that only the chart shows."""
    quick = replace(ANALYSIS, compute=lambda inputs, _: _leading(inputs)[0])
    return Task(quick, task.inputs).compute()


def answer(report: Report, display: Display) -> str:
    """The leading figure on the bar's basis, against the sample mean."""
    name = "quoted" if "quoted" in report.headline else "long_run"
    yearly = report.number(name) * display.frequency.per_year
    return no_credible_average(report, yearly, report.sample.estimand) or mle.lead_sentence(
        report, display, report.number(f"{name}_sample_mean"), name
    )


ANALYSIS = Analysis(
    request=LongRunRequest,
    sample=LongRunRequest.broadest_sample,
    compute=compute,
    answer=answer,
    measures={"long_run*": "rate", "quoted*": QUOTED, "extrapolates": "count"},
    warm_up=warm_up,
    cost=present_value_cost,
)
