import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax

from engine.bayes.combination import Candidate, combine, combine_models
from engine.bayes.model import Model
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


def test_dates_that_a_model_missed_count_for_no_model_while_it_takes_part():
    forecasts, scores = panel()
    before = combine(forecasts, scores).weights[:, 10]
    forecasts[0, 10:20] = scores[0, 10:20] = np.nan
    result = combine(forecasts, scores)
    assert not result.weights[0, 10:20].any()
    assert_allclose(result.weights[1:, 15], softmax(scores[1:, :15].sum(axis=1)))
    assert_allclose(result.weights[:, 20], before)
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


LENGTH, FIRST = 90, 12


def market(seed=0):
    """Returns whose first years are turbulent, and three predictors."""
    rng = np.random.default_rng(seed)
    r = 0.01 + rng.normal(size=LENGTH) * np.where(np.arange(LENGTH) < 25, 0.15, 0.03)
    return r, rng.normal(size=(3, LENGTH + 1))


def candidate(r, x, start=0, stop=LENGTH):
    model = Model("jeffreys", 0.2, "both")
    return Candidate(r[start:stop], x[start : stop + 1], model, FIRST, start)


@pytest.mark.parametrize("blanked", [1, 30, 60])
def test_a_copy_gains_no_weight_by_losing_its_early_years(blanked):
    r, x = market()
    models = [candidate(r, x[0]), candidate(r, x[0], blanked), candidate(r, x[1])]
    original, copy, _ = combine_models(models, LENGTH).weights
    assert not copy[: blanked + FIRST].any()
    assert_allclose(copy[blanked + FIRST :], original[blanked + FIRST :])


def test_weights_are_those_of_the_returns_that_the_models_then_share():
    r, x = market()
    early = [candidate(r, x[0]), candidate(r, x[1])]
    late = candidate(r, x[2], 30, 70)
    found = combine_models([*early, late], LENGTH).weights
    cut = combine_models([candidate(r, x[0], 30), candidate(r, x[1], 30), late], LENGTH).weights
    joined = np.isin(np.arange(LENGTH + 1), range(30 + FIRST, 71))
    assert_allclose(found[:, joined], cut[:, joined])
    assert_allclose(found[:2, ~joined], combine_models(early, LENGTH).weights[:, ~joined])


@pytest.mark.parametrize("date", [20, 41, 42, 43, 61, 62, 80])
def test_refitted_weights_use_neither_later_data_nor_a_later_predictor(date):
    r, x = market()
    starts = (0, 30, 50)
    whole = combine_models([candidate(r, x[m], s) for m, s in enumerate(starts)], LENGTH)
    known = [candidate(r, x[m], s, date) for m, s in enumerate(starts) if s + FIRST <= date]
    then = combine_models(known, date)
    assert_allclose(then.weights, whole.weights[: len(known), : date + 1])
    assert_allclose(then.bma, whole.bma[: date + 1])


def test_a_predictor_that_is_constant_on_the_shared_returns_leaves_the_weights_equal():
    r, x = market()
    x[0, 30:] = 1
    weights = combine_models([candidate(r, x[0]), candidate(r, x[1], 30)], LENGTH).weights
    assert_allclose(weights[:, 30 + FIRST :], 0.5)
