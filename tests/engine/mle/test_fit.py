from dataclasses import astuple, replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from engine.errors import EstimationError
from engine.mle import ESTIMATORS, Parameters, draw_sample, fit, level_premium
from tests.support.mle_reference import (
    PANEL_A,
    delta_method_errors,
    log_densities,
    samples,
    scipy_log_likelihood,
    score_covariance,
    with_variances,
)

R, X = draw_sample(PANEL_A, 707, seed=1)
FIT = fit(R, X)


def maximise(function, start):
    with np.errstate(all="ignore"):
        best = minimize(lambda z: -function(z), start, jac="cs", options={"gtol": 1e-8})
    return best.x, -best.fun


@pytest.mark.slow
@given(samples)
def test_closed_form_equals_a_general_optimiser(sample):
    r, x = sample

    def unpack(z):
        sigma_u, sigma_v = np.exp(z[4:6])
        covariance = np.tanh(z[6]) * sigma_u * sigma_v
        return [*z[:3], np.tanh(z[3]), sigma_u**2, sigma_v**2, covariance]

    start = [r.mean(), x.mean(), 0, 0, np.log(r.std()), np.log(x.std()), 0]
    best, height = maximise(lambda z: log_densities(unpack(z), r, x).sum(), start)
    result = fit(r, x)
    assert result.loglik == pytest.approx(height, abs=1e-7)
    assert_allclose(with_variances(result.params["mle"]), unpack(best), atol=1e-5)


@given(samples)
def test_restricted_estimator_equals_a_general_optimiser(sample):
    r, x = sample
    v = sm.OLS(x[1:], sm.add_constant(x[:-1])).fit().resid
    (var_u, cov_uv), (_, var_v) = np.cov(r, v, ddof=0)

    def unpack(z):
        return [z[0], z[1], 0, np.tanh(z[2]), var_u, var_v, cov_uv]

    best, _ = maximise(lambda z: log_densities(unpack(z), r, x).sum(), [r.mean(), x.mean(), 0])
    assert_allclose(with_variances(fit(r, x).params["restricted"]), unpack(best), atol=1e-5)


def test_loglik_is_the_gaussian_density():
    assert FIT.loglik == pytest.approx(scipy_log_likelihood(FIT.params["mle"], R, X), abs=1e-8)


@given(samples)
def test_ols_and_sample_means_match_statsmodels(sample):
    r, x = sample
    result = fit(r, x)
    on_r, on_x = (sm.OLS(y, sm.add_constant(x[:-1])).fit() for y in (r, x[1:]))
    sigmas = np.sqrt([on_r.scale, on_x.scale])
    rho = np.corrcoef(on_r.resid, on_x.resid)[0, 1]
    expected = [np.nan, np.nan, on_r.params[1], on_x.params[1], *sigmas, rho]
    assert_allclose(astuple(result.params["ols"]), expected, atol=1e-9)
    assert_allclose(astuple(result.std_err["ols"])[2:4], [on_r.bse[1], on_x.bse[1]])
    assert_allclose(astuple(result.params["sample"]), [r.mean(), x.mean(), *[np.nan] * 5])


def test_conditional_estimates_zero_the_conditional_score():
    q = with_variances(FIT.params["conditional"])
    for direction in np.eye(7):
        scores = 1e30 * log_densities(q + 1e-30j * direction, R, X, exact=False).imag
        assert abs(scores.sum()) < 1e-8 * np.linalg.norm(scores)


def test_an_explosive_predictor_has_an_exact_mle_but_no_conditional_means():
    result = fit(R[:100], X[:101] + 1.05 ** np.arange(101))
    assert result.params["ols"].theta > 1 > result.params["mle"].theta
    for values in (result.params["conditional"], result.std_err["conditional"]):
        assert np.isnan(astuple(values)).tolist() == [True] * 2 + [False] * 5
    assert np.isfinite(astuple(result.std_err["mle"])).all()


@pytest.mark.parametrize(
    ("name", "free", "exact"),
    [
        ("mle", [0, 1, 2, 3, 4, 5, 6], True),
        ("restricted", [0, 1, 3, 4, 5, 6], True),
        ("conditional", [0, 1, 2, 3, 4, 5, 6], False),
    ],
)
def test_standard_errors_match_numerical_scores(name, free, exact):
    p = FIT.params[name]
    expected = delta_method_errors(p, score_covariance(p, R, X, free, exact))
    assert_allclose(astuple(FIT.std_err[name]), np.where(expected, expected, np.nan), rtol=1e-6)


