from unittest import mock

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

from engine.errors import EstimationError
from engine.robust import ivx, sizes, slopes


def draw(seed, length=120):
    v, own = np.random.default_rng(seed).standard_normal((2, length + 1))
    return (0.4 * own - 0.9 * v)[1:], lfilter([1], [1, -0.95], v)


@given(st.integers(0, 999), st.floats(0.01, 100), st.floats(-1, 1))
def test_ivx_ignores_the_units_and_the_mean_return(seed, scale, shift):
    y, x = draw(seed)
    assert ivx.ivx(y + shift, scale * x[None], 3).wald == pytest.approx(ivx.ivx(y, x[None], 3).wald)


def test_stacked_samples_and_rolling_windows_equal_single_tests():
    ys, xs = map(np.array, zip(draw(1), draw(2), strict=True))
    assert ivx.ivx(ys, xs[:, None]).wald[1] == pytest.approx(ivx.ivx(ys[1], xs[1:]).wald)
    last = ivx.ivx(ys[0, -50:], xs[:1, -51:]).joint_p_value
    assert ivx.rolling_p_values(ys[0], xs[:1], 50)[-1] == last


def test_refusals():
    y, x = draw(0)
    with pytest.raises(EstimationError, match="follows exactly"):
        ivx.ivx(y, np.stack([x, 2 * x + 1]))
    with pytest.raises(EstimationError, match="at most 24"):
        ivx.ivx(y, x[None], 25)


def test_amihud_hurvich_equals_its_augmented_regression():
    (y, x), n = draw(3), 120
    own = sm.OLS(x[1:], sm.add_constant(x[:-1])).fit()
    phi = own.params[1] + (1 + 3 * own.params[1]) * (1 / n + 3 / n**2)
    fit = sm.OLS(y, sm.add_constant(np.column_stack([x[:-1], x[1:] - phi * x[:-1]]))).fit()
    error = np.hypot(fit.bse[1], fit.params[2] * (1 + 3 / n + 9 / n**2) * own.bse[1])
    found = slopes.corrected_slopes(y, x).by_name["amihud_hurvich"]
    assert (found.beta, found.std_err) == pytest.approx((fit.params[1], error))


def test_the_corrections_remove_most_of_the_bias():
    ys, xs = map(np.array, zip(*map(draw, range(2000)), strict=True))
    means = {name: s.beta.mean() for name, s in slopes.corrected_slopes(ys, xs).by_name.items()}
    assert 0 < means["amihud_hurvich"] < means["stambaugh"] < 0.25 * means["ols"]


def test_hodrick_equals_the_matrix_formula():
    (y, x), horizon = draw(4), 6
    count, regressors = len(y) - horizon + 1, sm.add_constant(x[:-1])
    fit = sm.OLS([y[t : t + horizon].sum() for t in range(count)], regressors[:count]).fit()
    scores = np.array(
        [
            (y[t] - y.mean()) * regressors[t - horizon + 1 : t + 1].sum(0)
            for t in range(horizon - 1, len(y))
        ]
    )
    covariance = fit.normalized_cov_params @ scores.T @ scores @ fit.normalized_cov_params
    slope, r2 = slopes.hodrick(y, x, horizon)
    assert (slope.beta, slope.std_err, r2) == pytest.approx(
        (fit.params[1], covariance[1, 1] ** 0.5, fit.rsquared)
    )


def test_ivx_holds_its_level_at_a_unit_root_where_ols_does_not():
    rates = sizes.false_rejections(1.0, -0.95, 250, 4000, 1)
    assert 0.04 < rates["ivx"] < 0.075 < 0.2 < rates["ols"]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=9))
def test_holm_equals_statsmodels(p):
    with mock.patch("gc.collect"):  # statsmodels calls it each time, which takes half a second
        expected = multipletests(p, method="holm")[1]
    assert slopes.holm(np.array(p)) == pytest.approx(expected)
