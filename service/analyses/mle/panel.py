"""The premium of every country or portfolio in a panel (Avdis and Wachter, tables 2 to 4)."""

from dataclasses import replace
from typing import Self

from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import months_of
from data.read_options import option
from data.reader.read_result import ReadResult
from data.samples.sample import Sample, make_sample
from engine import mle
from engine.chunks import Progress
from engine.errors import EstimationError
from engine.mle.uncertainty import spread
from engine.moments import usual_estimate
from service.analyses.mle.rows import Row, comparison, dot_plot, extrapolations, warm_up
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Cell, Column, Findings, Report, Table
from service.contract.requests import ReturnsRequest
from service.storage import loading

_MOST_SERIES = 200


class PanelRequest(ReturnsRequest):
    """The returns to use, and the two series whose spread is estimated."""

    spread_of: str | None = option(None, "Spread of", "a series (default: the highest by MLE)")
    spread_over: str | None = option(None, "Over", "the series to subtract (default: the lowest)")

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        """Offer the panel's series for each side of the spread."""
        return {name: name for name in found.names if field.startswith("spread_")}

    def longest_sample(self, dataset: Dataset) -> Sample:
        """Take the longest complete stretch in the window, since each series has its own gaps."""
        months = dataset.frequency.months
        low = months_of(self.start)[0] // months - 1 if self.start else None
        high = months_of(self.end)[1] // months if self.end else None
        cut = replace(dataset, frame=dataset.frame.loc[low:high])
        if cut.frame.empty:
            raise InputError("It has no data in this window. Move the window.")
        return make_sample(cut, None, None, self.returns, self.benchmark)

    def pinned_to(self, sample: Sample) -> Self:
        """Leave the window as it is, since each series has its own dates."""
        return self


def _row(inputs: Inputs[PanelRequest], name: str, read: Dataset | InputError) -> Row:
    """Estimate one series, and refuse it if it is not on the others' basis."""
    if isinstance(read, InputError):
        raise read.fresh_copy()
    sample = inputs.request.longest_sample(read)
    if sample.basis != inputs.sample.basis:
        raise InputError(
            f"It gives a {sample.basis.label}, and the others a {inputs.sample.basis.label}. "
            "Choose a benchmark that all have."
        )
    return Row.of(name, sample)


def _on_dates(sample: Sample, first: int, last: int) -> spread.Market:
    """Cut a sample's returns and ratio to the periods from `first` to `last`."""
    low, high = first - sample.first, last + 1 - sample.first
    return sample.r[low:high], sample.x[low : high + 1]


def _spread(one: Row, other: Row) -> Findings:
    """Estimate the difference between two series' premiums over their common dates."""
    first, last = max(one.sample.first, other.sample.first), min(one.sample.last, other.sample.last)
    if last - first < 2 * mle.MIN_RETURNS:
        why = f"{quoted(one.label)} and {quoted(other.label)} share too few dates for a spread."
        return Findings(omitted={"spread": why})
    a, b = (_on_dates(row.sample, first, last) for row in (one, other))
    exact, gap = spread.spread(a, b, one.sample.frequency.per_year), a[0] - b[0]
    table = Table(
        title=f"{one.label} less {other.label}",
        note=f"Both over {one.sample.frequency.span(first, last)}. Neither interval "
        "allows for picking the pair after seeing the results.",
        columns=[Column.text("Estimator"), *Column.each("rate", "Spread", "5%", "95%")],
        rows=[["Sample mean, textbook", *usual_estimate(gap)], ["Exact MLE", *exact]],
    )
    return Findings(
        headline={"spread": exact[0], "spread_sample_mean": gap.mean()}, tables={"spread": table}
    )


def _pick(rows: list[Row], name: str | None, default: Row, field: str) -> Row:
    """Find the row that the option `field` names, or the default."""
    known = {row.label: row for row in rows}
    if name and name not in known:
        raise InputError(f"{quoted(name)} has no estimate. These do: {listed(known, 20)}.", field)
    return known[name] if name else default


def _remarks(title: str, rows: list[list[Cell]]) -> Table:
    return Table(title=title, columns=[Column.text("Series"), Column.text("Why")], rows=rows)


