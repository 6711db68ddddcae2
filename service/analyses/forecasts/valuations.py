"""The models of today's premium, as forecasts of the race's target."""

import numpy as np

from data.dataset import Dataset
from data.samples.market import market_of
from data.samples.outlook import benchmark_outlook
from engine.arrays import Array
from engine.forecasts import valuations
from engine.today.evidence import Evidence
from service.analyses.forecasts.target import Target


def _evidence(dataset: Dataset, target: Target) -> Evidence:
    rows = target.rows
    market = market_of(dataset, rows, target.basis.benchmark)[0]
    quoted = market.per_year * benchmark_outlook(dataset, rows)[0]
    return valuations.evidence_for(market, quoted, target.ahead / target.frequency.per_year)


def _at_dates(yearly: Array, target: Target) -> Array:
    return yearly[-len(target.rows.x) :: target.step] / target.frequency.per_year


def expected_benchmark(dataset: Dataset, target: Target) -> Array:
    """The benchmark's expected log return a period of the target, at its T + 1 dates."""
    return _at_dates(_evidence(dataset, target).base, target)


@np.errstate(all="ignore")  # a model that lacks its inputs at a date is NaN there
def model_forecasts(dataset: Dataset, target: Target) -> dict[str, Array]:
    """Each model's premium a period of the target, at its T + 1 dates."""
    paths = valuations.forecasts(_evidence(dataset, target))
    return {name: _at_dates(path, target) for name, path in paths.items()}
