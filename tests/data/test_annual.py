"""Annual series, against a loop that follows one investor's dividends through each year."""

from dataclasses import replace

import numpy as np
import pytest

from data.errors import InputError
from data.origins import catalogue
from data.periods import Frequency
from data.samples.annual import make_annual, seasonality
from tests.support.market import market, read, table

YEARS, HALVES = Frequency.annual, Frequency.semiannual
COLUMNS = {"ret": "total", "retx": "gain", "rf": "bills", "inflation": "inflation"}


def annual(
    dataset, start=None, end=None, reinvest="cash", frequency=YEARS, benchmark=None, **options
):
    return make_annual(dataset, start, end, reinvest, frequency, benchmark, **options)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        annual(*arguments, **options)
    return caught.value


def bundled(name):
    return read(*catalogue.bundled(name).files)


def by_hand(truth, earned, per_year, step):
    """Returns, log D/P and growth, every `step` rows from the end of the second year."""
    prices, dividends = [], []
    for end in range(2 * per_year, len(truth) + 1, step):
        total = 0.0
        for row in range(end - per_year, end):
            total = total * (1 + earned.iloc[row]) + truth["paid"].iloc[row]
        prices.append(truth["price"].iloc[end - 1])
        dividends.append(total * step / per_year)
    p, d = np.array(prices), np.array(dividends)
    return np.log((p + d)[1:] / p[:-1]), np.log(d / p), np.diff(np.log(d))


def assert_ends_with(found, expected):
    for values, truth in zip((found.r, found.x, found.growth), expected, strict=True):
        np.testing.assert_allclose(values[-len(truth) :], truth, atol=1e-9)


def with_frame(dataset, **columns):
    return replace(dataset, frame=dataset.frame.assign(**columns))


@pytest.fixture(scope="module")
def truth():
    return market()


@pytest.fixture(scope="module")
def monthly(truth):
    return read(table(truth, **COLUMNS))


@pytest.fixture(scope="module")
def goyal_welch(file):
    return read(file("goyal-welch/PredictorData2025.xlsx"))


@pytest.mark.parametrize("per_year", [12, 4])
@pytest.mark.parametrize("frequency", [YEARS, HALVES])
@pytest.mark.parametrize(("reinvest", "earned"), [("cash", "bills"), ("market", "total")])
def test_dividends_are_reinvested(per_year, frequency, reinvest, earned):
    truth = market(30 * per_year, per_year)
    found = annual(read(table(truth, **COLUMNS)), reinvest=reinvest, frequency=frequency)
    step = per_year // frequency.per_year
    assert_ends_with(found, by_hand(truth, truth[earned], per_year, step))
    assert found.benchmark[-1] == pytest.approx((1 + truth["bills"].iloc[-step:]).prod() - 1)
    assert found.basis.label == "nominal log total return"
    assert not found.warnings


def test_half_years_earn_what_years_do(monthly):
    years, halves = (annual(monthly, "1985", "2009", frequency=f) for f in (YEARS, HALVES))
    assert 2 * halves.r.mean() == pytest.approx(years.r.mean(), abs=0.001)
    np.testing.assert_allclose(halves.x[::2] + np.log(2), years.x)


def test_real_series(monthly, truth):
    nominal, real = annual(monthly), annual(monthly, real=True)
    inflation = np.log1p(truth["inflation"]).resample("YE").sum().iloc[2:]
    np.testing.assert_allclose(nominal.r - real.r, inflation)
    np.testing.assert_allclose(nominal.growth - real.growth, inflation)
    np.testing.assert_allclose(np.log1p(nominal.benchmark) - np.log1p(real.benchmark), inflation)
    np.testing.assert_array_equal(nominal.x, real.x)
    assert real.basis.returns == "real"
    assert refusal(with_frame(monthly, inflation=np.nan), real=True).field == "returns"


def test_real_data_is_labelled_real(monthly, truth):
    found = annual(replace(monthly, real=True))
    assert (found.basis.label, found.basis.benchmark) == ("real log total return", "none")
    assert_ends_with(found, by_hand(truth, 0 * truth["total"], 12, 12))
    assert "no real interest" in found.warnings[0]


def test_missing_bills_never_shorten_the_sample(monthly):
    found = annual(with_frame(monthly, bills=monthly.frame["bills"].iloc[:-18]))
    assert found.labels() == annual(monthly).labels()
    assert np.isnan(found.benchmark).sum() == 2
    assert "No bills cover 2008-07 to 2009-12" in found.warnings[0]


