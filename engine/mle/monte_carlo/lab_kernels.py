"""Compiled kernels of the simulation lab. `kernels.py` describes a row of statistics."""

import math

from numba import njit

from engine.arrays import Array

_Sums = tuple[float, float, float, float]

_kernel = njit(nogil=True, cache=True, error_model="numpy")


@_kernel
def build_samples(law: Array, drift: float, shocks: Array, r: Array, x: Array) -> None:
    """Fill r (n, T) and x (n, T + 1), which starts at the x[:, 0] that it holds.

    `law` is as in `draw_rows`. `shocks` (n, T, 2) holds v and e in standard deviations.
    """
    mu_r, mu_x, beta, theta = law[0], law[1], law[2], law[3]
    sigma_v, shock_slope, sigma_e = law[4], law[5], law[6]
    for i in range(r.shape[0]):
        deviation = x[i, 0] - mu_x
        for t in range(r.shape[1]):
            v = sigma_v * shocks[i, t, 0]
            r[i, t] = mu_r + beta * deviation + shock_slope * v + sigma_e * shocks[i, t, 1]
            deviation = theta * deviation + (drift + v)
            x[i, t + 1] = mu_x + deviation


@_kernel
def cluster_shocks(clustering: Array, rho: float, shocks: Array) -> None:
    """Give independent unit `shocks` (n, T, 2) the variances of equation 15, in place.

    `clustering` is (alpha_u, delta_u, alpha_v, delta_v). Both variances start at their mean, one.
    """
    alpha_u, delta_u, alpha_v, delta_v = clustering[0], clustering[1], clustering[2], clustering[3]
    across = math.sqrt(1 - rho**2)
    for i in range(shocks.shape[0]):
        var_u = var_v = 1.0
        for t in range(shocks.shape[1]):
            unit_v = shocks[i, t, 0]
            unit_u = rho * unit_v + across * shocks[i, t, 1]
            u, v = math.sqrt(var_u) * unit_u, math.sqrt(var_v) * unit_v
            shocks[i, t, 0], shocks[i, t, 1] = v, (u - rho * v) / across
            var_u = (1 - alpha_u - delta_u) + (alpha_u * unit_u**2 + delta_u) * var_u
            var_v = (1 - alpha_v - delta_v) + (alpha_v * unit_v**2 + delta_v) * var_v


@_kernel
def sample_rows(r: Array, x: Array, rows: Array) -> None:
    """Fill `rows` (n, ROW_SIZE) with the statistics of r (n, T) and x (n, T + 1)."""
    length = r.shape[1]
    for i in range(r.shape[0]):
        first, lag_sum, r_sum = x[i, 0], 0.0, 0.0
        lag_lag = lag_step = step_step = lag_r = step_r = r_r = 0.0
        for t in range(length):
            lag, step, excess = x[i, t] - first, x[i, t + 1] - x[i, t], r[i, t] - r[i, 0]
            lag_sum += lag
            r_sum += excess
            lag_lag += lag * lag
            lag_step += lag * step
            step_step += step * step
            lag_r += lag * excess
            step_r += step * excess
            r_r += excess * excess
        step_sum = x[i, length] - first
        lag_mean, step_mean, r_mean = lag_sum / length, step_sum / length, r_sum / length
        row = rows[i]
        row[0], row[1], row[2], row[3] = length, first, lag_mean, step_mean
        row[4] = r[i, 0] + r_mean
        row[5] = lag_lag - lag_sum * lag_mean
        row[6] = lag_step - lag_sum * step_mean
        row[7] = step_step - step_sum * step_mean
        row[8] = lag_r - lag_sum * r_mean
        row[9] = step_r - step_sum * r_mean
        row[10] = r_r - r_sum * r_mean


@_kernel
def _step(state: _Sums, k: float, start: float, shock: float) -> _Sums:
    lag, lag_sum, lag_lag, step_step = state
    step = shock - k * start - k * lag
    return lag + step, lag_sum + lag, lag_lag + lag * lag, step_step + step * step


@_kernel
def advance_paths(normals: Array, thetas: Array, starts: Array, sums: Array) -> None:
    """Take n predictors through the unit shocks `normals` (steps, n), at each of m `thetas`.

    `starts` (m, n) is x[0] less its mean. `sums` (4, m, n) carries the lag, its sum, and the sums
    of squares of lag and step. The inner loop is over samples, so that it is vectorised, and takes
    four steps at a time, so that the sums stay in registers.
    """
    steps, count = normals.shape
    whole = steps - steps % 4
    for j in range(thetas.size):
        k, start = 1 - thetas[j], starts[j]
        lags, lag_sum, lag_lag, step_step = sums[0, j], sums[1, j], sums[2, j], sums[3, j]
        for t in range(0, whole, 4):
            first, second, third, last = normals[t], normals[t + 1], normals[t + 2], normals[t + 3]
            for i in range(count):
                state = (lags[i], lag_sum[i], lag_lag[i], step_step[i])
                state = _step(_step(state, k, start[i], first[i]), k, start[i], second[i])
                state = _step(_step(state, k, start[i], third[i]), k, start[i], last[i])
                lags[i], lag_sum[i], lag_lag[i], step_step[i] = state
        for t in range(whole, steps):
            for i in range(count):
                state = (lags[i], lag_sum[i], lag_lag[i], step_step[i])
                state = _step(state, k, start[i], normals[t, i])
                lags[i], lag_sum[i], lag_lag[i], step_step[i] = state
