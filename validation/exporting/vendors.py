"""Each function in WRITERS simulates a market and lays it out as one vendor exports it."""

from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
import pandas as pd

from validation.exporting.market import annual, days, monthly
from validation.exporting.tables import Column, DateFormat, Export, Table, strftime

ISO = strftime("%Y-%m-%d")


def _market(rng: Random) -> pd.DataFrame:
    return monthly(rng, rng.randint(15, 25))


def _years(rng: Random) -> pd.DataFrame:
    return annual(monthly(rng, rng.randint(20, 25)))  # fewer than 15 returns would be refused


def _table(
    name: str, market: pd.DataFrame, calendar: str, date_format: DateFormat, /, **columns: Any
) -> Table:
    """Build a table. Each column is a heading, values, and optionally decimals and a missing code.

    The calendar is one of `days`, or `months` or `years` where the file names no day.
    """
    periods = market.index * 12 + 11 if calendar == "years" else market.index
    has_days = calendar not in ("months", "years")
    rows = {"date": days(periods, calendar if has_days else "last")}
    described = {}
    for key, column in columns.items():
        if key == "date":
            described[key] = Column(column)
        else:
            described[key], rows[key] = Column(column[0], *column[2:]), column[1]
    return Table(name, pd.DataFrame(rows, market.index), described, date_format, has_days)


def _noise(rng: Random, market: pd.DataFrame, mean: float, spread: float) -> pd.Series:
    return pd.Series([rng.gauss(mean, spread) for _ in market.index], market.index)


def _adjusted(market: pd.DataFrame) -> pd.Series:
    return market["index"] * market["price"].iloc[-1] / market["index"].iloc[-1]


def _bars(rng: Random, market: pd.DataFrame, close: pd.Series, decimals: int) -> dict[str, Any]:
    opening = close.shift().fillna(close) * (1 + _noise(rng, market, 0, 0.002))
    high = np.maximum(opening, close) * (1 + _noise(rng, market, 0, 0.02).abs())
    low = np.minimum(opening, close) * (1 - _noise(rng, market, 0, 0.02).abs())
    bars = {"open": opening, "high": high, "low": low}
    return {key: (key.title(), values, decimals) for key, values in bars.items()}


def _plain(rng: Random, m: pd.DataFrame, rates: Table) -> Export:
    """Return an export of stocks in a generic layout, beside a vendor's table of bills."""
    price, paid = m["price"], ("Dividends paid", m["paid"], 3)
    shapes: list[dict[str, Any]] = [
        {"price": ("Price", price), "d12": ("Dividends", m["d12"], 3)},
        {"price": ("Price", price), "d12": ("Trailing 12-month dividends", m["d12"], 3)},
        {"price": ("Price", price), "paid": paid},
        {"price": ("Price index", price), "index": ("Total return index", m["index"])},
        {"price": ("Close", price), "index": ("Adj Close", _adjusted(m), 5)},
    ]
    shape = rng.choice(shapes)
    is_security = shape["price"][0] == "Close" or (
        shape["price"][0] == "Price" and rng.random() < 0.4
    )
    stocks = _table(
        "stocks", m, rng.choice(("first", "last", "trading")), ISO, date="Date", **shape
    )
    return Export(
        [stocks, rates],
        m,
        total="spread_total" if "d12" in shape else "total",
        benchmark="bills",
        split_heading="Split ratio" if is_security else None,
    )


