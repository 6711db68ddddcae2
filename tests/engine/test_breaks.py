from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import breaks
from engine.errors import EstimationError

seeds = st.integers(0, 1000)


def walk(seed, size):
    return np.random.default_rng(seed).standard_normal(size).cumsum()


@given(seeds, st.integers(1, 3), st.sampled_from([1, 3]))
def test_the_search_equals_trying_every_date(seed, count, step):
    x = walk(seed, 22)
    every = (list(c) for c in combinations(range(step, 22, step), count))
    allowed = [c for c in every if np.diff([0, *c, 22]).min() >= 2]
    best = min(allowed, key=lambda starts: np.var(x - breaks.regime_means(x, starts)))
    assert breaks.find_breaks(x, count, step) == best
    assert breaks.find_breaks(7 - 3 * x, count, step) == best


@given(seeds, st.sampled_from([1, 4]))
def test_a_forecast_ignores_what_came_later(seed, per_year):
    r, x = np.diff(walk(seed, 61)), walk(seed + 1, 61)
    whole = breaks.real_time_forecasts(r, x, 20, per_year)
    np.testing.assert_array_equal(
        whole[:42], breaks.real_time_forecasts(r[:41], x[:42], 20, per_year)
    )


def test_the_last_forecast_is_the_regressions():
    r, x = np.diff(walk(0, 61)), walk(1, 61)
    gaps = x - breaks.regime_means(x, breaks.find_breaks(x, 1))
    line = np.polyfit(gaps[:-1], r, 1)
    assert breaks.real_time_forecasts(r, x, 20, 1)[-1] == pytest.approx(np.polyval(line, gaps[-1]))


def test_too_few_values_are_refused():
    with pytest.raises(EstimationError, match="too short"):
        breaks.find_breaks(np.arange(5.0), 2)


@given(seeds, st.integers(11, 60), st.floats(-5, 5))
def test_a_shift_is_the_best_split_whatever_the_level_or_direction(seed, size, level):
    x = 0.2 * walk(seed, size)
    margin = max(5, round(0.15 * (size - 1)))
    splits = range(margin + 1, size - margin + 1)
    best = min(splits, key=lambda at: np.var(x[1:] - breaks.regime_means(x[1:], [at - 1])))
    size = abs(x[best:].mean() - x[:best].mean())
    for ratio in (x, level - x):
        shift = breaks.mean_shift(ratio, 1)
        assert (shift.at, shift.size) == (best, pytest.approx(size))
        assert breaks.payout_break(ratio, 1) == (shift if size > breaks.LARGE_SHIFT else None)


@pytest.mark.parametrize("per_year", [1, 12])
def test_a_halved_yield_is_a_break_given_five_years_on_each_side(per_year):
    halved = np.log(np.repeat([0.04, 0.02], [5 * per_year + 1, 5 * per_year]))
    assert breaks.payout_break(halved, per_year).size == pytest.approx(np.log(2))
    assert breaks.payout_break(halved / 2, per_year) is None
    assert breaks.payout_break(halved[1:], per_year) is None
