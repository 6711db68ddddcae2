"""The present-value model's answer, which withholds figures that are implausible or vague."""

import math

from engine import plausibility
from service.contract.formatting import Display
from service.contract.report import Report
from service.presenting.payout import payout_words
from service.presenting.plausibility import short_sample_words


def doubt(report: Report, name: str) -> plausibility.Doubt:
    """Say why an expected return in the headline must not be quoted, or "" if it can be."""
    per_year = Display.of(report).frequency.per_year
    value, low, high = (per_year * report.number(name + end) for end in ("", "_low", "_high"))
    if name == "delta0":
        return plausibility.doubt(value, low, high, total=True)
    if _premium_doubt(report) == "absurd":
        return "absurd"
    return plausibility.doubt(value, low, high, total=True, forecast=True)


def _premium_doubt(report: Report) -> plausibility.Doubt:
    """Apply the rule to the last premium, if the Report has one."""
    premium = report.headline.get("premium_today") or 0
    return plausibility.doubt(Display.of(report).frequency.per_year * premium, forecast=True)


def _latest_sentence(report: Report, display: Display) -> str:
    info, peak, name = report.sample, report.request["peak"], "expected_return_today"
    model = "the present-value model" if peak == 1 else f"peak {peak} of the likelihood"
    noun, between = display.frequency.noun, display.between(report, name)
    opening = f"At the end of {info.end}, the sample's last whole {noun}, {model}"
    if why := doubt(report, name):
        reason = "its fit is implausible, so try another window"
        if why == "vague":
            reason = f"its 90% interval runs from {between} {display.per}"
        return f"{opening} gives no usable expected {info.basis}: {reason}."
    value, premium = report.number(name), report.number("premium_today")
    text = f"{opening} expects a {info.basis} of {display.rate(value)} (90% interval {between})."
    if math.isfinite(premium):
        unusual = ", which is unusual and not a figure to quote" if _premium_doubt(report) else ""
        words = report.labels["premium_today"]
        text += f" At that date, this {words} is {display.percent(premium)}{unusual}."
    if value < 0:
        text += " A negative expected return more likely shows a poor fit."
    return text


def answer(report: Report, display: Display) -> str:
    """Give the expected return and the premium at the last date, and the long-run mean."""
    if doubt(report, "delta0"):
        mean = "This sample does not pin down the long-run mean."
    else:
        value, between = report.number("delta0"), display.between(report, "delta0")
        mean = f"The long-run mean return is {display.percent(value)} ({between})"
        if "long_run" in report.headline and report.request["benchmark"] != "none":
            premium = display.percent(report.number("long_run"))
            mean += f", a premium of {premium}"
        mean += "."
    years = report.sample.observations / display.frequency.per_year
    assumed = payout_words(report, "The intervals assume") + short_sample_words(years, "they")
    return f"{_latest_sentence(report, display)} {mean}{assumed}"
