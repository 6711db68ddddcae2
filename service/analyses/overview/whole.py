"""The three questions, each answered by every method that fits the data."""

from functools import reduce
from operator import or_

from engine.chunks import Progress
from service.analyses.overview import predictability, premium, today
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Findings, Report
from service.contract.requests import Request

_PARTS = (premium, today, predictability)


def compute(inputs: Inputs[Request], progress: Progress) -> Findings:
    whole = reduce(or_, (part.compute(inputs, progress) for part in _PARTS))
    return whole.model_copy(update={"notes": list(dict.fromkeys(whole.notes))})


def answer(report: Report, display: Display) -> str:
    long_run, now, predictable = (part.answer(report, display) for part in _PARTS)
    return f"{long_run} {now} Are returns predictable? {predictable}"


def _warm_up() -> None:
    for part in _PARTS:
        part.ANALYSIS.warm_up()


def cost(inputs: Inputs[Request]) -> float:
    return sum(part.ANALYSIS.cost(inputs) for part in _PARTS)


ANALYSIS = Analysis(
    request=Request,
    sample=Request.broadest_sample,
    compute=compute,
    answer=answer,
    warm_up=_warm_up,
    cost=cost,
)
