import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from service.contract.formatting import Display
from service.running import links, registry, runner
from validation.coverage import outlook as coverage

TYPED = {"premium": 3, "risk_free": 4.5, "volatility": 20}
DATA = {"data": "sp500@2023-03"}


def run(name="outlook", **options):
    task = runner.prepare(registry.find(name), options)
    report = task.cached() or task.compute_and_keep()
    return report, task.analysis.answer(report, Display.of(report))


@pytest.mark.parametrize(
    ("volatility", "years", "expected"),
    [(20, 10, [-0.0312144, 0.192859, 0.327249]), (12, 1, [-0.200494, 0.445424, 0.437527])],
)
def test_typed_figures_need_no_data_and_match_outside_values(volatility, years, expected):
    report, answer = run(data="no such set", **TYPED | {"volatility": volatility, "years": years})
    names = "return_low", "return_high", "shortfall"
    assert [report.number(name) for name in names] == pytest.approx(expected, abs=2e-5)
    assert set(report.measures) == set(report.headline)
    assert "for the outcome" in answer
    assert ("raised to 18%" in report.notes[0]) == (volatility < 18)
    assert "type the inflation" in report.notes[0]


def test_real_terms_switch_the_charts_and_leave_the_headline():
    nominal, real = (run(**TYPED, inflation=2.5, terms=terms)[0] for terms in ("nominal", "real"))
    assert real.headline == nominal.headline
    assert real.number("real_return") == pytest.approx(1.075 / 1.025 - 1)
    for report, name in (nominal, "wealth"), (real, "real_wealth"):
        fan = report.series["wealth"].traces[1]
        drawn = np.array([fan.y[9], fan.low[9], fan.high[9]])
        assert drawn / 100 == pytest.approx(report.estimate(name))
        assert report.tables["horizons"].rows[2][4:7] == pytest.approx(drawn)


@pytest.mark.parametrize(
    ("field", "value"), [("volatility", 0.2), ("premium", 300), ("inflation", -100)]
)
def test_a_figure_out_of_range_names_its_field_and_leaves_today_alone(field, value):
    with pytest.raises(InputError, match=f"(?i)^{field}.*percent") as refused:
        run(**TYPED | {field: value})
    assert refused.value.field == field
    options = DATA | {field: str(value)}
    task = runner.prepare(registry.find("today"), options)
    assert task.key == runner.prepare(registry.find("today"), DATA).key
    assert float(links.pinned_options(task, options)[field]) == value


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ({"premium": 0.03, "risk_free": 0.045}, "typed_as_decimals"),
        ({"premium": 20}, "typed_premium_unusual"),
    ],
)
def test_an_odd_figure_gets_a_warning(typed, code):
    assert list(run(**TYPED | typed)[0].codes.values()) == [code]


@pytest.mark.slow
def test_the_centre_is_todays_figure_on_every_basis_and_benchmark():
    today, (usual, answer) = run("today", **DATA)[0], run(**DATA)
    assert usual.number("return") == pytest.approx(today.number("expected_return"))
    for name in ("premium", "risk_free", "volatility", "inflation"):
        assert usual.number(name) == pytest.approx(today.number(name))
    assert "on Today is for the expectation" in answer
    assert "figure_is_old" in usual.codes.values()
    for other in {"basis": "log"}, {"basis": "arithmetic"}, {"benchmark": "none"}:
        assert run(**DATA, **other)[0].estimate("return") == pytest.approx(usual.estimate("return"))
    whole = run(**DATA, benchmark="none", risk_free=4)[0]
    assert whole.number("return") == pytest.approx(usual.number("return"))
    with pytest.raises(InputError, match="Type a risk-free rate"):
        run(**DATA, benchmark="none", premium=3)


@pytest.mark.slow
def test_real_figures_ask_for_inflation_where_the_data_has_none():
    with pytest.raises(InputError) as refused:
        run(data="crsp", terms="real", **TYPED)
    assert refused.value.field == "inflation"


@pytest.mark.slow
def test_the_record_on_the_panel_matches_outside_values(shared):
    origins = coverage.around_world_rule(shared / "files/jst/JSTdatasetR5.xlsx")
    table = coverage.scores(pd.concat(origins, ignore_index=True))
    expected = {
        "90% range holds": [88.0, 90.1, 92.9, 92.4, 88.3],
        "lagging, said": [45.1, 39.1, 34.8, 29.0, 24.8],
        "lagging, seen": [39.9, 35.8, 25.3, 20.8, 16.2],
    }
    for row, figures in expected.items():
        assert list(table.loc[row]) == pytest.approx(figures, abs=0.15)


@pytest.mark.parametrize("benchmark", ["bonds", "bills"])
def test_the_record_against_bonds_is_quoted_only_against_bonds(benchmark):
    report, answer = run(**TYPED, benchmark=benchmark)
    for text in (answer, report.tables["horizons"].note):
        assert ("tends to err high" in text) == (benchmark == "bonds")
