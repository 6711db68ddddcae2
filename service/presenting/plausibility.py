"""Words for a figure that must not be announced as it stands."""

from data.alerts import Alert
from data.sample import Sample
from service.contract.formatting import Display
from service.contract.report import Report

_USUAL = {"equity premium": (0.0, 0.11), "expected return": (0.0, 0.2)}  # a year
_TOO_WIDE = 0.3


def is_unusual(value: float, display: Display, estimand: str = "equity premium") -> bool:
    low, high = _USUAL[estimand]
    return not low <= value * display.frequency.per_year <= high


def caution(value: float, display: Display, estimand: str = "equity premium") -> str:
    """A sentence to follow a long-run figure that no investor would have expected, or nothing."""
    if not is_unusual(value, display, estimand):
        return ""
    cause = "a bad run" if value < 0 else "a boom or high inflation"
    return f" That is a record of {cause} in these years, not a figure to expect."


def interval_words(low: float, high: float, display: Display) -> str:
    if (high - low) * display.frequency.per_year > _TOO_WIDE:
        return f"its 90% interval is over {100 * _TOO_WIDE:.0f} points wide"
    return f"90% interval {display.percent(low)} to {display.percent(high)}"


def pressing(report: Report, sample: Sample) -> list[Alert]:
    """For a summary: the method's own grave warnings, without those that are about the data."""
    return [a for a in report.alerts() if a.weight == "grave" and a not in sample.warnings]
