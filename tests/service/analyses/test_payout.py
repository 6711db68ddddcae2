"""The pages that read the dividend yield say what their intervals assume."""

import pytest

from data.origins import sources
from service.presenting.payout import NO_BREAK
from tests.support.findings import run
from validation.coverage import unseen

pytestmark = pytest.mark.slow
QUICK = {"kalman": {"starts": "20", "burn_in": "200"}, "bayes": {"burn_in": "200"}}


def payout(report):
    return [alert for alert in report.alerts() if alert.code == "payout_break"]


@pytest.mark.parametrize("name", QUICK)
def test_the_us_has_a_break_and_the_remedy_leaves_it_out(name):
    report, sentence = run(name, data="sp500", **QUICK[name])
    (warning,) = payout(report)
    assert "% before 1995 to 1.8% since" in warning
    assert f"{NO_BREAK}, but this sample seems to have one" in sentence
    assert "too narrow" not in sentence
    report, sentence = run(name, data="sp500", **QUICK[name], **warning.remedies[0].options)
    assert not payout(report)
    assert f"{NO_BREAK}, such as" in sentence
    assert ("too narrow" in sentence) == (name == "kalman")


def test_a_late_break_has_no_remedy():
    (warning,) = payout(run("bayes", data="sp500", end="2008", **QUICK["bayes"])[0])
    assert not warning.remedies


@pytest.mark.parametrize("predictor", ["tbl", "dp_break"])
def test_other_predictors_assume_nothing_of_the_payout(predictor):
    report, sentence = run("bayes", data="sp500", predictor=predictor, **QUICK["bayes"])
    assert not payout(report)
    assert NO_BREAK not in sentence


def test_a_short_sample_qualifies_the_posterior(shared):
    panel = (sources.from_path(unseen.JST),)
    assert "too narrow" in run("mle", panel, **unseen.window("GBR", 40))[1]
    assert "too narrow" not in run("mle", panel, **unseen.window("GBR", 65))[1]
