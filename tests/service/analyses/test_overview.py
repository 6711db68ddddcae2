import pytest

from service.analyses.overview import premium
from service.contract.formatting import Display
from service.running import links, registry, runner

pytestmark = pytest.mark.slow


def run(name, **options):
    return runner.prepare(registry.find(name), options).compute()


def test_the_overview_agrees_with_each_methods_own_page():
    overview = run("overview", start="1960").headline
    mle, kalman, bayes = (run(name, start="1960").headline for name in ("mle", "kalman", "bayes"))
    assert (overview["long_run_mle"], overview["long_run_mle_low"]) == (
        mle["mu_r"],
        mle["mu_r_low"],
    )
    today = run("today", start="1960", basis="log", benchmark="bills", years=1).headline
    assert overview["today_kalman"] == pytest.approx(today["kalman"] / 12)
    assert bayes["premium_today"] < overview["today_bayes"] < overview["long_run_bayes"]
    assert overview["today_bayes"] == pytest.approx(bayes["premium_today"], rel=0.02)
    assert overview["long_run_kalman_low"] < overview["long_run_kalman"] < kalman["delta0"] / 12
    assert overview["long_run_kalman"] == pytest.approx(kalman["long_run"] / 12)
    assert overview["long_run_bayes"] == bayes["long_run"]
    assert overview["p_sim_return"] == run("cochrane", start="1960").headline["p_sim_return"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"data": "crsp"}, "no separate dividends"), ({"start": "2012"}, "Too few years")],
)
def test_a_method_that_does_not_fit_says_why(options, reason):
    report = run("overview", **options)
    assert "long_run_kalman" not in report.headline
    assert {"long_run_mle", "today_bayes", "p_ivx"} <= set(report.headline)
    assert any(note.startswith("Present value") and reason in note for note in report.notes)
    assert "nan" not in registry.find("overview").answer(report, Display.of(report))


def test_a_link_to_the_front_page_is_the_overview():
    assert links.parse_link("http://127.0.0.1:8050/?start=1960")[0].name == "overview"


def test_the_year_ahead_borrows_bills_as_the_rest_of_the_overview_does():
    report = run("overview", data="shiller", start="1980", benchmark="bills")
    assert report.measures["today_mle"].basis == "log return over bills"


def test_each_figure_says_its_period_and_basis():
    measures = run("overview", start="1980", basis="geometric").measures
    described = {name: (measures[name].period, measures[name].basis) for name in measures}
    assert described["today"] == ("annual", "geometric return over bonds")
    assert described["quoted_low"] == ("monthly", "geometric return over the bond yield")
    assert (
        described["today_mle"]
        == described["long_run"]
        == ("monthly", "log return over the bond yield")
    )
    assert measures["p_ivx"].unit == "probability"


TYPED = {"date": "Sep 2023", "level": "4,300", "bond_yield": "4,6 %", "bill_yield": "5.3"}
TYPED |= {"dividends": "69", "earnings": "184", "buybacks": "90"}
TYPED |= {"leave_out": "history,mle", "reversion": "20"}


@pytest.mark.parametrize("bar", [{}, {"basis": "arithmetic", "benchmark": "bills", "years": "5"}])
def test_the_overview_follows_the_figures_typed_for_today(bar):
    options = {"start": "1980", **bar}
    overview, today = (run(name, **options, **TYPED) for name in ("overview", "today"))
    assert overview.estimate("today") == today.estimate("premium")
    assert overview.number("today") != run("overview", **options).number("today")
    assert today.labels["typed"] in overview.notes
    assert "September 2023" in registry.find("overview").answer(overview, Display.of(overview))
    ahead = run("today", start="1980", basis="log", benchmark="bills", years=1, **TYPED)
    part = run("overview-today", **options, **TYPED)
    assert part.number("today_mle") == pytest.approx(ahead.number("mle") / 12)
    assert part.tables["today_figures"] == overview.tables["today_figures"]
    assert registry.find("overview-today").answer(part, Display.of(part)).startswith("At 2023-09,")


def test_a_typed_figure_does_not_compute_the_long_run_again(monkeypatch):
    before = run("overview", start="1980")
    monkeypatch.delattr(premium, "_every_method")
    after = run("overview", start="1980", **TYPED)
    assert after.tables["long_run_figures"] == before.tables["long_run_figures"]


def test_todays_options_are_in_no_key_or_request_that_has_no_use_for_them():
    for part in map(registry.find, ("overview-premium", "overview-predictability")):
        assert runner.prepare(part, TYPED).key == runner.prepare(part, {}).key
    assert not TYPED.keys() & runner.prepare(registry.find("overview"), {}).inputs.request.query()
    assert [alert.code for alert in links.unknown_options("/", TYPED | {"beta": "1"})] == [
        "unknown_link_option"
    ]
    assert not links.unknown_options("/", TYPED)