def compute(inputs: Inputs[PanelRequest], progress: Progress) -> Findings:
    """Estimate every series, rank those whose MLE does not extrapolate, and give one spread."""
    request, names = inputs.request, inputs.read_result.names
    if not 1 < len(names) <= _MOST_SERIES:
        why = (
            f"This needs a panel of 2 to {_MOST_SERIES} countries or portfolios, such as French's "
            "or Jordà, Schularick and Taylor's. Both can be fetched on the data page."
        )
        return Findings(omitted={"panel": why})
    rows: list[Row] = []
    failures: list[list[Cell]] = []
    for name, read in loading.read_series(inputs.sources, request, names).items():
        try:
            rows.append(_row(inputs, name, read))
        except (InputError, EstimationError) as reason:
            failures.append([name, str(reason)])
    if not rows:
        raise InputError(f"No series can be estimated. {failures[0][0]}: {failures[0][1]}")
    rows.sort(key=lambda r: -(r.sample.r.mean() if r.long_run.extrapolates else r.estimate.mu_r))
    checks: list[list[Cell]] = [[row.label, text] for row in rows for text in row.sample.warnings]
    ranked = [row for row in rows if not row.long_run.extrapolates]
    highest, lowest = (ranked or rows)[0], (ranked or rows)[-1]
    labels = {"highest": highest.label, "lowest": lowest.label}
    if len(ranked) < len(rows):
        labels["extrapolating"] = listed([row.label for row in rows if row.long_run.extrapolates])
    remarks = {
        "failures": _remarks("Not estimated", failures),
        "checks": _remarks("To check", checks),
    }
    headline = {"series": len(rows), "failed": len(failures), "ranked": len(ranked)}
    for name, among in (("mle_lower", rows), ("ranked_mle_lower", ranked)):
        headline[name] = sum(row.estimate.mu_r < row.sample.r.mean() for row in among)
    found = Findings(
        headline={**headline, "extremes_overlap": highest.bounds[0] <= lowest.bounds[1]},
        labels=labels,
        tables={"panel": comparison("Every series, over its own span", "Series", rows)},
        series={"ranking": dot_plot("Ranked by the exact MLE", "Series", rows)},
        warnings=extrapolations(rows),
    )
    one = _pick(rows, request.spread_of, highest, "spread_of")
    other = _pick(rows, request.spread_over, lowest, "spread_over")
    if one is not other:
        found |= _spread(one, other)
    return found | Findings(tables={name: table for name, table in remarks.items() if table.rows})


def answer(report: Report, display: Display) -> str:
    """Compare the MLE with the sample mean, and name the highest and lowest series."""
    if "series" not in report.headline:
        return "There are no series to compare in this data."
    names, parts = report.labels, []
    if ranked := report.number("ranked"):
        lower = report.number("ranked_mle_lower")
        parts.append(f"The MLE is below the sample mean in {lower:.0f} of {ranked:.0f} series.")
    if ranked > 1:
        overlap = ", but their intervals overlap" if report.number("extremes_overlap") else ""
        parts.append(
            f"It is highest for {names['highest']} and lowest for {names['lowest']}{overlap}."
        )
    if "extrapolating" in names:
        parts.append(f"It extrapolates for {names['extrapolating']}, so use the sample mean there.")
    if failed := report.number("failed"):
        parts.append(f"{failed:.0f} could not be estimated.")
    return " ".join(parts)


def cost(inputs: Inputs[PanelRequest]) -> float:
    """Estimate the seconds of reading and estimating each series."""
    count, tables = len(inputs.read_result.names), inputs.read_result.tables
    if not 1 < count <= _MOST_SERIES:
        return 0
    rows = sum(table.rows for table in tables)
    length = max(len(inputs.sample.r), rows / count)  # the first series may be a short one
    return count * (0.04 + 1e-5 * length)


ANALYSIS = Analysis(
    request=PanelRequest,
    sample=PanelRequest.longest_sample,
    compute=compute,
    answer=answer,
    measures={"series failed ranked* mle_lower extremes_overlap": "count", "spread*": "rate"},
    warm_up=warm_up,
    cost=cost,
    every_series=True,
)
