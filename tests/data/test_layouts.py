import datetime as dt
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from data import limits
from data.errors import InputError
from data.files import File
from data.origins import catalogue, layouts
from data.reader.grids.unpack import read_grids
from data.reader.results import Grid

SPECIMENS = {
    "goyal_welch": ["goyal-welch/PredictorData2025.xlsx"],
    "shiller": ["current/ie_data_2026-07.xls"],
    "french": [
        "french/6_Portfolios_2x3.CSV",
        "french/6_Portfolios_2x3_Wout_Div.CSV",
        "french/F-F_Research_Data_Factors_CSV.zip",
    ],
    "jst": ["jst/JSTdatasetR6.xlsx"],
    "damodaran_yearly": ["damodaran/histimpl.xls"],
    "damodaran_countries": ["current/ctryprem_2022.xlsx"],
    "survey": ["current/spf_medianLevel_2022.xlsx"],
    "GS10": ["current/GS10.csv"],
    "CPIAUCSL": ["current/CPIAUCSL.csv"],
    "TB3MS": ["fred/TB3MS_old_header.csv"],
}
READERS = {
    name: partial(layouts.fred, name) if name.isupper() else getattr(layouts, name)
    for name in [*SPECIMENS, "damodaran_monthly", "DGS10"]
}
HEADINGS = (
    "Index D12 E12 b/m tbl AAA BAA lty ntis Rfree infl ltr corpr svar csp CRSP_SPvw CRSP_SPvwx"
)


def opened(content, name="made-up.csv"):
    return read_grids(File(name, content), None, limits.Budget())


@pytest.fixture(scope="module")
def grids(file):
    """A function from a set's name, or a specimen's path, to its grids."""

    @cache
    def read(name):
        files = map(file, SPECIMENS.get(name, [name]))
        return [grid for one in files for grid in opened(one.content, one.name)]

    return read


def monthly(date=dt.date(2026, 10, 1), price=7400.0, premium=0.044):
    """A made-up ERPbymonth.xlsx of three rows, with these cells in the second."""
    rows = [
        [
            *("Start of month", "S&P 500", "T.Bond Rate", "CF (Trailing 12 month)"),
            *("ERP (T12m) with adj riskfree rate", "Expected  Growth Rate"),
            *("ERP (T12 m with sustainable payout)", "ERP (T12 m)"),
        ],
        [dt.date(2026, 9, 1), 7300.0, 0.047, 195.0, 0.09, 0.14, "", 0.039],
        [date, price, 0.048, 196.0, 0.09, 0.15, premium, 0.038],
        [dt.datetime(2026, 11, 1), 7580.0, 0.0494, 198.17, 0.09, 0.1552, 0.0441, 0.0379],
        [dt.date(2026, 12, 1)],
        ["Average", 7400.0],
    ]
    return [Grid("a", "Last months", rows[:2]), Grid("a", "Historical ERP", rows, from_1904=True)]


def edited(grids, sheet, change):
    """The grids, with `change` applied to a copy of the rows of one sheet."""
    rows = [list(row) for row in next(grid for grid in grids if grid.sheet == sheet).rows]
    change(rows)
    return [replace(grid, rows=rows) if grid.sheet == sheet else grid for grid in grids]


def put(row, column, value):
    return lambda rows: rows[row].__setitem__(column, value)


@pytest.mark.parametrize(
    ("path", "last", "index"),
    [
        ("PredictorData2025.xlsx", "2025-12", 6845.5),
        ("Data2024.xlsx", "2024-12", 5881.63),
        ("PredictorData2022.xlsx - Monthly.csv", "2022-12", 3839.5),
        ("GW2014_monthly_semicolon_CR.csv", "2014-12", 2058.9),
        ("PredictorData_2005_original.xls", "2005-12", 1248.29),
    ],
)
def test_goyal_and_welch_in_each_layout(grids, path, last, index):
    frame = layouts.goyal_welch(grids(f"goyal-welch/{path}")[::-1])
    assert list(frame) == HEADINGS.split()
    assert (frame.index[0], frame.index[-1], frame["Index"].iloc[-1]) == ("1871-01", last, index)
    assert frame["CRSP_SPvw"].first_valid_index() == "1926-01"
    assert frame.loc["2005-12", "tbl"] == pytest.approx(0.0389)


