import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from engine.chunks import generator
from engine.errors import EstimationError
from engine.kalman.inference import (
    HYPOTHESES,
    bootstrap,
    draw_sample,
    likelihood_ratio_tests,
    null_statistics,
)
from engine.kalman.kernels import height
from engine.kalman.model import PARAMETERS, Linearisation, Parameters, Specification
from engine.kalman.search import search
from engine.kalman.surface import Surface

CASH, MARKET = Specification(), Specification(market=True)
LINE = Linearisation.of(np.full(2, math.log(0.969 / 0.031)))
TABLE_2 = Parameters(0.090, 0.932, 0.062, 0.354, 0.016, 0.058, 0.002, 0.417, -0.147)
REINVESTED = Parameters(0.09, 0.9, 0.06, 0.5, 0.018, 0.04, 0.05, 0.6, -0.2, 0.05, 0.6)
TABLE_12 = {  # standard deviation and quartiles
    "delta0": (0.020, 0.077, 0.089, 0.101),
    "delta1": (0.128, 0.837, 0.887, 0.926),
    "gamma0": (0.011, 0.054, 0.061, 0.069),
    "gamma1": (0.271, 0.304, 0.417, 0.565),
    "sigma_mu": (0.013, 0.016, 0.022, 0.030),
    "sigma_g": (0.017, 0.036, 0.052, 0.057),
    "sigma_d": (0.019, 0.006, 0.014, 0.040),
    "rho_gmu": (0.375, 0.254, 0.403, 0.516),
    "A": (0.421, 3.345, 3.551, 3.771),
    "B1": (4.088, 5.288, 7.116, 9.709),
    "B2": (2.001, 1.418, 1.678, 2.212),
}


def test_a_long_sample_does_not_reject_the_parameters_that_made_it():
    dd, pd = draw_sample(REINVESTED, LINE, 50_000, generator(1))
    surface = Surface(dd, pd, MARKET, linearisation=LINE)
    truth = surface.point(REINVESTED)
    gain = surface.climb(truth).heights[0] - height(truth, False, surface.frame, dd, pd)
    assert chi2.ppf(0.005, 11) < 2 * gain < chi2.isf(0.005, 11)


def test_samples_start_from_the_stationary_distribution():
    rng = generator(2)
    ratios = np.array([draw_sample(REINVESTED, LINE, 40, rng)[1] for _ in range(3000)])
    assert ratios[:, 0].std() == pytest.approx(ratios[:, -1].std(), rel=0.05)
    assert ratios[:, 0].mean() == pytest.approx(LINE.coefficients(REINVESTED)[0], abs=0.02)


@pytest.mark.slow
def test_the_bootstrap_reproduces_table_12():
    draws = bootstrap(TABLE_2, LINE, 62, CASH, 1000, seed=1)
    assert set(draws) == {*PARAMETERS, "A", "B1", "B2", "rho"}
    assert np.isnan(draws["A"]).sum() <= 5
    for name, (spread, *quartiles) in TABLE_12.items():
        found = np.nanquantile(draws[name], [0.25, 0.5, 0.75])
        assert found == pytest.approx(quartiles, abs=0.2 * spread), name


def test_a_failed_replication_is_nan():
    still = replace(TABLE_2, sigma_mu=0.0, sigma_g=0.0)
    assert all(np.isnan(each).all() for each in bootstrap(still, LINE, 30, CASH, 3, 1).values())


def test_the_bootstrap_is_seeded_and_reports_progress():
    seen = []
    first = bootstrap(REINVESTED, LINE, 40, MARKET, 15, 4, seen.append)
    np.testing.assert_equal(first, bootstrap(REINVESTED, LINE, 40, MARKET, 15, 4))
    assert seen[-1] == 1


def test_impossible_correlations_are_refused():
    with pytest.raises(EstimationError, match="cannot be simulated"):
        draw_sample(replace(TABLE_2, rho_mud=0.99), LINE, 62, generator(1))


@pytest.mark.slow
def test_the_chi_squared_test_of_returns_rejects_as_often_as_published():
    null = Parameters(0.0936, 0, 0.0637, 0.99, 0, 0.0065, 0.0659, 0, 0)
    statistics = null_statistics(null, LINE, 62, CASH, "returns", 500, seed=1)
    assert np.mean(statistics > chi2.isf(0.05, 4)) == pytest.approx(0.34, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "freedoms"), [(CASH, [4, 3, 1, 1]), (Specification(True, True), [4, 5, 1, 1, 2, 1])]
)
def test_each_test_imposes_its_null_and_loses_to_the_full_model(spec, freedoms):
    dd, pd = draw_sample(REINVESTED, LINE, 62, generator(5))
    seen = []
    tests = likelihood_ratio_tests(dd, pd, spec, 20, 1, seen.append)
    assert list(tests) == list(HYPOTHESES)[: len(freedoms)]
    assert [test.freedom for test in tests.values()] == freedoms
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(1)

    best = search(dd, pd, spec, seed=9).peaks[0].loglik
    zeros = {
        "returns": ["delta1", "sigma_mu", "rho_gmu", "rho_mud"],
        "growth": ["gamma1", "sigma_g", "rho_gmu", "sigma_m", "rho_m"],
        "gamma1_zero": ["gamma1"],
        "reinvestment": ["sigma_m", "rho_m"],
        "rho_m_zero": ["rho_m"],
    }
    for name, test in tests.items():
        assert not any(getattr(test.restricted.params, each) for each in zeros.get(name, []))
        assert test.statistic == pytest.approx(2 * (best - test.restricted.loglik), abs=1e-4)
        assert test.failed == 0
        assert min(test.statistic, *test.null_draws) >= 0
        assert test.p_simulated == (1 + (test.null_draws >= test.statistic).sum()) / 21
    equal = tests["equal_persistence"].restricted.params
    assert equal.gamma1 == equal.delta1
