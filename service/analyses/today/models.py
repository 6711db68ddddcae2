"""Every model that fits the data, run at each of its dates and at any typed one."""

from dataclasses import dataclass, replace

import numpy as np

from data.errors import InputError
from data.samples.market import market_of
from engine.basis import Conversion
from engine.plausibility import doubt
from engine.today.evidence import Evidence
from engine.today.models import Forecast
from service.analyses.today.fits import fits
from service.analyses.today.request import SHOWN, TodayRequest
from service.analyses.today.typed import Typed, read_typed
from service.contract.analysis import Inputs


@dataclass(frozen=True, eq=False)
class Results:
    """Forecasts of the log premium over the safe asset, and their conversion to the bar's basis."""

    evidence: Evidence
    forecasts: dict[str, Forecast]
    absent: dict[str, str]  # why a model has no figure
    conversion: Conversion


def read_evidence(inputs: Inputs[TodayRequest]) -> tuple[Evidence, Typed | None, list[str]]:
    """What the models read, any typed figures, and the series whose last rows were filled."""
    request, dataset = inputs.request, inputs.dataset
    market, filled = market_of(dataset, inputs.sample, request.base(dataset))
    typed = read_typed(request, market, inputs.sample, dataset.price is not None)
    evidence = Evidence.of(market, typed.levels if typed else None)
    return replace(evidence, years=request.ahead, reversion=request.reversion / 100), typed, filled


def run_models(inputs: Inputs[TodayRequest], evidence: Evidence) -> Results:
    """A model is absent where it lacks its inputs at the last date, or its fit fails."""
    if np.isnan(evidence.base[-1]):
        raise InputError(
            "The data has no bill rate at its last row, so there is no risk-free rate. Add a "
            "file of bills, or end the window earlier."
        )
    fitted, failed = fits(inputs, evidence.market) if inputs.dataset.has("dp") else ({}, {})
    evidence, forecasts, absent = evidence.with_fits(fitted), {}, {}
    for name, model in SHOWN.items():
        needs = model.needs if inputs.dataset.has("dp") else "dividends"
        found = model.forecast(evidence) if name in fitted or not model.fitted else None
        if found and model.fitted and doubt(found.value[-1]) == "absurd":
            absent[name] = "Its fit is implausible in this window."
        elif found and np.isfinite(found.value[-1]):
            forecasts[name] = found
        else:
            absent[name] = failed.get(name, f"The data lacks {needs}.")
    conversion = evidence.conversion(str(inputs.request.basis), inputs.sample.basis.benchmark)
    return Results(evidence, forecasts, absent, conversion)