def goyal_welch(rng: Random) -> Export:
    m = _market(rng)
    table = _table(
        "PredictorData",
        m,
        "months",
        lambda day: day.year * 100 + day.month,
        date="yyyymm",
        price=("Index", m["price"]),
        d12=("D12", m["d12"], 4, "NaN"),
        earnings=("E12", m["earnings"], 4),
        book=("b/m", 14 * m["ratio"] + _noise(rng, m, 0, 0.01), 6),
        rate=("tbl", m["bill_yield"], 4),
        aaa=("AAA", m["bond_yield"] + _noise(rng, m, 0.008, 0.001), 4),
        baa=("BAA", m["bond_yield"] + _noise(rng, m, 0.018, 0.001), 4),
        long=("lty", m["bond_yield"], 4),
        bills=("Rfree", m["bills"], 6),
        inflation=("infl", m["inflation"], 6),
        bonds=("ltr", m["bonds"] + _noise(rng, m, 0, 0.025), 4),
        premium=("csp", _noise(rng, m, 0, 0.002).iloc[:100], 6, "NaN"),
        total=("CRSP_SPvw", m["total"], 6),
        gain=("CRSP_SPvwx", m["gain"], 6),
    )
    table.workbook = rng.choice((None, None, 1900))
    return Export([table], m, benchmark="bills")


def shiller(rng: Random) -> Export:
    m = _market(rng)
    deflator = m["cpi"].iloc[-1] / m["cpi"]
    real_earnings = m["earnings"] * deflator
    cape = m["price"] * deflator / real_earnings.rolling(120).mean()
    table = _table(
        "ie_data",
        m,
        "months",
        lambda day: round(day.year + day.month / 100, 2),
        date="Date",
        price=("S&P|Comp.|P", m["price"]),
        d12=("Dividend|D", m["d12"], 3),
        earnings=("Earnings|E", m["earnings"]),
        cpi=("Consumer|Price|Index|CPI", m["cpi"]),
        fraction=("Date|Fraction", (m.index + 0.5) / 12),
        rate=("Long|Interest|Rate GS10", 100 * m["bond_yield"]),
        real_price=("Real|Price", m["price"] * deflator),
        real_d12=("Real|Dividend", m["d12"] * deflator),
        real_earnings=("Real|Earnings", real_earnings),
        cape=("Cyclically|Adjusted|Price|Earnings|Ratio|P/E10 or|CAPE", cape, 2, "NA"),
    )
    table.above = [["Stock Market Data"]]
    table.workbook = rng.choice((None, None, 1900))
    return Export([table], m, total="spread_total", benchmark="bonds")


