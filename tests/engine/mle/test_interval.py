from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from engine.chunks import generator
from engine.errors import EstimationError
from engine.mle import Parameters, draw_sample, fit, path
from engine.mle.uncertainty.interval import (
    MONTHLY_THETA_CAP,
    interval,
    interval_path,
    interval_rows,
)
from tests.support.mle_reference import PANEL_A, PANEL_B, samples, slow_regression
from validation.coverage import mle as coverage


def slow_interval(r, x, periods_per_year):
    """Invert the test of each mu_r, with least squares and general optimisers on the raw data."""
    n, mle = r.size, fit(r, x).params["mle"]
    cap = MONTHLY_THETA_CAP ** (12 / periods_per_year)
    c_r = n * np.log(1 + stats.t.ppf(0.95, n - 3) ** 2 / (n - 3))
    c_x = c_r + 1.28 * np.log(1 + 28 / (n * (1 - cap))) / (1 + (n * (1 - mle.theta) / 20) ** 4)

    def least(cost, low, high):
        options = {"xatol": 1e-10}
        found = optimize.minimize_scalar(cost, bounds=(low, high), options=options).fun
        return min(found, cost(high))

    def predictor_cost(mu_x):
        def cost(theta):
            v = x[1:] - mu_x - theta * (x[:-1] - mu_x)
            squares = (1 - theta**2) * (x[0] - mu_x) ** 2 + v @ v
            return (n + 1) * np.log(squares) - np.log(1 - theta**2)

        return least(cost, -0.9999, max(cap, mle.theta))

    _, residuals, factor = slow_regression(r, x, periods_per_year)
    lasting = (factor - 1) * residuals @ residuals

    def return_cost(mu_r, mu_x):
        regressors = np.column_stack([x[:-1], x[1:]]) - mu_x
        return n * np.log(np.linalg.lstsq(regressors, r - mu_r, rcond=None)[1][0] + lasting)

    means = mle.mu_x + x.std() * np.sinh(np.linspace(-5, 5, 81))
    predictor_costs = np.array([predictor_cost(mu_x) for mu_x in means])
    best = predictor_cost(mle.mu_x) / c_x + return_cost(mle.mu_r, mle.mu_x) / c_r

    def excess(mu_r):
        at = np.argmin(predictor_costs / c_x + [return_cost(mu_r, mu_x) / c_r for mu_x in means])
        bracket = means[max(at - 1, 0)], means[min(at + 1, means.size - 1)]
        cost = least(lambda m: predictor_cost(m) / c_x + return_cost(mu_r, m) / c_r, *bracket)
        return cost - best - 1

    return [optimize.brentq(excess, mle.mu_r, mle.mu_r + side * 20 * r.std()) for side in (-1, 1)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "length", "periods_per_year"),
    [
        (PANEL_A, 707, 12),
        (PANEL_B, 204, 12),
        (replace(PANEL_A, theta=0.9992, beta=0.022), 204, 12),
        (replace(PANEL_A, theta=0.99999), 3000, 1),
        (coverage.aggregated(PANEL_A, 12), 60, 1),
        (Parameters(0.05, 1.0, 0.4, -0.6, 0.2, 0.1, 0.5), 12, 4),
    ],
)
def test_interval_equals_a_slow_inversion_of_the_likelihood(truth, length, periods_per_year):
    r, x = draw_sample(truth, length, seed=3)
    r += 0.1 * r.std() * np.sin(np.arange(length) / periods_per_year)  # a residual that lasts
    low, high = slow_interval(r, x, periods_per_year)
    assert_allclose(interval(r, x, periods_per_year), (low, high), atol=1e-6 * (high - low), rtol=0)


