import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from data.origins import catalogue, sources
from data.read_options import ReadOptions
from data.samples.sample import make_sample
from engine.mle import fit
from engine.mle.uncertainty import long_run
from tests.support.mle_reference import samples, slow_regression
from validation.coverage import premium


@pytest.fixture(scope="module")
def postwar():
    dataset = sources.read((catalogue.bundled("sp500@2018-11"),), ReadOptions()).dataset
    return make_sample(dataset, "1953-02", "2011-12")


def slow_posterior(r, x, f):
    """One value of theta at a time, on the raw data."""
    n, (slopes, e, factor), centre = r.size, slow_regression(r, x, f), x[:-1].mean()
    s2, step = factor * e @ e / (n - 3), (x[-1] - x[0]) / n
    cov, cells = s2 * np.linalg.inv((n - 1) * np.cov(x[:-1], np.diff(x))), []
    for theta in np.cos(np.pi * (np.arange(1, 401) - 0.5) / 400):
        k, q = 1 - theta, 1 - theta**2
        w = q + n * k**2
        d = (q * (x[0] - centre) + n * k * step) / w
        z, a, g = x - centre - d, np.array([1, -k]), np.array([d, -step])
        squares = q * z[0] ** 2 + np.sum((z[1:] - theta * z[:-1]) ** 2)
        spread = a @ cov @ a + 0.04 * r.var() * q * n / (f * squares)
        c, u = slopes - cov @ a * (a @ slopes) / spread, cov - np.outer(cov @ a, cov @ a) / spread
        v = s2 / n + g @ u @ g + (c[0] ** 2 + u[0, 0]) * squares / (n * w)
        log = np.log(q / np.sqrt(w * spread)) - n / 2 * np.log(squares)
        cells.append((r.mean() + g @ c, v, log - (a @ slopes) ** 2 / (2 * spread)))
    m, v, logs = np.array(cells).T
    weights = np.exp(logs - logs.max())
    mean = np.average(m, weights=weights)
    return mean, np.sqrt(np.average(v + (m - mean) ** 2, weights=weights))


def test_the_posterior_equals_a_slow_sum_and_an_outside_value(postwar):
    assert_allclose(
        long_run.posterior(postwar.r, postwar.x, 12), slow_posterior(postwar.r, postwar.x, 12)
    )
    found = long_run.long_run(postwar.r, postwar.x, 12)
    assert [1200 * v for v in found.lead] == pytest.approx([3.56, 0.90, 6.23], abs=0.005)
    assert found.lead == found.posterior


@given(samples, st.sampled_from([0.01, 100]), st.sampled_from([-3, 1e-3, 1e3]))
def test_it_follows_the_returns_units_and_ignores_the_predictors(sample, r_scale, x_scale):
    r, x = sample
    centre, sd = long_run.posterior(r, x, 12)
    moved = long_run.posterior(r_scale * r + 2, x_scale * (x + 5), 12)
    assert_allclose(moved, (r_scale * centre + 2, r_scale * sd), atol=1e-5 * r_scale * sd, rtol=0)


@given(samples)
def test_the_mle_is_the_mean_less_luck_plus_the_extrapolation(sample):
    r, x = sample
    p, step = fit(r, x).params["mle"], slow_regression(r, x, 1)[0][1] * np.diff(x).mean()
    assert p.mu_r == pytest.approx(r.mean() - step + long_run.extrapolation(r, x, p.mu_x), abs=1e-7)


def test_a_far_first_yield_is_an_extrapolation_that_trimming_removes():
    rng = np.random.default_rng(0)
    x = np.concatenate([[-7.6, -5.2], -3.4 + 0.15 * rng.standard_normal(60)])
    r = 0.06 - 0.2 * (x[:-1] + 3.4) + 0.1 * rng.standard_normal(61)
    found = long_run.long_run(r, x, 1)
    assert found.extrapolates
    assert found.lead == found.usual
    assert long_run.trimming(r, x, 15) == (2, 0)


def test_the_intervals_hold_on_real_shocks(postwar):
    scores = premium.cell(postwar, premium.blocks, 60, seed=3)
    assert min(covered for covered, _ in scores.values()) >= 0.87
