"""Cochrane's tests done literally and slowly, to check the kernels against."""

import numpy as np
from scipy.special import ndtr

from engine.cochrane.study import Design


def draw(design, beta_r, draws, rng):
    """r, dd and x, a column for each sample: E2 and E3 simulated, and r from the identity."""
    phi, rho, length = design.phi, design.rho, design.length
    first, second = rng.standard_normal((2, length, draws))
    e_dp = design.sigma_dp * first
    e_r = design.sigma_r * (design.delta * first + np.sqrt(1 - design.delta**2) * second)
    x = np.zeros((length + 1, draws))
    if abs(phi) < 1:
        x[0] = design.sigma_dp / np.sqrt(1 - phi**2) * rng.standard_normal(draws)
    for t in range(length):
        x[t + 1] = phi * x[t] + e_dp[t]
    dd = (beta_r - 1 + rho * phi) * x[:-1] + e_r + rho * e_dp
    return x[:-1] + dd - rho * x[1:], dd, x


def slopes(x, *outcomes):
    lagged = x[:-1] - x[:-1].mean(axis=0)
    variation = np.einsum("t...,t...->...", lagged, lagged)
    return [np.einsum("t...,t...->...", lagged, y) / variation for y in outcomes]


def null_slopes(design, draws, rng):
    r, dd, x = draw(design, 0.0, draws, rng)
    return slopes(x, r, dd)


def literal_p_values(r, dd, x, rho, phi_max, draws, rng, known=None):
    """Steps 2 to 4 of section 4.2 for one sample; `known` adds the tests told the true phi."""
    b_r, b_d, phi = slopes(x, r, dd, x[1:])
    lagged = x[:-1] - x[:-1].mean()
    u, v = r - r.mean() - b_r * lagged, x[1:] - x[1:].mean() - phi * lagged
    (uu, uv), (_, vv) = np.cov(u, v, ddof=2)
    variation = lagged @ lagged

    def null_at(phi):
        design = Design(phi, uv / np.sqrt(uu * vv), np.sqrt(uu), np.sqrt(vv), rho, len(r))
        return null_slopes(design, draws, rng)

    def likelihood(at):
        return ndtr(-(b_r + uv / vv * (at - phi)) / np.sqrt((uu - uv**2 / vv) / variation))

    null_r, null_d = null_at(phi)
    p = {
        "sim_dividend": np.mean(null_d >= b_d),
        "ols": ndtr(-b_r * variation / np.linalg.norm(u * lagged)),
        "sim_dividend_conservative": np.mean(null_at(phi_max)[1] >= b_d),
        "ml_conservative": likelihood(phi_max),
        "sim_return": np.mean(null_r >= b_r),
    }
    if known is not None:
        p["ml_known"] = likelihood(known)
        p["sim_dividend_known"] = np.mean(null_at(known)[1] >= b_d)
        p["ols_classical"] = ndtr(-b_r / np.sqrt(uu / variation))
    return p


def sample(design, beta_r, seed):
    """One sample whose ratio has the mean that gives the design's rho."""
    r, dd, x = (each[:, 0] for each in draw(design, beta_r, 1, np.random.default_rng(seed)))
    return r, dd, x - x.mean() + np.log(1 / design.rho - 1)
