"""This module builds annual and semi-annual returns, dividend growth and dividend yields.

Dividends are reinvested to the year's end in bills or in the market (van Binsbergen and Koijen,
2010). Half-years follow Lux (2019, section 4), who reads the twelve-month total every six months.
Here a half-year is paid half of that total: with all of it, the present-value identity would count
each dividend twice, and overstate the expected return by the dividend yield.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from data.alerts import Alert, Remedy, by_consequence, grave, minor
from data.dataset import Dataset
from data.errors import InputError, listed
from data.periods import Frequency, months_of, stretches
from data.resampling import coarsen
from data.samples import checks
from data.samples.sample import Basis, Sample, benchmark_returns, default_benchmark, measure_returns
from data.samples.window import choose_window
from data.statistics import log_yield

Reinvestment = Literal["cash", "market"]


@dataclass(frozen=True, eq=False)
class AnnualSample(Sample):
    """Here r = log((P + D)/P₋₁) is a total return, and x = log(D/P) has one period's dividends.

    `benchmark` is deflated whenever `r` is, so that one can be set against the other.
    """

    growth: np.ndarray  # log(D/D₋₁), (T,)
    notes: tuple[str, ...]  # how the series were built


@dataclass(frozen=True, eq=False)
class _AnnualSeries:
    r: pd.Series
    x: pd.Series
    notes: list[str]
    warnings: list[Alert] = field(default_factory=list)
    without_bills: pd.Series | None = None  # the data's periods in which cash earns nothing


def make_annual(
    dataset: Dataset,
    start: str | None,
    end: str | None,
    reinvest: Reinvestment,
    frequency: Frequency,
    benchmark: str | None,
    real: bool = False,
    fewest: int = 20,
) -> AnnualSample:
    """Build a sample of years or half-years. `fewest` is its least length, in years."""
    _check_suitable(dataset, frequency)
    source = dataset.frequency
    built = (
        _as_given(dataset, reinvest)
        if source is Frequency.annual
        else _reinvested(dataset, reinvest, frequency)
    )
    needed, notes = {"returns": built.r}, list(built.notes)
    inflation = pd.Series(0.0, index=built.r.index)
    if real and not dataset.real:
        rate = measure_returns(dataset, "real", None).ingredients["inflation"]
        inflation = needed["inflation"] = _log_total(rate, source, frequency).reindex(built.r.index)
        notes.append("Log inflation is subtracted from returns, dividend growth and any benchmark.")
    first, last, shortened, moved = _window(needed, built.x, frequency, start, end, fewest)
    r, x = (built.r - inflation).loc[first:last], built.x.loc[first - 1 : last]
    growth = (r - np.log1p(np.exp(x)) + x.diff()).loc[first:last]
    varying = {"the return": r, "the dividend-price ratio": x, "the dividend growth": growth}
    checks.require_variation(varying, frequency.span(first, last))

    # The rows that the sample rests on, from the year of dividends in its first ratio.
    step = source.per_year // frequency.per_year
    rows = slice(first * step - source.per_year, (last + 1) * step - 1)
    benchmark = benchmark or default_benchmark(dataset)
    rate, substitute_warnings = benchmark_returns(dataset, benchmark)
    earned = _log_total(rate, source, frequency).reindex(r.index)
    warnings = dataset.warnings_within(rows.start + 1, rows.stop)
    warnings += [
        *built.warnings,
        *substitute_warnings,
        *shortened,
        *_check_cash(built, rows, source),
    ]
    if benchmark != "none":
        earned -= inflation.loc[first:last]
        if earned.notna().any():
            warnings += checks.check_benchmark(benchmark, rate.loc[rows].dropna(), source)
    stock = np.log1p(dataset.frame["total"].loc[first * step : rows.stop])
    warnings += checks.check_returns(stock, source)
    # The data's own ratio is checked: a reinvested one follows last year's return by design.
    ratio = dataset.frame["dp"].loc[first * step - 1 : rows.stop]
    if ratio.notna().all():
        warnings += checks.check_ratio(stock, ratio, source)
    warnings += _check_against_ratio(dataset, x, frequency)
    money = "real" if real or dataset.real else "nominal"
    return AnnualSample(
        frequency=frequency,
        first=first,
        r=np.array(r),
        x=np.array(x),
        basis=Basis(money, benchmark, f"{money} log total return"),
        benchmark=np.array(np.expm1(earned)),
        warnings=by_consequence(dict.fromkeys(warnings)),
        growth=np.array(growth),
        notes=(*notes, *moved),
    )


def seasonality(dataset: Dataset, first_month: int, last_month: int) -> np.ndarray | None:
    """Return the mean share of a year's dividends that each month or quarter pays.

    It covers the whole years between two months since year 0. None if the data does not tell when
    dividends were paid.
    """
    per_year = dataset.frequency.per_year
    if per_year == 1 or _is_spread_evenly(dataset):
        return None
    periods = pd.RangeIndex(-(-first_month // 12) * per_year, (last_month + 1) // 12 * per_year)
    gains = dataset.frame["capital_gain"].reindex(periods).to_numpy().reshape(-1, per_year)
    yields = _paid_over_price(dataset).reindex(periods).to_numpy().reshape(-1, per_year)
    paid = yields * np.cumprod(1 + gains, axis=1)
    paid = paid[paid.sum(axis=1) > 1e-6]
    return (paid / paid.sum(axis=1, keepdims=True)).mean(axis=0) if len(paid) else None


def has_dividend_growth(dataset: Dataset) -> bool:
    """Return whether the data gives enough to compute the growth of dividends."""
    if dataset.frequency is Frequency.annual:
        return dataset.has("dp") and dataset.has("total")
    return bool(_paid_over_price(dataset).notna().any())


def _check_suitable(dataset: Dataset, frequency: Frequency) -> None:
    source = dataset.frequency
    if frequency.per_year > 2:
        raise InputError(
            f"This method works on years or half-years, not on {frequency.noun}s.",
            "period",
            {"annual": "Annual"},
        )
    if frequency.per_year > source.per_year:
        raise InputError(
            "This data is annual, so it cannot be cut into half-years. That needs monthly or "
            "quarterly rows.",
            "period",
            {"annual": "Annual"},
        )
    is_annual = source is Frequency.annual
    if is_annual and dataset.has("dp") and not dataset.has("total"):
        raise InputError(
            "This data holds only returns over bills, and dividend growth needs total returns. "
            "Add a file with the bills (us-bills is bundled)."
        )
    if not has_dividend_growth(dataset):
        ratio = " and a dividend-price ratio," if dataset.has("dp") else ""
        raise InputError(
            f"This data has returns{ratio} but no separate dividends, and this method needs their "
            "growth. Use data with prices and dividends (the bundled sp500 and shiller have "
            "them), with returns both with and without dividends, or with annual total returns "
            "and the dividend-price ratio."
        )


def _paid_over_price(dataset: Dataset) -> pd.Series:
    """Return each row's own dividends over its closing price."""
    gain = dataset.frame["capital_gain"]
    return (dataset.frame["total"] - gain) / (1 + gain)


