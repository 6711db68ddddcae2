import io
import re

import numpy as np
import openpyxl
import pytest
from scipy import optimize

from data.errors import InputError
from data.origins import sources
from service.analyses.today.request import SHOWN
from service.contract.formatting import Display
from service.documents.contents import gather
from service.documents.workbook import workbook
from service.presenting import dates
from service.running import links, registry, runner

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]
SP500 = {"data": "sp500@2023-03"}
LOGS = {"basis": "log", "benchmark": "bills"}
LATER = SP500 | {"date": "2025-06", "level": 6000}


def run(name="today", found=None, **options):
    report = runner.prepare(registry.find(name), options, found).compute()
    return report, registry.find(name).answer(report, Display.of(report))


@pytest.fixture(scope="module")
def goyal_welch(shared):
    return (sources.from_path(shared / "files/goyal-welch/PredictorData2025.xlsx"),)


def test_the_consensus_its_range_and_its_record_match_outside_values(goyal_welch):
    report, _ = run(found=goyal_welch, start="1926", leave_out="mle,kalman,bayes", **LOGS)
    figures = [100 * report.number(f"premium{end}") for end in ("", "_low", "_high")]
    assert figures == pytest.approx([4.227, -1.459, 8.634], abs=6e-4)
    chart = report.series["outcomes"]
    assert 100 * chart.traces[0].y[chart.x.index("1999-12")] == pytest.approx(2.170, abs=1e-3)
    assert 100 * chart.traces[1].y[chart.x.index("1999-12")] == pytest.approx(-3.431, abs=1e-3)
    assert report.number("record_periods") == pytest.approx(7, abs=0.01)
    bonds, _ = run(found=goyal_welch, start="1926", basis="log")
    assert 100 * bonds.number("history") == pytest.approx(5.07, abs=5e-3)


def test_a_point_on_a_path_is_the_figure_of_the_window_that_ends_there():
    chart, early = run(**SP500)[0].series["paths"], run(**SP500, end="1999-09")[0]
    drawn = {trace.label: trace.y[chart.x.index("1999-09")] for trace in chart.traces}
    for name in SHOWN.keys() - {"kalman", "steady_state"}:
        assert drawn[SHOWN[name].label] == pytest.approx(early.number(name), abs=1e-5), name


def test_the_default_is_what_valuers_quote_and_the_parts_add_up():
    report, answer = run(**SP500, beta=1.5, country_premium=2)
    assert (
        report.request.items() >= {"basis": "geometric", "benchmark": "bonds", "years": 10}.items()
    )
    safe, premium = report.number("risk_free"), report.number("premium")
    assert safe == pytest.approx(0.0366)
    assert report.number("expected_return") == pytest.approx(safe + premium)
    assert report.number("cost_of_equity") == pytest.approx(safe + 1.5 * premium + 0.02)
    for options in ({"benchmark": "bills"}, {"benchmark": "none"}):
        assert run(**SP500, **options)[0].number("expected_return") == pytest.approx(safe + premium)
    assert answer.startswith("At March 2023")
    assert len(report.remedies[report.warnings[0]]) == 2


def test_each_line_of_working_adds_up():
    report, _ = run(**SP500, **LOGS)
    for _, value, _, _, line in report.tables["models"].rows:
        terms = re.findall(r"(^|[+−] )(−?[\d.]+) \(", line)
        total = sum(float(f"{sign.strip()}{n}".replace("−", "-")) for sign, n in terms)
        assert total == pytest.approx(100 * value, abs=0.03), line


def test_only_the_yield_models_vary_with_the_horizon():
    near, far = (run(**SP500, horizon=years)[0] for years in (1, 30))
    moved = {name for name in SHOWN if near.headline.get(name) != far.headline.get(name)}
    assert moved == {"regression", "mle", "kalman", "bayes"}


