import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from engine.cost_of_equity import Assumptions, bridge, in_other_currency, relevered


def slow_premium(cash, growth, rate):
    def gap(k):
        flows = [cash * (1 + growth) ** year / (1 + k) ** year for year in range(1, 6)]
        return sum(flows) + flows[-1] * (1 + rate) / (k - rate) - 1

    return brentq(gap, rate + 1e-9, 2, xtol=1e-14) - rate


def test_relevering_and_conversion_by_hand():
    assert relevered(0.8, 0.5, 0.25) == pytest.approx(1.1)
    assert in_other_currency(0.1, 0.02, 0.071) == pytest.approx(0.155)


assumptions = st.builds(Assumptions, st.floats(0.01, 0.08), st.floats(0, 0.15), st.floats(0, 0.1))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(assumptions, assumptions)
def test_each_step_of_a_bridge_changes_one_assumption_and_they_end_at_theirs(ours, theirs):
    steps = bridge(0.03, ours.risk_free, ours, theirs)
    assert 0.03 + sum(steps.values()) == pytest.approx(slow_premium(*vars(theirs).values()))
    moved = slow_premium(theirs.cash_yield, ours.growth, ours.risk_free)
    assert steps["cash"] == pytest.approx(moved - slow_premium(*vars(ours).values()), abs=1e-10)


def test_with_only_their_rate_the_expected_return_stays():
    ours = Assumptions(0.02, 0.05, 0.04)
    assert bridge(0.03, 0.04, ours, Assumptions(risk_free=0.035)) == pytest.approx(
        {"risk_free": 0.005}
    )
    assert bridge(math.nan, 0.04, Assumptions(), Assumptions()) == {}
