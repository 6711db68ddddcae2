import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from engine import portfolio
from engine.errors import EstimationError
from engine.portfolio import Investor


@given(st.integers(0, 100), st.integers(2, 50))
def test_the_variance_is_that_of_earlier_returns(seed, window):
    r = np.random.default_rng(seed).normal(0.05, 0.2, 30)
    expected = pd.Series(r).rolling(window, min_periods=2).var()
    np.testing.assert_allclose(portfolio.trailing_variance(r, window), [np.nan, *expected])


@pytest.mark.parametrize("mean", [-0.1, 0.0, 0.04, 0.3])
def test_the_weight_maximises_utility_in_simple_returns(mean):
    gross = stats.lognorm(s=0.17, scale=np.exp(mean))
    best = optimize.minimize_scalar(
        lambda w: 1.5 * w**2 * gross.var() - w * (gross.mean() - 1),
        bounds=(-0.5, 1.5),
        options={"xatol": 1e-9},
    )
    found = portfolio.weights([mean], [0.17**2], Investor(3, -0.5, 1.5))
    assert found[0] == pytest.approx(best.x, abs=1e-6)


def test_the_gain_is_the_gap_between_certainty_equivalents():
    own, other = [0.1, -0.1, 0.3, 0.1], [0.05] * 4
    assert portfolio.certainty_equivalent(own, 4) == pytest.approx(0.1 - 2 * 0.02)
    assert portfolio.gain(own, other, 4).value == pytest.approx(0.01)
    assert portfolio.gain(own, own, 4) == portfolio.Gain(0, 0, 0)


def test_the_interval_covers_a_skewed_gain():
    draws = 0.01 * (np.random.default_rng(0).exponential(size=(1000, 30)) - 1)
    gains = [portfolio.gain(own, np.zeros(30), 1e-9) for own in draws]
    assert 0.9 <= np.mean([abs(gain.value) <= gain.margin for gain in gains]) < 0.98


@pytest.mark.slow
def test_the_standard_error_matches_the_spread_of_simulated_gains():
    rng = np.random.default_rng(1)
    z, w = np.expm1(rng.normal(0.05, 0.17, (2000, 200))), rng.uniform(0, 1.5, (2000, 200))
    gains = [portfolio.gain(own, other, 5) for own, other in zip(w * z, 0.5 * z, strict=True)]
    spread = np.std([gain.value for gain in gains])
    assert np.mean([gain.std_err for gain in gains]) == pytest.approx(spread, rel=0.06)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Investor(0, 0, 1), "Risk aversion"),
        (lambda: Investor(3, 1, 1), "below the greatest"),
        (lambda: portfolio.weights([0.1], [0.0], Investor(3, 0, 1)), "constant"),
        (lambda: portfolio.gain([0.1, 0.2], [0.1], 3), "both for each period"),
        (lambda: portfolio.trailing_variance([0.1, 0.2], 1), "at least two"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(EstimationError, match=message):
        call()
