"""Names that mean little alone, and layouts made for the eye."""

import numpy as np
import pandas as pd
import pytest

from tests.support.market import (
    as_file,
    assert_matches,
    market,
    read,
    refusal,
    sample,
    simple,
    table,
)

M = market()
OTHER = market(seed=1)
BASE = table(M, ret="total", dp="ratio")
PRICED = table(M, Price="price", Dividends="paid", rf="bills")
CALM = 1.004 + OTHER.total / 10
CPI = 100 * (1 + M.inflation).cumprod()
QUIET = {
    "real copies and bond returns": table(M, P="price", D="paid", rf="bills").assign(
        Price=OTHER.price, Dividend=OTHER.paid, Yield=OTHER.gain.cumsum(), Returns=CALM
    ),
    "logs beside levels": PRICED.assign(p=np.log(M.price), d=np.log(M.paid)),
    "logs alone": np.log(table(M, log_price="price", log_dividend="paid")).assign(rf=M.bills),
    "twelve-month return": PRICED.assign(**{"Annual return": M.price.pct_change(12)}),
    "ten-year excess return": PRICED.assign(Excess_returns=M.gain.rolling(120).mean()),
    "unlabelled real index": PRICED.assign(CPI=CPI, Total_return_price=100 * M["index"] / CPI),
    "jottings": PRICED.assign(Total_return=OTHER.total.iloc[50:53]),
    "change in points": PRICED.assign(**{"Price change": M.price.diff()}),
    "another price": simple(M).assign(**{"Oil price": OTHER.price}),
    "another fund": table(M, SP_500_return="total", dp="ratio", rf="bills").assign(
        Fund_return=OTHER.total
    ),
    "derived return": table(M, ret="total", retx="gain", rf="bills").assign(
        total_return=M.total + 0.03
    ),
    "income and gain": table(M, Capital_gain="gain", rf="bills").assign(
        Income_return=M.total - M.gain
    ),
    "income and total": table(M, Total_return="total", rf="bills").assign(
        Income_return=M.total - M.gain
    ),
    "net and gross": table(M, Price="price", rf="bills").assign(
        Net_return=(M["index"] * M.price) ** 0.5, Gross_return=M["index"]
    ),
    "tickers": table(M, SPX_Index="price", SPXT_Index="index", USGG3M_Index="bill_yield"),
    "newer CRSP": table(M, MthTotRet="total", MthTotInd="index", MthPrcRet="gain", rf="bills"),
    "premium": table(M, dp="ratio", rf="bills").assign(ERP=M.total - M.bills),
    "FRED code": BASE.assign(IR3TIB01DEM156N=100 * M.bill_yield),
}


@pytest.mark.parametrize("name", QUIET)
def test_read_without_a_word(name):
    found = sample(QUIET[name])
    assert_matches(found, M)
    assert found.warnings == ()


def test_file_names_say_what_a_close_is():
    series = {"^GSPC": M.price, "^SP500TR": M["index"], "^IRX": 100 * M.bill_yield}
    quotes = {name: pd.DataFrame({"Close": v, "Adj Close": v}) for name, v in series.items()}
    found = sample(*(as_file(frame, f"{name}.csv") for name, frame in quotes.items()))
    assert_matches(found, M)
    assert found.warnings == ()
    assert_matches(sample(BASE, as_file(table(M, VALUE="bill_yield"), "TB3MS.csv")), M)


def test_a_plain_return_that_is_the_price_change_gets_its_dividends():
    found = sample(PRICED.assign(Return=M.gain))
    assert_matches(found, M)
    assert "only the change in “Price”" in found.warnings[0]
    assert "no dividends" in refusal(table(M, Price="price", Change="gain")).message


@pytest.mark.parametrize(
    ("frame", "warning"),
    [
        (BASE.assign(Interest_rate=M.bill_yield), "is taken as the rate on bills"),
        (BASE.assign(Swap_rate=M.bill_yield), "is not used as a benchmark"),
        (table(M, ret="total", Yield="bill_yield"), "does not fall when"),
        (table(M, rx="total", dp="ratio"), "taken as the return without dividends"),
        (PRICED.assign(ret=M.gain + 3 * (M.total - M.gain)), "but “Dividends” pays"),
        (PRICED.assign(Excess_return=M.gain - M.bills), "plus bills earns no more"),
    ],
)
def test_doubtful_names_get_a_warning(frame, warning):
    assert warning in " ".join(sample(frame).warnings)


