import numpy as np
import pytest

from data.files import File
from data.origins.sources import Source, from_path
from service.analyses.cochrane import one_period, reliability
from service.contract.formatting import Display
from service.running import registry
from tests.support import findings

pytestmark = pytest.mark.slow


def run(name="cochrane", found=None, **options):
    return findings.run(name, found, **{"draws": "5000"} | options)


@pytest.fixture
def rough_sizes(monkeypatch):
    """Simulating false rejections takes most of the time, and few tests look at them."""
    monkeypatch.setattr(one_period, "DRAWS", 20)


def annual_file(phi, on_shock):
    shocks = np.random.default_rng(3).normal(0, 0.03, (2, 60))
    x = np.full(60, 0.2)
    for t in range(1, 60):
        x[t] = phi * x[t - 1] + shocks[0, t]
    returns = np.expm1(0.07 + on_shock * shocks[0] + 3 * shocks[1])
    rows = (f"{1950 + t},{returns[t]},{np.exp(-3.2 - x[t])}" for t in range(60))
    content = "\n".join(["year,total return,dividend price ratio", *rows]).encode()
    return (Source("made", "made", (File("made.csv", content),)),)


def test_the_verdict_rests_on_the_tests_that_hold_their_level():
    report, answer = run()
    assessed = {row[0]: row[-1] for row in report.tables["tests"].rows}
    assert assessed["Cochrane's test"] == assessed["OLS t-test"] == "Rejects too often"
    assert assessed["Return, simulated"] == "Holds its level"
    sound = [row[1] for row in report.tables["tests"].rows if row[-1] == "Holds its level"]
    assert {"Bonferroni Q", "IVX", "IVX-AR"} < set(assessed)
    assert f"the {len(sound)} tests" in answer
    assert f"{min(sound):.3f}" in answer
    assert f"{max(sound):.3f}" in answer
    assert f"{report.headline['p_ols']:.3f}" not in answer


@pytest.mark.parametrize("returns", ["excess", "real", "nominal"])
def test_the_identity_holds_on_every_basis(returns, rough_sizes):
    assert abs(run(returns=returns)[0].headline["gap"]) < 0.01


def test_data_without_dividend_growth_gets_the_ivx_test():
    report, answer = run(data="crsp", start="1980")
    assert report.sample.frequency == "monthly"
    assert "IVX" in answer
    assert report.labels["predictor"] == "Log dividend-price ratio (dp)"
    assert "dividend growth" in report.omitted["tests"]


def test_an_explosive_ratio_and_a_positive_correlation_are_explained(rough_sizes):
    assert "does not revert to a mean" in run(found=annual_file(1.04, 3))[0].notes[0]
    assert "positively correlated" in run(found=annual_file(0.8, -3))[0].notes[-1]


def test_the_study_at_the_papers_values_needs_no_dividends():
    report, _ = run("cochrane-study", data="crsp", truth="paper", repetitions="2000")
    assert report.headline["size_sim_dividend"] > 0.18
    power = report.series["power_known_1"].traces[0].y
    assert power[0] < 0.08 < 0.9 < power[-1]


@pytest.mark.parametrize(
    ("options", "coefficients", "walds"),
    [
        ({"predictor": "D/P"}, [0.006489], [2.031]),
        ({"predictor": "D/P", "horizon": "4"}, [0.006931], [2.271]),
        ({"predictor": "D/P", "also": "TBL"}, [0.006145, -0.080717], [1.819, 1.957, 3.644]),
        ({"predictor": "E/P", "also": "TBL", "horizon": "12"}, [], [6.383, 3.166, 7.614]),
    ],
)
def test_the_published_ivx_table(shared, options, coefficients, walds, rough_sizes):
    found = (from_path(shared / "files/kms/kms-monthly.xlsx"),)
    rows = run("cochrane-robust", found, **options)[0].tables["ivx"].rows
    assert [row[1] for row in rows[: len(coefficients)]] == pytest.approx(coefficients, abs=1e-6)
    assert [row[2] for row in rows] == pytest.approx(walds, abs=1e-3)


def test_ivx_is_set_aside_where_it_rejects_too_often():
    report, answer = run("cochrane-robust", start="1990")
    failed = report.model_copy(update={"headline": report.headline | {"worst_size_ivx": 0.2}})
    assert set(reliability.reliable_p_values(report)) - set(
        reliability.reliable_p_values(failed)
    ) == {"ivx"}
    assert registry.find("cochrane-robust").answer(failed, Display.of(failed)) != answer


def test_campbell_and_yogos_figures_do_not_depend_on_the_chosen_data():
    rows = run("replication-campbell-yogo")[0].tables["campbell_yogo_postwar"].rows
    ours = [row[2] for row in rows]
    assert [row[-1] for row in rows[:3]] == ["Reproduces"] * 3
    assert ours[3:5] == pytest.approx([-3.365, 4.451], abs=0.15)
    assert ours[5:] == pytest.approx([-0.003422, 0.009780], abs=5e-4)


@pytest.mark.parametrize("bar", [{"start": "1990"}, {"data": "damodaran", "benchmark": "none"}])
def test_a_slope_and_its_p_value_are_the_same_in_every_table(bar, rough_sizes):
    robust = run("cochrane-robust", **bar)[0]
    one_ahead = robust.tables["horizons"].rows[0]
    screened = run("cochrane-screen", **bar)[0].tables["screen"].rows[0]
    beside_bayes = run("bayes-table", **bar)[0].tables["slopes"].rows[0]
    slopes = [one_ahead[1], screened[4], beside_bayes[2]]
    assert slopes == pytest.approx([robust.number("beta_ols")] * 3)
    assert [one_ahead[-1], screened[6]] == pytest.approx([robust.number("p_ivx")] * 2)


def test_the_annual_slope_is_the_same_beside_the_breaks(rough_sizes):
    slope = run("cochrane-breaks")[0].number("slope_raw")
    assert slope == pytest.approx(run()[0].number("beta_r"))


def test_the_screen_adjusts_for_testing_many():
    rows = run("cochrane-screen")[0].tables["screen"].rows
    assert len(rows) > 5
    assert all(row[-3] <= row[-2] <= row[-1] for row in rows)
