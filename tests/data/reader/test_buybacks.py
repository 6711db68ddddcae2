"""Buybacks are read in each form that people have them, and change nothing else."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import understand

DATES = pd.date_range("2000-01-31", periods=96, freq="ME", name="Date")
PRICE = pd.Series(1000 * np.exp(np.random.default_rng(0).normal(0.005, 0.04, 96).cumsum()), DATES)
PAID = pd.Series(np.linspace(2, 3, 96), DATES)
D12, B12 = pd.Series(np.linspace(20, 30, 96), DATES), PAID.rolling(12).sum()
BASE = pd.DataFrame({"Price": PRICE, "D12": D12})
QUARTER_END = DATES.month % 3 == 0


def read(*frames, **options):
    files = tuple(File(f"{n}.csv", frame.to_csv().encode()) for n, frame in enumerate(frames))
    return understand(files, ReadOptions(**options))


@pytest.mark.parametrize(
    ("heading", "values", "unit"),
    [
        ("Buybacks", B12, "annual"),
        ("Share repurchases, monthly", PAID, "period"),
        ("Buyback yield", B12 / PRICE, "decimal"),
        ("Buyback yield", 100 * B12 / PRICE, "percent"),
        ("Dividends + Buybacks", D12 + B12.fillna(0), "total-annual"),
        ("Total cash yield", (D12 + B12) / PRICE, "total-decimal"),
        ("Shareholder yield (%)", 100 * (D12 + B12) / PRICE, "total-percent"),
    ],
)
def test_each_form_gives_the_same_yield_and_changes_nothing_else(heading, values, unit):
    frame = BASE.assign(**{heading: values})
    found, without = read(frame), read(frame, buybacks_column="none").dataset
    assert found.units["buybacks"] == unit
    assert_allclose(found.dataset.buybacks, B12 / PRICE)
    assert without.buybacks is None
    assert not found.dataset.warnings
    assert_frame_equal(found.dataset.frame, without.frame)
    assert_frame_equal(found.dataset.predictors, without.predictors)


def test_quarterly_payments_stand_until_the_next_in_one_file_or_two():
    quarterly = PAID.rolling(3).sum()[QUARTER_END].to_frame("Buybacks")
    expected = B12.where(QUARTER_END).ffill() / PRICE
    for frames in ([BASE.join(quarterly)], [BASE, quarterly]):
        assert_allclose(read(*frames, buybacks_unit="period").dataset.buybacks, expected)
        annual = read(*frames, buybacks_unit="period", frequency="annual").dataset
        assert_allclose(annual.buybacks, expected[DATES.month == 12])


@pytest.mark.parametrize("values", [PAID, 1e6 * B12, -B12], ids=["timing", "dollars", "negative"])
def test_an_unclear_unit_is_asked_about_and_the_file_still_opens(values):
    dataset = read(BASE.assign(Buybacks=values)).dataset
    assert dataset.buybacks is None
    assert dataset.open_questions["buybacks"].field == "buybacks_unit"


def test_a_total_that_was_taken_for_another_role_is_warned_of():
    frame = pd.DataFrame({"Price": PRICE, "Dividends and repurchases, TTM": D12 + B12})
    assert "buybacks_in_another_role" in [alert.code for alert in read(frame).dataset.warnings]


@pytest.mark.slow
def test_damodarans_buybacks_start_in_2001(shared):
    file = File("a.xls", (shared / "files/damodaran/histimpl.xls").read_bytes())
    dataset = understand((file,), ReadOptions()).dataset
    cash = dataset.price * (dataset.buybacks + np.exp(dataset.frame["dp"]))
    assert cash.first_valid_index() == 2001
    found = dataset.price[2018], cash[2018], dataset.predictors["lty"][2018]
    assert found == pytest.approx((2506.85, 136.65, 0.0268))


@pytest.mark.slow
@settings(max_examples=8)
@given(st.floats(0.1, 50), st.integers(40, 95))
def test_the_yield_depends_on_neither_the_index_scale_nor_later_rows(scale, rows):
    frame = (scale * BASE.assign(Buybacks=PAID))[:rows]
    assert_allclose(read(frame, buybacks_unit="period").dataset.buybacks, (B12 / PRICE)[:rows])


def test_points_from_before_a_split_are_not_used():
    frame = BASE.assign(Buybacks=B12)
    frame[:48] *= 100
    buybacks = read(frame, jumps="rescale").dataset.buybacks
    assert_allclose(buybacks, (B12 / PRICE).where(DATES[48] <= DATES))
