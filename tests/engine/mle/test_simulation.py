import threading
from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from engine import chunks
from engine.errors import EstimationError
from engine.mle import (
    ESTIMATORS,
    PARAMETERS,
    Parameters,
    correct_bias,
    draw_sample,
    fit,
    kernels,
    path,
    simulate,
    warm_up,
)
from engine.summaries import summarise
from tests.support.mle_reference import PANEL_A, PANEL_B

# Mean, standard deviation and 5th, 50th and 95th percentiles; mu_r, beta and sigma_u in percent.
TABLE_6 = {
    PANEL_A: {
        ("sample", "mu_r"): (0.322, 0.089, 0.175, 0.322, 0.467),
        ("mle", "mu_r"): (0.323, 0.050, 0.241, 0.324, 0.404),
        ("sample", "mu_x"): (-3.508, 0.231, -3.894, -3.507, -3.126),
        ("mle", "mu_x"): (-3.508, 0.221, -3.875, -3.507, -3.145),
        ("ols", "beta"): (1.284, 0.699, 0.420, 1.145, 2.639),
        ("mle", "beta"): (1.243, 0.670, 0.440, 1.103, 2.541),
        ("ols", "theta"): (0.987, 0.007, 0.973, 0.988, 0.996),
        ("mle", "theta"): (0.987, 0.007, 0.974, 0.989, 0.996),
        ("ols", "sigma_u"): (4.408, 0.119, 4.213, 4.408, 4.603),
        ("mle", "sigma_u"): (4.406, 0.119, 4.211, 4.406, 4.600),
        ("mle", "sigma_v"): (0.046, 0.001, 0.044, 0.046, 0.048),
        ("mle", "rho_uv"): (-0.961, 0.003, -0.965, -0.961, -0.956),
    },
    PANEL_B: {
        ("sample", "mu_r"): (0.324, 0.138, 0.097, 0.327, 0.546),
        ("mle", "mu_r"): (0.322, 0.072, 0.205, 0.323, 0.441),
        ("sample", "mu_x"): (-3.510, 0.582, -4.464, -3.512, -2.567),
        ("mle", "mu_x"): (-3.510, 0.557, -4.425, -3.506, -2.601),
        ("ols", "beta"): (0.750, 0.643, -0.009, 0.610, 1.989),
        ("mle", "beta"): (0.686, 0.601, 0.036, 0.528, 1.881),
        ("ols", "theta"): (0.991, 0.007, 0.978, 0.992, 0.999),
        ("mle", "theta"): (0.992, 0.006, 0.979, 0.993, 0.998),
        ("ols", "sigma_u"): (4.417, 0.118, 4.223, 4.416, 4.611),
        ("mle", "sigma_u"): (4.417, 0.118, 4.225, 4.416, 4.612),
        ("mle", "sigma_v"): (0.046, 0.001, 0.044, 0.046, 0.048),
        ("mle", "rho_uv"): (-0.961, 0.003, -0.965, -0.961, -0.956),
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("truth", TABLE_6, ids=["panel A", "panel B"])
def test_table_6_reproduces_within_simulation_error(truth):
    draws = simulate(truth, 707, 100_000, seed=0)
    for (estimator, name), published in TABLE_6[truth].items():
        scale = 100 if name in ("mu_r", "beta", "sigma_u") else 1
        if (estimator, name) == ("ols", "sigma_u"):
            # Our divisor is T - 2. The paper's gap between OLS and MLE is that of T - 1.
            scale *= np.sqrt(705 / 706)
        summary = np.array(astuple(summarise(scale * draws[estimator][name])))
        # The paper's 10,000 draws have ten times our variance, and it prints three decimals.
        allowed = 3 * np.sqrt(1 + 10) * summary[5:10] + 0.0005
        assert (np.abs(summary[:5] - published) <= allowed).all(), (estimator, name, summary[:5])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "length"),
    [(PANEL_B, 60), (Parameters(0.05, 1.0, 0.4, -0.3, 0.2, 0.1, 0.5), 10)],
)
def test_simulated_statistics_have_the_law_of_whole_samples(truth, length):
    fast = simulate(truth, length, 40_000, seed=1)
    slow = [path(*draw_sample(truth, length, seed), first=length) for seed in range(3000)]
    for estimator in ESTIMATORS:
        for name in PARAMETERS:
            plain = np.array([each[estimator][name][-1] for each in slow])
            missing = np.isnan(plain).mean()
            assert np.isnan(fast[estimator][name]).mean() == pytest.approx(missing, abs=0.02)
            if missing < 1:
                test = stats.ks_2samp(
                    fast[estimator][name], plain, nan_policy="omit", method="asymp"
                )
                assert test.pvalue > 1e-3, (estimator, name)


