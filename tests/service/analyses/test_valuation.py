"""The cost of equity, through the command line."""

import datetime as dt
import io
import math

import pandas as pd
import pytest

from data.errors import InputError
from data.origins import catalogue
from data.periods import usual_day
from tests.support import published_files

pytestmark = pytest.mark.slow
OWN = ("--premium", "5", "--risk-free", "4")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """One home for the module, so that Today's fits are found again."""
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path_factory.getbasetemp() / "valuation"))


@pytest.fixture
def value(run_json):
    return lambda *arguments: run_json("valuation", *arguments)


def codes(report):
    return set(report["codes"].values())


def test_every_line_can_be_redone_on_paper(value):
    found = value(
        *OWN,
        *("--asset-beta", "0.8", "--debt", "50", "--tax", "25", "--country-premium", "2"),
        *("--extra-premium", "1.5", "--extra-name", "size", "--currency", "BRL"),
        *("--home-inflation", "2", "--foreign-inflation", "5"),
    )
    lines = {row[0]: row[1] for row in found["tables"]["build_up"]["rows"]}
    assert lines["Beta"] == pytest.approx(1.1)
    assert lines["Extra premium, size"] == 0.015
    assert lines["Cost of equity before conversion"] == pytest.approx(0.13)
    cost = found["headline"]["cost_of_equity"]
    assert cost == lines["Cost of equity in BRL"] == pytest.approx(1.13 * 1.05 / 1.02 - 1)
    grid = found["tables"]["sensitivity"]["rows"]
    assert grid[2][3] == cost
    assert grid[0][1] == pytest.approx((1.075 + 0.9 * 0.04) * 1.05 / 1.02 - 1)
    *steps, total = (trace["x"][0] for trace in found["series"]["build_up_chart"]["traces"])
    assert sum(steps) == pytest.approx(total) == cost


@pytest.mark.parametrize(
    "typed", [(), ("--date", "2023-09", "--level", "4300", "--bond-yield", "4.6")]
)
def test_the_premium_is_todays(value, run_json, typed):
    today = run_json("today", "--basis", "arithmetic", *typed)["headline"]
    found = value("--beta", "1.2", *typed)["headline"]
    for name in ("premium", "premium_low", "premium_high", "risk_free"):
        assert found[name] == pytest.approx(today[name], abs=1e-12)
    assert found["cost_of_equity_high"] == pytest.approx(
        today["risk_free"] + 1.2 * today["premium_high"]
    )
    assert value("--premium-from", "implied", *typed)["headline"]["premium"] == pytest.approx(
        today["implied"]
    )


def test_figures_typed_for_this_month_are_for_today_and_are_listed(value):
    found = value("--date", f"{dt.date.today():%Y-%m}", "--level", "7000", "--bond-yield", "4.5")
    assert found["labels"]["date"] == dt.date.today().isoformat()
    assert "Typed for the date: index level 7,000 and bond yield 4.5%." in found["notes"][0]


def test_the_historical_premium_and_its_correction_are_those_of_long_run(value, run_json):
    history = run_json("history", "--end", "2020", "--years", "20")["headline"]
    asked = ("--date", "2020-12-31", "--premium-from", "average", "--years", "20")
    found = value(*asked, "--correction", "cooper")["headline"]
    assert found["measured_premium"] == pytest.approx(history["arithmetic"])
    assert found["premium"] == pytest.approx(history["cooper"])


def test_coopers_correction_of_a_forecast_by_hand(value):
    means = [value("--basis", basis)["headline"] for basis in ("arithmetic", "geometric")]
    a, g = (1 + each["cost_of_equity"] for each in means)
    found = value("--correction", "cooper")
    years = found["sample"]["observations"] / 12
    w = (years + 10) / (years - 1)
    assert 1 + found["headline"]["cost_of_equity"] == pytest.approx(
        (w / a**10 + (1 - w) / g**10) ** -0.1
    )


def test_nothing_published_after_the_date_moves_the_figure(value, tmp_path):
    table = pd.read_csv(io.BytesIO(catalogue.bundled("sp500").files[0].content), index_col="date")
    late = table.loc[:"2019-11"].copy()
    late.loc["2019-07":, ["dividends_12m", "earnings_12m"]] *= 1.02
    late.loc["2019-11", ["price", "long_yield", "cpi"]] *= 1.05
    late.to_csv(tmp_path / "late.csv")
    asked = ("--date", "2019-11-15")
    found = value(*asked)
    assert value(tmp_path / "late.csv", *asked)["headline"] == pytest.approx(found["headline"])
    assert "Prices are those of 31 October 2019" in found["notes"][0]
    assert "run to 30 June 2019" in found["notes"][0]
    assert found["headline"]["risk_free"] == table.loc["2019-10", "long_yield"]
    assert found["tables"]["build_up"]["rows"][0][3].startswith("US ten-year Treasury yield")
    assert value(*asked, "--lag", "0")["headline"]["premium"] != found["headline"]["premium"]