def test_bundled_bills_stand_in_for_cash_only(monthly):
    without = with_frame(monthly, bills=np.nan)
    assert "bundled US" in annual(without).warnings[0]
    assert not annual(without, reinvest="market").warnings
    assert not annual(without).benchmark.any()


@pytest.mark.parametrize("frequency", [YEARS, HALVES])
def test_dates_shrink_inwards_and_round_trip(frequency):
    data = bundled("sp500@2018-11")
    found = annual(data, "1953-02", "2018-11", frequency=frequency)
    first, *_, last = found.labels()
    assert (first, last) == (("1954", "2017") if frequency is YEARS else ("1953H2", "2018H1"))
    assert sum(" moves from " in note for note in found.notes) == 2
    pinned = annual(data, first, last, frequency=frequency)
    np.testing.assert_array_equal(pinned.x, found.x)
    assert not any(" moves from " in note for note in pinned.notes)
    assert annual(data, "1950-02").labels()[0] == "1952"


def test_later_rows_change_nothing(monthly):
    whole, early = annual(monthly), annual(replace(monthly, frame=monthly.frame.iloc[:-30]))
    np.testing.assert_array_equal(whole.growth[:-3], early.growth)
    assert not early.warnings


def test_a_gap_is_never_spanned(monthly):
    total = monthly.frame["total"].mask(monthly.frame.index == 1983 * 12 + 4)
    holed = with_frame(monthly, total=total)
    assert annual(holed).labels()[0] == "1985"
    assert "has a gap" in refusal(holed, "1982", "2009").message


def test_returns_that_dispute_the_ratio_are_flagged(monthly):
    found = annual(with_frame(monthly, dp=monthly.frame["dp"] + 1))
    assert "far from the data's own" in found.warnings[0]


def test_refusals(monthly):
    for start in ("1992", "2005", "2030"):
        assert "at least 20 whole years" in refusal(monthly, start).message
    assert "holds 18," in refusal(monthly, "1992", frequency=HALVES).message
    assert refusal(monthly, "2005", "1985").field == "start"
    assert refusal(read(table(market(40, 1), **COLUMNS)), frequency=HALVES).field == "period"
    for name in ("crsp", "simulated"):
        assert "no separate dividends" in refusal(bundled(name)).message


def test_annual_returns_and_ratio_give_growth():
    truth = market(40, 1)
    found = annual(read(table(truth, ret="total", dp="ratio")))
    np.testing.assert_allclose(found.growth, np.diff(np.log(truth["paid"])), atol=1e-10)
    assert "the file's own" in found.notes[0]


@pytest.mark.slow
def test_cochranes_regressions(goyal_welch):
    found = annual(goyal_welch, "1927", "2004", "market", real=True)
    slopes = [np.polyfit(found.x[:-1], y, 1)[0] for y in (found.r, found.growth, found.x[1:])]
    assert len(found.r) == 78
    np.testing.assert_allclose(slopes, [0.1005578, 0.002099208, 0.9323519], rtol=1e-6)
    assert not any("far from" in warning for warning in found.warnings)


@pytest.mark.slow
def test_an_annual_files_two_returns_reinvest_in_the_market(file, goyal_welch):
    yearly = read(file("goyal-welch/PredictorData2025.xlsx"), frequency="annual")
    found, expected = (annual(d, "1927", "2004", "market") for d in (yearly, goyal_welch))
    np.testing.assert_allclose(found.growth, expected.growth, atol=1e-10)
    np.testing.assert_allclose(annual(yearly, "1927").x, yearly.frame["dp"].loc[1926:])
    # The sheet's last row holds the returns of only part of a year.
    assert "ratio in 2025." in annual(yearly, reinvest="market").warnings[0]


def test_seasonality(truth, monthly):
    shares = np.tile([0, 0, 0.1, 0, 0, 0.2, 0, 0, 0.3, 0, 0, 0.4], 30)
    total = truth["gain"] + 20 * shares / truth["price"].shift()
    data = read(table(truth.assign(total=total), **COLUMNS))
    np.testing.assert_allclose(seasonality(data, 1980 * 12 + 5, 2005 * 12), shares[:12], atol=1e-9)
    assert seasonality(data, 1990 * 12 + 1, 1991 * 12 + 1) is None
    for other in (bundled("sp500"), bundled("crsp"), read(table(market(40, 1), **COLUMNS))):
        assert seasonality(other, 0, 2100 * 12) is None
