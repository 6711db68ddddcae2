"""The three questions, each answered by every method that fits the data."""

from functools import reduce
from operator import or_
from typing import Any

from data.errors import InputError
from engine.chunks import Progress
from service.analyses.overview import predictability, premium, today
from service.analyses.overview.request import OverviewRequest, is_about_typed
from service.analyses.today.exports import statement
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Findings, Report
from service.presenting.plausibility import own_grave_warnings
from service.running import registry, runner

_PARTS = (premium, today, predictability)


def _current(inputs: Inputs[OverviewRequest]) -> Findings:
    """The figures of `premia run today`, which are decimals a year."""
    try:
        task = runner.prepare(
            registry.find("today"), inputs.request.today_options(), inputs.sources
        )
        report = task.cached() or task.compute_and_keep()
    except InputError as reason:
        if is_about_typed(reason):
            raise
        return Findings(notes=[f"Today's premium: {reason}"])
    names = {f"today{end}": f"premium{end}" for end in ("", "_low", "_high")}
    names |= {f"today_{name}": name for name in ("risk_free", "expected_return")}
    return Findings(
        headline={name: report.number(own) for name, own in names.items()},
        measures={name: report.measures[own] for name, own in names.items()},
        labels=report.labels,
        notes=[report.labels["typed"]] if "typed" in report.labels else [],
        warnings=[*own_grave_warnings(report, task.inputs.sample)],
    )


def compute(inputs: Inputs[Any], progress: Progress) -> Findings:
    """The three parts together, with Today's consensus."""
    whole = reduce(or_, (part.compute(inputs, progress) for part in _PARTS), _current(inputs))
    return whole.model_copy(update={"notes": list(dict.fromkeys(whole.notes))})


def answer(report: Report, display: Display) -> str:
    """The three answers in turn."""
    now = (
        statement(report, "today", "today_")
        if "today" in report.headline
        else today.answer(report, display)
    )
    verdict = predictability.answer(report, display)
    return f"{premium.answer(report, display)} {now} Are returns predictable? {verdict}"


def _warm_up() -> None:
    for part in _PARTS:
        part.ANALYSIS.warm_up()


def cost(inputs: Inputs[Any]) -> float:
    """The seconds of the three parts."""
    return sum(part.ANALYSIS.cost(inputs) for part in _PARTS)


ANALYSIS = Analysis(
    request=OverviewRequest,
    sample=OverviewRequest.broadest_sample,
    compute=compute,
    answer=answer,
    measures={name: unit for part in _PARTS for name, unit in part.ANALYSIS.measures.items()},
    warm_up=_warm_up,
    cost=cost,
)
