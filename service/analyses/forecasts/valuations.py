"""The models of today's premium, as forecasts of the race's target."""

from dataclasses import replace

import numpy as np

from data.dataset import Dataset
from data.outlook import benchmark_outlook
from engine.arrays import Array
from engine.forecasts.valuation import steady_states
from engine.today import consensus, models
from engine.today.signals import Moments, Readings, expected_base
from service.analyses.forecasts.target import Target
from service.analyses.today.exports import NEEDS, market_of

_REVERSION = 0.5  # of CAPE to its mean in ten years, as today's premium assumes by default
_STEADY = ("dividends", "earnings")


def needs(name: str) -> str:
    return NEEDS.get("steady_state" if name.startswith("steady") else name, "dividends")


def valuations(dataset: Dataset, target: Target) -> dict[str, Array]:
    """Each model's premium a period of the target, at its T + 1 dates."""
    rows, benchmark = target.rows, target.basis.benchmark
    market = market_of(dataset, rows, benchmark)[0]
    now = Readings.of(market.levels, market.per_year)
    past, dates = Moments.of(market, now), slice(-len(rows.x), None)
    safe = np.full(market.excess.size, np.nan)
    safe[dates] = market.per_year * benchmark_outlook(dataset, rows)[0]
    if target.ahead > 1 and benchmark == "bills":  # today's bill rate does not last for years
        lasting = expected_base(market, now, past)
        safe = np.where(np.isnan(lasting), safe, lasting)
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
    return {n: path[dates][:: target.step] / target.frequency.per_year for n, path in paths.items()}
