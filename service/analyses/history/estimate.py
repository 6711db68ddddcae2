"""The historical premium as practitioners table it. It needs only returns."""

from engine.chunks import Progress
from service.analyses.history import averages, estimators, maps, paths
from service.analyses.history.years import HistoryRequest, Years
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Findings, Report
from service.presenting.plausibility import caution
from service.running import registry
from service.running.runner import title_of

_ONLY_EXCESS = (
    "This data holds only log returns over bills, so the arithmetic and geometric figures are "
    "those of (1 + R)/(1 + Rf) − 1, a little below the usual ones. Add the bills to get those."
)


def _subject(years: Years) -> str:
    if years.benchmark == "none":
        return f"{'real' if years.dataset.real else 'nominal'} return on stocks"
    return f"equity premium over {years.name_of(years.benchmark)}"


def compute(inputs: Inputs[HistoryRequest], progress: Progress) -> Findings:
    request, dataset = inputs.request, inputs.dataset
    years, basis = Years.of(dataset, inputs.sample), str(request.basis)
    measure = f"The {basis} {_subject(years)}"
    found = Findings(
        labels={"subject": _subject(years), "basis": basis},
        warnings=[_ONLY_EXCESS] * (not dataset.has("total")),
    )
    found |= averages.premiums(years, basis)
    found |= estimators.compared(years, inputs.sample, basis, measure)
    found |= averages.for_horizon(years, request.ahead) | averages.returns(years, basis)
    credit = "; ".join(source.credit for source in inputs.sources if source.credit)
    data = title_of(inputs.sources, dataset.series) + f" ({credit})" * bool(credit)
    found |= maps.every_window(years, basis, measure, data)
    return found | paths.through_time(years, basis, measure, request.ahead)


def answer(report: Report, display: Display) -> str:
    info, basis, value = report.sample, report.labels["basis"], report.number("premium")
    other, article = ("geometric", "a") if basis == "arithmetic" else ("arithmetic", "an")
    doubt = caution(value, display, info.estimand)
    beside = f", or {display.percent(report.number(other))} as {article} {other} mean" * (not doubt)
    return (
        f"From {info.start} to {info.end}, the {report.labels['subject']} averaged "
        f"{display.rate(value)} ({basis}; standard error "
        f"{display.percent(report.number('premium_se'))}){beside}.{doubt}"
    )


ANALYSIS = Analysis(
    request=HistoryRequest,
    sample=HistoryRequest.sample,
    compute=compute,
    answer=answer,
    warm_up=lambda: registry.find("mle").warm_up(),
    yearly=True,
)
