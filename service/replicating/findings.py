"""Comparisons as tables, a sentence and an analysis."""

from collections.abc import Callable, Iterable, Mapping

from data.errors import listed
from data.samples.sample import Sample
from engine.chunks import Progress
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import Measures
from service.contract.report import Column, Findings, Report, Table
from service.replicating.comparisons import (
    PAPER_COST,
    PAPERS_SOURCE,
    Compare,
    Comparison,
    ReplicationRequest,
    Row,
    counts,
)
from service.replicating.figures import Paper

MEASURES: Measures = {"*": "count"}


def _table(comparison: Comparison) -> Table:
    counted = not comparison.apart

    def cells(row: Row) -> list[float | str | None]:
        figure, ours = row.figure, row.ours
        published = f"{figure.bound} {figure.printed}" if figure.bound else figure.value
        gap = None if figure.bound else ours.value - figure.value
        verdict = [row.verdict] if counted else []
        return [figure.label, published, ours.value, ours.error, gap, *verdict]

    return Table(
        title=comparison.title if counted else f"Not counted. {comparison.title}",
        note=f"{comparison.apart} {comparison.note}".strip(),
        columns=[
            Column.text("Figure"),
            Column(label="Published"),
            *Column.with_error("Computed", "number", "simulation error"),
            Column(label="Difference"),
            *([Column.text("Verdict")] if counted else []),
        ],
        rows=[cells(row) for row in comparison.rows],
        row_links=[row.link for row in comparison.rows],
        source="" if comparison.on_data else f"{comparison.paper.authors}, and Premia",
    )


def findings(comparisons: list[Comparison]) -> Findings:
    """Table each comparison, and count the verdicts with and without data."""
    headline = {
        prefix + name: count
        for prefix, on_data in (("", False), ("data_", True))
        for name, count in counts(c for c in comparisons if c.on_data == on_data).items()
    }
    apart = [c for c in comparisons if c.apart]
    headline["other_market_figures"] = sum(len(c.rows) for c in apart if c.on_data)
    counted = [c for c in comparisons if not c.apart]
    return Findings(
        headline=dict(headline),
        tables={c.key: _table(c) for c in (*counted, *apart) if c.rows},
        omitted={c.key: f"{c.title}. Not computed. {c.note}" for c in comparisons if not c.rows},
        warnings=list(dict.fromkeys(text for c in comparisons for text in c.warnings)),
    )


def errata(papers: Iterable[Paper]) -> Findings:
    """Table the errors found in these papers."""
    rows = [[paper.authors, *erratum] for paper in papers for erratum in paper.errata.items()]
    columns = Column.each("text", "Paper", "Where", "Correction")
    table = Table(title="Errata", columns=columns, rows=list(rows), source=PAPERS_SOURCE)
    return Findings(tables={"errata": table} if rows else {})


def answer(report: Report, display: Display) -> str:
    """Say how many published figures reproduce."""
    n = {name: int(value or 0) for name, value in report.headline.items()}

    def rest(prefix: str, words: Mapping[str, str]) -> list[str]:
        return [f"{n[prefix + group]} {word}" for group, word in words.items() if n[prefix + group]]

    others = rest(
        "", {"near": "within 10%", "unclear": "too noisy to tell", "missed": "further off"}
    )
    leaving = f", leaving {listed(others)}" if others else ""
    text = (
        f"Premia reproduces {n['reproduced']} of {n['figures']} published figures that need no "
        f"data ({n['reproduced'] / n['figures']:.0%}), within simulation error and "
        f"rounding{leaving}."
    )
    if n["data_figures"]:
        parts = {"reproduced": "to the printed digit", "near": "within a standard error or 10%"}
        matched = listed(rest("data_", parts)) or "none"
        text += f" Of {n['data_figures']} estimates, this data matches {matched}."
    if n["other_market_figures"]:
        text += (
            f" The {n['other_market_figures']} estimates for a market other than this data's are "
            "shown apart, and not counted."
        )
    return text


def without_repeats(found: Findings, window: Sample) -> Findings:
    """Drop the window's own warnings, which the runner adds to every Report."""
    return found.model_copy(
        update={"warnings": [text for text in found.warnings if text not in window.warnings]}
    )


def paper_analysis(
    comparisons: Compare,
    warm_up: Callable[[], None],
    papers: tuple[Paper, ...] = (),
    background: bool = False,
    cost: Callable[[Inputs[ReplicationRequest]], float] = lambda inputs: PAPER_COST,
) -> Analysis[ReplicationRequest]:
    """Build an analysis that shows some comparisons, and the errata of `papers`."""

    def compute(inputs: Inputs[ReplicationRequest], progress: Progress) -> Findings:
        found = findings(comparisons(inputs, progress)) | errata(papers)
        return without_repeats(found, inputs.sample)

    return Analysis(
        request=ReplicationRequest,
        sample=ReplicationRequest.window,
        compute=compute,
        answer=answer,
        measures=MEASURES,
        warm_up=warm_up,
        cost=cost,
        background=background,
    )
