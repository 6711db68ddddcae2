"""The `data` analysis describes the data in words, summary statistics and charts."""

from functools import cache

import numpy as np
import pandas as pd

from data.alerts import Alert
from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import Frequency
from data.predictors import STANDARD
from data.read_options import ROLES, UNITS
from data.reader.inference.similar_messages import merge_similar
from data.reader.read_result import ReadResult
from data.samples.sample import Sample, predictor_values
from engine.chunks import Progress
from service.analyses.data.sources import source_tables
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Column, Findings, Report, Series, Table, Unit
from service.contract.requests import Request
from service.presenting.methods import OBSERVED

_QUANTITIES = {
    "total": "Return with dividends",
    "capital_gain": "Return without dividends",
    "log_excess": "Log return over bills",
    "bills": "Bills",
    "bonds": "Bonds",
    "inflation": "Inflation",
}
_PREVIEW_ROWS = 5
_BLOCK = 32


def describe(found: ReadResult) -> list[str]:
    """Return sentences on how the files were read, as far as the reader got."""
    sentences = []
    for table in found.tables:
        where = f"{quoted(table.label)} in " if table.label in found.table_labels else ""
        sampling = " They are sampled at month end." if table.frequency.per_year > 12 else ""
        sentences.append(
            f"{where}{quoted(table.source)} has {table.rows:,} {table.frequency.name} rows, "
            f"dated by {quoted(table.date_name)}.{sampling}"
        )
        sentences += table.notes
    sentences = merge_similar(sentences, [table.source for table in found.tables])
    if found.prices_at_start:
        sentences.append("Each row's prices and yields are those of its period's start.")
    if isinstance(found.outcome, Dataset):
        sentences += found.outcome.notes
        sentences += (
            f"{ROLES[role]}: {quoted(found.roles[role])}, read as {UNITS[role][unit]}."
            for role in ("bills", "bonds", "inflation", "buybacks")
            if (unit := found.units.get(role))
        )
        if (buybacks := found.outcome.buybacks) is not None:
            sentences.append(_buybacks_known(buybacks.dropna(), found.outcome.frequency))
    return list(dict.fromkeys(sentences))


def _buybacks_known(known: pd.Series, frequency: Frequency) -> str:
    if known.empty:
        return "That column gives no period's buybacks."
    return (
        f"Buybacks are known from {frequency.span(known.index[0], known.index[-1])}, and end at "
        f"{known.iloc[-1]:.2%} of the price. At other dates they are unknown, not zero."
    )


def _statistics(labels: list[str], frame: pd.DataFrame, frequency: Frequency) -> list[list[Cell]]:
    """Return a row of statistics for each column with a value, working in blocks of columns."""
    rows: list[list[Cell]] = []
    values, periods, span_of = frame.to_numpy().T, frame.index.to_numpy(), cache(frequency.span)
    for start in range(0, len(labels), _BLOCK):
        block = values[start : start + _BLOCK]
        known = ~np.isnan(block)
        first, last = known.argmax(axis=1), len(frame) - 1 - known[:, ::-1].argmax(axis=1)
        both = known[:, 1:] & known[:, :-1]
        later, earlier = _centred(block[:, 1:], both)[1], _centred(block[:, :-1], both)[1]
        count, (mean, centred) = known.sum(axis=1), _centred(block, known)
        with np.errstate(all="ignore"):
            spread = np.sqrt(np.vecdot(centred, centred) / (count - 1))
            scale = np.sqrt(np.vecdot(later, later)) * np.sqrt(np.vecdot(earlier, earlier))
            varies = _varies(block[:, 1:], both) & _varies(block[:, :-1], both)
            link = np.where(varies & (both.sum(axis=1) > 2), np.vecdot(later, earlier) / scale, 0)
        figures = [mean, spread, np.fmin.reduce(block, axis=1), np.fmax.reduce(block, axis=1), link]
        ends = zip(periods[first].tolist(), periods[last].tolist(), strict=True)
        for at, (span, own) in enumerate(zip(ends, np.transpose(figures).tolist(), strict=True)):
            if count[at]:
                rows.append([labels[start + at], span_of(*span), int(count[at]), *own])
    return rows


