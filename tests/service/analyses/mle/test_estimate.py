from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from data.origins import catalogue
from engine import mle
from scripts.build_bundled import BUNDLED
from service.contract.formatting import MISSING, Display
from service.contract.report import Report
from service.documents.delimited import series_csv, table_csv
from service.documents.latex import table_latex
from service.documents.text import report_text
from service.running import registry, runner

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


def run(name, **options):
    task = runner.prepare(registry.find(name), options)
    return task.compute(), task.inputs.sample


def numbers(rows, skip=1):
    return np.array([row[skip:] for row in rows], dtype=float)


@pytest.fixture(scope="module")
def sp500():
    """The default set's series, worked out apart from the reader."""
    table = pd.read_csv(BUNDLED / "sp500-2023-03.csv", index_col="date")
    return pd.DataFrame(
        {
            "total": (table.price + table.dividends_12m / 12) / table.price.shift() - 1,
            "bills": table.bill_return,
            "inflation": table.cpi.pct_change(),
            "none": 0.0,
            "x": np.log(table.dividends_12m / table.price),
        }
    )


def test_mle_tables_hold_the_engines_numbers():
    report, sample = run("mle")
    fit = mle.fit(sample.r, sample.x)
    table = numbers(report.tables["parameters"].rows)
    assert_allclose(table[:, ::2].T, [astuple(fit.params[e]) for e in mle.ESTIMATORS])
    assert_allclose(table[:, 1::2].T, [astuple(fit.std_err[e]) for e in mle.ESTIMATORS])
    premium = {row[0]: row[1:] for row in report.tables["premium"].rows}
    names = ("mu_r", "mu_r_se", "level_premium", "level_premium_se")
    assert premium["Exact MLE"] == [report.number(name) for name in names]
    assert premium["Restricted MLE"][0] == fit.params["restricted"].mu_r
    shocks, predictability, gap = numbers(report.tables["luck"].rows)[:, 0]
    assert (shocks, predictability) == (fit.shock_term, fit.predictability_term)
    assert gap == pytest.approx(sample.r.mean() - report.number("mu_r"))


def test_each_point_of_a_path_is_the_estimate_for_the_window_that_ends_on_its_date():
    report, _ = run("mle", burn_in=15, rolling=30)
    for name, start, first in (("recursive", None, "1965-01"), ("rolling", "1970-01", "1980-01")):
        series = report.series[f"{name}_mu_r"]
        assert (series.x[0], series.x[-1]) == (first, "2023-03")
        expected = run("mle", start=start, end="1999-12")[0].number("mu_r")
        assert series.traces[-1].y[series.x.index("1999-12")] == pytest.approx(expected)
    assert report.tables["forecasts"].note.startswith("698 forecasts from 1965-02")


@pytest.mark.parametrize("benchmark", ["bills", "bonds", "none"])
@pytest.mark.parametrize("returns", ["log", "simple", "real", "nominal"])
def test_every_basis_estimates_the_series_that_it_names(sp500, returns, benchmark):
    report, sample = run("mle", returns=returns, benchmark=benchmark)
    total = sp500.total.to_numpy()[1:]
    net_of = {"real": "inflation", "nominal": "none"}.get(returns, benchmark)
    rate = sample.benchmark if net_of == "bonds" else sp500[net_of].to_numpy()[1:]
    r = total - rate if returns == "simple" else np.log1p(total) - np.log1p(rate)
    assert report.number("mu_r") == pytest.approx(mle.fit(r, sp500.x).params["mle"].mu_r)
    is_premium = net_of in ("bills", "bonds")
    assert report.sample.estimand == ("equity premium" if is_premium else "expected return")
    # In levels, the sample mean comes back to the arithmetic mean, up to skewness.
    arithmetic = (1 + total) / (1 + rate) - 1 if returns == "real" else total - rate
    assert report.tables["premium"].rows[0][-2] == pytest.approx(arithmetic.mean(), abs=2e-5)


def test_simulation_tables_hold_the_engines_numbers():
    progress = []
    task = runner.prepare(
        registry.find("mle-simulation"), {"start": "2000", "draws": 700, "seed": 3}
    )
    report, sample = task.compute(progress.append), task.inputs.sample
    assert (np.diff(progress) >= 0).all()
    assert progress[-1] == pytest.approx(1)
    estimate = mle.fit(sample.r, sample.x).params["mle"]
    corrected = mle.correct_bias(estimate, len(sample.r), 3, 0.998).truth
    for name, prefix, truth in (
        ("estimates", "", estimate),
        ("corrected", "corrected_", corrected),
    ):
        draws = mle.simulate(truth, len(sample.r), 700, seed=3)["mle"]
        rows = [row for row in report.tables[name].rows if row[1] == "Exact MLE"]
        expected = [
            [true, values.mean(), values.std(ddof=1), *np.quantile(values, [0.05, 0.5, 0.95])]
            for true, values in zip(astuple(truth), draws.values(), strict=True)
        ]
        assert_allclose(numbers(rows, 2)[:, [0, 1, 3, 5, 7, 9]], expected)
        assert report.number(f"{prefix}sd_mle") == pytest.approx(expected[0][2])


@pytest.mark.parametrize(("data", "rejected"), [("sp500", True), ("simulated", False)])
def test_a_bias_correction_that_the_data_rejects_is_called_a_stress_test(data, rejected):
    report, _ = run("mle-simulation", data=data, draws=100)
    assert any("stress test" in note for note in report.notes) == rejected


def test_data_statistics_are_those_of_the_window(sp500):
    report, _ = run("data", start="1960", end="1989")
    total = sp500.total["1960-01":"1989-12"]
    row = report.tables["statistics"].rows[0]
    assert row[1:3] == ["1960-01 to 1989-12", 360]
    assert_allclose(row[3:], [*total.agg(["mean", "std", "min", "max"]), total.autocorr()])
    assert report.tables["preview"].rows[-1][:2] == ["1989-12", pytest.approx(total.iloc[-1])]


def test_a_short_sample_says_why_it_has_no_paths():
    report, _ = run("mle", start="2010", end="2011")
    assert report.series.keys() == {"ratio"}
    assert "burn-in" in report.omitted["forecasts"]
    assert "rolling window" in report.omitted["rolling_mu_r"]


@pytest.mark.parametrize("name", ["mle", "mle-simulation", "data"])
@pytest.mark.parametrize(
    "options",
    [{"data": name, "start": "1980"} for name in catalogue.BUNDLED if name != "damodaran"]
    + [
        {"start": "2010", "end": "2011", "burn_in": 1, "rolling": 1},
        {"start": "1995", "end": "1998"},  # OLS finds the ratio explosive or nearly so
        {"frequency": "quarterly"},
        {"frequency": "annual", "data": "shiller"},
        {"frequency": "annual", "start": "1985", "end": "1999"},
    ],
    ids=lambda options: " ".join(map(str, options.values())),
)
def test_every_report_has_an_answer_survives_json_and_exports(name, options):
    report, _ = run(name, draws=100, **options)
    assert Report.model_validate_json(report.model_dump_json()) == report
    display = Display.of(report, "period")
    answer = registry.find(name).answer(report, display)
    assert f"% {display.per}" in answer
    assert MISSING not in answer
    text = report_text(report, answer, display)
    assert not {"nan", "inf", "None"} & set(text.split())
    for table in report.tables.values():
        assert table_csv(table, display).count("\n") == len(table.rows) + 1
        assert table_latex(table, display, "").isascii()
    for series in report.series.values():
        assert series_csv(series, display).count("\n") == len(series.x) + 1
