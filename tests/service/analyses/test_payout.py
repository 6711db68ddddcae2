"""The pages that read the dividend yield say what their intervals assume."""

import pytest

from service.analyses.mle.exports import lead_sentence
from service.contract.formatting import Display
from service.presenting.payout import NO_BREAK
from tests.support.findings import run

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


@pytest.mark.parametrize("predictor", ["lty", "dp_break"])
def test_other_predictors_assume_nothing_of_the_payout(predictor):
    report, sentence = run("bayes", data="sp500", predictor=predictor, **QUICK["bayes"])
    assert not payout(report)
    assert NO_BREAK not in sentence


@pytest.mark.parametrize(("start", "is_short"), [("1970", False), ("1980", True)])
def test_a_short_sample_qualifies_the_posterior(start, is_short):
    report, _ = run("mle", data="sp500", start=start, frequency="annual")
    assert ("too narrow" in report.tables["intervals"].note) == is_short
    assert ("too narrow" in lead_sentence(report, Display.of(report), 0.05)) == is_short
