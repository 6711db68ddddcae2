import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from engine.today.consensus import consensus
from engine.today.implied import implied_return
from engine.today.models import Forecast


def model(value, error=0.01, vote="own"):
    return Forecast({"all": np.array([value])}, np.array([error]), vote)


def test_the_range_is_that_of_the_mixture_and_the_yield_models_share_a_vote():
    shared = {
        name: model(v, 0.02, "shared") for name, v in zip("xyz", (0.01, 0.09, 0.03), strict=True)
    }
    shared["voteless"] = model(0.5, vote="none")
    found = consensus({"a": model(0.06), "b": model(0.04, 0.03), "c": model(np.nan)} | shared)
    assert (found.value[0], found.votes[0]) == (0.04, 3)
    votes = stats.norm([0.06, 0.04, 0.03], [0.01, 0.03, 0.02])
    assert [votes.cdf(end[0]).mean() for end in (found.low, found.high)] == pytest.approx(
        [0.05, 0.95], abs=1e-6
    )


def test_copies_of_a_model_do_not_narrow_the_range():
    one, many = consensus({"a": model(0.05)}), consensus({n: model(0.05) for n in "abcdefgh"})
    assert many.high == pytest.approx(one.high)


@given(st.floats(0.002, 0.3), st.floats(-0.3, 0.5), st.floats(-0.02, 0.2))
def test_the_implied_return_prices_the_flows(cash, growth, rate):
    def mispricing(k):
        flows = cash * (1 + growth) ** np.arange(1, 6) / (1 + k) ** np.arange(1, 6)
        return flows.sum() + flows[-1] * (1 + rate) / (k - rate) - 1

    slow = optimize.brentq(mispricing, rate + 1e-9, 9, xtol=1e-13)
    assert implied_return(cash, growth, rate) == pytest.approx(slow, abs=1e-10)


def test_it_gives_damodarans_published_premium():
    assert implied_return(12.350228 / 330.22, 0.0719, 0.0807) - 0.0807 == pytest.approx(
        0.0389, abs=5e-5
    )
