"""Buybacks, the world rule, anchors that outlast the window, and what the sentence must say."""

import importlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.errors import InputError
from data.origins import sources
from engine.today.world import PUBLISHED, World
from service.contract.formatting import Display
from service.contract.requests import Request
from service.running import registry, runner
from service.running.world import panel_means

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]
LATER = {"date": "2026-06", "level": 6500}


def run(found=None, name="today", **options):
    report = runner.prepare(registry.find(name), {"edition": 2} | options, found).compute()
    return report, registry.find(name).answer(report, Display.of(report))


@pytest.fixture(scope="module")
def panel(shared):
    return (sources.from_path(shared / "files/jst/JSTdatasetR6.xlsx"),)


def test_the_published_means_are_those_of_release_6(panel):
    means = panel_means(panel, Request()).loc[2020]
    assert [*means] == pytest.approx([PUBLISHED.premium, PUBLISHED.dividend_yield], abs=1e-5)


@given(st.integers(0, 999), st.integers(1, 29))
def test_the_worlds_means_are_pooled_and_never_look_ahead(seed, year):
    rng = np.random.default_rng(seed)
    excess, yields = rng.normal(0.03, 0.2, (5, 30)), rng.normal(0.04, 0.02, (5, 30))
    excess[rng.random((5, 30)) < 0.2] = np.nan
    world, seen = World.to_date(excess, yields), yields[:, : year + 1]
    assert world.premium[year] == pytest.approx(np.nanmean(excess[:, : year + 1]))
    assert world.dividend_yield[year] == pytest.approx(np.log1p(seen[seen > 0]).mean())


def test_each_figure_says_which_cash_it_counts():
    cases = {
        "dividends only": {"payout": "dividends"},
        "dividends and buybacks estimated from earnings": {},
        "dividends and buybacks": {"buybacks": 110},
    }
    reports = {cash: run(**options) for cash, options in cases.items()}
    assert all(f"counting {cash}." in said for cash, (_, said) in reports.items())
    implied = [report.number("implied") for report, _ in reports.values()]
    assert implied == sorted(set(implied))


def test_the_start_moves_the_figure_only_when_asked():
    whole, late, asked = run()[0], run(start="2018")[0], run(start="2018", anchors="window")[0]
    assert late.number("premium") == whole.number("premium") != asked.number("premium")
    assert late.request["start"] == "2018"
    assert "start_not_used" in late.codes.values()


def test_the_world_rule_leads_abroad_and_has_no_vote(panel):
    report, said = run(panel, series="UK")
    assert report.number("premium") == report.number("world") != report.number("consensus")
    assert "world rule" in said
    assert not any("premia update" in way.command for w in report.remedies.values() for way in w)
    own = run(panel, series="UK", lead="consensus", leave_out="world")[0]
    assert own.number("premium") == report.number("consensus")
    with pytest.raises(InputError, match="cannot lead"):
        run(data="damodaran", lead="world")


def test_a_later_date_keeps_the_yield_and_names_it_until_one_is_typed(panel):
    typed = {"series": "UK", "date": "2026-11", "bond_yield": 4.5, "basis": "log"}
    (stale, said), last = run(panel, **typed), run(panel, series="UK", basis="log")[0]
    assert stale.number("premium") == pytest.approx(last.number("premium"))
    assert "dividend yield carried forward from December 2020" in said
    assert not said.startswith("Today")
    fresh, _ = run(panel, **typed, dividend_yield=3.5)
    assert fresh.number("premium") == pytest.approx(PUBLISHED.log_premium(0.035), abs=2e-5)
    assert "stale_input" not in fresh.codes.values()


def test_a_gap_in_the_yield_does_not_hold_a_country_back(shared):
    older = (sources.from_path(shared / "files/jst/JSTdatasetR5.xlsx"),)
    assert run(older, series="PRT")[0].sample.end == "2015"
    assert "gap after 1974" in run(older, series="PRT", edition=1)[1]
    assert run(older, series="DEU", end="1943")[0].number("history") < 0.1


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (LATER | {"bill_yield": 9}, "typed_figure_not_used", "bill yield is not used"),
        ({"country_premium": 2}, "typed_figure_not_used", "until a beta is typed"),
        (LATER | {"level": 40_000}, "typed_figure_is_far", "carried forward from March 2023"),
        ({"name": "implied", "growth": 100}, "implausible_implied_premium", "not a figure to"),
    ],
)
def test_an_odd_or_idle_figure_is_named(options, code, words):
    report, said = run(**options)
    assert code in report.codes.values()
    assert words in said


def test_a_figure_that_is_not_credible_is_not_quoted(panel):
    report, said = run(panel, series="Germany", end="1922", edition=1)
    assert np.isfinite(report.number("premium"))
    assert "no credible figure" in said
    assert "%" not in said


def page_notes(report):
    importlib.import_module("app")
    return str(
        importlib.import_module("pages.frame")._VIEWS["/today"].extra(report, Display.yearly())
    )


@pytest.mark.parametrize("name", ["today", "implied"])
def test_buybacks_typed_in_billions_are_doubted(name):
    for buybacks, words in {
        900: "3.5 times the earnings",
        500: "7.7% of the index",
        120: "",
    }.items():
        codes = run(name=name, **LATER, earnings=260, buybacks=buybacks)[0].codes
        far = [text for text, code in codes.items() if code == "typed_figure_is_far"]
        assert [words in text for text in far] == ([True] if words else [])


def test_each_record_says_what_it_scores():
    assert "the consensus has typically missed the log premium" in page_notes(run()[0])
    assert "the world rule has typically missed" in page_notes(run(lead="world")[0])
    assert "compound total return at year ends" in run(name="today-record")[0].tables["errors"].note


def test_the_calculator_says_what_its_figures_rest_on():
    report, said = run(name="implied", **LATER, beta=1, risk_free=5)
    assert "equity costs" not in said  # the page's one cost of equity is in Today's own sentence
    assert report.number("cost_of_equity") == pytest.approx(report.number("expected_return"))
    assert "typed for June 2026, and otherwise from the data up to March 2023" in report.notes[0]
    report, said = run(name="implied", beta=1)
    assert "typed" not in said
    assert "as at March 2023 in the data" in report.notes[0]


def test_the_historical_mean_alone_is_a_check_and_no_consensus():
    report, _ = run(data="damodaran")
    (alert,) = (each for each in report.alerts() if each.code == "historical_mean_alone")
    assert alert.weight == "grave"
    assert "no dividends" in alert
    assert "no bond yields" in alert
    assert "consensus" not in page_notes(report)


def test_the_notes_name_only_what_is_missing_and_the_rule_with_no_vote():
    report, _ = run()
    assert report.labels["steady_state_absent"] == "The data lacks book value."
    assert "has no vote, so it is not one of the 11 models" in report.tables["models"].note
    assert "historical_mean_alone" not in report.codes.values()
