from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from data.errors import InputError
from engine import mle
from engine.mle.monte_carlo import lab
from engine.mle.monte_carlo.presets import PRESETS, PROCESSES
from service.contract.formatting import MISSING, Display
from service.contract.report import Report
from service.documents.delimited import series_csv
from service.documents.latex import table_latex
from service.documents.text import report_text
from service.running import registry, runner

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def run(name="mle-lab", **options):
    return runner.prepare(registry.find(name), {"draws": 100} | options).compute()


def answer(report, units="year"):
    return registry.find(report.request["analysis"]).answer(report, Display.of(report, units))


def truths(report):
    return {row[0]: (row[1], row[3]) for row in report.tables["truth"].rows}


@pytest.mark.slow
def test_by_default_the_lab_is_the_simulation_at_the_estimates():
    plain = run("mle-simulation", start="2000", seed=3)
    assert run(start="2000", seed=3).tables["lab"].rows == plain.tables["estimates"].rows


def test_overrides_replace_the_presets_values_even_when_zero():
    report = run(preset="table-d1", true_beta=0, true_mu_r=0, length=90, freedom=4)
    base = PRESETS["table-d1"].setup
    setup = replace(base, truth=replace(base.truth, beta=0, mu_r=0), length=90, freedom=4)
    draws = lab.run(setup, 100, seed=1)
    assert report.number("sd_mle") == pytest.approx(draws["mle"]["mu_r"].std(ddof=1))
    assert report.number("mean_sample_mean") == pytest.approx(draws["sample"]["mu_r"].mean())
    assert report.number("true_mu_r") == 0
    assert truths(report)["Slope β"] == (0, "Set by you")
    assert truths(report)["Persistence θ"] == (0.998, "Table D.1")
    assert_allclose(report.series["terms"].x, draws["mle"]["shock_term"])


def test_a_value_that_the_process_cannot_use_is_named():
    report = run(process="random-walk", true_theta=0.9, freedom=5)
    assert truths(report)["Persistence θ"] == (1, "The process")
    unused = [
        warning.split(" does")[0]
        for warning in report.warnings
        if report.codes[warning] == "option_not_used"
    ]
    assert unused == ["True θ", "Degrees of freedom"]


def test_the_answer_says_when_the_mle_is_biased():
    assert "biased" in answer(run(preset="table-d9", draws=2000))
    assert "biased" not in answer(run(preset="table-d8", draws=2000))


def test_garch_mle_has_a_row_and_says_when_it_has_fewer_samples(monkeypatch):
    monkeypatch.setattr(lab, "_GARCH_FITS", 30)
    report = run(preset="table-8")
    assert ["Mean return μr", "GARCH-MLE"] in [row[:2] for row in report.tables["lab"].rows]
    assert "first 30 samples" in report.notes[0]
    assert "left out" in run(preset="table-8", length=20).notes[0]


@pytest.mark.parametrize("name", ["mle-lab", "mle-sweeps"])
@pytest.mark.parametrize("frequency", ["quarterly", "annual"])
def test_the_papers_months_are_not_annualised_at_the_datas_frequency(name, frequency):
    monthly, other = run(name, preset="table-6a"), run(name, preset="table-6a", frequency=frequency)
    assert other.headline == monthly.headline
    assert other.measures["sd_mle"].period == "monthly"
    for units in ("year", "period"):
        assert answer(other, units) == answer(monthly, units)
    shown = {unit for table in other.tables.values() for unit in table.row_units}
    shown |= {axis.unit for s in other.series.values() for axis in (s.x_axis, s.y_axis)}
    assert not shown & {"rate", "volatility"}
    first = Display.of(other).layout(other.tables["truth"])[1][0]
    assert [text for text, _ in first[:2]] == ["Mean return μr, a month (%)", "0.322"]


def test_sweep_charts_hold_the_engines_numbers():
    progress = []
    task = runner.prepare(registry.find("mle-sweeps"), {"preset": "table-6b", "draws": 600})
    report, truth = task.compute(progress.append), PRESETS["table-6b"].setup.truth
    assert (np.diff(progress) >= 0).all()
    assert progress[-1] == pytest.approx(1)
    chart = report.series["theta_uncorrelated"]
    sweep = lab.sweep_theta(truth, 707, chart.x, 600, seed=1)
    assert_allclose([trace.y for trace in chart.traces], list(sweep.uncorrelated.values()))
    spread = mle.simulate(truth, 707, 600, seed=1)["mle"]["mu_r"].std(ddof=1)
    assert report.number("sd_mle") == pytest.approx(spread)
    chart = report.series["length"]
    at = np.abs(np.array(chart.x) - np.log10(707)).argmin()
    assert 10 ** chart.traces[1].y[at] == pytest.approx(100 * spread)


@pytest.mark.parametrize("name", ["mle-lab", "mle-sweeps"])
def test_too_much_work_is_refused_before_it_starts(name):
    with pytest.raises(InputError, match="at most 20,000 samples"):
        runner.prepare(registry.find(name), {"draws": 20_001, "length": 20_000})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [("mle-lab", {"process": process, "start": "1990"}) for process in PROCESSES]
    + [
        ("mle-lab", {"process": "resampled", "preset": "table-10b2", "frequency": "annual"}),
        ("mle-lab", {"length": 10, "true_theta": 0, "true_rho_uv": 0.999}),
        ("mle-sweeps", {"frequency": "annual", "data": "shiller"}),
        ("mle-sweeps", {"preset": "table-d8", "length": 10, "true_theta": 0.99999}),
    ],
)
def test_every_report_has_an_answer_survives_json_and_exports(name, options):
    report = run(name, **options)
    assert Report.model_validate_json(report.model_dump_json()) == report
    display = Display.of(report)
    assert MISSING not in answer(report)
    text = report_text(report, answer(report), display)
    assert not {"nan", "inf", "None"} & set(text.split())
    for table in report.tables.values():
        assert table_latex(table, display, "").isascii()
    for series in report.series.values():
        assert series_csv(series, display).count("\n") == len(series.x) + 1
