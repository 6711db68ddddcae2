"""The papers' forecasts, each carried to a horizon by its own persistence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine import mle, running
from engine.arrays import Array
from engine.bayes import recursive
from engine.bayes.model import Model
from engine.today.models import lasting

_BAYES = Model("jeffreys", 0.2, "both")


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

    def fading(self, years: int) -> Array:
        return self.gap * lasting(self.persistence, years * self.per_year)


def exact(r: Array, x: Array, per_year: int, first: int) -> Reverting:
    """Avdis and Wachter's mu_r + beta·(x - mu_x), by the data up to each of the T + 1 dates."""
    p = {name: np.append(np.nan, path) for name, path in mle.path(r, x, first)["mle"].items()}
    loading = per_year * p["beta"]
    return Reverting(per_year * p["mu_r"], loading * (x - p["mu_x"]), loading, p["theta"], per_year)


def constrained(r: Array, x: Array, per_year: int, first: int) -> Reverting:
    """Pettenuzzo, Timmermann and Valkanov's posterior mean, by the data up to each date."""
    path, lag = recursive.forecasts(r, x, _BAYES, first), running.lagged(x)
    gap = per_year * path.beta * (x - running.mean(x))
    persistence = running.covariance(x, lag) / running.covariance(lag, lag)
    return Reverting(per_year * path.mean - gap, gap, per_year * path.beta, persistence, per_year)


def filtered(
    gaps: Array, ends: NDArray[np.int_], x: Array, values: tuple[float, ...], per_year: int
) -> Reverting:
    """Van Binsbergen and Koijen's expected total return, at each date of x.

    `gaps` are the filter's mu - delta0 at the positions `ends` of x, and `values` are delta0,
    delta1 and B1. Between those dates, a change in the ratio is read as one in mu.
    """
    delta0, delta1, b1 = values
    last = np.searchsorted(ends, np.arange(x.size), side="right") - 1
    gap = np.where(last < 0, np.nan, gaps[last] + (x - x[ends[last]]) / b1)
    ones = np.ones(x.size)
    return Reverting(
        per_year * delta0 * ones, per_year * gap, per_year / b1 * ones, delta1 * ones, per_year
    )
