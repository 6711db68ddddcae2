"""One name means one number: under one bar, a label that two pages show has one figure."""

from collections import defaultdict

import numpy as np
import pytest

from data.errors import InputError
from engine.today import models
from service.contract.formatting import Display
from service.running import registry, runner

pytestmark = pytest.mark.slow
BARS = [
    {"data": "sp500", "basis": "geometric", "benchmark": "bonds"},
    {"data": "sp500", "basis": "log", "benchmark": "bills", "start": "1965-04", "end": "2001-08"},
    {"data": "shiller", "basis": "arithmetic", "benchmark": "bonds", "start": "1960"},
    {"data": "crsp", "basis": "geometric", "benchmark": "bills", "start": "1962"},
    {"data": "sp500", "basis": "arithmetic", "benchmark": "none", "start": "1985"},
]
PAGES = ("overview", "history", "today", "mle", "kalman", "bayes", "cochrane", "forecasts", "data")
# These headings hold the figure that a row names, or an end of its interval.
ROLES = dict.fromkeys(("Estimate", "Equity premium", "Expected return", "A year ahead"), "")
ROLES |= {"Rough low": "5%", "Rough high": "95%"}


def run(name, **options):
    return runner.prepare(registry.find(name), options).compute()


def labelled_figures(report, basis):
    """Every number in a table or a chart of estimates, by its row and column, in yearly units."""
    display = Display.of(report)

    def name(row, column):
        role = ROLES.get(column.removeprefix(f"{basis.capitalize()} ").capitalize(), column)
        return row.removesuffix(f", {basis}").removesuffix(" (set aside)"), role

    for table in report.tables.values():
        for at, row in enumerate(table.rows):
            for place, cell in enumerate(row):
                column = table.columns[place]
                if isinstance(row[0], str) and isinstance(cell, float) and not column.is_error:
                    unit = display.cell_unit(table, at, place)
                    yield name(row[0], column.label), cell * display.scale(unit)
    for series in report.series.values():
        scale = display.scale(series.x_axis.unit)
        for trace in series.traces:
            if trace.style == "interval" and trace.low:
                for row, *ends in zip(trace.y, trace.x, trace.low, trace.high, strict=True):
                    for column, end in zip((series.x_axis.label, "5%", "95%"), ends, strict=True):
                        yield name(row, column), end and end * scale


@pytest.mark.parametrize("bar", BARS, ids=lambda bar: " ".join(bar.values()))
def test_a_label_on_two_pages_has_one_figure(bar):
    seen = defaultdict(lambda: defaultdict(list))
    for page in PAGES:
        try:
            report = run(page, **bar, years=1)  # the overview's table looks one year ahead
        except InputError:
            assert page == "kalman"  # which needs dividends of their own
            continue
        for label, value in labelled_figures(report, bar["basis"]):
            seen[label][page].append(value)
    shared = {label: pages for label, pages in seen.items() if len(pages) > 1}
    spans = {label: np.ptp(np.concatenate([*pages.values()])) for label, pages in shared.items()}
    assert {label: dict(shared[label]) for label in shared if spans[label] > 1e-7} == {}
    rows = {row for row, column in shared if not column}
    assert rows >= {"Posterior", "Exact MLE", "Sample mean", "Constrained Bayes forecast"}
    assert any(row.startswith("Fama and French") for row in rows)


def test_the_long_run_page_says_the_overviews_figure():
    bar = {"data": "sp500", "basis": "geometric"}
    overview, history = run("overview-premium", **bar), run("history", **bar)
    figure = Display.of(overview).percent(overview.number("quoted"))
    assert f"long-run equity premium is {figure}" in registry.find("history").answer(
        history, Display.of(history)
    )
    assert run("history", **history.request).headline == history.headline


def test_the_chart_of_the_consensus_ends_at_the_figure_in_the_sentence():
    report = run("today", data="sp500", end="1999-12")
    lines = {t.label: t.y for name in ("paths", "outcomes") for t in report.series[name].traces}
    assert lines["Consensus"][-1] == pytest.approx(report.number("premium"), abs=1e-5)
    without = run("today", data="sp500", end="1999-12", leave_out="kalman").number("premium")
    assert lines["Consensus without present value"][-1] == pytest.approx(without, abs=1e-5)


def test_replication_checks_the_estimator_that_the_pages_show():
    bar = {"data": "sp500", "benchmark": "bills", "start": "1951", "end": "2000"}
    shown = run("history", **bar, basis="arithmetic").number("dividend_growth")
    table = run("replication-others", **bar).tables["fama_french_premium"]
    cells = np.array([cell for cell in table.rows[0] if isinstance(cell, float)])
    assert np.isclose(cells, shown).any() or np.isclose(cells, 100 * shown).any()


def test_every_model_is_declared_whole():
    for name, model in models.MODELS.items():
        assert model.description.endswith("."), name
        assert model.vote in ("own", "shared", "none")
        assert not (model.race_only and model.vote != "none"), name
