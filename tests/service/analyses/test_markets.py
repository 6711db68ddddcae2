import shlex
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from data.files import File
from engine.markets import pooling
from service.documents import command, contents
from service.running import links, registry, runner
from service.storage import uploads
from tests.support.findings import run


def _market(seed, first=1940):
    rng, years = np.random.default_rng(seed), np.arange(first, 2020)
    stocks, bills = rng.normal(0.1, 0.17, len(years)), rng.uniform(0.02, 0.05, len(years))
    return pd.DataFrame({"year": years, "total return": stocks, "bill return": bills})


def _rows(report):
    return {row[0]: row for row in report["tables"]["markets"]["rows"]}


def test_edition_1_compares_the_bundled_sets_and_says_that_they_overlap(run_json):
    report = run_json("markets", "--edition", "1")
    assert report["request"]["compare"] == "damodaran@2025,shiller@2023-03"
    assert "overlap" in report["warnings"][0]
    assert "Damodaran" in report["sample"]["data"]
    mean = np.mean([row[1] for row in _rows(report).values()])
    assert report["headline"]["pooled"] == pytest.approx(mean)


def test_records_of_one_market_are_not_called_a_pool_and_their_own_dates_are_given():
    sentence = run("markets", start="1872")[1]
    assert "3 records of one market, which start in 1872, 1928 and 1951 and end in 2022" in sentence
    assert "interval" not in sentence


def test_a_second_record_of_a_market_does_not_double_its_weight(run_json, tmp_path):
    frames = {"A": _market(1), "B": _market(2), "C": _market(3)}
    frames["C"].loc[70:, "bill return"] = np.nan
    reports = []
    for name, panel in (("once", frames), ("twice", frames | {"A again": _market(1)})):
        pd.concat(panel, names=["country"]).droplevel(1).to_csv(path := tmp_path / f"{name}.csv")
        reports.append(run_json("markets", path, "--span", "own"))
    once, twice = (report["headline"] for report in reports)
    assert twice == pytest.approx(once | {"markets": 4, "pooled_markets": 4})
    assert "markets_move_together" in reports[1]["codes"].values()
    assert _rows(reports[0])["C"][7] == "Its data has no bills after 2009"


@pytest.mark.slow
@pytest.mark.parametrize("basis", ["geometric", "arithmetic", "log"])
def test_over_whole_years_a_market_has_the_premium_of_its_own_page(basis):
    table = run("markets", basis=basis)[0].tables["markets"]
    for row, link in zip(table.rows, table.row_links, strict=True):
        own = run("history", **dict(parse_qsl(urlsplit(link.address).query)))[0]
        assert row[1] == pytest.approx(own.number("premium"))


def test_an_arithmetic_premium_is_the_mean_of_yearly_returns(run_json, tmp_path):
    months = pd.period_range("1990-01", "2019-12", freq="M")
    stocks = np.random.default_rng(0).normal(0.008, 0.045, len(months))
    frame = pd.DataFrame({"date": months, "total return": stocks})
    frame.to_csv(path := tmp_path / "a.csv", index=False)
    report = run_json("markets", path, "--basis", "arithmetic", "--benchmark", "none")
    assert _rows(report)["a.csv"][1] == pytest.approx(
        (1 + stocks).reshape(-1, 12).prod(1).mean() - 1
    )


def test_compared_files_are_read_afresh_and_only_by_the_command_line(run_json, tmp_path):
    a, b, c = paths = [tmp_path / f"{name}.csv" for name in "abc"]
    for seed, path in enumerate(paths):
        _market(seed).to_csv(path, index=False)
    words = ("markets", a, "--compare", b, f"--compare={c}")
    before = _rows(run_json(*words))
    (new := _market(9)).to_csv(c, index=False)
    after = _rows(run_json(*words))
    compound = np.exp(np.log1p(new).mean())
    assert after["c.csv"][1] == pytest.approx(compound["total return"] - compound["bill return"])
    assert after["b.csv"] == before["b.csv"]
    with pytest.raises(InputError, match="no data called"):
        runner.prepare(registry.find("markets"), {"compare": str(b)})


