"""Compiled kernels for GARCH-MLE: the likelihood with its scores, and the two-stage search.

A sample enters as three standardised rows: the return, the predictor's change (`step`) and the
lagged predictor (`lag`). `ratio` is the unit of the step over the unit of the lag. A point holds

    0, 1   the return's intercept and slope on the lag
    2, 3   the step's intercept and slope on the lag, so that theta = 1 + slope · ratio
    4-6    for u: the log of the unconditional variance, alpha, and delta / (1 - alpha)
    7-9    the same for v
    10     artanh(rho_uv)

In these terms alpha + delta < 1 is a box, and the first stage needs no stationary predictor.
"""

import math
from typing import cast

import numpy as np
from numba import njit

from engine.arrays import Array

POINT_SIZE = 11
MEANS = 4  # the leading coordinates, which the second stage estimates again
CAP = 0.999  # on alpha and on delta / (1 - alpha)
LOWER = np.array([-np.inf] * 4 + [-np.inf, 0.0, 0.0] * 2 + [-np.inf])
UPPER = np.array([np.inf] * 4 + [np.inf, CAP, CAP] * 2 + [np.inf])

# Rows of the work table: u and v; their variances; the cost's derivatives in those four; and each
# period's share of the gradient.
VARIANCES, SCORES, ROWS = 2, 8, 8 + POINT_SIZE

# The likelihood often has several peaks: for short-lived volatility, for lasting volatility, and
# for a variance that starts high and decays. A row holds coordinates 4 to 9.
STARTS = np.array(
    [
        [0.0, 0.05, 0.85, 0.0, 0.05, 0.85],
        [0.0, 0.01, 0.01, 0.0, 0.2, 0.5],
        [0.0, 0.05, 0.995, 0.0, 0.05, 0.995],
        [1.5, 0.05, 0.995, 1.5, 0.05, 0.995],
        [1.5, 0.1, 0.97, 1.5, 0.1, 0.97],
    ]
)
# So may the second stage's. It starts where the first ended (NaN), then from each theta here with
# mu_x that share of the way from the sample mean to x[0].
_RESTARTS = np.array([[np.nan, 0.0], [0.9, 0.0], [0.7, 0.0], [0.99, 0.0], [0.999, 1.0]])
_SETTLED = 1e-3  # a search that promises less, and trails an earlier one, is given up
_CONVERGED = 1e-9  # the gain in log-likelihood that a further step promises
_MAX_STEPS = 400
_MAX_HALVINGS = 40
_RIDGE = 1.0  # keeps the first step finite along a coordinate that the data do not identify

# Each literal True or False in a call would compile its callee again.
_YES, _NO = cast(bool, np.True_), cast(bool, np.False_)

_kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract", "reassoc"})


@_kernel
def _variance_law(law: Array) -> tuple[float, float, float, float, float]:
    """The unconditional variance, omega, alpha, delta and decay from one shock's coordinates."""
    level, alpha, decay = math.exp(law[0]), law[1], law[2]
    return level, level * (1 - alpha) * (1 - decay), alpha, decay * (1 - alpha), decay


@_kernel
def _filter(point: Array, sample: Array, work: Array) -> float:
    """Fill the rows of `work` before the scores. Returns the cost given x[0]."""
    u, v, var_u, var_v = work[0], work[1], work[VARIANCES], work[VARIANCES + 1]
    length = len(u)
    for side in range(2):
        intercept, slope = point[2 * side], point[2 * side + 1]
        for t in range(length):
            work[side, t] = sample[side, t] - intercept - slope * sample[2, t]
    now_u, omega_u, alpha_u, delta_u, _ = _variance_law(point[4:7])
    now_v, omega_v, alpha_v, delta_v, _ = _variance_law(point[7:10])
    total, product = 0.0, 1.0
    for t in range(length):
        var_u[t], var_v[t] = now_u, now_v
        product *= now_u * now_v
        if not 1e-100 < product < 1e100:  # one logarithm serves many periods
            total += math.log(product)
            product = 1.0
        now_u = omega_u + alpha_u * u[t] * u[t] + delta_u * now_u
        now_v = omega_v + alpha_v * v[t] * v[t] + delta_v * now_v

    rho = math.tanh(point[10])
    inflation = 1 / (1 - rho * rho)
    total += math.log(product) - length * math.log(inflation)
    by_u, by_v, by_var_u, by_var_v, by_rho = work[4], work[5], work[6], work[7], work[SCORES + 10]
    for t in range(length):  # no recursion here, so the divisions run several at a time
        by_rho[t] = 1 / math.sqrt(var_u[t] * var_v[t])
    for t in range(length):
        shock_u, shock_v, cross = u[t], v[t], by_rho[t]
        over_u, over_v = var_v[t] * cross * cross, var_u[t] * cross * cross
        pull_u = inflation * (shock_u * over_u - rho * shock_v * cross)
        pull_v = inflation * (shock_v * over_v - rho * shock_u * cross)
        form = shock_u * pull_u + shock_v * pull_v
        total += form
        by_u[t], by_var_u[t] = pull_u, 0.5 * over_u * (1 - shock_u * pull_u)
        by_v[t], by_var_v[t] = pull_v, 0.5 * over_v * (1 - shock_v * pull_v)
        by_rho[t] = rho * (form - 1) - shock_u * shock_v * cross
    return total / 2


