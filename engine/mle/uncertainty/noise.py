"""The part of returns that the ratio's path leaves unexplained, and how long it lasts.

In real data that residual is dividend growth less the benchmark. It persists for years, so its
mean is far less certain than its variance alone would say.
"""

import numpy as np

from engine.arrays import Array

_LAG_YEARS = 3


def running_rows(r: Array, x: Array) -> Array:
    """The row of statistics after each return, as `kernels.py` lays them out: shape (T, 11).

    The sums are centred on first values, so as not to look ahead.
    """
    series = _series(r, x)[1:]
    left, right = [0, 0, 1, 0, 1, 2], [0, 1, 1, 2, 2, 2]
    counts = np.arange(1, r.size + 1)
    sums = series.cumsum(axis=1)
    means = sums / counts
    products = (series[left] * series[right]).cumsum(axis=1) - sums[left] * means[right]
    means[2] += r[0]
    return np.vstack([counts, np.full(r.size, x[0]), means, products]).T.copy()


def regression(rows: Array) -> tuple[Array, Array, Array]:
    """Return the return's slopes on the lagged ratio and its change, and the residual squares."""
    lag_lag, lag_step, step_step, lag_r, step_r, r_r = rows[:, 5:].T
    with np.errstate(divide="ignore", invalid="ignore"):
        determinant = lag_lag * step_step - lag_step**2
        on_lag = (lag_r * step_step - step_r * lag_step) / determinant
        on_step = (step_r * lag_lag - lag_r * lag_step) / determinant
        return on_lag, on_step, r_r - on_lag * lag_r - on_step * step_r


def persistence(r: Array, x: Array, rows: Array, periods_per_year: float) -> Array:
    """The residual's long-run variance over its variance, for each of some `running_rows`.

        H = max(1, 1 + 2·Σ(1 - j/J)·ρ[j]),    0 < j < J = min(3 years, T/4)

    ρ are its autocorrelations, and the weights Newey and West's (1987).
    """
    on_lag, on_step, squares = regression(rows)
    counts = rows[:, 0].astype(int)
    windows = np.minimum(round(_LAG_YEARS * periods_per_year), counts // 4)
    lagged = np.zeros(len(rows))
    with np.errstate(divide="ignore", invalid="ignore"):
        level = rows[:, 4] - r[0] - on_lag * rows[:, 2] - on_step * rows[:, 3]
        weights = np.stack([-level, -on_lag, -on_step, np.ones(len(rows))])
        for window in np.unique(windows).tolist():
            at = windows == window
            series = _series(r, x)[:, : counts[at].max()]
            past = np.zeros_like(series)
            for lag in range(1, window):
                past[:, lag:] += (1 - lag / window) * series[:, :-lag]
            sums = (series[:, None] * past).cumsum(axis=2)[..., counts[at] - 1]
            terms = weights[:, None, at] * weights[:, at] * sums
            lagged[at] = sum(terms.reshape(16, -1))
        return np.fmax(1 + 2 * lagged / squares, 1)


def _series(r: Array, x: Array) -> Array:
    """Stack a constant, the lagged ratio, its change and the return: shape (4, T)."""
    return np.stack([np.ones(r.size), x[:-1] - x[0], np.diff(x), r - r[0]])
