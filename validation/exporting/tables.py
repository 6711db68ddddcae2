"""These types describe an export before it is saved: its tables, their format and the truth."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

DateFormat = Callable[[pd.Timestamp], str | float]


def strftime(form: str) -> DateFormat:
    """Return a date format that writes each day with this `strftime` pattern."""
    return lambda day: day.strftime(form)


@dataclass
class Column:
    """A Column says how one series is headed and written."""

    heading: str  # a bar parts the rows of a header
    decimals: int = 2
    missing: str = ""


@dataclass
class Table:
    """A Table has `columns` in the file's order. A key that starts with `date` shows the date.

    Quirks know these keys: price, open, high, low, index (with dividends), paid, d12, split, rate.
    """

    name: str
    rows: pd.DataFrame  # indexed by period, with the day in `date`
    columns: dict[str, Column]
    date_format: DateFormat
    has_days: bool = True
    above: list[list[str]] = field(default_factory=list)
    below: list[list[str]] = field(default_factory=list)
    stacked: "Table | None" = None
    flags: dict[tuple[str, int], str] = field(default_factory=dict)  # by column and period
    workbook: int | None = None  # its date system, 1900 or 1904
    separator: str = ","
    decimal: str = "."
    thousands: str = ""
    encoding: str = "utf-8"
    quotes_dates: bool = True
    yearly: bool = False

    def has(self, *keys: str) -> bool:
        """Return whether the table has all these columns."""
        return all(key in self.columns for key in keys)


@dataclass
class Export:
    """An Export is a vendor's tables, the true market, and how closely a reader must match it."""

    tables: list[Table]  # the first has the stocks
    market: pd.DataFrame
    per_year: int = 12
    total: str = "total"  # the market's column that the returns must equal
    has_ratio: bool = True
    benchmark: str = "none"
    # The column for a split, where the prices are a share's or a fund's.
    split_heading: str | None = None
    # How far rounding, or dividends given once a quarter, can move a figure.
    return_tolerance: float = 0
    ratio_tolerance: float = 0
    benchmark_tolerance: float = 1e-6
    provable: bool = True  # false if the files alone cannot settle the series

    def allow_rounding(self, level: float) -> None:
        """Widen the tolerances for a price of this size that is rounded to the cent."""
        error = 0.005 / level
        self.return_tolerance += 2.5 * error
        self.ratio_tolerance += 4 * error / self.market["ratio"].min()