@_kernel
def _score(point: Array, lags: Array, side: int, work: Array, gradient: Array, keep: bool) -> None:
    """The derivatives in the coordinates of u (side 0) or v (1), and their scores if `keep`."""
    mean, law = 2 * side, MEANS + 3 * side
    level, omega, alpha, delta, decay = _variance_law(point[law : law + 3])
    h0, h1, h2, h3, h4 = 0.0, 0.0, level, 0.0, 0.0  # the variance's own derivatives
    g0 = g1 = g2 = g3 = g4 = 0.0
    for t in range(len(lags)):
        shock, excess, lag = work[side, t], work[VARIANCES + side, t] - level, lags[t]
        by_shock, by_variance = work[4 + side, t], work[6 + side, t]
        s0, s1 = by_variance * h0 - by_shock, by_variance * h1 - by_shock * lag
        s2, s3, s4 = by_variance * h2, by_variance * h3, by_variance * h4
        g0, g1, g2, g3, g4 = g0 + s0, g1 + s1, g2 + s2, g3 + s3, g4 + s4
        if keep:
            work[SCORES + mean, t], work[SCORES + mean + 1, t] = s0, s1
            work[SCORES + law, t], work[SCORES + law + 1, t], work[SCORES + law + 2, t] = s2, s3, s4
        h0, h1 = delta * h0 - 2 * alpha * shock, delta * h1 - 2 * alpha * shock * lag
        h2, h4 = delta * h2 + omega, delta * h4 + (1 - alpha) * excess
        h3 = delta * h3 + shock * shock - level - decay * excess
    gradient[mean], gradient[mean + 1] = g0, g1
    gradient[law], gradient[law + 1], gradient[law + 2] = g2, g3, g4


@_kernel
def cost(
    point: Array, sample: Array, ratio: float, exact: bool, gradient: Array, work: Array, keep: bool
) -> float:
    """Minus the log-likelihood without constants: equation 17 if `exact`, or else 16.

    Fills `gradient` and `work` (ROWS, T), whose scores are complete only if `keep`.
    """
    theta = 1 + point[3] * ratio
    if exact and not abs(theta) < 1:
        return math.inf
    total, length = _filter(point, sample, work), work.shape[1]
    for side in range(2):
        _score(point, sample[2], side, work, gradient, keep)
    by_rho = 0.0
    for t in range(length):
        by_rho += work[SCORES + 10, t]
    gradient[10] = by_rho
    if not exact:
        return total

    precision = -point[3] * ratio * (1 + theta) * math.exp(-point[7])
    gap = (sample[2, 0] + point[2] / point[3]) / ratio
    surprise = precision * gap * gap
    by_intercept = precision * gap / (point[3] * ratio)
    by_slope = ((surprise - 1) * theta / (1 + theta) - by_intercept * point[2]) / point[3]
    for i, derivative in ((2, by_intercept), (3, by_slope), (7, (1 - surprise) / 2)):
        gradient[i] += derivative
        for t in range(length if keep else 0):  # each period carries an equal share (A.47)
            work[SCORES + i, t] += derivative / length
    return total + (surprise - math.log(precision)) / 2


@_kernel
def _newton_step(
    point: Array, gradient: Array, curvature: Array, size: int, system: Array, step: Array
) -> float:
    """Fill the step in the first `size` coordinates, and return the fall in cost it promises.

    A coordinate at a bound is held there if the gradient, or else the step, points outwards.
    """
    held = 0  # one bit for each coordinate
    for i in range(size):
        if point[i] == (LOWER[i] if gradient[i] > 0 else UPPER[i]):
            held |= 1 << i
    while True:
        for i in range(size):
            step[i] = 0.0 if held >> i & 1 else -gradient[i]
            for j in range(size):
                system[i, j] = 0.0 if (held >> i | held >> j) & 1 and i != j else curvature[i, j]
        for i in range(size):  # positive definite, so elimination needs no pivoting
            for j in range(i + 1, size):
                factor = system[j, i] / system[i, i]
                step[j] -= factor * step[i]
                for k in range(i + 1, size):
                    system[j, k] -= factor * system[i, k]
        promise, before = 0.0, held
        for i in range(size - 1, -1, -1):
            for j in range(i + 1, size):
                step[i] -= system[i, j] * step[j]
            step[i] /= system[i, i]
            promise -= step[i] * gradient[i]
            if point[i] == (LOWER[i] if step[i] < 0 else UPPER[i]):
                held |= 1 << i
        if held == before:
            return promise


