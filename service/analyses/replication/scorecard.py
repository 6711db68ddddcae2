"""The five papers at a glance: their tables that need no data, and the errata."""

from typing import cast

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

PAPERS = (
    mle.replication,
    kalman.replication,
    kalman.replication_lux,
    bayes.replication,
    cochrane.replication,
)
_SLOWER = (mle.replication, bayes.replication)
_KEYS = [each.PAPER.key for each in PAPERS]
_UNEXPLAINED = "No cause is known. A simulated figure can miss by chance, so try another seed."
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


def _why(comparisons: list[Comparison]) -> str:
    """Name the tables with figures that do not reproduce, and give each cause once."""
    causes: dict[str, list[Comparison]] = {}
    for each in comparisons:
        if _not_reproduced([each]):
            causes.setdefault(each.exhibit.note or _UNEXPLAINED, []).append(each)
    return " ".join(
        f"{_not_reproduced(tables)} in {listed(c.exhibit.name for c in tables)}. {cause}"
        for cause, tables in causes.items()
    )


def _not_reproduced(comparisons: list[Comparison]) -> int:
    found = counts(comparisons)
    return found["figures"] - found["reproduced"]


def _by_paper(comparisons: list[Comparison]) -> Findings:
    """Count the five papers' own figures that need no data, with a line for each paper."""
    own = [c for c in comparisons if c.paper.key in _KEYS and not (c.on_data or c.apart)]
    tables = {p.PAPER.short: [c for c in own if c.paper.key == p.PAPER.key] for p in PAPERS}
    table = Table(
        title="The five papers",
        note="These figures are simulated, or follow from a paper's printed values. Its estimates "
        "need its own data, so are not counted here.",
        columns=[
            Column.text("Paper"),
            *Column.each("count", "Reproduce", "Out of"),
            Column.text("Why the rest differ"),
        ],
        rows=[
            [
                name,
                counts(each)["reproduced"],
                counts(each)["figures"],
                _why(each) or "All reproduce.",
            ]
            for name, each in tables.items()
        ],
        source=PAPERS_SOURCE,
    )
    headline = {f"papers_{name}": count for name, count in counts(own).items()}
    return Findings(headline=dict(headline), tables={"papers": table})


def summarise(comparisons: list[Comparison]) -> Findings:
    """Report the comparisons with counts by paper and table, a chart of the gaps and the errata."""
    missed = [f"{c.paper.authors}'s {c.exhibit.name}" for c in comparisons if counts([c])["missed"]]
    summary = Findings(
        tables={"scorecard": _scorecard(comparisons)},
        series={"gaps": _gap_chart(comparisons)},
        labels={"missed": listed(dict.fromkeys(missed))},
    )
    details = findings(comparisons) | errata(each.PAPER for each in PAPERS)
    return _by_paper(comparisons) | summary | details


def compute(inputs: Inputs[ReplicationRequest], progress: Progress) -> Findings:
    """Compare every table of the five papers that needs no data and no refit of a model."""
    seed = inputs.request.seed
    quick = [comparison for paper in PAPERS for comparison in paper.quick(seed)]
    slower = [comparison for paper in _SLOWER for comparison in paper.slower(seed)]
    found = summarise(sorted(quick + slower, key=lambda each: _KEYS.index(each.paper.key)))
    scope = (
        "This leaves out two slow simulations, which have their own tab. Each paper's tab also "
        "redoes its estimates on the chosen data."
    )
    # Programs read the counts with no prefix as those of the quick tables alone.
    headline = found.headline | counts(quick)
    return found.model_copy(update={"headline": headline, "notes": [scope]})


def answer(report: Report, display: Display) -> str:
    """Say how many of the five papers' figures reproduce, and in whose tables the rest are."""
    figures, reproduced = report.number("papers_figures"), report.number("papers_reproduced")
    rest = {
        each.PAPER.authors: cast(float, total) - cast(float, matched)
        for each, (_, matched, total, _) in zip(PAPERS, report.tables["papers"].rows, strict=True)
    }
    whose = [f"{rest[a]:.0f} in {a}" for a in sorted(rest, key=lambda a: -rest[a]) if rest[a]]
    text = (
        f"Of the five papers' {figures:.0f} figures that need no data, Premia reproduces "
        f"{reproduced:.0f} ({reproduced / figures:.0%}), within simulation error and rounding."
    )
    return f"{text} That leaves {', and '.join(whose)}." if whose else text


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
    cost=lambda inputs: 2 * PAPER_COST,
)
