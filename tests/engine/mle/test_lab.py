import itertools
import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from engine import mle
from engine.chunks import generator
from engine.errors import EstimationError
from engine.mle.extensions import garch
from engine.mle.likelihood import shocks
from engine.mle.monte_carlo import lab
from engine.mle.monte_carlo.lab_kernels import advance_paths
from engine.mle.monte_carlo.presets import PRESETS, PUBLISHED_DRAWS, Setup
from engine.summaries import summarise

POSTWAR = PRESETS["table-6a"].setup.truth
RESIDUALS = np.random.default_rng(0).exponential(size=(2, 40))
PRINTED = 0.0005e-2  # half the last digit of a published figure

# These print theta, sigma_v and rho_uv too coarsely to pin their spreads down.
COARSE = ("table-8", "table-10a1", "table-10a2", "table-d3")


def misses(preset, setup, draws=PUBLISHED_DRAWS):
    """Ours less the paper's, and the gap that both simulations' errors and printing allow."""
    estimates = lab.run(setup, draws, seed=1)
    both = math.sqrt(1 + draws / PUBLISHED_DRAWS)
    gaps, allowed = [], []
    for name, published in (("sample", preset.sample_mean), ("mle", preset.mle)):
        ours = summarise(estimates[name]["mu_r"])
        gaps += [ours.mean - published.mean, ours.sd - published.sd]
        allowed += [3 * both * error + PRINTED for error in (ours.mean_error, ours.sd_error)]
    return np.array(gaps), np.array(allowed)


def drawn_shocks(setup, count=200):
    pairs = zip(*lab.draw_samples(setup, count, generator(2)), strict=True)
    return np.array([shocks(setup.effective_truth, r, x) for r, x in pairs]).swapaxes(0, 1)


@pytest.fixture
def few_garch_fits(monkeypatch):
    monkeypatch.setattr(lab, "_GARCH_FITS", 20)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PRESETS if name not in COARSE])
def test_a_table_reproduces_within_simulation_error(name):
    gaps, allowed = misses(PRESETS[name], PRESETS[name].setup)
    assert (np.abs(gaps) < allowed).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", COARSE)
@pytest.mark.usefixtures("few_garch_fits")
def test_a_coarse_table_reproduces_at_inputs_that_round_to_its_own(name):
    preset = PRESETS[name]
    p = preset.setup.truth

    def reproduces(on_theta, on_sigma):
        truth = replace(p, theta=p.theta + on_theta, sigma_v=p.sigma_v + on_sigma)
        gaps, allowed = misses(preset, replace(preset.setup, truth=truth))
        return (np.abs(gaps) < allowed).all()

    assert any(itertools.starmap(reproduces, itertools.product([4e-4, 0, -4e-4], repeat=2)))


@pytest.mark.parametrize(
    ("name", "estimator", "parameter", "mean", "sd", "digit"),
    [
        ("table-d1", "mle", "sigma_u", 0.04419, 0.00185, 1e-5),
        ("table-d4", "restricted", "mu_r", 0.00312, 0.00089, 1e-5),
        ("table-d8", "sample", "mu_x", -2.988, 0.699, 1e-3),
        ("table-d8", "mle", "theta", 0.993, 0.006, 1e-3),
        ("table-d9", "mle", "mu_x", -3.663, 0.223, 1e-3),
        ("table-d9", "mle", "beta", 0.00514, 0.0066, 1e-5),
    ],
)
def test_the_rows_that_set_a_process_apart_reproduce(name, estimator, parameter, mean, sd, digit):
    ours = summarise(lab.run(name, PUBLISHED_DRAWS, seed=1)[estimator][parameter])
    assert ours.mean == pytest.approx(mean, abs=3 * math.sqrt(2) * ours.mean_error + digit / 2)
    assert ours.sd == pytest.approx(sd, abs=3 * math.sqrt(2) * ours.sd_error + digit / 2)


def test_gaussian_draws_are_those_of_the_plain_simulation():
    ours, plain = lab.run("table-6a", 600, seed=4), mle.simulate(POSTWAR, 707, 600, seed=4)
    for estimator, parameter in itertools.product(mle.ESTIMATORS, mle.PARAMETERS):
        assert_array_equal(ours[estimator][parameter], plain[estimator][parameter])


@pytest.mark.parametrize("process", ["student", "garch", "random-walk", "trend", "resampled"])
def test_each_draw_is_the_fit_of_its_sample(process):
    setup = Setup(POSTWAR, 120, process, residuals=RESIDUALS)
    estimates = lab.run(setup, 3, seed=5)
    r, x = lab.draw_samples(setup, 3, generator(5))
    for i in range(3):
        fit = mle.fit(r[i], x[i])
        for name, expected in fit.params.items():
            ours = [estimates[name][parameter][i] for parameter in mle.PARAMETERS]
            assert_allclose(ours, astuple(expected), rtol=1e-7)
        for term in ("shock_term", "predictability_term"):
            assert estimates["mle"][term][i] == pytest.approx(getattr(fit, term))
    if process == "garch":
        assert_allclose(list(estimates["garch"].values()), garch.fit_many(r, x).T)


