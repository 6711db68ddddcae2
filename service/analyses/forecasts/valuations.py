"""The models of today's premium, as forecasts of the race's target."""

from dataclasses import replace

import numpy as np

from data.dataset import Dataset
from data.samples.outlook import benchmark_outlook
from engine.arrays import Array
from engine.forecasts.valuation import steady_states
from engine.today import consensus, models
from engine.today.market import Market
from engine.today.signals import Indicators, Moments, expected_base
from service.analyses.forecasts.target import Target
from service.analyses.today.exports import NEEDS, market_of

_REVERSION = 0.5  # of CAPE to its mean in ten years, as today's premium assumes by default
_STEADY = ("dividends", "earnings")


def needs(name: str) -> str:
    return NEEDS.get("steady_state" if name.startswith("steady") else name, "dividends")


def _read(dataset: Dataset, target: Target) -> tuple[Market, Indicators, Moments, Array]:
    """The last is the benchmark's expected log return a year, over the horizon."""
    rows, benchmark = target.rows, target.basis.benchmark
    market = market_of(dataset, rows, benchmark)[0]
    now = Indicators.of(market.levels, market.per_year)
    past, safe = Moments.of(market, now), np.full(market.excess.size, np.nan)
    safe[-len(rows.x) :] = market.per_year * benchmark_outlook(dataset, rows)[0]
    if target.ahead > 1 and benchmark == "bills":  # today's bill rate does not last for years
        lasting = expected_base(market, now, past)
        safe = np.where(np.isnan(lasting), safe, lasting)
    return market, now, past, safe


def _at_dates(yearly: Array, target: Target) -> Array:
    return yearly[-len(target.rows.x) :: target.step] / target.frequency.per_year


def expected_benchmark(dataset: Dataset, target: Target) -> Array:
    """A period of the target, at its T + 1 dates."""
    return _at_dates(_read(dataset, target)[-1], target)


def valuations(dataset: Dataset, target: Target) -> dict[str, Array]:
    """Each model's premium a period of the target, at its T + 1 dates."""
    market, now, past, safe = _read(dataset, target)
    years = target.ahead / target.frequency.per_year
    with np.errstate(divide="ignore"):  # the first date has no years behind it
        found = models.forecasts(now, past, safe, market.per_year, years, _REVERSION)
    paths = {name: model.value for name, model in found.items() if name != "history"}
    steady, real = (
        found["steady_state"],
        steady_states(market.levels, now.cape, past.payout, past.retained),
    )
    for name in _STEADY:
        terms = steady.terms | {"steady": np.log1p(real[name])}
        paths[f"steady_{name}"] = replace(steady, terms=terms).value
    paths["consensus"] = np.where(np.isnan(now.dividend_yield), np.nan, consensus.median(found))
    return {name: _at_dates(path, target) for name, path in paths.items()}
