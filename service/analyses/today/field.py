"""Every model that fits the data, at each date and at any typed one."""

from dataclasses import dataclass, replace

import numpy as np

from data.errors import InputError
from engine.arrays import Array
from engine.basis import Conversion
from engine.today import models
from engine.today.market import Market
from engine.today.models import Forecast
from engine.today.papers import Reverting
from engine.today.signals import Indicators, Moments, expected_base
from service.analyses.today import papers
from service.analyses.today.market import market_of
from service.analyses.today.request import MODELS, TodayRequest
from service.analyses.today.typed import Typed, read_typed
from service.contract.analysis import Inputs

NEEDS = {
    "dividend_growth": "dividends",
    "regression": "dividends",
    "implied": "a bond yield and ten years of dividends",
    "sum_of_parts": "twenty years of earnings",
    "cape_yield": "ten years of earnings and inflation",
    "building_blocks": "ten years of earnings and inflation",
    "steady_state": "earnings, inflation and book value",
}
_IMPLAUSIBLE = 0.25  # a log premium, either way


@dataclass(frozen=True, eq=False)
class Present:
    """A market, and its readings at each of its dates and then at any typed one."""

    market: Market
    typed: Typed | None
    now: Indicators
    past: Moments
    late: list[str]  # series whose last value stands in for later rows

    @classmethod
    def of(cls, inputs: Inputs[TodayRequest]) -> "Present":
        request, dataset = inputs.request, inputs.dataset
        market, late = market_of(dataset, inputs.sample, request.base(dataset))
        typed = read_typed(request, market, inputs.sample, dataset.price is not None)
        now = Indicators.of(market.levels, market.per_year)
        past = Moments.of(market, now)
        if typed:
            now, past = now.then(Indicators.of(typed.levels, market.per_year)), past.then(past)
        return cls(market, typed, now, past, late)


@dataclass(frozen=True, eq=False)
class Field:
    """Forecasts are of the log premium over the base; `quoted` puts one on the user's basis."""

    forecasts: dict[str, Forecast]
    absent: dict[str, str]
    base: Array
    spread: Array  # of the benchmark over the base
    conversion: Conversion

    def quoted(self, premium: Array) -> Array:
        return self.conversion.premium(premium - self.spread)


def _forecast(
    name: str, fit: Reverting, present: Present, base: Array, years: int
) -> dict[str, Array]:
    if present.typed:
        fit = fit.moved(float(np.diff(np.log(present.now.dividend_yield[-2:]))[0]))
    fading = fit.fading(years)
    terms = {
        "long_run": fit.mean,
        "ratio": np.maximum(fading, -fit.mean) if name == "bayes" else fading,
    }
    padded = {key: np.append(np.full(base.size - v.size, np.nan), v) for key, v in terms.items()}
    return padded | ({"safe": -base} if name == "kalman" else {})


def field_of(inputs: Inputs[TodayRequest], present: Present) -> Field:
    request, market, past = inputs.request, present.market, present.past
    base = expected_base(market, present.now, past)
    if np.isnan(base[-1]):
        raise InputError(
            "The data has no bill rate at its last row, so there is no risk-free rate. Add a "
            "file of bills, or end the window earlier."
        )
    found = models.forecasts(
        present.now, past, base, market.per_year, request.ahead, request.reversion / 100
    )
    absent = {n: f"It needs {NEEDS[n]}." for n, f in found.items() if np.isnan(f.value[-1])}
    if inputs.dataset.has("dp"):
        for name, fit in papers.fits(inputs, market.excess[-len(inputs.sample.r) :]).items():
            if isinstance(fit, str):
                absent[name] = fit
                continue
            found[name] = replace(
                found["regression"], terms=_forecast(name, fit, present, base, request.ahead)
            )
            if not abs(found[name].value[-1]) < _IMPLAUSIBLE:
                absent[name] = "Its fit is implausible in this window."
    else:
        absent |= dict.fromkeys(MODELS.keys() - {"history"}, "It needs dividends.")
    spread = {"bills": 0 * base, "bonds": past.spread, "none": -base}[inputs.sample.basis.benchmark]
    return Field(
        {name: found[name] for name in MODELS if name not in absent},
        {name: absent[name] for name in MODELS if name in absent},
        base,
        spread,
        Conversion(str(request.basis), base + spread, past.variance),
    )
