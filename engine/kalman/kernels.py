"""The compiled likelihood, a quasi-Newton climb on it, and a random walk over it.

The search moves a point of eleven unconstrained numbers. Each shock is a row of loadings on four
independent normals, so Σ is positive semi-definite everywhere, and its edges are smooth:

    e_g = G·z1      e_d = D·z2      B1·e_mu = MU_G·z1 + MU_D·z2 + MU_OWN·z3
    e_m = M_RETURN·e_r / sigma_r + M_OWN·z4

A `frame` holds what the point is measured against: see `engine.kalman.surface`.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.arrays import Array

LEVEL, DELTA1, GAMMA0, GAMMA1, MU_G, MU_D, MU_OWN, G, D, M_RETURN, M_OWN = range(11)
SIZE = 11
MAX_PERSISTENCE = 0.999

Frame = tuple[float, float, float, float, float, bool]
"""rho, mean dd, mean pd, the scale of dd, the scale of a change in pd, and `unconditional`."""

_SETTLED = 1e-14
_DIFFERENCE = 1e-7
_FLAT = 3e-4
_NEARLY_FLAT = 2e-2
_MAX_STEP = 0.5
_MAX_ITERATIONS = 500
_QUARTER = math.pi / 2  # of a turn, within which a persistence has one coordinate

_kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract"})


@_kernel
def likelihood(
    values: tuple[float, ...], rho: float, unconditional: bool, dd: Array, pd: Array
) -> float:
    """The Kalman filter on (g - gamma0, e_m), for equations 11 to 13; -inf if it is singular.

    `values` are A, delta1, gamma0, gamma1 and the seven loadings, in the data's own units. The
    state's shocks also enter the measurements, so the gain carries their covariance.
    """
    level, delta1, gamma0, gamma1, c1, c2, c3, a, b, k, w = values
    b2 = 1 / (1 - rho * gamma1)
    r1, r2, r3 = rho * (b2 * a - c1), b - rho * c2, -rho * c3
    beta = k / math.sqrt(r1 * r1 + r2 * r2 + r3 * r3 + 1e-300)
    m1, m2, m3 = beta * r1, beta * r2, beta * r3
    # Loadings of the noise in dd (m1, u2, m3, w) and in pd (v1, v2, v3, -w).
    u2, v1, v2, v3 = b + m2, b2 * a - c1 - m1, -c2 - m2, -c3 - m3
    noise11 = m1 * m1 + u2 * u2 + m3 * m3 + w * w
    noise12 = m1 * v1 + u2 * v2 + m3 * v3 - w * w
    noise22 = v1 * v1 + v2 * v2 + v3 * v3 + w * w
    qgg, qgm, qmm = a * a, a * m1, m1 * m1 + m2 * m2 + m3 * m3 + w * w
    cm1, cm2 = qmm + b * m2, m1 * v1 + m2 * v2 + m3 * v3 - w * w
    slope, drift = b2 * (gamma1 - delta1), (1 - delta1) * level

    g, m, pgg, pgm, pmm = 0.0, 0.0, qgg / (1 - gamma1 * gamma1), qgm, qmm
    total = 2 * dd.size * math.log(2 * math.pi)
    if unconditional:
        mu_g, mu_m = c1 * a / (1 - delta1 * gamma1), c1 * m1 + c2 * m2 + c3 * m3
        with_g, with_m = b2 * pgg - pgm - mu_g, b2 * pgm - pmm - mu_m
        variance = (c1 * c1 + c2 * c2 + c3 * c3) / (1 - delta1 * delta1)
        variance += b2 * (with_g - mu_g) - with_m + mu_m
        if not variance > 0:
            return -math.inf
        gap = pd[0] - level
        total += math.log(2 * math.pi * variance) + gap * gap / variance
        g, m = with_g * gap / variance, with_m * gap / variance
        pgg -= with_g * with_g / variance
        pgm -= with_g * with_m / variance
        pmm -= with_m * with_m / variance

    settled = False
    product = det = 1.0
    i11 = i12 = i22 = kg1 = kg2 = km1 = km2 = 0.0
    for t in range(dd.size):
        if not settled:
            g1, g2 = pgg - pgm, slope * pgg + delta1 * pgm
            n1, n2 = pgm - pmm, slope * pgm + delta1 * pmm
            f11, f12 = g1 - n1 + noise11, g2 - n2 + noise12
            f22 = slope * g2 + delta1 * n2 + noise22
            det = f11 * f22 - f12 * f12
            if not (f11 > 0 and det > 1e-11 * abs(f11 * f22)):
                return -math.inf
            inverse = 1 / det
            i11, i12, i22 = f22 * inverse, -f12 * inverse, f11 * inverse
            cg1, cg2 = gamma1 * g1 + qgm, gamma1 * g2 + a * v1
            kg1, kg2 = cg1 * i11 + cg2 * i12, cg1 * i12 + cg2 * i22
            km1, km2 = cm1 * i11 + cm2 * i12, cm1 * i12 + cm2 * i22
            ngg = gamma1 * gamma1 * pgg + qgg - kg1 * cg1 - kg2 * cg2
            ngm, nmm = qgm - kg1 * cm1 - kg2 * cm2, qmm - km1 * cm1 - km2 * cm2
            settled = abs(ngg - pgg) + abs(ngm - pgm) + abs(nmm - pmm) <= _SETTLED * (qgg + qmm)
            pgg, pgm, pmm = ngg, ngm, nmm
        e1 = dd[t] - gamma0 + m - g
        e2 = pd[t + 1] - delta1 * pd[t] - drift - delta1 * m - slope * g
        total += e1 * (i11 * e1 + 2 * i12 * e2) + i22 * e2 * e2
        g, m = gamma1 * g + kg1 * e1 + kg2 * e2, km1 * e1 + km2 * e2
        product *= det  # a logarithm in every period would cost as much as the filter
        if not 1e-200 < product < 1e200:
            total += math.log(product)
            product = 1.0
    total += math.log(product)
    return -0.5 * total if math.isfinite(total) else -math.inf


@_kernel
def decode(x: Array, frame: Frame) -> tuple[float, ...]:
    """The `values` of a point. Its scaling makes the curvature alike in every direction."""
    rho, mean_dd, mean_pd, dd_scale, pd_scale, unconditional = frame
    delta1 = MAX_PERSISTENCE * math.sin(x[DELTA1])
    gamma1 = MAX_PERSISTENCE * math.sin(x[GAMMA1])
    pull = math.sqrt(1 - delta1) if unconditional else 1 - delta1
    return (
        mean_pd + pd_scale * x[LEVEL] / pull,
        delta1,
        mean_dd + dd_scale * x[GAMMA0],
        gamma1,
        pd_scale * x[MU_G],
        pd_scale * x[MU_D],
        pd_scale * x[MU_OWN],
        dd_scale * x[G] * (1 - rho * gamma1),
        dd_scale * x[D],
        dd_scale * x[M_RETURN],
        dd_scale * x[M_OWN],
    )


@_kernel
def height(x: Array, tied: bool, frame: Frame, dd: Array, pd: Array) -> float:
    """The log-likelihood at a point. If `tied`, its gamma1 is first set to its delta1."""
    if tied:
        x[GAMMA1] = x[DELTA1]
    return likelihood(decode(x, frame), frame[0], frame[5], dd, pd)


@_kernel
def _climb(
    x: Array, free: NDArray[np.int64], tied: bool, frame: Frame, dd: Array, pd: Array
) -> tuple[float, bool]:
    """BFGS with a backtracking line search. Moves `x` in place, and never downhill."""
    n = free.size
    work, inverse = np.zeros((6, n)), np.zeros((n, n))
    slope, change, step, bent, origin = work[0], work[1], work[2], work[3], work[4]
    value = height(x, tied, frame, dd, pd)
    fresh = True
    steepest = math.inf
    for _ in range(_MAX_ITERATIONS):
        steepest = 0.0
        for i in range(n):
            origin[i] = x[free[i]]
            x[free[i]] += _DIFFERENCE
            derivative = (height(x, tied, frame, dd, pd) - value) / _DIFFERENCE
            x[free[i]] = origin[i]
            change[i], slope[i] = slope[i] - derivative, derivative
            steepest = max(steepest, abs(derivative) if math.isfinite(derivative) else math.inf)
        if steepest < _FLAT or steepest == math.inf:
            break

        curvature = spread = 0.0
        for i in range(n):
            bent[i] = 0.0
            for j in range(n):
                bent[i] += inverse[i, j] * change[j]
            curvature += step[i] * change[i]
            spread += bent[i] * change[i]
        if fresh:
            for i in range(n):
                for j in range(n):
                    inverse[i, j] = (i == j) / dd.size
        elif curvature > 1e-14:
            weight = 1 + spread / curvature
            for i in range(n):
                for j in range(n):
                    cross = step[i] * bent[j] + bent[i] * step[j]
                    inverse[i, j] += (weight * step[i] * step[j] - cross) / curvature
        else:  # convex along the last step, as on leaving a saddle: stride out
            for i in range(n):
                for j in range(n):
                    inverse[i, j] *= 2

        rise = longest = 0.0
        for i in range(n):
            step[i] = 0.0
            for j in range(n):
                step[i] += inverse[i, j] * slope[j]
            rise += step[i] * slope[i]
            longest = max(longest, abs(step[i]))
        length, moved = min(1.0, _MAX_STEP / longest), False
        while rise > 0 and length * longest > 1e-9 and not moved:
            for i in range(n):
                x[free[i]] = origin[i] + length * step[i]
            trial = height(x, tied, frame, dd, pd)
            if trial > value + 1e-4 * length * rise:
                value, moved = trial, True
            else:
                vertex = 0.5 * length * rise / (length * rise + value - trial)
                length *= min(0.5, max(0.1, vertex))
        for i in range(n):
            step[i] *= length
            if not moved:
                x[free[i]] = origin[i]
        if not moved and (fresh or steepest < _NEARLY_FLAT):
            return height(x, tied, frame, dd, pd), steepest < _NEARLY_FLAT
        fresh = not moved
    return height(x, tied, frame, dd, pd), steepest < _FLAT


@_kernel
def climb(
    points: Array,
    free: NDArray[np.int64],
    tied: bool,
    frame: Frame,
    dd: Array,
    pd: Array,
    heights: Array,
    converged: NDArray[np.bool_],
) -> None:
    """Climb from each row of `points` (n, SIZE), in place, along the coordinates in `free`."""
    for row in range(points.shape[0]):
        heights[row], converged[row] = _climb(points[row], free, tied, frame, dd, pd)


@_kernel
def log_prior(x: Array) -> float:
    """Flat in A, delta1, gamma0, gamma1 and the loadings.

    It is a density in the coordinates of an unconditional frame, with one sign for each shock.
    """
    if min(x[MU_OWN], x[G], x[D], x[M_OWN]) < 0 or max(abs(x[DELTA1]), abs(x[GAMMA1])) > _QUARTER:
        return -math.inf
    return math.log(math.cos(x[GAMMA1]) * math.sqrt(1 + MAX_PERSISTENCE * math.sin(x[DELTA1])))


@_kernel
def walk(
    points: Array,
    heights: Array,
    power: float,
    strides: Array,
    partners: NDArray[np.int64],
    slack: Array,
    frame: Frame,
    dd: Array,
    pd: Array,
) -> None:
    """Metropolis sweeps on prior · likelihood^power, in place (ter Braak, 2006).

    Each of `points` (n, SIZE) moves by `strides` (sweeps, n, SIZE) times the gap between two
    others, `partners` (sweeps, n, 2) rows on. `slack` (sweeps, n) is standard exponential.
    """
    count, trial = points.shape[0], np.empty(SIZE)
    for sweep in range(slack.shape[0]):
        for row in range(count):
            one = (row + partners[sweep, row, 0]) % count
            other = (row + partners[sweep, row, 1]) % count
            for i in range(SIZE):
                gap = points[one, i] - points[other, i]
                trial[i] = points[row, i] + strides[sweep, row, i] * gap
            odds = log_prior(trial) - log_prior(points[row]) + slack[sweep, row]
            if odds > -math.inf:
                value = height(trial, False, frame, dd, pd)
                if odds + power * (value - heights[row]) > 0:
                    heights[row] = value
                    for i in range(SIZE):
                        points[row, i] = trial[i]
