"""The filter and smoother of `engine.kalman.states`, at n sets of parameters at once.

Matrices have shape (rows, columns, n), so that each step is a few long NumPy operations. The
first ratio updates the state, as in the unconditional likelihood.
"""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array
from engine.kalman.model import PARAMETERS, Linearisation, Parameters
from engine.kalman.states import States


def _dot(a: Array, b: Array) -> Array:
    """Multiply two stacks of matrices, whose last axis runs over the draws."""
    return np.einsum("ijn,jkn->ikn", a, b)


def _transpose(a: Array) -> Array:
    return a.swapaxes(0, 1)


def _sandwich(a: Array, cov: Array) -> Array:
    """Return a·cov·a' for each draw."""
    return _dot(_dot(a, cov), _transpose(a))


def ensemble_states(draws: Sequence[Parameters], dd: Array, pd: Array) -> States:
    """Filter and smooth at n draws, each of finite likelihood. Fields have shape (T + 1, n)."""
    table = np.array([[getattr(p, name) for p in draws] for name in PARAMETERS])
    delta0, delta1, gamma0, gamma1, s_mu, s_g, s_d, rho_gmu, rho_mud, s_m, rho_m = table
    line, zero = Linearisation.of(pd), np.zeros(len(draws))
    b1, b2 = 1 / (1 - line.rho * delta1), 1 / (1 - line.rho * gamma1)
    gap = pd[:, None] - (line.kappa + gamma0 - delta0) / (1 - line.rho)

    # Each shock's loadings (4, n) on independent normals.
    own = np.sqrt(np.maximum(1 - rho_gmu**2 - rho_mud**2, 0))
    e_g, e_d = np.array([s_g, zero, zero, zero]), np.array([zero, s_d, zero, zero])
    e_mu = s_mu * np.array([rho_gmu, rho_mud, own, zero])
    e_r = line.rho * (b2 * e_g - b1 * e_mu) + e_d
    e_m = s_m * rho_m * e_r / np.linalg.norm(e_r, axis=0)
    e_m[3] = s_m * np.sqrt(np.maximum(1 - rho_m**2, 0))
    loadings = np.array([e_g, e_m, e_d + e_m, b2 * e_g - b1 * e_mu - e_m])
    noise = _dot(loadings, _transpose(loadings))
    one = zero + 1
    stacked = np.array(
        [[gamma1, zero], [zero, zero], [one, -one], [b2 * (gamma1 - delta1), delta1]]
    )
    transition, design = stacked[:2], stacked[2:]
    y = np.stack([dd[:, None] - gamma0, gap[1:] - delta1 * gap[:-1]], axis=1)[:, :, None]

    shocks, persistence = np.array([e_g, e_m, e_mu]), np.array([[gamma1, zero, delta1]])
    stationary = _dot(shocks, _transpose(shocks)) / (1 - persistence * _transpose(persistence))
    ratio = np.array([[b2, -one, -b1]])
    with_ratio, variance = _dot(stationary[:2], _transpose(ratio)), _sandwich(ratio, stationary)
    mean = with_ratio * gap[0] / variance
    cov = stationary[:2, :2] - with_ratio * _transpose(with_ratio) / variance

    # Rows: mu less the part that pd gives, and growth less gamma0.
    reading = np.array([[b2 / b1, -1 / b1], [one, -one]])
    means, variances = np.empty((2, 2, len(pd), 2, len(draws)))
    steps = []
    for t in range(len(pd)):
        with_state = _dot(reading, cov)
        means[:, t], variances[:, t] = _dot(reading, mean)[:, 0], (with_state * reading).sum(axis=1)
        if t == len(dd):
            break
        joint = _sandwich(stacked, cov) + noise
        (a, b), (_, d) = joint[2:, 2:]
        precision = np.array([[d, -b], [-b, a]]) / (a * d - b * b)
        gain, surprise = _dot(joint[:2, 2:], precision), y[t] - _dot(design, mean)
        mean = _dot(transition, mean) + _dot(gain, surprise)
        cov = joint[:2, :2] - _dot(gain, joint[2:, :2])
        cov = (cov + _transpose(cov)) / 2
        carry, weight = transition - _dot(gain, design), _dot(_transpose(design), precision)
        steps.append((with_state, _transpose(carry), weight, surprise))

    score, information = np.zeros_like(mean), np.zeros_like(cov)
    for t, (with_state, carry, weight, surprise) in reversed(list(enumerate(steps))):
        score = _dot(weight, surprise) + _dot(carry, score)
        information = _dot(weight, design) + _sandwich(carry, information)
        means[1, t] += _dot(with_state, score)[:, 0]
        variances[1, t] -= (_dot(with_state, information) * with_state).sum(axis=1)

    means[:, :, 0] += delta0 - gap / b1
    means[:, :, 1] += gamma0
    sds = np.sqrt(np.maximum(variances, 0))
    return States(*(part[i, :, j] for i in (0, 1) for j in (0, 1) for part in (means, sds)))
