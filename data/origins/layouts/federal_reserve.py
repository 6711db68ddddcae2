"""This module reads FRED's series and the Survey of Professional Forecasters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from data.errors import InputError
from data.origins.layouts.sheets import (
    Field,
    dated_rows,
    day_in,
    figures,
    find_sheet,
    year_label,
)
from data.reader.inference.numbers import parse_numbers
from data.reader.results import Grid

_DATE = Field("observation_date", also=("DATE",))
_DAILY = ("DGS10", "DGS20", "DFII10")
_SERIES = {
    field.heading: field
    for field in (
        *(Field(name, 0.002, 0.25, percent=True) for name in ("DGS10", "DGS20", "GS10", "BAA")),
        Field("DFII10", -0.05, 0.1, percent=True),
        Field("TB3MS", -0.02, 0.25, percent=True),
        *(Field(name, 5, 1e4, step=1.15) for name in ("CPIAUCNS", "CPIAUCSL")),
    )
}
_YEAR, _QUARTER = Field("YEAR"), Field("QUARTER")
_FORECASTS = {
    "stocks": Field("STOCK10", 0.005, 0.25, percent=True),
    "bonds": Field("BOND10", 0.002, 0.2, percent=True),
    "bills": Field("BILL10", 0, 0.2, percent=True),
}


def fred(series_id: str, grids: Sequence[Grid]) -> pd.DataFrame:
    """Read one of FRED's series as `value`, by day or by month, without its blank rows."""
    fields, daily = {"value": _SERIES[series_id]}, series_id in _DAILY
    sheet = find_sheet(grids, [_DATE, *fields.values()])
    days = (day_in(cell, sheet.grid.from_1904, not daily) for cell in sheet.cells(_DATE))
    labels = (day.isoformat()[: 10 if daily else 7] if day else None for day in days)
    rows = dated_rows(sheet, _DATE, labels, fields)
    # FRED also serves averages over longer periods, under the same heading.
    steps = np.diff(np.array(list(rows), dtype="M8")).astype(int)
    if len(steps) and np.median(steps) > (4 if daily else 1):
        raise InputError(f"It does not have a row for each {'day' if daily else 'month'}.")
    return figures(sheet, rows, fields)


def survey(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read the median forecasts of ten-year returns, for the quarters that have one for stocks."""
    stocks, *others = (_forecast(grids, name) for name in _FORECASTS)
    return stocks.join(others).loc[stocks.index]


def _forecast(grids: Sequence[Grid], name: str) -> pd.DataFrame:
    fields = {name: _FORECASTS[name]}
    sheet = find_sheet(grids, [*fields.values(), _YEAR, _QUARTER])
    quarters = parse_numbers(_QUARTER.heading, sheet.cells(_QUARTER), ".").values
    labels = (
        f"{year}Q{quarter:.0f}" if year and quarter in (1, 2, 3, 4) else None
        for year, quarter in zip(map(year_label, sheet.cells(_YEAR)), quarters, strict=True)
    )
    return figures(sheet, dated_rows(sheet, _YEAR, labels, fields), fields)