def test_troubles_are_found_flagged_and_left_out(run_json, tmp_path):
    frames = {"A": _market(1), "B": _market(2), "C": _market(3), "D": _market(4, 2000)}
    frames["A"].loc[10, "total return"] = 40
    frames["B"].loc[20:22, "total return"] = 0
    frames["C"].loc[30:31, "total return"] = np.nan
    pd.concat(frames, names=["country"]).droplevel(1).to_csv(path := tmp_path / "panel.csv")
    report = run_json("markets", path)
    rows = _rows(report)
    assert (report["sample"]["start"], report["headline"]["pooled_markets"]) == ("1940", 3)
    assert rows["A"][5:] == [79, "", "Hyperinflation in 1950: left out"]
    assert rows["B"][5:] == [77, "", "Prices at a standstill in 1960 to 1962: left out"]
    assert rows["C"][5:7] == [78, "1970 to 1971"]
    assert "not pooled" in rows["D"][7]
    kept = run_json("markets", path, "--disrupted", "keep", "--span", "own")
    assert (_rows(kept)["A"][5], kept["headline"]["pooled_markets"]) == (80, 4)
    assert "averaged in" in kept["warnings"][0]


@pytest.mark.slow
def test_links_pin_compared_data_and_documents_keep_its_id_secret(run_json):
    receipt = uploads.accept((File("mine.csv", _market(1).to_csv(index=False).encode()),))
    analysis, options = registry.find("markets"), {"compare": f"crsp,{receipt.id}"}
    task = runner.prepare(analysis, options)
    pinned = links.pinned_options(task, options)
    assert pinned["compare"] == f"crsp@2002-12,{receipt.id}"
    assert runner.prepare(analysis, pinned).key == task.key
    gathered = contents.gather(analysis, pinned)
    shared = f"{gathered.facts()} {command.shareable_commands(gathered)}"
    assert "--compare=./mine.csv" in shared
    assert receipt.id not in shared
    words = shlex.split(command.command_text(gathered).splitlines()[-1])[2:]
    assert run_json(*words)["headline"] == task.compute().headline


@pytest.mark.slow
def test_real_panels(run_json, shared):
    world = run_json("markets", shared / "files/jst/JSTdatasetR5.xlsx")
    assert (world["sample"]["start"], world["sample"]["end"]) == ("1900", "2015")
    assert "1922 to 1924" in _rows(world)["Germany"][7]
    six = run_json("markets", shared / "files/french/6_Portfolios_2x3.CSV")
    widths = [row[3] - row[2] for row in _rows(six).values()]
    assert len(widths) == 6
    assert six["headline"]["pooled_high"] - six["headline"]["pooled_low"] > min(widths)


@pytest.mark.slow
def test_two_markets_of_a_panel_are_set_against_each_other(run_json, premia, tmp_path):
    frames = {"A": _market(1), "B": _market(2), "C": _market(3)}
    pd.concat(frames, names=["country"]).droplevel(1).to_csv(path := tmp_path / "panel.csv")
    report = run_json("markets", path, "--only", "c, A", "--basis", "log")
    (first, high), (second, low) = (row[:2] for row in report["tables"]["markets"]["rows"])
    assert {first, second} == {"A", "C"}
    assert report["headline"]["gap"] == pytest.approx(high - low)
    assert "gap" not in run_json("markets", path)["headline"]
    assert "There is no series “D”" in premia("run", "markets", path, "--only", "A,D")[2]


@pytest.mark.slow
def test_the_gap_between_correlated_markets_holds_its_level():
    draws = np.random.default_rng(1).normal(size=(2000, 60, 3)) * [0.15, 0.1, 0.12]
    excess = draws[..., :1] + draws[..., 1:] + [0.05, 0.03]
    gaps = [pooling.means("log", each, np.zeros((60, 2)), 1).gap(0, 1) for each in excess]
    assert np.mean([gap.low < 0.02 < gap.high for gap in gaps]) == pytest.approx(0.9, abs=0.02)


