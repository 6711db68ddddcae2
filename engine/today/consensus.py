"""One figure from many models, and how it would have done."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.today.models import Forecast

# These all read the dividend yield, so together they count once.
SHARED_SEAT = ("regression", "mle", "kalman", "bayes")


@dataclass(frozen=True, eq=False)
class Consensus:
    """Each of shape (n,)."""

    value: Array
    low: Array
    high: Array
    seats: Array


def _median(values: Array) -> Array:
    ranked = np.sort(values, axis=0)
    seen, dates = np.isfinite(values).sum(axis=0), np.arange(values.shape[1])
    return (ranked[np.maximum(seen - 1, 0) // 2, dates] + ranked[seen // 2, dates]) / 2


def _seats(models: Mapping[str, Forecast]) -> tuple[Array, Array]:
    seats = [(m.value, m.error) for name, m in models.items() if name not in SHARED_SEAT]
    if shared := [models[name] for name in SHARED_SEAT if name in models]:
        seats.append((_median(np.array([m.value for m in shared])), shared[0].error))
    values, errors = np.array(seats).transpose(1, 0, 2)
    values = np.where(np.isfinite(errors), values, np.nan)
    return values, errors


def median(models: Mapping[str, Forecast]) -> Array:
    """The consensus without its range."""
    return _median(_seats(models)[0])


def consensus(models: Mapping[str, Forecast]) -> Consensus:
    """The median over seats, and the 5% and 95% points of an equal mixture of their normals.

    The mixture holds both each model's error and their disagreement. It does not narrow as
    models are added, because they share their data.
    """
    values, errors = _seats(models)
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
    """`periods` is how many of the outcomes do not overlap."""

    origins: int
    periods: float
    bias: float
    rmse: float


def record(forecast: Array, realised: Array, horizon: int) -> Record:
    """Over the dates that have both; `horizon` is the periods that an outcome spans."""
    misses = (forecast - realised)[np.isfinite(forecast + realised)]
    if not misses.size:
        return Record(0, 0, np.nan, np.nan)
    periods = misses.size / horizon
    return Record(misses.size, periods, float(misses.mean()), float(np.sqrt(np.mean(misses**2))))
