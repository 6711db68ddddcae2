"""The models of today's premium, as forecasts of the race's target."""

import numpy as np

from data.samples.market import market_of
from data.samples.outlook import benchmark_outlook
from engine.arrays import Array
from engine.forecasts import valuations
from engine.today.evidence import Evidence
from service.analyses.forecasts.target import ForecastRequest, Target
from service.contract.analysis import Inputs


def _evidence(inputs: Inputs[ForecastRequest], target: Target) -> Evidence:
    dataset, rows, total = inputs.dataset, target.rows, inputs.request.payout == "total"
    market = market_of(dataset, rows, target.basis.benchmark, total)[0]
    quoted = market.per_year * benchmark_outlook(dataset, rows)[0]
    return valuations.evidence_for(market, quoted, target.ahead / target.frequency.per_year, total)


def _at_dates(yearly: Array, target: Target) -> Array:
    return yearly[-len(target.rows.x) :: target.step] / target.frequency.per_year


def expected_benchmark(inputs: Inputs[ForecastRequest], target: Target) -> Array:
    """The benchmark's expected log return a period of the target, at its T + 1 dates."""
    return _at_dates(_evidence(inputs, target).base, target)


@np.errstate(all="ignore")  # a model that lacks its inputs at a date is NaN there
def model_forecasts(inputs: Inputs[ForecastRequest], target: Target) -> dict[str, Array]:
    """Each model's premium a period of the target, at its T + 1 dates."""
    paths = valuations.forecasts(_evidence(inputs, target))
    return {name: _at_dates(path, target) for name, path in paths.items()}
