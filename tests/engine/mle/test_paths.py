from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from engine.errors import EstimationError
from engine.forecast_tests import diebold_mariano
from engine.mle import ESTIMATORS, draw_sample, fit, out_of_sample, path, scaled_difference
from tests.support.mle_reference import PANEL_A, samples

R, X = draw_sample(PANEL_A, 400, seed=2)


def as_table(paths):
    return np.array([list(paths[name].values()) for name in ESTIMATORS])


@pytest.mark.parametrize(("first", "window"), [(24, None), (10, 60), (80, 60)])
def test_a_path_equals_a_fit_at_each_date(first, window):
    table = as_table(path(R, X, first, window))
    needed = max(first, window or 0)
    assert np.isnan(table[..., : needed - 1]).all()
    for stop in [*range(needed, R.size, 7), R.size]:
        start = stop - window if window else 0
        params = fit(R[start:stop], X[start : stop + 1]).params
        expected = [astuple(params[name]) for name in ESTIMATORS]
        assert_allclose(table[..., stop - 1], expected, rtol=1e-7, atol=1e-11)


@given(samples, st.sampled_from([None, 10, 12]), st.floats(0, 1))
def test_later_data_changes_no_bit_of_a_path(sample, window, share):
    r, x = sample
    stop = 12 + int(share * (r.size - 12))
    whole = as_table(path(r, x, 10, window))
    assert_array_equal(as_table(path(r[:stop], x[: stop + 1], 10, window)), whole[..., :stop])


def test_only_windows_inside_a_constant_stretch_are_nan():
    x = X.copy()
    x[200:260] = x[200]
    premium = path(R, x, 10, window=30)["mle"]["mu_r"]
    assert np.isnan(premium[229:260]).all()
    assert np.isfinite(premium[29:228]).all()
    assert np.isfinite(premium[261:]).all()


def test_scaled_difference_is_root_t_times_the_gap():
    params = fit(R[:100], X[:101]).params
    expected = 10 * (params["mle"].mu_r - params["sample"].mu_r)
    assert scaled_difference(path(R, X, 24))[99] == pytest.approx(expected)


def test_out_of_sample_equals_refitting_before_each_return():
    accuracy = out_of_sample(R, path(R, X, 24), burn_in=340)
    fits = [fit(R[:t], X[: t + 1]).params for t in range(340, 400)]
    forecasts = {name: np.array([each[name].mu_r for each in fits]) for name in accuracy}
    assert list(accuracy) == ["sample", "mle", "restricted"]
    for name, forecast in forecasts.items():
        error = np.sqrt(np.mean((R[340:] - forecast) ** 2))
        test = diebold_mariano(R[340:], forecasts["sample"], forecast)
        assert_allclose(astuple(accuracy[name]), [error, test.statistic, test.p_value, 60])
    assert np.isnan(accuracy["sample"].p_value)


def test_out_of_sample_waits_for_the_first_estimate():
    assert out_of_sample(R, path(R, X, 100), burn_in=50)["mle"].forecasts == 300


def test_bad_settings_name_their_cause():
    with pytest.raises(EstimationError, match="rolling window has too few"):
        path(R, X, 24, window=5)
    with pytest.raises(EstimationError, match="first estimate has too few"):
        path(R, X, 3)
    with pytest.raises(EstimationError, match="Shorten the burn-in"):
        out_of_sample(R, path(R, X, 24), burn_in=400)
