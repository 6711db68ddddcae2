"""Interest rates, consumer prices, factors and funds' payouts, as their publishers write them."""

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from tests.support.market import daily_market, market, read, refusal, table

M = market(periods=240).shift(240, freq="ME")  # 2000 to 2019
STOCKS = table(M, Price="price", Total_return_index="index")
CPI = 100 * (1 + M.inflation).cumprod()
TINY = (0.06 + 0.05 * np.sin(np.arange(len(M)) / 9)).round(3) + 0 * M.price  # percent


def second(name, values):
    return values.rename(name).to_frame()


def assert_same(found, truth, tolerance=1e-9):
    truth = truth.iloc[-len(found) :]
    known = found.notna().to_numpy()
    assert known.sum() >= len(truth) - 13
    np.testing.assert_allclose(found[known], truth[known], atol=tolerance)


def question(dataset, role):
    with pytest.raises(InputError) as caught:
        dataset.get(role)
    assert caught.value.field == f"{role}_unit"
    return set(caught.value.choices)


def codes(dataset):
    return {warning.code for warning in dataset.warnings}


def test_a_yield_below_what_any_rate_has_been_is_percent():
    found = read(STOCKS, second("T-bill yield", TINY - 0.05))
    assert_same(found.get("bills"), (TINY - 0.05).shift() / 1200)


def test_a_yield_that_may_be_tiny_or_huge_is_asked_about():
    rates = second("T-bill yield", TINY)
    assert {"yield-percent", "yield-decimal"} <= question(read(STOCKS, rates), "bills")
    assert_same(read(STOCKS, rates, bills_unit="yield-percent").get("bills"), TINY.shift() / 1200)


def test_an_ordinary_decimal_yield_is_read_with_a_warning_until_its_unit_is_known():
    rates = second("T-bill yield", M.bill_yield)
    assert_same(read(STOCKS, rates).get("bills"), M.bills)
    assert codes(read(STOCKS, rates)) == {"yields_read_as_decimals"}
    assert not codes(read(STOCKS, rates, bills_unit="yield-decimal"))
    assert not codes(read(rates.assign(Total_return=M.total)))


@pytest.mark.parametrize("name", ["Selic (% a.d.)", "Overnight rate, % per day"])
def test_rates_for_a_day_are_compounded(name):
    days = pd.bdate_range("2000-01-01", "2019-12-31", name="Date")
    rate = pd.Series(0.04 + 0.01 * np.sin(np.arange(len(days)) / 300), days)
    truth = (1 + rate / 100).resample("ME").prod() - 1
    assert_same(read(STOCKS, second(name, rate)).get("bills"), truth)


def test_a_rate_for_a_day_in_monthly_rows_is_asked_about():
    rates = second("Selic (% a.d.)", M.bill_yield)
    assert "yield-day-percent" in question(read(STOCKS, rates), "bills")
    found = read(STOCKS, rates, bills_unit="yield-day-percent")
    assert_same(found.get("bills"), (1 + M.bill_yield.shift() / 100) ** 21 - 1)


@pytest.mark.parametrize("name", ["T-bill, discount basis (%)", "13 WEEKS BANK DISCOUNT"])
def test_a_discount_rate_becomes_a_yield(name):
    price = 1 / (1 + M.bill_yield * 91 / 365)
    discount = second(name, 100 * (1 - price) * 360 / 91)
    found = read(STOCKS, discount)
    assert_same(found.get("bills"), M.bills)
    assert any("discount rate" in note for note in found.notes)


def test_a_yield_is_preferred_to_a_discount_rate():
    rates = pd.DataFrame(
        {
            "13 WEEKS BANK DISCOUNT": M.bill_yield * 90,
            "13 WEEKS COUPON EQUIVALENT": M.bill_yield * 100,
        }
    )
    assert_same(read(STOCKS, rates).get("bills"), M.bills)


@pytest.mark.parametrize("name", ["SARON", "€STR", "TONA", "CORRA", "STIBOR 3M", "IUDSOIA"])
def test_overnight_rates_are_bills(name):
    assert_same(read(STOCKS, second(name, 100 * M.bill_yield)).get("bills"), M.bills)


