import csv
import io

import pytest
import wcwidth

from data.periods import Frequency
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Series, Table, Trace
from service.documents.delimited import series_csv, table_csv
from service.documents.latex import table_latex
from service.documents.text import report_text, table_text
from service.running import registry, runner

YEARLY, MONTHLY = Display(Frequency.monthly), Display(Frequency.monthly, annualised=False)
MIXED = Table(
    title="Mixed",
    columns=[Column(label="Parameter", unit="text"), *Column.with_error("MLE", "row")],
    rows=[["μr", 0.003, 0.0005], ["σu", 0.04, None], ["β", -0.5, 0.25], ["Whole", 1, 0]],
    row_units=["rate", "volatility", "number", "rate"],
)


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def named(text):
    columns = [Column(label=text, unit="text"), Column(label="Value")]
    return Table(title=text, note=text, columns=columns, rows=[[text, -1.5]])


@pytest.fixture(scope="module")
def simulation():
    options = {"start": "2000", "draws": 500}
    return runner.prepare(registry.find("mle-simulation"), options).compute()


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", "\r=1", ' =A("b",1)'])
def test_csv_defuses_formulas_and_leaves_negative_numbers(text):
    assert rows_of(table_csv(named(text), YEARLY)) == [
        [f"'{text}", "Value"],
        [f"'{text}", "-1.5"],
    ]


def test_csv_scales_each_row_by_its_own_unit_and_says_so():
    assert rows_of(table_csv(MIXED, YEARLY)) == [
        ["Parameter", "MLE", "MLE: standard error"],
        ["μr (% a year)", "3.6", "0.6"],
        ["σu (% a year)", "13.8564064606", ""],
        ["β", "-0.5", "0.25"],
        ["Whole (% a year)", "1200.0", "0.0"],
    ]
    assert rows_of(table_csv(MIXED, MONTHLY))[1] == ["μr (% a month)", "0.3", "0.05"]


def test_latex_folds_errors_and_sets_symbols():
    latex = table_latex(MIXED, YEARLY, "")
    assert r"\begin{tabular}{lr}" in latex
    assert r"$\mu_{r}$ (\% a year) & 3.60 (0.60) \\" in latex
    assert r"$\beta$ & $-$0.5000 (0.2500) \\" in latex
    assert "resizebox" not in latex


def test_latex_escapes_users_text_wherever_it_appears():
    text = "\\input{x} S&P 5% $_#^~\r\n[1]"
    escaped = r"\textbackslash{}input\{x\} S\&P 5\% \$\_\#\textasciicircum{}\textasciitilde{}  {[}1"
    assert table_latex(named(text), YEARLY, text).count(escaped) == 5


def test_terminal_text_holds_no_control_characters(simulation):
    report = simulation.model_copy(update={"tables": {"odd": named("a\x1b[2J\nb")}})
    assert report_text(report, "", YEARLY).count("a [2J b") == 4


def test_a_wide_table_is_split_into_blocks_that_repeat_the_rows_labels():
    columns = [Column.text("Group"), Column.text("Method")]
    columns += [c for n in range(6) for c in Column.with_error(f"Premium {n}", "rate")]
    rows = [["Past", method, *[0.01, 0.001] * 6] for method in ("Mean", "日本の平均 " * 6)]
    text = table_text(Table(title="", columns=columns, rows=rows), YEARLY, 60)
    assert max(map(wcwidth.width, text.splitlines())) <= 60
    assert text.count("12.00 (1.20)") == 12
    assert text.count("(% a year)") == 6
    assert text.count("Past") == text.count("Mean") == len(text.split("\n\n")) > 1


def test_the_simulation_table_names_each_group_once_except_in_csv(simulation):
    table = simulation.tables["estimates"]
    heading, *rows = rows_of(table_csv(table, YEARLY))
    row = dict(zip(heading, rows[2], strict=True))
    assert (row["Parameter"], row["Estimator"]) == ("Mean return μr (% a year)", "Exact MLE")
    assert float(row["Std. dev."]) == pytest.approx(1200 * simulation.number("sd_mle"))
    latex = table_latex(table, YEARLY, "")
    assert latex.isascii()
    assert latex.count("Mean return") == latex.count("resizebox") == 1
    assert latex.count("{") == latex.count("}")
    assert {line.count(" & ") for line in latex.splitlines() if line.endswith(r"\\")} == {7}


@pytest.mark.parametrize("display", [YEARLY, MONTHLY])
def test_a_density_integrates_to_one_in_the_units_shown(simulation, display):
    heading, *rows = rows_of(series_csv(simulation.series["estimates_mu_r"], display))
    assert heading[0].endswith(f"(% {display.per})")
    heights = [float(row[heading.index("Exact MLE")]) for row in rows]
    assert sum(heights) * (float(rows[1][0]) - float(rows[0][0])) == pytest.approx(1, abs=0.01)


def test_chart_data_keeps_every_trace_and_band():
    line = Trace(label="A", colour="blue", y=[0.01], low=[0.0], high=[0.02])
    axes = {"x_axis": Axis(label="Date", unit="period"), "y_axis": Axis(label="Y", unit="rate")}
    series = Series(title="", x=["1953"], traces=[line, line], **axes)
    assert rows_of(series_csv(series, MONTHLY))[1] == ["1953", *["1.0", "0.0", "2.0"] * 2]
    apart = series.model_copy(update={"traces": [line.model_copy(update={"x": ["1960"]})]})
    assert rows_of(series_csv(apart, MONTHLY)) == [
        ["Series", "Date", "Y (% a month)", "Low", "High"],
        ["A", "1960", "1.0", "0.0", "2.0"],
    ]
