from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.tools.numdiff import approx_fprime_cs, approx_hess_cs

from engine import mle
from engine.errors import EstimationError
from engine.mle.extensions.garch import PAPER, draw_samples, fit, fit_many

CLUSTERED = replace(
    PAPER, omega_u=1e-4, alpha_u=0.12, delta_u=0.83, omega_v=1e-4, alpha_v=0.1, delta_v=0.85
)
UNITS = np.array([0.01, 1, 0.01, 0.01, 1e-4, 0.1, 0.1, 1e-4, 0.1, 0.1, 0.01])


def draw(truth, length, seed):
    r, x = draw_samples(truth, length, 1, np.random.default_rng(seed))
    return r[0], x[0]


def log_densities(values, r, x, exact):
    """Each period's term of equation 16, or of 17 with an equal share of that of x[0]."""
    mu_r, mu_x, beta, theta, *variance_laws, rho = values
    lag = x[:-1] - mu_x
    u, v = r - mu_r - beta * lag, x[1:] - mu_x - theta * lag
    var_u, var_v = (
        lfilter([1], [1, -d], np.append(omega / (1 - a - d), omega + a * shock[:-1] ** 2))
        for shock, (omega, a, d) in [(u, variance_laws[:3]), (v, variance_laws[3:])]
    )

    def normal(value, variance):
        return -(np.log(2 * np.pi * variance) + value**2 / variance) / 2

    terms = normal(v, var_v) + normal(u - rho * np.sqrt(var_u / var_v) * v, var_u * (1 - rho**2))
    return terms + normal(lag[0], var_v[0] / (1 - theta**2)) / r.size if exact else terms


def scipy_stages(r, x, start):
    def maximise(function, begin):
        options = {"gtol": 1e-6, "hess_inv0": 1e-3 * np.eye(len(begin))}  # a short first step
        with np.errstate(all="ignore"):
            return minimize(lambda z: -function(z).sum(), begin, jac="cs", options=options).x

    def whole(z):
        return np.append(z, first[4:]) * UNITS

    first = maximise(lambda z: log_densities(z * UNITS, r, x, False), astuple(start) / UNITS)
    second = maximise(lambda z: log_densities(whole(z), r, x, True), (astuple(start) / UNITS)[:4])
    return first * UNITS, whole(second)


R, X = draw(CLUSTERED, 707, seed=0)


@pytest.mark.parametrize("seed", range(3))
def test_equals_a_general_optimiser_with_its_errors(seed):
    r, x = draw(CLUSTERED, 707, seed)
    first, second = scipy_stages(r, x, CLUSTERED)
    result = fit(r, x)
    assert not result.boundary
    assert_allclose(astuple(result.params) / UNITS, second / UNITS, atol=1e-4)
    assert result.loglik == pytest.approx(log_densities(second, r, x, True).sum(), abs=1e-4)

    def given_start(z):
        return log_densities(z * UNITS, r, x, False)

    scores = approx_fprime_cs(second, log_densities, args=(r, x, True))
    outer = np.sqrt(np.diag(np.linalg.inv(scores.T @ scores)))
    hessian = approx_hess_cs(first / UNITS, lambda z: given_start(z).sum(), epsilon=1e-5)
    influence = approx_fprime_cs(first / UNITS, given_start) @ np.linalg.inv(hessian)
    robust = UNITS * np.linalg.norm(influence, axis=0)
    assert_allclose(astuple(result.std_err), [*outer[:4], *robust[4:]], rtol=2e-3)


def test_volatility_paths_follow_the_recursion():
    result = fit(R, X)
    p = result.params
    var_u, var_v = p.sigma_u**2, p.sigma_v**2
    expected = []
    for t in range(R.size):
        expected.append([var_u, var_v])
        u = R[t] - p.mu_r - p.beta * (X[t] - p.mu_x)
        v = X[t + 1] - p.mu_x - p.theta * (X[t] - p.mu_x)
        var_u = p.omega_u + p.alpha_u * u**2 + p.delta_u * var_u
        var_v = p.omega_v + p.alpha_v * v**2 + p.delta_v * var_v
    assert_allclose([result.volatility_u, result.volatility_v], np.sqrt(expected).T, rtol=1e-9)


def test_recovers_known_parameters():
    result = fit(*draw(CLUSTERED, 30_000, seed=1))
    errors = np.array(astuple(result.std_err))
    assert (np.abs(np.subtract(astuple(result.params), astuple(CLUSTERED))) < 3 * errors).all()
    assert (errors < UNITS / 10).all()


