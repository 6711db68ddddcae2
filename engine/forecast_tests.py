"""Measures and tests of forecast accuracy."""

import math
from dataclasses import dataclass, field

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


def diebold_mariano(actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike) -> TestResult:
    """Two-sided test of equal mean squared error (Diebold and Mariano 1995, section 1.1).

    With d the benchmark's squared error less the forecast's, each of shape (n,), the statistic
    is mean(d)/√(var(d)/n), so it is positive when `forecast` is the better. The result is NaN
    where d does not vary, as when the two forecasts are the same.
    """
    statistic = _t_ratio(_squared_errors(actual, benchmark) - _squared_errors(actual, forecast))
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


def r2_by_start(actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike) -> Array:
    """The out-of-sample R² of the forecasts from each one to the last. Every shape is (n,)."""
    loss, benchmark_loss = (
        _squared_errors(actual, f)[::-1].cumsum()[::-1] for f in (forecast, benchmark)
    )
    return 1 - loss / np.where(benchmark_loss > 0, benchmark_loss, np.nan)


def clark_west(actual: ArrayLike, benchmark: ArrayLike, forecast: ArrayLike) -> TestResult:
    """One-sided test that `forecast` improves on a benchmark it nests (Clark and West 2007).

    With d = (actual - benchmark)² - (actual - forecast)² + (benchmark - forecast)², of shape (n,),
    the statistic is mean(d)/√(var(d)/n). The result is NaN where the forecasts are the same up to
    rounding, or d does not vary.
    """
    benchmark_loss, loss = _squared_errors(actual, benchmark), _squared_errors(actual, forecast)
    gap = _squared_errors(benchmark, forecast)
    statistic = _t_ratio(benchmark_loss - loss + gap)
    if gap.sum() <= _ROUNDING**2 * benchmark_loss.sum():
        return TestResult(math.nan, math.nan)
    return TestResult(statistic, math.erfc(statistic / math.sqrt(2)) / 2)


def overlap_error(values: Array, horizon: int) -> tuple[float, int]:
    """The standard error of the mean of `values` (n,) that overlap, and its degrees of freedom.

    The long-run variance is the mean square of the B slowest cosine transforms, and the t-ratio
    has B degrees of freedom (Lazarus, Lewis, Stock and Watson 2018). B = n/(2·horizon) keeps to
    the frequencies at which the spectrum of overlapping sums is nearly flat.

    With B as low as 1 that variance can be near zero by chance, so the error is at least the one
    that squares of overlapping sums of independent terms would have: sd·√(2·horizon/3n). That
    error rests on the n/horizon separate periods, so it has one degree of freedom fewer than that.
    """
    count = values.size
    freedom = max(count // (2 * horizon), 1)
    waves = np.cos(np.pi * np.outer(np.arange(1, freedom + 1), np.arange(count) + 0.5) / count)
    error = math.sqrt(2 * np.mean((waves @ (values - values.mean())) ** 2)) / count
    floor = float(values.std()) * math.sqrt(2 * horizon / (3 * count))
    return (error, freedom) if error >= floor else (floor, max(count // horizon - 1, 1))


def _overlapping_test(gain: Array, horizon: int) -> TestResult:
    """Test, one-sided, that overlapping gains have a positive mean."""
    error, freedom = overlap_error(gain, horizon)
    statistic = float(gain.mean()) / error if error else math.nan
    return TestResult(statistic, float(stdtr(freedom, -statistic)))


@dataclass(frozen=True)
class Record:
    """A forecast's accuracy against the historical mean. `p_value` is one-sided."""

    r2: float
    r2_se: float
    diebold_mariano: TestResult
    clark_west: TestResult
    p_value: float
    tested: Array = field(compare=False)  # the gains, (n,), whose mean `p_value` is about

    @classmethod
    def of(
        cls, actual: Array, mean: Array, forecast: Array, nests: bool, horizon: int = 1
    ) -> "Record":
        """Score forecasts (n,) of outcomes `horizon` steps long, by Clark-West if one `nests`."""
        scored = actual, mean, forecast
        r2, benchmark_loss = out_of_sample_r2(*scored), (actual - mean) ** 2
        # The delta method, for a ratio of two mean losses.
        influence = ((actual - forecast) ** 2 - (1 - r2) * benchmark_loss) / benchmark_loss.mean()
        gain = benchmark_loss - (actual - forecast) ** 2
        tested = gain + (mean - forecast) ** 2 if nests else gain
        if horizon > 1:
            better = _overlapping_test(gain, horizon)
            nested = _overlapping_test(gain + (mean - forecast) ** 2, horizon)
            equal = TestResult(better.statistic, 2 * min(better.p_value, 1 - better.p_value))
            error = overlap_error(influence, horizon)[0]
            return cls(r2, error, equal, nested, (nested if nests else better).p_value, tested)
        equal, nested = diebold_mariano(*scored), clark_west(*scored)
        p_value = nested.p_value if nests else math.erfc(equal.statistic / math.sqrt(2)) / 2
        return cls(r2, mean_error(influence), equal, nested, p_value, tested)


@dataclass(frozen=True)
class Score:
    """A nesting forecast's R², Clark-West p-value and cumulative gain; NaN if it has gaps."""

    r2: float
    p_value: float
    gain: Array

    @classmethod
    def of(cls, r: Array, mean: Array, forecast: Array, first: int) -> "Score":
        """Score `forecast` against `mean`, both (T + 1,), on the returns r from `first` on."""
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


def _t_ratio(gain: Array) -> float:
    if gain.size < 2:
        raise EstimationError("One forecast cannot be tested. Give at least two.")
    variance = gain.var()
    return float(gain.mean() / np.sqrt(variance / gain.size)) if variance > 0 else math.nan