def _is_spread_evenly(dataset: Dataset) -> bool:
    """Return whether each row's dividend is just an equal part of the twelve-month sum."""
    rate = _paid_over_price(dataset) * dataset.frequency.per_year
    distance = (rate / np.exp(dataset.frame["dp"]) - 1).abs().dropna()
    return bool(len(distance) and distance.median() < 0.003)


def _log_total(simple: pd.Series, source: Frequency, target: Frequency) -> pd.Series:
    return coarsen(np.log1p(simple), source, target, "sum")


def _as_given(dataset: Dataset, reinvest: Reinvestment) -> _AnnualSeries:
    """Use annual rows' own ratio, unless their two returns show reinvestment in the market."""
    r, given = np.log1p(dataset.frame["total"]), dataset.frame["dp"]
    implied = log_yield(_paid_over_price(dataset))
    notes = ["The annual rows are used as they are, so any reinvestment is the file's own."]
    # Returns compounded from months reinvest in the market: they imply more in a good year.
    extra = (implied - given).dropna()
    differs = len(extra) > 2 and extra.abs().median() > 0.01
    if reinvest == "market" and differs and extra.corr(r, method="spearman") > 0.7:
        notes.append(
            "Dividends are the gap between the returns with and without them, which have been "
            "compounded through the year, and so reinvest dividends in the market."
        )
        return _AnnualSeries(r, implied, notes)
    notes.append(
        "Dividend growth follows exactly from the total return and the dividend-price ratio."
    )
    return _AnnualSeries(r, given, notes)


def _reinvested(dataset: Dataset, reinvest: Reinvestment, frequency: Frequency) -> _AnnualSeries:
    """Build the series from finer rows, reinvesting each dividend to the end of twelve months."""
    source, gain = dataset.frequency, dataset.frame["capital_gain"]
    earned, without_bills, warnings = dataset.frame["total"], None, []
    where = "the market"
    if reinvest == "cash" and dataset.real:
        earned, where = pd.Series(0.0, index=gain.index), "cash that keeps its real value"
        warnings = [
            Alert(
                "These returns are real and bills are not, so dividends earn no real interest "
                "until the year's end. Add inflation to reinvest them in bills.",
                code="dividends_earn_no_real_interest",
            )
        ]
    elif reinvest == "cash":
        bills, warnings = benchmark_returns(dataset, "bills")
        earned, without_bills, where = bills.fillna(0.0), bills.isna(), "bills"

    # In units of the latest price, so that a gap spoils only the twelve months around it.
    paid, carried = _paid_over_price(dataset), (1 + earned) / (1 + gain)
    total = paid.shift(source.per_year - 1)
    for lag in reversed(range(source.per_year - 1)):
        total = total * carried.shift(lag) + paid.shift(lag)
    x = log_yield(coarsen(total, source, frequency, "last") / frequency.per_year)
    # A period without dividends still has a return, so that messages blame the right series.
    r = _log_total(gain, source, frequency).reindex(x.index) + np.log1p(np.exp(x).fillna(0.0))

    notes = [
        f"Each {source.noun}'s dividends are reinvested in {where} to the end of the "
        f"{'calendar year' if frequency is Frequency.annual else 'twelve months'}."
    ]
    if frequency is Frequency.semiannual:
        notes.append(
            "Each half-year is paid half of the dividends of the twelve months to its end. That "
            "removes their seasonality, but neighbouring totals overlap, which makes dividend "
            "growth look more predictable than it is."
        )
    if _is_spread_evenly(dataset):
        notes.append(
            "The data gives dividends only as a twelve-month sum or rate, of which each "
            f"{source.noun} gets an equal part. That smooths dividend growth, and can make it look "
            "more predictable than it is."
        )
    return _AnnualSeries(r, x, notes, warnings, without_bills)


