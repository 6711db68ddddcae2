"""Splits, new units, dividends of either kind, and the evidence for a role."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.reader.inference.numbers import parse_numbers
from tests.support.market import assert_matches, daily_market, market, read, refusal, sample, table

M = market()
PAIR = table(M, Close="price", **{"Adj Close": "index"})


def before(frame, at, factor, *names):
    """The first `at` rows on another scale."""
    scale = np.where(np.arange(len(frame)) < at, factor, 1)
    return frame.assign(**{name: frame[name] * scale for name in names})


@cache
def on_one_scale(confirming):
    name = {"index": "Adj Close", "total": "Total return", "gain": "retx"}[confirming]
    plain = table(M, Price="price", D12="d12", **{name: confirming})
    return plain, sample(plain)


@pytest.mark.slow
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    at=st.integers(20, 340),
    factor=st.sampled_from([1.25, 1.5, 2, 3, 7, 100, 0.1]),
    confirming=st.sampled_from(["index", "total", "gain"]),
    restated=st.booleans(),
)
def test_a_confirmed_change_of_scale_changes_nothing(at, factor, confirming, restated):
    plain, expected = on_one_scale(confirming)
    found = sample(before(plain, at, factor, *(["Price"] if restated else ["Price", "D12"])))
    np.testing.assert_allclose([found.r, found.x[1:]], [expected.r, expected.x[1:]])
    assert f"from {M.index[at]:%Y-%m} on" in found.warnings[0]


@pytest.mark.parametrize("listed", [2, "2:1", 0.5])
def test_a_split_column_proves_a_split(listed):
    splits = [listed if at == 200 else "" for at in range(len(M))]
    file = table(M, Price="price", Dividends="paid").assign(**{"Stock Splits": splits})
    assert_matches(sample(before(file, 200, 2, "Price")), M, bills=False)
    assert sample(file).warnings == ()  # listed, but removed from the prices already


def test_dividends_that_fall_with_the_price_prove_it():
    file = table(M, Price="price", Dividends="paid")
    assert_matches(sample(before(file, 200, 100, "Price", "Dividends")), M, bills=False)


def test_a_twelve_month_sum_of_payments_on_two_scales():
    file = before(table(M, Price="price", D12="paid", ret="total"), 200, 2, "Price", "D12")
    found = sample(file.assign(D12=file.D12.rolling(12).sum()))
    np.testing.assert_allclose(found.x, np.log(M.ratio).iloc[-len(found.x) :], atol=0.01)


def test_earnings_follow_the_price():
    plain = table(M, Price="price", D12="d12", ret="total").assign(Earnings=2 * M.d12)
    found = read(before(plain, 200, 2, "Price", "D12", "Earnings")).predictors
    pd.testing.assert_frame_equal(found, read(plain).predictors)


def test_an_index_on_a_new_base():
    found = sample(before(PAIR, 200, 7.3, "Adj Close"))
    np.testing.assert_allclose(found.r, sample(PAIR).r, atol=0.003)


def test_a_currency_column_proves_a_new_unit():
    file = before(PAIR, 200, 100, *PAIR).assign(Currency=["GBp"] * 200 + ["GBP"] * 160)
    assert_matches(sample(file), M, bills=False)


@pytest.mark.parametrize(
    "file",
    [before(PAIR, 200, 100, *PAIR), before(table(M, Price="price", Div="paid"), 200, 3, "Price")],
    ids=["pence", "split"],
)
def test_an_unproved_jump_is_a_question_that_names_its_row(file):
    asked = refusal(file)
    assert (asked.field, list(asked.choices)) == ("jumps", ["rescale", "keep"])
    assert "1996-09" in asked.message
    assert_matches(sample(file, jumps="rescale"), M, bills=False)
    assert sample(file, jumps="keep").r.min() < -1


def test_a_crash_and_a_special_dividend_are_no_splits():
    assert sample(before(PAIR, 200, 2, *PAIR)).r.min() < -0.6
    days = before(daily_market(), 1500, 2, "Close", "Dividends")
    days.iloc[1500, 2] = days.Close.iloc[1500]
    assert not any("scale" in text for text in read(days).warnings)


def quarterly(values):
    return pd.DataFrame({"Price": M.price, "Dividends": values.where(M.index.month % 3 == 0)})


def test_twelve_month_sums_among_blanks_stand_until_the_next():
    found = sample(quarterly(M.d12))
    np.testing.assert_allclose(found.r, np.log1p(M.total).iloc[-len(found.r) :], atol=3e-4)
    assert "twelve-month sums" in found.warnings[0]


def test_twelve_month_sums_in_a_quarterly_file_of_their_own():
    file = quarterly(M.d12)
    np.testing.assert_allclose(
        sample(file[["Price"]], file[["Dividends"]].dropna()).r, sample(file).r
    )


def test_where_both_yields_are_plausible_a_total_return_decides_or_the_user():
    file = quarterly(M.d12 / 2)
    assert refusal(file).field == "dividends_unit"
    total = M.gain + M.paid / 2 / M.price.shift()
    assert np.exp(sample(file.assign(ret=total)).x).mean() == pytest.approx(0.017, abs=0.003)


def test_a_row_a_century_early_does_not_make_dividends_sparse():
    plain = table(M, Price="price", Dividends="d12").iloc[12:]
    early = plain.set_axis([pd.Timestamp("1881-01-31"), *plain.index[1:]]).rename_axis("Date")
    np.testing.assert_allclose(sample(early).r, sample(plain).r[1:])


@pytest.mark.parametrize("name", ["Dividends", "Yield", "RF", "Return"])
def test_a_column_of_zeros_takes_no_role(name):
    found = sample(PAIR.assign(**{name: 0}))
    assert found.basis.benchmark == "none"
    assert_matches(found, M, bills=False)


def titled(title, **columns):
    return f"{title}\nCurrency :,USD\n\n" + table(M, **columns).to_csv()


def test_a_title_gives_the_role():
    gross, price = (
        titled("Index Level :,Gross", WORLD="index"),
        titled("Index Level :,Price", WORLD="price"),
    )
    np.testing.assert_allclose(sample(gross, predictor=None).r, np.log1p(M.total).iloc[1:])
    assert sample(gross, price).warnings == ()
    assert_matches(sample(price, gross), M, bills=False)
    assert "Index Level set to Price and to Gross" in refusal(price).message


def test_of_price_net_and_gross_the_figures_pick_the_outer_two():
    net = (1 + (0.7 * M.total + 0.3 * M.gain).fillna(0)).cumprod() * 100
    file = pd.DataFrame(
        {"A Index PX_LAST": net, "B Index PX_LAST": M.price, "C Index PX_LAST": M["index"]}
    )
    found = sample(file)
    assert_matches(found, M, bills=False)
    assert "“A Index PX_LAST” could serve as well" in found.warnings[0]


def test_every_rival_is_named():
    names = [f"{land} total return index" for land in ("UK", "US", "JP", "DE", "FR", "CH")]
    file = pd.DataFrame({name: market(seed=seed)["index"] for seed, name in enumerate(names)})
    warning = read(file).warnings[0]
    assert all(name in warning for name in names)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("3.1 bu", 3.1),
        ("3.2 p", 3.2),
        ("3.2(r)", 3.2),
        ("3.2*", 3.2),
        (": c", np.nan),
        (":", np.nan),
    ],
)
def test_a_status_flag_leaves_the_value(cell, value):
    parsed = parse_numbers("Rate", [cell], ".")
    np.testing.assert_equal((parsed.values[0], parsed.unreadable), (value, {}))


@pytest.mark.parametrize("cell", ["1.2 bn", "1.2B", "3 m", "25 bps"])
def test_a_magnitude_is_no_flag(cell):
    assert parse_numbers("Rate", [cell], ".").unreadable == {0: cell}


@pytest.mark.parametrize(
    ("file", "says", "never"),
    [
        (table(M, PX_LAST="price"), "TOT_RETURN_INDEX_GROSS_DVDS", "yfinance"),
        (table(M, Kurs="price"), "a total-return index", "yfinance"),
        (table(M, Close="price", **{"Adj Close": "price"}), "is the same in every row", "xport"),
        (
            table(M, Close="price").map("{:.0f} points".format).assign(Div=M.paid),
            "points”",
            "recognised",
        ),
    ],
)
def test_a_refusal_names_the_cause_that_was_met(file, says, never):
    message = refusal(file).message
    assert says in message
    assert never not in message


def test_unreadable_text_is_quoted_even_where_it_is_alone_in_its_row():
    file = table(M, ret="total").astype(object)
    file.iloc[100, 0] = "suspended"
    assert "“suspended”" in read(file).warnings[0]
    assert "“suspended”" in refusal(file, predictor=None, start="1985", end="1995").message


def test_a_missing_row_does_not_pass_for_a_quarter_without_dividends():
    paid = M.paid.rolling(3).sum().where(M.index.month % 3 == 0)
    file = table(M, Price="price").assign(**{"Dividend paid": paid})
    found = sample(file.drop(M.index[50]))
    np.testing.assert_allclose(found.x, sample(file).x[-len(found.x) :])
