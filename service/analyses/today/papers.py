"""The three papers' fits. No typed figure, basis or horizon bears on them, so they are cached."""

from dataclasses import astuple
from typing import Any

import numpy as np

from data.errors import InputError
from engine import mle
from engine.arrays import Array
from engine.errors import EstimationError
from engine.kalman import states
from engine.mle.uncertainty.long_run import long_run
from engine.today import papers
from engine.today.papers import Reverting
from service.analyses.kalman.exports import shared_fit
from service.analyses.today.request import TodayRequest
from service.contract.analysis import Inputs
from service.contract.requests import Request
from service.running import registry, runner
from service.storage import cache

_BURN_IN_YEARS = 10


def _exact(inputs: Inputs[Any], r: Array, first: int, window: dict[str, str]) -> Reverting:
    per_year = inputs.sample.frequency.per_year
    if long_run(r, inputs.sample.x, per_year).extrapolates:
        raise InputError("It extrapolates in this window.")
    return papers.exact(r, inputs.sample.x, per_year, first)


def _constrained(inputs: Inputs[Any], r: Array, first: int, window: dict[str, str]) -> Reverting:
    return papers.constrained(r, inputs.sample.x, inputs.sample.frequency.per_year, first)


def _filtered(inputs: Inputs[Any], r: Array, first: int, window: dict[str, str]) -> Reverting:
    own = runner.prepare(registry.find("kalman"), window, inputs.sources).inputs
    fitted, rows = shared_fit(own), inputs.sample
    p, years = fitted.params, fitted.sample
    gaps = states.states(p, years.growth, -years.x, fitted.spec).mu - p.delta0
    step = rows.frequency.per_year // years.frequency.per_year
    ends = np.arange(years.first, years.last + 2) * step - rows.first
    inside = (ends >= 0) & (ends < len(rows.x))
    values = p.delta0, p.delta1, fitted.values["B1"]
    return papers.filtered(gaps[inside], ends[inside], rows.x, values, years.frequency.per_year)


_FITS = {"mle": _exact, "kalman": _filtered, "bayes": _constrained}


def fits(inputs: Inputs[TodayRequest], r: Array) -> dict[str, Reverting | str]:
    """Each at the sample's T + 1 dates, or why it does not fit. `r` is net of the base."""
    asked = inputs.request.query() | {"benchmark": inputs.request.base(inputs.dataset)}
    window = {name: value for name, value in asked.items() if name in Request.model_fields}
    key = runner.key_of(["today's papers", window], inputs.sources)
    if not (found := cache.read(key)):
        found = {}
        first = max(min(_BURN_IN_YEARS * inputs.sample.frequency.per_year, len(r)), mle.MIN_RETURNS)
        for name, fitter in _FITS.items():
            try:
                found[name] = [
                    np.asarray(v).tolist() for v in astuple(fitter(inputs, r, first, window))
                ]
            except (InputError, EstimationError) as reason:
                found[name] = str(reason)
        cache.write(key, found, inputs.sources)
    return {name: v if isinstance(v, str) else _restored(*v) for name, v in found.items()}


def _restored(*parts: Any) -> Reverting:
    mean, gap, loading, persistence = map(np.array, parts[:-1])
    return Reverting(mean, gap, loading, persistence, parts[-1])
