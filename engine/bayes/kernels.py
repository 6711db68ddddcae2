"""The compiled posterior: a mixture, over the precision h, of normals cut to the cone.

Given h, (level, β) is normal, where level = μ + β·mean(x). The trapezoid rule in log h converges
geometrically, so a dozen normals carry the posterior. In a normal's own standard coordinates the
cone is a wedge, integrated in closed form along one axis and by Gauss-Legendre along the other.
Each mass is held relative to the density at the wedge's best point, so none underflows.
"""

import math
from collections import namedtuple

import numpy as np
from numba import njit
from scipy.special import erfcx

from engine.arrays import Array

_kernel = njit(nogil=True, cache=True, error_model="numpy")

Sums = namedtuple("Sums", "count r x rr xr xx")
"""A count, two means, and centred sums of squares and products."""
Spec = namedtuple("Spec", "ridge precision squares constrained sign")
"""1/σβ² (Jeffreys); 1/ψ and s² (normal-gamma); 0 or 1; and β's sign, which is 0 if it is free."""
Prior = namedtuple("Prior", "spec centre penalty least most")
"""A Spec with what it takes from a sample: μ's mean, the weight on β², and the range of x."""
Fit = namedtuple("Fit", "evidence level beta level_var covariance beta_var noise_var")
"""The log marginal likelihood, up to the prior's constant, and posterior moments."""
_Normal = namedtuple("_Normal", "log_weight beta beta_sd base tilt spread")
"""β = beta + beta_sd·z₁, and level = base + tilt·β + spread·z₂."""
_Wedge = namedtuple("_Wedge", "z w slope acute cos sin turn")
"""Its apex (z, w). The w axis is (cos, sin), and the z axis is turn·(sin, -cos)."""

_NEGLIGIBLE = 22.0  # in log density
_ROOT_2PI = math.sqrt(2 * math.pi)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(26)
_PIECES, _DEGREE = 128, 6


def _mills_table() -> Array:
    """Polynomials for (4 + z)·Φ(-z)/φ(z), on equal pieces of 4/(4 + z)."""
    at = np.polynomial.chebyshev.chebpts1(_DEGREE + 1) / 2
    z = 4 * _PIECES / (at[:, None] + 0.5 + np.arange(_PIECES + 1)) - 4
    values = (4 + z) * erfcx(z / math.sqrt(2)) * _ROOT_2PI / 2
    return np.ascontiguousarray(np.linalg.solve(np.vander(at), values).T)


_MILLS = _mills_table()


@_kernel
def _mills(z: float) -> float:
    """Φ(-z)/φ(z) for z ≥ 0. Unlike erfc, it does not underflow."""
    inverse = 1 / (4 + z)
    at = 4 * _PIECES * inverse
    piece = int(at) if at <= _PIECES else 0
    value, at = 0.0, at - piece - 0.5
    for power in range(_DEGREE + 1):
        value = value * at + _MILLS[piece, power]
    return value * inverse


@njit(nogil=True, cache=True, error_model="numpy", inline="always")
def _slice(low: float, high: float, log_scale: float) -> tuple[float, float, float]:
    """The integrals of 1, w and w² times exp(log_scale - w²/2), from `low` to `high`."""
    side = 1.0
    if low + high < 0:
        low, high, side = -high, -low, -1.0
    first = math.exp(log_scale - low * low / 2)
    mass, second = first * _mills(abs(low)), first * low
    if low < 0:
        mass = _ROOT_2PI * math.exp(log_scale) - mass
    if high < math.inf:
        edge = math.exp(log_scale - high * high / 2)
        mass, first, second = mass - edge * _mills(high), first - edge, second - edge * high
    return mass, side * first, mass + second


@_kernel
def _added(sums: Sums, r: float, x: float) -> Sums:
    """Update the sums with one more observation (Welford's recursion)."""
    count, dr, dx = sums.count + 1, r - sums.r, x - sums.x
    share = sums.count / count
    rr, xr, xx = sums.rr + share * dr * dr, sums.xr + share * dx * dr, sums.xx + share * dx * dx
    return Sums(count, sums.r + dr / count, sums.x + dx / count, rr, xr, xx)


