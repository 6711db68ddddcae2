"""What is the equity premium? The long-run mean by every method, on one basis."""

from collections.abc import Iterable
from dataclasses import replace

from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress
from engine.mle.uncertainty.interval import interval
from engine.moments import Estimate, usual_estimate
from service.analyses.bayes import exports as bayes
from service.analyses.kalman import exports as kalman
from service.analyses.mle.exports import (
    ASSUMPTION,
    extrapolation_warning,
    lead_sentence,
    long_run_of,
    mean_beside,
)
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
from service.contract.report import Axis, Findings, Report, Series
from service.presenting.methods import BAYES, KALMAN, MLE, POSTERIOR, SAMPLE_MEAN
from service.presenting.quoting import quotation, quoted
from service.running.runner import Task


def _span(sample: Sample) -> str:
    return sample.frequency.span(sample.first, sample.last)


def _posterior(inputs: Inputs[OverviewRequest]) -> Dated:
    return long_run_of(inputs.sample).posterior, _span(inputs.sample)


def _mean(inputs: Inputs[OverviewRequest]) -> Dated:
    return usual_estimate(inputs.sample.r), _span(inputs.sample)


def _exact(inputs: Inputs[OverviewRequest]) -> Dated:
    sample = inputs.sample
    bounds = interval(sample.r, sample.x, sample.frequency.per_year)
    return Estimate(mle.fit(sample.r, sample.x).params["mle"].mu_r, *bounds), _span(sample)


def _present_value(inputs: Inputs[OverviewRequest]) -> Dated:
    own = task_of(inputs, "kalman").inputs
    share = own.sample.frequency.per_year / inputs.sample.frequency.per_year
    return Estimate(*(share * figure for figure in kalman.long_run(own))), _span(own.sample)


def _constrained(inputs: Inputs[OverviewRequest]) -> Dated:
    own = task_of(inputs, "bayes").inputs
    return Estimate(*bayes.long_run(own)), _span(own.sample)


_METHODS = {
    "posterior": (POSTERIOR, _posterior),
    "sample_mean": (SAMPLE_MEAN, _mean),
    "mle": (MLE, _exact),
    "kalman": (KALMAN, _present_value),
    "bayes": (BAYES, _constrained),
}
_LEADING = ("posterior", "sample_mean")
_OFF_THE_CHART = 0.3  # a year
_NOTES = {
    "posterior": f"The posterior assumes that {ASSUMPTION}, and the sample mean's interval is on "
    "the same footing unless the MLE extrapolates.",
    "kalman": "Present value: δ₀ less the mean benchmark, which is held fixed.",
    "bayes": "Constrained Bayes: the forecast with the predictor at its mean.",
}


def compute(inputs: Inputs[OverviewRequest], progress: Progress) -> Findings:
    return _by_methods(inputs, _METHODS)


def leading_figure(task: Task) -> Report:
    """The same headline and sentence, without waiting for the methods that only the chart shows."""
    quick = replace(ANALYSIS, compute=lambda inputs, _: _by_methods(inputs, _LEADING))
    return Task(quick, task.inputs).compute()


def _by_methods(inputs: Inputs[OverviewRequest], names: Iterable[str]) -> Findings:
    sample = inputs.sample
    estimates, reasons = ask_each(inputs, {name: _METHODS[name] for name in names})
    lead = Findings(
        headline=headline_of("long_run", estimates) | usual_estimate(sample.r).named("long_run")
    )
    charted = dict(estimates)
    if "posterior" in estimates:
        found = long_run_of(sample)
        estimates["sample_mean"] = charted["sample_mean"] = (mean_beside(found), _span(sample))
        headline = found.lead.named("long_run") | {"extrapolates": found.extrapolates}
        lead |= Findings(headline=headline | found.sample_mean.named("long_run_sample_mean_model"))
        lead |= extrapolation_warning(sample, found)
        if found.extrapolates:
            del charted["posterior"], charted["mle"]
    basis, per_year = inputs.request.basis, sample.frequency.per_year
    label = f"mean {sample.basis.label}"
    label = label.replace("mean log", f"{basis} mean") if basis not in (None, "log") else label
    estimates = {name: (quoted(e, basis, sample), dates) for name, (e, dates) in estimates.items()}
    leading = Estimate(*(lead.headline[f"long_run{end}"] or 0 for end in ("", "_low", "_high")))
    lead |= quotation(leading, basis, sample) | Findings(labels={"long_run": label})
    if "quoted" in lead.headline:
        lead |= Findings(headline={"quoted_sample_mean": estimates["sample_mean"][0].value})
    for name, (e, _) in estimates.items():
        if (
            name in charted
            and name != "sample_mean"
            and max(map(abs, e)) * per_year > _OFF_THE_CHART
        ):
            del charted[name]
            reasons.append(f"{_METHODS[name][0].label}: too uncertain here to chart.")
    chart = Series(
        title=f"The long-run {sample.basis.noun}",
        note=f"{label.capitalize()}. Lines are 90% intervals."
        + f" {BAYES.label} {bayes.CAVEAT}." * ("bayes" in charted),
        x_axis=Axis(label=sample.basis.noun.capitalize(), unit="rate"),
        y_axis=Axis(label="", unit="text"),
        traces=[
            method.trace([method.label], x=[e.value], low=[e.low], high=[e.high], style="interval")
            for method, e in ((_METHODS[name][0], estimates[name][0]) for name in charted)
        ],
    )
    note = " ".join([f"{label.capitalize()}.", *(_NOTES[n] for n in _NOTES if n in estimates)])
    rows = {_METHODS[name][0]: e for name, e in estimates.items()}
    return lead | Findings(
        tables={"long_run_figures": estimate_table(chart.title, note, "Span", rows)},
        series={"long_run": chart},
        notes=reasons,
    )


def answer(report: Report, display: Display) -> str:
    name = "quoted" if "quoted" in report.headline else "long_run"
    return lead_sentence(report, display, report.number(f"{name}_sample_mean"), name)


ANALYSIS = Analysis(
    request=OverviewRequest,
    sample=OverviewRequest.broadest_sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up_estimators,
    cost=present_value_cost,
)
