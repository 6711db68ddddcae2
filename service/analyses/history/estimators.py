"""Estimates that use dividends and earnings, and the split of the return that sets them apart."""

import numpy as np

from data.samples.predictive import within
from data.samples.sample import Sample
from data.samples.years import Years
from engine.errors import EstimationError
from engine.history import fundamentals
from engine.moments import Estimate
from service.analyses.mle import exports as mle
from service.contract.report import Axis, Cell, Column, Findings, Mark, Series, Table, Trace
from service.presenting.methods import HISTORICAL_AVERAGE
from service.presenting.quoting import quoted

_NO_DIVIDENDS = (
    "With dividends or a dividend yield, this page adds Fama and French's estimates, the exact "
    "MLE, and a split of the return. They need at least five whole years of the window."
)
Rows = list[list[Cell]]


def _fama_french(years: Years, basis: str) -> tuple[Rows, Findings]:
    rows: Rows = []
    headline: dict[str, float | None] = {}
    for grows in ("dividend", "earnings", "price"):
        if found := years.fama_french(grows, basis):
            value, error = found.average.value, found.average.std_err
            rows.append([found.label, found.span, value, error, None, None])
            headline |= {f"{grows}_growth": value, f"{grows}_growth_se": error}
    return rows, Findings(headline=headline)


def _long_run(years: Years, window: Sample, basis: str) -> tuple[Rows, Findings]:
    """The estimates of the overview and the MLE's page, as rates a year."""
    if not (with_ratio := within(years.dataset, window, "dp")):
        reason = "The exact MLE needs a longer unbroken run of the dividend yield in this window."
        return [], Findings(omitted={"mle": reason})
    sample, frequency = with_ratio[0], window.frequency
    try:
        found = mle.long_run_of(sample)
        estimates = mle.long_run_estimates(sample, found)
    except EstimationError as error:
        return [], Findings(omitted={"mle": f"There is no exact MLE. {error}"})
    rows: Rows = []
    headline: dict[str, float | None] = {"extrapolates": found.extrapolates}
    for name, logs in estimates.items():
        estimate = Estimate(*(frequency.per_year * end for end in quoted(logs, basis, sample)))
        label = mle.LONG_RUN_METHODS[name].label
        if found.extrapolates and name != "sample_mean":
            label += " (set aside)"
        span = frequency.span(sample.first, sample.last)
        rows.append([label, span, estimate.value, None, estimate.low, estimate.high])
        headline |= estimate.named(name)
    return rows, Findings(headline=headline) | mle.extrapolation_warning(sample, found)


def _split(years: Years) -> Findings:
    own = years.with_ratio()
    if not own or not years.dataset.has("total"):
        return Findings()
    windows = own.recent()
    deflated = bool(np.isfinite(own.other("inflation")).all())
    income, growth, repricing = np.transpose(
        [
            fundamentals.split(
                window.stocks,
                window.gains(),
                window.closing(window.dataset.frame["dp"]),
                window.other("inflation") if deflated else 0,
            )
            for window in windows
        ]
    )
    money = "real" if deflated or years.dataset.real else "nominal"
    series = Series(
        title="Where the return came from",
        note=f"The three add up to the mean {money} log return. Repricing is the rise in what "
        "investors pay for a unit of dividends. The historical average counts it as premium; the "
        "dividend-growth estimate leaves it out, and the long-run premium most of it.",
        x_axis=Axis(label="Years", unit="text"),
        y_axis=Axis(label=f"{money.capitalize()} log return", unit="rate"),
        x=[window.span for window in windows],
        traces=[
            Trace(label="Dividend yield", colour="grey", style="bars", y=income),
            Trace(label="Dividend growth", colour="green", style="bars", y=growth),
            Trace(label="Repricing", colour="purple", style="bars", y=repricing),
        ],
        marks=[Mark(axis="y", value=0)],
    )
    headline = {"split_yield": income[0], "split_growth": growth[0]}
    return Findings(headline=headline | {"split_repricing": repricing[0]}, series={"split": series})


def compared(years: Years, window: Sample, basis: str, measure: str) -> Findings:
    """The historical average beside every other estimate that the data allows."""
    growth_rows, growth = _fama_french(years, basis)
    if not growth_rows and not years.with_ratio():
        return Findings(omitted={"estimators": _NO_DIVIDENDS})
    model_rows, model = _long_run(years, window, basis)
    average = years.premium(basis)
    first: list[Cell] = [HISTORICAL_AVERAGE.label, years.span, average.value, average.std_err]
    notes = [f"{measure}. Standard errors in brackets."]
    if growth_rows:
        notes.append(
            "Fama and French put the growth of dividends or earnings in place of that of prices. "
            "Their arithmetic figure runs low for steady dividends, and high for erratic earnings."
        )
    if model_rows:
        notes.append(
            "The last three are the overview's, with 90% intervals. They use every period of the "
            f"window, and are converted from logs. The posterior assumes that {mle.ASSUMPTION}."
        )
    table = Table(
        title="Other estimates of the long run",
        note=" ".join(notes),
        columns=[
            Column.text("Estimator"),
            Column.dates(),
            *Column.with_error("Estimate", "rate"),
            *Column.each("rate", "5%", "95%"),
        ],
        rows=[[*first, None, None], *growth_rows, *model_rows],
    )
    return Findings(tables={"estimators": table}) | growth | model | _split(years)
