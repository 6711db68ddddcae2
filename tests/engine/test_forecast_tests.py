import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import norm

from engine.errors import EstimationError
from engine.forecast_tests import (
    clark_west,
    cumulative_gain,
    diebold_mariano,
    out_of_sample_r2,
    rmse,
)

ACTUAL, NOISE, OTHER_NOISE = np.random.default_rng(0).normal(size=(3, 300))
POOR, GOOD = ACTUAL + NOISE, ACTUAL + 0.9 * OTHER_NOISE


def test_rmse():
    assert rmse([1, 2], [0, 9]) == 5


def test_diebold_mariano_matches_a_statsmodels_regression_on_a_constant():
    gain = (ACTUAL - POOR) ** 2 - (ACTUAL - GOOD) ** 2
    expected = sm.OLS(gain, np.ones(300)).fit(cov_type="HC0")
    result = diebold_mariano(ACTUAL, POOR, GOOD)
    assert result.statistic == pytest.approx(expected.tvalues[0])
    assert result.p_value == pytest.approx(expected.pvalues[0])


def test_the_better_forecast_has_a_positive_statistic():
    assert diebold_mariano(ACTUAL, POOR, ACTUAL).statistic > 0


def test_equal_forecasts_have_no_statistic():
    assert np.isnan(diebold_mariano(ACTUAL, POOR, POOR).p_value)


def test_bad_input_names_its_cause():
    with pytest.raises(EstimationError, match="299 forecasts for 300 outcomes"):
        rmse(ACTUAL, GOOD[1:])
    with pytest.raises(EstimationError, match="at least two"):
        diebold_mariano(ACTUAL[:1], POOR[:1], GOOD[:1])


def test_clark_west_matches_a_statsmodels_regression_on_a_constant():
    benchmark, forecast = 0.1 * NOISE, 0.1 * OTHER_NOISE
    gain = 2 * (ACTUAL - benchmark) * (forecast - benchmark)
    expected = sm.OLS(gain, np.ones(300)).fit(cov_type="HC0").tvalues[0]
    result = clark_west(ACTUAL, benchmark, forecast)
    assert result.statistic == pytest.approx(expected)
    assert result.p_value == pytest.approx(norm.sf(expected))


def test_clark_west_is_one_sided():
    assert clark_west(ACTUAL, 0 * ACTUAL, GOOD).p_value < 0.001
    assert clark_west(ACTUAL, 0 * ACTUAL, -GOOD).p_value > 0.999


@pytest.mark.parametrize("rounding", [0, 1e-15])
def test_clark_west_has_no_statistic_for_equal_forecasts(rounding):
    assert np.isnan(clark_west(ACTUAL, POOR, POOR * (1 + rounding)).p_value)


def test_r2_against_the_sample_mean_is_that_of_a_regression():
    fit = sm.OLS(ACTUAL, sm.add_constant(GOOD)).fit()
    mean = np.full(300, ACTUAL.mean())
    assert out_of_sample_r2(ACTUAL, mean, fit.fittedvalues) == pytest.approx(fit.rsquared)
    assert np.isnan(out_of_sample_r2(ACTUAL, ACTUAL, GOOD))


def test_cumulative_gain():
    assert cumulative_gain([1, 2], [3, 2], [1, 5]).tolist() == [4, -5]