def _varies(block: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return which rows vary. A constant's rounding errors would correlate perfectly."""
    return block.max(1, where=known, initial=-np.inf) > block.min(1, where=known, initial=np.inf)


def _centred(block: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's mean and its deviations from that, with zero for missing values."""
    if known.all():
        return (mean := block.mean(axis=1)), block - mean[:, None]
    mean = block.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)
    return mean, np.where(known, block - mean[:, None], 0)


def _statistics_table(title: str, rows: list[list[Cell]], units: list[Unit], note: str) -> Table:
    labels = ["Mean", "Std. dev.", "Least", "Greatest"]
    columns = [Column.text("Series"), Column.dates()]
    columns.append(Column(label="Values", unit="count"))
    columns += [Column(label=label, unit=unit) for label, unit in zip(labels, units, strict=True)]
    columns.append(Column(label="Autocorrelation"))
    return Table(title=title, note=note, columns=columns, rows=rows)


def _preview(dataset: Dataset, frame: pd.DataFrame) -> Table:
    shown = {name: label for name, label in _QUANTITIES.items() if frame[name].notna().any()}
    ends = frame.iloc[[*range(_PREVIEW_ROWS), *range(-_PREVIEW_ROWS, 0)]]
    columns = [Column(label=label, unit="percent") for label in shown.values()]
    return Table(
        title="The first and last rows, as prepared",
        note=f"Returns are those of one {dataset.frequency.noun}. No column is lagged.",
        columns=[Column.text("Date"), *columns, Column(label="Log D/P")],
        rows=[
            [dataset.frequency.label(period), *row[list(shown)], row["dp"]]
            for period, row in ends.iterrows()
        ],
    )


def _charts(sample: Sample) -> dict[str, Series]:
    def chart(title: str, axis: Axis, values: np.ndarray, style: str = "line") -> Series:
        trace = OBSERVED.trace(values, label=axis.label, style=style)
        return Series(title=title, y_axis=axis, x=sample.labels(), traces=[trace])

    label = sample.basis.label
    per_period = Axis(label=f"{label.capitalize()}, one {sample.frequency.noun}", unit="percent")
    charts = {
        "returns": chart("Returns", per_period, sample.r, "thin"),
        "cumulative": chart("Returns, summed", Axis(label=f"Sum of {label}"), sample.r.cumsum()),
    }
    if np.isfinite(sample.x).all():
        axis = Axis(label="Twelve-month dividends over price", unit="percent")
        charts["ratio"] = chart("The dividend-price ratio", axis, np.exp(sample.x[1:]))
    return charts


def compute(inputs: Inputs[Request], progress: Progress) -> Findings:
    """Summarise the returns and predictors over the sample's window."""
    dataset, sample = inputs.dataset, inputs.sample
    frame = dataset.frame.loc[sample.first : sample.last]
    predictors = dataset.predictors.loc[sample.first : sample.last]
    returns = _statistics(list(_QUANTITIES.values()), frame[list(_QUANTITIES)], dataset.frequency)
    names = [f"{name}: {STANDARD[name]}" if name in STANDARD else name for name in predictors]
    tables = {
        "statistics": _statistics_table(
            "Returns in the sample",
            returns,
            ["rate", "volatility", "percent", "percent"],
            f"Simple {'real' if dataset.real else 'nominal'} returns, unless marked log. Least "
            f"and greatest are those of one {dataset.frequency.noun}.",
        ),
        "predictors": _statistics_table(
            "Predictors in the sample",
            _statistics(names, predictors, dataset.frequency),
            ["number"] * 4,
            "",
        ),
        "preview": _preview(dataset, frame),
    }
    tables |= source_tables(dataset.provenance)
    warnings = [
        Alert(
            f"{ROLES[role]}: not used yet. {q.message}",
            *q.all_remedies(),
            code="column_unit_unclear",
        )
        for role, q in dataset.open_questions.items()
    ]
    omitted = {}
    try:
        predictor_values(dataset, "dp")
    except InputError as error:
        omitted["ratio"] = error.message
    return Findings(
        headline={"sample_mean": sample.r.mean(), "volatility": sample.r.std(ddof=1)},
        tables=tables,
        series=_charts(sample),
        omitted=omitted,
        notes=describe(inputs.read_result),
        warnings=warnings,
    )


def answer(report: Report, display: Display) -> str:
    """State the sample's length, its predictors and its mean return."""
    info = report.sample
    extras = ["the dividend-price ratio"] if "ratio" in report.series else []
    if others := len(report.tables["predictors"].rows) - len(extras):
        extras.append(f"{others} other predictor{'s' if others > 1 else ''}")
    return (
        f"{info.observations:,} {info.frequency} returns from {info.start} to {info.end}"
        f"{', with ' if extras else ''}{listed(extras)}: the {info.basis} averages "
        f"{display.rate(report.number('sample_mean'))}."
    )


def cost(inputs: Inputs[Request]) -> float:
    """Estimate the seconds that `compute` takes."""
    length = len(inputs.sample.r)
    return 1e-5 * length + inputs.dataset.predictors.shape[1] * (2e-5 + 3e-8 * length)


ANALYSIS = Analysis(
    request=Request,
    sample=Request.broadest_sample,
    compute=compute,
    answer=answer,
    measures={"sample_mean": "rate", "volatility": "volatility"},
    cost=cost,
)
