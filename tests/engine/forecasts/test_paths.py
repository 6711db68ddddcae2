"""Each method in its paper's own conventions, against an independent implementation's figures."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.forecast_tests import Record, out_of_sample_r2
from engine.forecasts import regressions
from engine.regression import Regression
from engine.today import valuation
from engine.today.evidence import Indicators, Moments
from engine.today.market import Levels, Market


@pytest.fixture(scope="module")
def sheets(shared):
    path = shared / "files/goyal-welch/PredictorData2025.xlsx"
    return pd.read_excel(path, ["Monthly", "Quarterly"], index_col=0, engine="calamine")


def levels_of(m):
    cpi = (1 + m.infl).cumprod()
    columns = m.Index, m.D12, m.E12, 0 * m.D12, m["b/m"] * m.Index, cpi, m.lty, m.tbl
    return Levels(*(column.to_numpy(float) for column in columns))


def r2(r, forecast, first, last):
    """In percent. `forecast` is dated when it is made, and `r` is NaN before its mean starts."""
    mean, made = r.expanding().mean().shift(), pd.Series(forecast, r.index).shift()
    return 100 * out_of_sample_r2(*(v.loc[first:last] for v in (r, mean, made)))


def test_sum_of_the_parts(sheets):
    m = sheets["Monthly"]
    levels, r = levels_of(m), np.log1p(m.CRSP_SPvw)
    monthly = sum(valuation.sum_of_parts(Indicators.of(levels, 12), 12)) / 12
    annual = sum(
        valuation.sum_of_parts(Indicators.of(Levels(*(v[11::12] for v in astuple(levels))), 1), 1)
    )
    years = r.groupby(r.index // 100).sum()
    months, years = r.where(r.index >= 192712), years.where(years.index >= 1928)
    found = [r2(months, monthly, 194801, 200712), r2(months, monthly, 200801, 202512)]
    found += [r2(years, annual, 1948, 2007), r2(years, annual, 2008, 2025)]
    assert found == pytest.approx([1.324, -1.001, 13.60, -9.383], rel=5e-4)


def test_campbell_and_thompson(sheets):
    m = sheets["Monthly"]
    r = m.CRSP_SPvw.fillna((m.Index + m.D12 / 12) / m.Index.shift() - 1) - m.Rfree
    fit = Regression.of(r.to_numpy()[1:], (m.D12 / m.Index).to_numpy())
    found = [r2(r, path, 192701, 200512) for path in (fit.free, fit.restricted(1))]
    assert found == pytest.approx([-0.5112, 0.07993], rel=5e-4)

    levels, zero = levels_of(m), np.zeros(len(m))
    now = Indicators.of(levels, 12)
    past = Moments.of(Market(12, levels, r.to_numpy(), zero, zero, "bills"), now)
    yields = now.dividend_yield, past.payout * now.earnings_yield, past.payout / now.cape
    paths = [valuation.steady_state(each, past) for each in yields]
    found = [r2(r, p / 12, *span) for span in ((192701, 200512), (200601, 202512)) for p in paths]
    assert found == pytest.approx([0.5675, 0.5563, 0.7140, 0.09938, 0.2794, 0.2554], rel=5e-4)


def test_mean_combination(sheets):
    m, q = sheets["Monthly"], sheets["Quarterly"]
    stocks = np.log1p(m.CRSP_SPvw).groupby(m.index // 100 * 10 + (m.index % 100 + 2) // 3).sum()
    r = (stocks - np.log1p(q.Rfree)).loc[19471:]
    r.iloc[0] = np.nan
    ratios = q.D12 / q.Index, q.D12 / q.Index.shift(), q.E12 / q.Index, q.D12 / q.E12
    predictors = [*map(np.log, ratios), q.lty - q.tbl, q.BAA - q.AAA, q.corpr - q.ltr]
    predictors += [
        q.infl.shift(),
        *(q[n] for n in ("svar", "b/m", "ntis", "tbl", "lty", "ltr", "ik")),
    ]
    paths = [Regression.of(r.to_numpy()[1:], x.loc[19471:].to_numpy()).free for x in predictors]
    combined = regressions.mean_combination(paths)
    found = [r2(r, combined, 19651, 20054), r2(r, combined, 20061, 20254)]
    assert found == pytest.approx([3.590, -0.08268], rel=5e-4)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(10, 39), st.integers(2, 10))
def test_a_carried_regression_is_the_iterated_fit_to_the_past(seed, t, years):
    rng = np.random.default_rng(seed)
    r, x = rng.normal(size=40), rng.normal(size=41).cumsum()
    fit, (slope, level) = Regression.of(r, x), np.polyfit(x[:t], r[:t], 1)
    kept = np.clip(np.polyfit(x[:t], x[1 : t + 1], 1)[0], -1, 1)
    path = x[:t].mean() + (x[t] - x[:t].mean()) * kept ** np.arange(years)
    carried = regressions.carried(fit.free, fit.mean, regressions.persistence(x), years)
    assert carried[t] == pytest.approx(level + slope * path.mean())
    expected = level + slope * x[t] if slope < 0 else r[:t].mean()
    assert fit.restricted(-1)[t] == pytest.approx(max(expected, 0))


@pytest.mark.parametrize(("count", "years"), [(50, 3), (50, 10), (120, 10)])
def test_overlapping_outcomes_keep_the_tests_size(count, years):
    """The two forecasts miss by as much, on opposite sides."""
    rng, gap = np.random.default_rng(0), np.full(count, 0.1)
    draws = (
        np.convolve(rng.normal(size=count + years - 1), np.ones(years), "valid")
        for _ in range(1000)
    )
    rejected = [Record.of(outcomes, gap, -gap, False, years).p_value < 0.05 for outcomes in draws]
    assert 0.03 < np.mean(rejected) < 0.08
