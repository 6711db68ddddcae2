"""Recursive forecasts, against one posterior a date, least squares and Table 2."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.bayes.model import Model
from engine.bayes.posterior import posterior
from engine.bayes.recursive import benchmarks, forecasts, slopes
from engine.errors import EstimationError
from tests.support.bayes_samples import models, paper_samples, seeds, simulate


def paths(r, x, model, first):
    path = forecasts(r, x, model, first, bands=True, scores=True)
    return vars(path) | {f"plain {name}": line for name, line in benchmarks(r, x, first).items()}


@pytest.mark.slow
@given(seeds, st.floats(-0.05, 0.02), models)
def test_each_date_is_its_own_posterior(seed, mean, model):
    r, x = simulate(seed, 60, mean)
    path = forecasts(r, x, model, 10, bands=True, scores=True)
    for t in (10, 31, 60):
        found = posterior(r[:t], x[: t + 1], model)
        assert (path.mean[t], path.beta[t]) == pytest.approx((found.premium, found.beta))
        band = found.premium_quantiles([0.05, 0.95])
        assert [path.low[t], path.high[t]] == pytest.approx(band, abs=3e-3 * found.premium_sd)
        if t < len(r):
            assert path.log_score[t] == pytest.approx(np.log(found.predictive_density([r[t]])[0]))
    for line in vars(path).values():
        assert np.isnan(line[:10]).all()
        assert np.isfinite(line[10:]).all()
    assert (path.mean.shape, path.log_score.shape) == ((61,), (60,))


@given(seeds, st.integers(10, 49), models)
def test_no_look_ahead(seed, date, model):
    r, x = simulate(seed, 50)
    later_r, later_x = r.copy(), x.copy()
    later_r[date:], later_x[date + 1 :] = -0.3, 50 * x[date + 1 :]
    before, after = paths(r, x, model, 10), paths(later_r, later_x, model, 10)
    for name, line in before.items():
        known = date if name == "log_score" else date + 1
        np.testing.assert_array_equal(line[:known], after[name][:known])
        assert line[known] != after[name][known] or name == "plain truncated"


@given(seeds, st.floats(-0.2, 0), models.filter(lambda model: model.constraint != "none"))
def test_a_constrained_forecast_is_never_negative(seed, mean, model):
    r, x = simulate(seed, 80, mean, slope=0.05)
    x[-1] = -100
    path = forecasts(r, x, model, 10, bands=True)
    assert np.all((path.low < path.mean)[10:] & (path.mean < path.high)[10:] & (path.low[10:] > 0))
    assert model.constraint != "both" or np.all(model.sign * path.beta[10:] > 0)


def test_no_forecast_until_the_predictor_varies():
    r, x = simulate(1, 40)
    x[:20] = 0.1
    for name, line in paths(r, x, Model("jeffreys", 0.2, "both"), 10).items():
        assert np.flatnonzero(np.isfinite(line))[0] == (10 if name == "plain mean" else 21)


def test_slopes_are_each_samples_posterior():
    r, x = (np.array(series) for series in zip(*map(simulate, range(6)), strict=True))
    x[3], r[4, 7], x[5, -1] = 2.0, np.nan, np.nan
    model = Model("jeffreys", 0.2, "both")
    found = np.transpose(slopes(r, x, model))
    for i in range(3):
        expected = posterior(r[i], x[i], model)
        assert found[i] == pytest.approx([expected.beta, expected.premium])
    assert np.isnan(found[3:]).all()


def test_benchmarks_are_least_squares():
    r, x = simulate(2, 60, mean=0, slope=0.02)
    found = benchmarks(r, x + 1e6, 12)
    ols = np.array([np.polyval(np.polyfit(x[:t], r[:t], 1), x[t]) for t in range(12, 61)])
    assert ols.min() < 0 < ols.max()
    assert found["mean"][12:] == pytest.approx([r[:t].mean() for t in range(12, 61)])
    assert found["ols"][12:] == pytest.approx(ols)
    assert found["truncated"][12:] == pytest.approx(np.maximum(ols, 0))


def test_table_2(shared):
    _, sample = paper_samples(shared)["dp"]
    r, x = sample.r, sample.x

    def error(line):
        return np.sum((r[120:] - line[120:-1]) ** 2)

    base = error(benchmarks(r, x, 120)["mean"])
    for constraint, published in (("none", 0.258), ("both", 0.8834)):
        path = forecasts(r, x, Model("jeffreys", 0.2, constraint), 120)
        assert 100 * (1 - error(path.mean) / base) == pytest.approx(published, abs=0.03)


def test_refusals():
    (r, x), model = simulate(3), Model("jeffreys", 0.2)
    for first in (9, 121):
        with pytest.raises(EstimationError, match="10 to 120"):
            forecasts(r, x, model, first)
    with pytest.raises(EstimationError, match="shape"):
        slopes(r[None], x[None, 1:], model)
