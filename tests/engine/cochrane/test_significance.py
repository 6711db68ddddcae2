import json
import math
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import ks_2samp

from data.files import File
from data.periods import Frequency
from data.samples.annual import make_annual
from engine.cochrane import kernels
from engine.cochrane.significance import TESTS, by_bound, flip, p_values, warm_up
from engine.cochrane.study import PAPER, Design, rejection_rates
from engine.cochrane.system import fit, relative_efficiency
from engine.errors import EstimationError
from tests.support.cochrane_reference import literal_p_values, null_slopes, sample
from tests.support.market import read

R, DD, X = sample(PAPER, 0.06, seed=1)
SYSTEM = fit(R, DD, X)


def test_the_case_of_1927_to_2004(shared):
    cases = json.loads((shared / "cases.json").read_text())
    (case,) = (each for each in cases if each["analysis"] == "cochrane")
    dataset = read(File("predictors.xlsx", (shared / "files" / case["files"][0]).read_bytes()))
    years = make_annual(dataset, "1927", "2004", "market", Frequency.annual, "none", real=True)
    system = fit(years.r, years.growth, years.x)
    p = p_values(system, 0.995, 50_000, seed=0).p
    found = vars(system) | {f"p_{name}": value for name, value in p.items()}
    assert system.length == case["observations"]
    for name, (value, tolerance) in case["headline"].items():
        assert found[name] == pytest.approx(value, abs=tolerance), name


def test_table_1():
    """The paper rounds its volatilities. The last row fixes their ratio, and the rest follow."""
    sigma_r = 0.1964
    sigma_dp = brentq(lambda s: relative_efficiency(-0.99, sigma_r, s, PAPER.rho) - 3.909, 0.1, 0.2)
    assert (round(sigma_r, 3), round(sigma_dp, 3)) == (PAPER.sigma_r, PAPER.sigma_dp)
    deltas = [-0.5, -0.6, -0.7, -0.8, -0.9, -0.95, -0.99]
    found = relative_efficiency(deltas, sigma_r, sigma_dp, PAPER.rho)
    np.testing.assert_allclose(found, [1.083, 1.035, 1.005, 1.007, 1.119, 1.413, 3.909], atol=5e-4)


def test_the_regressions_agree_with_statsmodels():
    fits = [sm.OLS(y, sm.add_constant(X[:-1])).fit(cov_type="HC0") for y in (R, DD, X[1:])]
    assert [SYSTEM.beta_r, SYSTEM.beta_d, SYSTEM.phi] == pytest.approx([f.params[1] for f in fits])
    assert [SYSTEM.se_r, SYSTEM.se_d, SYSTEM.se_phi] == pytest.approx([f.bse[1] for f in fits])
    np.testing.assert_allclose(SYSTEM.covariance, np.cov([f.resid for f in fits], ddof=2))


def test_the_long_run_slope_is_an_instrumental_variables_estimate():
    instruments = sm.add_constant(X[:-1])
    regressors = sm.add_constant(X[:-1] - SYSTEM.rho * X[1:])
    weights = np.linalg.solve(instruments.T @ regressors, instruments.T)
    for y, name in ((R, "long_run_r"), (DD, "long_run_d")):
        estimate = weights @ y
        error = np.linalg.norm(weights[1] * (y - regressors @ estimate))
        assert getattr(SYSTEM, name) == pytest.approx(estimate[1])
        assert getattr(SYSTEM, f"{name}_se") == pytest.approx(error)


def test_the_gap_is_what_the_identity_misses():
    assert SYSTEM.gap == pytest.approx(0, abs=1e-12)
    off = fit(R + 0.01 * X[:-1], DD, X)
    assert off.gap == pytest.approx(0.01)
    assert off.implied_r == pytest.approx(SYSTEM.beta_r)
    assert off.implied_d == pytest.approx(SYSTEM.beta_d + 0.01)
    assert off.implied_phi == pytest.approx(SYSTEM.phi - 0.01 / SYSTEM.rho)


