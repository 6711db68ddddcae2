from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from engine.errors import EstimationError
from engine.summaries import density, density_grid, summarise


def test_a_summary_leaves_out_and_counts_failed_draws():
    summary = summarise([*range(101), np.nan, np.inf])
    assert_allclose(astuple(summary)[:5], [50, np.std(range(101), ddof=1), 5, 50, 95])
    assert summary.failed == 2


@pytest.mark.slow
def test_simulation_errors_match_the_spread_of_repeated_summaries():
    batches = np.random.default_rng(0).laplace(size=(1000, 2000))
    summaries = np.array([astuple(summarise(batch)) for batch in batches])
    assert_allclose(summaries[:, 5:10].mean(axis=0), summaries[:, :5].std(axis=0), rtol=0.08)


def test_missing_and_constant_draws():
    assert_allclose(astuple(summarise([np.nan] * 3)), [np.nan] * 10 + [3])
    assert astuple(summarise(np.zeros(5))) == (0,) * 11
    assert np.isnan(density(np.zeros(5), [0.0, 1.0])).all()
    with pytest.raises(EstimationError, match="No draw"):
        density_grid([[np.nan]])


def test_density_matches_scipy():
    draws = np.random.default_rng(1).gamma(3, size=5000)
    grid = density_grid([draws])
    bandwidth = 0.9 * min(draws.std(ddof=1), stats.iqr(draws) / 1.349) * draws.size**-0.2
    expected = stats.gaussian_kde(draws, bandwidth / draws.std(ddof=1))(grid)
    assert_allclose(density(draws, grid), expected, atol=1e-3 * expected.max())


def test_heavy_tails_spoil_neither_the_grid_nor_the_density():
    draws = np.append(np.random.default_rng(2).standard_cauchy(500_000), [1e30, np.nan])
    grid = density_grid([draws, [np.nan]], points=101)
    heights = density(draws, grid)
    assert grid.size == 101
    assert 5 < grid[-1] < 10
    assert_allclose(heights, stats.cauchy.pdf(grid), atol=0.008)
    mass = stats.cauchy.cdf(grid[-1]) - stats.cauchy.cdf(grid[0])
    assert np.trapezoid(heights, grid) == pytest.approx(mass, abs=0.003)


def test_the_grid_covers_every_set_of_draws():
    draws = np.random.default_rng(3).normal(size=10_000)
    grid = density_grid([draws, 10 + draws])
    assert grid[0] < -3
    assert grid[-1] > 13