@_kernel
def _prior(spec: Spec, sums: Sums, least: float, most: float) -> Prior:
    return Prior(spec, sums.r, spec.ridge * sums.xx / (sums.count - 1), least, most)


@_kernel
def summarise(r: Array, x: Array, spec: Spec) -> tuple[Sums, Prior]:
    """Reduce r (T,) and x (T + 1,) to their sums, and the prior that they imply."""
    sums, least, most = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), x[0], x[0]
    for t in range(len(r)):
        sums, least, most = _added(sums, r[t], x[t]), min(least, x[t + 1]), max(most, x[t + 1])
    return sums, _prior(spec, sums, least, most)


@_kernel
def varies(sums: Sums) -> bool:
    """Whether both series move by more than rounding error."""
    floor = 1e-24 * sums.count
    return floor * sums.x**2 < sums.xx < math.inf and floor * sums.r**2 < sums.rr < math.inf


@_kernel
def _normal(sums: Sums, prior: Prior, log_h: float) -> _Normal:
    """The unconstrained posterior of (level, β) given the precision exp(log_h)."""
    h, tau, gap = math.exp(log_h), prior.spec.precision, sums.r - prior.centre
    level_precision = h * sums.count + tau
    pull = tau / level_precision
    link = h * sums.count * pull
    precision = h * (sums.xx + prior.penalty) + tau + link * sums.x**2
    beta = (h * sums.xr + link * gap * sums.x) / precision
    misfit = h * (sums.rr + prior.spec.squares) + link * gap**2 - beta**2 * precision
    beta_sd, spread = 1 / math.sqrt(precision), 1 / math.sqrt(level_precision)
    log_weight = (sums.count / 2 + 1) * log_h - misfit / 2 + math.log(beta_sd * spread)
    return _Normal(log_weight, beta, beta_sd, sums.r - pull * gap, pull * sums.x, spread)


@_kernel
def _edges(sums: Sums, prior: Prior) -> tuple[tuple[float, float], tuple[float, float]]:
    """Two pairs (a, b): the cone is where a·level + b·β ≥ 0 for both."""
    least, most, sign = (1.0, prior.least - sums.x), (1.0, prior.most - sums.x), prior.spec.sign
    return (most if sign < 0 else least), (most if sign == 0 else (0.0, sign))


@_kernel
def _loadings(normal: _Normal, a: float, b: float) -> tuple[float, float, float, float]:
    """The mean and deviation of a·level + b·β, and its direction in (z₁, z₂)."""
    slope = a * normal.tilt + b
    one, two = slope * normal.beta_sd, a * normal.spread
    sd = math.sqrt(one * one + two * two)
    return a * normal.base + slope * normal.beta, sd, one / sd, two / sd


@_kernel
def _wedge(normal: _Normal, sums: Sums, prior: Prior) -> _Wedge:
    """Turn the axes so that both edges have a slope of at most one, and the integrand is smooth.

    An acute wedge is |w - apex| ≤ slope·(z - apex), an obtuse one w - apex ≥ slope·|z - apex|.
    """
    one, two = _edges(sums, prior)
    _, _, p1, p2 = _loadings(normal, one[0], one[1])
    _, _, q1, q2 = _loadings(normal, two[0], two[1])
    acute = p1 * q1 + p2 * q2 < 0
    if acute:
        q1, q2 = -q1, -q2
    length = math.sqrt((p1 + q1) ** 2 + (p2 + q2) ** 2)
    cos, sin = (p1 + q1) / length, (p2 + q2) / length
    across = ((p1 - q1) * sin - (p2 - q2) * cos) / length
    z1, z2, turn = -normal.beta / normal.beta_sd, -normal.base / normal.spread, 1.0
    if across < 0:
        turn = -1.0
    z, w = turn * (z1 * sin - z2 * cos), z1 * cos + z2 * sin
    return _Wedge(z, w, abs(across), acute, cos, sin, turn)


