"""Doubtful data gets a warning, and unusable data a message; each names the cause."""

import numpy as np
import pandas as pd
import pytest

from service.cli import main
from service.documents.flags import warning_line
from tests.support.market import (
    as_file,
    assert_matches,
    daily_market,
    market,
    refusal,
    sample,
    simple,
    table,
    workbook,
)

M = market()
DAILY = daily_market(years=30)


def edited(frame, column, rows, value):
    frame = frame.copy()
    frame.loc[rows, column] = value
    return frame


def warned(*contents, **options):
    return " ".join(sample(*contents, **options).warnings)


@pytest.mark.parametrize(
    "frame",
    [simple(M).drop(M.index[125]), edited(simple(M), "dp", "1990-06-30", np.nan)],
    ids=["missing row", "missing cell"],
)
def test_no_lag_is_taken_across_a_gap(frame):
    found = sample(frame)
    assert found.labels()[0] == "1990-08"
    assert found.x[0] == pytest.approx(np.log(M.ratio["1990-07-31"]))
    assert "missing in 1990-06" in found.warnings[0]
    assert "has a gap" in (message := refusal(frame, start="1985", end="2000").message)
    assert "1990-06" in message


def test_missing_values_that_shorten_the_sample_are_named():
    frame = edited(simple(M), "rf", slice(None, "1989"), np.nan)
    assert "only 1990-01 to 2009-12, because bills are missing" in warned(frame)


def test_warnings_carry_their_codes_even_outside_the_sample():
    late_bills = edited(simple(M), "rf", slice(None, "1989"), np.nan)
    assert [warning.code for warning in sample(late_bills).warnings] == ["sample_shortened"]
    frame = table(M, Index="price", D12="d12", ret="total", retx="gain")
    typo = edited(frame, "Index", "2005-06-30", 1.04 * M.price["2005-06-30"])
    assert sample(typo, end="2000").warnings[0].code == "price_contradicts_return"


def test_repeated_dates():
    twice = pd.concat([simple(M), simple(M)[100:101]])
    assert_matches(sample(twice), M)
    assert "count once" in warned(twice)
    differing = pd.concat([simple(M), 2 * simple(M)[100:101]])
    assert "1988-05 is repeated with different figures" in refusal(differing).message


@pytest.mark.parametrize("column", ["ret", "dp"])
def test_zeros_that_stand_for_missing(column):
    frame = edited(simple(M), column, slice("2009-07", None), 0.0)
    assert sample(frame).labels()[-1] == "2009-06"
    assert f"“{column}” has zeros" in warned(frame)
    assert warned(frame, end="2000") == ""


@pytest.mark.parametrize("column", ["ret", "rf"])
def test_zeros_within_the_history(column):
    assert "exactly zero from 1990-01" in warned(
        edited(simple(M), column, slice("1990", "1991"), 0)
    )


def test_prices_can_stand_still():
    frame = edited(simple(M).assign(infl=M.inflation), "infl", slice(None, "1980-04"), 0.0)
    assert warned(frame) == ""


def test_text_among_numbers():
    frame = edited(simple(M).astype(object), "ret", "1990-06-30", "0.0l2")
    assert "row 127 of “file1.csv”: “0.0l2”" in warned(frame)


def test_implausible_units():
    assert "implausible for stocks" in warned(simple(M), return_unit="percent")
    assert "A typical dividend yield of 0.0" in warned(simple(M), ratio_unit="percent")
    annual = simple(M).assign(rf=M.bill_yield)
    assert "bills earn a typical" in warned(annual, bills_unit="decimal")


def test_a_rate_whose_name_and_size_disagree_is_asked_about():
    assert refusal(simple(M).assign(rf=M.bill_yield)).field == "bills_unit"
    assert refusal(simple(M).rename(columns={"rf": "T-bill rate"})).field == "bills_unit"
    assert_matches(sample(simple(M).assign(rf=M.bill_yield), bills_unit="yield-decimal"), M)


def test_outlier():
    assert "outlier in 1990-06" in warned(edited(simple(M), "ret", "1990-06-30", 0.9))


@pytest.mark.parametrize(("column", "words"), [("rf", "an outlier"), ("dp", "dividends jump")])
def test_typo_beside_the_returns(column, words):
    assert f"{words} in 1990-06" in warned(edited(simple(M), column, "1990-06-30", 0.4))


def test_typo_in_a_lone_price():
    frame = table(M, Price="price", D12="d12")
    frame = edited(frame, "Price", "1990-06-30", 1.3 * M.price["1990-06-30"])
    assert "outlier in 1990-06" in warned(frame)


def test_log_returns_that_are_not_named_so():
    frame = simple(M).assign(ret=np.log1p(M.total))
    assert "pass --return-unit log." in warning_line(sample(frame).warnings[0]).lower()
    assert_matches(sample(frame, return_unit="log"), M)
    assert warned(frame, return_unit="log") == ""


def test_a_sheet_for_each_country():
    sheets = workbook(Utopia=simple(market(seed=1)), Oz=simple(M))
    assert "“Utopia” is used, but “Oz” could be" in warned(sheets)
    assert_matches(sample(sheets, series="Oz"), M)