def test_errors_of_the_sample_means_match_appendix_c():
    p, n = FIT.params["mle"], R.size
    theta, k = p.theta, 1 - p.theta

    def var_mean_x(n):
        factor = (1 + 2 * theta / k) / n + 2 * theta * (theta**n - 1) / (n * k) ** 2
        return p.sigma_v**2 / (1 - theta**2) * factor

    covariance = with_variances(p)[6] * (1 / (n * k) + (theta**n - 1) / (n * k) ** 2)
    var_mean_r = p.sigma_u**2 / n + p.beta**2 * var_mean_x(n) + 2 * p.beta * covariance
    assert_allclose(astuple(FIT.std_err["sample"])[:2], np.sqrt([var_mean_r, var_mean_x(n + 1)]))


@given(samples)
def test_the_two_terms_add_up_to_the_gap(sample):
    result = fit(*sample)
    gap = result.params["sample"].mu_r - result.params["mle"].mu_r
    assert result.shock_term + result.predictability_term == pytest.approx(gap, abs=1e-12)


def test_errors_of_the_terms_follow_the_delta_method():
    p = FIT.params["mle"]
    covariance = score_covariance(p, R, X, list(range(7)))[:3, :3]
    predictability = np.array([0, -p.beta, X[:-1].mean() - p.mu_x])
    gap = np.array([-1, 0, 0])
    expected = [np.sqrt(g @ covariance @ g) for g in (gap - predictability, predictability, gap)]
    assert_allclose([FIT.shock_term_se, FIT.predictability_term_se, FIT.gap_se], expected, 1e-6)


@given(samples, st.floats(1e-3, 1e3), st.floats(1e-3, 1e3), st.floats(-100, 100))
def test_estimates_and_errors_follow_a_change_of_units(sample, r_scale, x_scale, shift):
    r, x = sample
    before, after = fit(r, x), fit(r_scale * (r + shift), x_scale * (x + shift))
    scales = np.array([r_scale, x_scale, r_scale / x_scale, 1, r_scale, x_scale, 1])
    shifts = np.array([shift, shift, 0, 0, 0, 0, 0])
    for name in ESTIMATORS:
        restored = astuple(after.params[name]) / scales - shifts
        assert_allclose(restored, astuple(before.params[name]), rtol=1e-6, atol=1e-9)
        assert_allclose(astuple(after.std_err[name]) / scales, astuple(before.std_err[name]), 1e-6)


def test_errors_survive_a_near_unit_root_and_nearly_collinear_shocks():
    result = fit(*draw_sample(replace(PANEL_A, theta=0.99999, rho_uv=-0.999999), 707, seed=3))
    assert np.isfinite(astuple(result.std_err["mle"])).all()
    assert 0 < result.std_err["restricted"].mu_r < np.inf


def test_level_premium_reproduces_appendix_b():
    # Two-point series with the moments of footnote 30; the paper reports 0.422% a month.
    spread = np.array([-1, 1])
    total = np.expm1(0.008 + np.sqrt(0.00194 / 2) * spread)
    benchmark = np.expm1(0.00386 + 0.0023 * spread)
    assert level_premium(0.00322, total, benchmark) == pytest.approx(0.00422, abs=1e-5)


def test_level_premium_refuses_percent_returns():
    with pytest.raises(EstimationError, match="percent"):
        level_premium(0.003, [1.5, -2.0], [0.3, 0.3])


@pytest.mark.parametrize(
    ("r", "x", "cause"),
    [
        (R[:9], X[:10], "too few returns: 9"),
        (R, X[1:], "Give 708"),
        (np.where(np.arange(707) == 4, np.nan, R), X, "return is missing .* observation 5"),
        (R, np.append(X[1:], np.inf), "predictor is missing or infinite"),
        (np.full(707, 0.01), X, "return is constant"),
        (R, np.full(708, -3.3), "predictor is constant"),
        (0.01 - np.diff(X), X, "collinear"),
        (X[:-1], X, "collinear"),
        (R, 0.1 * np.arange(708), "collinear"),
        (R[:, None], X, "one series"),
    ],
)
def test_bad_input_names_its_cause(r, x, cause):
    with pytest.raises(EstimationError, match=cause):
        fit(r, x)


def test_the_shortest_sample_is_estimated_from_plain_lists():
    mle = fit(R[:10].tolist(), X[:11].tolist()).params["mle"]
    assert isinstance(mle, Parameters)
    assert np.isfinite(astuple(mle)).all()
