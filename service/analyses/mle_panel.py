"""The premium of every country or portfolio in a panel (Avdis and Wachter, tables 2 to 4)."""

import math
from dataclasses import replace
from typing import Self

import numpy as np

from data import sources
from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import months_of
from data.reader.pipeline import Understanding
from data.reading import option
from data.sample import Sample, make_sample
from engine import mle
from engine.chunks import Progress
from engine.errors import EstimationError
from engine.mle.likelihood import shocks
from service.analyses.mle_rows import Row, comparison, dot_plot, mean_interval, warm_up
from service.analysis import Analysis, Inputs
from service.formatting import Display
from service.report import Cell, Column, Findings, Report, Table, text_column
from service.requests import ReturnsRequest

_MOST_SERIES = 200


class PanelRequest(ReturnsRequest):
    spread_of: str | None = option(None, "Spread of", "a series (default: the highest by MLE)")
    spread_over: str | None = option(None, "Over", "the series to subtract (default: the lowest)")

    @classmethod
    def choices_in(cls, field: str, found: Understanding) -> dict[str, str]:
        return {name: name for name in found.selection.names if field.startswith("spread_")}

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
    sample = inputs.request.longest_sample(sources.read(inputs.sources, reading).dataset)
    if sample.basis != inputs.sample.basis:
        raise InputError(
            f"It gives a {sample.basis.label}, and the others a {inputs.sample.basis.label}. "
            "Choose a benchmark that all have."
        )
    return Row.of(name, sample)


def _on_dates(row: Row, first: int, last: int) -> Row:
    sample, low, high = row.sample, first - row.sample.first, last + 1 - row.sample.first
    return Row.of(
        row.label, replace(sample, first=first, r=sample.r[low:high], x=sample.x[low : high + 1])
    )


def _own_shocks(row: Row) -> tuple[np.ndarray, np.ndarray]:
    """The two sources of the MLE's error: the ratio's shocks, and the return's given those."""
    u, v = shocks(row.estimate, row.sample.r, row.sample.x)
    return v, u - row.estimate.shock_slope * v


def _spread(one: Row, other: Row) -> Findings:
    first, last = max(one.sample.first, other.sample.first), min(one.sample.last, other.sample.last)
    if last - first < 2 * mle.MIN_RETURNS:
        why = f"{quoted(one.label)} and {quoted(other.label)} share too few dates for a spread."
        return Findings(omitted={"spread": why})
    one, other = _on_dates(one, first, last), _on_dates(other, first, last)
    pairs = zip(_own_shocks(one), _own_shocks(other), strict=True)
    link = min(float(np.corrcoef(a, b)[0, 1]) for a, b in pairs)
    spread, gap = one.estimate.mu_r - other.estimate.mu_r, one.sample.r - other.sample.r

    def reach(side: int) -> float:
        """Zou and Donner's (2008) interval for a difference, from those of its two parts."""
        a, b = (
            abs(one.bounds[side] - one.estimate.mu_r),
            abs(other.bounds[1 - side] - other.estimate.mu_r),
        )
        return math.sqrt(a**2 + b**2 - 2 * link * a * b)

    table = Table(
        title=f"{one.label} less {other.label}",
        note=f"Both over {one.sample.frequency.span(first, last)}. The MLE's interval is "
        "approximate, and neither allows for picking the pair after seeing the results.",
        columns=[
            text_column("Estimator"),
            *(Column(label=t, unit="rate") for t in ("Spread", "5%", "95%")),
        ],
        rows=[
            ["Sample mean", gap.mean(), *mean_interval(gap)],
            ["Exact MLE", spread, spread - reach(0), spread + reach(1)],
        ],
    )
    return Findings(
        headline={"spread": spread, "spread_sample_mean": gap.mean()}, tables={"spread": table}
    )


def _pick(rows: list[Row], name: str | None, default: Row, field: str) -> Row:
    known = {row.label: row for row in rows}
    if name and name not in known:
        raise InputError(f"{quoted(name)} has no estimate. These do: {listed(known, 20)}.", field)
    return known[name] if name else default


def _remarks(title: str, rows: list[list[Cell]]) -> Table:
    return Table(title=title, columns=[text_column("Series"), text_column("Why")], rows=rows)


def compute(inputs: Inputs[PanelRequest], progress: Progress) -> Findings:
    request, names = inputs.request, inputs.understanding.selection.names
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
    rows.sort(key=lambda row: -row.estimate.mu_r)
    checks: list[list[Cell]] = [[row.label, text] for row in rows for text in row.sample.warnings]
    remarks = {
        "failures": _remarks("Not estimated", failures),
        "checks": _remarks("To check", checks),
    }
    lower = sum(row.estimate.mu_r < row.sample.r.mean() for row in rows)
    found = Findings(
        headline={"series": len(rows), "failed": len(failures), "mle_lower": lower},
        tables={"panel": comparison("Every series, over its own span", "Series", rows)},
        series={"ranking": dot_plot("Ranked by the exact MLE", "Series", rows)},
    )
    one = _pick(rows, request.spread_of, rows[0], "spread_of")
    other = _pick(rows, request.spread_over, rows[-1], "spread_over")
    if one is not other:
        found |= _spread(one, other)
    return found | Findings(tables={name: table for name, table in remarks.items() if table.rows})


def answer(report: Report, display: Display) -> str:
    if "panel" not in report.tables:
        return "There are no series to compare in this data."
    rows, failed = report.tables["panel"].rows, report.number("failed")
    return (
        f"The MLE is below the sample mean in {report.number('mle_lower'):.0f} of {len(rows)} "
        f"series. It is highest for {rows[0][0]} and lowest for {rows[-1][0]}"
        + (f"; {failed:.0f} could not be estimated." if failed else ".")
    )


def cost(inputs: Inputs[PanelRequest]) -> float:
    """Each series is picked from the whole table, and then estimated."""
    count, tables = len(inputs.understanding.selection.names), inputs.understanding.tables
    if not 1 < count <= _MOST_SERIES:
        return 0
    rows = sum(len(table.row_numbers) for table in tables)
    columns = sum(len(table.numbers) for table in tables)
    length = max(len(inputs.sample.r), rows / count)  # the first series may be a short one
    return count * (0.04 + 1e-5 * length + 5e-7 * rows + 2e-4 * columns)


ANALYSIS = Analysis(
    name="mle-panel",
    summary="the sample mean against the MLE for every country or portfolio of a panel",
    page="/mle",
    request=PanelRequest,
    sample=PanelRequest.longest_sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up,
    cost=cost,
    every_series=True,
)