def test_fiscal_years_joined_with_calendar_ones():
    years = table(market(30, per_year=1), ret="total", dp="ratio").to_csv(date_format="%Y-06-30")
    assert "joined by calendar year" in warned(years, table(M, tbl="bill_yield"))


def test_price_that_contradicts_the_returns():
    frame = table(M, Index="price", D12="d12", ret="total", retx="gain")
    frame = edited(frame, "Index", "2005-06-30", 1.04 * M.price["2005-06-30"])
    assert "contradicts “retx” in 2005-06 and 2005-07" in warned(frame)
    assert "outside the sample" not in warned(frame)
    assert "outside the sample" in warned(frame, end="2000")


def test_returns_that_leave_dividends_out():
    mistaken = np.log(M.price + M.d12).diff()
    frame = table(M, Price="price", D12="d12").assign(ret=mistaken)
    assert "leaves dividends out" in warned(frame)


def test_swapped_twins():
    assert "swapped" in refusal(table(M, vwretd="gain", vwretx="total")).message


def test_twins_from_two_markets():
    noise = np.random.default_rng(1).normal(0, 0.004, len(M))
    frame = pd.DataFrame({"vwretd": M.total + noise, "vwretx": M.gain})
    assert "not only dividends" in warned(frame)


def test_monthly_averaged_prices():
    averages = DAILY["Close"].resample("ME").mean()
    frame = pd.DataFrame({"Price": averages, "D12": 0.03 * averages.rolling(36).mean()})
    assert "monthly averages" in warned(frame)


def test_a_ratio_that_is_lagged_already():
    frame = simple(M).assign(dp=M.ratio.shift())
    assert "lagged twice" in warned(frame)
    fixed = sample(frame, ratio_timing="lagged")
    np.testing.assert_allclose(fixed.x, np.log(M.ratio).iloc[11:-1])
    assert "lagged twice" not in " ".join(fixed.warnings)


def test_returns_on_the_wrong_row():
    assert "lagged twice" in warned(simple(M).assign(ret=M.total.shift(-1)))
    assert "before the returns" in warned(simple(M).assign(ret=M.total.shift()))


def test_rival_columns():
    frame = table(M, **{"Fund return": "total", "Index return": "total", "dp": "ratio"})
    assert warned(frame) == ""
    frame["Fund return"] -= 0.001
    assert "“Index return” could be the return with dividends" in warned(frame)
    assert warned(frame, return_column="Index return") == ""


def test_another_predictor_that_is_lagged_already():
    assert "lagged twice" in warned(simple(M).assign(value=M.ratio.shift()), predictor="value")


def test_dividends_are_not_counted_twice():
    quoted = sample(DAILY[["Close", "Dividends"]])
    adjusted = sample(table(DAILY, Close="Adj Close", Dividends="Dividends"))
    assert quoted.warnings == ()
    assert "count them twice" in adjusted.warnings[0]
    assert adjusted.r.mean() == pytest.approx(quoted.r.mean(), abs=2e-5)
    np.testing.assert_allclose(adjusted.x, quoted.x, atol=1e-9)


def test_monthly_closes_that_may_be_adjusted_are_asked_about():
    months = DAILY.resample("ME").agg({"Close": "last", "Adj Close": "last", "Dividends": "sum"})
    assert refusal(table(months, Close="Adj Close", Dividends="Dividends")).field == "price_unit"
    assert warned(months[["Close", "Dividends"]]) == ""


REFUSALS = {
    "Too few rows": simple(M)[:30],
    "the dividend-price ratio is constant": simple(M).assign(dp=0.03),
    "the return is constant": simple(M).assign(ret=0.01),
    "covers 5 month(s)": table(M, Price="price", Dividends="paid")[:5],
    "blank or zero throughout": table(M, Price="price").assign(Dividends=0),
    "no date that can be read": simple(M).set_axis(
        pd.Index([str(day.year) if day.month == 1 else "" for day in M.index], name="Year")
    ),
    "is empty": b" \n",
    "No table was found": "date,ret,dp\n",
    "not a table that can be read": bytes(range(256)) * 9,
    "is a web page": "<!DOCTYPE html><html><body>Sign in</body></html>",
    "it is damaged": b"PK\x03\x04" + b"\x01" * 200,
    "1990-06-31”, which does not exist": simple(M).to_csv().replace("1990-06-30", "1990-06-31"),
    "Row 127 of “data.csv” has 5 cells": simple(M).to_csv().replace("1990-06-30,", "1990-06-30,1,"),
    "but no dividends": table(M, Close="price"),
    "--return-unit decimal or --return-unit percent": simple(M).assign(ret=10 * M.total),
    "--date-order day-first or --date-order month-first": simple(M)[:12].set_axis(
        [f"{month:02d}/{day:02d}/1990" for month in (1, 2, 3) for day in (1, 2, 3, 4)]
    ),
    "--decimal point or --decimal comma": "Date;Price;Dividend\n"
    + "".join(f"{1950 + n};1.{100 + 7 * n};{30 + n % 4}\n" for n in range(40)),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusal_names_its_cause(cause, tmp_path, capsys):
    path = tmp_path / "data.csv"
    path.write_bytes(as_file(REFUSALS[cause]).content)
    assert main(["run", "data", str(path)]) == 2
    assert cause in capsys.readouterr().err
