import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.chunks import generator
from engine.errors import EstimationError
from engine.kalman.ensemble import ensemble_states
from engine.kalman.inference import draw_sample
from engine.kalman.intervals import Intervals
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.posterior import draw_parameters
from engine.kalman.search import search
from engine.kalman.states import by_horizon, states

TRUTH = Parameters(0.08, 0.8, 0.05, 0.4, 0.03, 0.05, 0.04, 0.4, 0.3)
LINE, CASH = Linearisation.of(np.full(2, 3.4)), Specification()
DD, PD = draw_sample(TRUTH, LINE, 60, generator(3))


@pytest.mark.parametrize("market", [False, True])
def test_the_ensemble_is_the_plain_filter_at_each_draw(market):
    spec = Specification(market, unconditional=True)
    draws = draw_parameters(DD, PD, spec, 1, rounds=1)[::40]
    assert all((p.sigma_m > 0) == market for p in draws)
    together = ensemble_states(draws, DD, PD)
    for column, p in enumerate(draws):
        for name, expected in vars(states(p, DD, PD, spec)).items():
            np.testing.assert_allclose(getattr(together, name)[:, column], expected, atol=1e-8)


def test_a_long_sample_gives_the_asymptotic_posterior_of_mean_growth():
    length, p = 600, TRUTH
    dd, pd = draw_sample(p, LINE, length, generator(4))
    gamma0 = [draw.gamma0 for draw in draw_parameters(dd, pd, CASH, 1, rounds=4)]
    error = np.hypot(p.sigma_g / (1 - p.gamma1), p.sigma_d) / np.sqrt(length)
    assert np.std(gamma0) == pytest.approx(error, rel=0.2)
    assert np.mean(gamma0) == pytest.approx(dd.mean(), abs=error / 3)


def test_the_intervals_hold_the_estimates_and_agree_with_each_other():
    p = search(DD, PD, CASH, 20).peaks[0].params
    found = Intervals(p, DD, PD, CASH)
    today, ahead, path = found.path("mu"), found.by_horizon(30), states(p, DD, PD, CASH)
    np.testing.assert_allclose(ahead.value, by_horizon(p, path, 30)[1])
    assert (ahead.low[0], ahead.high[0]) == pytest.approx((today.low[-1], today.high[-1]))
    assert np.all(today.high - today.low > 3.29 * path.mu_sd)
    for band in (today, ahead, found.long_run(), found.path("smoothed_growth")):
        assert np.all((band.low <= band.value) & (band.value <= band.high))


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.floats(-0.05, 0.2))
def test_steady_inflation_shifts_every_draw_of_the_means(inflation):
    real, nominal = (draw_parameters(DD + k, PD, CASH, 1, rounds=1) for k in (0, inflation))
    shifts = [after.delta0 - before.delta0 for before, after in zip(real, nominal, strict=True)]
    np.testing.assert_allclose(shifts, inflation, atol=1e-6)


def test_a_horizon_needs_a_period():
    with pytest.raises(EstimationError, match="at least one"):
        by_horizon(TRUTH, states(TRUTH, DD, PD, CASH), 0)