@_kernel
def _span(wedge: _Wedge, side: float) -> tuple[float, float, float]:
    """On one side of the apex: the best log density, and the distances that hold the mass."""
    if wedge.acute and side < 0:
        return -math.inf, 0.0, 0.0
    z = side * wedge.z
    w, slope = (abs(wedge.w), -wedge.slope) if wedge.acute else (wedge.w, wedge.slope)
    best = max(0.0, -z if w <= slope * z else -(z + slope * w) / (1 + slope * slope))
    z, w = z + best, max(0.0, w + slope * best)
    fall = max(0.0, z + slope * w)
    reach = 2 * _NEGLIGIBLE / (fall + math.sqrt(fall * fall + 2 * _NEGLIGIBLE))
    return -(z * z + w * w) / 2, max(0.0, best - reach), best + reach


@_kernel
def _cut(wedge: _Wedge, peak: float) -> tuple[float, float, float, float, float, float]:
    """A standard normal on the wedge: its mass over exp(peak), two means, and the covariance."""
    mass = z = w = zz = zw = ww = 0.0
    for side in (1.0, -1.0):
        best, start, end = _span(wedge, side)
        if best < peak - _NEGLIGIBLE:
            continue
        half = (end - start) / 2
        for node in range(len(_NODES)):
            distance = start + half * (1 + _NODES[node])
            at, rise = wedge.z + side * distance, wedge.slope * distance
            low, high = wedge.w + rise, math.inf
            if wedge.acute:
                low, high = wedge.w - rise, low
            m0, m1, m2 = _slice(low, high, -at * at / 2 - peak)
            weight = half * _WEIGHTS[node]
            m0, m1 = weight * m0, weight * m1
            mass, z, w = mass + m0, z + m0 * at, w + m1
            zz, zw, ww = zz + m0 * at * at, zw + m1 * at, ww + weight * m2
    z, w = z / mass, w / mass
    zz, zw, ww = zz / mass - z * z, wedge.turn * (zw / mass - z * w), ww / mass - w * w
    z, c, s = wedge.turn * z, wedge.cos, wedge.sin
    one, two = s * s * zz + 2 * s * c * zw + c * c * ww, c * c * zz - 2 * s * c * zw + s * s * ww
    cross = s * c * (ww - zz) + (s * s - c * c) * zw
    return mass / (2 * math.pi), s * z + c * w, s * w - c * z, one, cross, two


@_kernel
def _peak(normal: _Normal, sums: Sums, prior: Prior) -> float:
    """The greatest standard normal log density within the cone."""
    if not prior.spec.constrained:
        return 0.0
    wedge = _wedge(normal, sums, prior)
    return max(_span(wedge, 1.0)[0], _span(wedge, -1.0)[0])


@_kernel
def _precisions(sums: Sums, prior: Prior) -> tuple[float, float, int, float]:
    """A grid that falls in log h, past every mode: its top, step, length and best log density."""
    shape, tau, xx = sums.count / 2 + 1, prior.spec.precision, sums.xx + prior.penalty
    least = max(sums.rr - sums.xr**2 / xx, 1e-14 * sums.rr) + prior.spec.squares
    step = 1 / math.sqrt(shape + 6)
    top, count, best = math.log(2 * shape / least) + 8 * step, 0, -math.inf
    while True:
        log_h = top - count * step
        normal, h = _normal(sums, prior, log_h), math.exp(log_h)
        best = max(best, normal.log_weight + _peak(normal, sums, prior))
        volume = math.log(h * sums.count + tau) + math.log(h * xx + tau)
        ceiling = shape * log_h - (h * least + volume) / 2
        count += 1
        if not (ceiling > best - _NEGLIGIBLE and h > 0):
            return top, step, count, best


