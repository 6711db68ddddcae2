import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from data.origins import catalogue, sources
from data.read_options import ReadOptions
from data.samples.sample import make_sample
from engine.robust import autoregression, belt, ivx, sizes
from engine.robust.bonferroni import bonferroni
from engine.robust.ivx_ar import ivx_ar
from tests.support.bonferroni_reference import draw, literal_interval


@pytest.mark.parametrize(("psi", "order"), [(0.0, 1), (0.5, 2)])
def test_bonferroni_equals_the_literal_steps(psi, order):
    y, x = draw(0, psi=psi)
    found = bonferroni(y, x)
    assert found.order == order
    width = found.high - found.low  # the two interpolate between quantiles differently
    assert (found.low, found.high) == pytest.approx(literal_interval(y, x, order), abs=width / 200)


def test_campbell_and_yogos_postwar_figures():
    dataset = sources.read((catalogue.bundled("crsp"),), ReadOptions()).dataset
    sample = make_sample(dataset, "1952-02")
    found = bonferroni(sample.r, sample.x)
    assert (len(sample.r), found.order) == (611, 1)
    assert (found.t, found.delta, found.df_gls) == pytest.approx(
        (2.259, -0.9666, -0.2749), abs=5e-4
    )
    assert (found.low, found.high) == pytest.approx((-0.003315, 0.009474), abs=5e-4)
    assert found.scale == pytest.approx(0.009780 / 0.009474, abs=1e-3)


@pytest.mark.slow
def test_the_shipped_belt_is_the_simulated_one_and_inverts_as_published():
    assert belt.simulate(belt.GRID[[190]]) == pytest.approx(belt.table()[[190]], abs=6e-4)
    assert (np.diff(belt.table(), axis=0) > 0).all()
    ends = belt.invert(np.full(2, -0.275), np.array([0.975, 0.025]))
    assert ends == pytest.approx([-3.337, 4.398], abs=0.15)


@pytest.mark.slow
@settings(max_examples=20)
@given(st.integers(0, 999), st.floats(0.01, 100), st.floats(-5, 5))
def test_the_interval_follows_units_and_mirrors(seed, scale, shift):
    y, x = draw(seed)
    one, other = bonferroni(y, x), bonferroni(y + shift, shift - scale * x)
    assert (one.low, one.high) == pytest.approx((-scale * other.high, -scale * other.low))
    assert one.p_value(1) == pytest.approx(other.p_value(-1))
    assert (one.p_value(1) < 0.05) == (one.low > 0)


def test_beyond_the_belt_it_is_ols_and_a_trend_has_no_interval():
    y, x = draw(2, root=0.0, length=900)
    x[0] = 0
    found = bonferroni(y, x)
    ends = sm.OLS(y, sm.add_constant(x[:-1])).fit().conf_int(0.1)[1]
    assert not found.in_belt
    assert (found.low, found.high) == pytest.approx(ends, abs=2e-4)
    assert np.isnan(bonferroni(y, np.arange(901.0)).low)


def test_stacked_samples_equal_single_ones():
    samples = [draw(0), draw(1, psi=0.5), draw(2, echo=0.5)]
    stacked = sizes.p_values(*map(np.array, zip(*samples, strict=True)), 8, 1)
    for at, (y, x) in enumerate(samples):
        single = sizes.p_values(y, x, 8, 1)
        assert {name: p[at] for name, p in stacked.items()} == pytest.approx(single)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("lags", [[1], [1, -0.97], [1, -0.5, 0.4]])
def test_the_autoregression_equals_statsmodels(lags):
    e = lfilter([1], lags, np.random.default_rng(0).standard_normal(120))
    fits = [sm.tsa.ARIMA(e, order=(q, 0, 0), trend="n").fit() for q in range(4)]
    assert autoregression.fit(e[None], 3)[0] == pytest.approx(fits[3].arparams, abs=1e-3)
    assert autoregression.select(e[None], 3)[0] == np.argmin([fit.bic for fit in fits])


def test_yang_long_peng_and_cais_figures(shared):
    table = pd.read_csv(shared / "files/kms/ylpc-data.csv")
    y = table["hpi"].pct_change().to_numpy()[1:]
    inv, cpi = (table[name].to_numpy() for name in ("inv", "cpi"))
    assert ivx_ar(y, inv, 1).beta == pytest.approx(0.006950, abs=1e-6)
    assert ivx_ar(y, cpi, 4).beta == pytest.approx(-0.0001775, abs=1e-7)
    walds = [ivx_ar(y, x, q).wald for x, q in ((inv, 1), (cpi, 4), (cpi, 5))]
    assert walds == pytest.approx([13.785, 4.326, 1.803], abs=5e-3)


def test_ivx_ar_on_the_monthly_dividend_price_ratio(shared):
    source = sources.from_path(shared / "files/kms/kms-monthly.xlsx")
    sample = make_sample(sources.read((source,), ReadOptions()).dataset)
    found = ivx_ar(sample.r, sample.x, 1)
    assert (found.phi[0], found.beta, found.wald) == pytest.approx((0.09316, 0.0085, 2.747), 3e-4)


def test_ivx_ar_is_ivx_without_serial_correlation():
    y, x = draw(0)
    assert ivx_ar(y, x).wald == ivx.ivx(y, x[None]).wald[0]


def test_the_widened_interval_covers_where_the_predictor_starts_off_its_mean():
    y, x = map(np.array, zip(*(draw(seed) for seed in range(500)), strict=True))
    found = bonferroni(y, x + 10 * 0.98 ** np.arange(301))  # two standard deviations off
    low, high = found.widened
    assert np.mean((found.low < 0) & (found.high > 0)) < 0.87 < np.mean((low < 0) & (high > 0))


def test_the_sizes_near_a_unit_root():
    rates = sizes.false_rejections(0.99, -0.95, 250, 2000, 1)
    assert 0.02 < rates["bonferroni"] < 0.075
    assert 0.03 < rates["ivx_ar"] < 0.08
    y, x = draw(0)
    assert 0.03 < sizes.joint_false_rejections(y, np.stack([x, draw(1)[1]]), 3, 1000, 1) < 0.09
