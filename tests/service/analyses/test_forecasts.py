import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from data.errors import InputError
from data.origins import sources
from engine.mle import estimation
from service.analyses.forecasts.methods import METHODS
from service.contract.formatting import Display
from service.running import registry, runner
from tests.conftest import ROOT

pytestmark = pytest.mark.slow
BUNDLED = ROOT / "data/bundled/sp500-2023-03.csv"


def run(found=None, analysis="forecasts", **options):
    return runner.prepare(registry.find(analysis), options, found).compute()


def answer(report):
    return registry.find("forecasts").answer(report, Display.of(report))


def chart(report, name):
    series = report.series[name]
    return pd.DataFrame({trace.label: trace.y for trace in series.traces}, series.x, dtype=float)


def as_file(table, path):
    table.to_csv(path)
    return (sources.from_path(path),)


@pytest.fixture(scope="module")
def default():
    return run()


@pytest.fixture(scope="module")
def market():
    """The bundled set's monthly log excess returns and log ratio, built without the reader."""
    t = pd.read_csv(BUNDLED, index_col="date")
    gross = (t.price + t.dividends_12m / 12) / t.price.shift()
    return np.log(gross / (1 + t.bill_return)), np.log(t.dividends_12m / t.price)


def with_another_future(table, last_kept):
    changed, later = table.copy(), table.index > last_kept
    steps = np.random.default_rng(1).normal(0.002, 0.01, (later.sum(), table.shape[1]))
    changed[later] *= np.exp(steps.cumsum(axis=0))
    assert (changed[later] != table[later]).any().all()
    return changed


@pytest.mark.parametrize(
    ("last_kept", "last_forecast", "options"),
    [
        ("1979-12", "1980", {}),
        ("1971-12", "1972", {"prior": "normal-gamma", "predictor": "ep", "benchmark": "bonds"}),
        ("1980-06", "1980", {"variance_window": 200}),
        ("1979-12", "1980", {"frequency": "annual"}),
        ("1980-06", "1980-07", {"horizon": "period"}),
        ("1979-12", "1980", {"horizon": "5"}),
    ],
)
def test_no_method_sees_the_future(tmp_path, last_kept, last_forecast, options):
    table = pd.read_csv(BUNDLED, index_col="date").loc[:"1992-12"]
    table["bm"] = 8 * table.filter(like="earnings").iloc[:, 0].expanding().mean() / table.price
    # A weight at its limit would hide a change, and the reader guesses units from a whole column.
    options = options | {"min_weight": -10, "max_weight": 10, "bonds_unit": "yield-decimal"}
    before = run(as_file(table, tmp_path / "a.csv"), **options)
    after = run(as_file(with_another_future(table, last_kept), tmp_path / "b.csv"), **options)
    for name in ("forecasts",) if options.get("horizon") == "5" else ("forecasts", "weights"):
        old, new = chart(before, name), chart(after, name)
        assert old.shape[1] == len(METHODS) - (options.get("horizon") == "period")
        made = old.index <= last_forecast
        assert made.any()
        assert old[made].notna().all(axis=None)
        pd.testing.assert_frame_equal(old[made], new[made], check_exact=True)
        # The next forecast does move, so none is dated later than it need be.
        moved = old[~made].iloc[0] != new[~made].iloc[0]
        assert moved.drop(["Truncated OLS", "Campbell-Thompson"]).all()


def test_forecasts_match_fits_to_the_data_until_then(default, market):
    r, x = market[0].loc["1951-01":"1999-12"], market[1].loc["1950-12":"1999-12"]
    years, ratios = r.to_numpy().reshape(-1, 12).sum(axis=1), x.to_numpy()[::12]
    ols = sm.OLS(years, sm.add_constant(ratios[:-1])).fit().params @ [1, ratios[-1]]
    fit = estimation.fit(r, x).params
    expected = {
        "Historical mean": years.mean(),
        "OLS": ols,
        "Truncated OLS": 0,
        "Exact MLE": 12 * fit["mle"].mu_r,
        "Restricted MLE": 12 * fit["restricted"].mu_r,
    }
    found = chart(default, "outcomes").loc["2000"]
    assert ols < 0 < found["Constrained Bayes"]
    assert found[list(expected)].to_dict() == pytest.approx(expected, abs=1e-9)
    assert found["Realised"] == pytest.approx(market[0].loc["2000-01":"2000-12"].sum())


def test_the_present_value_forecast_is_that_of_its_own_page(default):
    own = run(analysis="kalman", end="1999").headline["premium_today"]
    assert chart(default, "forecasts").loc["2000", "Present value"] == pytest.approx(own, abs=1e-4)


def test_one_period_ahead_agrees_with_the_bayes_page():
    options = {"start": "1960", "end": "1990", "burn_in": 10}
    race, own = run(horizon="period", **options), run(analysis="bayes", **options).headline
    combined = run(analysis="bayes-combination", **options).headline
    assert race.headline["oos_r2_bayes"] == pytest.approx(own["oos_r2"])
    assert race.headline["p_clark_west_bayes"] == pytest.approx(own["p_clark_west"])
    assert race.headline["oos_r2_bma"] == pytest.approx(combined["oos_r2_bma"])
    assert "“Present value” cannot take part. It forecasts years" in race.notes[0]


