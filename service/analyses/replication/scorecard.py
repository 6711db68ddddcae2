"""The five papers at a glance: their quick tables that need no data, and the errata."""

from data.errors import listed
from engine.chunks import Progress
from service.analyses.bayes import exports as bayes
from service.analyses.cochrane import exports as cochrane
from service.analyses.kalman import exports as kalman
from service.analyses.mle import exports as mle
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import (
    Axis,
    Colour,
    Column,
    Findings,
    Mark,
    Report,
    Series,
    Table,
    Trace,
)
from service.replicating.comparisons import (
    GROUPS,
    PAPER_COST,
    PAPERS_SOURCE,
    Comparison,
    ReplicationRequest,
    counts,
)
from service.replicating.findings import MEASURES, errata, findings
from service.replicating.findings import answer as counted

PAPERS = (
    mle.replication,
    kalman.replication,
    kalman.replication_lux,
    bayes.replication,
    cochrane.replication,
)
_LOOKS: dict[str, tuple[str, Colour]] = {
    "reproduced": ("Reproduce", "blue"),
    "near": ("Close", "gold"),
    "unclear": ("Too noisy", "grey"),
    "missed": ("Further off", "vermilion"),
}


def _gap_chart(comparisons: list[Comparison]) -> Series:
    traces = []
    for group, (label, colour) in _LOOKS.items():
        points = [
            (row.ours.value / row.figure.value - 1, each.paper.short)
            for each in comparisons
            for row in each.rows
            if row.verdict in GROUPS[group] and not (each.on_data or each.apart or row.figure.bound)
        ]
        if points:
            x, y = map(list, zip(*points, strict=True))
            traces.append(Trace(label=label, colour=colour, style="interval", x=x, y=y))
    return Series(
        title="Computed against published",
        note="Each dot is a published figure that needs no data. The gap is a share of it.",
        x_axis=Axis(label="Gap", unit="percent"),
        y_axis=Axis(label="", unit="text"),
        traces=traces,
        marks=[Mark(axis="x", value=0)],
        source=PAPERS_SOURCE,
    )


def _scorecard(comparisons: list[Comparison]) -> Table:
    labels = ["Figures", *(label for label, _ in _LOOKS.values())]
    return Table(
        title="How many figures reproduce",
        note="A figure reproduces if the gap is within the paper's rounding and three simulation "
        "errors, the paper's included. It is close within 10% or, where an estimate has a "
        "published standard error, within that.",
        columns=[*Column.each("text", "Paper", "Table"), *Column.each("count", *labels)],
        rows=[
            [c.paper.authors, f"{c.exhibit.name}: {c.exhibit.subject}", *counts([c]).values()]
            for c in comparisons
            if c.rows and not c.apart
        ],
        source="" if any(c.on_data for c in comparisons) else PAPERS_SOURCE,
    )


def summarise(comparisons: list[Comparison]) -> Findings:
    """Report the comparisons with a count for each table, a chart of the gaps and the errata."""
    missed = [f"{c.paper.authors}'s {c.exhibit.name}" for c in comparisons if counts([c])["missed"]]
    summary = Findings(
        tables={"scorecard": _scorecard(comparisons)},
        series={"gaps": _gap_chart(comparisons)},
        labels={"missed": listed(dict.fromkeys(missed))},
    )
    return summary | findings(comparisons) | errata(each.PAPER for each in PAPERS)


def compute(inputs: Inputs[ReplicationRequest], progress: Progress) -> Findings:
    """Compare every paper's quick tables."""
    scope = (
        "This counts only the quick tables. Each paper's tab adds slower ones, and "
        "redoes the estimates on the chosen data."
    )
    quick = [comparison for paper in PAPERS for comparison in paper.quick(inputs.request.seed)]
    return summarise(quick) | Findings(notes=[scope])


def answer(report: Report, display: Display) -> str:
    """Say how many figures reproduce and, for the tables that need no data, which do not."""
    if report.labels["missed"] and not report.number("data_figures"):
        return f"{counted(report, display)} The misses are in {report.labels['missed']}."
    return counted(report, display)


def warm_up() -> None:
    """Compile or load every paper's kernels."""
    for paper in PAPERS:
        paper.ANALYSIS.warm_up()


ANALYSIS = Analysis(
    request=ReplicationRequest,
    sample=ReplicationRequest.window,
    compute=compute,
    answer=answer,
    measures=MEASURES,
    warm_up=warm_up,
    cost=lambda inputs: PAPER_COST,
)
