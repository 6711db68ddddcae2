"""Dates and headers as statistics offices, central banks and statistical programs write them."""

import io

import pandas as pd
import pytest

from data.files import File
from data.reader.inference.cell_dates import parse_date
from tests.support.market import assert_matches, market, read, refusal, sample, table

M = market()
PAIR = table(M, Close="price", **{"Adj Close": "index"})
MONTHS = M.index.to_period("M")
TRADING = pd.DatetimeIndex([pd.offsets.BMonthEnd().rollback(day) for day in M.index])
RATE = pd.Series([3 + n % 17 / 10 for n in range(len(M))], M.index).rename_axis("Date")
CPI = pd.Series([round(80 * 1.002**n + n % 3 / 10, 3) for n in range(len(M))], M.index)


def dated(dates, name="date", frame=PAIR):
    return frame.set_axis(pd.Index(dates, name=name))


def assert_is_the_market(*files, **options):
    found = sample(*files, **options)
    assert found.frequency.label(found.last) == "2009-12"
    assert_matches(found, M, bills=False)


def assert_has_the_rate(text):
    found, plain = sample(PAIR, text), sample(PAIR, RATE.to_frame("3-month Treasury bill yield"))
    assert found.r == pytest.approx(plain.r)
    assert found.r.mean() < sample(PAIR).r.mean()


def assert_has_the_prices(text):
    plain = sample(PAIR, CPI.rename_axis("Date").to_frame("CPI"), returns="real")
    assert sample(PAIR, text, returns="real").r == pytest.approx(plain.r)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("H11.12.31", (1999, 12, 31)),
        ("S49.9.24", (1974, 9, 24)),
        ("R1.5", (2019, 5, 0)),
        ("令和元年５月７日", (2019, 5, 7)),
        ("平成11年", (1999, 1, 0)),
        ("民國78年12月", (1989, 12, 0)),
        ("1999년 12월 31일", (1999, 12, 31)),
        ("1999年12月末", (1999, 12, 0)),
        ("2020年第二季度", (2020, 6, 0)),
        ("H1 2019", (2019, 6, 0)),
        ("H1.05", None),
        ("平成11年度", None),
    ],
)
def test_east_asian_dates(cell, meant):
    found = parse_date(cell)
    assert (found and found[1:4]) == meant


@pytest.mark.parametrize("epoch", ["1960-01-01", "1970-01-01"])
@pytest.mark.parametrize("days", [M.index, TRADING])
def test_the_calendar_shows_where_day_numbers_start(epoch, days):
    assert_is_the_market(dated((days - pd.Timestamp(epoch)).days))


def test_the_first_days_of_sas_are_the_last_days_of_excel():
    file = dated((MONTHS.start_time - pd.Timestamp("1960-01-01")).days)
    assert {"excel", "sas"} <= set(refusal(file).choices)
    assert_is_the_market(file, date_system="sas")


def test_day_numbers_before_1960_are_negative():
    days = pd.date_range("1950-01-31", periods=len(M), freq="ME")
    found = sample(dated((days - pd.Timestamp("1960-01-01")).days))
    assert found.r == pytest.approx(sample(dated(days)).r)
    assert found.last == sample(dated(days)).last


def test_stata_months_are_known_by_name_or_asked_about():
    counts = (M.index.year - 1960) * 12 + M.index.month - 1
    assert_is_the_market(dated(counts, "mdate"))
    assert refusal(dated(counts)).field == "date_system"
    assert_is_the_market(dated(counts), date_system="stata-months")
    assert "No table" in refusal(dated(range(1, len(M) + 1), "month")).message


def test_stata_quarters():
    quarters = PAIR.iloc[2::3]
    counts = (quarters.index.year - 1960) * 4 + quarters.index.quarter - 1
    found = sample(dated(counts, "qdate", quarters))
    assert (found.frequency.name, found.last) == ("quarterly", sample(quarters).last)


def test_short_years_are_asked_about_unless_one_calendar_fits():
    file = dated([f"{day.year - 1911}/{day:%m/%d}" for day in M.index])
    assert set(refusal(file).choices) == {"taiwan", "year-first"}
    assert_is_the_market(file, date_system="taiwan")
    assert_is_the_market(dated(M.index.strftime("%y/%m/%d")))
    later = sample(dated([f"{day.year - 1901}/{day:%m}" for day in M.index]))
    assert later.frequency.label(later.last) == "2019-12"


