import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from engine import mle
from engine.errors import EstimationError
from engine.mle.extensions.multivariate import fit
from tests.support.mle_reference import samples

# Table D.5 of Avdis and Wachter, with returns in percent.
MU_R, MU_X = 0.338, np.array([-3.493, 0.903, -0.871])
BETA, THETA = np.array([0.893, -0.524, -0.143]), np.array([0.994, 0.969, 0.972])
SIGMA = np.array([4.391, 0.046, 0.101, 0.246])
CORRELATION = np.array(
    [
        [1, -0.957, -0.058, -0.115],
        [-0.957, 1, 0.067, 0.133],
        [-0.058, 0.067, 1, -0.130],
        [-0.115, 0.133, -0.130, 1],
    ]
)
COVARIANCE = CORRELATION * np.outer(SIGMA, SIGMA)


def draw(length, seed):
    rng = np.random.default_rng(seed)
    shocks = rng.multivariate_normal(np.zeros(4), COVARIANCE, length, method="cholesky")
    stationary = COVARIANCE[1:, 1:] / (1 - np.outer(THETA, THETA))
    gaps = [rng.multivariate_normal(np.zeros(3), stationary, method="cholesky")]
    for v in shocks[:, 1:]:
        gaps.append(THETA * gaps[-1] + v)
    return MU_R + np.array(gaps[:-1]) @ BETA + shocks[:, 0], MU_X + gaps


def unpack(z):
    root = np.zeros((4, 4), z.dtype)
    root[np.tril_indices(4)] = z[10:]
    root *= SIGMA[:, None]
    return z[0], z[1:4], z[4:7], np.tanh(z[7:10]), root @ root.T


def log_densities(z, r, x):
    """Each period's term of (A.32), with an equal share of that of x[0]."""

    def normal(values, covariance):
        form = (values @ np.linalg.inv(covariance) * values).sum(axis=-1)
        return -(np.log(np.linalg.det(2 * np.pi * covariance)) + form) / 2

    mu_r, mu_x, beta, theta, covariance = unpack(z)
    gap = x - mu_x
    shocks = np.column_stack([r - mu_r - gap[:-1] @ beta, gap[1:] - theta * gap[:-1]])
    start = normal(gap[0], covariance[1:, 1:] / (1 - np.outer(theta, theta)))
    return normal(shocks, covariance) + start / r.size


R, X = draw(300, seed=0)
FIT = fit(R, X)


@pytest.mark.slow
@pytest.mark.parametrize(("length", "seed"), [(60, 1), (707, 2)])
def test_equals_a_general_optimiser_with_its_errors(length, seed):
    r, x = draw(length, seed)
    root = np.linalg.cholesky(CORRELATION)[np.tril_indices(4)]
    start = np.concatenate([[MU_R], MU_X, BETA, np.arctanh(THETA), root])
    with np.errstate(all="ignore"):
        best = minimize(lambda z: -log_densities(z, r, x).sum(), start, jac="cs", tol=1e-7)
    mu_r, mu_x, beta, theta, covariance = unpack(best.x)
    sigma = np.sqrt(np.diag(covariance))
    scores = 1e30 * np.array([log_densities(z, r, x).imag for z in best.x + 1e-30j * np.eye(20)])
    errors = np.sqrt(np.diag(np.linalg.inv(scores @ scores.T)))

    result = fit(r, x)
    assert result.loglik == pytest.approx(-best.fun, abs=1e-7)
    assert_allclose(
        [result.mu_r, *result.mu_x, *result.beta, *result.theta, *result.rho_u],
        [mu_r, *mu_x, *beta, *theta, *(covariance[0] / sigma / sigma[0])[1:]],
        atol=1e-5,
    )
    assert_allclose([result.mu_r_se, *result.beta_se], errors[[0, 4, 5, 6]], rtol=1e-4)


@given(samples)
def test_one_predictor_gives_the_benchmark(sample):
    r, x = sample
    result, benchmark = fit(r, x[:, None]), mle.fit(r, x)
    p, se = benchmark.params["mle"], benchmark.std_err["mle"]
    assert_allclose(
        [result.mu_r, *result.mu_x, *result.beta, *result.theta, *result.rho_u, result.loglik],
        [p.mu_r, p.mu_x, p.beta, p.theta, p.rho_uv, benchmark.loglik],
        atol=1e-8,
    )
    assert_allclose([result.mu_r_se, *result.beta_se], [se.mu_r, se.beta], rtol=1e-6)


def test_recovers_known_parameters():
    result = fit(*draw(30_000, seed=3))
    assert abs(result.mu_r - MU_R) < 3 * result.mu_r_se
    assert (np.abs(result.beta - BETA) < 3 * result.beta_se).all()
    assert_allclose(result.theta, THETA, atol=0.004)
    assert_allclose(result.mu_x, MU_X, atol=0.15)
    assert_allclose(result.rho_u, CORRELATION[0, 1:], atol=0.02)


@given(st.permutations(range(3)), st.floats(-4, 4), st.floats(-50, 50))
def test_order_and_units_do_not_matter(order, power, shift):
    scales = np.array([10**power, -1, 1])
    result = fit(R / 100, (X[:, order] + shift) * scales)
    assert_allclose([result.mu_r, result.mu_r_se], [FIT.mu_r / 100, FIT.mu_r_se / 100], rtol=1e-6)
    assert_allclose(100 * result.beta * scales, FIT.beta[order], rtol=1e-6)
    assert_allclose(result.mu_x / scales - shift, FIT.mu_x[order], atol=1e-6)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (X[:, 0], "Predictor 4 is perfectly collinear"),
        (X[:, 1] - 2 * X[:, 2] + 1, "Predictor 4 is perfectly collinear"),
        (np.roll(X[:, 1], 1), "Predictor 4 is perfectly collinear"),
        (np.arange(301.0), "Predictor 4 is perfectly collinear"),
        (np.append(0, R), "The return is perfectly collinear"),
        (np.full(301, 0.1), "Predictor 4 is constant"),
        (np.append(R, np.nan), "column 4 is missing or infinite at observation 301"),
    ],
)
def test_a_predictor_that_cannot_be_used_is_named(extra, message):
    with pytest.raises(EstimationError, match=message):
        fit(R, np.column_stack([X, extra]))


@pytest.mark.parametrize(
    ("r", "x", "message"),
    [(R, X[:, 0], "must be a table"), (R, X[1:], "Give 301"), (R[:20], X[:21], "20 parameters")],
)
def test_wrong_shapes_are_refused(r, x, message):
    with pytest.raises(EstimationError, match=message):
        fit(r, x)
