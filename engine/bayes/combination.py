"""Averages of forecasts over models that need not all cover the same dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.bayes import recursive
from engine.bayes.model import Model
from engine.chunks import in_threads
from engine.errors import EstimationError


@dataclass(frozen=True)
class Combination:
    """The model average and the plain average, (T+1,), and the former's weights, (M, T+1).

    At a date with no model, both averages are NaN and every weight is zero.
    """

    bma: Array
    equal: Array
    weights: Array


@dataclass(frozen=True)
class Candidate:
    """One predictor's model, on the part of a longer window that the predictor covers."""

    r: Array  # (n,)
    x: Array  # (n + 1,)
    model: Model
    first: int  # the number of its own returns before its first forecast
    offset: int  # the position of r[0] in the window


def combine_models(candidates: Sequence[Candidate], length: int) -> Combination:
    """Combine the candidates' recursive forecasts over a window of `length` returns.

    Each model forecasts from all of its own data. To be weighted at a date, the models that
    forecast then are all refitted from the latest of their starts. Scoring the same dates is not
    enough: a model that never saw the 1930s has a smaller variance, and wins on that alone.
    """
    own = np.array(in_threads(lambda each: _path(each, each.offset, length, length), candidates))
    forecasts, present = own[:, 0], ~np.isnan(own[:, 0])
    offsets = np.array([each.offset for each in candidates])
    starts = np.where(present, offsets[:, None], offsets.min()).max(axis=0)

    def scores(start: int, model: int) -> Array:
        needed = np.flatnonzero(present[model] & (starts == start))
        if offsets[model] == start or not needed.size:
            return own[model, 1, :-1]
        return _path(candidates[model], start, needed[-1], length)[1, :-1]

    weights = np.zeros(forecasts.shape)
    for start in np.unique(starts):
        alike = in_threads(partial(scores, start), range(len(candidates)))
        weights[:, starts == start] = combine(forecasts, alike).weights[:, starts == start]
    return _averages(forecasts, weights)


def _path(each: Candidate, start: int, stop: int, length: int) -> Array:
    """Forecasts and log scores, (2, length + 1), from the window's returns `start` to `stop`."""
    cut, end = start - each.offset, stop - each.offset
    r, x = each.r[cut:end], each.x[cut : end + 1]
    both = np.full((2, length + 1), np.nan)
    if cut and len(r) <= each.first:  # too few shared returns to score one
        return both
    found = recursive.forecasts(r, x, each.model, each.first, scores=True)
    both[:, start : start + len(x)] = found.mean, [*found.log_score, np.nan]
    return both


def combine(forecasts: ArrayLike, log_scores: ArrayLike) -> Combination:
    """Average M models' forecasts, (M, T+1), by their recursive predictive likelihoods.

    `log_scores[m, t]`, (M, T), is the log density that model m gave to the outcome of
    `forecasts[m, t]`. From equal odds, a weight at t is proportional to exp(Σ scores before t)
    (Geweke and Whiteman 2006). NaN marks a date that a model misses, when it has no weight. The
    sum takes only the dates at which every model that forecasts at t has a score.
    """
    values, scores = np.array(forecasts, dtype=np.float64), np.array(log_scores, dtype=np.float64)
    if values.ndim != 2 or not values.size or scores.shape != values[:, 1:].shape:
        raise EstimationError(
            f"The forecasts have shape {values.shape} and the scores {scores.shape}. "
            "Give a row for each model, with one more forecast than scores."
        )
    if np.isinf(values).any() or np.isinf(scores).any():
        raise EstimationError("A forecast or its score is infinite. Leave that model out.")

    present = ~np.isnan(values)
    weights = np.zeros(values.shape)
    for models in np.unique(present[:, present.any(axis=0)], axis=1).T:
        shared = np.where(np.isnan(scores[models]).any(axis=0), 0, scores[models])
        log_odds = np.pad(shared.cumsum(axis=1), ((0, 0), (1, 0)))
        dates = (present == models[:, None]).all(axis=0)
        shares = np.exp(log_odds - np.logaddexp.reduce(log_odds))
        weights[np.ix_(models, dates)] = shares[:, dates]
    return _averages(values, weights)


def _averages(forecasts: Array, weights: Array) -> Combination:
    present = ~np.isnan(forecasts)
    counts = np.where(present.any(axis=0), present.sum(axis=0), np.nan)
    bma = np.where(np.isnan(counts), np.nan, np.nansum(weights * forecasts, axis=0))
    return Combination(bma, np.nansum(forecasts, axis=0) / counts, weights)
