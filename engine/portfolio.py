"""What a forecast is worth to a mean-variance investor (Campbell and Thompson 2008, section 3).

Wealth is counted in units of the benchmark. With r the log return over it, a share w in stocks then
earns exactly w·z, where z = exp(r) - 1 is the simple return over the benchmark.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from engine.arrays import Array, finite_series
from engine.errors import EstimationError

_UPPER = 0.97  # gains are skewed: at 0.95 the interval covers as little as 85% under GARCH


@dataclass(frozen=True)
class Investor:
    """An investor who maximises mean - γ·variance/2, within limits on the share in stocks."""

    risk_aversion: float
    lowest: float
    highest: float

    def __post_init__(self) -> None:
        if not self.risk_aversion > 0:
            raise EstimationError(f"Risk aversion is {self.risk_aversion}. Use a positive number.")
        if not self.lowest < self.highest:
            raise EstimationError("The least weight in stocks must be below the greatest.")


@dataclass(frozen=True)
class Gain:
    """A difference between certainty equivalents, a period; its 90% interval is ± `margin`."""

    value: float
    std_err: float
    margin: float


def trailing_variance(r: ArrayLike, window: int) -> Array:
    """The variance of the last `window` of r[:t], or of all of it, at each t; shape (T + 1,).

    It is NaN until there are two returns.
    """
    returns = finite_series(r, "return")
    if window < 2:
        raise EstimationError(f"A variance cannot rest on {window} returns. Use at least two.")
    variance = np.full(returns.size + 1, np.nan)
    for t in range(2, returns.size + 1):
        variance[t] = returns[max(t - window, 0) : t].var(ddof=1)
    return variance


def weights(log_mean: ArrayLike, log_variance: ArrayLike, investor: Investor) -> Array:
    """w = E[z]/(γ·Var[z]) within the limits, for a lognormal return. Every shape is (n,).

    With m and s² the mean and variance of r, E[z] = exp(m + s²/2) - 1 and
    Var[z] = exp(2m + s²)·(exp(s²) - 1).
    """
    mean, variance = _paired(log_mean, log_variance, "forecast", "variance")
    if variance.min() <= 0:
        raise EstimationError(
            "Returns are constant over a whole variance window. Lengthen the window."
        )
    gross = np.exp(mean + variance / 2)
    wanted = (gross - 1) / (investor.risk_aversion * gross**2 * np.expm1(variance))
    return np.clip(wanted, investor.lowest, investor.highest)


def certainty_equivalent(earned: ArrayLike, risk_aversion: float) -> float:
    """mean - γ·variance/2 of a portfolio's simple returns, (n,), with divisor n."""
    return float(_utilities(finite_series(earned, "return"), risk_aversion).mean())


def gain(earned: ArrayLike, benchmark_earned: ArrayLike, risk_aversion: float) -> Gain:
    """The first portfolio's certainty equivalent less the second's; each has shape (n,).

    The standard error is the delta method's (DeMiguel, Garlappi and Uppal 2009), with sample
    moments in place of Gaussian ones. It takes the periods as uncorrelated, and the weights as
    given.
    """
    own, other = _paired(earned, benchmark_earned, "return", "benchmark return")
    gaps = _utilities(own, risk_aversion) - _utilities(other, risk_aversion)
    error = gaps.std(ddof=1) / math.sqrt(gaps.size) if gaps.size > 1 else math.nan
    return Gain(float(gaps.mean()), float(error), _margin(gaps, float(error)))


def _margin(gaps: Array, error: float) -> float:
    """Half the 90% interval, allowing for the fat tails that make the gain's error uncertain.

    Student's t takes Satterthwaite's degrees of freedom from the kurtosis. The error is Newey and
    West's where that is larger.
    """
    if not error > 0:
        return error
    n, centred = gaps.size, (gaps - gaps.mean()) / gaps.std()
    bandwidth = math.ceil(n ** (1 / 3))
    inflation = np.sum(np.convolve(centred, np.ones(bandwidth)) ** 2) / bandwidth / n
    freedom = 2 * n / max(np.mean(centred**4) - 1, 2) - 1
    return float(stdtrit(freedom, _UPPER) * error * math.sqrt(max(inflation, 1)))


def _utilities(earned: Array, risk_aversion: float) -> Array:
    return earned - risk_aversion / 2 * (earned - earned.mean()) ** 2


def _paired(first: ArrayLike, second: ArrayLike, *nouns: str) -> tuple[Array, Array]:
    a, b = finite_series(first, nouns[0]), finite_series(second, nouns[1])
    if a.size != b.size or not a.size:
        raise EstimationError(
            f"There are {a.size} {nouns[0]}s and {b.size} {nouns[1]}s. Give both for each period."
        )
    return a, b
