"""Measures and tests of forecast accuracy."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from engine.arrays import Array, finite_series
from engine.errors import EstimationError
from engine.moments import mean_error

_ROUNDING = 1e-12  # a gap between forecasts this small, relative to their errors, is no gap


@dataclass(frozen=True)
class TestResult:
    """A test statistic and its p-value."""

    __test__ = False  # pytest would otherwise collect this class by its name

    statistic: float
    p_value: float


def rmse(actual: ArrayLike, forecast: ArrayLike) -> float:
    """Root mean squared error of `forecast`; both arrays have shape (n,)."""
    return math.sqrt(_squared_errors(actual, forecast).mean())


def diebold_mariano(
    actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike, horizon: int = 1
) -> TestResult:
    """Two-sided test of equal mean squared error (Diebold and Mariano 1995, section 1.1).

    With d the benchmark's squared error less the forecast's, each of shape (n,), the statistic
    is mean(d)/√(V/n), so it is positive when `forecast` is the better. V sums the autocovariances
    of d up to lag `horizon` - 1 on both sides. The result is NaN where V is not positive, as
    when the two forecasts are the same.
    """
    gain = _squared_errors(actual, benchmark) - _squared_errors(actual, forecast)
    count = gain.size
    _check_horizon(horizon, count)
    centred = gain - gain.mean()
    lagged = sum(centred[lag:] @ centred[:-lag] for lag in range(1, horizon))
    variance = (centred @ centred + 2 * lagged) / count
    if variance <= 0:
        return TestResult(math.nan, math.nan)
    statistic = float(gain.mean() / np.sqrt(variance / count))
    return TestResult(statistic, math.erfc(abs(statistic) / math.sqrt(2)))


def out_of_sample_r2(actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike) -> float:
    """1 - MSE(forecast)/MSE(benchmark), as a fraction (Campbell and Thompson 2008, equation 1).

    Each array has shape (n,). The result is NaN if the benchmark makes no error.
    """
    loss = float(_squared_errors(actual, forecast).sum())
    benchmark_loss = float(_squared_errors(actual, benchmark).sum())
    return 1 - loss / benchmark_loss if benchmark_loss else math.nan


def cumulative_gain(actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike) -> Array:
    """Running sum of the benchmark's squared error less the forecast's (Goyal and Welch 2003).

    Every shape is (n,). The line rises while `forecast` is the better.
    """
    return np.cumsum(_squared_errors(actual, benchmark) - _squared_errors(actual, forecast))


def clark_west(
    actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike, horizon: int = 1
) -> TestResult:
    """One-sided test that `forecast` improves on a benchmark it nests (Clark and West 2007).

    With d = (actual - benchmark)² - (actual - forecast)² + (benchmark - forecast)², of shape (n,),
    the statistic is mean(d)/√(V/n). V is Newey and West's long-run variance with `horizon` - 1
    lags. The result is NaN where the forecasts are the same up to rounding, or d does not vary.
    """
    benchmark_loss = _squared_errors(actual, benchmark)
    loss = _squared_errors(actual, forecast)
    gap = _squared_errors(benchmark, forecast)
    count = gap.size
    _check_horizon(horizon, count)
    gain = benchmark_loss - loss + gap
    centred = gain - gain.mean()
    lagged = sum((1 - lag / horizon) * centred[lag:] @ centred[:-lag] for lag in range(1, horizon))
    variance = (centred @ centred + 2 * lagged) / count
    if variance <= 0 or gap.sum() <= _ROUNDING**2 * benchmark_loss.sum():
        return TestResult(math.nan, math.nan)
    statistic = float(gain.mean() / np.sqrt(variance / count))
    return TestResult(statistic, math.erfc(statistic / math.sqrt(2)) / 2)


def overlap_error(values: Array, horizon: int) -> tuple[float, int]:
    """The standard error of the mean of `values` (n,) that overlap, and its degrees of freedom.

    The long-run variance is the mean square of the B slowest cosine transforms, and the t-ratio
    has B degrees of freedom (Lazarus, Lewis, Stock and Watson 2018). B = n/(2·horizon) keeps to
    the frequencies at which the spectrum of overlapping sums is nearly flat.
    """
    count = values.size
    freedom = max(count // (2 * horizon), 1)
    waves = np.cos(np.pi * np.outer(np.arange(1, freedom + 1), np.arange(count) + 0.5) / count)
    return math.sqrt(2 * np.mean((waves @ (values - values.mean())) ** 2)) / count, freedom


def _overlapping_test(gain: Array, horizon: int) -> TestResult:
    """One-sided, of a positive mean."""
    error, freedom = overlap_error(gain, horizon)
    statistic = float(gain.mean()) / error if error else math.nan
    return TestResult(statistic, float(stdtr(freedom, -statistic)))


@dataclass(frozen=True)
class Record:
    """A forecast against the mean. `p_value` is one-sided, of the test that suits the method."""

    r2: float
    r2_se: float
    diebold_mariano: TestResult
    clark_west: TestResult
    p_value: float

    @classmethod
    def of(
        cls, actual: Array, mean: Array, forecast: Array, nests: bool, horizon: int = 1
    ) -> "Record":
        """Each outcome spans `horizon` of the steps between forecasts."""
        scored = actual, mean, forecast
        r2, benchmark_loss = out_of_sample_r2(*scored), (actual - mean) ** 2
        # The delta method, for a ratio of two mean losses.
        influence = ((actual - forecast) ** 2 - (1 - r2) * benchmark_loss) / benchmark_loss.mean()
        if horizon > 1:
            gain = benchmark_loss - (actual - forecast) ** 2
            better = _overlapping_test(gain, horizon)
            nested = _overlapping_test(gain + (mean - forecast) ** 2, horizon)
            equal = TestResult(better.statistic, 2 * min(better.p_value, 1 - better.p_value))
            error = overlap_error(influence, horizon)[0]
            return cls(r2, error, equal, nested, (nested if nests else better).p_value)
        equal, nested = diebold_mariano(*scored), clark_west(*scored)
        p_value = nested.p_value if nests else math.erfc(equal.statistic / math.sqrt(2)) / 2
        return cls(r2, mean_error(influence), equal, nested, p_value)

    def among(self, tried: int) -> float:
        """Bonferroni's p-value."""
        return float(np.minimum(tried * self.p_value, 1))


