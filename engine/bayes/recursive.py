"""Forecasts from an expanding window, each made from the data known at its date."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.bayes import kernels
from engine.bayes.model import MIN_OBSERVATIONS, Model
from engine.bayes.posterior import aligned, specification
from engine.errors import EstimationError
from engine.regression import Regression


@dataclass(frozen=True, eq=False)
class Path:
    """Recursive estimates. Element t uses r[:t] and x[:t + 1] only, so element T is the latest.

    An element is NaN before the first forecast, while either series has yet to vary, and where
    it was not asked for.
    """

    mean: Array  # (T + 1,): the posterior mean of the premium, which is the forecast of r[t]
    low: Array  # (T + 1,): the premium's 5% quantile
    high: Array  # (T + 1,): its 95% quantile
    beta: Array  # (T + 1,)
    log_score: Array  # (T,): the log predictive density of r[t]


def forecasts(
    r: ArrayLike,
    x: ArrayLike,
    model: Model,
    first: int,
    *,
    bands: bool = False,
    scores: bool = False,
) -> Path:
    """E[μ + β·x[t] | r[:t], x[:t + 1]] for t from `first` to T, with r (T,) and x (T + 1,).

    Pettenuzzo, Timmermann and Valkanov (2008), section 4. The prior and the cone are set afresh
    at each date. The work releases the GIL.
    """
    returns, predictor = _checked(r, x, first)
    out = np.full((5, len(predictor)), np.nan)
    spec = specification(model)
    kernels.path(returns, predictor, spec, int(first), bool(bands), bool(scores), out)
    return Path(out[0], out[1], out[2], out[3], out[4, :-1])


def slopes(r_matrix: ArrayLike, x_matrix: ArrayLike, model: Model) -> tuple[Array, Array]:
    """Posterior means of β and μ + β·x[T], each (n,), for samples r (n, T) and x (n, T + 1).

    Both are NaN for a sample that is constant or has a missing value.
    """
    r, x = (np.array(values, dtype=np.float64, order="C") for values in (r_matrix, x_matrix))
    if r.ndim != 2 or x.shape != (len(r), r.shape[1] + 1) or r.shape[1] < MIN_OBSERVATIONS:
        raise EstimationError(
            f"The returns have shape {r.shape} and the predictor {x.shape}. Give (n, T) and "
            f"(n, T + 1), with T at least {MIN_OBSERVATIONS}."
        )
    x[~np.isfinite(x[:, -1])] = np.nan
    out = np.full((2, len(r)), np.nan)
    kernels.slopes(r, x, specification(model), out)
    return out[0], out[1]


def benchmarks(r: ArrayLike, x: ArrayLike, first: int) -> dict[str, Array]:
    """The historical "mean", the "ols" forecast, and "truncated", which is max(0, ols).

    Each has shape (T + 1,) and is dated like `Path.mean`. The truncation is Campbell and
    Thompson's (equation 2).
    """
    fit = Regression.of(*_checked(r, x, first))
    paths = {"mean": fit.mean, "ols": fit.free, "truncated": np.maximum(fit.free, 0)}
    return {name: np.append(np.full(first, np.nan), path[first:]) for name, path in paths.items()}


def _checked(r: ArrayLike, x: ArrayLike, first: int) -> tuple[Array, Array]:
    returns, predictor = aligned(r, x)
    if not MIN_OBSERVATIONS <= first <= len(returns):
        raise EstimationError(
            f"The first forecast would rest on {first} returns. Start the forecasts after "
            f"{MIN_OBSERVATIONS} to {len(returns)} of them."
        )
    return returns, predictor
