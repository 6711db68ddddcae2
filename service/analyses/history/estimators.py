"""Estimates that use dividends and earnings, and the split of the return that sets them apart."""

import numpy as np
import pandas as pd

from data.periods import fewest_returns
from data.samples.sample import Sample
from engine import means, mle
from engine.arrays import Array
from engine.errors import EstimationError
from engine.history import fundamentals
from engine.mle.uncertainty import interval
from engine.moments import Estimate
from service.analyses.history.years import Years
from service.analyses.mle.exports import ASSUMPTION, extrapolation_warning, long_run_of
from service.contract.report import Axis, Cell, Column, Findings, Mark, Series, Table, Trace
from service.presenting.methods import MLE, POSTERIOR, SAMPLE_MEAN
from service.presenting.quoting import quoted

_LAGS = 5  # growth persists, or reverses, over a business cycle
_NO_DIVIDENDS = (
    "With dividends or a dividend yield, this page adds Fama and French's estimates, the exact "
    "MLE, and a split of the return. They need at least five whole years of the window."
)
Rows = list[list[Cell]]


def _gains(years: Years) -> Array:
    """Log capital gains: from the price, else as given, else what the yield leaves of returns."""
    frame, price = years.dataset.frame, years.dataset.price
    implied = np.log1p(frame["total"]) - np.log1p(np.exp(frame["dp"]) / years.per_year)
    gains = np.log1p(frame["capital_gain"]).fillna(implied)
    return years.summed(gains if price is None else np.log(price).diff().fillna(gains))


def _growth_return(years: Years, ratio: pd.Series) -> Array:
    dp = years.closing(years.dataset.frame["dp"])
    with np.errstate(invalid="ignore"):  # a year may lack its figures
        return fundamentals.growth_return(_gains(years), dp, years.closing(ratio))


def _fama_french(years: Years, basis: str) -> tuple[Rows, Findings]:
    dataset = years.dataset
    rows: Rows = []
    headline: dict[str, float | None] = {}
    ratios = {"dividend_growth": dataset.frame["dp"]}
    if "ep" in dataset.predictors:
        ratios["earnings_growth"] = dataset.predictors["ep"]
    for name, ratio in (ratios | {"price_growth": 0 * dataset.frame["dp"]}).items():
        if not (own := years.where_known(_growth_return(years, ratio))):
            continue
        # Over a benchmark the premium is real, as in the paper. A return stays as the data has it.
        inflation = own.other("inflation")
        real = years.benchmark != "none" and bool(np.isfinite(inflation).all())
        deflator = inflation if real else 0
        stocks, lags = _growth_return(own, ratio) - deflator, _LAGS * (name != "price_growth")
        found = means.premium(basis, stocks, own.safe - deflator, lags)
        label = f"Yield and {name.replace('_', ' ')}{', real' * real}"
        rows.append([label, own.span, found.value, found.std_err, None, None])
        headline |= {name: found.value, f"{name}_se": found.std_err}
    return rows, Findings(headline=headline)


def _likelihood(years: Years, yearly: Sample, basis: str) -> tuple[Rows, Findings]:
    own, frequency = years.with_ratio(), years.dataset.frequency
    if not own or len(own) * own.per_year < fewest_returns(frequency):
        reason = "The exact MLE needs a longer unbroken run of the dividend yield in this window."
        return [], Findings(omitted={"mle": reason})
    r, x = own.periods(own.excess), own.periods(own.dataset.frame["dp"], with_origin=True)
    rate = np.expm1(own.periods(own.rate))
    sample = Sample(frequency, own.first * own.per_year, r, x, yearly.basis, rate, ())
    try:
        found = long_run_of(sample)
        exact = Estimate(mle.fit(r, x).params["mle"].mu_r, *interval.interval(r, x, own.per_year))
    except EstimationError as error:
        return [], Findings(omitted={"mle": f"There is no exact MLE. {error}"})
    rows: Rows = []
    headline: dict[str, float | None] = {"extrapolates": found.extrapolates}
    for name, method, logs in (("mle", MLE, exact), ("posterior", POSTERIOR, found.posterior)):
        estimate = Estimate(*(own.per_year * figure for figure in quoted(logs, basis, sample)))
        label = method.label + " (set aside)" * found.extrapolates
        rows.append([label, own.span, estimate.value, None, estimate.low, estimate.high])
        headline |= estimate.named(name)
    return rows, Findings(headline=headline) | extrapolation_warning(sample, found)


def _split(years: Years) -> Findings:
    own = years.with_ratio()
    if not own or not years.dataset.has("total"):
        return Findings()
    windows = own.recent()
    deflated = bool(np.isfinite(own.other("inflation")).all())
    figures = []
    for window in windows:
        dp = window.closing(window.dataset.frame["dp"])
        parts = fundamentals.split(window.stocks, _gains(window), dp)
        inflation = window.other("inflation").mean() if deflated else 0
        growth = parts.growth.mean() - inflation
        figures.append([parts.income.mean(), growth, parts.repricing.mean()])
    income, growth, repricing = np.array(figures).T
    money = "real" if deflated or years.dataset.real else "nominal"
    series = Series(
        title="Where the return came from",
        note=f"The three add up to the mean {money} log return. Repricing is the rise in what "
        "investors pay for a unit of dividends. The sample mean counts it as premium; the "
        "dividend-growth estimate leaves it out, and the MLE most of it.",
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


def compared(years: Years, sample: Sample, basis: str, measure: str) -> Findings:
    growth_rows, growth = _fama_french(years, basis)
    if not growth_rows and not years.with_ratio():
        return Findings(omitted={"estimators": _NO_DIVIDENDS})
    model_rows, model = _likelihood(years, sample, basis)
    average = means.premium(basis, years.stocks, years.safe)
    first: list[Cell] = [SAMPLE_MEAN.label, years.span, average.value, average.std_err, None, None]
    notes = [f"{measure}. Standard errors in brackets."]
    if growth_rows:
        notes.append(
            "Fama and French put the growth of dividends or earnings in place of that of prices. "
            "Their arithmetic figure runs low for steady dividends, and high for erratic earnings."
        )
    if model_rows:
        notes.append(
            f"The MLE and the posterior have 90% intervals; the posterior assumes {ASSUMPTION}."
        )
    table = Table(
        title="Other estimates of the long run",
        note=" ".join(notes),
        columns=[
            *map(Column.text, ("Estimator", "Years")),
            *Column.with_error("Estimate", "rate"),
            *Column.each("rate", "5%", "95%"),
        ],
        rows=[first, *growth_rows, *model_rows],
    )
    return Findings(tables={"estimators": table}) | growth | model | _split(years)
