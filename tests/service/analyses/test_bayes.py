import pytest

from data.errors import InputError
from data.origins import sources
from tests.support import findings

pytestmark = pytest.mark.slow
PAPER = {"start": "1940-01", "end": "2005-12", "returns": "simple"}


def run(name, found=None, **options):
    return findings.run(name, found, **options)[0]


@pytest.fixture
def goyal_welch(shared):
    return (sources.from_path(shared / "files/goyal-welch/PredictorData_2005_original.xls"),)


def cell(table, predictor, label):
    row = next(row for row in table.rows if f"({predictor})" in row[0])
    return row[[column.label for column in table.columns].index(label)]


def test_the_table_agrees_with_the_page_and_the_paper(goyal_welch):
    table = run("bayes-table", goyal_welch, **PAPER).tables["oos_r2"]
    single = run("bayes", goyal_welch, **PAPER).headline["oos_r2"]
    assert len(table.rows) == 16
    assert cell(table, "dp", "Constrained, σβ 0.2") == single == pytest.approx(0.0088, abs=5e-4)
    assert cell(table, "dp", "Free, σβ 0.2") == pytest.approx(0.0026, abs=3e-4)
    assert cell(table, "dp", "Span") == "1950-01 to 2005-12"
    assert cell(table, "csp", "Span").endswith("2002-12")


@pytest.mark.parametrize("bar", [{}, {"start": "1950", "benchmark": "none"}])
def test_one_forecast_has_one_r2_on_every_tab_and_page(bar):
    """The only predictor here starts a year after the returns, unless the window starts later."""
    bar = bar | {"data": "damodaran", "burn_in": "10"}
    page, combined = run("bayes", **bar).headline, run("bayes-combination", **bar).headline
    table, race = run("bayes-table", **bar), run("forecasts", **bar).headline
    elsewhere = [table.number("oos_r2_constrained_ltr"), race["oos_r2_bayes"]]
    elsewhere += [combined["oos_r2_bma"], combined["oos_r2_equal"]]
    assert elsewhere == pytest.approx([page["oos_r2"]] * 4)
    assert combined["premium_today_bma"] == pytest.approx(page["premium_today"])
    for name, label in (("oos_r2_ols", "OLS"), ("oos_r2_truncated", "Truncated OLS")):
        elsewhere = [cell(table.tables["oos_r2"], "ltr", label), race[name]]
        assert elsewhere == pytest.approx([page[name]] * 2)


def test_a_short_predictor_keeps_the_window_and_says_so(goyal_welch):
    report = run("bayes", goyal_welch, predictor="csp", **PAPER)
    assert (report.sample.end, report.request["end"]) == ("2002-12", "2005-12")
    assert "covers only" in report.notes[0]


def test_the_long_history_starts_in_1871(goyal_welch):
    report = run("bayes-history", goyal_welch, **PAPER)
    assert report.sample.start == "1871-02"
    assert [row[1] for row in report.tables["oos_r2"].rows] == ["1927-01 to 2005-12"] * 4


def test_the_sign_has_a_default_that_can_be_changed():
    usual, flipped = run("bayes", predictor="lty"), run("bayes", predictor="lty", sign="positive")
    assert usual.request["sign"] == "negative"
    assert usual.headline["beta"] < 0 < flipped.headline["beta"]


def test_combinations_are_non_negative_and_their_weights_sum_to_one():
    report = run("bayes-combination")
    assert min(report.series["combined"].traces[1].y) >= 0
    assert sum(row[1] for row in report.tables["shares"].rows) == pytest.approx(1)
    assert cell(report.tables["shares"], "e10p", "Last") < 1 / 8  # it starts ten years late
    assert "1960-01 to 2023-03, since “Log ten-year" in report.tables["shares"].note


@pytest.mark.parametrize("options", [{"data": "damodaran"}, {"start": "1990"}])
def test_each_posterior_has_its_own_interval_and_the_answer_spans_two(options):
    report = run("bayes", **options)
    ends = [tuple(row[5:7]) for row in report.tables["estimates"].rows]
    assert len(set(ends)) == 4
    lows, highs = zip(*ends[2:], strict=True)
    quoted = report.number("premium_today_low"), report.number("premium_today_high")
    assert quoted == (max(min(lows), 0), max(highs))


def test_the_sampler_and_the_experiment():
    gibbs = run("bayes-gibbs", iterations="4000").headline
    assert abs(gibbs["beta"] - gibbs["beta_exact"]) < 4 * gibbs["beta_error"]
    bias = run("bayes-bias", truth="paper", draws="300").headline
    assert bias["true_beta"] < bias["mean_beta_premium"] < bias["mean_beta_ols"]


def test_too_long_a_burn_in():
    report = run("bayes", burn_in="100")
    assert "Shorten" in report.omitted["path"]
    assert report.headline["oos_r2"] is report.headline["p_clark_west"] is None
    with pytest.raises(InputError, match="Shorten"):
        run("bayes-table", burn_in="100")
