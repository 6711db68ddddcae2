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
from service.replicating.findings import answer as counted
from service.replicating.findings import errata, findings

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


def _gaps(comparisons: list[Comparison]) -> Series:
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
        note="A dot for each printed figure that needs no data: the gap as a share of it.",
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
        columns=[
            Column.text("Paper"),
            Column.text("Table"),
            *(Column(label=label, unit="count") for label in labels),
        ],
        rows=[
            [
                c.paper.authors,
                f"{c.exhibit.name}: {c.exhibit.subject}",
                *counts([c]).values(),
            ]
            for c in comparisons
            if c.rows and not c.apart
        ],
        source="" if any(c.on_data for c in comparisons) else PAPERS_SOURCE,
    )


def overview(comparisons: list[Comparison]) -> Findings:
    summary = Findings(
        tables={"scorecard": _scorecard(comparisons)}, series={"gaps": _gaps(comparisons)}
    )
    return summary | findings(comparisons) | errata(each.PAPER for each in PAPERS)


def compute(inputs: Inputs[ReplicationRequest], progress: Progress) -> Findings:
    scope = (
        "This counts only the quick tables. Each paper's tab adds slower ones, and "
        "redoes the estimates on the chosen data."
    )
    quick = [comparison for paper in PAPERS for comparison in paper.quick(inputs.request.seed)]
    return overview(quick) | Findings(notes=[scope])


def answer(report: Report, display: Display) -> str:
    missed = dict.fromkeys(
        f"{paper}'s {str(table).partition(':')[0]}"
        for paper, table, *counts in report.tables["scorecard"].rows
        if counts[-1]
    )
    named = missed and not report.number("data_figures")
    return counted(report, display) + f" The misses are in {listed(missed)}." * bool(named)


def warm_up() -> None:
    for paper in PAPERS:
        paper.ANALYSIS.warm_up()


ANALYSIS = Analysis(
    request=ReplicationRequest,
    sample=ReplicationRequest.window,
    compute=compute,
    answer=answer,
    warm_up=warm_up,
    cost=lambda inputs: PAPER_COST,
)