def test_far_from_a_unit_root_it_is_the_usual_interval():
    r, x = draw_sample(replace(PANEL_A, theta=0.5, beta=0.3), 50_000, seed=0)
    result = fit(r, x)
    errors = np.subtract(interval(r, x), result.params["mle"].mu_r) / result.std_err["mle"].mu_r
    assert_allclose(errors, stats.norm.interval(0.9), rtol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("design", coverage.DESIGNS.values(), ids=coverage.DESIGNS)
@pytest.mark.parametrize("beta", [0.004, 0.011, 0.022])
def test_coverage_holds_at_the_greatest_persistence_where_the_plug_in_fails(design, beta):
    s = coverage.draw(replace(PANEL_A, theta=0.9992, beta=beta), *design, 10_000, generator(5))
    assert coverage.score(interval_rows(s.rows, design[1]), design[1])[0] >= 0.87
    assert coverage.score(coverage.METHODS["MLE, plug-in"](s), design[1])[0] < 0.7


def test_the_annual_truth_is_the_law_of_summed_months():
    monthly = replace(PANEL_A, theta=0.98, beta=0.022)
    r, x = draw_sample(monthly, 12 * 20_000, seed=0)
    result = fit(r.reshape(-1, 12).sum(axis=1), x[::12])
    for name, truth in vars(coverage.aggregated(monthly, 12)).items():
        miss = getattr(result.params["mle"], name) - truth
        assert abs(miss) < 4 * getattr(result.std_err["mle"], name)


def test_the_studys_sample_mean_interval_is_the_one_that_fit_reports():
    s = coverage.draw(PANEL_A, 204, 12, 1, generator(0))
    result = fit(*draw_sample(PANEL_A, 204, seed=0))
    s = replace(s, fit={name: np.array([v]) for name, v in vars(result.params["mle"]).items()})
    width = np.ptp(coverage.sample_mean(s))
    assert width == pytest.approx(2 * coverage.Z * result.std_err["sample"].mu_r)


@pytest.mark.slow
@given(samples)
def test_path_is_finite_and_contains_the_estimate(sample):
    low, high = interval_path(*sample, first=12)
    estimate = path(*sample, first=12)["mle"]["mu_r"]
    assert np.isnan([low[:11], high[:11]]).all()
    assert np.isfinite([low[11:], high[11:]]).all()
    assert ((low < estimate) & (estimate < high))[11:].all()


@pytest.mark.parametrize("growth", [1.0, 1.05], ids=["trend", "explosive"])
def test_a_predictor_that_never_reverts_gives_a_finite_interval(growth):
    r, x = draw_sample(PANEL_A, 200, seed=0)
    x += np.cumsum(growth ** np.arange(x.size))
    low, high = interval(r, x)
    assert -np.inf < low < fit(r, x).params["mle"].mu_r < high < np.inf


@given(samples, st.integers(10, 15), st.sampled_from([1, 4, 12]))
def test_path_is_the_interval_of_the_data_so_far(sample, stop, periods_per_year):
    r, x = sample
    ends = np.array(interval_path(r, x, 10, periods_per_year))
    for t in (stop, r.size):
        assert_array_equal(ends[:, t - 1], interval(r[:t], x[: t + 1], periods_per_year))


@given(samples, st.sampled_from([-100, -1, 0.01]), st.sampled_from([-3, 1e-4, 1e4]))
def test_interval_follows_the_returns_units_and_ignores_the_predictors(sample, r_scale, x_scale):
    r, x = sample
    ends = np.array(interval(r, x))
    moved = np.array(interval(r_scale * r + 2, x_scale * (x + 50)))
    assert_allclose(np.sort((moved - 2) / r_scale), ends, atol=1e-6 * np.ptp(ends), rtol=0)


def test_path_is_blank_while_a_series_is_constant():
    r, x = draw_sample(PANEL_A, 60, seed=0)
    r[:20], x[:30] = 0.01, -3.3
    blank = np.isnan(path(r, x, 10)["mle"]["mu_r"])
    assert blank[:30].all()
    assert_array_equal(np.isnan(interval_path(r, x, 10)), [blank, blank])


def test_bad_input_is_refused_with_its_cause():
    r, x = draw_sample(PANEL_A, 60, seed=0)
    for call, cause in [
        (lambda: interval(r, np.full(61, 0.1)), "constant"),
        (lambda: interval(np.diff(x), x), "collinear"),
        (lambda: interval(r, x[1:]), "60 predictor values"),
        (lambda: interval(r, x, 0), "periods a year"),
        (lambda: interval_path(r, x, 3), "too few returns"),
    ]:
        with pytest.raises(EstimationError, match=cause):
            call()
