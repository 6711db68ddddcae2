"""The exact likelihood, and the standard errors that its scores give."""

import math
from dataclasses import astuple, replace

import numpy as np

from engine.arrays import Array
from engine.mle.model import PARAMETERS, Parameters

_SINGULAR = 1e-12  # the least ratio of singular values at which the scores still have full rank


def shocks(p: Parameters, r: Array, x: Array) -> tuple[Array, Array]:
    """The shocks (u, v) that `p` implies (equation 8), each of shape (T,)."""
    lag = x[:-1] - p.mu_x
    return r - p.mu_r - p.beta * lag, x[1:] - p.mu_x - p.theta * lag


def log_likelihood(p: Parameters, r: Array, x: Array) -> float:
    """Return the exact log-likelihood (equation 6) of r (T,) and x (T + 1,), with constants."""
    u, v = shocks(p, r, x)
    sigma_x = p.sigma_v / math.sqrt(1 - p.theta**2)
    parts = [(x[:1] - p.mu_x, sigma_x), (v, p.sigma_v), (u - p.shock_slope * v, p.sigma_e)]
    return -0.5 * sum(
        values.size * math.log(2 * math.pi * sd**2) + float(values @ values) / sd**2
        for values, sd in parts
    )


def exact_root(p: Parameters, r: Array, x: Array, *, restricted: bool = False) -> Array:
    """A square root L of the exact MLE's covariance LL' (A.48), one row for each parameter.

    Every period's score carries a 1/T share of the score of x[0] (A.47). `restricted` drops
    beta, whose row is then NaN.
    """
    scores = _conditional_scores(p, *shocks(p, r, x), x[:-1] - p.mu_x)
    precision = 1 - p.theta**2
    start = (x[0] - p.mu_x) / p.sigma_v
    scores["mu_x"] += precision * start / p.sigma_v / r.size
    scores["theta"] += p.theta * (start**2 - 1 / precision) / r.size
    scores["sigma_v"] += (precision * start**2 - 1) / p.sigma_v / r.size
    if restricted:
        del scores["beta"]
    return _covariance_root(scores)


def conditional_root(p: Parameters, r: Array, x: Array) -> Array:
    """Return the root of the conditional MLE's covariance, which takes x[0] as given (eq. 5)."""
    lag = x[:-1] - x[:-1].mean()
    u = r - r.mean() - p.beta * lag
    v = x[1:] - x[1:].mean() - p.theta * lag
    if math.isfinite(p.mu_x):
        return _covariance_root(_conditional_scores(p, u, v, x[:-1] - p.mu_x))
    # With no means, the slopes still have errors. At beta = theta = 0 the means' scores are
    # those of two plain intercepts.
    root = _covariance_root(_conditional_scores(replace(p, beta=0.0, theta=0.0), u, v, lag))
    root[np.isnan(astuple(p))] = np.nan
    return root


def _conditional_scores(p: Parameters, u: Array, v: Array, lag: Array) -> dict[str, Array]:
    """Each period's derivatives of log p(u, v) (A.45).

    Differentiating in the sigmas and rho gives the same errors as the delta method applied to
    the paper's variances and covariance.
    """
    rho = p.rho_uv
    unexplained = 1 - rho**2
    unit_u, unit_v = u / p.sigma_u, v / p.sigma_v
    by_u = (unit_u - rho * unit_v) / (unexplained * p.sigma_u)
    by_v = (unit_v - rho * unit_u) / (unexplained * p.sigma_v)
    return {
        "mu_r": by_u,
        "mu_x": (1 - p.theta) * by_v - p.beta * by_u,
        "beta": lag * by_u,
        "theta": lag * by_v,
        "sigma_u": (u * by_u - 1) / p.sigma_u,
        "sigma_v": (v * by_v - 1) / p.sigma_v,
        "rho_uv": rho / unexplained + by_u * by_v * p.sigma_u * p.sigma_v,
    }


def _covariance_root(scores: dict[str, Array]) -> Array:
    """Return `inverse_root` with a row for each of `PARAMETERS`, NaN for one without scores."""
    root = np.full((len(PARAMETERS), len(scores)), np.nan)
    root[[PARAMETERS.index(n) for n in scores]] = inverse_root(np.column_stack([*scores.values()]))
    return root


def inverse_root(scores: Array) -> Array:
    """Return L (K, K) with LL' = (S'S)⁻¹ for scores S (T, K), or NaN if S lacks full rank.

    S'S is not formed, since that would square the condition number.
    """
    lengths = np.linalg.norm(scores, axis=0)
    if np.isfinite(lengths).all() and lengths.all():
        _, singular, directions = np.linalg.svd(scores / lengths, full_matrices=False)
        if singular[-1] > _SINGULAR * singular[0]:
            return directions.T / singular / lengths[:, None]
    return np.full((lengths.size, lengths.size), np.nan)
