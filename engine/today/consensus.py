"""One figure from many models, and how it would have done."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.today.models import Forecast


@dataclass(frozen=True, eq=False)
class Consensus:
    """The consensus, the ends of its range and the number of votes, each of shape (n,)."""

    value: Array
    low: Array
    high: Array
    votes: Array


def _median(values: Array) -> Array:
    """As np.nanmedian down the rows, but faster and with no warning at an empty date."""
    ranked = np.sort(values, axis=0)
    seen, dates = np.isfinite(values).sum(axis=0), np.arange(values.shape[1])
    return (ranked[np.maximum(seen - 1, 0) // 2, dates] + ranked[seen // 2, dates]) / 2


def _votes(models: Mapping[str, Forecast]) -> tuple[Array, Array]:
    """Each vote's value and error. A shared vote is its models' median, with the first's error."""
    votes = [(m.value, m.error) for m in models.values() if m.vote == "own"]
    if shared := [m for m in models.values() if m.vote == "shared"]:
        votes.append((_median(np.array([m.value for m in shared])), shared[0].error))
    values, errors = np.array(votes).transpose(1, 0, 2)
    values = np.where(np.isfinite(errors), values, np.nan)
    return values, errors


def median(models: Mapping[str, Forecast]) -> Array:
    """The consensus without its range."""
    return _median(_votes(models)[0])


def consensus(models: Mapping[str, Forecast]) -> Consensus:
    """The median over votes, and the 5% and 95% points of an equal mixture of their normals.

    The mixture holds both each model's error and their disagreement. It does not narrow as
    models are added, because they share their data.
    """
    values, errors = _votes(models)
    count = np.isfinite(values).sum(axis=0)
    low = np.tile(np.fmin.reduce(values - 2 * errors), (2, 1))
    high = np.tile(np.fmax.reduce(values + 2 * errors), (2, 1))
    for _ in range(22):
        middle = (low + high) / 2
        below = np.nansum(ndtr((middle[:, None] - values) / errors), axis=1)
        short = below < np.outer([0.05, 0.95], count)
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    ends = (low + high) / 2
    return Consensus(_median(values), ends[0], ends[1], count)


@dataclass(frozen=True)
class Record:
    """How a forecast did. `periods` is how many of its outcomes do not overlap."""

    origins: int
    periods: float
    bias: float
    rmse: float


def record(forecast: Array, realised: Array, horizon: int) -> Record:
    """Scores the dates that have both. An outcome spans `horizon` periods."""
    misses = (forecast - realised)[np.isfinite(forecast + realised)]
    if not misses.size:
        return Record(0, 0, np.nan, np.nan)
    periods = misses.size / horizon
    return Record(misses.size, periods, float(misses.mean()), float(np.sqrt(np.mean(misses**2))))
