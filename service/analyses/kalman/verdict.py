"""The present-value model's sentence, which announces no figure that cannot be believed."""

import math

from service.contract.formatting import Display
from service.contract.report import Report

# Log returns a year. A fit beyond these has met a crash, a hyperinflation or a broken series.
_LEAST, _MOST = -0.05, 0.25
_MOST_PREMIUM = 0.20
_WIDEST = 0.25  # an interval as wide as this rules out nothing that anyone believes


def doubt(report: Report, name: str) -> str:
    """Why a headline return cannot be announced: "implausible", "vague", or "" if it can."""
    per_year = Display.of(report).frequency.per_year
    value, low, high = (per_year * report.number(name + end) for end in ("", "_low", "_high"))
    if name == "delta0":
        plausible = 0 < value <= _MOST
    else:
        premium = per_year * (report.headline.get("premium_today") or 0)
        plausible = _LEAST <= value <= _MOST and abs(premium) <= _MOST_PREMIUM
    return "implausible" if not plausible else "vague" if high - low > _WIDEST else ""


def _today(report: Report, display: Display) -> str:
    info, peak, name = report.sample, report.request["peak"], "expected_return_today"
    model = "the present-value model" if peak == 1 else f"peak {peak} of the likelihood"
    opening, between = f"At the end of {info.end}, {model}", display.between(report, name)
    if why := doubt(report, name):
        reason = {
            "implausible": "its fit is implausible, so try another window",
            "vague": f"its 90% interval runs from {between} {display.per}",
        }[why]
        return f"{opening} gives no usable expected {info.basis}: {reason}."
    value, premium = report.number(name), report.number("premium_today")
    side = "over" if premium >= 0 else "below"
    over = f", or {display.percent(abs(premium))} {side} {report.request['benchmark']}"
    weak = " A negative expected return more likely shows a poor fit." * (value < 0)
    return (
        f"{opening} expects a {info.basis} of {display.rate(value)} (90% interval {between})"
        f"{over * math.isfinite(premium)}.{weak}"
    )


def answer(report: Report, display: Display) -> str:
    if doubt(report, "delta0"):
        mean = "This sample does not pin down the long-run mean."
    else:
        value, between = report.number("delta0"), display.between(report, "delta0")
        mean = f"The long-run mean is {display.percent(value)} ({between})."
    return f"{_today(report, display)} {mean}"
