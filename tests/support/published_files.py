"""Made-up files in the publishers' layouts, for the sets that have no current specimen.

`files` is the folder of specimens, with which the figures agree wherever they overlap. Every
file is cut from one fixed history that runs to 2027-12, so a later one only adds rows.
"""

import datetime as dt
import io
from functools import cache

import numpy as np
import pandas as pd
import xlsxwriter

from data import limits
from data.files import File
from data.origins import layouts
from data.reader.grids.unpack import read_grids

GOYAL_WELCH = "goyal-welch/PredictorData2025.xlsx"
SHILLER = "current/ie_data_2026-07.xls"
YEARLY = "damodaran/histimpl.xls"
FRED_STARTS = {
    "DGS10": "1962-01",
    "DGS20": "1993-10",
    "DFII10": "2003-01",
    "TB3MS": "1934-01",
    "BAA": "1919-01",
    "CPIAUCNS": "1913-01",
}

_MONTHS = pd.Index(np.arange("1913-01", "2028-01", dtype="M8[M]").astype(str))
_QUOTED_MONTH = "2026-10"  # the close in the one row of ERPbymonth.xlsx that is known
_QUOTED = {
    "price": 7580,
    "bond_yield": 0.0494,
    "cash": 198.17,
    "growth": 0.1552,
    "premium": 0.0441,
    "premium_trailing": 0.0379,
}
_HOLIDAYS = ("01-01", "07-04", "11-11", "12-25")


@cache
def _specimen(files, path, layout):
    return layout(read_grids(File(path, (files / path).read_bytes()), None, limits.Budget()))


def _noise(seed, size):
    return pd.Series(np.random.default_rng(seed).normal(0, size, len(_MONTHS)), _MONTHS)


def _carried(known, seed, size, drift=0.0):
    """The monthly figures, followed by a seeded walk of their logarithm."""
    known = known.dropna()
    steps = (_noise(seed, size) + drift)[known.index[-1] < _MONTHS]
    return pd.concat([known, known.iloc[-1] * np.exp(steps.cumsum())]).reindex(_MONTHS)


@cache
def _year_ends(files):
    """Damodaran's yearly rows and his quoted one, each at its month."""
    frame = _specimen(files, YEARLY, layouts.damodaran_yearly).rename(lambda year: f"{year}-12")
    frame = frame.reindex(_MONTHS)[list(_QUOTED)]
    frame.loc[_QUOTED_MONTH] = _QUOTED
    return frame


@cache
def _ten_year(files):
    """The daily yield in percent, with Shiller's monthly means and Damodaran's closes."""
    means = _specimen(files, SHILLER, layouts.shiller)["bond_yield"].reindex(_MONTHS)
    means[_QUOTED_MONTH] = 0.0486
    means = _carried(means.interpolate(limit_area="inside"), 1, 0.015)
    closes = _year_ends(files)["bond_yield"].fillna((means + means.shift(-1).ffill()) / 2)
    days = np.arange("1962-01-01", "2028-01-01", dtype="M8[D]")
    days = pd.Index(days[np.is_busday(days)].astype(str))
    trading = days[~days.str.endswith(_HOLIDAYS)]
    months = trading.str[:7]
    grouped = pd.Series(0, trading).groupby(months)
    passed = (grouped.cumcount() + 1) / grouped.transform("size")
    line = closes.shift()[months].to_numpy() * (1 - passed) + closes[months].to_numpy() * passed
    # A bulge within each month gives it the right mean, and leaves its close alone.
    bulge = np.sin(np.pi * passed)
    lacking = means[months].to_numpy() - line.groupby(months).transform("mean")
    rates = line + lacking * bulge / bulge.groupby(months).transform("mean")
    return (100 * rates).round(2).reindex(days)


def _fred_figures(files, series):
    history = _specimen(files, GOYAL_WELCH, layouts.goyal_welch)
    if series == "CPIAUCNS":
        # Shiller's last two figures are his own estimates.
        prices = _specimen(files, SHILLER, layouts.shiller)["cpi"].iloc[:-2]
        return _carried(prices, 2, 0.001, drift=0.0025).mask(_MONTHS == "2025-10")
    if series in ("TB3MS", "BAA"):
        return 100 * _carried(history["tbl" if series == "TB3MS" else "BAA"], 3, 0.01)
    return _ten_year(files) + {"DGS10": 0, "DGS20": 0.5, "DFII10": -2.0}[series]


@cache
def fred_csv(files, series, last=None):
    """FRED's file to the month or day `last`: by default 2026-12-23, or 2026-11 if monthly."""
    daily, places = series.startswith("D"), 3 if series == "CPIAUCNS" else 2
    last = last or ("2026-12-23" if daily else "2026-11")
    figures = _fred_figures(files, series).loc[FRED_STARTS[series] : f"{last}-31"]
    lines = (
        f"{label}{'' if daily else '-01'},{'' if np.isnan(figure) else f'{figure:.{places}f}'}\n"
        for label, figure in zip(figures.index.tolist(), figures.tolist(), strict=True)
    )
    return f"observation_date,{series}\n{''.join(lines)}".encode()


def monthly_premiums(files, last=_QUOTED_MONTH):
    """The figures of `erp_by_month`, as `layouts.damodaran_monthly` should read them."""
    averages = _specimen(files, SHILLER, layouts.shiller)["price"].reindex(_MONTHS)
    near = (averages + averages.shift(-1)) / 2
    near[_QUOTED_MONTH] = _QUOTED["price"]
    near = near.interpolate(limit_area="inside") * np.exp(_noise(4, 0.008))
    near[_QUOTED_MONTH] = _QUOTED["price"]
    closes = _specimen(files, GOYAL_WELCH, layouts.goyal_welch)["Index"].reindex(_MONTHS)
    frame, daily = _year_ends(files).interpolate(), _ten_year(files)
    frame["price"] = _carried(closes.fillna(near), 5, 0.02, drift=0.005)
    frame["bond_yield"] = daily.groupby(daily.index.str[:7]).last() / 100
    frame.loc[:"2011-11", "premium"] = np.nan
    return frame.loc["2008-08":last].round(4).round({"price": 2, "cash": 2})


@cache
def erp_by_month(files, last=_QUOTED_MONTH):
    """ERPbymonth.xlsx to the close of the month `last`, which is in a row dated the day after."""
    frame = monthly_premiums(files, last)
    columns = {
        "S&P 500": frame["price"],
        "T.Bond Rate": frame["bond_yield"],
        "Ten-year average CF": (0.9 * frame["cash"]).round(2),
        "CF (Trailing 12 month)": frame["cash"],
        "Expected growth rate": frame["growth"],
        "ERP (T12 m with sustainable payout)": frame["premium"],
        "ERP (T12m)": frame["premium_trailing"],
        "ERP (Smoothed)": (frame["premium_trailing"] + 0.01).round(4),
    }
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"date_1904": True, "in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2026, 11, 1)})  # or the bytes would vary
        book.add_worksheet("Notes").write(0, 0, "These figures are made up.")
        sheet = book.add_worksheet("Historical ERP")
        as_date = book.add_format({"num_format": "d-mmm-yy"})
        sheet.write_row(0, 0, ["Start of month", *columns])
        for row, month in enumerate(frame.index, 1):
            if month == "2024-08":
                sheet.write_string(row, 0, "1-Sep-24")
            else:
                sheet.write_datetime(row, 0, (np.datetime64(month) + 1).item(), as_date)
        for place, column in enumerate(columns.values(), 1):
            sheet.write_column(1, place, [None if np.isnan(one) else one for one in column])
    return buffer.getvalue()
