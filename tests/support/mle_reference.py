"""Slow, obvious versions of the exact MLE's parts, and truths to draw samples from."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st
from scipy import stats

from engine.mle import Parameters, draw_sample

# Table 6 of Avdis and Wachter, with the digits that its rounding hides.
PANEL_A = Parameters(0.00322, -3.504, 0.00686, 0.9934, 0.04416, 0.0456, -0.9606)
PANEL_B = replace(PANEL_A, beta=0.0009, theta=0.998, sigma_u=0.04424)

truths = st.builds(
    Parameters,
    mu_r=st.floats(-0.1, 0.1),
    mu_x=st.floats(-5, 5),
    beta=st.floats(-0.3, 0.3),
    theta=st.floats(-0.95, 0.999),
    sigma_u=st.floats(0.02, 0.3),
    sigma_v=st.floats(0.02, 0.3),
    rho_uv=st.floats(-0.99, 0.99),
)
samples = st.builds(draw_sample, truths, st.integers(15, 300), st.integers(0, 10**6))


def log_densities(q, r, x, exact=True):
    """Each period's term of (A.46), for q = (mu_r, mu_x, beta, theta, var_u, var_v, cov_uv)."""
    mu_r, mu_x, beta, theta, var_u, var_v, cov_uv = q
    u = r - mu_r - beta * (x[:-1] - mu_x)
    v = x[1:] - mu_x - theta * (x[:-1] - mu_x)
    determinant = var_u * var_v - cov_uv**2
    form = (var_v * u**2 - 2 * cov_uv * u * v + var_u * v**2) / determinant
    terms = -np.log(2 * np.pi) - 0.5 * np.log(determinant) - 0.5 * form
    if not exact:
        return terms
    var_x = var_v / (1 - theta**2)
    return terms - 0.5 * (np.log(2 * np.pi * var_x) + (x[0] - mu_x) ** 2 / var_x) / r.size


def with_variances(p):
    covariance = p.rho_uv * p.sigma_u * p.sigma_v
    return np.array([p.mu_r, p.mu_x, p.beta, p.theta, p.sigma_u**2, p.sigma_v**2, covariance])


def scipy_log_likelihood(p, r, x):
    *_, var_u, var_v, cov_uv = with_variances(p)
    lag = x[:-1] - p.mu_x
    shocks = np.column_stack([r - p.mu_r - p.beta * lag, x[1:] - p.mu_x - p.theta * lag])
    law = stats.multivariate_normal(cov=[[var_u, cov_uv], [cov_uv, var_v]])
    start = stats.norm(p.mu_x, np.sqrt(var_v / (1 - p.theta**2)))
    return start.logpdf(x[0]) + law.logpdf(shocks).sum()


def score_covariance(p, r, x, free, exact=True):
    """(A.48) for the parameters numbered in `free`, with scores by complex-step derivatives."""
    q = with_variances(p)
    scores = np.array([log_densities(q + 1e-30j * np.eye(7)[i], r, x, exact).imag for i in free])
    covariance = np.zeros((7, 7))
    covariance[np.ix_(free, free)] = np.linalg.inv((1e30 * scores) @ (1e30 * scores).T)
    return covariance


def delta_method_errors(p, covariance):
    """Standard errors of the sigmas and rho, from a covariance in terms of variances."""
    jacobian = np.diag([1, 1, 1, 1, 0.5 / p.sigma_u, 0.5 / p.sigma_v, 1 / (p.sigma_u * p.sigma_v)])
    jacobian[6, 4:6] = -0.5 * p.rho_uv / np.array([p.sigma_u, p.sigma_v]) ** 2
    return np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))


def slow_regression(r, x, periods_per_year):
    """The slopes on the lag and the change, the residuals, and their long-run variance ratio."""
    design = np.column_stack([np.ones(r.size), x[:-1], np.diff(x)])
    slopes = np.linalg.lstsq(design, r, rcond=None)[0]
    e, window = r - design @ slopes, min(3 * periods_per_year, r.size // 4)
    lagged = sum((1 - j / window) * (e[j:] @ e[:-j]) for j in range(1, window))
    return slopes[1:], e, max(1, 1 + 2 * lagged / (e @ e))