def french(rng: Random) -> Export:
    def factors(m: pd.DataFrame, calendar: str, form: str) -> Table:
        return _table(
            "F-F_Research_Data_Factors",
            m,
            calendar,
            strftime(form),
            date="",
            excess=("Mkt-RF", 100 * (m["total"] - m["bills"])),
            size=("SMB", _noise(rng, m, 0.2, 3)),
            value=("HML", _noise(rng, m, 0.3, 3).iloc[2:].reindex(m.index, fill_value=-99.99)),
            rate=("RF", 100 * m["bills"]),
        )

    m = _market(rng)
    years = (1 + m[["total", "bills"]]).groupby(m.index // 12).prod(min_count=12).dropna() - 1
    table = factors(m, "months", "%Y%m")
    table.above = [["This file was created using the 202412 CRSP database."], []]
    table.stacked = factors(years, "years", "  %Y")
    table.stacked.above = [[], [" Annual Factors: January-December "]]
    table.below = [[], ["Copyright 2024 Kenneth R. French"]]
    return Export(
        [table],
        m,
        has_ratio=False,
        benchmark="bills",
        return_tolerance=1e-4,
        benchmark_tolerance=5.1e-5,
    )


def macrohistory(rng: Random) -> Export:
    """Export one country only, since for a whole panel the reader asks which to use."""
    m = _years(rng)
    table = _table(
        "JSTdataset",
        m,
        "years",
        lambda day: day.year,
        date="year",
        country=("country", "Sweden"),
        iso=("iso", "SWE"),
        cpi=("cpi", m["cpi"], 5),
        rate=("stir", 100 * m["bill_yield"]),
        long=("ltrate", 100 * m["bond_yield"]),
        total=("eq_tr", m["total"], 7),
        housing=("housing_tr", _noise(rng, m, 0.09, 0.07), 7),
        bonds=("bond_tr", m["bonds"] + _noise(rng, m, 0, 0.07), 7),
        bills=("bill_rate", m["bills"], 7),
        gain=("eq_capgain", m["gain"], 7),
        ratio=("eq_dp", m["ratio"], 7),
    )
    table.workbook = rng.choice((None, None, 1900))
    return Export([table], m, per_year=1, benchmark="bills")


def damodaran(rng: Random) -> Export:
    m = _years(rng)
    table = _table(
        "histimpl",
        m,
        "years",
        lambda day: day.year,
        date="Year",
        earnings_yield=("Earnings Yield", m["earnings"] / m["price"], 4),
        ratio=("Dividend Yield", m["ratio"], 6),
        price=("S&P 500", m["price"]),
        earnings=("Earnings*", m["earnings"]),
        d12=("Dividends*", m["d12"], 3),
        rate=("T.Bill Rate", m["bill_yield"], 4),
        long=("T.Bond Rate", m["bond_yield"], 4),
        implied=("Implied Premium (FCFE)", _noise(rng, m, 0.04, 0.008).iloc[1:], 4),
    )
    table.above = [["What is this data?", "Implied Equity Risk Premiums (by year)"], []]
    table.workbook = rng.choice((None, None, 1900))
    return Export([table], m, per_year=1, benchmark="bills")


def crsp(rng: Random) -> Export:
    m = _market(rng)
    date_format = rng.choice((ISO, strftime("%Y%m%d")))
    if rng.random() < 0.5:
        security = _table(
            "msf",
            m,
            "trading",
            date_format,
            permno=("PERMNO", "10001"),
            date="date",
            paid=("DIVAMT", m["paid"].where(m["paid"] > 0), 5),
            price=("PRC", m["price"], 5),
            total=("RET", ["C", *m["total"].iloc[1:]], 6),
            gain=("RETX", ["C", *m["gain"].iloc[1:]], 6),
        )
        return Export([security], m, split_heading="FACPR")
    index = _table(
        "msi",
        m,
        "trading",
        date_format,
        date="caldt",
        total=("vwretd", m["total"], 6),
        gain=("vwretx", m["gain"], 6),
        equal=("ewretd", m["total"] + _noise(rng, m, 0.001, 0.02), 6),
        rate=("t30ret", m["bills"], 6),
    )
    return Export([index], m, benchmark="bills")


def yahoo(rng: Random) -> Export:
    m = _market(rng)

    def history(name: str, key: str, **more: Any) -> Table:
        columns = _bars(rng, m, m[key], 6) | {key: ("Close", m[key], 6)} | more
        volume = ("Volume", _noise(rng, m, 4e7, 1e7).abs(), 0)
        return _table(name, m, "first", ISO, date="Date", **columns, volume=volume)

    shape = rng.choice(("download", "actions", "actions", "indices"))
    if shape == "indices":
        return Export([history("^GSPC", "price"), history("^SP500TR", "index")], m)
    columns: dict[str, Any] = {"index": ("Adj Close", _adjusted(m), 6)}
    if shape == "actions":
        columns |= {"paid": ("Dividends", m["paid"], 3), "split": ("Stock Splits", 0.0, 1)}
    return Export([history("ABC", "price", **columns)], m, split_heading="Stock Splits")


def _fred_series(rng: Random, m: pd.DataFrame, code: str) -> Table:
    date = rng.choice(("DATE", "observation_date"))
    rate = (code, 100 * m["bill_yield"].iloc[:-1], 2, ".")  # the last is not yet published
    return _table(code, m, "first", ISO, date=date, rate=rate)


def fred(rng: Random) -> Export:
    m = _market(rng)
    return _plain(rng, m, _fred_series(rng, m, rng.choice(("TB3MS", "TB3MS", "GS3M"))))


def oecd(rng: Random) -> Export:
    m = _market(rng)
    if rng.random() < 0.5:
        return _plain(rng, m, _fred_series(rng, m, "IR3TIB01DEM156N"))
    rates = _table(
        "OECD.SDD.STES,DSD_STES@DF_FINMARK",
        m,
        "months",
        strftime("%Y-%m"),
        area=("REF_AREA", "DEU"),
        frequency=("FREQ", "M"),
        code=("MEASURE", "IR3TIB"),
        measure=("Measure", "Short-term interest rates"),
        unit=("UNIT_MEASURE", "PA"),
        date="TIME_PERIOD",
        rate=("OBS_VALUE", 100 * m["bill_yield"]),
        status=("OBS_STATUS", "A"),
    )
    return _plain(rng, m, rates)


def bloomberg(rng: Random) -> Export:
    m = _market(rng)
    table = _table(
        "grid1",
        m,
        "trading",
        lambda day: f"{day.month}/{day.day}/{day.year}",
        date=rng.choice(("Date", "Dates")),
        price=("PX_LAST", m["price"], 2, "#N/A N/A"),
        index=("TOT_RETURN_INDEX_GROSS_DVDS", m["index"], 4, "#N/A N/A"),
    )
    security = rng.choice(("UKX Index", "ABC LN Equity"))
    table.above = [["Security", security], ["Period", "M"], []]
    return Export([table], m, split_heading="Split ratio" if "Equity" in security else None)


def datastream(rng: Random) -> Export:
    m = _market(rng)
    table = _table(
        "request",
        m,
        "trading",
        strftime("%d/%m/%Y"),
        date="Name|Code",
        price=("UK-DS Market - PRICE INDEX|TOTMKUK(PI)", m["price"], 2, "NA"),
        index=("UK-DS Market - TOT RETURN IND|TOTMKUK(RI)", m["index"], 2, "NA"),
    )
    return Export([table], m)


def msci(rng: Random) -> Export:
    m = _market(rng)
    table = _table(
        "historyIndex",
        m,
        "trading",
        strftime("%b %d, %Y"),
        date="Date",
        price=("Price", m["price"], 3),
        index=(rng.choice(("GRTR", "Gross")), m["index"], 3),
    )
    table.above = [["Currency : USD"], []]
    return Export([table], m)


def tiingo(rng: Random) -> Export:
    m = _market(rng)
    table = _table(
        "abc",
        m,
        "trading",
        rng.choice((ISO, strftime("%Y-%m-%dT00:00:00.000Z"))),
        date="date",
        price=("close", m["price"]),
        index=("adjClose", _adjusted(m), 6),
        paid=("divCash", m["paid"], 3),
        split=("splitFactor", 1.0, 1),
    )
    return Export([table], m, split_heading="splitFactor")


def moscow(rng: Random) -> Export:
    m = _market(rng)

    def history(code: str, name: str, key: str) -> Table:
        zeros_from = rng.choice((len(m), rng.randrange(len(m))))
        table = _table(
            code,
            m,
            "trading",
            rng.choice((ISO, strftime("%d.%m.%Y"))),
            board=("BOARDID", "SNDX"),
            code=("SECID", code),
            date="TRADEDATE",
            name=("NAME", name),
            **{key: ("CLOSE", m[key])},
            duration=("DURATION", 0.0, 0),
            unused=("YIELD", 0 * m[key].iloc[zeros_from:], 0),
            currency=("CURRENCYID", "RUB"),
        )
        table.above = [["history"], []]
        table.separator, table.decimal, table.encoding = ";", ",", "cp1251"
        return table

    price = history("IMOEX", "Индекс МосБиржи", "price")
    index = history("MCFTR", "Индекс МосБиржи полной доходности «брутто»", "index")
    return Export([price, index], m)


WRITERS: dict[str, Callable[[Random], Export]] = {
    "Goyal and Welch": goyal_welch,
    "Shiller": shiller,
    "French": french,
    "Jordà, Schularick and Taylor": macrohistory,
    "Damodaran": damodaran,
    "CRSP": crsp,
    "Yahoo Finance": yahoo,
    "FRED": fred,
    "OECD": oecd,
    "Bloomberg": bloomberg,
    "Datastream": datastream,
    "MSCI": msci,
    "Tiingo": tiingo,
    "Moscow Exchange": moscow,
}
