import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import chunks
from engine.cochrane import kernels, null, study
from engine.cochrane.study import PAPER, rejection_rates
from engine.errors import EstimationError
from tests.support.cochrane_reference import literal_p_values, null_slopes


def loading_and_noise(design):
    relative = design.sigma_r / design.sigma_dp
    return design.delta * relative, math.sqrt(1 - design.delta**2) * relative


def replay(design, beta_r, rng):
    """The sample that the kernel draws from the same stream, in levels and with dividends."""
    start, shocks = rng.standard_normal(), rng.standard_normal((design.length, 2))
    x = [start / math.sqrt(1 - design.phi**2) if design.phi < 1 else 0.0]
    for shock in shocks[:, 0]:
        x.append(design.phi * x[-1] + shock)
    x = np.array(x)
    r = beta_r * x[:-1] + shocks @ loading_and_noise(design)
    return r, r + design.rho * x[1:] - x[:-1], x


@pytest.mark.parametrize(
    ("delta", "phi", "expected"),
    [
        (-0.70, 0.90, [0.21, 0.03, 0.12]),
        (-0.70, 0.99, [0.27, 0.03, 0.22]),
        (-0.95, 0.90, [0.39, 0.03, 0.16]),
        (-0.95, 0.99, [0.50, 0.03, 0.34]),
    ],
)
def test_the_sizes_of_figure_1(delta, phi, expected):
    rates = rejection_rates(replace(PAPER, delta=delta, phi=phi), 0.0, 0.995, 50_000, seed=0)
    found = [rates[name] for name in ("sim_dividend", "sim_return", "ols_classical")]
    assert found == pytest.approx(expected, abs=0.015)
    assert [rates["ml_known"], rates["sim_dividend_known"]] == pytest.approx([0.05] * 2, abs=0.01)
    assert max(rates["ml_conservative"], rates["sim_dividend_conservative"]) < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "beta_r"),
    [
        ({"phi": 0.9}, 0.0),
        ({"phi": 0.99, "delta": -0.95}, 0.02),
        ({"phi": 0.8, "delta": 0.5, "length": 20}, 0.3),
        ({"phi": 1.05, "length": 30}, 0.0),
    ],
)
def test_the_shortcut_gives_the_verdicts_of_the_two_layers(change, beta_r):
    """Sample by sample, but for those whose literal p-value is within simulation error of 5%."""
    design, samples, inner = replace(PAPER, **change), 100, 2000
    outer, rng = chunks.generator(0), np.random.default_rng(1)
    literal = [
        literal_p_values(*replay(design, beta_r, outer), design.rho, 0.995, inner, rng, design.phi)
        for _ in range(samples)
    ]
    statistics = kernels.sample_statistics(
        chunks.generator(0), design.phi, *loading_and_noise(design), design.length, samples
    )
    verdicts = [study._rejections(each[:, None], design, beta_r, 0.995) for each in statistics.T]
    rates = rejection_rates(design, beta_r, 0.995, samples, seed=0)
    assert rates.keys() == literal[0].keys()
    for name, rate in rates.items():
        p, rejected = (np.array([each[name] for each in side]) for side in (literal, verdicts))
        clear = np.abs(p - 0.05) > (4 * math.sqrt(0.05 * 0.95 / inner) if "sim" in name else 0)
        np.testing.assert_array_equal(rejected[clear], p[clear] <= 0.05, name)
        assert rate == rejected.mean()


@pytest.mark.slow
@pytest.mark.parametrize("length", [20, 78, 200])
@pytest.mark.parametrize(("phi", "delta"), [(0.3, 0.6), (0.93, -0.95), (1.0, -0.7), (1.05, -0.3)])
def test_the_table_cuts_off_five_percent_of_literal_slopes(length, phi, delta):
    design = replace(PAPER, phi=phi, delta=delta, length=length)
    beta_r, beta_d = null_slopes(design, 30_000, np.random.default_rng(0))
    loading, noise = loading_and_noise(design)
    loadings = np.array([loading, loading + design.rho])
    for_r, for_d = null.critical_values(phi, loadings, np.full(2, noise), length)
    assert np.mean(beta_r > for_r) == pytest.approx(0.05, abs=0.006)
    assert np.mean(beta_d + 1 - design.rho * phi > for_d) == pytest.approx(0.05, abs=0.006)


def test_maximum_likelihood_has_more_power_where_the_correlation_is_strong():
    rates = rejection_rates(replace(PAPER, delta=-0.95), 0.04, 0.995, 10_000, seed=0)
    assert rates["ml_known"] > rates["sim_dividend_known"] + 0.05 > rates["sim_return"] + 0.3


def test_rates_depend_neither_on_the_cache_nor_on_threads(monkeypatch):
    done = []
    first = rejection_rates(PAPER, 0.05, 0.995, 6000, 3, done.append)
    null._table.cache_clear()
    monkeypatch.setattr(chunks, "usable_cores", lambda: 1)
    rejection_rates(replace(PAPER, phi=0.5), 0.0, 1.0, 100, seed=9)
    assert rejection_rates(PAPER, 0.05, 0.995, 6000, 3) == first
    assert done == sorted(done)
    assert done[-1] == 1


@given(st.floats(0.01, 100))
def test_only_the_ratio_of_the_volatilities_matters(scale):
    scaled = replace(PAPER, sigma_r=scale * PAPER.sigma_r, sigma_dp=scale * PAPER.sigma_dp)
    expected = rejection_rates(PAPER, 0.05, 0.995, 500, seed=0)
    assert rejection_rates(scaled, 0.05, 0.995, 500, seed=0) == expected


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"length": 4}, "4 periods"),
        ({"delta": -1.0}, "correlation is -1"),
        ({"sigma_dp": 0.0}, "volatility"),
        ({"phi": math.nan}, "cannot be simulated"),
        ({"phi": 1.5}, "explodes"),
        ({"phi": -0.95}, "swings"),
    ],
)
def test_an_unusable_design_is_refused(change, cause):
    with pytest.raises(EstimationError, match=cause):
        rejection_rates(replace(PAPER, **change), 0.0, 0.995, 100, seed=0)