def test_an_explosive_ratio_has_no_long_run():
    system = fit(*sample(replace(PAPER, phi=1.08), 0.0, seed=0))
    assert system.rho * system.phi > 1
    assert np.isnan([value for name, value in vars(system).items() if "long_run" in name]).all()


@given(st.floats(-1, 1), st.floats(-1, 1))
def test_mean_returns_and_mean_growth_change_no_p_value(mean_r, mean_d):
    shifted = p_values(fit(R + mean_r, DD + mean_d, X), 0.995, 500, seed=0)
    assert shifted.p == pytest.approx(p_values(SYSTEM, 0.995, 500, seed=0).p)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "bound"),
    [({}, 0.995), ({}, 0.7), ({"phi": 1.05}, 1.05), ({"delta": 0.5}, 1.0), ({"length": 20}, 0.995)],
)
def test_the_five_tests_agree_with_the_literal_procedure(change, bound):
    series, rng = sample(replace(PAPER, **change), 0.01, seed=2), np.random.default_rng(3)
    system, draws = fit(*series), 20_000
    found = p_values(system, bound, draws, seed=0)
    assert tuple(found.p) == tuple(found.error) == TESTS
    for name, p in literal_p_values(*series, system.rho, bound, draws, rng).items():
        error = math.hypot(found.error[name], math.sqrt(p * (1 - p) / draws), 1 / draws)
        assert found.p[name] == pytest.approx(p, abs=4 * error if "sim" in name else 1e-9), name
    null_r, null_d = null_slopes(Design.of(system), draws, rng)
    for a, b in ((1, 0), (0, 1), (1, -1)):
        ours, theirs = a * found.beta_r + b * found.beta_d, a * null_r + b * null_d
        assert ks_2samp(ours, theirs).pvalue > 0.001


def test_the_stated_error_is_the_spread_over_seeds():
    runs = [p_values(SYSTEM, 0.995, 500, seed) for seed in range(200)]
    for name in TESTS:
        error = np.mean([run.error[name] for run in runs])
        spread = np.std([run.p[name] for run in runs]) if "sim" in name else math.nan
        assert error == pytest.approx(spread, rel=0.2, nan_ok=True)


def test_the_curve_rises_through_the_p_values_at_each_bound():
    bounds = np.array([0.9, 0.95, 0.995, 1 - 1e-15, 1.0])
    for name, curve in by_bound(SYSTEM, bounds, 2000, seed=4).items():
        assert curve == pytest.approx([p_values(SYSTEM, at, 2000, 4).p[name] for at in bounds])
        assert (np.diff(curve[:4]) > 0).all()
        assert curve[3] == pytest.approx(curve[4], rel=1e-5)


def test_flip():
    assert flip([0.9, 0.95, 1.0], [0.01, 0.04, 0.08]) == pytest.approx(0.9625)
    assert flip([0.9, 0.95, 1.0], [0.08, 0.04, 0.01]) == pytest.approx(0.9375)
    assert math.isnan(flip([0.9, 1.0], [0.06, 0.2]))
    assert math.isnan(flip([0.9, 1.0], [0.01, 0.02]))


def test_warm_up_loads_all_that_later_calls_need():
    warm_up()
    p_values(SYSTEM, 1, np.int32(501), seed=0)
    rejection_rates(Design(1, 0, 1, 1, 1, np.int32(78)), 0, 1, np.int32(10), seed=0)
    assert len(kernels.ratio_paths.signatures) == len(kernels.sample_statistics.signatures) == 1


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ((R, DD, X[1:]), "one ratio more"),
        ((R[:5], DD[:5], X[:6]), "5 periods"),
        ((R, DD, np.full_like(X, -3.3)), "never changes"),
        ((np.full_like(R, 0.07), DD, X), "return has no shocks"),
        ((X[:-1] - 0.96 * X[1:], DD, X), "perfectly correlated"),
        ((R, np.append(DD[1:], np.nan), X), "observation 78"),
    ],
)
def test_unusable_series_are_refused(series, cause):
    with pytest.raises(EstimationError, match=cause):
        fit(*series)
