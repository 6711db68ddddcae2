"""This module reads the two long monthly histories of the S&P 500."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from data.origins.layouts.sheets import (
    Field,
    check_unbroken,
    check_yield,
    dated_figures,
    month_label,
    number_in,
)
from data.reader.results import Grid

MONTHLY_STEP = 1.6  # the index's greatest move in a month was a rise of about half, in 1932

_GOYAL_WELCH = {
    field.heading: field
    for field in (
        Field("Index", 1, 1e6, also=("price",), complete=True, step=MONTHLY_STEP),
        Field("D12", 0.01, 1e5, step=1.5),
        Field("E12", -1e5, 1e5),
        Field("b/m", 0, 5, optional=True),
        Field("tbl", -0.02, 0.25),
        Field("AAA", 0, 0.25, optional=True),
        Field("BAA", 0, 0.25, optional=True),
        Field("lty", 0, 0.25),
        Field("ntis", -0.5, 0.5, optional=True),
        Field("Rfree", -0.005, 0.03),
        Field("infl", -0.15, 0.15),
        Field("ltr", -0.3, 0.3),
        Field("corpr", -0.3, 0.3, optional=True),
        Field("svar", 0, 0.5, optional=True),
        Field("csp", -0.1, 0.1, optional=True),
        Field("CRSP_SPvw", -0.5, 0.6, also=("ret",)),
        Field("CRSP_SPvwx", -0.5, 0.6, also=("retx",)),
    )
}
# His header spans several rows, and these are the words in the last.
_SHILLER = {
    "price": Field("P", 1, 1e6, complete=True, step=MONTHLY_STEP),
    "dividends": Field("D", 0.01, 1e5, step=1.5),
    "earnings": Field("E", -1e5, 1e5),
    "cpi": Field("CPI", 1, 1e4, step=1.15),
    "bond_yield": Field("Rate GS10", 0.002, 0.25, also=("GS10",), percent=True),
}


def goyal_welch(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read Goyal and Welch's monthly table as it stands, under the headings of its older layout."""
    frame = dated_figures(grids, Field("yyyymm"), _compact_month, _GOYAL_WELCH)
    check_unbroken(frame)
    check_yield(frame["D12"], frame["Index"], _GOYAL_WELCH["D12"])
    return frame


def shiller(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read Shiller's monthly averages, with the last row, whose month is unfinished."""
    frame = dated_figures(grids, Field("Date"), _decimal_month, _SHILLER)
    check_unbroken(frame)
    check_yield(frame["dividends"], frame["price"], _SHILLER["dividends"])
    return frame


def _compact_month(cell: Any) -> str | None:
    return month_label(*divmod(int(number_in(cell) or 0), 100))


def _decimal_month(cell: Any) -> str | None:
    """Read 1871.01 as January and 1871.1 as October."""
    return month_label(*divmod(round(100 * (number_in(cell) or 0)), 100))