@pytest.mark.slow
def test_reproduces_table_8():
    draws = 400
    estimates = fit_many(*draw_samples(PAPER, 707, draws, np.random.default_rng(8)))
    estimates *= [100, 1, 100, 1, 100, 1, 1]
    means = np.array([0.335, -3.571, 1.236, 0.987, 4.341, 0.045, -0.959])
    spreads = np.array([0.049, 0.214, 0.664, 0.007, 0.133, 0.001, 0.003])
    allowed = 3.5 * spreads / np.sqrt(draws) + 0.0005  # simulation error, and the table's rounding
    assert (np.abs(estimates.mean(axis=0) - means) < allowed).all()
    assert (np.abs(estimates.std(axis=0) - spreads) < allowed).all()


@given(st.floats(-3, 3), st.floats(-3, 3), st.floats(-20, 20))
def test_units_do_not_matter(power_r, power_x, shift):
    scale_r, scale_x = 10**power_r, 10**power_x
    base, moved = fit(R, X).params, fit(scale_r * (R + shift), scale_x * (X + shift)).params
    assert moved.mu_r / scale_r - shift == pytest.approx(base.mu_r, abs=1e-7)
    assert_allclose(
        [moved.beta * scale_x / scale_r, moved.theta, moved.sigma_v / scale_x, moved.alpha_u],
        [base.beta, base.theta, base.sigma_v, base.alpha_u],
        rtol=1e-4,
    )


def test_fit_many_is_fit_with_nan_for_failures():
    r = np.array([R, np.full(707, 0.01), 0.3 * np.diff(X), np.append(R[1:], np.nan)])
    estimates = fit_many(r, np.tile(X, (4, 1)))
    params = fit(R, X).params
    assert_allclose(estimates[0], [getattr(params, name) for name in mle.PARAMETERS], rtol=1e-9)
    assert np.isnan(estimates[1:]).all()


def test_shocks_that_do_not_cluster_put_alpha_on_its_boundary():
    rng = np.random.default_rng(0)
    size = np.tile([0.02, 0.06], 100)  # a large shock is always followed by a small one
    u, v = size * rng.choice([-1, 1], (2, 200))
    result = fit(u, lfilter([1], [1, -0.5], np.append(0, v)))
    assert result.boundary
    assert result.params.alpha_u == result.params.delta_u == 0
    assert np.isnan([result.std_err.alpha_u, result.std_err.delta_u]).all()
    assert result.std_err.mu_r > 0
    assert_allclose(result.volatility_u, result.params.sigma_u)


def test_an_explosive_sample_still_gets_a_stationary_estimate():
    x = lfilter([1], [1, -1.01], np.random.default_rng(0).normal(0.01, 0.04, 301))
    assert 0.999 < fit(R[:300], x).params.theta < 1


@pytest.mark.slow
def test_the_highest_peak_is_found_in_real_data(shared):
    """From 1953 to 1999, a search from the paper's estimates stops at a much lower peak."""
    path = shared / "files/goyal-welch/PredictorData2022.xlsx - Monthly.csv"
    data = pd.read_csv(path, thousands=",", index_col=0).loc[195212:199912]
    r = (np.log1p(data.CRSP_SPvw) - np.log1p(data.Rfree)).to_numpy()[1:]
    x = np.log(data.D12 / data.Index).to_numpy()
    nearby, _ = scipy_stages(r, x, PAPER)
    result = fit(r, x)
    assert result.boundary
    assert result.loglik == pytest.approx(log_densities(astuple(result.params), r, x, True).sum())
    found, lower = (log_densities(p, r, x, False).sum() for p in (astuple(result.params), nearby))
    assert found > lower + 5


@pytest.mark.parametrize(
    ("r", "x", "message"),
    [
        (R[:29], X[:30], "at least 30"),
        (R, X[1:], "Give 708"),
        (np.full(707, 0.01), X, "return is constant"),
        (R, np.full(708, 0.1), "predictor is constant"),
        (np.diff(X), X, "collinear"),
        (R, np.arange(708.0), "collinear"),
    ],
)
def test_bad_samples_are_refused(r, x, message):
    with pytest.raises(EstimationError, match=message):
        fit(r, x)


@pytest.mark.parametrize("change", [{"theta": 1}, {"omega_v": 0}, {"alpha_u": 0.3}])
def test_an_impossible_truth_is_refused(change):
    with pytest.raises(EstimationError, match=next(iter(change))):
        draw(replace(PAPER, **change), 100, seed=0)