def test_another_rate_than_the_measured_one_adjusts_the_premium_and_says_so(value):
    usual, typed = value(), value("--risk-free", "4.5", "--maturity", "20")
    assert typed["headline"]["cost_of_equity"] == pytest.approx(usual["headline"]["cost_of_equity"])
    assert typed["headline"]["rate_adjustment"] == pytest.approx(0.0366 - 0.045)
    assert "adjusted by −0.84 points" in typed["notes"][1]
    assert typed["tables"]["build_up"]["rows"][0][3] == "20-year rate. Typed."


@pytest.mark.parametrize(
    ("options", "code"),
    [
        (("--beta", "0.1"), "cost_below_corporate_yield"),
        ((*OWN, "--corporate-yield", "9.5"), "cost_below_corporate_yield"),
        (("--risk-free", "1.5", "--terms", "real"), "real_rate_nominal_premium"),
        (("--risk-free", "1.5"), "rate_may_be_real"),
        (("--premium", "0.05", "--risk-free", "4"), "typed_as_decimals"),
        ((*OWN, "--asset-beta", "1", "--debt", "0.3", "--tax", "25"), "typed_as_decimals"),
        ((*OWN, "--their-name", "Kroll"), "typed_figure_not_used"),
        (("--maturity", "20"), "typed_figure_not_used"),
        (("--date", "2020-03-23"), "stale_input"),
    ],
)
def test_a_doubtful_figure_is_warned_of(value, options, code):
    assert code in codes(value(*options)) - codes(value())


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--date", "2024-12-31"), "outside the data.*--date 2023-03-31"),
        (("--date", "1900-12-31"), "outside the data"),
        (("--date", "1951-03-31"), "Too little was known"),
        (("--date", "2999-12-31"), "in the future"),
        (("--date", "2022-02-30"), "is not a day"),
        (("--date", "03/04/2022"), "two days.*2022-04-03"),
        (("damodaran",), "no bond yield.*--risk-free"),
        (("--asset-beta", "1"), "--debt"),
        (("--asset-beta", "1", "--beta", "1"), "Clear one"),
        (("--home-inflation", "2"), "--foreign-inflation"),
        (("--country", "Brazil"), "country file is not here"),
        (("--rate", "20"), "DGS20 is not stored"),
    ],
)
def test_a_bad_or_missing_input_gets_one_message(premia, options, said):
    status, _, err = premia("run", "valuation", *options)
    assert (status, err.count("\n")) == (2, 1)
    assert pd.Series([err]).str.contains(said).all(), err


@pytest.mark.parametrize(
    "typed", ["31 December 2022", "Dec 31st, 2022", "31.12.2022", "12/31/2022"]
)
def test_a_day_can_be_typed_in_the_usual_ways(typed):
    assert usual_day(typed) == "2022-12-31"
    with pytest.raises(InputError):
        usual_day(typed.replace("31", "32"))


def steps_of(report):
    ours, *steps, theirs = (row[1] for row in report["tables"]["bridge"]["rows"])
    assert ours == report["headline"]["premium"]
    assert ours + sum(steps) == pytest.approx(theirs)
    return {k.removeprefix("bridge_"): v for k, v in report["headline"].items() if "bridge_" in k}


def test_the_bridge_to_damodaran_leaves_nothing_in_a_year_whose_inputs_give_his_figure(
    value, shared
):
    found = value("--date", "2018-12-31", "--compare", shared / "files/damodaran/histimpl.xls")
    steps = steps_of(found)
    assert found["headline"]["their_premium"] == pytest.approx(0.0596)
    assert list(steps) == ["basis", "model", "cash", "growth", "risk_free", "unexplained"]
    assert steps["unexplained"] == pytest.approx(0, abs=5e-5)


def test_the_bridge_to_the_survey_and_to_a_typed_figure(value, shared):
    survey = shared / "files/current/spf_medianLevel_2022.xlsx"
    found = value("--date", "2021-12-31", "--compare", survey)
    assert "2021Q1" in found["tables"]["bridge"]["rows"][-1][2]
    assert list(steps_of(found)) == ["basis", "risk_free", "unexplained"]
    typed = value("--their-premium", "5.5", "--their-name", "=House", "--their-risk-free", "3.5")
    assert steps_of(typed)["risk_free"] == pytest.approx(0.0016)
    assert typed["tables"]["bridge"]["rows"][-1][:2] == ["=House", 0.055]
    assert "premia update comparisons" in value()["omitted"]["bridge"]


