from functools import cache

import numpy as np
import pytest

from data.errors import InputError
from service.analyses.kalman.exports import fit, long_run
from service.contract.formatting import Display
from service.running import registry, runner

QUICK = {"starts": "60", "burn_in": "55"}

pytestmark = pytest.mark.slow


@cache
def run(name, **options):
    analysis = registry.find(name)
    report = runner.prepare(analysis, QUICK | options).compute()
    assert "nan" not in analysis.answer(report, Display.of(report))
    return report


@pytest.mark.parametrize(
    "options",
    [
        {"reinvest": "market"},
        {"reinvest": "market", "growth": "ar1"},
        {"period": "semiannual", "likelihood": "unconditional"},
        {"returns": "real"},
        {"benchmark": "bonds"},
    ],
)
def test_every_model_reports_its_highest_peak(options):
    report = run("kalman", **options)
    assert report.headline["loglik"] == max(row[1] for row in report.tables["peaks"].rows)
    assert max(report.series["profile"].traces[0].y) <= report.headline["loglik"] + 1e-3
    assert ("sigma_m" in report.headline) == (options == {"reinvest": "market"})
    assert (report.headline["premium_today"] is None) == ("returns" in options)


def test_another_peak_can_be_viewed():
    top, second = run("kalman"), run("kalman", peak="2")
    assert second.headline["loglik"] == top.tables["peaks"].rows[1][1]
    with pytest.raises(InputError, match="no peak 99"):
        run("kalman", peak="99")


def test_the_real_time_path_ignores_later_data():
    short, full = (run("kalman", end=end).series["real_time"] for end in ("2010", "2017"))
    early = short.traces[0].y
    np.testing.assert_allclose(early, full.traces[0].y[: len(early)], rtol=1e-12)


def test_the_premium_is_net_of_the_last_known_bill_rate():
    headline = run("kalman", end="2006").headline
    december_bills = 12 * np.log1p(0.0040)
    assert headline["expected_return_today"] - headline["premium_today"] == pytest.approx(
        december_bills
    )


@pytest.mark.parametrize(
    ("options", "message"), [({"data": "crsp"}, "dividends"), ({"start": "2010"}, "years")]
)
def test_data_that_does_not_fit_says_what_is_needed(options, message):
    with pytest.raises(InputError, match=message):
        run("kalman", **options)


def test_the_bootstrap_and_the_tests_count_their_failures():
    bootstrap = run("kalman-bootstrap", draws="50")
    assert 0.002 < bootstrap.headline["delta0_se"] < 0.1
    assert f"{bootstrap.headline['failed']:.0f} of 50" in bootstrap.tables["bootstrap"].note
    tests = run("kalman-tests", null_draws="50")
    assert len(tests.tables["tests"].rows) == len(tests.series) == 4
    assert tests.headline["p_returns"] > tests.headline["p_chi2_returns"]


def test_the_tabs_show_the_pages_own_fit():
    page, bootstrap = run("kalman").headline, run("kalman-bootstrap", draws="50").headline
    for end in ("", "_low", "_high"):
        assert bootstrap[f"today{end}"] == page[f"expected_return_today{end}"]


def test_the_premium_names_its_date_and_its_rate():
    report = run("kalman")
    sentence = registry.find("kalman").answer(report, Display.of(report))
    assert "end of 2022, the sample's last whole year" in sentence
    assert report.labels["premium_today"] in sentence
    assert report.measures["premium_today"].basis.startswith("nominal log total return less the")


def test_other_subjects_get_the_pages_own_intervals():
    task, report = runner.prepare(registry.find("kalman"), QUICK), run("kalman")
    bills = np.log1p(task.inputs.sample.benchmark).mean()
    expected = [report.headline[f"delta0{end}"] - bills for end in ("", "_low", "_high")]
    assert list(long_run(fit(task.inputs))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({}, "(90% interval", "no usable"),
        ({"expected_return_today": 0.6}, "implausible", "60.00%"),
        ({"premium_today": -0.4}, "implausible", "40.00%"),
        ({"expected_return_today_high": 0.4}, "to 40.00%", "expects"),
        ({"expected_return_today": -0.01, "premium_today": -0.02}, "is −2.00%.", " over "),
        ({"premium_today": -0.08}, "−8.00%, which is unusual", "implausible"),
        ({"delta0": -2.39}, "does not pin down", "239"),
    ],
)
def test_the_sentence_withholds_what_cannot_be_believed(changes, said, unsaid):
    report = run("kalman")
    report = report.model_copy(update={"headline": report.headline | changes})
    sentence = registry.find("kalman").answer(report, Display.of(report))
    assert said in sentence
    assert unsaid not in sentence
