"""The fitted models' estimates. No typed figure, basis or horizon bears on them, so they keep."""

from dataclasses import astuple
from typing import Any

import numpy as np

from data.errors import InputError
from engine.errors import EstimationError
from engine.today import papers
from engine.today.market import Market
from engine.today.papers import Reverting
from service.analyses.kalman.exports import fit
from service.analyses.today.request import TodayRequest
from service.contract.analysis import Inputs
from service.contract.requests import Request
from service.running import registry, runner


def _filtered(inputs: Inputs[TodayRequest], window: dict[str, str]) -> Reverting:
    fitted = fit(runner.prepare(registry.find("kalman"), window, inputs.sources).inputs)
    years, rows = fitted.sample, inputs.sample
    step = rows.frequency.per_year // years.frequency.per_year
    ends = np.arange(years.first, years.last + 2) * step - rows.first
    data = years.growth, -years.x
    return papers.filtered(fitted.params, fitted.spec, data, years.frequency.per_year, ends, rows.x)


def fits(
    inputs: Inputs[TodayRequest], market: Market
) -> tuple[dict[str, Reverting], dict[str, str]]:
    """Each fit at the sample's T + 1 dates, and the reason for each that failed."""
    sample = inputs.sample
    asked = inputs.request.query() | {"start": sample.frequency.label(sample.first)}
    asked |= {"benchmark": market.base_name, "edition": ""}
    window = {name: value for name, value in asked.items() if name in Request.model_fields}
    r, x = market.excess[-len(sample.r) :], sample.x
    if np.isnan(r).any() or np.isnan(x).any():
        reason = "It needs unbroken returns and dividend yields, with no hyperinflation."
        return {}, dict.fromkeys(("mle", "kalman", "bayes"), reason)
    fitters = {
        "mle": lambda: papers.exact(r, x, market.per_year),
        "kalman": lambda: _filtered(inputs, window),
        "bayes": lambda: papers.constrained(r, x, market.per_year),
    }

    def compute() -> tuple[dict[str, Any], dict[str, str]]:
        found, failed = {}, {}
        for name, fitter in fitters.items():
            try:
                found[name] = [np.asarray(part).tolist() for part in astuple(fitter())]
            except (InputError, EstimationError) as reason:
                failed[name] = str(reason)
        return found, failed

    found, failed = runner.shared_step(["today's fits", window], inputs.sources, compute)
    return {name: _restored(*parts) for name, parts in found.items()}, failed


def _restored(*parts: Any) -> Reverting:
    mean, gap, loading, persistence = map(np.array, parts[:-1])
    return Reverting(mean, gap, loading, persistence, parts[-1])
