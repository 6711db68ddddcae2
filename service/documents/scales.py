"""A chart's axes: where a value lies, what range is shown, and where the ticks go."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data.periods import months_of
from service.contract.report import Axis, Cell

Values = NDArray[np.float64]
Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class Scale:
    """Maps cells to numbers: periods to years, words to places, and the rest to display units."""

    axis: Axis
    factor: float
    words: list[str]

    @classmethod
    def of(cls, axis: Axis, factor: float, cells: Iterable[Cell]) -> "Scale":
        """Make the scale for an axis that shows these cells."""
        words = list(dict.fromkeys(map(str, cells))) if axis.unit == "text" else []
        return cls(axis, factor, words)

    def values(self, cells: Iterable[Cell]) -> Values:
        """Return the cells' positions, with NaN where one has none."""
        if self.axis.unit == "period":
            return np.array([months_of(str(cell))[0] / 12 for cell in cells])
        if self.axis.unit == "text":
            return np.array([self.words.index(str(cell)) for cell in cells], dtype=float)
        values = np.array(list(cells), dtype=float) * self.factor
        return np.log10(np.where(values > 0, values, np.nan)) if self.axis.logarithmic else values

    def limits(self, values: Values, padding: float) -> tuple[float, float]:
        """Return the range that shows the values, padded by a share of its length."""
        if self.words:
            return -0.5, len(self.words) - 0.5
        low, high = extent(values) or (0, 1)
        if math.isclose(low, high):
            margin = 1 if self.axis.unit == "period" else abs(low) / 10 or 1
            return low - margin, high + margin
        margin = padding * (high - low)
        return 0 if self.axis.unit == "density" or low == 0 else low - margin, high + margin

    def ticks(self, low: float, high: float, most: int) -> Ticks:
        """Return about `most` round positions in a range, with their labels."""
        if self.axis.unit == "text":
            return list(enumerate(self.words))
        if self.axis.unit == "period" and high - low < 3:
            months = next(n for n in (1, 3, 6, 12) if 12 * (high - low) / n <= most)
            dates = (divmod(round(n), 12) for n in _multiples(months, 12 * low, 12 * high))
            return [(year + month / 12, f"{year}-{month + 1:02d}") for year, month in dates]
        if self.axis.logarithmic:
            return _log_ticks(low, high, most)
        rough = (high - low) / most
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(n * power for n in (1, 2, 5, 10) if n * power >= rough)
        if self.axis.unit in ("period", "count"):
            step = max(step, 1)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        form = ".0f" if self.axis.unit == "period" else f"z,.{decimals}f"
        if decimals > 6 or step > 1e6:
            form = "z.4g"
        return [(at, format(at, form).replace("-", "−")) for at in _multiples(step, low, high)]


def _log_ticks(low: float, high: float, most: int) -> Ticks:
    """Powers of ten, with round numbers between them where the range is short."""
    if high - low > 2:
        places = _multiples(math.ceil((high - low) / most), low, high)
    else:
        digits = (1, 2, 5) if high - low > 0.8 else (1, 1.2, 1.5, 2, 3, 4, 6, 8)
        powers = range(math.floor(low), math.ceil(high) + 1)
        places = [power + math.log10(digit) for power in powers for digit in digits]
    return [(at, f"{10.0**at:,g}") for at in places if low <= at <= high]


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [n * step for n in range(first, last + 1)]


def extent(values: Values) -> tuple[float, float] | None:
    """Return the least and greatest finite values, or None if there are none."""
    known = values[np.isfinite(values)]
    return (float(known.min()), float(known.max())) if known.size else None


def readable_range(lines: Values, edges: Iterable[Values]) -> tuple[float, float] | None:
    """Return a range that clips wide bands, or None if they do not flatten the lines.

    Each band's last interval, which is that of the estimate on the page, stays in sight unless it
    would flatten them too.
    """
    known = [edge[np.isfinite(edge)] for edge in edges]
    inner, outer = extent(lines), extent(np.concatenate([[], *known]))
    if not (inner and outer):
        return None
    (low, high), span = inner, inner[1] - inner[0]
    for last in (float(edge[-1]) for edge in known if edge.size):
        beyond = max(inner[0] - last, last - inner[1])
        end = (
            last
            if beyond <= 1.5 * span
            else np.clip(last, inner[0] - span / 2, inner[1] + span / 2)
        )
        low, high = min(low, end), max(high, end)
    margin = 0.15 * (high - low)
    is_flattening = outer[1] - outer[0] > max(2 * span, 1.5 * (high - low))
    return (low - margin, high + margin) if margin and is_flattening else None
