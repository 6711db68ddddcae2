"""`import premia`: the command's figures, from DataFrames and all else that names data."""

import inspect
import io
import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

import premia
from data.origins import catalogue
from service import cli
from service.running import portable, registry

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="module")
def frame():
    return pd.read_csv(io.BytesIO(catalogue.bundled("sp500").files[0].content))


def test_it_gives_the_commands_report_and_prints_and_stores_nothing(frame, capfd, home):
    result = premia.run("mle", frame, start="1953")
    assert capfd.readouterr() == ("", "")
    assert not (home / "uploads").exists()
    assert cli.main(["run", "mle", "sp500", "--start", "1953", "--json"]) == 0
    report = json.loads(capfd.readouterr().out)
    assert json.loads(result.to_json())["headline"] == report["headline"]
    assert result.warnings == report["warnings"]
    for name, table in report["tables"].items():
        expected = pd.DataFrame(table["rows"], columns=result.tables[name].columns)
        pd.testing.assert_frame_equal(result.tables[name], expected)
    assert result.series.keys() == report["series"].keys()


def dated(frame):
    return frame.drop(columns="date").set_axis(pd.to_datetime(frame["date"].to_numpy()))


SHAPES = {
    "month ends": lambda frame: dated(frame).shift(freq="ME"),
    "a time zone": lambda frame: dated(frame).tz_localize("Asia/Tokyo"),
    "periods": lambda frame: dated(frame).to_period("M"),
    "row numbers like years": lambda frame: frame.set_axis(range(1100, 1100 + len(frame))),
    "newest first": lambda frame: frame[::-1],
    "nullable": lambda frame: frame.convert_dtypes(),
    "two frames": lambda frame: [
        dated(frame).drop(columns="bill_return"),
        dated(frame)["bill_return"],
    ],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_frame_reads_alike_however_it_is_dated(frame, shape):
    expected = premia.run("data", "sp500")
    found = premia.run("data", SHAPES[shape](frame))
    assert found.headline == pytest.approx(expected.headline, rel=1e-12)
    assert found.sample["observations"] == 878


def test_years_in_the_index_a_panel_and_a_changed_frame(frame):
    yearly = pd.read_csv(io.BytesIO(catalogue.bundled("damodaran").files[0].content), index_col=0)
    assert premia.history(yearly.rename_axis(None)).headline == premia.history("damodaran").headline
    panel = pd.concat({"A": dated(frame)[:400], "B": dated(frame)}, names=["country", "date"])
    assert premia.run("data", panel, series="B").sample["end"] == "2023-03"
    with pytest.raises(premia.InputError) as refusal:
        premia.run("data", panel)
    assert (refusal.value.option, refusal.value.choices) == ("series", ("A", "B"))
    own = frame.copy()
    before = premia.run("data", own).headline
    own.loc[500, "price"] *= 1.1
    assert premia.run("data", own).headline != before


def test_a_link_or_a_portable_file_gives_the_options_and_others_override_them(tmp_path):
    link = "http://host/mle?data=crsp&start=1960"
    (path := tmp_path / "view.premia").write_bytes(
        portable.write("/mle", {"data": "crsp", "start": "1960"})
    )
    expected = premia.mle("crsp", start=1960).headline
    for result in (premia.run(link), premia.run("mle", link), premia.run(path), premia.mle(path)):
        assert result.headline == expected
    assert premia.run(link, end=pd.Timestamp("1990-06-30")).sample["end"] == "1990-06"
    assert premia.run("data", link).sample["start"] == "1960-01"


def test_typed_figures_need_no_data():
    result = premia.valuation(premium=5, risk_free=4.5, beta=1.1, country_premium=1)
    assert result.headline["cost_of_equity"] == pytest.approx(0.11)
    assert result.plot().data


@pytest.mark.parametrize("name", sorted(set(premia.__all__) & set(registry.entries())))
def test_a_methods_arguments_are_options_of_its_analysis(name):
    _, *named, _ = inspect.signature(getattr(premia, name)).parameters
    assert set(named) <= registry.find(name).request.model_fields.keys()


@pytest.mark.parametrize(
    "words", [("mle", "sp500", "--start", "soon"), ("mle", "nowhere.csv"), ("kalman", "damodaran")]
)
def test_bad_input_raises_the_commands_message(words, capsys):
    with pytest.raises(premia.InputError) as refusal:
        premia.run(*words[:2], **({"start": words[3]} if words[2:] else {}))
    assert cli.main(["run", *words]) == 2
    assert capsys.readouterr().err == f"premia: {refusal.value}\n"


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: premia.run("mel"), "Did you mean mle"),
        (lambda: premia.mle(strat=1953), "Did you mean start"),
        (lambda: premia.mle(compare="crsp"), "no option of mle"),
        (lambda: premia.mle({"a": [1]}), "is a dict"),
        (lambda: premia.mle(pd.DataFrame()), "is empty"),
        (lambda: premia.mle(pd.DataFrame({"a": [[1], [2]]})), "No table"),
        (lambda: premia.run("data").plot("nothing"), "It has: returns"),
    ],
)
def test_a_mistake_in_a_call_raises_the_same_error(call, said):
    with pytest.raises(premia.InputError, match=said):
        call()


def test_the_display_and_the_exports_keep_a_users_text_as_text(frame, tmp_path):
    result = premia.run("data", frame.assign(**{"<i>x</i>": frame["price"] % 7}))
    assert "&lt;i&gt;" in result.to_html()
    assert "<i>" not in result.to_html() + result._repr_html_()
    assert repr(result.summary()).startswith("878 monthly returns")
    assert "\\begin{tabular}" in result.to_latex("predictors")
    assert len(result.plot("ratio").data[0].y) == len(result.series["ratio"]) == 878
    last = frame.iloc[-1]
    assert result.series["ratio"].loc["2023-03"].item() == pytest.approx(
        last.dividends_12m / last.price
    )
    result.to_excel(tmp_path / "tables.xlsx")
    assert (tmp_path / "tables.xlsx").read_bytes().startswith(b"PK")


def test_a_replication_package_keeps_comparisons_and_notices_changed_data(
    frame, tmp_path, monkeypatch, capsys
):
    frame[300:].to_csv(other := tmp_path / 'it\'s "mine".csv', index=False)
    result = premia.markets(frame, compare=[f"{other};inflation_column=none", "damodaran"])
    result.to_package(tmp_path / "package.zip")
    shutil.unpack_archive(tmp_path / "package.zip", folder := tmp_path / "package")
    monkeypatch.chdir(tmp_path)  # and so back to the start afterwards, since the script moves

    def status():
        with pytest.raises(SystemExit) as ended:
            runpy.run_path(str(folder / "replicate.py"))
        return int(ended.value.code)

    assert status() == 0
    assert "damodaran" in (folder / "citations.bib").read_text()
    frame[:-24].to_csv(folder / "data/1/DataFrame", index=False)
    assert (status(), "was expected" in capsys.readouterr().out) == (1, True)


def test_the_public_names_are_those_that_were_promised():
    promised = json.loads((Path(__file__).parent / "compatibility/library.json").read_bytes())
    assert set(promised["premia"]) <= set(premia.__all__)
    assert set(promised["Result"]) <= set(dir(premia.Result))
    for name, arguments in promised["arguments"].items():
        assert set(arguments) <= inspect.signature(getattr(premia, name)).parameters.keys()
