"""Every table of every paper, for `premia replicate`."""

from dataclasses import replace

from engine.chunks import Progress, stage
from service.analyses.replication import others, refits, scorecard
from service.contract.analysis import Inputs
from service.contract.formatting import Display
from service.contract.report import Findings, Report
from service.replicating.comparisons import ReplicationRequest
from service.replicating.findings import answer as counted
from service.replicating.findings import without_repeats

_PARTS = (*scorecard.PAPERS, refits, others)


def compute(inputs: Inputs[ReplicationRequest], progress: Progress) -> Findings:
    """Compare every table, grouped by paper."""
    found = []
    for at, part in enumerate(_PARTS):
        found += part.comparisons(inputs, stage(progress, at / len(_PARTS), (at + 1) / len(_PARTS)))
    order = [comparison.paper.key for comparison in found]
    found.sort(key=lambda comparison: order.index(comparison.paper.key))
    return without_repeats(scorecard.summarise(found), inputs.sample)


def answer(report: Report, display: Display) -> str:
    """Lead with the five papers, and then count every paper's figures."""
    everything = counted(report, display)
    return f"{scorecard.answer(report, display)} With the other papers, {everything}"


def cost(inputs: Inputs[ReplicationRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    return sum(part.ANALYSIS.cost(inputs) for part in _PARTS)


ANALYSIS = replace(scorecard.ANALYSIS, compute=compute, answer=answer, cost=cost, background=True)