def test_other_assets_do_not_pass_for_dividends():
    frame = table(M, Total_return="total", Bills="bills").assign(net=M.total - M.bills)
    assert "no dividends" in refusal(frame).message


@pytest.mark.parametrize("with_inflation", [False, True])
def test_real_returns_over_real_bills_are_the_premium(with_inflation):
    real = (1 + table(M, Real_return="total", Real_rf="bills")).div(1 + M.inflation, axis=0) - 1
    extra = {"Inflation": M.inflation} if with_inflation else {}
    assert_matches(sample(real.assign(dp=M.ratio, **extra)), M)


@pytest.mark.parametrize(
    ("name", "values", "monthly"),
    [
        ("RF", [0.0, 0.01, 0.01], [0.0, 1e-4, 1e-4]),
        ("Rfree", [0.0, 1e-4, 1e-4], [0.0, 1e-4, 1e-4]),
        ("TB3MS", [0.12] * 3, [1e-4] * 3),
        ("tbl", [0.0012] * 3, [1e-4] * 3),
    ],
)
def test_rates_near_zero(name, values, monthly):
    recent = BASE.iloc[-72:].set_axis(pd.date_range("2009-01", periods=72, freq="ME"))
    bills = read(recent.assign(**{name: values * 24})).frame["bills"]
    np.testing.assert_allclose(bills.iloc[-3:], monthly)


@pytest.mark.parametrize("month", ["%b", "%m"])
def test_year_on_its_first_row_only(month):
    year = np.where(M.index.month == 1, M.index.year.astype(str), "")
    frame = simple(M).set_axis(pd.MultiIndex.from_arrays([year, M.index.strftime(month)]))
    assert_matches(sample(frame.rename_axis(["Year", "Month"])), M)


def test_year_in_januarys_cell_only():
    labels = [day.strftime("%Y %b" if day.month == 1 else "%b") for day in M.index]
    assert_matches(sample(simple(M).set_axis(labels)), M)


def test_calendars_with_a_column_a_month():
    def calendar(title, values):
        grid = values.to_numpy().reshape(-1, 12)
        frame = pd.DataFrame(grid, range(1980, 2010), M.index[:12].strftime("%b"))
        return f"{title}\n{frame.assign(Year=grid.sum(axis=1)).to_csv()}\n"

    text = calendar("Total return", M.total) + calendar("Dividend yield", M.ratio)
    assert_matches(sample(text), M, bills=False)


def test_r_row_names_before_the_dates():
    frame = simple(M).reset_index()
    assert_matches(sample(frame.to_csv(sep="\t", index_label=False)), M)


def test_text_table_with_centred_group_names():
    def text(one, other):
        lines = [
            "  Value Weighted Returns Monthly",
            "              Small            Big",
            "           Low    High     Low    High",
        ]
        for day, a, b in zip(M.index[1:], 100 * one[1:], 100 * other[1:], strict=True):
            lines.append(f"{day:%Y%m}{b:8.3f}{b + 1:8.3f}{a:8.3f}{b - 1:8.3f}")
        return "\n".join(lines)

    twins = text(M.total, OTHER.total), as_file(text(M.gain, OTHER.gain), "Wout_Div.txt")
    assert_matches(sample(*twins, series="Big Low"), M, bills=False, tolerance=1e-3)


def test_months_that_excel_took_for_days():
    labels = [f"{d.year - 2000}-{d:%b}" if d.year > 2000 else f"{d:%b-%y}" for d in M.index]
    assert_matches(sample(simple(M).set_axis(labels)), M)
    days = [f"{day.day}-{day:%b}" for day in pd.date_range("2001-01-01", periods=len(M))]
    assert "“1-Jan”" in refusal(simple(M).set_axis(days)).message


def test_day_numbers_that_fit_no_calendar_are_asked_about():
    days = (M.index - pd.Timestamp("1960-01-15")).days
    assert "SAS or Stata" in refusal(simple(M).set_axis(days)).choices["sas"]
