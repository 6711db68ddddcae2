"""This module reads Damodaran's implied premiums: monthly, yearly and by country."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from data.errors import InputError
from data.origins.layouts.sheets import (
    Field,
    Sheet,
    check_unbroken,
    check_yield,
    dated_figures,
    dated_rows,
    day_in,
    figures,
    find_sheet,
    key,
    year_label,
)
from data.origins.layouts.us_history import MONTHLY_STEP
from data.reader.inference.numbers import looks_numeric
from data.reader.results import Grid

_START = Field("Start of month")
_BOND_YIELD = Field("T.Bond Rate", 0.002, 0.25)
_MONTHLY = {
    "price": Field("S&P 500", 100, 1e6, complete=True, step=MONTHLY_STEP),
    "bond_yield": _BOND_YIELD,
    "cash": Field(
        "CF (Trailing 12 month)", 1, 1e5, also=("CF (Trailing 12 months)",), step=MONTHLY_STEP
    ),
    "growth": Field("Expected growth rate", -0.2, 0.5),
    "premium": Field("ERP (T12 m with sustainable payout)", 0, 0.2),
    "premium_trailing": Field("ERP (T12m)", 0, 0.2),
}
_YEARLY = {
    "price": Field("S&P 500", 10, 1e6, complete=True, step=2),
    "bond_yield": _BOND_YIELD,
    "cash": Field("Dividends + Buybacks", 0.1, 1e5),
    "growth": Field("Analyst Growth Estimate", -0.2, 0.5),
    "premium": Field(
        "Implied Premium (FCFE with sustainable Payout)",
        0,
        0.2,
        also=("Implied ERP (FCFE with sustainable Payout)",),
    ),
    "premium_trailing": Field("Implied ERP (FCFE)", 0, 0.2, also=("Implied Premium (FCFE)",)),
    "dividends": Field("Dividends", 0.1, 1e5),
}
_COUNTRY = Field("Country")
_RATED = {
    "country_premium": Field("Country Risk Premium", 0, 0.6, complete=True),
    "total_premium": Field("Total Equity Risk Premium", 0.01, 0.7, complete=True),
    "default_spread": Field("Rating-based Default Spread", 0, 0.5),
}
_UNRATED = {
    "country_premium": Field("CRP", 0, 0.6, complete=True),
    "total_premium": Field("ERP", 0.01, 0.7, complete=True),
    "default_spread": Field("Default Spread", 0, 0.5),
}


def damodaran_monthly(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read ERPbymonth.xlsx by the month whose close a row holds, the one before its date."""
    sheet = find_sheet(grids, [_START, *_MONTHLY.values()])
    days = (day_in(cell, sheet.grid.from_1904, first_of_month=True) for cell in sheet.cells(_START))
    rows = dated_rows(sheet, _START, map(_month_closed, days), _MONTHLY)
    if not str(sheet.cells(_MONTHLY["price"])[rows[max(rows)]]).strip():
        del rows[max(rows)]  # next month's row, begun before its close is known
    frame = figures(sheet, rows, _MONTHLY)
    check_yield(frame["cash"], frame["price"], _MONTHLY["cash"])
    return frame


def _month_closed(day: dt.date | None) -> str | None:
    # A day late in the month is no start of one. Dates counted from the wrong epoch fall there.
    return f"{day - dt.timedelta(day.day):%Y-%m}" if day and day.day <= 7 else None


def damodaran_yearly(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read histimpl.xls, whose rows hold the figures at each year's end."""
    frame = dated_figures(grids, Field("Year"), year_label, _YEARLY)
    check_unbroken(frame)
    for payout in ("cash", "dividends"):
        check_yield(frame[payout], frame["price"], _YEARLY[payout])
    return frame


def damodaran_countries(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read ctryprem.xlsx's rated and unrated countries, with the day of the update as `date`."""
    # The premiums by rating come first. Those by swap spread may follow under the same headings.
    rated = find_sheet(grids, [_COUNTRY, *_RATED.values()], repeats=True)
    frame = _countries(rated, _RATED)
    for at, cell in enumerate(rated.cells(_COUNTRY), rated.header + 1):
        if key(cell) in _COUNTRY.keys:
            below = Grid(rated.grid.source, rated.grid.sheet, rated.grid.rows[at:])
            unrated = _countries(find_sheet([below], [_COUNTRY, *_UNRATED.values()]), _UNRATED)
            frame = pd.concat([frame, unrated.drop(frame.index, errors="ignore")])
            break
    if (odd := frame["total_premium"] <= frame["country_premium"]).any():
        raise InputError(f"Its total premium for {odd.idxmax()} is not above the country's own.")
    return frame.sort_index().assign(date=_day_of_update(rated).isoformat())


def _countries(sheet: Sheet, fields: dict[str, Field]) -> pd.DataFrame:
    """Read the rows that have a name and a premium, down to the next header."""
    rows: dict[str, int] = {}
    pairs = zip(sheet.cells(_COUNTRY), sheet.cells(fields["total_premium"]), strict=True)
    for at, (cell, premium) in enumerate(pairs):
        if key(cell) in _COUNTRY.keys:
            break
        if key(cell) and looks_numeric(premium):
            name = " ".join(cell.split())
            if rows.setdefault(name, at) != at:
                raise InputError(f"It has more than one row for {name}.")
    return figures(sheet, rows, fields)


def _day_of_update(sheet: Sheet) -> dt.date:
    for row in sheet.grid.rows[: sheet.header]:
        for label, cell in pairwise(cell for cell in row if cell != ""):
            if key(label) == "dateofupdate" and (day := day_in(cell, sheet.grid.from_1904)):
                return day
    raise InputError("It has no “Date of update”.")