def test_scores_follow_from_the_charts(default):
    outcomes, weights = chart(default, "outcomes").iloc[:-1], chart(default, "weights").iloc[:-1]
    losses = outcomes.sub(outcomes["Realised"], axis=0) ** 2
    saved = losses["Historical mean"] - losses["Exact MLE"]
    earned = weights.mul(np.expm1(outcomes["Realised"]), axis=0)
    worth = earned.mean() - 1.5 * earned.var(ddof=0)
    test = sm.OLS(saved.to_numpy(), np.ones(len(saved))).fit(cov_type="HC0")
    expected = {
        "oos_r2_mle": saved.sum() / losses["Historical mean"].sum(),
        "p_diebold_mariano_mle": test.pvalues[0],
        "p_alone_mle": test.pvalues[0] / 2,
        "p_among_all_equal": min(18 * default.headline["p_clark_west_equal"], 1),
        "ce_gain_mle": worth["Exact MLE"] - worth["Historical mean"],
    }
    assert {name: default.headline[name] for name in expected} == pytest.approx(expected)
    assert chart(default, "gains")["Exact MLE"].iloc[-1] == pytest.approx(saved.sum())
    assert (weights.min(axis=None), weights.max(axis=None)) == (0, 1.5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "could well be luck"),
        ({"p_alone_kalman": 0.02, "p_among_all_kalman": 0.16}, "not significant allowing"),
        ({"p_alone_kalman": 0.002, "p_among_all_kalman": 0.016}, "is significant"),
        ({"winners": 0}, "none of 18 methods"),
    ],
)
def test_the_answer_is_honest_about_significance(default, changes, words):
    headline = default.headline | {"oos_r2_kalman": 0.5} | changes
    assert words in answer(default.model_copy(update={"headline": headline}))


@pytest.mark.parametrize(
    ("options", "methods", "reason"),
    [
        ({"data": "crsp"}, 10, "no separate dividends"),
        ({"forecasts_from": "1965"}, 16, "before 1972. Start the forecasts then"),
        ({"data": "sp500@2018-11", "start": "1990"}, 17, "before 2010. Widen the window"),
        ({"start": "1996"}, 17, "Present value"),
    ],
)
def test_a_method_that_does_not_fit_says_why(options, methods, reason):
    report = run(**options)
    assert report.headline["methods"] == len(report.tables["record"].rows) == methods
    assert any(reason in note for note in report.notes)


def test_regressions_run_on_data_with_no_dividends(tmp_path, market):
    rate = pd.read_csv(BUNDLED, index_col="date")["long_yield"]
    table = pd.DataFrame({"log_excess_return": market[0], "lty": rate})
    report = run(as_file(table, tmp_path / "a.csv"))
    assert report.headline["methods"] == 4
    assert "The MLE needs the dividend-price ratio" in report.notes[0]


def test_an_annual_file_takes_every_method(shared):
    found = (sources.from_path(shared / "files/goyal-welch/GWAnnual_1926_2017.csv"),)
    report = run(found, start="1970", horizon="period")
    assert report.headline["methods"] == len(METHODS) - 1


def test_there_is_no_investor_without_a_benchmark():
    assert "Choose bills or bonds" in run(benchmark="none").omitted["investor"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forecasts_from": "1955"}, "Choose from 1961 to 2013"),
        ({"forecasts_from": "soon"}, "not a period"),
        ({"start": "2005"}, "forecast one month ahead"),
        ({"min_weight": 2}, "must be below the most"),
        ({"horizon": "10", "start": "1990"}, "shorten the horizon"),
        ({"show": "luck"}, "There is no method"),
        ({"returns": "simple"}, "not one of log"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        run(**options)


def test_the_leaders_are_charted_and_the_rest_are_a_choice(default):
    board = default.tables["leaderboard"].rows
    assert [row[1] for row in board] == sorted((row[1] for row in board), reverse=True)
    leaders = {row[0] for row in board[:4]}
    assert set(chart(default, "leading_gains")) == leaders
    assert set(chart(run(show="ols"), "leading_gains")) == leaders | {"OLS"}


def test_the_record_is_split_where_the_paper_stopped(default):
    outcomes = chart(default, "outcomes").iloc[:-1]
    losses = outcomes.sub(outcomes["Realised"], axis=0) ** 2
    for side, part in (("in", losses.loc[:"2007"]), ("after", losses.loc["2008":])):
        r2 = 1 - part["Sum of the parts"].sum() / part["Historical mean"].sum()
        assert default.headline[f"oos_r2_sum_of_parts_{side}_paper"] == pytest.approx(r2)


def test_ten_years_are_scored_on_what_followed(default, market):
    report = run(horizon="10")
    found = chart(report, "outcomes")
    assert found.loc["2000", "Realised"] == pytest.approx(
        market[0].loc["2000-01":"2009-12"].sum() / 10
    )
    assert report.headline["forecasts"] == default.headline["forecasts"] - 9
    assert found["Historical mean"].equals(chart(default, "outcomes")["Historical mean"])
    assert "next 10 years" in answer(report)
    assert "overlap" in report.omitted["investor"]


def test_sum_of_the_parts_is_its_formula_less_the_bill(default):
    t = pd.read_csv(BUNDLED, index_col="date")
    now, earnings = t.loc["1999-12"], t.filter(like="earnings").iloc[:, 0]
    total = 12 * np.log1p(now.dividends_12m / now.price / 12)
    total += np.log(earnings["1999-12"] / earnings["1979-12"]) / 20
    found = chart(default, "forecasts").loc["2000", "Sum of the parts"]
    assert found == pytest.approx(total - 12 * np.log1p(now.bill_return))


@pytest.mark.parametrize("analysis", ["forecasts", "bayes-table", "cochrane-screen"])
def test_a_predictor_built_with_hindsight_is_warned_of(tmp_path, market, analysis):
    table = pd.DataFrame(
        {"log_excess_return": market[0], "dp": market[1], "cay": market[1].diff(3)}
    )
    picked = {"predictor": "cay"} if analysis == "forecasts" else {}
    report = run(as_file(table.loc["1990":], tmp_path / "a.csv"), analysis, **picked)
    assert sum(text.startswith("Hindsight: “cay”") for text in report.warnings) == 1
