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
from engine.moments import mean_interval
from service.analyses.mle.rows import Row, comparison, dot_plot, extrapolations, warm_up
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Cell, Column, Findings, Report, Table
from service.contract.requests import ReturnsRequest
from service.storage import loading

_MOST_SERIES = 200


class PanelRequest(ReturnsRequest):
    spread_of: str | None = option(None, "Spread of", "a series (default: the highest by MLE)")
    spread_over: str | None = option(None, "Over", "the series to subtract (default: the lowest)")

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        return {name: name for name in found.names if field.startswith("spread_")}

    def longest_sample(self, dataset: Dataset) -> Sample:
        """The longest complete stretch within the window, since series have their own gaps."""
        months = dataset.frequency.months
        low = months_of(self.start)[0] // months - 1 if self.start else None
        high = months_of(self.end)[1] // months if self.end else None
        cut = replace(dataset, frame=dataset.frame.loc[low:high])
        if cut.frame.empty:
            raise InputError("It has no data in this window. Move the window.")
        return make_sample(cut, None, None, self.returns, self.benchmark)

    def pinned_to(self, sample: Sample) -> Self:
        return self


def _row(inputs: Inputs[PanelRequest], name: str) -> Row:
    reading = inputs.request.model_copy(update={"series": name})
    sample = inputs.request.longest_sample(loading.read(inputs.sources, reading).dataset)
    if sample.basis != inputs.sample.basis:
        raise InputError(
            f"It gives a {sample.basis.label}, and the others a {inputs.sample.basis.label}. "
            "Choose a benchmark that all have."
        )
    return Row.of(name, sample)


def _on_dates(sample: Sample, first: int, last: int) -> spread.Market:
    low, high = first - sample.first, last + 1 - sample.first
    return sample.r[low:high], sample.x[low : high + 1]


def _spread(one: Row, other: Row) -> Findings:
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
        columns=[
            Column.text("Estimator"),
            *Column.each("rate", "Spread", "5%", "95%"),
        ],
        rows=[
            ["Sample mean", gap.mean(), *mean_interval(gap)],
            ["Exact MLE", *exact],
        ],
    )
    return Findings(
        headline={"spread": exact[0], "spread_sample_mean": gap.mean()}, tables={"spread": table}
    )


def _pick(rows: list[Row], name: str | None, default: Row, field: str) -> Row:
    known = {row.label: row for row in rows}
    if name and name not in known:
        raise InputError(f"{quoted(name)} has no estimate. These do: {listed(known, 20)}.", field)
    return known[name] if name else default


def _remarks(title: str, rows: list[list[Cell]]) -> Table:
    return Table(title=title, columns=[Column.text("Series"), Column.text("Why")], rows=rows)


def compute(inputs: Inputs[PanelRequest], progress: Progress) -> Findings:
    request, names = inputs.request, inputs.read_result.names
    if not 1 < len(names) <= _MOST_SERIES:
        why = (
            f"This needs a panel of 2 to {_MOST_SERIES} countries or portfolios, such as French's "
            "or Jordà, Schularick and Taylor's. Both can be fetched on the data page."
        )
        return Findings(omitted={"panel": why})
    rows: list[Row] = []
    failures: list[list[Cell]] = []
    for name in names:
        try:
            rows.append(_row(inputs, name))
        except (InputError, EstimationError) as reason:
            failures.append([name, str(reason)])
    if not rows:
        raise InputError(f"No series can be estimated. {failures[0][0]}: {failures[0][1]}")
    rows.sort(key=lambda row: -row.trusted)
    checks: list[list[Cell]] = [[row.label, text] for row in rows for text in row.sample.warnings]
    sound = [row for row in rows if not row.long_run.extrapolates] or rows
    remarks = {
        "failures": _remarks("Not estimated", failures),
        "checks": _remarks("To check", checks),
    }
    lower = sum(row.estimate.mu_r < row.sample.r.mean() for row in rows)
    found = Findings(
        headline={"series": len(rows), "failed": len(failures), "mle_lower": lower},
        tables={"panel": comparison("Every series, over its own span", "Series", rows)},
        series={"ranking": dot_plot("Ranked by the exact MLE", "Series", rows)},
        warnings=extrapolations(rows),
    )
    one = _pick(rows, request.spread_of, sound[0], "spread_of")
    other = _pick(rows, request.spread_over, sound[-1], "spread_over")
    if one is not other:
        found |= _spread(one, other)
    return found | Findings(tables={name: table for name, table in remarks.items() if table.rows})


def answer(report: Report, display: Display) -> str:
    if "panel" not in report.tables:
        return "There are no series to compare in this data."
    rows, failed = report.tables["panel"].rows, report.number("failed")
    sound, wild = [r for r in rows if not r[-1]], [str(r[0]) for r in rows if r[-1]]
    parts = []
    if sound:
        lower = sum(float(row[5] or 0) < float(row[2] or 0) for row in sound)
        parts.append(f"The MLE is below the sample mean in {lower} of {len(sound)} series.")
    if len(sound) > 1:
        apart = float(sound[0][6] or 0) > float(sound[-1][7] or 0)
        parts.append(
            f"It is highest for {sound[0][0]} and lowest for {sound[-1][0]}"
            f"{'' if apart else ', but their intervals overlap'}."
        )
    parts += [f"It extrapolates for {listed(wild)}, so go by the sample mean there."] * bool(wild)
    return " ".join(parts + [f"{failed:.0f} could not be estimated."] * bool(failed))


def cost(inputs: Inputs[PanelRequest]) -> float:
    """Each series is picked from the whole table, and then estimated."""
    count, tables = len(inputs.read_result.names), inputs.read_result.tables
    if not 1 < count <= _MOST_SERIES:
        return 0
    rows = sum(table.rows for table in tables)
    columns = sum(table.columns for table in tables)
    length = max(len(inputs.sample.r), rows / count)  # the first series may be a short one
    return count * (0.04 + 1e-5 * length + 5e-7 * rows + 2e-4 * columns)


ANALYSIS = Analysis(
    request=PanelRequest,
    sample=PanelRequest.longest_sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up,
    cost=cost,
    every_series=True,
)
