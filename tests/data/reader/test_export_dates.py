"""Dates as vendors write them, and rows that belong together."""

import datetime as dt
import io
import struct

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from data.files import File
from data.reader.grids.epochs import xls_from_1904
from tests.support.market import assert_matches, daily_market, market, read, refusal, sample, table

M = market()
PAIR = table(M, Close="price", **{"Adj Close": "index"})
FIRSTS = M.index.to_period("M").start_time
TRADING = pd.DatetimeIndex([pd.offsets.BMonthEnd().rollback(day) for day in M.index])


def dated(frame, dates, name="Date"):
    return frame.set_axis(pd.Index(dates, name=name))


def assert_is_the_market(*files, bills=False, **options):
    found = sample(*files, **options)
    assert found.frequency.label(found.last) == "2009-12"
    assert_matches(found, M, bills)
    return found


def test_a_1904_workbook_with_bare_numbers():
    book = Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Date", *PAIR])
    for day, row in zip(TRADING, PAIR.to_numpy(), strict=True):
        book.active.append([(day - dt.datetime(1904, 1, 1)).days, *row])
    book.save(content := io.BytesIO())
    found = assert_is_the_market(File("old.xlsx", content.getvalue()))
    assert "1904 system" in found.warnings[0]


@pytest.mark.parametrize("mode", [0, 1])
def test_an_xls_declares_its_date_system_in_a_record(mode):
    start = struct.pack("<HHHH12x", 0x809, 16, 0x600, 5)
    lookalike = struct.pack("<HHHHH", 0x5C, 6, 0x22, 2, 1 - mode)  # inside another record
    content = bytes(512) + start + lookalike + struct.pack("<HHH", 0x22, 2, mode) + bytes(8)
    assert xls_from_1904(content) is bool(mode)


@pytest.mark.parametrize("epoch", ["1899-12-30", "1904-01-01"])
def test_month_ends_show_the_date_system_of_a_text_file(epoch):
    assert_is_the_market(dated(PAIR, (M.index - pd.Timestamp(epoch)).days))


@pytest.mark.parametrize("zone", ["Europe/London", "Asia/Kolkata", "Pacific/Auckland", "US/Hawaii"])
@pytest.mark.parametrize("form", ["text", "seconds", "milliseconds"])
def test_local_midnight_saved_in_utc(zone, form):
    times = FIRSTS.tz_localize(zone).tz_convert("UTC")
    seconds = (times - pd.Timestamp(0, tz="UTC")) // pd.Timedelta(seconds=1)
    stamps = {"text": times, "seconds": seconds, "milliseconds": 1000 * seconds}[form]
    assert_is_the_market(dated(PAIR, stamps, "t"))


def test_midnight_without_its_zone_is_known_by_summer_time():
    times = FIRSTS.tz_localize("Europe/Berlin").tz_convert(None)
    assert_is_the_market(dated(PAIR, times))
    assert_is_the_market(dated(PAIR, (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)))


def test_daily_bars_leave_the_weekend():
    days = daily_market()[["Close", "Adj Close"]]
    found = sample(dated(days, days.index.tz_localize("Asia/Tokyo").tz_convert("UTC")))
    np.testing.assert_array_equal(found.r, sample(days).r)


@pytest.mark.parametrize("days", [TRADING, M.index], ids=["trading", "calendar"])
def test_closing_times_stay_in_their_month(days):
    closes = (days + pd.Timedelta(hours=16)).tz_localize("America/New_York")
    assert_is_the_market(dated(PAIR, closes))
    assert_is_the_market(dated(PAIR, closes.tz_localize(None)))


def test_closing_times_in_utc_on_trading_days_stay_too():
    assert_is_the_market(dated(PAIR, (TRADING + pd.Timedelta(hours=21)).tz_localize("UTC")))


