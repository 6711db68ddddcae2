"""Real files, each against a few lines of pandas that know its layout."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from data.origins import catalogue
from data.predictors import STANDARD
from data.samples.sample import make_sample
from service.documents.prepared import prepared_csv, template_csv
from tests.support.market import read, refusal, sample

pytestmark = pytest.mark.slow

TWINS = "french/6_Portfolios_2x3.CSV", "french/6_Portfolios_2x3_Wout_Div.CSV"
FACTORS = "french/F-F_Research_Data_Factors_CSV.zip"
JST = "jst/JSTdatasetR5.xlsx"
KMS = "kms/kms-monthly.xlsx"
ORIGINAL = "goyal-welch/PredictorData_2005_original.xls"


def sheet(file, **options):
    return pd.read_excel(io.BytesIO(file.content), engine="calamine", **options)


def same(found, expected, tolerance=1e-12):
    np.testing.assert_allclose(found, np.asarray(expected, dtype=float), atol=tolerance)


@pytest.mark.parametrize("name", [ORIGINAL, "goyal-welch/Data2024.xlsx"])
def test_the_sixteen_predictors(file, name):
    g = sheet(file(name), sheet_name="Monthly")
    g = g.rename(columns={"price": "Index", "d12": "D12", "e12": "E12", "b/m": "bm"})
    expected = g.assign(
        dp=np.log(g.D12 / g.Index),
        dy=np.log(g.D12 / g.Index.shift()),
        ep=np.log(g.E12 / g.Index),
        e10p=np.log(g.E12.rolling(120).mean() / g.Index),
        de=np.log(g.D12 / g.E12),
        tms=g.lty - g.tbl,
        dfy=g.BAA - g.AAA,
        dfr=g.corpr - g.ltr,
    )
    predictors = read(file(name)).predictors
    assert list(predictors)[:16] == list(STANDARD)
    same(predictors[list(STANDARD)], expected[list(STANDARD)])


@pytest.mark.parametrize(
    "name",
    [
        "PredictorData2022.xlsx - Monthly.csv",
        "PredictorData2021_Quarterly_thousands.csv",
        "GW2014_monthly_semicolon_CR.csv",
        "GWAnnual_1926_2017.csv",
    ],
)
def test_every_goyal_welch_layout_leads_with_them(file, name):
    assert list(read(file(f"goyal-welch/{name}")).predictors)[:16] == list(STANDARD)


def test_a_real_typo_is_reported_even_outside_the_sample(file):
    typo = file("goyal-welch/GW2014_monthly_semicolon_CR.csv")
    (inside,) = sample(typo, start="1953").warnings
    (outside,) = sample(typo, start="1953", end="2011").warnings
    assert "2014-09" in inside
    assert outside == f"{inside} This lies outside the sample."


@pytest.mark.parametrize(("table", "period"), [("Quarterly", "2025Q2"), ("Annual", "2025")])
def test_returns_that_were_not_compounded_are_reported(file, table, period):
    found = sample(file("goyal-welch/PredictorData2025.xlsx"), sheet=table, start="1953")
    assert f"contradicts “CRSP_SPvwx” in {period}" in found.warnings[0]


@pytest.mark.parametrize("table", ["Monthly", "Quarterly", "Annual"])
def test_the_crash_years_raise_no_alarm(file, table):
    assert sample(file(ORIGINAL), sheet=table, start="1927").warnings == ()


def test_kms_columns_are_predictors_as_they_stand(file):
    columns = sheet(file(KMS)).drop(columns=["Date", "LOG_EXCESS_VW"])
    dataset = read(file(KMS))
    for name, values in columns.items():
        found = make_sample(dataset, predictor=name)
        same(found.x, values)
        assert found.warnings == ()


def test_shillers_bonds_are_earned_over_the_next_month_and_fred_supplies_bills(file):
    shiller, fred = file("shiller/ie_data.xls"), file("fred/TB3MS_old_header.csv")
    s = sheet(shiller, sheet_name="Data", header=7).iloc[:1830]
    price = s.P.astype(float)
    total = np.log((price + s.D / 12) / price.shift())
    same(sample(shiller).r, (total - np.log(s.Returns.shift()))[1:])
    bills = pd.read_csv(io.BytesIO(fred.content)).TB3MS.to_numpy()
    found = sample(shiller, fred, end="1999")
    assert found.labels()[0] == "1934-02"
    same(found.r, total[757:1548] - np.log1p(bills[:791] / 1200))
    assert "monthly averages" in found.warnings[0]


def test_zeros_in_the_datahub_copy_are_missing(file):
    found = sample(file("shiller/datahub_s-and-p-500_data.csv"))
    assert found.labels()[-1] == "2023-06"
    assert "“Dividend” has zeros" in found.warnings[0]


def test_shillers_annual_dividends_follow_januarys_price(file):
    s = sheet(file("shiller/chapt26.xlsx"), header=2, index_col=0).loc[1871:2013]
    p, d, rate = (s[name].astype(float) for name in "PDR")
    found = sample(file("shiller/chapt26.xlsx"))
    same(found.r, (np.log((p.shift(-1) + d) / p) - np.log1p(rate / 100)).loc[1872:2011])
    same(found.x, np.log(d / p.shift(-1)).loc[1871:2011])
    real = sample(file("shiller/chapt26.xlsx"), returns="real", end="2011")
    same(real.r, s["ln(1+ret)"].loc[1872:2011], 1e-9)


def test_damodaran(file):
    d = sheet(file("damodaran/histimpl.xls"), header=6, nrows=65)
    price, paid = d["S&P 500"], d["Dividends*"]
    found = sample(file("damodaran/histimpl.xls"))
    same(found.r, np.log((price + paid) / price.shift() / (1 + d["T.Bill Rate"].shift()))[1:])
    same(found.x, np.log(paid / price))
    assert found.warnings == ()


def test_french_factors_supply_bills(file):
    def monthly(content, skip):
        frame = pd.read_csv(io.BytesIO(content), skiprows=skip, nrows=1100, index_col=0)
        return frame.loc[195301:200012] / 100

    with zipfile.ZipFile(io.BytesIO(file(FACTORS).content)) as archive:
        bills = monthly(archive.read(archive.namelist()[0]), 3).RF
    total = monthly(file(TWINS[0]).content, 15)["BIG LoBM"]
    found = sample(*map(file, (FACTORS, *TWINS)), series="BIG LoBM", start="1953", end="2000")
    same(found.r, np.log1p(total) - np.log1p(bills))
    assert found.warnings == ()


def test_adjusted_spy_counts_dividends_once(file):
    spy = file("yahoo/SPY_yfinance_adjclose_dividends_1993_2025.csv")
    days = pd.read_csv(io.BytesIO(spy.content), skiprows=[1], index_col=0, parse_dates=True)
    found = sample(spy, start="1995", end="2019")
    same(found.r, np.log(days.Close.resample("ME").last()).diff()["1995":"2019"])
    # SPY was quoted at 321.86 when 2019 closed.
    same(found.x[-1], np.log(days.Dividends["2019":"2019"].sum() / 321.86), 1e-3)
    assert "count them twice" in found.warnings[0]


def test_jst_countries_stop_at_their_gaps(file):
    panel = sheet(file(JST), sheet_name="Data").set_index(["iso", "year"])
    for country in ("BEL", "DEU", "ESP", "JPN", "PRT", "USA"):
        found, rows = sample(file(JST), series=country), panel.loc[country]
        same(found.r, np.log((1 + rows.eq_tr) / (1 + rows.bill_rate)).loc[found.first : found.last])
        same(found.x, np.log(rows.eq_dp.loc[found.first - 1 : found.last]))
    assert "has a gap" in refusal(file(JST), series="DEU", start="1900", end="2000").message
    early = sample(file(JST), series="DEU", benchmark="none", start="1900", end="1940")
    assert "outlier in 1923" in " ".join(early.warnings)


@pytest.mark.parametrize(
    ("name", "series", "missing"),
    [
        (FACTORS, None, "no dividends"),
        (TWINS[0], None, "twin file of returns without dividends"),
        (TWINS[1], None, "twin file of returns with dividends"),
        ("fred/TB3MS_old_header.csv", None, "No stock returns or prices"),
        ("yahoo/spy_yfinance_multiheader_autoadjusted.csv", None, "auto_adjust=False"),
        (JST, None, "18 series"),
        (JST, "CAN", "only returns without dividends for “Canada”"),
    ],
)
def test_what_is_missing_is_named(file, name, series, missing):
    assert missing in refusal(file(name), series=series).message


def assert_reads_back(dataset):
    again = read(prepared_csv(dataset))
    predictor = "dp" if dataset.has("dp") else None
    before, after = (make_sample(one, predictor=predictor) for one in (dataset, again))
    assert (after.first, after.basis.benchmark) == (before.first, before.basis.benchmark)
    same(after.r, before.r)
    same(after.x, before.x)
    standard = [name for name in STANDARD if name in dataset.predictors]
    same(again.predictors[standard], dataset.predictors[standard].loc[again.frame.index])
    assert again.warnings == ()


@pytest.mark.parametrize(
    ("name", "series"),
    [
        (ORIGINAL, None),
        (KMS, None),
        (JST, "GBR"),
        ("shiller/chapt26.xlsx", None),
        ("shiller/ie_data.xls", None),
        ("shiller/datahub_s-and-p-500_data.csv", None),
        ("damodaran/histimpl.xls", None),
        ("yahoo/VFINX_daily_1980_2020.csv", None),
    ],
)
def test_a_prepared_file_reads_back_the_same(file, name, series):
    assert_reads_back(read(file(name), series=series))


@pytest.mark.parametrize("name", catalogue.BUNDLED)
def test_a_prepared_bundled_set_reads_back_the_same(name):
    assert_reads_back(read(*catalogue.bundled(name).files))


def test_the_template_gives_the_default_result():
    default, found = sample(*catalogue.bundled(catalogue.DEFAULT).files), sample(template_csv())
    same(found.r, default.r, 1e-6)
    same(found.x, default.x, 1e-4)
    assert found.warnings == ()
