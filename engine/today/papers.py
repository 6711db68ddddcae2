"""The papers' forecasts, each carried to a horizon by its own persistence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine import mle, running
from engine.arrays import Array
from engine.bayes import recursive
from engine.bayes.model import Model
from engine.errors import EstimationError
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.states import states
from engine.mle.uncertainty.long_run import long_run
from engine.moments import lasting_share

_BAYES = Model("jeffreys", 0.2, "both")
_BURN_IN_YEARS = 10


@dataclass(frozen=True, eq=False)
class Reverting:
    """A forecast a year: `mean`, plus a `gap` that fades. Arrays have one value for each date.

    The gap moves by `loading` with the log dividend-price ratio, and keeps `persistence` of
    itself in each of the `per_year` steps of a year.
    """

    mean: Array
    gap: Array
    loading: Array
    persistence: Array
    per_year: int

    def moved(self, change: float) -> "Reverting":
        """With one more date, at which the ratio has changed by so much."""
        mean, loading, kept = (
            np.append(v, v[-1]) for v in (self.mean, self.loading, self.persistence)
        )
        gap = np.append(self.gap, self.gap[-1] + change * loading[-1])
        return Reverting(mean, gap, loading, kept, self.per_year)

    def padded(self, size: int) -> "Reverting":
        """With NaN at as many earlier dates as make `size` in all."""
        blank = np.full(size - self.mean.size, np.nan)
        mean, gap, loading, kept = (
            np.append(blank, v) for v in (self.mean, self.gap, self.loading, self.persistence)
        )
        return Reverting(mean, gap, loading, kept, self.per_year)

    def fading(self, years: float) -> Array:
        """The gap that is left, on average over the next `years`."""
        return self.gap * lasting_share(self.persistence, years * self.per_year)


def _first(r: Array, per_year: int) -> int:
    return max(min(_BURN_IN_YEARS * per_year, len(r)), mle.MIN_RETURNS)


def exact(r: Array, x: Array, per_year: int) -> Reverting:
    """Avdis and Wachter's mu_r + beta·(x - mu_x), by the data up to each of the T + 1 dates."""
    if long_run(r, x, per_year).extrapolates:
        raise EstimationError("It extrapolates in this window.")
    paths = mle.path(r, x, _first(r, per_year))["mle"]
    p = {name: np.append(np.nan, path) for name, path in paths.items()}
    loading = per_year * p["beta"]
    return Reverting(per_year * p["mu_r"], loading * (x - p["mu_x"]), loading, p["theta"], per_year)


def constrained(r: Array, x: Array, per_year: int) -> Reverting:
    """Pettenuzzo, Timmermann and Valkanov's posterior mean, by the data up to each date."""
    path, lag = recursive.forecasts(r, x, _BAYES, _first(r, per_year)), running.lagged(x)
    gap = per_year * path.beta * (x - running.mean(x))
    persistence = running.covariance(x, lag) / running.covariance(lag, lag)
    return Reverting(per_year * path.mean - gap, gap, per_year * path.beta, persistence, per_year)


def filtered(
    p: Parameters,
    spec: Specification,
    data: tuple[Array, Array],
    per_year: int,
    ends: NDArray[np.int_],
    x: Array,
) -> Reverting:
    """Van Binsbergen and Koijen's expected total return, at each date of the log ratio x.

    `data` are the dividend growth and log price-dividend ratio to which `p` was fitted, with
    `per_year` periods a year. Those periods close at the positions `ends` of x. Between them, a
    change in the ratio is read as one in the expected return.
    """
    inside = (ends >= 0) & (ends < x.size)
    gaps, ends = (states(p, *data, spec).mu - p.delta0)[inside], ends[inside]
    delta0, delta1, b1 = p.delta0, p.delta1, Linearisation.of(data[1]).coefficients(p)[1]
    last = np.searchsorted(ends, np.arange(x.size), side="right") - 1
    gap = np.where(last < 0, np.nan, gaps[last] + (x - x[ends[last]]) / b1)
    ones = np.ones(x.size)
    return Reverting(
        per_year * delta0 * ones, per_year * gap, per_year / b1 * ones, delta1 * ones, per_year
    )
