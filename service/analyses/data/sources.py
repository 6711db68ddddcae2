"""The tables that say where a spliced set's figures came from, and how its splices were checked."""

from data.periods import Frequency
from data.provenance import Provenance
from service.contract.report import Column, Table

_STATUSES = (
    "Published figures are the source's own. Provisional ones may still be revised, or are worked "
    "out from others. Carried ones repeat the last that is known."
)
_SPLICES = (
    "Before a source continues the history, the two are compared over the last twelve months that "
    "both cover. The distance is the median: a share of the figure, or the difference of two "
    "rates. Damodaran's later closes are also set against Shiller's averages, by their worst month."
)


def source_tables(provenance: Provenance | None) -> dict[str, Table]:
    """Return the tables `sources` and `splices`, or none for data that is not spliced."""
    if not provenance:
        return {}
    months = Frequency.monthly.span
    figure, source, span = Column.text("Figure"), Column.text("Source"), Column.dates("Months")
    sources = Table(
        title="Where each figure comes from",
        note=_STATUSES,
        columns=[figure, span, source, Column.text("Status"), Column.text("What it is")],
        rows=[
            [each.figure, months(each.first, each.last), each.source, each.status, each.note]
            for each in provenance.spans
        ],
    )
    splices = Table(
        title="The splices",
        note=_SPLICES,
        columns=[
            figure,
            span,
            source,
            *Column.each("percent", "Distance", "Limit"),
            Column.text("Used"),
        ],
        rows=[
            [
                s.figure,
                months(s.first, s.last),
                s.source,
                s.gap,
                s.limit,
                "yes" if s.holds else "no",
            ]
            for s in provenance.splices
        ],
    )
    return {"sources": sources} | ({"splices": splices} if splices.rows else {})