def _window(
    needed: dict[str, pd.Series],
    x: pd.Series,
    frequency: Frequency,
    start: str | None,
    end: str | None,
    fewest: int,
) -> tuple[int, int, list[Alert], list[str]]:
    """Return the first and last whole period, warnings of gaps, and notes on dates that moved."""
    present = pd.DataFrame(needed | {"dividends": x}).notna().all(axis=1) & x.shift().notna()
    usable, length, noun = present.index[present], frequency.months, frequency.noun
    if usable.empty:
        raise _too_few(0, fewest, frequency)
    low, high, notes = usable[0], usable[-1], []
    if start and end and months_of(start)[0] > months_of(end)[1]:
        raise InputError(f"The start, {start}, is after the end, {end}. Swap them.", "start")
    if start:
        low = max(low, -(-months_of(start)[0] // length))
    if end:
        high = min(high, (months_of(end)[1] + 1) // length - 1)
    if start and low * length != months_of(start)[0]:
        why = " that has a year of dividends before it" if low == usable[0] else ""
        notes.append(
            f"The start moves from {start} to {frequency.label(low)}, the first whole {noun}{why}."
        )
    if end and (high + 1) * length - 1 != months_of(end)[1]:
        why = " in the data" if high == usable[-1] else ""
        notes.append(
            f"The end moves from {end} to {frequency.label(high)}, the last whole {noun}{why}."
        )
    covered = f" The usable {noun}s run from {frequency.span(usable[0], usable[-1])}."
    if (count := int(present.loc[low:high].sum())) < fewest * frequency.per_year:
        raise _too_few(count, fewest, frequency, covered)
    start, end = start and frequency.label(low), end and frequency.label(high)
    first, last, warnings = choose_window(needed, {"dividends": x}, frequency, start, end)
    if last - first + 1 < fewest * frequency.per_year:
        raise _too_few(last - first + 1, fewest, frequency, "".join(f" {w}" for w in warnings))
    return first, last, warnings, notes


def _too_few(count: int, fewest: int, frequency: Frequency, detail: str = "") -> InputError:
    return InputError(
        f"Too few years: the sample holds {count / frequency.per_year:g}, and at least {fewest} "
        "whole years of returns and dividends are needed, after one that supplies the first ratio. "
        f"Widen the window, or supply a longer history.{detail}"
    )


def _check_cash(built: _AnnualSeries, rows: slice, source: Frequency) -> list[Alert]:
    if built.without_bills is None or not (runs := stretches(built.without_bills.loc[rows])):
        return []
    return [
        minor(
            f"No bills cover {listed(source.span(*run) for run in runs)}, so dividends paid then "
            "earn nothing until the year's end, which understates them slightly. Add bills for "
            "those dates, move the sample, or reinvest in the market.",
            Remedy("Reinvest in the market", {"reinvest": "market"}),
            code="no_bills_for_reinvestment",
        )
    ]


def _check_against_ratio(dataset: Dataset, x: pd.Series, frequency: Frequency) -> list[Alert]:
    """Warn if the dividends implied by two returns are far from the data's own ratio."""
    source = dataset.frequency
    implied, widest = x, 0.6  # in logs; reinvesting in the market made 0.42 in 1931
    if source is not Frequency.annual:
        price = (1 + dataset.frame["capital_gain"].fillna(0.0)).cumprod()
        trailing = (_paid_over_price(dataset) * price).rolling(source.per_year).sum()
        implied, widest = log_yield(trailing / price), 0.4
    distance = coarsen((implied - dataset.frame["dp"]).abs(), source, frequency, "last")
    far = x.index[distance.reindex(x.index) > widest]
    if far.empty:
        return []
    text = (
        "The dividends implied by the returns with and without them are far from the data's "
        f"own dividend-price ratio in {listed(map(frequency.label, far), most=4)}. Check that "
        "both returns describe one market, on the same days."
    )
    return [grave(text, code="implied_dividends_contradict_ratio")]
