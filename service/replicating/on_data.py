"""A paper's estimates, redone by the product's own analyses on the chosen data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from data.errors import InputError
from data.origins import catalogue
from data.origins.store import is_upload_id
from data.periods import Frequency, months_of
from data.read_options import ReadOptions
from data.samples.annual import AnnualSample
from data.samples.predictive import PredictorSample
from data.samples.sample import Sample
from service.contract.analysis import Inputs
from service.contract.report import Link, Report
from service.replicating.comparisons import Comparison, ReplicationRequest, compare, link_to
from service.replicating.figures import Estimates, Paper
from service.replicating.markets import other_market
from service.replicating.verdicts import Computed
from service.running import registry, runner

Extract = Callable[[Report, Estimates], Mapping[str, float | None]]
_TAKEN_AS_US = "The data names no market, and is counted as if it were the US."
_Span = tuple[int, int]  # the first and last month


@dataclass(frozen=True)
class _Run:
    """An analysis's Report, its link, and whether it covers the paper's own dates."""

    report: Report
    link: Link | None
    same_dates: bool


def _months(sample: Sample) -> _Span:
    """Return the first and last month that a sample covers."""
    if isinstance(sample, PredictorSample):  # other predictors may cover more of the window
        sample = sample.window
    length = sample.frequency.months
    return sample.first * length, (sample.last + 1) * length - 1


def _papers_months(table: Estimates) -> _Span:
    return months_of(table.start)[0], months_of(table.end)[1]


def _task(table: Estimates, inputs: Inputs[ReplicationRequest]) -> runner.Task:
    """Prepare the table's analysis on as much of the paper's sample as this window has."""
    analysis, asked = registry.find(table.analysis), inputs.request.query()
    options = {name: asked[name] for name in (*ReadOptions.model_fields, "seed") if name in asked}
    options |= table.options

    def within(*spans: _Span) -> runner.Task:
        starts, ends = zip(_papers_months(table), _months(inputs.sample), *spans, strict=True)
        if max(starts) > min(ends):
            raise InputError(
                f"The paper covers {table.start} to {table.end}, and the usable data in this "
                "window has none of that. Move the window, or choose other data."
            )
        label = Frequency.monthly.label
        dates = {"start": label(max(starts)), "end": label(min(ends))}
        return runner.prepare(analysis, options | dates, inputs.sources)

    try:
        return within()
    except InputError as error:
        if error.field not in ("start", "end"):
            raise
    return within(_months(runner.prepare(analysis, options, inputs.sources).inputs.sample))


def _run(table: Estimates, inputs: Inputs[ReplicationRequest]) -> _Run:
    """Run the table's analysis, and build the link that shows the same run."""
    frequency = inputs.sample.frequency
    if table.monthly and frequency is not Frequency.monthly:
        raise InputError(f"The paper's figures are monthly, and this data is {frequency.name}.")
    task = _task(table, inputs)
    analysis, sample = task.analysis, task.inputs.sample
    if not (table.monthly or isinstance(sample, AnnualSample)):  # it fell back on another test
        raise InputError("The paper needs dividend growth, which this data does not give.")
    # Prepared again at its pinned dates, so that the notes are those that its link shows.
    task = runner.prepare(analysis, task.inputs.request.query() | {"data": None}, inputs.sources)
    # A file that only the command line can read has no address.
    public = all(catalogue.is_public(name) or is_upload_id(name) for name in inputs.request.data)
    query = task.inputs.request.query() | dict(table.options)
    if "tab" in query:
        query["run"] = analysis.name
    link = link_to(analysis.page, **query) if public else None
    return _Run(task.compute(), link, _months(sample) == _papers_months(table))


def _provenance(table: Estimates, run: _Run) -> str:
    """Say which data and dates the paper used, and which were used here."""
    report, info = run.report, run.report.sample
    dates = "the same dates" if run.same_dates else "so the dates differ"
    sentences = [
        f"The paper uses {table.data}. Its sample is {table.start} to {table.end}.",
        f"Computed on {info.data}, from {report.request['start']} to {report.request['end']}, "
        f"{dates}.",
    ]
    if "peaks" in report.headline and (peaks := report.number("peaks")) > 1:
        sentences.append(
            f"This is the highest of {peaks:.0f} peaks, and another may be more like the paper's."
        )
    return " ".join([*sentences, *report.notes])


def on_data(
    paper: Paper,
    tables: tuple[Estimates, ...],
    inputs: Inputs[ReplicationRequest],
    extract: Extract = lambda report, table: report.headline,
) -> list[Comparison]:
    """Compare tables that share their analysis, options and dates, from one run on the data."""
    try:
        run = _run(tables[0], inputs)
    except InputError as misfit:
        return [Comparison(paper, table, (), misfit.message) for table in tables]
    names_market = inputs.dataset.series or all(map(catalogue.is_public, inputs.request.data))
    comparisons = []
    for table in tables:
        found = {k: Computed(v) for k, v in extract(run.report, table).items() if v is not None}
        comparison = compare(paper, table, found, _provenance(table, run), lambda key: run.link)
        apart = other_market(table.market, inputs)
        if not (apart or names_market):
            comparison = replace(comparison, note=f"{comparison.note} {_TAKEN_AS_US}")
        comparisons.append(replace(comparison, warnings=tuple(run.report.alerts()), apart=apart))
    return comparisons
