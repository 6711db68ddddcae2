"""Compiled kernels for the profile likelihood of mu_r, on the rows of `kernels.py`.

Given the predictor's mean, mu_r is the value that the regression of the return on (1, lag, step)
fits at lag = that mean and step = 0. So the ends of the interval have a closed form, and only
the mean, as an `offset` from x[0], needs a search.
"""

import math

from numba import njit

from engine.arrays import Array

_NODES = 16  # offsets tried on each side of the estimate before the best are refined
_REFINEMENTS = 24
_MAX_STEPS = 100
_GOLDEN = (math.sqrt(5) - 1) / 2

_Bound = tuple[float, float, float]
"""The least k; the greatest cost of the predictor; and c_r / c_x, the worth of what it leaves."""

_kernel = njit(nogil=True, cache=True, error_model="numpy")


@_kernel
def _predictor_cost(row: Array, offset: float, slowest: float) -> float:
    """-2 log-likelihood of x, less constants, at the best theta and sigma_v for this mean.

    With k = 1 - theta the sum of squares is Q = a + 2bk + ck², and the first-order condition is a
    cubic with one root in (0, 2) (Beach and MacKinnon 1978). k is at least `slowest`.
    """
    n, gap, step_mean = row[0], row[2] - offset, row[3]
    a = row[7] + n * step_mean**2
    b = row[6] + n * step_mean * gap + offset**2
    c = row[5] + n * gap**2 - offset**2
    # Start from the root of the quadratic that is left when k is small.
    k = min(a / (n + 1) / (b + math.sqrt(b**2 + 2 * abs(c) * a / (n + 1))), 1.9)
    low, high = 0.0, 2.0
    for _ in range(_MAX_STEPS):
        squares, gradient = a + k * (2 * b + k * c), b + k * c
        value = (n + 1) * k * (2 - k) * gradient - (1 - k) * squares
        slope = (n + 1) * k * (2 - k) * c + 2 * n * (1 - k) * gradient + squares
        if value < 0:
            low = k
        else:
            high = k
        move = value / slope
        if slope > 0 and abs(move) < 1e-7 * k * (2 - k):
            break
        k = k - move if low < k - move < high else 0.5 * (low + high)
    k = max(k, slowest)
    return (n + 1) * math.log(a + k * (2 * b + k * c)) - math.log(k * (2 - k))


@_kernel
def _reach(row: Array, centre: float, direction: float, slowest: float, ceiling: float) -> float:
    """How far the offset can move from `centre` before the predictor's cost meets `ceiling`."""
    near, far = 0.0, math.sqrt(row[5]) / row[0]
    for _ in range(_MAX_STEPS):
        if _predictor_cost(row, centre + direction * far, slowest) >= ceiling:
            break
        near, far = far, 2 * far
    while far - near > 1e-3 * far:
        middle = 0.5 * (near + far)
        if _predictor_cost(row, centre + direction * middle, slowest) < ceiling:
            near = middle
        else:
            far = middle
    return far


@_kernel
def _extent(row: Array, offset: float, side: float, bound: _Bound) -> float:
    """The greatest side·mu_r that the likelihood allows at this offset.

    What the predictor leaves of the critical value goes to the regression. Where it leaves
    nothing, no mu_r is allowed.
    """
    slowest, ceiling, weight = bound
    n, gap, step_mean, r_mean = row[0], offset - row[2], row[3], row[4]
    lag_lag, lag_step, step_step, lag_r, step_r, r_r = row[5:11]
    along = lag_step / lag_lag
    v_v, u_v = step_step - along * lag_step, step_r - along * lag_r
    e_e = r_r - lag_r**2 / lag_lag - u_v**2 / v_v
    across = -step_mean - along * gap
    fitted = r_mean + gap * lag_r / lag_lag + across * u_v / v_v
    leverage = 1 / n + gap**2 / lag_lag + across**2 / v_v
    slack = weight * (ceiling - _predictor_cost(row, offset, slowest))
    if slack < 0:
        return -math.inf
    return side * fitted + math.sqrt(leverage * e_e * math.expm1(slack / n))


@_kernel
def _refine(row: Array, low: float, best: float, high: float, side: float, bound: _Bound) -> float:
    """The peak of `_extent` in a bracket, by golden sections around the best point so far."""
    peak = _extent(row, best, side, bound)
    for _ in range(_REFINEMENTS):
        end = high if high - best > best - low else low
        trial = end + _GOLDEN * (best - end)
        value = _extent(row, trial, side, bound)
        if value > peak:
            best, trial, peak = trial, best, value
        if trial < best:
            low = trial
        else:
            high = trial
    return peak


@_kernel
def profile_rows(rows: Array, offsets: Array, slowest: Array, limits: Array, out: Array) -> None:
    """Fill `out` (2, n) with the least and greatest mu_r at which D_x/c_x + D_r/c_r ≤ 1.

    D_x and D_r are the deviances of the predictor's AR(1) and of the regression; `limits` (2, n)
    holds c_x and c_r. `offsets` (n,) holds the MLE of mu_x less x[0], where NaN gives NaN, and
    `slowest` (n,) the least 1 - theta to consider, which must not pass its MLE.
    """
    for i in range(rows.shape[0]):
        row, centre = rows[i], offsets[i]
        if math.isnan(centre):
            out[:, i] = math.nan
            continue
        ceiling = _predictor_cost(row, centre, slowest[i]) + limits[0, i]
        bound = slowest[i], ceiling, limits[1, i] / limits[0, i]
        below = _reach(row, centre, -1.0, slowest[i], ceiling)
        above = _reach(row, centre, 1.0, slowest[i], ceiling)
        nodes = [
            centre + (below if j < 0 else above) * math.sin(0.5 * math.pi * j / _NODES)
            for j in range(-_NODES, _NODES + 1)
        ]
        for end, side in enumerate((-1.0, 1.0)):
            values = [_extent(row, node, side, bound) for node in nodes]
            peak = max(values)
            # The leverage grows both ways, so there can be a peak on each side of the estimate.
            for j in range(1, len(nodes) - 1):
                if values[j - 1] <= values[j] > values[j + 1]:
                    bracket = nodes[j - 1], nodes[j], nodes[j + 1]
                    peak = max(peak, _refine(row, *bracket, side, bound))
            out[end, i] = side * peak