@_kernel
def fit(sums: Sums, prior: Prior) -> tuple[Fit, Array]:
    """Find the posterior moments and the mixture, whose rows are _Normals of total mass one."""
    top, step, count, best = _precisions(sums, prior)
    mixture, kept = np.empty((count, 6)), 0
    total = level = beta = level_var = covariance = beta_var = noise_var = 0.0
    for node in range(count):
        normal = _normal(sums, prior, top - node * step)
        peak = _peak(normal, sums, prior)
        if not normal.log_weight + peak > best - _NEGLIGIBLE:
            continue
        mass, z1, z2, one, cross, two = 1.0, 0.0, 0.0, 1.0, 0.0, 1.0
        if prior.spec.constrained:
            mass, z1, z2, one, cross, two = _cut(_wedge(normal, sums, prior), peak)
        weight = mass * math.exp(normal.log_weight + peak - best)
        sd, lean, spread = normal.beta_sd, normal.tilt * normal.beta_sd, normal.spread
        own = normal.beta + sd * z1
        db, dl = own - beta, normal.base + normal.tilt * own + spread * z2 - level
        share, total = total / (total + weight), total + weight
        level, beta = level + dl * weight / total, beta + db * weight / total
        within = lean * lean * one + 2 * lean * spread * cross + spread * spread * two
        level_var += weight * (within + share * dl * dl)
        covariance += weight * (sd * (lean * one + spread * cross) + share * dl * db)
        beta_var += weight * (sd * sd * one + share * db * db)
        noise_var += weight * math.exp(node * step - top)
        for column in range(6):
            mixture[kept, column] = normal[column]
        kept += 1
    log_total = best + math.log(total)
    for row in range(kept):
        mixture[row, 0] -= log_total
    evidence = log_total + math.log(step) - sums.count * math.log(_ROOT_2PI)
    level_var, covariance, beta_var = level_var / total, covariance / total, beta_var / total
    found = Fit(evidence, level, beta, level_var, covariance, beta_var, noise_var / total)
    return found, mixture[:kept]


@_kernel
def premium(found: Fit, sums: Sums, prior: Prior, x: float) -> tuple[float, float]:
    """The mean and standard deviation of μ + β·x."""
    gap = x - sums.x
    mean = found.level + found.beta * gap
    variance = found.level_var + 2 * gap * found.covariance + gap * gap * found.beta_var
    return (0.0 if prior.spec.constrained and mean < 0 else mean), math.sqrt(variance)


@_kernel
def log_predictive(found: Fit, sums: Sums, prior: Prior, r: float, x: float) -> float:
    """The log predictive density of r given x, as a ratio of two marginal likelihoods."""
    return fit(_added(sums, r, x), prior)[0].evidence - found.evidence


@_kernel
def density(mixture: Array, sums: Sums, prior: Prior, a: float, b: float, grid: Array) -> Array:
    """The posterior density of a·level + b·β."""
    values, edges = np.zeros(len(grid)), _edges(sums, prior)
    for row in range(len(mixture)):
        m = mixture[row]
        normal = _Normal(m[0], m[1], m[2], m[3], m[4], m[5])
        mean, sd, e1, e2 = _loadings(normal, a, b)
        one = _loadings(normal, edges[0][0], edges[0][1])
        two = _loadings(normal, edges[1][0], edges[1][1])
        for point in range(len(grid)):
            z, low, high = (grid[point] - mean) / sd, -math.inf, math.inf
            for edge in range(2 if prior.spec.constrained else 0):
                (c, d), (centre, width, n1, n2) = edges[edge], (two if edge else one)
                lean = (c * b - d * a) * normal.beta_sd * normal.spread / sd
                room = centre + width * (n1 * e1 + n2 * e2) * z
                if lean > 0:
                    low = max(low, -room / lean)
                elif lean < 0:
                    high = min(high, -room / lean)
                elif (a * c + b * d) * grid[point] < 0:  # the edge bounds this very quantity
                    low = math.inf
            log_scale = normal.log_weight - z * z / 2
            if low == -math.inf and high == math.inf:
                values[point] += math.exp(log_scale) / (_ROOT_2PI * sd)
            elif low < high:
                values[point] += max(0.0, _slice(low, high, log_scale)[0]) / (2 * math.pi * sd)
    return values


