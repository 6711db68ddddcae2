"""Averages of forecasts over models that need not all cover the same dates."""

from collections.abc import Sequence
from dataclasses import dataclass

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
    """Combine the candidates' recursive forecasts over a window of `length` returns."""

    def path(each: Candidate) -> Array:
        found = recursive.forecasts(each.r, each.x, each.model, each.first, scores=True)
        both = np.full((2, length + 1), np.nan)
        both[:, each.offset : each.offset + len(each.x)] = found.mean, [*found.log_score, np.nan]
        return both

    paths = np.array(in_threads(path, candidates))
    return combine(paths[:, 0], paths[:, 1, :-1])


def combine(forecasts: ArrayLike, log_scores: ArrayLike) -> Combination:
    """Average M models' forecasts, (M, T+1), by their recursive predictive likelihoods.

    `log_scores[m, t]`, (M, T), is the log density that model m gave to the outcome of
    `forecasts[m, t]`. From equal odds, a weight at t is proportional to exp(Σ scores before t)
    (Geweke and Whiteman 2006). NaN marks a date that a model misses. It has no weight then, and
    is credited with the score of the average itself, which leaves its posterior odds unchanged
    (the specialists of Freund, Schapire, Singer and Warmuth 1997).
    """
    values, scores = np.array(forecasts, dtype=np.float64), np.array(log_scores, dtype=np.float64)
    if values.ndim != 2 or not values.size or scores.shape != values[:, 1:].shape:
        raise EstimationError(
            f"The forecasts have shape {values.shape} and the scores {scores.shape}. "
            "Give a row for each model, with one more forecast than scores."
        )
    if np.isinf(values).any() or np.isinf(scores).any():
        raise EstimationError("A forecast or its score is infinite. Leave that model out.")

    available = ~np.isnan(values)
    scored = available[:, :-1] & ~np.isnan(scores)
    total = np.logaddexp.reduce
    log_odds = np.zeros(len(values))
    weights = np.zeros(values.shape)
    for date in range(values.shape[1]):
        if date and (judged := scored[:, date - 1]).any():
            updated = log_odds[judged] + scores[judged, date - 1]
            log_odds[judged] = updated - total(updated) + total(log_odds[judged])
        if (present := available[:, date]).any():
            weights[present, date] = np.exp(log_odds[present] - total(log_odds[present]))

    counts = np.where(available.any(axis=0), available.sum(axis=0), np.nan)
    bma = np.where(np.isnan(counts), np.nan, np.nansum(weights * values, axis=0))
    return Combination(bma, np.nansum(values, axis=0) / counts, weights)
