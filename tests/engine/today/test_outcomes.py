import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.basis import Conversion
from engine.today.outcomes import Outcomes

YEARS = np.arange(1, 31)


def test_the_formulas_match_simulated_paths():
    outcomes = Outcomes(0.03, 0.04, 0.25)
    paths = np.exp(np.random.default_rng(1).normal(0.07, 0.25, (100_000, 10))).prod(axis=1)
    real = paths / np.exp(0.02) ** 10
    assert outcomes.wealth(10, 0.02) == pytest.approx(np.percentile(real, [50, 5, 95]), rel=0.02)
    assert outcomes.chance_below(0.04, 10) == pytest.approx(np.mean(paths < np.exp(0.4)), abs=0.005)
    assert outcomes.chance_below(0.02, 10) == pytest.approx(np.mean(real < 1), abs=0.005)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.sampled_from(["log", "geometric", "arithmetic"]),
    st.floats(-0.25, 0.25),
    st.floats(-0.05, 0.7),
    st.floats(0.02, 1),
)
def test_a_quoted_premium_comes_back_and_the_fans_keep_their_shape(basis, premium, rate, sigma):
    outcomes = Outcomes.quoted(basis, premium, rate, sigma)
    assert Conversion(basis, rate, sigma**2).premium(outcomes.premium) == pytest.approx(premium)
    median, low, high = outcomes.returns(YEARS)
    assert ((low > -1) & (low < median) & (median < high)).all()
    assert (np.diff(high - low) < 0).all()
    assert (np.diff(np.diff(np.log(outcomes.wealth(YEARS)[1:]), axis=0)) > 0).all()
    assert outcomes.chance_below(np.log1p(low), YEARS) == pytest.approx(0.05)
