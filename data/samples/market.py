"""A Dataset as the levels and returns that the models of today's premium read."""

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.samples.sample import Sample, benchmark_returns
from engine.arrays import Array
from engine.today.market import Levels, Market

_NAMES = {
    "earnings": "earnings",
    "book": "book value",
    "cpi": "inflation",
    "bond_yield": "bond yield",
}


def _compounded(logs: Array) -> Array:
    """An index over the last unbroken run of log changes."""
    known = np.flatnonzero(np.isfinite(logs))
    index = np.full(logs.size, np.nan)
    if known.size:
        origin = max(np.flatnonzero(~np.isfinite(logs[: known[-1]])), default=0)
        index[origin : known[-1] + 1] = np.exp(
            np.append(0, logs[origin + 1 : known[-1] + 1]).cumsum()
        )
    return index


def bond_yields(dataset: Dataset) -> pd.Series:
    """The long bond's yield as a decimal a year, or NaN where the data has none."""
    yields = dataset.predictors.get("lty", np.nan * dataset.frame["total"])
    yields = yields.reindex(dataset.frame.index).astype(float)
    return yields / 100 if yields.notna().any() and yields.abs().median() > 0.3 else yields


def hyperinflation(dataset: Dataset) -> pd.Series:
    """Whether each period lies in a calendar year in which consumer prices doubled."""
    logs = np.log1p(dataset.frame["inflation"])
    return logs.groupby(logs.index // dataset.frequency.per_year).transform("sum") >= np.log(2)


def market_of(
    dataset: Dataset, sample: Sample, base: str, buybacks: bool = False, whole: bool = False
) -> tuple[Market, list[str]]:
    """The market up to the sample's end, and the series whose last rows had to be filled.

    `sample.r` is the log return over `base`. With `whole`, the market also has every earlier
    return, across gaps, and none from a hyperinflation.
    """
    index = pd.RangeIndex(min(dataset.frame.index[0], sample.first - 1), sample.last + 1)
    per_year, blank = dataset.frequency.per_year, np.full(len(index), np.nan)

    def column(values: pd.Series | None) -> Array:
        return blank if values is None else values.reindex(index).to_numpy(dtype=float)

    def known(name: str) -> Array:
        return column(dataset.frame[name])

    bond_yield = column(bond_yields(dataset))
    safe = np.log1p(column(benchmark_returns(dataset, base)[0]))
    excess = np.append(blank[: -len(sample.r)], sample.r)
    total = np.where(np.isnan(excess), np.log1p(known("total")), excess + safe)
    ratio, price = np.exp(known("dp")), column(dataset.price)
    if np.isnan(price[-1]):
        gains = np.log1p(known("capital_gain"))
        price = _compounded(np.where(np.isnan(gains), total - np.log1p(ratio / per_year), gains))
    late = {
        "earnings": price * np.exp(column(dataset.predictors.get("ep"))),
        "book": price * column(dataset.predictors.get("bm")),
        "cpi": _compounded(np.log1p(known("inflation"))),
        "bond_yield": bond_yield,
    }
    # Publishers report these some months after the price.
    filled = {
        n: pd.Series(v).ffill(limit=per_year, limit_area="outside").to_numpy()
        for n, v in late.items()
    }
    carried = [_NAMES[n] for n in late if np.isnan(late[n][-1]) and np.isfinite(filled[n][-1])]
    quoted = np.append(np.nan, np.log1p(filled["bond_yield"][:-1]) / per_year)
    if base == "bonds" and np.isfinite(quoted[-len(sample.r) :]).all():
        excess, safe = excess + safe - quoted, quoted
    bills = np.expm1(per_year * safe) if base == "bills" else blank
    bought = price * column(dataset.buybacks if buybacks else None)
    if whole:
        excess = np.where(np.isnan(excess), total - safe, excess)
        excess[column(hyperinflation(dataset)) > 0] = np.nan
    levels = Levels(price, price * ratio, buybacks=bought, bill_yield=bills, **filled)
    return Market(per_year, levels, excess, safe, np.log1p(known("bonds")), base), carried