@pytest.mark.parametrize(
    ("name", "values", "truth"),
    [
        ("CPI (previous month = 100)", 100 + 100 * M.inflation, M.inflation),
        ("CPI, % on previous month", 100 * M.inflation, M.inflation),
        ("CPI, same month last year=100", 100 * CPI / CPI.shift(12), CPI.pct_change(12) / 12),
        ("CPI, year-on-year %", 100 * CPI.pct_change(12), CPI.pct_change(12) / 12),
        ("CPI (2015 = 100)", 102 + np.sin(CPI / 9), (102 + np.sin(CPI / 9)).pct_change()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_heading_says_what_inflation_is_measured_against(name, values, truth):
    assert_same(read(STOCKS, second(name, values)).get("inflation"), truth)


def test_consumer_prices_that_stay_just_over_100_are_asked_about():
    found = read(STOCKS, second("CPI", 100 * CPI / CPI.shift(12)))
    assert question(found, "inflation") == {"annual-chained", "chained", "index"}


def test_consumer_prices_just_over_100_that_jump_about_are_chained():
    found = read(STOCKS, second("CPI", 100 + 100 * M.inflation))
    assert_same(found.get("inflation"), M.inflation)


@pytest.mark.parametrize("seed", range(6))
def test_inflation_over_a_year_is_told_from_a_seasonal_month_by_its_overlap(seed):
    months = 0.0025 + np.random.default_rng(seed).normal(0, 0.002, len(M)) + 0 * M.price
    seasonal = months + 0.003 * np.sin(np.pi * np.arange(len(M)) / 6)
    yearly = (1 + seasonal).cumprod().pct_change(12)
    for values, truth in ((seasonal, seasonal), (yearly, yearly / 12)):
        assert_same(read(STOCKS, second("Inflation", 100 * values)).get("inflation"), truth)


def test_a_bare_rate_that_may_be_a_days_is_read_with_a_warning():
    long = market(periods=360)
    stocks = table(long, Price="price", Total_return_index="index")
    found = read(stocks, second("Risk-free rate", 0.024 + long.bill_yield / 50))
    (warning,) = found.warnings
    assert {"bills_unit": "yield-day-percent"} in [each.options for each in warning.remedies]


def test_quarterly_inflation_that_may_cover_a_year_is_asked_about():
    quarters = market(per_year=4, periods=120)
    rate = 100 * (1 + quarters.inflation).cumprod().pct_change(4)
    found = read(table(quarters, ret="total", dp="ratio"), second("Inflation (%)", rate))
    assert question(found, "inflation") == {"percent", "annual-percent"}


@pytest.mark.parametrize(
    ("stock", "rate", "differ"),
    [
        ("Total return (JPY)", "T-bill yield (USD)", True),
        ("Total return, EUR", "SONIA", True),
        ("Total return, GBP", "SONIA", False),
        ("Total return", "T-bill yield (USD)", False),
    ],
)
def test_stocks_and_bills_in_different_currencies_are_warned_of(stock, rate, differ):
    found = read(second(stock, M.total), second(rate, 100 * M.bill_yield))
    assert ("currencies_differ" in codes(found)) is differ


@pytest.mark.parametrize(
    ("options", "warned"),
    [({}, False), ({"bills_unit": "percent"}, True), ({"inflation_unit": "decimal"}, True)],
)
def test_bills_are_checked_against_bonds_and_inflation(options, warned):
    rates = 100 * table(M, Bill_yield="bill_yield", Bond_yield="bill_yield", Inflation="inflation")
    assert ("rates_far_apart" in codes(read(STOCKS, rates, **options))) is warned


def test_the_market_among_factors_is_asked_about():
    other = market(periods=240, seed=1).total.to_numpy()
    factors = pd.DataFrame({"MKT": M.total - M.bills, "SMB": other, "rf": M.bills})
    assert [remedy.options for remedy in refusal(factors).all_remedies()] == [
        {"excess_column": "MKT"},
        {"return_column": "MKT"},
    ]
    assert_same(read(factors, excess_column="MKT").get("total"), M.total)
    assert_same(read(factors, return_column="MKT").get("total"), M.total - M.bills)


def fund(quotes, month):
    """The same holding, had it paid out 6% of its price with one dividend a year."""
    pays = (quotes.Dividends > 0) & (quotes.index.month == month)
    shares = pd.Series(np.where(pays, 1.06, 1.0), quotes.index).cumprod()
    before = shares.shift(fill_value=1)
    close = quotes.Close / shares
    gains = (0.06 * close).where(pays, 0.0)
    return pd.DataFrame({"Close": close, "Dividends": quotes.Dividends / before, "Gains": gains})


@pytest.mark.parametrize("is_included", [False, True])
@pytest.mark.parametrize("name", ["Capital Gains", "LT capital gain distribution"])
@pytest.mark.parametrize("is_daily", [False, True])
def test_capital_gain_payouts_change_neither_returns_nor_the_ratio(is_daily, name, is_included):
    quotes = table(M, Close="price").assign(Dividends=3 * M.paid * (M.index.month % 3 == 0))
    quotes = daily_market(years=5)[["Close", "Dividends"]] if is_daily else quotes
    paying = fund(quotes, month=3)
    assert (paying.Gains > 0).sum() > 3
    paying["Dividends"] += paying.Gains * is_included
    found = read(paying.rename(columns={"Gains": name}), price_unit="level")
    truth = read(quotes, price_unit="level")
    pd.testing.assert_frame_equal(found.frame, truth.frame, atol=1e-9)
    assert "capital_gains_reinvested" in codes(found)


def test_payouts_come_out_of_the_gap_between_a_close_and_an_adjusted_close():
    quotes = table(M, Close="price", Dividends="paid")
    paying = fund(quotes, month=12).drop(columns="Dividends").assign(Adj_Close=M["index"])
    found = read(paying.rename(columns={"Gains": "Capital Gains"}))
    pd.testing.assert_series_equal(found.get("dp"), read(STOCKS).get("dp"), atol=1e-9)


def test_a_series_id_on_every_row_names_consumer_prices():
    rows = pd.DataFrame({"Series ID": "CUUR0000SA0", "Value": CPI})
    assert_same(read(STOCKS, rows).get("inflation"), M.inflation)
