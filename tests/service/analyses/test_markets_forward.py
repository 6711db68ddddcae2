"""The world rule from typed yields, and the forward table of Markets."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.errors import InputError
from data.origins import sources
from engine.markets import pooling
from engine.markets.forward import forecast
from engine.today.world import PUBLISHED
from service.analyses.markets.forward import typed_yields
from service.analyses.markets.names import places
from service.documents import contents
from service.documents.workbook import workbook
from service.running import registry
from tests.support.findings import run

YIELDS = {"dividend_yield": "3.5", "bond_yield": "4.5"}
QUICK = settings(max_examples=25, derandomize=True, deadline=None)


def _ahead(found=None, **options):
    report, sentence = run("markets", found, edition="2", **options)
    return {row[0]: row for row in report.tables["forward"].rows}, report, sentence


def test_the_rule_needs_no_data_and_says_where_it_lost():
    report, _ = run("world", **YIELDS)
    assert report.number("premium") == pytest.approx(0.0294506, abs=1e-5)
    assert report.number("expected_return") == pytest.approx(0.0744506, abs=1e-5)
    assert report.sample.observations == 0
    assert all(words in " ".join(report.notes) for words in ("Jordà", "eleven", "lost to history"))


@pytest.mark.parametrize(("typed", "used"), [(None, 18), ("25", 25)])
def test_the_arithmetic_basis_names_its_volatility(typed, used):
    report, sentence = run("world", **YIELDS, basis="arithmetic", volatility=typed)
    expected = 1.0744506 * np.exp((used / 100) ** 2 / 2) - 1
    assert report.number("expected_return") == pytest.approx(expected, abs=1e-5)
    assert f"taken as {used}%" in sentence


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("dividend_yield", value) for value in (None, "0.035", "0", "-1", "350", "nan")),
        *(("bond_yield", value) for value in (None, "450", "-20")),
        ("volatility", "0.18"),
        ("benchmark", "bills"),
    ],
)
def test_a_bad_figure_is_refused_by_its_field(field, value):
    with pytest.raises(InputError) as caught:
        run("world", **YIELDS | {field: value})
    assert caught.value.field == field


def test_a_bond_yield_that_may_be_a_decimal_is_used_with_a_grave_warning():
    (warning,) = run("world", **YIELDS | {"bond_yield": "0.045"})[0].alerts()
    assert (warning.code, warning.weight) == ("typed_as_decimals", "grave")


@QUICK
@given(st.floats(0.002, 0.25), st.floats(-0.05, 1), st.floats(0.01, 1))
def test_the_bases_agree(dividends, bonds, volatility):
    log, geometric, arithmetic = (
        forecast(PUBLISHED, dividends, bonds, basis, volatility)
        for basis in ("log", "geometric", "arithmetic")
    )
    assert np.expm1(log[1]) == pytest.approx(geometric[1])
    assert geometric[1] - geometric[0] == pytest.approx(bonds)
    assert arithmetic[0] > geometric[0]


@QUICK
@given(st.integers(0, 2**32 - 1), st.floats(0.1, 0.3))
def test_records_are_grouped_as_pandas_correlates_them(seed, noise):
    rng = np.random.default_rng(seed)
    excess = rng.normal(size=(24, 1)) + rng.normal(size=(24, 2)) * noise
    excess[rng.random(excess.shape) < 0.3] = np.nan
    close = pd.DataFrame(excess).corr(min_periods=10).iloc[0, 1] > 0.98
    assert list(pooling.same_markets(excess, np.zeros(2, bool))) == [0, 0 if close else 1]


def test_typed_yields_are_read_as_people_type_them():
    found = typed_yields(" South  Africa : 3,5 % : 10.5% ;; 2020::−0,5;")
    assert found == {
        "South Africa": {"dividend_yield": 0.035, "bond_yield": 0.105},
        "2020": {"bond_yield": -0.005},
    }


@pytest.mark.parametrize(
    "text",
    [
        "UK",
        "UK:3.5",
        ":3:4",
        "UK::",
        "UK:x:4",
        "UK:0.035:4",
        "UK:3:4,5:3:4",
        "UK 3.5",
        "UK 3.5 4.5 5",
        "UK 3 4 Japan 2 1",
        "UK:3:4;uk:3:5",
        "UK::4",
    ],
)
def test_bad_yields_are_refused_by_their_field(text):
    with pytest.raises(InputError) as caught:
        _ahead(yields=text)
    assert caught.value.field == "yields"


def test_edition_2_sets_the_us_alone_beside_typed_markets():
    rows, report, sentence = _ahead(yields="UK:3.5:4.5")
    assert "compare" not in report.request
    assert "pooled" not in report.headline
    assert rows["UK"][1:6] == [
        pytest.approx(0.0294506, abs=1e-5),
        pytest.approx(0.0744506, abs=1e-5),
        0.035,
        0.045,
        "Typed",
    ]
    assert rows["S&P 500"][5] == "2023-03"
    assert "2023-03 are over a year old" in sentence


@pytest.mark.parametrize(
    "text",
    [
        "UK 3.5 4.5; FTSE 100 2 -1.5",
        "UK:3.5:4.5, FTSE 100:2:-1.5",
        "UK:3,5:4,5,FTSE 100:2:-1,5",
        "UK: 3,5 % 4,5%, FTSE 100  2 −1,5,",
    ],
)
def test_spaces_and_commas_part_yields_where_that_is_clear(text):
    assert typed_yields(text) == typed_yields("UK:3.5:4.5;FTSE 100:2:-1.5")


def test_a_name_may_hold_commas_and_numbers():
    assert list(typed_yields("Size 1, value:3:4")) == ["Size 1, value"]
    assert list(typed_yields("UK::4, Korea, Rep.:2:3")) == ["UK", "Korea, Rep."]


def test_a_country_is_found_under_its_other_names():
    markets = ["USA", "UK", "NLD"]
    typed = ["United States", "GBR", "The Netherlands", "Brazil"]
    assert places(typed, markets) == {"United States": 0, "GBR": 1, "The Netherlands": 2}
    assert places(["Britain", "uk"], markets) == {"uk": 1}
    assert places(["America"], ["US", "USA"]) == {}


def test_old_yields_between_typed_ends_are_still_called_old():
    _, report, sentence = _ahead(yields="High:6:4;Low:0.5:4")
    assert "2023-03 are over a year old" in sentence
    assert "leaves out" not in sentence
    assert "not those typed on Today" in report.tables["forward"].note


@pytest.mark.slow
def test_the_sentence_accounts_for_every_row_of_the_panel(shared):
    found = (sources.from_path(shared / "files/jst/JSTdatasetR6.xlsx"),)
    rows, _, sentence = _ahead(found, yields="UK:3.5:4.5;United States:1.2:4.3")
    assert "United States" not in rows
    assert rows["USA"][5] == "Typed"
    assert "That leaves out Portugal for a dividend yield that looks too low." in sentence
    assert "The yields of 2020 are over a year old." in sentence


def test_one_typed_yield_leaves_the_other_dated():
    rows, report, _ = _ahead(yields="s&p500::5")
    assert (rows["S&P 500"][4], rows["S&P 500"][5]) == (0.05, "2023-03 and typed")
    assert report.alerts()[0].code == "typed_beside_old_yield"


def test_a_typed_name_stays_text_in_a_workbook():
    options = {"edition": "2", "yields": "=1+1:2:3;2020:3:4"}
    content = workbook(contents.gather(registry.find("markets"), options))
    sheets = openpyxl.load_workbook(io.BytesIO(content))
    cells = [row[0] for sheet in sheets for row in sheet.iter_rows()]
    assert [c.data_type for c in cells if c.value in ("=1+1", "2020")] == ["s", "s"]


def test_a_market_without_yields_says_why():
    rows, _, sentence = _ahead(data="damodaran")
    assert rows["Damodaran"][1:] == [
        *[None] * 4,
        "",
        "The data has no dividend yield or bond yield in the window.",
    ]
    assert "Ahead" not in sentence


@pytest.mark.slow
@pytest.mark.parametrize(
    ("series", "basis", "end"),
    [("Japan", "log", "1989"), ("Germany", "arithmetic", None), ("Portugal", "geometric", "1976")],
)
def test_a_country_has_the_figure_that_today_gives_it(shared, series, basis, end):
    found = (sources.from_path(shared / "files/jst/JSTdatasetR5.xlsx"),)
    rows = _ahead(found, basis=basis, end=end)[0]
    row = rows[series]
    today = run("today", found, edition="2", series=series, basis=basis, end=row[5], lead="world")[
        0
    ]
    assert row[1:3] == pytest.approx([today.number("premium"), today.number("expected_return")])
    assert "without dividends" in rows["Canada"][6]
    if series == "Japan":
        assert row[1] == pytest.approx(0.0118026, abs=3e-4)
    if series == "Portugal":
        assert row[5] == "1974"
        assert "zero or missing in 1975" in row[6]