@_kernel
def abscissa(support: tuple[float, float, float, float], share: float) -> tuple[float, float]:
    """Map `share` in [0, 1] to a point in `support` (mean, sd, least, most), with the slope."""
    mean, sd, least, most = support
    start = math.asinh(max(-60.0, (least - mean) / sd))
    half = (math.asinh(min(60.0, (most - mean) / sd)) - start) / 2
    grown = math.exp(start + half * (1 - math.cos(math.pi * share)))
    slope = sd * (grown + 1 / grown) / 2 * half * math.pi * math.sin(math.pi * share)
    return min(most, max(least, mean + sd * (grown - 1 / grown) / 2)), slope


@_kernel
def invert(
    support: tuple[float, float, float, float], heights: Array, levels: Array
) -> tuple[Array, float]:
    """Quantiles and the total mass, from density times slope at equal steps of `abscissa`."""
    steps = len(heights) - 1
    below, quantiles = np.zeros(steps + 1), np.empty(len(levels))
    for i in range(steps):
        before = heights[i - 1] if i else -heights[1]
        after = heights[i + 2] if i + 1 < steps else -heights[i]
        below[i + 1] = below[i] + (13 * (heights[i] + heights[i + 1]) - before - after) / 24
    for k in range(len(levels)):
        target, i, at, move = levels[k] * below[steps], 0, 0.5, 0.25
        while i + 1 < steps and below[i + 1] < target:
            i += 1
        for _ in range(30):  # bisect the cubic that matches the mass and density at both ends
            bend = at * (1 - at) * ((1 - at) * heights[i] - at * heights[i + 1])
            mass = below[i] + (below[i + 1] - below[i]) * at * at * (3 - 2 * at) + bend
            at, move = at + (move if mass < target else -move), move / 2
        quantiles[k] = abscissa(support, (i + at) / steps)[0]
    return quantiles, below[steps] / steps


@_kernel
def _band(found: Fit, mixture: Array, sums: Sums, prior: Prior, x: float) -> tuple[float, float]:
    """The 5% and 95% quantiles of μ + β·x, or NaN if its density will not integrate to one."""
    mean, sd = premium(found, sums, prior, x)
    support = (mean, sd, 0.0 if prior.spec.constrained else -math.inf, math.inf)
    levels = np.empty(2)
    levels[0], levels[1] = 0.05, 0.95
    for steps in (64, 256, 1024, 4096):
        grid, slopes = np.empty(steps + 1), np.empty(steps + 1)
        for i in range(steps + 1):
            grid[i], slopes[i] = abscissa(support, i / steps)
        heights = density(mixture, sums, prior, 1.0, x - sums.x, grid)
        for i in range(steps + 1):
            heights[i] *= slopes[i]
        band, total = invert(support, heights, levels)
        if abs(total - 1) < 5e-5:
            return band[0], band[1]
    return math.nan, math.nan


@_kernel
def path(r: Array, x: Array, spec: Spec, first: int, bands: bool, scores: bool, out: Array) -> None:
    """Fill the rows of `out`, (5, T + 1), with the mean, low, high, β and log score."""
    sums, prior = summarise(r[:first], x, spec)
    for t in range(first, len(x)):
        if varies(sums):
            found, mixture = fit(sums, prior)
            out[0, t], out[3, t] = premium(found, sums, prior, x[t])[0], found.beta
            if bands:
                out[1, t], out[2, t] = _band(found, mixture, sums, prior, x[t])
            if scores and t < len(r):
                out[4, t] = log_predictive(found, sums, prior, r[t], x[t])
        if t < len(r):
            sums = _added(sums, r[t], x[t])
            prior = _prior(spec, sums, min(prior.least, x[t + 1]), max(prior.most, x[t + 1]))


@_kernel
def slopes(r: Array, x: Array, spec: Spec, out: Array) -> None:
    """Fill the rows of `out`, (2, n), with each sample's β and forecast."""
    for i in range(len(r)):
        sums, prior = summarise(r[i], x[i], spec)
        if varies(sums):
            found = fit(sums, prior)[0]
            out[0, i], out[1, i] = found.beta, premium(found, sums, prior, x[i, -1])[0]