@dataclass(frozen=True)
class Score:
    """A nesting forecast's R², Clark-West p-value and cumulative gain; NaN if it has gaps."""

    r2: float
    p_value: float
    gain: Array

    @classmethod
    def of(cls, r: Array, mean: Array, forecast: Array, first: int) -> "Score":
        """`mean` and `forecast` have shape (T + 1,), and are scored from `first` on."""
        scored = (r[first:], mean[first:-1], forecast[first:-1])
        if not np.isfinite(scored).all():
            return cls(np.nan, np.nan, np.full(len(r) - first, np.nan))
        return cls(out_of_sample_r2(*scored), clark_west(*scored).p_value, cumulative_gain(*scored))


def _squared_errors(actual: ArrayLike, forecast: ArrayLike) -> Array:
    outcomes, forecasts = finite_series(actual, "outcome"), finite_series(forecast, "forecast")
    if outcomes.size != forecasts.size or not outcomes.size:
        raise EstimationError(
            f"There are {forecasts.size} forecasts for {outcomes.size} outcomes. "
            "Give at least one outcome, and one forecast for each."
        )
    return (outcomes - forecasts) ** 2


def _check_horizon(horizon: int, count: int) -> None:
    if not 1 <= horizon < count:
        raise EstimationError(
            f"A horizon of {horizon} cannot be tested on {count} forecasts. "
            "Use a horizon of at least 1, and more forecasts than the horizon."
        )