@_kernel
def _minimise(
    point: Array, sample: Array, ratio: float, exact: bool, work: Array, rival: float
) -> float:
    """Move `point` to a minimum by BFGS within the box. Returns the cost, or inf on failure.

    The curvature starts as the scores' outer product, and returns to it when a step fails.
    `rival` is the lowest cost that other starts have reached.
    """
    size = MEANS if exact else POINT_SIZE
    curvature, system = np.empty((size, size)), np.empty((size, size))
    vectors = np.empty((5, POINT_SIZE))
    gradient, trial, trial_gradient = vectors[0], vectors[1], vectors[2]
    step, bend = vectors[3], vectors[4]
    value, fresh = math.inf, True
    for _ in range(_MAX_STEPS):
        if fresh:
            value = cost(point, sample, ratio, exact, gradient, work, _YES)
            if not math.isfinite(value):
                break
            for i in range(size):
                for j in range(i + 1):
                    total = _RIDGE if i == j else 0.0
                    for t in range(work.shape[1]):
                        total += work[SCORES + i, t] * work[SCORES + j, t]
                    curvature[i, j] = curvature[j, i] = total
        promise = _newton_step(point, gradient, curvature, size, system, step)
        if abs(promise) < _CONVERGED:
            return value
        if abs(promise) < _SETTLED and value > rival:
            break

        reach, trial_value = 1.0, math.inf
        for _ in range(_MAX_HALVINGS):
            for i in range(POINT_SIZE):
                moved = point[i] + reach * step[i] if i < size else point[i]
                trial[i] = LOWER[i] if moved < LOWER[i] else UPPER[i] if moved > UPPER[i] else moved
            trial_value = cost(trial, sample, ratio, exact, trial_gradient, work, _NO)
            if trial_value < value - 1e-4 * reach * abs(promise):
                break
            reach *= 0.5
        if not trial_value < value:
            if fresh:
                break
            fresh = True
            continue

        expected = found = 0.0
        for i in range(size):
            bend[i] = 0.0
            for j in range(size):
                bend[i] += curvature[i, j] * (trial[j] - point[j])
            expected += bend[i] * (trial[i] - point[i])
            found += (trial_gradient[i] - gradient[i]) * (trial[i] - point[i])
        # Powell's damping keeps the curvature positive definite.
        weight = 1.0 if found > 0.2 * expected else 0.8 * expected / (expected - found)
        found = weight * found + (1 - weight) * expected
        for i in range(size):
            step[i] = weight * (trial_gradient[i] - gradient[i]) + (1 - weight) * bend[i]
            point[i], gradient[i] = trial[i], trial_gradient[i]
        for i in range(size):
            for j in range(size):
                curvature[i, j] += step[i] * step[j] / found - bend[i] * bend[j] / expected
        value, fresh = trial_value, False
    return math.inf


@_kernel
def _keep(value: float, point: Array, best: float, best_point: Array) -> float:
    """Copy `point` to `best_point` if it has the lower cost, and return the lower cost."""
    if not value < best:
        return best
    for i in range(POINT_SIZE):
        best_point[i] = point[i]
    for i in (5, 8):  # with alpha at zero the variance is constant, whatever delta is
        if point[i] == 0:
            best_point[i + 1] = 0.0
    return value


@_kernel
def search(samples: Array, ratios: Array, starts: Array, points: Array) -> None:
    """Fill `points` (count, 2, POINT_SIZE), which comes as NaN, with each stage that succeeds."""
    work = np.empty((ROWS, samples.shape[2]))
    point = np.empty(POINT_SIZE)
    for n in range(len(samples)):
        sample, ratio, first, second = samples[n], ratios[n], points[n, 0], points[n, 1]
        best = math.inf
        for start in STARTS:
            for i in range(POINT_SIZE):
                point[i] = start[i - MEANS] if MEANS <= i < POINT_SIZE - 1 else starts[n, i]
            best = _keep(_minimise(point, sample, ratio, _NO, work, best), point, best, first)

        best = math.inf
        for restart in _RESTARTS:
            for i in range(POINT_SIZE):
                point[i] = first[i]
            if not math.isnan(restart[0]):
                point[3] = (restart[0] - 1) / ratio
                point[2] = -point[3] * restart[1] * sample[2, 0]
                for i in range(2):  # the return's equation follows, as the shocks are correlated
                    point[i] += math.tanh(first[10]) * (point[i + 2] - first[i + 2])
            best = _keep(_minimise(point, sample, ratio, _YES, work, best), point, best, second)
