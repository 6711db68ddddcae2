"""A file of many series gives the one that was asked for, or a question."""

import io

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import each_series, interpret, parse_tables, understand
from tests.support.market import market, table

M, OTHER = market().iloc[1:], market(seed=1).iloc[1:]
DAYS = list(M.index.strftime("%Y-%m-%d"))
MEASURES = {
    "IR3TIB": ("Short-term interest rates", 100 * M.bill_yield),
    "IRLT": ("Long-term interest rates", 100 * M.bill_yield + 2),
    "CP": ("Consumer prices", 80 * 1.002 ** np.arange(len(M))),
}


def _csv(name, columns):
    return File(name, pd.DataFrame(columns).to_csv(index=False).encode())


STOCKS = _csv("stocks.csv", {"Date": DAYS, "Price": M.price, "Total return index": M["index"]})


def _read(*files, **options):
    return understand(files, ReadOptions(**options))


def _question(*files, **options):
    problem = _read(*files, **options).outcome
    assert isinstance(problem, InputError)
    return problem.field, list(problem.choices)


def _sheet(title, first, second):
    rows = zip(DAYS, first, second, strict=True)
    return [
        [title, "", ""],
        [""] * 3,
        ["", "EQUITIES", ""],
        ["DATE", "AUS", "USA"],
        *map(list, rows),
    ]


@pytest.fixture(scope="module")
def factors():
    sheets = {
        "Value": _sheet("Long/short factor returns", -M.total, -OTHER.total),
        "MKT": _sheet("Market returns in excess of t-bills", OTHER.total, M.total - M.bills),
        "RF": [["DATE", "Risk Free Rate"], *map(list, zip(DAYS, M.bills, strict=True))],
    }
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return File("factors.xlsx", content.getvalue())


def test_a_sheet_of_markets_asks_which(factors):
    assert _question(factors) == ("series", ["AUS", "USA"])


@pytest.mark.parametrize("options", [{"series": "USA"}, {"sheet": "MKT", "excess_column": "USA"}])
def test_the_market_sheet_is_read_as_returns_over_bills(factors, options):
    np.testing.assert_allclose(_read(factors, **options).dataset.frame["total"], M.total)


def test_a_long_short_factor_is_not_passed_off_as_the_market(factors):
    caveats = _read(factors, sheet="Value", series="AUS").dataset.caveats
    assert any("long/short" in caveat.text for caveat in caveats)


@pytest.mark.parametrize(
    ("role", "own"), [("excess", M.total - M.bills), ("total_index", M["index"])]
)
def test_a_chosen_column_supplies_the_returns_before_a_guessed_one(role, own):
    columns = {"Date": DAYS, "Return": OTHER.total.to_numpy(), "Mine": own, "RF": M.bills}
    found = _read(_csv("a.csv", columns), **{f"{role}_column": "Mine"})
    np.testing.assert_allclose(found.dataset.frame["total"].iloc[1:], M.total.iloc[1:])


def _sdmx(areas, measures):
    rows = [
        [area, code, MEASURES[code][0], day[:7], value + shift, 0, 2]
        for shift, area in enumerate(areas)
        for code in measures
        for day, value in zip(DAYS, MEASURES[code][1], strict=True)
    ]
    names = ["REF_AREA", "MEASURE", "Measure", "TIME_PERIOD", "OBS_VALUE", "UNIT_MULT", "DECIMALS"]
    return _csv("oecd.csv", pd.DataFrame(rows, columns=names).sample(frac=1, random_state=0))


def test_sdmx_series_with_different_roles_are_all_used():
    roles = _read(STOCKS, _sdmx(["SWE"], MEASURES)).roles
    assert [roles[role] for role in ("bills", "bonds", "inflation")] == list(MEASURES)


@pytest.mark.parametrize(
    ("areas", "measures", "series"),
    [
        (["SWE"], MEASURES, "IR3TIB"),
        (["SWE"], MEASURES, "short-term interest rates"),
        (["SWE", "NOR"], ["IR3TIB"], "SWE"),
        (["SWE", "NOR"], MEASURES, "SWE"),
    ],
)
def test_an_sdmx_series_is_picked_by_code_label_or_country(areas, measures, series):
    bills = _read(STOCKS, _sdmx(areas, measures), series=series).dataset.frame["bills"]
    np.testing.assert_allclose(bills.iloc[1:], M.bills.iloc[1:], atol=1e-4)


@pytest.mark.parametrize("measures", [["IR3TIB"], MEASURES])
def test_sdmx_series_of_several_countries_ask_which(measures):
    field, choices = _question(STOCKS, _sdmx(["SWE", "NOR"], measures))
    assert (field, sorted(choices)) == ("series", ["NOR", "SWE"])


def test_rival_rates_in_a_list_ask_which():
    names = np.repeat(["TB3MS", "DTB3"], len(M))
    rates = _csv("a.csv", {"Date": DAYS * 2, "D0": names, "Value": [*100 * M.bill_yield] * 2})
    assert _question(STOCKS, rates) == ("bills_column", ["TB3MS", "DTB3"])
    assert _read(STOCKS, rates, series="DTB3").roles["bills"] == "DTB3"


def _layouts():
    markets = {name: market(seed=seed) for seed, name in enumerate(("UK", "France", "Japan"))}
    own = {name: table(m, ret="total", dp="ratio") for name, m in markets.items()}
    yield "long", pd.concat(each.assign(Country=name) for name, each in own.items()).sort_index()
    yield "wide", pd.concat([each.add_prefix(f"{name} ") for name, each in own.items()], axis=1)
    yield "bare", pd.DataFrame({name: m.total for name, m in markets.items()})


@pytest.mark.parametrize("frame", [pytest.param(frame, id=name) for name, frame in _layouts()])
def test_reading_a_panel_at_once_gives_what_reading_each_series_does(frame):
    tables = parse_tables((File("panel.csv", frame.to_csv().encode()),), ReadOptions())
    names = ["Japan", "Peru", "UK", "France"]
    for name, found in zip(names, each_series(tables, ReadOptions(), names), strict=True):
        alone = interpret(lambda: tables, ReadOptions(series=name)).outcome
        if name == "Peru":
            assert found.message == alone.message
        else:
            pd.testing.assert_frame_equal(found.frame, alone.frame)
            assert (found.series, found.warnings) == (name, alone.warnings)
