"""Each function in KINDS lays out stocks and a rate or consumer prices as publishers write them."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from random import Random
from typing import Any

import pandas as pd
import xlsxwriter

from data.files import File
from validation.exporting.market import days

Rows = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Pair:
    """A Pair is some files and the simple returns that they hold, by column of a Dataset."""

    files: tuple[File, ...]
    truth: dict[str, pd.Series]
    answers: dict[str, str] = field(default_factory=dict)  # to the questions that are fair to ask
    warns_of: str = ""  # a word that a warning must hold


def _text(name: str, rows: Rows, encoding: str = "utf-8", **dialect: Any) -> File:
    content = io.StringIO()
    csv.writer(content, **dialect).writerows(rows)
    return File(name, content.getvalue().encode(encoding))


def _book(name: str, sheets: dict[str, Rows]) -> File:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2025, 1, 1)})
        for label, rows in sheets.items():
            sheet = book.add_worksheet(label)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return File(name, content.getvalue())


def _dates(m: pd.DataFrame, form: str = "%Y-%m-%d", calendar: str = "last") -> list[str]:
    return list(days(m.index, calendar).strftime(form))


def _rows(*columns: Iterable[Any]) -> list[list[Any]]:
    return [
        [round(cell, 6) if isinstance(cell, float) else cell for cell in row]
        for row in zip(*columns, strict=True)
    ]


def _stocks(m: pd.DataFrame, dates: Iterable[Any] = (), suffix: str = "") -> Rows:
    header = ["Date", f"Price Index{suffix}", f"Total Return Index{suffix}"]
    return [header, *_rows(list(dates) or _dates(m), m["price"], m["index"])]


def _beside_stocks(m: pd.DataFrame, file: File, name: str = "bills", **answers: str) -> Pair:
    truth = {"total": m["total"], name: m[name]}
    return Pair((_text("stocks.csv", _stocks(m)), file), truth, answers)


def _rate(m: pd.DataFrame, heading: str, values: pd.Series, name: str = "bills") -> Pair:
    rows = [["Date", heading], *_rows(_dates(m), values)]
    return _beside_stocks(m, _text("download.csv", [row for row in rows if row[1] == row[1]]), name)


def _dated(m: pd.DataFrame, dates: Iterable[Any], encoding: str = "utf-8") -> Pair:
    stocks = _text("stocks.csv", _stocks(m, dates), encoding)
    rates = _text("TB3MS.csv", [["DATE", "TB3MS"], *_rows(_dates(m), 100 * m["bill_yield"])])
    return Pair((stocks, rates), {"total": m["total"], "bills": m["bills"]})


def _era_dates(m: pd.DataFrame) -> list[str]:
    eras = (("R", "2019-05-01", 2018), ("H", "1989-01-08", 1988), ("S", "1926-12-25", 1925))
    return [
        next(f"{era}{d.year - zero}.{d.month}.{d.day}" for era, on, zero in eras if str(d) >= on)
        for d in days(m.index, "trading")
    ]


def aqr(rng: Random, m: pd.DataFrame) -> Pair:
    names, dates = ["AUS", "CAN", "GBR", "JPN", "USA"], _dates(m, "%m/%d/%Y")
    own, excess = rng.choice(names), m["total"] - m["bills"]

    def sheet(about: str, beta: float) -> Rows:
        columns = [
            excess if beta and name == own else [beta * r + rng.gauss(0, 0.03) for r in excess]
            for name in names
        ]
        above = [["AQR Capital Management, LLC"], [], [f"This file contains monthly {about}."]]
        header = [["", "EQUITIES"], ["DATE", *names]]
        return [*above, *[[]] * 14, *header, *_rows(dates, *columns)]

    sheets = {
        "BAB Factors": sheet("self-financing excess returns of long/short equity factors", 0),
        "MKT": sheet("market returns in excess of t-bills", 0.8),
        "RF": [["DATE", "Risk Free Rate"], *_rows(dates, m["bills"])],
    }
    truth = {"total": m["total"], "bills": m["bills"]}
    return Pair((_book("Equity-Factors-Monthly.xlsx", sheets),), truth, {"series": own})


def sp_earnings(rng: Random, m: pd.DataFrame) -> Pair:
    q = m.assign(paid=m["paid"].rolling(3).sum())[m.index % 3 == 2].dropna()
    header = [
        ["", "OPERATING", "AS REPORTED", "CASH", "", ""],
        ["QUARTER", "EARNINGS", "EARNINGS", "DIVIDENDS", "", ""],
        ["END", "PER SHR", "PER SHR", "PER SHR", "PRICE", "DIVISOR"],
    ]
    earned, divisor = q["earnings"] / 4, [rng.gauss(8500, 20) for _ in q.index]
    body = _rows(_dates(q, "%m/%d/%Y"), earned, 0.9 * earned, q["paid"], q["price"], divisor)
    rows = [["S&P Dow Jones Indices"], ["S&P 500 QUARTERLY DATA"], [], *header, *body[::-1]]
    rates = _text("TB3MS.csv", [["DATE", "TB3MS"], *_rows(_dates(m), 100 * m["bill_yield"])])
    total = ((q["price"] + q["paid"]) / q["price"].shift() - 1).set_axis(q.index // 3)
    return Pair((_book("sp-500-eps-est.xlsx", {"QUARTERLY DATA": rows}), rates), {"total": total})


def bank_of_england(rng: Random, m: pd.DataFrame) -> Pair:
    code = rng.choice(("IUMASOIA", "IUMABEDR", "IUMSOIA"))
    rows = [["DATE", code], *_rows(_dates(m, "%d %b %Y"), 100 * m["bill_yield"])]
    return _beside_stocks(m, _text("results.csv", rows))


def reserve_bank_of_australia(rng: Random, m: pd.DataFrame) -> Pair:
    rate = 100 * m["bill_yield"]
    rows = [
        ["F1.1 INTEREST RATES AND YIELDS – MONEY MARKET"],
        ["Title", "Cash Rate Target", "3-month BABs/NCDs"],
        ["Description", "Cash Rate Target; monthly average", "Bank Accepted Bills; 3 months"],
        ["Frequency", "Monthly", "Monthly"],
        ["Type", "Original", "Original"],
        ["Units", "Per cent", "Per cent"],
        [],
        [],
        ["Source", "RBA", "ASX"],
        ["Publication date", "02-Jan-2025", "02-Jan-2025"],
        ["Series ID", "FIRMMCRT", "FIRMMBAB90"],
        *_rows(_dates(m, rng.choice(("%d/%m/%Y", "%d-%b-%Y"))), rate - 0.02, rate),
    ]
    file = _text("f1.1-data.csv", rows, rng.choice(("cp1252", "utf-8-sig")))
    return _beside_stocks(m, file)


def swiss_national_bank(rng: Random, m: pd.DataFrame) -> Pair:
    rate = 100 * m["bill_yield"]
    series = {"SARON": rate} | rng.choice(({}, {"TONA": rate / 5, "SONIA": rate + 2}))
    body = sorted(
        row
        for code, own in series.items()
        for row in _rows(_dates(m, "%Y-%m"), [code] * len(m), own)
    )
    above = [["CubeId", "zimoma"], ["PublishingDate", "2025-01-03 14:30"], []]
    rows = [*above, ["Date", "D0", "Value"], *body]
    file = _text("snb-data-zimoma-en.csv", rows, "utf-8-sig", delimiter=";", quoting=csv.QUOTE_ALL)
    return _beside_stocks(m, file, bills_column="SARON")


def japan_finance_ministry(rng: Random, m: pd.DataFrame) -> Pair:
    terms, short, long = (1, 2, 5, 10, 20), 100 * m["bill_yield"], 100 * m["bond_yield"]
    curve = [short + (long - short) * (term - 1) / 9 for term in terms]
    if rng.random() < 0.5:
        header = [
            ["国債金利情報", "", "", "", "", "(単位 : %)"],
            ["基準日", *(f"{t}年" for t in terms)],
        ]
        file = _text("jgbcm_all.csv", [*header, *_rows(_era_dates(m), *curve)], "cp932")
    else:
        header = [
            ["Interest Rate", "", "", "", "", "(Unit : %)"],
            ["Date", *(f"{t}Y" for t in terms)],
        ]
        dates = [f"{d.year}/{d.month}/{d.day}" for d in days(m.index, "trading")]
        file = _text("jgbcme_all.csv", [*header, *_rows(dates, *curve)])
    return _beside_stocks(m, file, "bonds")


def bls(rng: Random, m: pd.DataFrame) -> Pair:
    code = rng.choice(("CUUR0000SA0", "CUSR0000SA0"))
    rows = [["series_id        ", "year", "period", "       value", "footnote_codes"]]
    for year, own in m["cpi"].groupby(m.index // 12):
        values = {f"M{period % 12 + 1:02}": value for period, value in own.items()}
        values |= {"M13": own.mean()} if len(own) == 12 and code.startswith("CUU") else {}
        rows += [[f"{code:17}", str(year), p, f"{value:12.3f}", ""] for p, value in values.items()]
    return _beside_stocks(m, _text("cu.data.1.AllItems.txt", rows, delimiter="\t"), "inflation")


def nasdaq_data_link(rng: Random, m: pd.DataFrame) -> Pair:
    name, column, scale = rng.choice(
        (("FRED-TB3MS", "bill_yield", 100), ("RATEINF-CPI_USA", "cpi", 1))
    )
    rows = [["Date", "Value"], *_rows(_dates(m), scale * m[column])[::-1]]
    return _beside_stocks(m, _text(f"{name}.csv", rows), "bills" if scale > 1 else "inflation")


def sdmx(rng: Random, m: pd.DataFrame) -> Pair:
    measures = {
        ("IR3TIB", "Short-term interest rates"): 100 * m["bill_yield"],
        ("IRLT", "Long-term interest rates"): 100 * m["bond_yield"],
    }
    body = [
        ["DATAFLOW", area, "M", *measure, "PA", date, value, "A", 0, 2]
        for shift, area in enumerate(("SWE", "NOR")[: rng.randint(1, 2)])
        for measure, values in measures.items()
        for date, value in _rows(_dates(m, "%Y-%m"), values + shift)
    ]
    rng.shuffle(body)
    header = "STRUCTURE REF_AREA FREQ MEASURE Measure UNIT_MEASURE TIME_PERIOD OBS_VALUE OBS_STATUS"
    rows: Rows = [[*header.split(), "UNIT_MULT", "DECIMALS"], *body]
    return _beside_stocks(m, _text("OECD.SDD.STES.csv", rows), series="SWE")


def yields_near_zero(rng: Random, m: pd.DataFrame) -> Pair:
    scale = rng.uniform(0.01, 0.05)
    m = m.set_axis(m.index + 12 * max(1996 - m.index[0] // 12, 0))  # rates were higher before
    m = m.assign(bills=scale * m["bills"])
    return _rate(m, "3-month bill yield", 100 * scale * m["bill_yield"])


def rate_for_a_day(rng: Random, m: pd.DataFrame) -> Pair:
    return _rate(m, rng.choice(("Risk-free rate", "Selic")), 100 * m["bill_yield"] / 252)


def discount_rate(rng: Random, m: pd.DataFrame) -> Pair:
    scale = rng.uniform(2, 3)
    earned = scale * m["bill_yield"]
    discount = 360 * earned / (365 + 91 * earned)
    return _rate(m.assign(bills=scale * m["bills"]), "13 WEEKS BANK DISCOUNT", 100 * discount)


def overnight_rate(rng: Random, m: pd.DataFrame) -> Pair:
    return _rate(m, rng.choice(("SONIA", "SARON", "€STR", "TONA", "CORRA")), 100 * m["bill_yield"])


def twelve_month_inflation(rng: Random, m: pd.DataFrame) -> Pair:
    heading = rng.choice(("Inflation", "CPI YoY", "Inflation rate (%)"))
    pair = _rate(m, heading, 100 * m["cpi"].pct_change(12), "inflation")
    # Twelve-month changes cannot give single months back, so the truth is their monthly rate.
    smooth = (m["cpi"] / m["cpi"].shift(12)) ** (1 / 12) - 1
    return Pair(pair.files, pair.truth | {"inflation": smooth})


def chained_prices(rng: Random, m: pd.DataFrame) -> Pair:
    heading = rng.choice(("CPI (previous month = 100)", "CPI"))
    return _rate(m, heading, 100 * (1 + m["inflation"]), "inflation")


def release_dates(rng: Random, m: pd.DataFrame) -> Pair:
    released = (days(m.index, "last") + pd.Timedelta(days=rng.randint(8, 20))).strftime("%Y-%m-%d")
    body = _rows(released, _dates(m, "%Y-%m"), m["cpi"])
    return _beside_stocks(
        m, _text("a.csv", [["Release date", "Period", "CPI"], *body]), "inflation"
    )


def title_row(rng: Random, m: pd.DataFrame) -> Pair:
    title = rng.choice(("3-month Treasury bill rate", "Treasury bill yield, percent a year"))
    rows = [[title], [], ["Date", "Value"], *_rows(_dates(m), 100 * m["bill_yield"])]
    return _beside_stocks(m, _text("download.csv", rows))


def extra_row(rng: Random, m: pd.DataFrame) -> Pair:
    extra = rng.choice((["Unit", "Percent"], ["Transform:", 2]))
    rows = [["Date", "TB3MS"], extra, *_rows(_dates(m), 100 * m["bill_yield"])]
    return _beside_stocks(m, _text("download.csv", rows))


def excess_factor(rng: Random, m: pd.DataFrame) -> Pair:
    factors = ([rng.gauss(0.2, 3) for _ in m.index] for _ in range(2))
    body = _rows(_dates(m), 100 * (m["total"] - m["bills"]), *factors, 100 * m["bills"])
    file = _text("factors.csv", [["Date", "MKT", "SMB", "HML", "RF"], *body])
    return Pair((file,), {"total": m["total"], "bills": m["bills"]}, {"excess_column": "MKT"})


def capital_gain_payouts(rng: Random, m: pd.DataFrame) -> Pair:
    share = pd.Series([rng.uniform(0.02, 0.06) * (p % 12 == 11) for p in m.index], m.index)
    units = (1 - share).cumprod() / 20
    before = units / (1 - share)
    body = _rows(_dates(m), m["price"] * units, m["paid"] * before, m["price"] * before * share)
    file = _text("fund.csv", [["Date", "Close", "Dividends", "Capital Gains"], *body])
    return Pair((file,), {"total": m["total"]}, {"price_unit": "level"})


def two_currencies(rng: Random, m: pd.DataFrame) -> Pair:
    stocks = _text("stocks.csv", _stocks(m, suffix=rng.choice((" (EUR)", " (JPY)"))))
    return Pair((stocks, _dated(m, ()).files[1]), {"total": m["total"]}, warns_of="currenc")


def sas_days(_: Random, m: pd.DataFrame) -> Pair:
    return _dated(m, (days(m.index, "last") - pd.Timestamp(1960, 1, 1)).days)


def east_asian_dates(rng: Random, m: pd.DataFrame) -> Pair:
    ends = days(m.index, "last")
    dates, encoding = rng.choice(
        (
            (_era_dates(m), "cp932"),
            ([f"{d.year}年{d.month}月{d.day}日" for d in ends], rng.choice(("cp932", "gbk"))),
            ([f"{d.year - 1911}/{d:%m/%d}" for d in ends], "big5"),
        )
    )
    return _dated(m, dates, encoding)


KINDS: dict[str, Callable[[Random, pd.DataFrame], Pair]] = {
    "AQR": aqr,
    "S&P Dow Jones Indices": sp_earnings,
    "Bank of England": bank_of_england,
    "Reserve Bank of Australia": reserve_bank_of_australia,
    "Swiss National Bank": swiss_national_bank,
    "Japan's Ministry of Finance": japan_finance_ministry,
    "Bureau of Labor Statistics": bls,
    "Nasdaq Data Link": nasdaq_data_link,
    "several SDMX series": sdmx,
    "yields near zero": yields_near_zero,
    "a rate for a day": rate_for_a_day,
    "a discount rate": discount_rate,
    "an overnight rate": overnight_rate,
    "twelve-month inflation": twelve_month_inflation,
    "chained prices": chained_prices,
    "release dates": release_dates,
    "a name in the title": title_row,
    "an extra row": extra_row,
    "MKT over bills": excess_factor,
    "capital-gain payouts": capital_gain_payouts,
    "two currencies": two_currencies,
    "SAS day numbers": sas_days,
    "East Asian dates": east_asian_dates,
}