def test_unix_times_pass_through_zero():
    days = pd.date_range("1960-01-01", periods=len(M), freq="MS")
    found = sample(dated(PAIR, (days - pd.Timestamp(0)) // pd.Timedelta(seconds=1), "t"))
    assert (found.labels()[0], len(found.r)) == ("1961-02", len(M) - 13)


@pytest.mark.parametrize("form", ["%b %d, %Y", "%A, %B %d, %Y", "%B, %Y"])
def test_an_unquoted_comma_in_a_date(form):
    text = dated(PAIR, M.index.strftime(form)).to_csv().replace('"', "")
    assert_is_the_market(text)


def mistyped(frame, at, years):
    days = list(frame.index)
    days[at] += pd.DateOffset(years=years)
    return dated(frame, days)


def test_a_mistyped_year_is_named_and_left_out_until_the_user_corrects_it():
    file = mistyped(table(M, Price="price", Dividends="d12"), 300, 100)
    found, whole = sample(file), sample(table(M, Price="price", Dividends="d12"))
    assert found.labels()[-1] == "2004-12"
    np.testing.assert_allclose(found.r, whole.r[: len(found.r)])
    assert "Row 302 of “file1.csv” is dated 2105" in found.warnings[0]
    assert "row 302 is dated 2105" in refusal(file, start="1990", end="2008").message
    np.testing.assert_allclose(sample(file, stray_years="correct").r, whole.r)


def test_a_stray_row_is_redated_where_it_would_be_lost_unseen():
    days = daily_market()
    found = sample(mistyped(days, int((days.Dividends > 0).argmax()), -3))
    np.testing.assert_array_equal(found.x, sample(days).x)
    assert "is read as 1990" in found.warnings[0]


def test_rows_that_are_only_out_of_order_keep_their_years():
    order = np.arange(len(M))
    order[[100, 160]] = 160, 100
    assert assert_is_the_market(PAIR.iloc[order]).warnings == ()


@pytest.mark.parametrize("days", [M.index, FIRSTS, FIRSTS + pd.Timedelta(days=14)])
def test_two_calendars_side_by_side(days):
    rates = dated(table(M, **{"T-bill yield": "bill_yield"}) * 100, days)
    assert_is_the_market(dated(PAIR, TRADING).join(rates, how="outer"), bills=True)


def test_monthly_rates_among_daily_prices():
    days = daily_market()[["Close", "Adj Close"]]
    rates = dated(table(M, TB3MS="bill_yield") * 100, FIRSTS).loc["1990":"2001"]
    np.testing.assert_array_equal(sample(days.join(rates, how="outer")).r, sample(days, rates).r)


@pytest.mark.parametrize("filler", [0.0, np.nan])
def test_rows_of_their_own_for_dividends(filler):
    bars = dated(table(M, Close="price").assign(Volume=5e6, Dividends=filler), FIRSTS)
    halves = [
        pd.DataFrame(
            {"Volume": filler, "Dividends": M.paid.to_numpy() / 2}, FIRSTS + pd.Timedelta(days=day)
        )
        for day in (9, 19)
    ]
    file = pd.concat([bars, *halves]).sort_index().rename_axis("Date")
    assert_is_the_market(file, price_unit="level")


def test_a_conflict_names_its_column_and_figures():
    extra = PAIR.iloc[[100]].assign(Close=1.5)
    message = refusal(pd.concat([PAIR, extra]).sort_index()).message
    assert "1988-05 is repeated" in message
    assert "“Close” is" in message
    assert "1.5" in message


def test_yearly_files_warn_once_and_may_be_short():
    rows = dated(PAIR, M.index.strftime("%d %b %y")).iloc[131:-10]
    years = [own for _, own in rows.groupby(M.index.year[131:-10])]
    assert [len(years), len(years[0]), len(years[-1])] == [20, 1, 2]
    dataset = read(*years)
    assert len(dataset.warnings) == 1
    np.testing.assert_allclose(dataset.frame["total"].iloc[1:], M.total.iloc[132:-10])
