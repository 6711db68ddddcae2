"""Second files in the layouts and words of statistics offices, central banks and libraries."""

import numpy as np
import pandas as pd
import pytest

from tests.data.reader.test_rates import CPI, STOCKS, TINY, M, assert_same, codes, question, second
from tests.support.market import read, refusal, table

YIELD = 100 * M.bill_yield
MONTHS = M.index.strftime("%Y-%m")


def text(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def test_the_first_of_several_countries_prices_is_not_used_without_a_word():
    prices = pd.DataFrame({"CPI Japan": CPI**0.2 * 40, "CPI United States": CPI})
    assert "column_ambiguous" in codes(read(STOCKS, prices))
    prices.columns = "CPI Energy", "CPI All items"
    assert_same(read(STOCKS, prices).get("inflation"), M.inflation)


def test_a_country_is_picked_from_all_of_the_world_banks():
    yearly = CPI.resample("YE").last().pct_change().fillna(0.02)
    header = "Country Name,Country Code,Indicator Name," + ",".join(map(str, yearly.index.year))
    rows = [
        f'"Land, {n}",L{n},"Inflation, consumer prices (annual %)",'
        + ",".join(map(str, 100 * yearly + n / 100))
        for n in range(40)
    ]
    files = STOCKS.resample("YE").last(), "\n".join([header, *rows])
    assert len(refusal(*files).choices) == 40
    assert_same(read(*files, series="Land, 7").get("inflation"), yearly + 7e-4)


@pytest.mark.parametrize(
    "file",
    [
        "Monthly returns in excess of the one-month T-bill\n"
        + text("Date,Return", MONTHS, M.total),
        text("name,date,ret", ["mkt"] * len(M), MONTHS, M.total),
    ],
    ids=["title", "label"],
)
def test_a_return_that_may_be_over_bills_is_asked_about(file):
    over_bills, whole = refusal(file).remedies
    assert read(file, **over_bills.options).has("log_excess")
    assert_same(read(file, **whole.options).get("total"), M.total)


def test_a_market_factor_that_is_picked_as_a_series_is_asked_about():
    factors = pd.DataFrame({"R_MKT": M.total, "R_ME": M.total.to_numpy()[::-1] / 2})
    over_bills, _ = refusal(factors, series="R_MKT").remedies
    assert over_bills.options == {"excess_column": "R_MKT", "series": ""}


def test_payouts_in_a_file_of_their_own_are_warned_of():
    gains = second("Capital Gains", M.price[11::12] / 30)
    found = read(table(M, NAV="price", Dividends="d12"), gains)
    assert "capital_gains_unused" in codes(found)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("SONIA (basis points)", 100 * YIELD),
        ("SOFR Index", (1 + M.bills.fillna(0)).cumprod()),
        ("13 Wk Coupon Equiv", YIELD),
        ("無担保コールレート", YIELD),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bills_in_other_units_and_words(name, values):
    assert_same(read(STOCKS, second(name, values)).get("bills"), M.bills)


def test_the_price_of_a_bill_is_not_taken_for_an_index():
    prices = 100 - YIELD / 4 + np.random.default_rng(0).normal(0, 0.02, len(M))
    assert "index" in question(read(STOCKS, second("T-bill price", prices)), "bills")


@pytest.mark.parametrize("label", ["IR3TIB", "Central bank policy rates - Monthly"])
def test_an_sdmx_rate_near_zero_is_percent_a_year(label):
    file = text("TITLE,TIME_PERIOD,OBS_VALUE", [label] * len(M), MONTHS, TINY / 3)
    assert_same(read(STOCKS, file).get("bills"), TINY.shift() / 3600)


def test_a_yield_in_percent_that_is_mostly_near_zero_is_not_a_months_return():
    yields = TINY + 0.5 * (np.arange(len(M)) < 20)
    assert_same(
        read(STOCKS, second("T-bill yield (%)", yields)).get("bills"), yields.shift() / 1200
    )
    assert "percent" in question(read(STOCKS, second("T-bill rate (%)", yields)), "bills")


@pytest.mark.parametrize(
    ("stock", "rate", "differ"),
    [
        ("Total return index (£)", "TB3MS", True),
        ("Nikkei 225 total return index", "DTB3", True),
        ("Nikkei 225 total return index (USD)", "DTB3", False),
        ("Total return index (USD)", "IR3TIB01JPM156N", True),
        ("Total return index (GBP)", "IUMASOIA", False),
    ],
)
def test_a_currency_is_known_by_a_sign_an_index_or_a_code(stock, rate, differ):
    found = read(second(stock, M["index"]), second(rate, YIELD))
    assert ("currencies_differ" in codes(found)) == differ


def test_prices_that_start_afresh_each_year_are_not_used():
    found = read(STOCKS, second("CPI (December of previous year=100)", 100 + 100 * M.inflation))
    assert "afresh" in found.open_questions["inflation"].message


@pytest.mark.parametrize(
    "file",
    [
        text("Date,Reference month,CPI", (M.index + pd.Timedelta(days=13)).date, MONTHS, CPI),
        "\n".join(
            [
                "Title,CPI INDEX 00: ALL ITEMS 2015=100\nCDID,D7BT",
                *(f"{year},100.5" for year in range(2000, 2020)),
                *(f"{year} Q1,100.5" for year in range(2000, 2020)),
                text("", M.index.strftime("%Y %b").str.upper(), CPI).lstrip(),
            ]
        ),
        text(
            "Series ID,Year,Period,Label,Value",
            ["CUSR0000SA0"] * len(M),
            *(M.index.strftime(form) for form in ("%Y", "M%m", "%Y %b")),
            CPI,
        ),
        text("Date,居民消费价格指数(上月=100)", MONTHS, 100 + 100 * M.inflation),
    ],
    ids=["reference month", "ONS", "BLS viewer", "China"],
)
def test_consumer_prices_in_other_layouts(file):
    assert_same(read(STOCKS, file).get("inflation"), M.inflation)


def test_compact_dates_in_taiwans_years():
    days = [f"{day.year - 1911}{day:%m%d}" for day in M.index]
    found = read(text("日期,報酬指數", days, M["index"]))
    pd.testing.assert_series_equal(found.get("total"), read(STOCKS).get("total"))
