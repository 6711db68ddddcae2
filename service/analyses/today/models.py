"""Every model that fits the data, run at each of its dates and at any typed one."""

from dataclasses import dataclass, replace

import numpy as np

from data.errors import InputError, listed
from data.samples.market import market_of
from engine.basis import Conversion
from engine.moments import Estimate
from engine.plausibility import doubt
from engine.today.evidence import Evidence
from engine.today.models import Forecast
from engine.today.world import World
from service.analyses.today.fits import fits
from service.analyses.today.request import SHOWN, TodayRequest
from service.analyses.today.typed import Typed, read_typed
from service.contract.analysis import Inputs
from service.running.world import panel_means


@dataclass(frozen=True, eq=False)
class Results:
    """Forecasts of the log premium over the safe asset, and their conversion to the bar's basis."""

    evidence: Evidence
    forecasts: dict[str, Forecast]
    absent: dict[str, str]  # why a model has no figure
    conversion: Conversion

    def quoted(self, logs: Estimate) -> Estimate:
        """A log figure at the last date, on the bar's basis."""
        return Estimate(*(self.conversion.premium(end)[-1] for end in logs))


def read_evidence(inputs: Inputs[TodayRequest]) -> tuple[Evidence, Typed | None, list[str]]:
    """What the models read, any typed figures, and the series whose last rows were filled."""
    request, dataset = inputs.request, inputs.dataset
    total, whole = request.payout == "total", request.anchors == "all"
    market, filled = market_of(dataset, inputs.sample, request.base(dataset), total, whole)
    if dataset.provenance:  # its book value ends with the history, and only a long mean reads that
        filled = [name for name in filled if name != "book value"]
    typed = read_typed(request, market, inputs.sample, dataset.price is not None)
    evidence = replace(
        Evidence.of(market, typed.levels if typed else None),
        years=request.ahead,
        reversion=request.reversion / 100,
        estimates_buybacks=total,
    )
    return evidence, typed, filled


def _with_world(inputs: Inputs[TodayRequest], evidence: Evidence) -> Evidence:
    """In a panel of countries, the world's means are those known at each date."""
    means, sample = panel_means(inputs.sources, inputs.request), inputs.sample
    if means is None:
        return evidence
    periods = sample.last + 1 - evidence.market.excess.size + np.arange(evidence.base.size)
    known = means.reindex((periods + 1) // sample.frequency.per_year - 1, method="ffill")
    if evidence.base.size > evidence.market.excess.size:  # a typed date, which is later than them
        known.iloc[-1] = known.iloc[-2]
    return replace(evidence, world=World(*known[["premium", "dividend_yield"]].to_numpy().T))


def _lacking(needs: str, evidence: Evidence) -> str:
    """Of the series that a model needs, those that the data has not at all; else all its needs."""
    levels = evidence.market.levels
    series = {"earnings": levels.earnings, "inflation": levels.cpi, "book value": levels.book}
    missing = [name for name, values in series.items() if name in needs and np.isnan(values).all()]
    return listed(missing) or needs


def run_models(inputs: Inputs[TodayRequest], evidence: Evidence) -> Results:
    """A model is absent where it lacks its inputs at the last date, or its fit fails."""
    if np.isnan(evidence.base[-1]):
        raise InputError(
            "The data has no bill rate at its last row, so there is no risk-free rate. Add a "
            "file of bills, or end the window earlier."
        )
    fitted, failed = fits(inputs, evidence.market) if inputs.dataset.has("dp") else ({}, {})
    evidence, forecasts, absent = _with_world(inputs, evidence).with_fits(fitted), {}, {}
    for name, model in SHOWN.items():
        needs = _lacking(model.needs, evidence) if inputs.dataset.has("dp") else "dividends"
        found = model.forecast(evidence) if name in fitted or not model.fitted else None
        parts = [found.value, *found.terms.values()] if found and model.fitted else []
        if any(doubt(part[-1]) == "absurd" for part in parts):
            absent[name] = "Its fit is implausible in this window."
        elif found and np.isfinite(found.value[-1]):
            forecasts[name] = found
        else:
            absent[name] = failed.get(name, f"The data lacks {needs}.")
    conversion = evidence.conversion(str(inputs.request.basis), inputs.sample.basis.benchmark)
    return Results(evidence, forecasts, absent, conversion)
