import csv
from xml.etree import ElementTree

import numpy as np
import pytest

from data.errors import InputError
from service.contract.formatting import Display
from service.documents.charts import chart
from service.documents.delimited import series_csv
from service.running import registry, runner

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def run(name="history", **options):
    return runner.prepare(registry.find(name), {"data": "sp500@2023-03"} | options).compute()


@pytest.mark.parametrize("basis", ["arithmetic", "geometric", "log"])
def test_a_cell_of_either_map_is_what_its_window_gives(basis):
    whole, part = run(basis=basis), run(basis=basis, start="1960", end="2011")
    for name, figure in (("map", "premium"), ("map_mle", "mle")):
        series = whole.series[name]
        cell = series.grid.values[series.grid.y.index("2011")][series.x.index("1960")]
        assert cell == pytest.approx(part.headline[figure], abs=1e-6)
        assert part.series[name].grid.values == series.grid.values


def test_the_mle_and_the_posterior_are_those_of_their_own_page():
    options = {"start": "1953", "end": "2011", "benchmark": "bills", "basis": "log"}
    ours, theirs = run(**options).headline, run("mle", **options).headline
    for name, other in (("mle", "mu_r"), ("mle_low", "mu_r_low"), ("posterior", "posterior")):
        assert ours[name] == pytest.approx(12 * theirs[other])


def test_part_years_are_dropped_and_a_short_window_says_what_it_lacks():
    report = run(start="2014-02", end="2021-11")
    assert (report.sample.start, report.sample.end) == ("2015", "2020")
    assert "shorten the horizon" in report.omitted["horizon"]
    with pytest.raises(InputError, match="3 whole calendar"):
        run(start="2018", end="2020")


def test_returns_alone_give_the_table_and_say_what_dividends_would_add():
    report = run(data="damodaran", benchmark="bills")
    assert report.headline["arithmetic"] == pytest.approx(0.0844, abs=1e-4)
    assert len(report.tables["premiums"].rows) == 4
    assert "dividends" in report.omitted["estimators"]
    assert set(report.series) == {"map", "growth", "wins", "rolling"}


def test_excess_returns_alone_are_flagged():
    report = run(data="crsp")
    assert "only log returns over bills" in " ".join(report.warnings)
    assert "mle" in report.headline
    assert "earnings_growth" not in report.headline


def test_an_adjusted_close_with_bills_is_enough(run_json, shared):
    file = shared / "files" / "yahoo" / "VFINX_daily_1980_2020.csv"
    report = run_json("history", str(file), "us-bills")
    assert report["request"]["benchmark"] == "bills"
    assert 0.03 < report["headline"]["geometric"] < report["headline"]["arithmetic"] < 0.15


def test_a_map_downloads_and_prints_cell_by_cell():
    report = run(data="damodaran")
    series, display = report.series["map"], Display.of(report)
    heading, *rows = csv.reader(series_csv(series, display).splitlines())
    assert heading == ["First year", "Last year", "Premium (% a year)"]
    assert len(rows) == 84 * 85 / 2
    whole = next(float(row[2]) for row in rows if row[:2] == ["1928", "2025"])
    assert whole == pytest.approx(100 * report.headline["premium"], abs=1e-4)
    paths = ElementTree.fromstring(chart(series, display)).find("g")
    assert sum(path.get("d").count("M") for path in paths) == len(rows)


def test_the_dollar_compounds_to_the_geometric_return_on_a_log_axis():
    report = run(data="damodaran", benchmark="none")
    series = report.series["growth"]
    assert series.traces[0].y[-1] == pytest.approx(np.power(1 + report.headline["geometric"], 98))
    assert {"10", "100", "1,000"} <= set(
        ElementTree.fromstring(chart(series, Display.of(report))).itertext()
    )
