import numpy as np
import pytest
from arch.bootstrap import StepM
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.special import ndtr

from engine.forecast_tests import overlap_error, r2_by_start
from engine.placebo import simulation, stepdown


def market(seed, length=200, phi=0.9, delta=-0.8):
    u, own = np.random.default_rng(seed).standard_normal((2, length + 1))
    return 0.01 + 0.04 * u[1:], lfilter([1], [1, -phi], delta * u + np.sqrt(1 - delta**2) * own)


def slow_forecasts(r, x, known):
    ols = [np.polyval(np.polyfit(x[:t], r[:t], 1), x[t]) for t in range(known, len(r))]
    return r[known:], np.array([r[:t].mean() for t in range(known, len(r))]), np.array(ols)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.floats(-1e4, 1e4), st.floats(0.01, 100))
def test_the_r2_is_that_of_a_loop_whatever_the_predictors_scale_and_shift(seed, shift, scale):
    r, x = market(seed, 60)
    actual, mean, ols = slow_forecasts(r, x, 20)
    expected = [
        1 - ((actual - ols)[t:] ** 2).sum() / ((actual - mean)[t:] ** 2).sum() for t in range(40)
    ]
    fast = simulation.out_of_sample_r2(r[None], shift + scale * x[None], 20)
    assert fast == pytest.approx([expected[0]], abs=1e-8)
    assert r2_by_start(actual, mean, ols) == pytest.approx(expected)


@pytest.mark.parametrize("delta", [0.1, -0.9])
def test_placebos_have_the_persistence_and_the_correlation_and_no_information(delta):
    r, x = market(1, 3000, 0.8, delta)
    r = r + 0.004 * x[:-1]
    model = simulation.Placebo.of(r, x)
    returns, placebos = model.draw(simulation.signs(np.random.default_rng(0), 40, r.size))
    fits = [simulation.Placebo.of(*pair) for pair in zip(returns, placebos, strict=True)]
    assert np.mean([fit.phi for fit in fits]) == pytest.approx(model.phi, abs=0.01)
    assert np.mean([fit.delta for fit in fits]) == pytest.approx(model.delta, abs=0.01)
    assert np.array_equal(returns[0], r) == (delta > 0)
    slopes = [np.polyfit(fit.x[:-1], fit.r, 1)[0] for fit in fits]
    assert abs(np.mean(slopes)) < 0.1 * np.polyfit(x[:-1], r, 1)[0]


def test_the_steps_are_those_of_the_definition():
    rng = np.random.default_rng(2)
    found, null = 2 * rng.standard_normal(6), rng.standard_normal((300, 6))
    expected, least = np.empty(6), 0
    for rank, at in enumerate(order := np.argsort(-found)):
        beaten = sum(max(draw[order[rank:]]) >= found[at] for draw in null)
        expected[at] = least = max(least, (1 + beaten) / 301)
    assert stepdown.stepdown(found, null) == pytest.approx(expected)


def alike_gains(seed, length=400):
    rng = np.random.default_rng(seed)
    noise = 0.95 * rng.standard_normal(length) + 0.31 * rng.standard_normal((12, length))
    t = np.array([4, 3, 2.35, 2.3, 1.5, 1, 0.5, 0, 0, -0.3, -0.5, -1])
    noise = (noise - noise.mean(axis=1, keepdims=True)) / noise.std(axis=1, keepdims=True)
    return noise + t[:, None] / np.sqrt(length), ndtr(-t)


@pytest.mark.slow
def test_it_rejects_what_archs_stepm_does_and_more_than_bonferroni():
    gains, alone = alike_gains(3)
    theirs = StepM(np.zeros(gains.shape[1]), -gains.T, 0.05, block_size=1, reps=2000, seed=1)
    theirs.compute()
    adjusted = stepdown.among_forecasts(alone, gains, 1)
    assert np.flatnonzero(adjusted <= 0.05).tolist() == theirs.superior_models == [0, 1, 2, 3]
    assert (len(alone) * alone <= 0.05).sum() == 2


def test_copies_count_as_one_try_and_a_test_with_no_p_value_as_none():
    gains = np.tile(alike_gains(4)[0][0], (4, 1))
    adjusted = stepdown.among_forecasts(np.array([0.03, 0.03, 0.03, np.nan]), gains, 1)
    assert adjusted == pytest.approx([0.03, 0.03, 0.03, np.nan], abs=0.004, nan_ok=True)


def test_an_error_with_few_separate_periods_is_never_far_too_small():
    years = np.random.default_rng(5).standard_normal((2000, 39))
    losses = np.lib.stride_tricks.sliding_window_view(years, 10, axis=1).mean(axis=2) ** 2
    errors = np.array([overlap_error(row, 10)[0] for row in losses])
    assert (errors > 0.4 * losses.std(axis=1)).all()
    assert 0.6 < np.sqrt(np.mean(errors**2)) / losses.mean(axis=1).std() < 1.3
