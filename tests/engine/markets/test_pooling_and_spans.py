import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.markets import pooling, spans


def _returns(seed, years=25, count=4):
    rng = np.random.default_rng(seed)
    return 0.04 + 0.15 * (rng.normal(size=(years, count)) + rng.normal(size=(years, 1)))


def _means(excess, basis="log"):
    return pooling.means(basis, excess, np.full(excess.shape, 0.03), 1)


@pytest.mark.parametrize("basis", ["log", "arithmetic"])
def test_the_pool_of_a_short_full_panel_is_a_t_interval_on_its_yearly_average(basis):
    excess = _returns(1)
    average = (excess if basis == "log" else np.exp(excess + 0.03) - np.exp(0.03)).mean(axis=1)
    ends = stats.ttest_1samp(average, 0).confidence_interval(0.9)
    assert [*pooling.pool(_means(excess, basis)).pooled] == pytest.approx([average.mean(), *ends])


def test_shrinking_matches_plain_matrix_algebra():
    found, weights, centres, variances = _means(_returns(2)), [], [], []
    m, v, eye = found.values, found.covariance, np.eye(4)
    centring = eye - 0.25
    for ratio in np.geomspace(1e-3, 1e3, 121):
        tau2 = ratio**2 * np.trace(v) / 4
        total = centring @ (v + tau2 * eye) @ centring
        s = 0.25 + tau2 * np.linalg.pinv(total, 1e-11)
        density = stats.multivariate_normal(cov=total[:3, :3]).pdf((centring @ m)[:3])
        weights.append(density * ratio * stats.halfcauchy.pdf(ratio))
        centres.append(s @ m)
        variances.append(np.diag(s @ v @ s.T + tau2 * (eye - s) @ (eye - s).T))
    mean = np.average(centres, 0, weights)
    sd = np.sqrt(np.average(variances + (centres - mean) ** 2, 0, weights))
    expected = np.array([mean, *stats.t.interval(0.9, 24, mean, sd)]).T
    assert np.array([[*e] for e in pooling.pool(found).shrunk]) == pytest.approx(expected)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.floats(0.1, 5), st.floats(-1, 1), st.integers(2, 40))
def test_scale_and_shift_carry_through(seed, scale, shift, count):
    def figures(excess):
        pool = pooling.pool(_means(excess))
        return np.array([[*e] for e in (pool.pooled, *pool.shrunk)])

    excess = _returns(seed, count=count)
    excess[:5, 0] = np.nan
    assert figures(scale * excess + shift) == pytest.approx(scale * figures(excess) + shift)


def test_copies_of_a_market_add_no_evidence():
    found = _means(np.repeat(_returns(3, count=1), 5, axis=1), "geometric")
    pool = pooling.pool(found)
    assert [*pool.pooled] == pytest.approx([*found.own()[0]])
    assert [*pool.shrunk[2]] == pytest.approx([*pool.pooled])


def test_one_short_or_broken_series_does_not_cut_the_window():
    present = np.ones((100, 4), bool)
    present[:70, 0] = present[40:45, 1] = present[:5, 2] = False
    assert spans.common_window(present) == (5, 99)
    assert spans.common_window(np.eye(2, dtype=bool)) is None


def test_only_runs_of_zeros_are_a_standstill():
    still = spans.standstill(np.array([0, 0.1, 0, 0, np.nan, 0]), 1)
    assert np.flatnonzero(still).tolist() == [2, 3]
