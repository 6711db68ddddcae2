import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from engine import means, mle
from engine.basis import Conversion
from engine.history import fundamentals, horizon, windows
from engine.mle.uncertainty.long_run import long_run

BASES = ("arithmetic", "geometric", "log")
TRUTH = mle.Parameters(0.00322, -3.504, 0.00686, 0.9934, 0.04416, 0.0456, -0.9606)


def drawn(seed, years=30):
    rng = np.random.default_rng(seed)
    return rng.normal(0.08, 0.18, years), rng.normal(0.03, 0.02, years)


@pytest.mark.parametrize("basis", BASES)
def test_every_window_is_the_average_of_its_own_years(basis):
    (stocks, safe), (starts, stops) = drawn(0), np.triu_indices(31, 5)
    slow = [
        means.premium(basis, stocks[a:b], safe[a:b]).value
        for a, b in zip(starts, stops, strict=True)
    ]
    assert_allclose(windows.sample_means(basis, stocks, safe, starts, stops), slow, atol=1e-14)


@pytest.mark.parametrize("basis", BASES)
def test_every_window_is_its_own_fit_and_blank_where_that_extrapolates(basis):
    r, x = mle.draw_sample(TRUTH, 12 * 18, seed=1)
    gap = 3 * 0.9 ** np.arange(x.size)  # a start far from the rest, and the boom that ends it
    r, x = r - np.diff(gap) + 0.03 * gap[:-1], x + gap
    bills, (starts, stops) = np.linspace(0, 0.005, r.size), np.triu_indices(19, 10)
    slow = []
    for a, b in zip(12 * starts, 12 * stops, strict=True):
        own = r[a:b], x[a : b + 1]
        quote = Conversion.of(basis, r[a:b], bills[a:b], 12).premium
        sound = not long_run(*own, 12).extrapolates
        slow.append(quote(12 * mle.fit(*own).params["mle"].mu_r) if sound else np.nan)
    assert 0 < np.isnan(slow).sum() < len(slow)
    assert_allclose(windows.exact_mles(basis, r, x, bills, 12, starts, stops), slow, atol=1e-9)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(1, 30), st.floats(-0.1, 0.1))
def test_horizon_rates_scale_with_gross_returns_and_rolling_never_looks_ahead(seed, years, shift):
    stocks, safe = drawn(seed)
    plain, moved = horizon.rates(stocks, years), horizon.rates(stocks + shift, years)
    assert_allclose(np.log1p([*moved.values()]), np.log1p([*plain.values()]) + shift, atol=1e-12)
    early = windows.rolling("geometric", stocks[:20], safe[:20], years)
    assert_allclose(early, windows.rolling("geometric", stocks, safe, years)[:20])


def test_the_unbiased_rates_are_unbiased_where_the_arithmetic_mean_is_not():
    samples = np.random.default_rng(0).normal(0.08, 0.18, (4000, 60))
    samples = np.vstack([samples, 0.16 - samples])
    found, truth = [horizon.rates(row, 10) for row in samples], np.exp(10 * (0.08 + 0.18**2 / 2))
    for name, power in (("blume", 10), ("jkm_unbiased", 10), ("cooper", -10)):
        wealth = np.mean([(1 + each[name]) ** power for each in found])
        assert wealth == pytest.approx(truth ** np.sign(power), rel=0.005)
    assert np.mean(np.exp(samples).mean(axis=1) ** 10) > 1.02 * truth


def test_winning_shares_count_overlapping_windows():
    shares = windows.winning_shares(np.array([0.2, -0.1, -0.3, 0.5]), 3)
    assert_allclose(shares, [2 / 4, 2 / 3, 1 / 2])


def test_growth_returns_and_the_split_follow_from_levels():
    price, paid = np.array([100.0, 120, 90]), np.array([4.0, 5, 4.5])
    gain, dp = np.diff(np.log(price)), np.log(paid / price)
    yields, growth = (paid / price)[1:], np.diff(np.log(paid))
    simple = np.expm1(fundamentals.growth_return(yields, growth, gain))
    assert_allclose(simple, [0.3, 4.5 / 120 - 0.1])
    assert_allclose(np.exp(fundamentals.growth_return(yields, growth)), (1 + yields) * [1.25, 0.9])
    total = fundamentals.growth_return(yields, gain, gain)
    assert_allclose(np.exp(total), [1.25, 94.5 / 120])
    parts = fundamentals.split(total, gain, dp, 0)
    assert_allclose([parts[1], sum(parts)], [growth.mean(), total.mean()])
