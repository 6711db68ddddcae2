"""Numbers as people read them: percent a year, or percent a period."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from data.periods import Frequency
from service.contract.report import Cell, Report, Series, Table, Unit

UNIT_CHOICES = {"year": "% a year", "period": "% a period"}
MISSING = "–"


@dataclass(frozen=True)
class Display:
    """How to show numbers whose rates cover one period of `frequency`."""

    frequency: Frequency
    annualised: bool = True

    @classmethod
    def of(cls, report: Report, units: str = "year") -> "Display":
        """The display of a Report in the units that a link asks for."""
        return cls(Frequency[report.sample.period or report.sample.frequency], units != "period")

    @classmethod
    def yearly(cls) -> "Display":
        """For figures that are rates a year already."""
        return cls(Frequency.annual)

    @property
    def other(self) -> "Display":
        """The same display in the other units."""
        return Display(self.frequency, not self.annualised)

    @property
    def per(self) -> str:
        """The period in words, as in “a year”."""
        return "a year" if self.annualised else f"a {self.frequency.noun}"

    def scale(self, unit: Unit) -> float:
        """The factor from a stored number to a shown one."""
        periods = self.frequency.per_year if self.annualised else 1
        return {"rate": 100 * periods, "volatility": 100 * periods**0.5, "percent": 100}.get(
            unit, 1
        )

    def axis_scales(self, series: Series) -> tuple[float, float]:
        """The factors for a chart's x and y. A density shrinks as its axis stretches."""
        x_scale, y_unit = self.scale(series.x_axis.unit), series.y_axis.unit
        return x_scale, 1 / x_scale if y_unit == "density" else self.scale(y_unit)

    def titled(self, label: str, unit: Unit) -> str:
        """A label with its unit in brackets."""
        if unit in ("rate", "volatility"):
            return f"{label} (% {self.per})"
        return f"{label} (%)" if unit == "percent" else label

    def number(self, value: Cell, unit: Unit, is_error: bool = False, extra: int = 0) -> str:
        """A cell as text, with `extra` more decimals than its unit usually has."""
        if isinstance(value, str):
            return value
        if value is None or math.isnan(value):
            return MISSING
        value *= self.scale(unit)
        if unit == "count":
            return f"{value:,.0f}"
        if unit == "probability":
            return "<0.001" if value < 0.0005 else f"{value:.3f}"
        if unit == "number":
            decimals = 4 if abs(value) < 1 else 3 if abs(value) < 100 else 2
        else:
            decimals = (
                2 if self.annualised or unit == "percent" or self.frequency.per_year == 1 else 3
            )
        decimals += extra
        # An error, or a slope on a large predictor, must not round to zero.
        if value and (is_error or unit == "number") and abs(value) < 0.95 * 10**-decimals:
            decimals = -math.floor(math.log10(abs(value))) + (not is_error)
        text = f"{value:.1e}" if decimals > 7 or abs(value) >= 1e9 else f"{value:z,.{decimals}f}"
        return text.replace("-", "−")

    def percent(self, value: float, unit: Unit = "rate") -> str:
        """A number with its percent sign."""
        return MISSING if math.isnan(value) else f"{self.number(value, unit)}%"

    def brief(self, value: float) -> str:
        """A rate to one decimal, for a figure whose range is several points wide."""
        return MISSING if math.isnan(value) else f"{self.number(value, 'rate', extra=-1)}%"

    def rate(self, value: float) -> str:
        """A rate with its percent sign and its period."""
        return f"{self.percent(value)} {self.per}"

    def between(self, report: Report, name: str) -> str:
        """The interval that the headline gives for a rate."""
        return " to ".join(self.percent(report.number(f"{name}_{end}")) for end in ("low", "high"))

    def cell_unit(self, table: Table, row: int, column: int) -> Unit:
        """A cell's unit, which is its column's or else its row's."""
        unit = table.columns[column].unit
        return table.row_units[row] if unit == "row" else unit

    def row_label(self, table: Table, row: int) -> str:
        """A row's first cell, with the row's unit if it has one."""
        label = self.number(table.rows[row][0], table.columns[0].unit)
        return self.titled(label, table.row_units[row]) if table.row_units else label

    def layout(self, table: Table) -> tuple[list[str], list[list[tuple[str, str]]]]:
        """Headings, and rows of (value, error) texts; error columns fold into their estimates."""
        headings = [self.titled(c.label, c.unit) for c in table.columns if not c.is_error]
        rows = []
        for number, cells in enumerate(table.rows):
            row = [(self.row_label(table, number), "")]
            for place, column in enumerate(table.columns[1:], 1):
                text = self.number(
                    cells[place],
                    self.cell_unit(table, number, place),
                    column.is_error,
                    column.extra_digits,
                )
                if column.is_error:
                    row[-1] = (row[-1][0], "" if text == MISSING else f"({text})")
                else:
                    row.append((text, ""))
            rows.append(row)
        return headings, rows


def points(change: float) -> str:
    """A change in a rate, with its sign, as in "+0.25 points"."""
    return f"{100 * change:+.2f} points".replace("-", "−")


def counted(count: int, noun: str) -> str:
    """A count and its noun, as in "1 year" and "10 years"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def units_in(options: Mapping[str, str]) -> str:
    """The units that a link asks for; anything unknown is a year."""
    return "period" if options.get("units") == "period" else "year"


def data_credit(report: Report) -> str:
    """The data behind a Report, its compilers and its window."""
    sample = report.sample
    if not sample.observations:
        return "the figures given"
    credit = f" ({sample.credit})" if sample.credit else ""
    span = (
        "each series over its own span" if sample.own_spans else f"{sample.start} to {sample.end}"
    )
    return f"{sample.data}{credit}, {span}"


def made_by(report: Report) -> str:
    """The release and the edition that gave a Report."""
    return f"Premia {report.release}, edition {report.request['edition']}"


def source_line(report: Report, item: Table | Series | None = None) -> str:
    """The line that credits the data behind a Report, or one of its items, and the edition."""
    credit = item.source if item and item.source else data_credit(report)
    return f"Source: {credit}. {made_by(report)}."