def test_a_country_premium_comes_from_a_file_that_was_out_by_the_date(value, premia, shared):
    asked = (*OWN, "--compare", shared / "files/current/ctryprem_2022.xlsx", "--country")
    found = value(*asked, "brazil", "--date", "2021-12-31")["headline"]
    assert found["country_premium"] == pytest.approx(0.0297, abs=5e-5)
    assert (
        "after the valuation date"
        in premia("run", "valuation", *asked, "Brazil", "--date", "2021-06-30")[2]
    )
    assert "--country Brazil" in premia("run", "valuation", *asked, "Brasil")[2]
    assert "country_premium_of_another_date" in codes(
        value(*asked, "Brazil", "--date", "2025-12-31")
    )


def test_on_the_us_set_the_rate_is_that_days_and_the_link_pins_every_file(
    value, premia, run_json, shared, tmp_path, monkeypatch
):
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path / "home"))
    files, daily = shared / "files", published_files.fred_csv(shared / "files", "DGS10")
    (tmp_path / "erp.xlsx").write_bytes(published_files.erp_by_month(files))
    (tmp_path / "daily.csv").write_bytes(daily)
    parts = (tmp_path / "erp.xlsx", tmp_path / "daily.csv", files / published_files.SHILLER)
    assert premia("update", "--files", *parts)[0] == 0
    found = value("us", "--date", "2026-11-15")  # a Sunday
    friday = pd.read_csv(io.BytesIO(daily), index_col=0).loc["2026-11-13", "DGS10"] / 100
    assert found["tables"]["build_up"]["rows"][0][1:3] == [
        pytest.approx(friday),
        "13 November 2026",
    ]
    assert found["headline"]["rate_adjustment"] == pytest.approx(0.0494 - friday)
    steps = steps_of(found)
    assert (steps["cash"], steps["payout"]) == pytest.approx((0, 0.0062), abs=1e-9)
    assert steps["unexplained"] == pytest.approx(0.0379 - 0.0430, abs=5e-5)
    assert "The earnings are carried from March 2026" in found["notes"][0]
    change = run_json("valuation-change", "us")["headline"]
    earlier = value("us", "--date", "2025-10-31")["headline"]
    assert change["earlier_cost_of_equity"] == earlier["cost_of_equity"]
    pinned = [name.partition("@")[0] for name in found["request"]["compare"].split(",")]
    assert (found["request"]["rate"], pinned) == ("10", ["DGS10", "damodaran-monthly"])


def test_the_roll_forward_joins_the_two_valuations(value, run_json):
    asked = (
        "--beta",
        "1.3",
        "--country-premium",
        "1",
        "--home-inflation",
        "2",
        "--foreign-inflation",
        "6",
    )
    found = run_json("valuation-change", "--date", "2022-12-31", *asked)["headline"]
    ends = [
        value("--date", f"{year}-12-31", *asked)["headline"]["cost_of_equity"]
        for year in (2021, 2022)
    ]
    assert [found["earlier_cost_of_equity"], found["cost_of_equity"]] == pytest.approx(ends)
    named = sum(found[f"change_{name}"] for name in ("level", "cash", "growth", "rates"))
    assert named + found["change_history"] == pytest.approx(ends[1] - ends[0])
    assert abs(found["change_history"]) < 0.1 * abs(named)


def test_the_roll_forward_of_the_implied_premium_by_hand(run_json):
    dates = ("--date", "2022-12-31", "--since", "2019-12-31", "--lag", "0")
    asked = (*dates, "--premium-from", "implied", "--basis", "geometric", "--payout", "dividends")
    found = run_json("valuation-change", *asked)["headline"]
    old, new = (
        run_json("implied", "--end", y, "--payout", "dividends")["headline"]
        for y in ("2019", "2022")
    )
    for step, name in {
        "level": "price",
        "cash": "cash",
        "growth": "growth",
        "rates": "risk_free",
    }.items():
        before, old = old["expected_return"], old | {name: new[name]}
        typed = (old["price"], old["cash"], 100 * old["growth"], 100 * old["risk_free"])
        flags = zip(("--price", "--cash", "--growth", "--risk-free"), typed, strict=True)
        old = run_json("implied", *(word for pair in flags for word in pair))["headline"]
        assert found[f"change_{step}"] == pytest.approx(old["expected_return"] - before)
    assert math.isclose(found["change_history"], 0, abs_tol=1e-10)
