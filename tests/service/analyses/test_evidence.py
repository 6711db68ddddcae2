"""No verdict without a named predictor, and no count of what is not a replication."""

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from data.origins import sources
from service.analyses.bayes.exports import CAVEAT, long_run
from service.running import registry, runner
from tests.support.findings import run

pytestmark = pytest.mark.slow


@pytest.fixture
def two_returns(tmp_path):
    shocks = np.random.default_rng(0).normal(0.008, 0.04, (2, 400))
    dates = pd.date_range("1960-01-31", periods=400, freq="ME").strftime("%Y%m%d")
    table = pd.DataFrame({"caldt": dates, "mkt": shocks[0], "ewmkt": shocks.sum(axis=0)})
    table.to_csv(tmp_path / "returns.csv", index=False)
    return (sources.from_path(tmp_path / "returns.csv"),)


@pytest.mark.parametrize("name", ["bayes", "cochrane", "cochrane-robust", "forecasts"])
def test_an_unknown_column_predicts_only_once_picked(name, two_returns):
    with pytest.raises(InputError) as refusal:
        run(name, two_returns)
    assert (refusal.value.field, list(refusal.value.choices)) == ("predictor", ["ewmkt"])
    assert "ewmkt" in run(name, two_returns, predictor="ewmkt")[1]


def test_tables_that_name_their_rows_need_no_pick(two_returns):
    assert "“ewmkt" in run("cochrane-screen", two_returns)[1]
    assert "“ewmkt" in run("bayes-table", two_returns)[1]


def test_the_overview_names_its_predictor_or_gives_no_verdict(two_returns):
    assert "Not tested" in run("overview", two_returns)[1]
    assert "dividend-price ratio" in run("overview-predictability")[1]


def test_the_caveat_goes_with_the_constraint():
    assert CAVEAT in run("bayes")[1]
    assert CAVEAT not in run("bayes", constraint="none")[1]


def test_the_long_run_figure_lies_within_its_interval():
    value, low, high = long_run(runner.prepare(registry.find("bayes"), {}).inputs)
    assert low < value < high


def test_an_extreme_forecast_is_flagged(shared):
    found = (sources.from_path(shared / "files/jst/JSTdatasetR5.xlsx"),)
    report, _ = run("forecasts", found, series="DEU", start="1950")
    assert any("extrapolation" in warning for warning in report.warnings)
    assert "extreme_forecast" in report.codes.values()


def test_german_figures_are_not_counted_on_us_data():
    report, sentence = run("replication-lux")
    assert (report.number("data_figures"), report.number("other_market_figures")) == (11, 22)
    assert "not counted" in sentence
    assert report.tables["lux_table_4"].title.startswith("Not counted")
    assert run("replication-lux", data="simulated")[0].number("data_figures") == 0


def test_the_fitted_start_explains_table_3_and_is_not_counted():
    report, _ = run("replication-bayes", start="2010")
    assert report.number("figures") == 24
    for length in (200, 500, 800):
        for _, published, computed, *_ in report.tables[
            f"bayes_table_3_{length}_fitted_start"
        ].rows[::2]:
            assert computed == pytest.approx(published, rel=0.1)