def test_a_long_plain_sample_recovers_its_truth():
    truth = replace(PANEL_A, theta=0.9)
    result = fit(*draw_sample(truth, 100_000, seed=0))
    misses = np.subtract(astuple(result.params["mle"]), astuple(truth))
    assert (np.abs(misses) < 4 * np.array(astuple(result.std_err["mle"]))).all()


def test_the_inline_generator_advances_as_numpy_sfc64_does():
    reference = np.random.SFC64(5)
    state = reference.state["state"]["state"].copy()
    kernels.fill_normals(chunks.generator(0), state, np.empty(1000))
    reference.random_raw(1000)
    assert_array_equal(state, reference.state["state"]["state"])


def test_the_ziggurat_is_normal_into_the_tails():
    rng, normals = chunks.generator(0), np.empty(8_000_000)
    kernels.fill_normals(rng, rng.bit_generator.random_raw(4), normals)
    edges = np.concatenate([[-np.inf], np.linspace(-4.5, 4.5, 181), [np.inf]])
    expected = normals.size * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(normals, edges)[0], expected).pvalue > 1e-3
    # The chi-squared test spreads its power over the body, so test the tail's own branch too.
    tail = normals[np.abs(normals) > 3.66]
    assert stats.binomtest(tail.size, normals.size, 2 * stats.norm.sf(3.66)).pvalue > 1e-3
    assert stats.binomtest(int((tail > 0).sum()), tail.size).pvalue > 1e-3
    assert stats.kstest(np.abs(tail), stats.truncnorm(3.66, np.inf).cdf).pvalue > 1e-3
    assert abs(np.mean(normals[1:] * normals[:-1])) < 4 / np.sqrt(normals.size)


def test_a_seed_fixes_the_draws_on_any_thread_count(monkeypatch):
    def premiums(cores, seed):
        monkeypatch.setattr(chunks, "usable_cores", lambda: cores)
        return simulate(PANEL_A, 50, 1700, seed)["mle"]["mu_r"]

    assert_array_equal(premiums(1, seed=4), premiums(5, seed=4))
    assert np.unique([premiums(2, seed=4), premiums(2, seed=5)]).size == 3400


def test_bias_correction_turns_panel_a_into_panel_b():
    correction = correct_bias(PANEL_A, 707, seed=0, theta_cap=0.998)
    assert correction.partial
    assert correction.truth.theta == PANEL_B.theta
    assert correction.truth.beta == pytest.approx(PANEL_B.beta, abs=2e-4)


@pytest.mark.parametrize("theta", [0.9, -0.8])
def test_the_corrected_truth_gives_the_estimates_on_average(theta):
    estimate, reports = replace(PANEL_A, theta=theta, beta=0.1), []
    correction = correct_bias(estimate, 80, seed=0, theta_cap=0.998, progress=reports.append)
    assert not correction.partial
    draws = simulate(correction.truth, 80, 10_000, seed=1)["mle"]
    for name in ("theta", "beta"):
        summary = summarise(draws[name])
        assert abs(summary.mean - getattr(estimate, name)) < 3 * np.sqrt(2) * summary.mean_error
    assert (np.diff(reports) >= 0).all()
    assert reports[-1] == 1


def test_the_cap_never_lowers_theta():
    correction = correct_bias(replace(PANEL_A, theta=0.9995), 100, seed=0, theta_cap=0.998)
    assert (correction.truth.theta, correction.partial) == (0.9995, True)


def test_warm_up_loads_all_that_later_calls_need_and_leaves_no_thread():
    threads = set(threading.enumerate())
    warm_up()
    assert set(threading.enumerate()) <= threads
    r, x = draw_sample(PANEL_A, 30, seed=0)
    r.flags.writeable = x.flags.writeable = False
    fit(r, x)
    path(r, x, 10)
    simulate(Parameters(0, 0, 0, 0, 1, 1, 0), np.int32(20), 501, seed=0)
    assert len(kernels.estimate_rows.signatures) == len(kernels.draw_rows.signatures) == 1


@pytest.mark.parametrize(
    ("change", "length", "draws", "cause"),
    [
        ({"theta": 1.0}, 50, 10, "theta is 1"),
        ({"rho_uv": -1.0}, 50, 10, "rho_uv is -1"),
        ({"sigma_v": 0.0}, 50, 10, "sigma_v is 0"),
        ({"mu_r": np.nan}, 50, 10, "missing"),
        ({}, 9, 10, "too few returns"),
        ({}, 50, -1, "number of draws"),
    ],
)
def test_bad_settings_name_their_cause(change, length, draws, cause):
    with pytest.raises(EstimationError, match=cause):
        simulate(replace(PANEL_A, **change), length, draws, seed=0)
