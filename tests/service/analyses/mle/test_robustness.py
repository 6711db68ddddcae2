import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from data.errors import InputError
from data.files import File
from data.origins.sources import Source, from_path
from engine import means, mle
from engine.breaks import find_break
from engine.history import fundamentals
from engine.mle.extensions import stability
from service.contract.formatting import Display
from service.running import registry, runner


def run(name, found=None, **options):
    analysis = registry.find(name)
    report = runner.prepare(analysis, options, found).compute()
    assert "nan" not in analysis.answer(report, Display.of(report))
    return report


def made_up(rho=-0.95, drift=0.0):
    r, x = mle.draw_sample(mle.Parameters(0.005, -3.4, 0.005, 0.97, 0.04, 0.04, rho), 600, 2)
    dates = pd.period_range("1960-01", periods=601, freq="M")
    columns = {"log excess return": [np.nan, *r], "log dp": x - drift * np.arange(601)}
    return (Source("m", "m", (File("m.csv", pd.DataFrame(columns, dates).to_csv().encode()),)),)


def test_the_headline_interval_ends_the_band():
    report = run("mle")
    band = report.series["recursive_mu_r"].traces[-1]
    low, premium, high = (report.headline[f"mu_r{end}"] for end in ("_low", "", "_high"))
    assert low < premium < high
    assert (band.low[-1], band.high[-1]) == pytest.approx((low, high), rel=1e-3)


@pytest.mark.slow
def test_it_warns_where_the_method_fails():
    assert run("mle", made_up()).warnings == []
    assert "weakly correlated" in run("mle", made_up(rho=-0.3)).warnings[-1]
    assert "trends" in run("mle", made_up(drift=0.003)).warnings[-1]


def test_the_quoted_averages_from_prices_and_dividends():
    price, paid = np.array([100, 120, 90, 110, 130, 125.0]), np.array([4, 4.2, 4.1, 4.4, 4.8, 5.0])
    gross = (price + paid)[1:] / price[:-1]
    safe, gain = np.full(5, np.log(1.02)), np.diff(np.log(price))
    averages = [means.premium(b, np.log(gross), safe).value for b in ("arithmetic", "geometric")]
    assert averages == pytest.approx([gross.mean() - 1.02, gross.prod() ** 0.2 - 1.02])
    returns = fundamentals.growth_return((paid / price)[1:], np.diff(np.log(paid)), gain)
    fundamental = paid[1:] / price[:-1] + paid[1:] / paid[:-1] - 1.02
    found = fundamentals.fama_french("arithmetic", returns, safe, 0 * safe)
    assert found.value == pytest.approx(fundamental.mean())


def test_the_break_and_the_trend_equal_their_regressions():
    x = np.random.default_rng(1).normal(size=101) + 2 * (np.arange(101) > 60)
    squares = {k: k * x[1 : k + 1].var() + (100 - k) * x[k + 1 :].var() for k in range(15, 86)}
    assert find_break(x, 10) == min(squares, key=squares.get)
    fit = sm.OLS(np.diff(x), sm.add_constant(np.column_stack([np.arange(100), x[:-1]]))).fit()
    assert stability.trend(x).t_statistic == pytest.approx(fit.tvalues[1])


def test_sub_samples_equal_separate_runs():
    report, whole = run("mle-break", break_after="1994"), run("mle").headline
    parts, row = report.headline, report.tables["parts"].rows[2]
    names = [name + end for name in ("sample_mean_model", "mu_r") for end in ("", "_low", "_high")]
    assert row[2:11] == [whole[n] for n in (*names, "rho_uv", "rmse_sample_mean", "rmse_mle")]
    assert parts["mu_r_before"] == pytest.approx(run("mle", end="1994").headline["mu_r"])
    assert parts["mu_r_after"] == pytest.approx(run("mle", start="1995").headline["mu_r"])
    assert " to 199" in run("mle-break").tables["parts"].rows[0][1]
    with pytest.raises(InputError, match="Choose from"):
        run("mle-break", break_after="2022")


def test_garch_and_other_predictors_stay_near_the_benchmark():
    premium = run("mle").headline["mu_r"]
    assert run("mle-garch").headline["mu_r"] == pytest.approx(premium, abs=0.001)
    others = run("mle-predictors", also="ep, lty")
    assert others.headline["mu_r_dp"] == premium
    assert len(others.tables["joint_slopes"].rows) == 3
    assert "joint" in run("mle-predictors", data="crsp").omitted


@pytest.mark.slow
def test_a_panel_of_countries_lists_those_that_fail(shared):
    found = (from_path(shared / "files/jst/JSTdatasetR5.xlsx"),)
    report = run("mle-panel", found, start="1950", end="2015", spread_of="UK", spread_over="USA")
    rows = {row[0]: row for row in report.tables["panel"].rows}
    assert rows["UK"][5] == pytest.approx(0.05000237, abs=1e-6)
    assert report.headline["spread"] == pytest.approx(rows["UK"][5] - rows["USA"][5])
    assert "Canada" in [row[0] for row in report.tables["failures"].rows]
    assert report.headline["series"] + report.headline["failed"] == 18


@pytest.mark.slow
def test_a_panel_of_portfolios(shared):
    names = ("6_Portfolios_2x3.CSV", "6_Portfolios_2x3_Wout_Div.CSV")
    found = tuple(from_path(shared / "files/french" / name) for name in names)
    report = run("mle-panel", found, start="1953", end="2011", benchmark="none")
    rows = {row[0]: row for row in report.tables["panel"].rows}
    assert len(rows) == 6
    assert rows["BIG HiBM"][5] == pytest.approx(0.008770998, abs=1e-5)
