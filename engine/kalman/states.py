"""Expected returns and dividend growth, filtered and smoothed at given parameters.

Appendix B's six-element state reduces to s[t] = (g[t] - gamma0, e_m[t]). With the shocks
e = (e_g, e_mu, e_d, e_m) and y[t + 1] = (dd[t + 1], pd[t + 1] - delta1·pd[t]) less its mean,

    s[t + 1] = F·s[t] + G·e[t + 1]        y[t + 1] = H·s[t] + J·e[t + 1]

The smoother is that of Durbin and Koopman (2012, section 4.4), which inverts no state covariance
and so holds on the boundary.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.errors import EstimationError
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.moments import lasting_share


@dataclass(frozen=True, eq=False)
class States:
    """Expectations of shape (T + 1,), where element t is that at date t for period t + 1.

    The standard deviations take the parameters as known. In the market model, growth is g - e_m.
    """

    mu: Array
    mu_sd: Array
    growth: Array
    growth_sd: Array
    smoothed_mu: Array
    smoothed_mu_sd: Array
    smoothed_growth: Array
    smoothed_growth_sd: Array


def shock_covariance(p: Parameters, linearisation: Linearisation) -> Array:
    """Return the covariance (4, 4) of the shocks e_g, e_mu, e_d and e_m (equation 8)."""
    _, b1, b2 = linearisation.coefficients(p)
    cov = np.diag(np.square([p.sigma_g, p.sigma_mu, p.sigma_d, p.sigma_m], dtype=float))
    cov[0, 1] = cov[1, 0] = p.rho_gmu * p.sigma_g * p.sigma_mu
    cov[1, 2] = cov[2, 1] = p.rho_mud * p.sigma_mu * p.sigma_d
    unexpected = np.array([linearisation.rho * b2, -linearisation.rho * b1, 1.0])
    with_return = cov[:3, :3] @ unexpected
    if (variance := unexpected @ with_return) > 0:
        cov[3, :3] = cov[:3, 3] = p.rho_m * p.sigma_m * with_return / math.sqrt(variance)
    return cov


def stationary_covariance(p: Parameters, linearisation: Linearisation) -> Array:
    """Return the stationary covariance (3, 3) of g, e_m and mu."""
    order, persistence = [0, 3, 1], [p.gamma1, 0.0, p.delta1]
    shocks = shock_covariance(p, linearisation)[np.ix_(order, order)]
    return shocks / (1 - np.outer(persistence, persistence))


class System:
    """The state-space matrices, and the loadings on s of expected growth and, given pd, of mu."""

    def __init__(self, p: Parameters, linearisation: Linearisation) -> None:
        _, b1, b2 = linearisation.coefficients(p)
        self.transition = np.diag([p.gamma1, 0.0])
        self.design = np.array([[1.0, -1.0], [b2 * (p.gamma1 - p.delta1), p.delta1]])
        self.growth, self.mu = np.array([1.0, -1.0]), np.array([b2, -1.0]) / b1
        loadings = np.array([[1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 1], [b2, -b1, 0, -1]])
        self.noise = loadings @ shock_covariance(p, linearisation) @ loadings.T
        self.stacked = np.vstack([self.transition, self.design])

    def step(self, cov: Array) -> tuple[Array, Array, Array]:
        """From var(s[t]), return the gain, the precision of y[t + 1], and var(s[t + 1])."""
        joint = self.stacked @ cov @ self.stacked.T + self.noise
        precision = _inverse(joint[2:, 2:])
        gain = joint[:2, 2:] @ precision
        following = joint[:2, :2] - gain @ joint[2:, :2]
        return gain, precision, (following + following.T) / 2


def _inverse(cov: Array) -> Array:
    """Invert a 2 × 2 covariance, by the pseudo-inverse if it is singular."""
    (a, b), (_, d) = cov.tolist()
    determinant = a * d - b * b
    if determinant > 1e-12 * (a + d) ** 2:
        return np.array([[d, -b], [-b, a]]) / determinant
    return np.linalg.pinv(cov, 1e-12, hermitian=True).astype(float)


def initial_state(
    p: Parameters, linearisation: Linearisation, gap: float, spec: Specification
) -> tuple[Array, Array]:
    """Return the mean and covariance of s[0], where pd[0] lies `gap` above its mean."""
    _, b1, b2 = linearisation.coefficients(p)
    stationary, ratio = stationary_covariance(p, linearisation), np.array([b2, -1.0, -b1])
    if spec.unconditional and (variance := ratio @ stationary @ ratio) > 0:
        with_ratio = stationary[:2] @ ratio
        explained = np.outer(with_ratio, with_ratio) / variance
        return with_ratio * gap / variance, stationary[:2, :2] - explained
    return np.zeros(2), stationary[:2, :2]


def states(p: Parameters, dd: Array, pd: Array, spec: Specification) -> States:
    """Run the Kalman filter and smoother on dd (T,) and pd (T + 1,).

    s[0] has its stationary distribution, which pd[0] updates only in the unconditional likelihood.
    """
    if not spec.market:
        p = replace(p, sigma_m=0.0, rho_m=0.0)
    linearisation = Linearisation.of(pd)
    level, b1, _ = linearisation.coefficients(p)
    system, gap, periods = System(p, linearisation), pd - level, len(dd)
    y = np.column_stack([dd - p.gamma0, gap[1:] - p.delta1 * gap[:-1]])

    mean, cov = np.zeros((periods + 1, 2)), np.empty((periods + 1, 2, 2))
    mean[0], cov[0] = initial_state(p, linearisation, gap[0], spec)
    steps = []
    for t in range(periods):
        gain, precision, cov[t + 1] = system.step(cov[t])
        surprise = y[t] - system.design @ mean[t]
        mean[t + 1] = system.transition @ mean[t] + gain @ surprise
        steps.append((system.transition - gain @ system.design, precision, surprise))

    smoothed_mean, smoothed_cov = mean.copy(), cov.copy()
    score, information = np.zeros(2), np.zeros((2, 2))
    for t in reversed(range(periods)):
        carry, precision, surprise = steps[t]
        weight = system.design.T @ precision
        score = weight @ surprise + carry.T @ score
        information = weight @ system.design + carry.T @ information @ carry
        smoothed_mean[t] += cov[t] @ score
        smoothed_cov[t] -= cov[t] @ information @ cov[t]

    series = []
    for means, covs in ((mean, cov), (smoothed_mean, smoothed_cov)):
        for base, loading in ((p.delta0 - gap / b1, system.mu), (p.gamma0, system.growth)):
            series += [base + means @ loading, np.sqrt(np.maximum(covs @ loading @ loading, 0))]
    return States(*series)


def r_squared(states: States, r: Array, dd: Array) -> tuple[float, float]:
    """Return the in-sample R² of filtered expected returns and growth (equations 14 and 15)."""
    return (
        float(1 - np.var(r - states.mu[:-1]) / np.var(r)),
        float(1 - np.var(dd - states.growth[:-1]) / np.var(dd)),
    )


def by_horizon(p: Parameters, states: States, periods: int) -> tuple[Array, Array]:
    """Return the last date's expected return for period h, and its mean over periods 1 to h.

    The first is delta0 + (mu[T] - delta0)·delta1^(h - 1). Each has shape (periods,).
    """
    if periods < 1:
        raise EstimationError(f"The horizon is {periods} periods. Ask for at least one.")
    gap, h = states.mu[-1] - p.delta0, np.arange(1, periods + 1)
    return p.delta0 + gap * p.delta1 ** (h - 1), p.delta0 + gap * lasting_share(p.delta1, h)
