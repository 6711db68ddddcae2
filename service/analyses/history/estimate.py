"""The historical premium as practitioners table it. It needs only returns."""

from typing import cast

from data.alerts import Alert
from data.samples.years import Years
from engine import plausibility
from engine.chunks import Progress
from service.analyses.history import averages, estimators, maps, paths
from service.analyses.history.request import HistoryRequest, YearlySample
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import QUOTED
from service.contract.report import Findings, Report
from service.presenting.plausibility import (
    caution,
    interval_words,
    no_credible_average,
    short_sample_words,
)
from service.running import registry
from service.running.runner import title_of

_ONLY_EXCESS = Alert(
    "This data holds only log returns over bills, so the arithmetic and geometric figures are "
    "those of (1 + R)/(1 + Rf) − 1, a little below the usual ones. Add the bills to get those.",
    code="only_excess_returns",
)


def _subject(years: Years) -> str:
    if years.benchmark == "none":
        return f"{'real' if years.dataset.real else 'nominal'} return on stocks"
    return f"equity premium over {years.name_of(years.benchmark)}"


def compute(inputs: Inputs[HistoryRequest], progress: Progress) -> Findings:
    """The averages, the other estimates, the maps of every window and the charts through time."""
    request, dataset = inputs.request, inputs.dataset
    years, basis = Years.of(dataset, inputs.sample), str(request.basis)
    measure = f"The {basis} {_subject(years)}"
    found = Findings(
        labels={"subject": _subject(years), "basis": basis},
        warnings=[] if dataset.has("total") else [_ONLY_EXCESS],
    )
    found |= averages.premiums(years, basis)
    found |= estimators.compared(years, cast(YearlySample, inputs.sample).window, basis, measure)
    found |= averages.for_horizon(years, request.ahead) | averages.returns(years, basis)
    credit = "; ".join(source.credit for source in inputs.sources if source.credit)
    title = title_of(inputs.sources, dataset.series)
    found |= maps.every_window(years, basis, measure, f"{title} ({credit})" if credit else title)
    return found | paths.through_time(years, basis, measure, request.ahead)


def answer(report: Report, display: Display) -> str:
    """The historical average, and then the long-run figure that the overview leads with."""
    info, basis, value = report.sample, report.labels["basis"], report.number("premium")
    if refusal := no_credible_average(report, value, report.labels["subject"]):
        return refusal
    other, article = ("geometric", "a") if basis == "arithmetic" else ("arithmetic", "an")
    doubt = caution(value, display, info.estimand)
    beside = f", or {display.percent(report.number(other))} as {article} {other} mean"
    average = (
        f"From {info.start} to {info.end}, the {report.labels['subject']} averaged "
        f"{display.rate(value)} ({basis}; standard error "
        f"{display.percent(report.number('premium_se'))}){'' if doubt else beside}.{doubt}"
    )
    if (
        report.headline.get("extrapolates", True)
        or plausibility.doubt(report.number("posterior")) == "absurd"
    ):
        return average
    long_run, low, high = report.estimate("posterior")
    doubt = "" if doubt else caution(long_run, display, info.estimand)
    return (
        f"{average} Net of luck, the long-run {info.estimand} is {display.percent(long_run)} "
        f"({interval_words(low, high, display)}).{doubt}" + short_sample_words(info.observations)
    )


ANALYSIS = Analysis(
    request=HistoryRequest,
    sample=HistoryRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        "extrapolates": "count",
        "arithmetic": ("rate", "arithmetic {of}"),
        "geometric": ("rate", "geometric {of}"),
        "log": ("rate", "log {of}"),
        "split_*": ("rate", "part of the log total return"),
        "blume jkm_* cooper": ("rate", "compound {of}, over the horizon"),
        "premium *_growth mle posterior sample_mean": QUOTED,
    },
    warm_up=lambda: registry.find("mle").warm_up(),
    yearly=True,
)
