"""Breaks in the mean of the dividend-price ratio (Lettau and Van Nieuwerburgh 2008)."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Array
from engine.errors import EstimationError

_LEAST_SHARE = 0.05
_REAL_TIME_BREAKS = 1
_SHIFT_YEARS = 5  # the least on each side of a shift
# With no break, a fifth of the samples pass this at validation/coverage/unseen.py's tuning fits.
LARGE_SHIFT = 0.62


def find_break(x: Array, shortest: int) -> int:
    """Count the returns before the least-squares break in the mean of x (T + 1,) (Bai 1994).

    Each side keeps at least `shortest` returns, and 15% of them.
    """
    count = x.size - 1
    margin = max(shortest, round(0.15 * count))
    before = np.arange(margin, count - margin + 1)
    sums = np.cumsum(x[1:] - x[1:].mean())[before - 1]
    return int(before[np.argmax(sums**2 / (before * (count - before)))])


@dataclass(frozen=True)
class Shift:
    """The mean of x before the index `at`, and from it on."""

    at: int
    before: float
    after: float

    @property
    def size(self) -> float:
        """The distance between the two means."""
        return abs(self.after - self.before)


def mean_shift(x: Array, per_year: int) -> Shift:
    """The means on each side of `find_break`, for x (T + 1,) of at least ten years."""
    at = find_break(x, _SHIFT_YEARS * per_year) + 1
    return Shift(at, float(x[:at].mean()), float(x[at:].mean()))


def payout_break(x: Array, per_year: int) -> Shift | None:
    """The shift in the log dividend-price ratio x (T + 1,), if it is large enough to be a break.

    The rule is |mean after - mean before| > LARGE_SHIFT, at the least-squares date. It is no test:
    a persistent ratio can drift as far, and scaling the shift by its noise finds fewer breaks.
    """
    if x.size <= 2 * _SHIFT_YEARS * per_year:
        return None
    shift = mean_shift(x, per_year)
    return shift if shift.size > LARGE_SHIFT else None


def find_breaks(x: Array, count: int, step: int = 1) -> list[int]:
    """Find where each new regime of x (n,) starts, by least squares about the regimes' means.

    Each regime holds at least 5% of x, and starts at a multiple of `step`. The search is Bai and
    Perron's (2003) dynamic programme.
    """
    edges = np.append(np.arange(0, x.size, step), x.size)
    sums = np.append(0, (x - x[0]).cumsum())[edges]
    lengths = edges - edges[:, None]
    allowed = lengths >= max(math.ceil(_LEAST_SHARE * x.size), 2)
    explained = np.where(allowed, (sums - sums[:, None]) ** 2 / np.maximum(lengths, 1), -np.inf)
    best, choices = explained[0], []
    for _ in range(count):
        totals = best[:, None] + explained
        choices.append(totals.argmax(axis=0))
        best = totals.max(axis=0)
    if np.isinf(best[-1]):
        raise EstimationError(f"The sample is too short for {count} breaks. Widen the window.")
    found = [edges.size - 1]
    for choice in reversed(choices):
        found.append(int(choice[found[-1]]))
    return edges[found[:0:-1]].tolist()


def regime_means(x: Array, starts: list[int]) -> Array:
    """The mean of its regime at each date of x (n,), with new regimes beginning at `starts`."""
    spans = pairwise([0, *starts, x.size])
    return np.concatenate([np.full(stop - start, x[start:stop].mean()) for start, stop in spans])


def real_time_forecasts(r: Array, x: Array, first: int, per_year: int) -> Array:
    """Forecast each r[t] from r[:t] and x[:t + 1]; shape (T + 1,), and NaN before `first`.

    It is the OLS forecast from x less its regime's mean. One break is sought afresh each year,
    and the means are taken afresh each period.
    """
    forecasts, starts = np.full(x.size, np.nan), None
    for t in range(first, x.size):
        known = x[: t + 1]
        if starts is None or t % per_year == 0:
            starts = find_breaks(known, _REAL_TIME_BREAKS, per_year if t >= 4 * per_year else 1)
        gaps = known - regime_means(known, starts)
        gaps -= gaps[:-1].mean()
        if variation := gaps[:-1] @ gaps[:-1]:
            forecasts[t] = r[:t].mean() + gaps[-1] * (gaps[:-1] @ r[:t]) / variation
    return forecasts