def test_the_latest_vintage_is_dated_by_its_observation():
    rows = [
        f"{day + pd.Timedelta(days=lag):%F},9999-12-31,{day:%F},TB3MS,{rate + error}"
        for day, rate in RATE.items()
        for lag, error in ((3, 1), (40, 0))
    ]
    assert_has_the_rate("\n".join(["realtime_start,realtime_end,date,series_id,value", *rows]))


def test_release_dates_alone_are_warned_of():
    assert "a period late" in sample(dated(M.index, "Release Date")).warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "F1 RATES\nTitle,3-month Treasury bill yield\nFrequency,Monthly\nUnits,Per cent\n\n\n"
        "Source,CB\nPublication date,02-Jan-2020\nSeries ID,XQ1\n",
        ",3-month Treasury bill yield\nUnit,Percent\nSeries Type,Original\nNo. Obs,360\n"
        "Series ID,A1X\n",
        "SERIES,DESCRIPTION\nXQ1,3-month Treasury bill yield\n\nDATE,XQ1\n",
        "3-month Treasury bill yield\nPer cent\n\nDate,Value\n",
        "Date,3-month Treasury bill yield\nUnit,%\n",
        "Date,3-month Treasury bill yield\n,XQ1\n",
    ],
)
def test_a_rate_is_named_above_its_codes(header):
    assert_has_the_rate(header + RATE.to_csv(header=False))


def test_annual_averages_among_coded_months():
    rows = ["series_id\tyear\tperiod\tCPI"]
    for day, level in CPI.items():
        rows.append(f"X1\t{day.year}\tM{day:%m}\t{level}")
        rows += [
            f"X1\t{day.year}\t{code}\t{level - 1}" for code in ("M13", "S01") if day.month == 12
        ]
    assert_has_the_prices("\n".join(rows))


def test_months_across_under_a_list_of_facts():
    names = ",".join(M.index[:12].sort_values().strftime("%b"))
    rows = [f"{y},{','.join(map(str, own))},1,2,3" for y, own in CPI.groupby(CPI.index.year)]
    top = "Consumer Price Index for All Urban Consumers\nSeries Id:,X1\nYears:,All\n\n"
    assert_has_the_prices(f"{top}Year,{names},Annual,HALF1,HALF2\n" + "\n".join(rows))


def test_a_quote_within_a_month_gives_way_to_its_end_but_a_return_does_not():
    def with_extra(frame):
        extra = frame.iloc[[-4, -1]] * 1.01
        return pd.concat([frame, extra.set_axis(extra.index - pd.Timedelta(days=4))]).sort_index()

    assert_is_the_market(with_extra(PAIR))
    assert "repeated" in refusal(with_extra(table(M, ret="total", dp="ratio"))).message


def test_an_unreadable_sheet_does_not_block_the_chosen_one():
    labels = [*M.index[:20].strftime("%F"), *["Banks"] * len(M), *M.index[20:25].strftime("%F")]
    with pd.ExcelWriter(content := io.BytesIO(), engine="openpyxl") as book:
        PAIR.to_excel(book, sheet_name="History")
        pd.DataFrame({"Beat": 1.5}, pd.Index(labels, name="Date")).to_excel(book, sheet_name="Odd")
    file = File("book.xlsx", content.getvalue())
    assert [remedy.options for remedy in refusal(file).all_remedies()] == [{"sheet": "History"}]
    assert read(file, sheet="History").frequency.name == "monthly"


def test_a_year_and_a_month_in_japanese_columns():
    rows = (f"{d.year}年,{d.month}月,{a},{b}" for d, a, b in PAIR.itertuples())
    assert_is_the_market("年,月,Close,Adj Close\n" + "\n".join(rows))


def test_a_count_of_periods_beside_the_dates_is_not_taken_for_stata_months():
    assert_is_the_market(dated(M.index.strftime("%Y%m"), "").assign(time=range(13, 13 + len(M))))
