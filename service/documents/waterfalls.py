"""A waterfall's bars, as the page, the printed chart and the exhibit all draw them."""

from dataclasses import dataclass

from service.contract.formatting import Display
from service.contract.report import Series
from service.presenting.methods import COLOURS


@dataclass(frozen=True)
class Bar:
    """One bar, in the units of the display. It runs from `start` to `end`, either way."""

    label: str
    start: float
    end: float
    colour: str
    shown: str  # its amount, with a sign unless it is a total
    is_total: bool


def signed(shown: str) -> str:
    """Put a plus sign before a printed number that is above zero."""
    return f"+{shown}" if shown[0].isdigit() and shown.strip("0.%") else shown


def is_waterfall(series: Series) -> bool:
    """Say whether a series is a waterfall."""
    return any(trace.style == "waterfall" for trace in series.traces)


def bars(series: Series, display: Display) -> list[Bar]:
    """List a waterfall's bars from the top, without any whose ends are unknown."""
    unit, found = series.x_axis.unit, []
    for trace in series.traces:
        for label, start, end in zip(trace.y, trace.low or (), trace.high or (), strict=False):
            if start is not None and end is not None:
                amount, is_total = display.number(end - start, unit), trace.colour == "ink"
                ends = start * display.scale(unit), end * display.scale(unit)
                shown = amount if is_total else signed(amount)
                found.append(Bar(str(label), *ends, COLOURS[trace.colour], shown, is_total))
    return found
