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
    frequency: Frequency
    annualised: bool = True

    @classmethod
    def of(cls, report: Report, units: str = "year") -> "Display":
        return cls(Frequency[report.sample.period or report.sample.frequency], units != "period")

    @property
    def other(self) -> "Display":
        return Display(self.frequency, not self.annualised)

    @property
    def per(self) -> str:
        return "a year" if self.annualised else f"a {self.frequency.noun}"

    def scale(self, unit: Unit) -> float:
        periods = self.frequency.per_year if self.annualised else 1
        return {"rate": 100 * periods, "volatility": 100 * periods**0.5, "percent": 100}.get(
            unit, 1
        )

    def axis_scales(self, series: Series) -> tuple[float, float]:
        x_scale, y_unit = self.scale(series.x_axis.unit), series.y_axis.unit
        return x_scale, 1 / x_scale if y_unit == "density" else self.scale(y_unit)

    def titled(self, label: str, unit: Unit) -> str:
        if unit in ("rate", "volatility"):
            return f"{label} (% {self.per})"
        return f"{label} (%)" if unit == "percent" else label

    def number(self, value: Cell, unit: Unit, is_error: bool = False, extra: int = 0) -> str:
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
        return MISSING if math.isnan(value) else f"{self.number(value, unit)}%"

    def rate(self, value: float) -> str:
        return f"{self.percent(value)} {self.per}"

    def between(self, report: Report, name: str) -> str:
        """The interval that the headline gives for a rate."""
        return " to ".join(self.percent(report.number(f"{name}_{end}")) for end in ("low", "high"))

    def cell_unit(self, table: Table, row: int, column: int) -> Unit:
        unit = table.columns[column].unit
        return table.row_units[row] if unit == "row" else unit

    def row_label(self, table: Table, row: int) -> str:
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


def units_in(options: Mapping[str, str]) -> str:
    """The units that a link asks for; anything unknown is a year."""
    return "period" if options.get("units") == "period" else "year"


def source_line(report: Report, item: Table | Series | None = None) -> str:
    if item and item.source:
        return f"Source: {item.source}."
    sample = report.sample
    if not sample.observations:
        return "Source: the figures given."
    credit = f" ({sample.credit})" if sample.credit else ""
    span = (
        "each series over its own span" if sample.own_spans else f"{sample.start} to {sample.end}"
    )
    return f"Source: {sample.data}{credit}, {span}."