def test_typing_the_last_row_changes_nothing_and_a_higher_level_lowers_the_premium():
    plain = run(**SP500)[0].headline
    assert run(**SP500, date="2023-03-31", level=4109.31)[0].headline == pytest.approx(
        plain, abs=1e-6
    )
    (low, _), (high, _) = run(**LATER), run(**LATER | {"level": 9000})
    for name in SHOWN.keys() - {"history", "dividend_growth", "steady_state"}:
        assert high.number(name) < low.number(name), name
    assert "Typed for June 2025: index level. Carried forward" in low.notes[0]
    assert run(**LATER, buybacks=110)[0].number("implied") > low.number("implied")
    assert run(**LATER, bond_yield=4.5)[0].number("risk_free") == pytest.approx(0.045)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"level": 60}, "level"),
        ({"level": 600_000}, "level"),
        ({"level": None}, "level"),
        ({"dividends": 0.75}, "dividends"),
        ({"earnings": 21_000}, "earnings"),
        ({"buybacks": 11_000}, "buybacks"),
        ({"bond_yield": 0.042}, "bond_yield"),
        ({"bond_yield": 420}, "bond_yield"),
        ({"date": "2022-12"}, "date"),
        ({"date": "2999-01"}, "date"),
        ({"date": "soon"}, "date"),
        ({"date": None}, "date"),
        ({"data": "crsp"}, "level"),
        ({"leave_out": "cape"}, "leave_out"),
        ({"leave_out": ",".join(SHOWN)}, "leave_out"),
    ],
    ids=str,
)
def test_a_wrong_figure_is_refused_by_name(options, field):
    with pytest.raises(InputError) as refusal:
        run(**LATER | options)
    assert refusal.value.field == field


def test_a_figure_is_todays_for_eighteen_months(monkeypatch):
    monkeypatch.setattr(dates, "this_month", lambda: 2024 * 12 + 8)
    assert dates.as_of("2023-03") == "Today (March 2023)"
    assert dates.as_of("2023-02") == "At February 2023"


@pytest.mark.parametrize(
    "options", [{}, {"benchmark": "bills"}, {"basis": "arithmetic", "years": 3}], ids=str
)
def test_the_overview_gives_todays_figures_also_from_its_pinned_link(options):
    options = SP500 | {"start": "1985"} | options
    own, task = run(**options)[0], runner.prepare(registry.find("overview"), options)
    whole = run("overview", **links.pinned_options(task, options))[0]
    for end in ("", "_low", "_high"):
        assert whole.number(f"today{end}") == own.number(f"premium{end}")
    assert whole.request["benchmark"] == ("bonds" if "basis" in options else "bills")


def test_the_calculator_reads_no_data_when_it_has_every_figure():
    figures = {"price": 2506.85, "cash": 136.65, "growth": 4.12, "risk_free": 2.68}
    report, _ = run("implied", data="no such set", **figures)
    assert report.sample.observations == 0
    assert sum(row[2] for row in report.tables["cash_flows"].rows) == pytest.approx(2506.85)
    assert report.tables["grid"].rows[3][3] == pytest.approx(report.number("premium"))


def evaluate(sheet, address):
    """The few kinds of formula that the sheet has."""
    text = sheet[address].value
    if not str(text).startswith("="):
        return text
    text = re.sub(r"([A-Z]\d+):([A-Z]\d+)", r"span('\1:\2'.lower())", text[1:].replace("$", ""))
    text = re.sub(r"(?<![':])\b([A-Z]\d+)\b", r"cell('\1')", text).replace("^", "**")
    names = {
        "cell": lambda name: evaluate(sheet, name),
        "span": lambda cells: [
            evaluate(sheet, c.coordinate) for row in sheet[cells.upper()] for c in row
        ],
        "SUM": sum,
        "IRR": lambda flows, guess: optimize.newton(
            lambda k: np.polyval(flows[::-1], 1 / (1 + k)), guess
        ),
    }
    return eval(text, names)


def test_the_workbooks_formulas_follow_a_changed_input():
    content = workbook(gather(registry.find("today"), SP500 | {"run": "implied", "beta": "1.2"}))
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Implied premium, live"]
    figures = {"price": 2506.85, "cash": 136.65, "growth": 4.12, "risk_free": 2.68}
    for row, value in enumerate((2506.85, 136.65, 0.0412, 0.0268), 2):
        sheet[f"B{row}"] = value
    report, _ = run("implied", beta=1.2, **figures)
    assert evaluate(sheet, "B7") == pytest.approx(report.number("premium"))
    assert evaluate(sheet, "B10") == pytest.approx(report.number("cost_of_equity"))
    assert evaluate(sheet, "F8") == pytest.approx(2506.85)
    grid = [[evaluate(sheet, f"{column}{row}") for column in "ABCDEF"] for row in range(14, 21)]
    np.testing.assert_allclose(grid, report.tables["grid"].rows, atol=1e-7)


def test_a_comma_in_a_typed_figure_is_asked_about(premia):
    status, _, said = premia("run", "today", "--date", "2026-06", "--earnings", "7,200")
    assert (status, "--earnings 7200 or --earnings 7.200" in said) == (2, True)
