"""Words for a figure that `engine.plausibility` says must not be quoted as it stands."""

from data.alerts import Alert
from data.samples.sample import Sample
from engine import plausibility
from service.contract.formatting import Display
from service.contract.report import Report

_SHORT_YEARS = 50  # docs/intervals.md has the losses at 25 and 40 years


def is_unusual(value: float, display: Display, estimand: str = "equity premium") -> bool:
    """Whether a long-run figure a period is one that no investor would have expected."""
    yearly = value * display.frequency.per_year
    return bool(plausibility.doubt(yearly, total=estimand == "expected return"))


def caution(value: float, display: Display, estimand: str = "equity premium") -> str:
    """A sentence to follow an unusual long-run figure, or nothing."""
    if not is_unusual(value, display, estimand):
        return ""
    cause = "a bad run" if value < 0 else "a boom or high inflation"
    return f" That is a record of {cause} in these years, not a figure to expect."


def no_credible_average(report: Report, value: float, subject: str) -> str:
    """The sentence that replaces a figure a year if it is absurd, or else nothing."""
    info = report.sample
    if plausibility.doubt(value) != "absurd":
        return ""
    return (
        f"From {info.start} to {info.end}, the {subject} gives no credible average to quote: "
        "prices or inflation were extreme. Leave those years out."
    )


def interval_words(low: float, high: float, display: Display) -> str:
    """A 90% interval in words, without its ends where they are too far apart to mean anything."""
    per_year = display.frequency.per_year
    if plausibility.is_vague(per_year * low, per_year * high):
        return f"its 90% interval is over {100 * plausibility.WIDEST:.0f} points wide"
    return f"90% interval {display.percent(low)} to {display.percent(high)}"


def short_sample_words(years: float, subject: str = "such an interval") -> str:
    """A sentence to follow the posterior's or the present-value interval in a short sample."""
    if years >= _SHORT_YEARS:
        return ""
    return f" With under {_SHORT_YEARS} years of data, {subject} can be much too narrow."


def own_grave_warnings(report: Report, sample: Sample) -> list[Alert]:
    """The method's own grave warnings, without those that are about the data."""
    return [a for a in report.alerts() if a.weight == "grave" and a not in sample.warnings]