def test_a_minor_predictor_may_be_absent(grids):
    frame = layouts.goyal_welch(edited(grids("goyal_welch"), "Monthly", put(0, 14, "other")))
    assert frame["svar"].isna().all()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (put(0, 2, "Dividends"), "It has no column “D12”."),
        (put(0, 4, "D12"), "It has more than one column “D12”."),
        (put(-1, 1, 68455.0), "Its “Index” jumps from 6849.09 to 68455 in 2025-12."),
        (put(-1, 1, ""), "It has no “Index” for 2025-12."),
        (put(-1, 5, 3.59), "Its “tbl” for 2025-12 is 3.59, which cannot be right."),
        (put(-1, 5, "soon"), "Its “tbl” for 2025-12 is “soon”."),
        (put(-1, 0, 202511.0), "It has more than one row for 2025-11."),
        (put(-1, 0, 202412.0), "Its dates are out of order: 2024-12 follows 2025-11."),
        (put(-1, 0, "202513"), "Its row 1861 has “202513” for a date."),
        (put(-2, 0, ""), "Its row 1860 has figures and no date."),
        (lambda rows: rows.pop(-2), "It has no row for 2025-11."),
        (lambda rows: rows.__delitem__(slice(1, None)), "It has no dates under “yyyymm”."),
    ],
)
def test_a_damaged_table_is_refused_in_one_sentence(grids, change, said):
    with pytest.raises(InputError) as refusal:
        layouts.goyal_welch(edited(grids("goyal_welch"), "Monthly", change))
    assert refusal.value.message == said


def test_shiller_keeps_october_and_his_unfinished_month(grids):
    frame = layouts.shiller(grids("shiller"))
    assert list(frame) == ["price", "dividends", "earnings", "cpi", "bond_yield"]
    assert (frame.index[9], frame.index[-1]) == ("1871-10", "2026-07")
    last = [7503.85, np.nan, np.nan, 336.70025, 0.0444]
    assert frame.iloc[-1].tolist() == pytest.approx(last, nan_ok=True)


@pytest.mark.slow
def test_the_panels_give_a_total_return_for_each_series(grids):
    french, jst = layouts.french(grids("french")), layouts.jst(grids("jst"))
    assert (french.shape[1], french.index[-1]) == (6, "2020-02")
    assert (jst.shape[1], jst.index[-1]) == (16, "2020")
    assert jst.loc["2008", "USA"] == pytest.approx(-0.39, abs=0.02)


@pytest.mark.parametrize("absent", range(3))
def test_french_needs_all_three_files(grids, absent):
    with pytest.raises(InputError, match=r"without dividends|“Mkt-RF”"):
        layouts.french([grid for at, grid in enumerate(grids("french")) if at != absent])


def test_fred_by_month(grids):
    assert layouts.fred("GS10", grids("GS10")).loc["2025-10", "value"] == pytest.approx(0.0406)
    assert layouts.fred("TB3MS", grids("TB3MS")).loc["1934-01", "value"] == pytest.approx(0.0072)
    assert layouts.fred("CPIAUCSL", grids("CPIAUCSL")).loc["2025-09", "value"] == 324.368


def test_fred_by_day_drops_holidays():
    text = b"DATE,DGS10\n2026-11-25,4.90\n2026-11-26,\n2026-11-27,.\n2026-11-30,5.00\n"
    found = layouts.fred("DGS10", opened(text))["value"].to_dict()
    assert found == pytest.approx({"2026-11-25": 0.049, "2026-11-30": 0.05})


