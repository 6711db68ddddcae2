import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from engine.bayes import confidence, outlook
from engine.bayes.model import Model


def market(seed, length=60, theta=0.95):
    rng = np.random.default_rng(seed)
    v = 0.15 * rng.standard_normal(length + 1)
    x = lfilter([1], [1, -theta], np.append(v[0] / math.sqrt(1 - theta**2), v[1:]))
    return 0.04 + 0.05 * x[:-1] - v[1:] + 0.05 * rng.standard_normal(length), x


def test_the_running_fits_are_least_squares():
    r, x = market(0)
    with np.errstate(all="ignore"):
        fits = confidence._Fits.of(r, x)
    n = 40
    slopes, squares = np.linalg.lstsq(np.c_[np.ones(n), x[:n], x[1 : n + 1]], r[:n])[:2]
    expected = np.polyfit(x[:n], r[:n], 1)[0], np.polyfit(x[:n], x[1 : n + 1], 1)[0]
    found = [values[n - 1] for values in (fits.beta, fits.theta, fits.k, fits.see)]
    assert found == pytest.approx([*expected, slopes[2], squares[0]])


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.floats(0.01, 100), st.sampled_from([1, 10, math.inf]))
def test_units_and_later_data_change_nothing(seed, scale, periods):
    r, x = market(seed)
    path = confidence.bounds(r, x, 1, periods, first=30)
    early = confidence.bounds(scale * r[:40] + 1, 3 - scale * x[:41], 1, periods)
    assert early[:, 0] == pytest.approx(scale * path[:, 10] + 1)


@pytest.mark.parametrize(("periods", "lasting"), [(1, 1), (10, 0.8025), (math.inf, 0)])
def test_it_covers_the_true_premium(periods, lasting):
    hits = []
    for r, x in map(market, range(300)):
        (low,), (high,) = confidence.bounds(r, x, 1, periods)
        hits.append(low < 0.04 + 0.05 * lasting * x[-1] < high)
    assert 0.87 <= np.mean(hits) < 1


def test_a_constrained_interval_holds_its_estimate_and_stops_at_zero():
    r, x = market(1)
    path, (low, high) = outlook.band(r - 0.1, x, Model("jeffreys", 0.2, "both"), 1, len(r))
    assert low[0] == 0 < path[0] < high[0]