COLUMN = "B; 1+1, 5% (é)"
CORRECTIONS = ";return_column=B%3B%201%2B1%2C%205%25%20(%C3%A9);return_unit=decimal"


def _two_returns(seed=2):
    """A file whose second return is read only if it is asked for, and that return's premium."""
    frame = _market(1).assign(**{COLUMN: _market(seed)["total return"]})
    compound = np.exp(np.log1p(frame).mean())
    return frame.to_csv(index=False).encode(), compound[COLUMN] - compound["bill return"]


@pytest.mark.slow
def test_a_compared_upload_keeps_its_corrections(run_json):
    content, premium = _two_returns()
    receipt = uploads.accept((File("mine.csv", content),))
    entry, analysis = receipt.id + CORRECTIONS, registry.find("markets")
    source = runner.find_compared_entry(entry)
    assert (source.reference, source.title) == (entry, "mine.csv")
    options = {"compare": f"{entry},{receipt.id},{entry}", "span": "own"}
    task = runner.prepare(analysis, options)
    table = task.run().tables["markets"]
    names = [row[0] for row in table.rows]
    assert table.rows[names.index("mine.csv")][1] == pytest.approx(premium)
    assert table.rows[names.index("mine.csv (2)")][1] != pytest.approx(premium)
    _, own = links.parse_link(table.row_links[names.index("mine.csv")].address)
    assert (own["data"], own["return_column"]) == (receipt.id, COLUMN)
    pinned = links.parse_query(links.to_query(links.pinned_options(task, options)))
    assert pinned["compare"] == f"{entry},{receipt.id}"
    assert runner.prepare(analysis, pinned).key == task.key
    keys = {runner.prepare(analysis, {"compare": each}).key for each in (entry, receipt.id)}
    assert len(keys) == 2
    gathered = contents.gather(analysis, pinned)
    shared = f"{gathered.facts()} {command.shareable_commands(gathered)}"
    assert f"--compare=./mine.csv{CORRECTIONS}" in shared
    assert f"return_column={COLUMN}" in shared
    assert receipt.id not in shared
    words = shlex.split(command.command_text(gathered).splitlines()[-1])[2:]
    assert run_json(*words)["headline"] == task.run().headline
    alone = runner.prepare(analysis, {"compare": entry})
    alone.run()
    uploads.delete(receipt.id, receipt.key)
    assert alone.cached() is None


@pytest.mark.parametrize("name", ["plain.csv", "a,b+c;return_unit=percent"])
def test_a_compared_file_takes_corrections_and_is_read_afresh(run_json, tmp_path, name):
    for seed in (2, 3):
        content, premium = _two_returns(seed)
        (path := tmp_path / name).write_bytes(content)
        report = run_json("markets", "--span=own", "--compare", f"{path}{CORRECTIONS}")
        assert _rows(report)[name][1] == pytest.approx(premium)
    assert _rows(run_json("markets", "--compare", path))[name][1] != pytest.approx(premium)


def test_a_compared_panel_gives_the_one_series_that_is_named(run_json, tmp_path):
    frames = {"A": _market(1), "B": _market(2)}
    pd.concat(frames, names=["country"]).droplevel(1).to_csv(path := tmp_path / "panel.csv")
    assert set(_rows(run_json("markets", "--compare", f"{path};series=B"))) == {"S&P 500", "B"}


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ("damodaran;start=1950", "not an option for reading"),
        ("damodaran;return_unit", "one value"),
        ("damodaran;decimal=point;decimal=comma", "one value"),
        ("damodaran;return_unit=furlongs", "is not one of"),
        ("damodaran;return_column=%ZZ%FF", "bad option"),
        ("damodaran@1900;decimal=point", "no vintage"),
        ("0" * 32, "not on this server"),
    ],
)
def test_a_bad_entry_is_refused_as_a_fault_of_compare(entry, reason):
    with pytest.raises(InputError, match=reason) as caught:
        runner.prepare(registry.find("markets"), {"compare": f"shiller,{entry}"})
    assert (caught.value.field, caught.value.choices) == ("compare", {})