@pytest.mark.parametrize(
    ("series", "rows", "said"),
    [
        ("DGS10", "2026-10-01,4.9\n2026-11-01,4.8", "a row for each day"),
        ("BAA", "2026-10-01,5.9\n2026-10-02,5.8", "more than one row for 2026-10"),
        ("BAA", "2026-10-01,0.059\n2026-11-01,0.058", "is 0.059, which cannot"),
        ("BAA", "2026-10-01,.\n2026-11-01,.", "no figures"),
        ("CPIAUCNS", "2026-10-01,337.1\n2026-11-01,33", "jumps"),
    ],
)
def test_fred_refuses_another_frequency_or_unit(series, rows, said):
    with pytest.raises(InputError, match=said):
        layouts.fred(series, opened(f"observation_date,{series}\n{rows}\n".encode()))


@pytest.mark.parametrize(
    "date", ["1-Oct-26", "10/1/26", "1/10/2026", "October 1, 2026", "Oct-26", "2026-10-01", 44834.0]
)
def test_a_monthly_row_holds_the_close_of_the_month_before(date):
    frame = layouts.damodaran_monthly(monthly(date, premium="4.40%"))
    assert list(frame.index) == ["2026-08", "2026-09", "2026-10"]
    assert frame.loc["2026-10"].tolist() == [7580, 0.0494, 198.17, 0.1552, 0.0441, 0.0379]
    assert frame["premium"].tolist() == pytest.approx([np.nan, 0.044, 0.0441], nan_ok=True)


@pytest.mark.parametrize(
    "cells", [{"date": "soon"}, {"date": dt.date(2026, 9, 30)}, {"price": 740.0}, {"premium": 4.4}]
)
def test_a_wrong_monthly_cell_is_refused(cells):
    with pytest.raises(InputError, match=r"row 3|2026-09"):
        layouts.damodaran_monthly(monthly(**cells))


def test_the_yearly_premium_survives_a_new_column(grids):
    def insert(rows):
        for at, row in enumerate(rows):
            row.insert(2, "Implied ERP (FCFE) with adjusted rate" if at == 6 else 0.1)

    frame = layouts.damodaran_yearly(grids("damodaran_yearly"))
    assert frame.loc["2024"].tolist() == [5881.63, 0.0458, 182.8, 0.0957, 0.04, 0.0433, 73.4]
    wider = edited(grids("damodaran_yearly"), "Historical Impl Premiums", insert)
    assert layouts.damodaran_yearly(wider).equals(frame)


def test_countries_with_and_without_a_rating(grids):
    frame = layouts.damodaran_countries(grids("damodaran_countries"))
    assert (len(frame), set(frame.pop("date"))) == (177, {"2022-01-01"})
    assert frame.index.is_monotonic_increasing
    assert frame.loc["Vietnam"].tolist() == pytest.approx([0.0356, 0.078, 0.0306], abs=1e-4)
    assert frame.loc["Algeria"].tolist() == pytest.approx([0.0643, 0.1067, 0.0553], abs=1e-4)
    with pytest.raises(InputError, match="Date of update"):
        layouts.damodaran_countries(
            edited(grids("damodaran_countries"), "ERPs by country", put(1, 1, ""))
        )


def test_the_survey_has_a_row_a_year(grids):
    frame = layouts.survey(grids("survey"))
    assert list(frame.index) == [f"{year}Q1" for year in range(1992, 2023)]
    assert list(frame) == ["stocks", "bonds", "bills"]
    assert frame.loc["2022Q1", ["stocks", "bills"]].tolist() == pytest.approx([0.06725, 0.0225])


@pytest.mark.parametrize("name", READERS)
def test_every_other_file_is_refused(grids, name):
    others = [grids(other) for other in SPECIMENS if other != name]
    others += [monthly()] if name != "damodaran_monthly" else []
    others += [grids("goyal-welch/PredictorData2021_Quarterly_thousands.csv")]
    others += [grids("shiller/chapt26.xlsx"), grids("damodaran/histretSP.xls")]
    others += [opened(catalogue.bundled("sp500@2023-03").files[0].content)]
    others += [opened(b"Nothing but words."), [], [Grid("a", "", [[], [None, True, 1.5]])]]
    for other in others:
        with pytest.raises(InputError, match=r"^It has no (column|dates under) “.+”\.$"):
            READERS[name](other)
