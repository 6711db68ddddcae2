"""Every way of laying out one market gives that market's returns and ratio."""

import numpy as np
import pandas as pd
import pytest

from data.periods import Frequency
from tests.support.market import (
    as_file,
    assert_matches,
    daily_market,
    market,
    read,
    refusal,
    sample,
    simple,
    table,
    workbook,
    zipped,
)

M = market()
OTHER = market(seed=1)
DAILY = daily_market()
SHAPES = {
    "decimal ratio": {"ret": M.total, "dp": M.ratio, "rf": M.bills},
    "percent": {"Return": 100 * M.total, "Dividend yield": 100 * M.ratio, "RF": 100 * M.bills},
    "log ratio": {"Total return": M.total, "log(D/P)": np.log(M.ratio), "T-bill": M.bills},
    "log returns": {"log_ret": np.log1p(M.total), "log_dp": np.log(M.ratio), "rf": M.bills},
    "gross": {"return": 1 + M.total, "P/D": 1 / M.ratio, "risk free": 1 + M.bills},
    "excess": {"Mkt-RF": 100 * (M.total - M.bills), "D/P": M.ratio, "RF": 100 * M.bills},
    "paid dividends": {"Price": M.price, "Dividends": M.paid, "tbl": M.bill_yield},
    "twins": {"vwretd": M.total, "vwretx": M.gain, "TB3MS": 100 * M.bill_yield},
    "indices": {"Price Return": M.price, "Total Return": M["index"], "rf": M.bills},
    "lagged twin ratio": {"r": M.total, "dy": M.ratio.shift(), "D/P ratio": M.ratio, "rf": M.bills},
    "german": {"Kursindex": M.price, "Performanceindex": M["index"], "Zins p.a.": M.bill_yield},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shape(shape):
    found = sample(pd.DataFrame(SHAPES[shape]))
    assert_matches(found, M)
    assert found.warnings == ()


def test_annual_dividend_rate_is_spread_over_the_months():
    found = sample(table(M, Price="price", Dividend="d12"))
    expected = np.log((M.price + M.d12 / 12) / M.price.shift())
    np.testing.assert_allclose(found.r, expected.iloc[12:])
    assert found.basis.noun == "expected return"


@pytest.mark.parametrize(("blank", "name"), [(0.0, "Dividend"), (np.nan, "Dividend paid")])
def test_quarterly_payments_on_monthly_rows(blank, name):
    paid = (1.5 * M.paid.rolling(3).sum()).where(M.index.month % 3 == 0)
    found = sample(pd.DataFrame({"Price": M.price, name: paid.fillna(blank)}))
    expected = np.log((M.price + paid.fillna(0)) / M.price.shift())
    np.testing.assert_allclose(found.r, expected.iloc[12:])


@pytest.mark.parametrize("per_year", [4, 2, 1])
def test_coarser_frequencies(per_year):
    truth = market(40 * per_year, per_year)
    found = sample(table(truth, vwretd="total", vwretx="gain", rf="bills"))
    assert found.frequency is Frequency(per_year)
    assert_matches(found, truth)


def test_months_compound_to_years():
    found = sample(simple(M), frequency="annual")
    excess = np.log1p(M.total) - np.log1p(M.bills)
    np.testing.assert_allclose(found.r, excess.groupby(M.index.year).sum().iloc[1:])
    np.testing.assert_allclose(found.x, np.log(M.ratio[M.index.month == 12]))


def test_crsp_extract_with_bills_dated_on_other_days():
    stocks = table(M, vwretd="total", vwretx="gain").assign(ewretd=OTHER.total, spindx=OTHER.price)
    stocks.index = (M.index - pd.offsets.MonthBegin() + pd.offsets.BMonthEnd()).strftime("%Y%m%d")
    bills = table(M, t30ret="bills", cpiret="inflation")
    files = stocks.rename_axis("caldt"), bills.rename_axis("caldt")
    assert_matches(sample(*files), M)
    assert sample(*files).warnings == ()
    real = np.log1p(M.total) - np.log1p(M.inflation)
    np.testing.assert_allclose(sample(*files, returns="real").r, real.iloc[13:])


def _german_export(level):
    quotes = {"Erster": level.shift(), "Hoch": 1.02 * level, "Tief": 0.98 * level}
    frame = pd.DataFrame(quotes | {"Schlusskurs": level}).rename_axis("Datum")[::-1]
    return frame.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y").encode("cp1252")


def _vendor_export(level):
    rows = "".join(f'"{day:%b %d, %Y}","{value:,.9f}"\n' for day, value in level.items())
    return f"Index Level :,Some\nCurrency :,USD\n\nDate,WORLD Standard\n{rows}\nAll rights kept.\n"


def _yahoo_index(level):
    return pd.DataFrame({"Open": level.shift(), "Close": level, "Adj Close": level, "Volume": 0})


@pytest.mark.parametrize("export", [_german_export, _vendor_export, _yahoo_index])
@pytest.mark.parametrize("order", [("price", "index"), ("index", "price")])
def test_price_and_total_return_index_in_two_exports(export, order):
    found = sample(*(export(M[name]) for name in order))
    assert_matches(found, M, bills=False, tolerance=1e-8)


def test_no_header_row():
    found = sample(M[["total", "ratio"]].dropna().to_csv(header=False))
    assert_matches(found, M, bills=False)
    assert "The names do not say" in found.warnings[0]


def _month_ends(daily):
    ends = daily.resample("ME").last()
    total, price = ends["Adj Close"].pct_change(), ends["Close"]
    paid = (total - price.pct_change()) * price.shift()
    return pd.DataFrame({"total": total, "ratio": paid.rolling(12).sum() / price})


@pytest.mark.parametrize(
    "rows", [DAILY, DAILY[DAILY.index.day_of_week == 4]], ids=["daily", "weekly"]
)
def test_days_are_sampled_at_month_end(rows):
    assert_matches(sample(rows[["Close", "Adj Close"]]), _month_ends(rows), bills=False)


def test_an_unfinished_month_is_left_out_and_said_to_be():
    found = sample(DAILY[["Close", "Adj Close"]][:-12])
    assert found.labels()[-1] == "2001-11"
    assert "2001-12 is left out" in found.warnings[0]


def test_a_latest_quote_is_not_a_month_end():
    found = sample(simple(M).to_csv().replace("2009-12-31", "2009-12-11"))
    assert found.labels()[-1] == "2009-11"
    assert "2009-12 is left out" in found.warnings[0]


def test_dividends_listed_in_a_file_of_their_own():
    days = DAILY[:"2001-10"]
    assert not days.Dividends["2001-10":].any()
    together = sample(days[["Close", "Dividends"]])
    apart = sample(days[["Close"]], days.loc[days.Dividends > 0, ["Dividends"]])
    assert apart.last == together.last
    np.testing.assert_allclose(apart.r, together.r[-len(apart.r) :])


def _long_panel():
    parts = [simple(one).assign(country=name) for name, one in (("Utopia", M), ("Oz", OTHER))]
    return pd.concat(parts).sort_index()


PANELS = {
    "long": _long_panel(),
    "wide": pd.concat(
        [
            table(one, **{f"{name} return": "total", f"{name} dividend yield": "ratio"})
            for name, one in (("Utopia", M), ("Oz", OTHER))
        ],
        axis=1,
    ),
    "two header rows": pd.concat({"Utopia": simple(M), "Oz": simple(OTHER)}, axis=1),
    "merged cells": workbook(Data=pd.concat({"Utopia": simple(M), "Oz": simple(OTHER)}, axis=1)),
    "twin files": zipped(
        first=pd.DataFrame({"Utopia": M.gain, "Oz": OTHER.gain}),
        second=pd.DataFrame({"Utopia": M.total, "Oz": OTHER.total}),
    ),
    "twin sheets": workbook(
        Price=pd.DataFrame({"Utopia": M.price, "Oz": OTHER.price}),
        Gross=pd.DataFrame({"Utopia": M["index"], "Oz": OTHER["index"]}),
    ),
    "returns and yields": zipped(
        returns=pd.DataFrame({"Utopia": M.total, "Oz": OTHER.total}),
        yields=pd.DataFrame({"Utopia": M.ratio, "Oz": OTHER.ratio}),
    ),
}


@pytest.mark.parametrize("panel", PANELS)
def test_panel(panel):
    question = refusal(PANELS[panel])
    assert (question.field, set(question.choices)) == ("series", {"Utopia", "Oz"})
    assert_matches(sample(PANELS[panel], series="oz", benchmark="none"), OTHER, bills=False)


def test_a_series_without_bills_does_not_borrow_those_of_another():
    wide = pd.concat({"Utopia": simple(M), "Oz": simple(OTHER).drop(columns="rf")}, axis=1)
    assert sample(wide, series="Oz").basis.benchmark == "none"


def test_rows_of_variable_and_value():
    assert_matches(sample(simple(M).melt(ignore_index=False)), M)


def test_year_and_month_columns():
    frame = simple(M).set_index([M.index.year.rename("Year"), M.index.month.rename("Month")])
    assert_matches(sample(frame), M)


def test_dates_across_the_top():
    truth = market(40, per_year=1)
    assert_matches(sample(simple(truth).set_axis(truth.index.year).T), truth)


def test_history_in_several_parts():
    early, late = simple(M)[:200], simple(M)[200:]
    assert_matches(sample(late, early), M)
    assert_matches(sample(workbook(Early=early, Late=late)), M)
    assert_matches(sample(early.to_csv() + "\nPage 2\n" + late.to_csv()), M)
    remark = "New source, from here on\n"
    assert_matches(sample(early.to_csv() + remark + late.to_csv(header=False)), M)


def test_bills_on_another_sheet():
    sheets = workbook(Stocks=simple(M).drop(columns="rf"), Rates=table(M, tbl="bill_yield"))
    assert_matches(sample(sheets), M)


def test_a_factor_file_supplies_bills_and_not_the_market():
    factors = 100 * pd.DataFrame({"Mkt-RF": OTHER.total - M.bills, "RF": M.bills})
    assert_matches(sample(table(M, Price="price", Dividends="paid"), factors), M)
    assert "dividends" in refusal(table(M, Close="price"), factors).message


def test_a_file_named_without_dividends_is_not_taken_for_total_returns():
    gains = as_file(pd.DataFrame({"Utopia": M.gain, "Oz": OTHER.gain}), "sorts_Wout_Div.csv")
    assert "twin file of returns with dividends" in refusal(gains, series="Oz").message


def test_columns_can_be_named_by_flags():
    frame = table(M, a="total", b="ratio", c="bills", ret="gain")
    found = sample(frame, return_column="a", ratio_column="b", bills_column="c")
    assert_matches(found, M)


def test_bundled_bills_stand_in_on_request():
    found = sample(simple(M).drop(columns="rf"), benchmark="bills")
    assert found.basis.noun == "equity premium"
    assert "bundled US one-month bills" in found.warnings[0]


def test_early_returns_come_from_prices_only_on_request():
    late = M.index.year >= 1990
    file = table(M, Index="price", D12="d12", Rfree="bills")
    file = file.assign(vwretd=M.total[late], vwretx=M.gain[late])
    (remedy,) = sample(file).warnings[0].remedies
    assert remedy.options == {"early_returns": "prices"}
    assert refusal(file, start="1985").remedies == (remedy,)
    assert sample(file.assign(Rfree=M.bills[late])).warnings[0].remedies == ()
    filled = read(file, early_returns="prices")
    rebuilt = (M.price + M.d12 / 12) / M.price.shift() - 1
    np.testing.assert_allclose(filled.frame["total"], M.total.where(late, rebuilt))
    np.testing.assert_allclose(filled.frame["capital_gain"].iloc[11:], M.gain.iloc[11:])
    assert any("1980-12 to 1989-12" in note for note in filled.notes)
    assert sample(file, early_returns="prices").warnings == ()