def test_student_shocks_are_bivariate_t():
    u, v = drawn_shocks(Setup(POSTWAR, 100, "student", freedom=4))
    e = u - POSTWAR.shock_slope * v
    radius = (v / POSTWAR.sigma_v) ** 2 + (e / POSTWAR.sigma_e) ** 2
    assert stats.kstest(radius.ravel(), stats.f(2, 4).cdf).pvalue > 0.01


def test_garch_shocks_are_normal_given_their_variances():
    clustering = (0.2, 0.6, 0.1, 0.85)
    drawn = drawn_shocks(Setup(POSTWAR, 100, "garch", clustering=clustering))
    alpha, delta = np.reshape(clustering, (2, 2, 1)).swapaxes(0, 1)
    level = variance = np.array([[POSTWAR.sigma_u], [POSTWAR.sigma_v]]) ** 2
    for shock in np.moveaxis(drawn, 2, 0):
        following = level * (1 - alpha - delta) + alpha * shock**2 + delta * variance
        shock /= np.sqrt(variance)
        variance = following
    plain = drawn_shocks(Setup(POSTWAR, 100))
    assert_allclose(drawn, plain / np.sqrt(level)[..., None], atol=1e-9)


def test_resampled_shocks_are_the_residuals_pairs_at_the_true_covariance():
    drawn = drawn_shocks(Setup(POSTWAR, 100, "resampled", residuals=RESIDUALS))
    u, v = np.unique(drawn.reshape(2, -1).round(9), axis=1)
    moments = [u.size, u.mean(), v.mean(), u.std(), v.std(), np.corrcoef(u, v)[0, 1]]
    assert_allclose(moments, [40, 0, 0, *astuple(POSTWAR)[4:]], atol=1e-7)
    assert stats.skew(v) == pytest.approx(stats.skew(RESIDUALS[1]))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-0.1, 0.1), st.floats(0.2, 5), st.sampled_from(["student", "random-walk"]))
def test_estimates_follow_a_shift_and_scaling_of_returns(shift, scale, process):
    p = POSTWAR
    moved = replace(p, mu_r=scale * p.mu_r + shift, beta=scale * p.beta, sigma_u=scale * p.sigma_u)
    before, after = (lab.run(Setup(t, 50, process), 20, 0)["mle"]["mu_r"] for t in (p, moved))
    assert_allclose(after, scale * before + shift, atol=1e-9)


def test_advance_paths_equals_plain_sums():
    rng = np.random.default_rng(0)
    normals, thetas, starts = rng.normal(size=(11, 9)), np.array([0.5, 0.99]), rng.random((2, 9))
    sums = np.zeros((4, 2, 9))
    for part in (normals[:6], normals[6:]):
        advance_paths(part, thetas, starts, sums)
    x = np.array(
        list(itertools.accumulate(normals, lambda x, v: thetas[:, None] * x + v, initial=starts))
    )
    lag = x[:-1] - starts
    squares = [(values**2).sum(axis=0) for values in (lag, np.diff(x, axis=0))]
    assert_allclose(sums, [x[-1] - starts, lag.sum(axis=0), *squares])


@pytest.mark.slow
@pytest.mark.parametrize("length", [12, 203])
def test_every_panel_of_the_theta_sweep_agrees_with_its_own_simulation(length):
    thetas, draws = [0.6, 0.98, 0.999], 20_000
    sweep = lab.sweep_theta(POSTWAR, length, thetas, draws, seed=1)
    for panel, parameter, change in (
        (sweep.mu_x, "mu_x", {}),
        (sweep.mu_r, "mu_r", {}),
        (sweep.unpredictable, "mu_r", {"beta": 0.0}),
        (sweep.uncorrelated, "mu_r", {"rho_uv": 0.0}),
    ):
        for at, theta in enumerate(thetas):
            plain = mle.simulate(replace(POSTWAR, theta=theta, **change), length, draws, seed=2)
            for name, spreads in panel.items():
                expected = summarise(plain[name][parameter])
                assert spreads[at] == pytest.approx(expected.sd, abs=5 * expected.sd_error)


def test_the_length_sweep_gives_the_sample_mean_its_textbook_error():
    truth, lengths = replace(POSTWAR, beta=0.0), [25, 100, 400]
    spreads = lab.sweep_length(truth, lengths, 10_000, seed=1)
    assert_allclose(spreads["sample"], truth.sigma_u / np.sqrt(lengths), rtol=0.025)
    assert (spreads["mle"] < spreads["sample"]).all()


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        (Setup(POSTWAR, 5), "too few returns"),
        (Setup(POSTWAR, 50, "levy"), "Use one of"),
        (Setup(replace(POSTWAR, theta=1.0), 50), "random walk"),
        (Setup(POSTWAR, 50, "student", freedom=2), "degrees of freedom"),
        (Setup(POSTWAR, 50, "garch", clustering=(0.5, 0.5, 0, 0)), "GARCH variance"),
        (Setup(POSTWAR, 50, "resampled"), "no residuals"),
    ],
)
def test_an_impossible_setup_is_refused(setup, cause):
    with pytest.raises(EstimationError, match=cause):
        lab.run(setup, 10, seed=0)
