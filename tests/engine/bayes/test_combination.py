import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

from engine.bayes.combination import combine
from engine.errors import EstimationError


def panel(seed=0, missing=0.0):
    rng = np.random.default_rng(seed)
    forecasts, scores = rng.normal(size=(4, 31)), rng.normal(size=(4, 30))
    forecasts[rng.random(forecasts.shape) < missing] = np.nan
    scores[np.isnan(forecasts[:, :-1])] = np.nan
    return forecasts, scores


def test_a_full_panel_follows_bayes_rule():
    forecasts, scores = panel()
    weights = softmax(np.c_[np.zeros(4), scores.cumsum(axis=1)], axis=0)
    result = combine(forecasts, scores)
    assert_allclose(result.weights, weights)
    assert_allclose(result.bma, (weights * forecasts).sum(axis=0))
    assert_allclose(result.equal, forecasts.mean(axis=0))


def test_a_model_returns_with_the_share_that_it_left_with():
    forecasts, scores = panel()
    before = combine(forecasts, scores).weights[0, 10]
    forecasts[0, 10:20] = scores[0, 10:20] = np.nan
    result = combine(forecasts, scores)
    assert not result.weights[0, 10:20].any()
    assert result.weights[0, 20] == pytest.approx(before)
    assert result.equal[15] == pytest.approx(forecasts[1:, 15].mean())


def test_a_late_model_enters_with_its_prior_share():
    forecasts, scores = panel()
    forecasts[0, :20] = scores[0, :20] = np.nan
    assert combine(forecasts, scores).weights[0, 20] == pytest.approx(1 / 4)


def test_a_date_with_no_model_has_no_forecast():
    forecasts, scores = panel()
    forecasts[:, 5] = np.nan
    result = combine(forecasts, scores)
    assert np.flatnonzero(np.isnan(result.bma)).tolist() == [5]
    assert np.flatnonzero(np.isnan(result.equal)).tolist() == [5]
    assert_allclose(result.weights.sum(axis=0), np.arange(31) != 5)


@given(st.integers(0, 999), st.floats(-1e3, 1e3))
def test_the_units_of_the_density_do_not_matter(seed, shift):
    forecasts, scores = panel(seed, missing=0.3)
    assert_allclose(combine(forecasts, scores + shift).weights, combine(forecasts, scores).weights)


@given(st.integers(0, 999), st.integers(0, 29))
def test_no_look_ahead(seed, date):
    forecasts, scores = panel(seed, missing=0.3)
    before = combine(forecasts, scores)
    other_forecasts, other_scores = panel(seed + 1, missing=0.3)
    forecasts[:, date + 1 :] = other_forecasts[:, date + 1 :]
    scores[:, date:] = other_scores[:, date:]
    after = combine(forecasts, scores)
    assert_array_equal(after.weights[:, : date + 1], before.weights[:, : date + 1])
    assert_array_equal(after.bma[: date + 1], before.bma[: date + 1])


def test_bad_input_names_its_cause():
    forecasts, scores = panel()
    with pytest.raises(EstimationError, match="one more forecast"):
        combine(forecasts, forecasts)
    with pytest.raises(EstimationError, match="infinite"):
        combine(forecasts, scores - np.inf)
