"""The filter, the smoother and what the parameters imply, against statsmodels and the paper."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.stats import multivariate_normal

from data.files import File
from data.periods import Frequency
from data.samples.annual import make_annual
from engine.kalman.implied import composite, decompositions, past_weights
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.states import by_horizon, r_squared, shock_covariance, states
from tests.support.kalman_reference import StateSpace
from tests.support.market import read

TABLE_2 = Parameters(0.090, 0.932, 0.062, 0.354, 0.016, 0.058, 0.002, 0.417, -0.147)
MARKET = Parameters(0.086, 0.9, 0.06, 0.6, 0.016, 0.04, 0.05, 0.7, -0.3, 0.054, 0.586)
LINE = Linearisation(0.969, 0.138)
BOUNDARIES = [
    replace(MARKET, sigma_d=0.0),
    replace(MARKET, sigma_g=0.0, sigma_m=0.0),
    replace(MARKET, sigma_mu=0.0, delta1=0.0),
    replace(MARKET, rho_gmu=0.8, rho_mud=-0.6, rho_m=1.0),
    replace(MARKET, gamma1=0.9),
]


def simulate(p, periods=60, seed=0):
    """Growth and the ratio, then the true deviations of mu and g, and the shocks."""
    rng = np.random.default_rng(seed)
    e = rng.multivariate_normal(np.zeros(4), shock_covariance(p, LINE), periods + 1)
    g, mu = e[:, 0].copy(), e[:, 1].copy()
    for t in range(periods):
        g[t + 1] += p.gamma1 * g[t]
        mu[t + 1] += p.delta1 * mu[t]
    a, b1, b2 = LINE.coefficients(p)
    return p.gamma0 + g[:-1] + e[1:, 2] + np.diff(e[:, 3]), a - b1 * mu + b2 * g - e[:, 3], mu, g, e


def reference(p, dd, pd, spec):
    model = StateSpace(dd, pd, spec)
    result = model.smooth(astuple(p)[: len(model.param_names)], return_ssm=True)
    a, b1, b2 = model.coefficients
    now, before = np.zeros((2, 2, 6))
    now[0, [0, 2]], now[1, 4], before[0, 0], before[1, 5] = (p.gamma1, 1), 1, 1, 1
    series = []
    for kind, origin in (("filtered", "predicted"), ("smoothed", "smoothed")):
        dated = [(before, origin, 0), *((now, kind, t) for t in range(len(dd)))]
        means = np.array([m @ getattr(result, f"{k}_state")[:, t] for m, k, t in dated])
        covs = np.array([m @ getattr(result, f"{k}_state_cov")[..., t] @ m.T for m, k, t in dated])
        mu, growth = np.array([b2, -1]) / b1, np.array([1, -1])
        series += [p.delta0 + (a - pd) / b1 + means @ mu, covs @ mu @ mu]
        series += [p.gamma0 + means @ growth, covs @ growth @ growth]
    return series


@pytest.mark.parametrize("unconditional", [False, True])
@pytest.mark.parametrize("p", [TABLE_2, MARKET, *BOUNDARIES])
def test_states_equal_statsmodels(p, unconditional):
    dd, pd, *_ = simulate(p)
    spec = Specification(p.sigma_m > 0, unconditional)
    pairs = zip(vars(states(p, dd, pd, spec)).items(), reference(p, dd, pd, spec), strict=True)
    for (name, found), expected in pairs:
        found = found**2 if name.endswith("_sd") else found
        np.testing.assert_allclose(found, expected, atol=1e-10, err_msg=name)


def test_the_unconditional_reference_is_the_joint_density():
    p, periods, burn = MARKET, 6, 300
    dd, pd, *_ = simulate(p, periods)
    line = Linearisation.of(pd)
    a, b1, b2 = line.coefficients(p)
    lag = np.arange(burn, burn + periods + 1)[:, None] - np.arange(burn + periods + 1)
    g, mu, d, m = (
        np.kron(np.tril(root ** np.abs(lag), burn), shock)
        for root, shock in zip((p.gamma1, p.delta1, 0.0, 0.0), np.eye(4), strict=True)
    )
    loadings = np.vstack([g[:-1] + d[1:] + m[1:] - m[:-1], b2 * g - b1 * mu - m])
    cov = loadings @ np.kron(np.eye(lag.shape[1]), shock_covariance(p, line)) @ loadings.T
    expected = multivariate_normal(cov=cov).logpdf(np.concatenate([dd - p.gamma0, pd - a]))
    found = StateSpace(dd, pd, Specification(True, True)).loglike(np.array(astuple(p)))
    assert found == pytest.approx(expected, abs=1e-9)


@given(st.integers(0, 1000), st.floats(-0.1, 0.1))
def test_a_shift_in_growth_shifts_both_expectations(seed, shift):
    dd, pd, *_ = simulate(MARKET, 25, seed)
    moved = replace(MARKET, delta0=MARKET.delta0 + shift, gamma0=MARKET.gamma0 + shift)
    one, other = (
        states(p, x, pd, Specification(True)) for p, x in ((MARKET, dd), (moved, dd + shift))
    )
    np.testing.assert_allclose(other.mu, one.mu + shift, atol=1e-12)
    np.testing.assert_allclose(other.smoothed_growth, one.smoothed_growth + shift, atol=1e-12)
    assert (one.smoothed_mu_sd <= one.mu_sd + 1e-12).all()


def test_r_squared_sets_each_period_against_the_expectation_before_it():
    dd, pd, *_ = simulate(MARKET)
    found = states(MARKET, dd, pd, Specification(True))
    assert r_squared(found, found.mu[:-1], 2 * found.growth[:-1]) == pytest.approx((1, 0.75))


@pytest.mark.slow
def test_the_highest_cash_peak_on_the_postwar_sample(shared):
    path = shared / "files/goyal-welch/PredictorData2025.xlsx"
    data = read(File(path.name, path.read_bytes()))
    sample = make_annual(data, "1946", "2007", "cash", Frequency.annual, None)
    dd, pd, spec = sample.growth, -sample.x, Specification()
    start = [0.0895, 0.9247, 0.0607, -0.679, 0.017, 0.02, 0.06, -0.8, 0.4]
    fit = StateSpace(dd, pd, spec).fit(start, disp=0, maxiter=300, factr=1e4, cov_type="none")
    assert fit.llf == pytest.approx(111.269, abs=0.01)
    found = r_squared(states(Parameters(*fit.params), dd, pd, spec), sample.r, dd)
    assert found == pytest.approx((0.0927, 0.0634), abs=0.001)


def test_horizons():
    dd, pd, *_ = simulate(MARKET)
    found = states(MARKET, dd, pd, Specification(True))
    spot, average = by_horizon(MARKET, found, 10)
    assert spot[0] == pytest.approx(found.mu[-1])
    np.testing.assert_allclose(spot[1:] - MARKET.delta0, 0.9 * (spot[:-1] - MARKET.delta0))
    assert average[-1] == pytest.approx(spot.mean())


def test_implied_moments_match_a_long_simulation():
    dd, pd, mu, _, e = simulate(MARKET, 200_000)
    shocks = np.array([e[:, 0] - e[:, 3], e[:, 1], e[:, 2] + e[:, 3]])
    corr = np.corrcoef(shocks)
    expected = [*shocks.std(axis=1)[[0, 2]], corr[0, 1], corr[1, 2], corr[0, 2]]
    np.testing.assert_allclose(list(composite(MARKET, LINE).values()), expected, rtol=0.02)
    b1, found = LINE.coefficients(MARKET)[1], decompositions(MARKET, LINE)
    unexpected = LINE.rho * pd[1:] + dd - pd[:-1] - mu[:-1]
    assert np.corrcoef(unexpected - (1 - LINE.rho) * e[1:, 3], e[1:, 3])[0, 1] == pytest.approx(
        MARKET.rho_m, abs=0.01
    )
    parts = {"ratio": (pd, -b1 * mu), "return": (unexpected, -LINE.rho * b1 * e[1:, 1])}
    for name, (whole, discount) in parts.items():
        cov = np.cov(discount, whole - discount) / whole.var()
        np.testing.assert_allclose(found[name], [cov[0, 0], cov[1, 1], 2 * cov[0, 1]], rtol=0.03)


def test_tables_8_and_9():
    """The tables use sample covariances, and the estimates behind them have two digits."""
    cash = decompositions(TABLE_2, LINE)
    np.testing.assert_allclose(cash["ratio"], [1.046, 0.046, -0.092], atol=0.002)
    np.testing.assert_allclose(cash["return"], [1.184, 0.346, -0.530], atol=0.01)

    line, table_3 = Linearisation(0.968, 0.141), [0.077, 0.089, 0.805, -0.344]

    def market(unknown):
        return Parameters(0.086, 0.957, 0.060, 0.638, 0.016, *unknown, 0.054, 0.586)

    solved = least_squares(
        lambda unknown: np.divide(list(composite(market(unknown), line).values())[:4], table_3) - 1,
        [0.05, 0.05, 0.8, -0.3],
    )
    found = decompositions(market(solved.x), line)
    np.testing.assert_allclose(found["ratio"], [1.179, 0.049, -0.228], atol=0.015)
    np.testing.assert_allclose(found["return"], [2.153, 0.494, -1.647], atol=0.07)


@pytest.mark.parametrize("p", [TABLE_2, MARKET, *BOUNDARIES])
def test_past_weights_reproduce_the_filter(p):
    dd, pd, *_ = simulate(p, 400)
    line, found = Linearisation.of(pd), states(p, dd, pd, Specification(True))
    weights = past_weights(p, line, 200)
    ratio, growth = pd[:-201:-1] - line.coefficients(p)[0], dd[:-201:-1] - p.gamma0
    expected = {"return": found.mu[-1] - p.delta0, "growth": found.growth[-1] - p.gamma0}
    for name, value in expected.items():
        rebuilt = weights[f"{name}_on_pd"] @ ratio + weights[f"{name}_on_growth"] @ growth
        assert rebuilt == pytest.approx(value, abs=1e-8)


def test_a_model_without_shocks_raises_nothing():
    p = Parameters(0.09, 0.9, 0.06, 0.3, 0.0, 0.0, 0.0, 0.0, 0.0)
    assert np.isnan(composite(p, LINE)["rho_gd"])
    assert np.isnan(decompositions(p, LINE)["return"]).all()
    assert not past_weights(p, LINE, 5)["growth_on_pd"].any()
