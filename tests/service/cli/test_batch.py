import csv
import functools
import io
import json
import os
import signal
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import psutil
import pytest

from engine import chunks
from service.contract.report import Report
from service.documents.prepared import template_csv
from service.jobs.pool import in_processes
from tests.conftest import ROOT
from tests.support.servers import free_port

WORLD = ("run", "world", "--bond-yield=4")
posix = pytest.mark.skipif(sys.platform != "linux", reason="it needs fork, signals and /dev/fd")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_cells_equal_single_runs_in_order_and_a_failure_is_a_row(premia, run_json, home):
    each = ("history", "--each", "start=1970,2090", "--each", "basis=log,arithmetic")
    grid = run_json(*each)
    cells = grid.pop("cells")
    assert Report(**grid, seconds=0).headline == {"cells": 4, "failed": 2}
    assert [cell["options"]["basis"] for cell in cells] == ["log", "arithmetic"] * 2
    table = rows(premia("run", *each, "--csv")[1])
    assert float(table[1]["premium"]) == cells[1]["headline"]["premium"]
    assert [row["sample_start"] for row in table] == ["1970", "1970", "", ""]
    assert ["2090" in row["error"] for row in table] == [False, False, True, True]
    status, text, err = premia("run", *each)
    assert (status, err) == (0, "")
    assert f"{100 * cells[1]['headline']['premium']:.2f}" in text
    assert text.count("Failed: ") == 1
    (home / "cache").rename(home / "old")
    alone = run_json("history", "--start=1970", "--basis=arithmetic")
    assert alone["headline"] == cells[1]["headline"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--each strat=1953", "Did you mean start"),
        ("--each start", "lacks a value"),
        ("--each start=1953,", "lacks a value"),
        ('--each series="a,b', "double quotes"),
        ("--each start=1953,1953", "twice"),
        ("--each start=1953 --each start=1960", "twice"),
        ("--each start=1953 --start 1960", "twice"),
        ("sp500 --each data=shiller", "twice"),
        ("--each start=*", "Name the values"),
        (
            " ".join(
                f"--each {o}={','.join('abcdefghijk')}" for o in ("start", "end", "series", "data")
            ),
            "14,641",
        ),
        ("--each data=a.csv,b.csv", "Every cell failed"),
        ("--csv", "--each"),
        ("--out=", "no name"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_grid_gets_one_message(premia, arguments, cause):
    status, out, err = premia("run", "history", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@posix
def test_every_series_of_a_piped_panel_runs_and_its_names_stay_text(premia, tmp_path):
    names = ["=1+1", "Korea, Rep.", "../up"]
    lines = (
        f'{y},"{n}",{(y * 7 + len(n)) % 31 - 8.5},2.5' for n in names for y in range(1960, 2020)
    )
    read, write = os.pipe()
    os.write(write, "\n".join(["year,country,total return,bills", *lines]).encode())
    os.close(write)
    each = ("--each", "series=*", "--each", 'years=" 5"', "--out", tmp_path / "out", "--csv")
    status, out, err = premia("run", "history", f"/dev/fd/{read}", *each)
    os.close(read)
    assert status == 0, err
    table = rows(out)
    assert {row["series"] for row in table} == {"'=1+1", "Korea, Rep.", "../up"}
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert written == {"grid.csv", "grid.json", *(row["folder"] for row in table)}
    assert rows((tmp_path / "out/grid.csv").read_text("utf-8-sig")) == table


def test_a_link_can_be_varied_and_an_option_never_hides_a_figure(premia):
    link = "/valuation?premium=5&risk_free=4&beta=3"
    table = rows(premia("run", link, "--each", 'beta=1,"1,5"', "--csv")[1])
    assert [(row["option_beta"], row["beta"]) for row in table] == [("1", "1.0"), ("1,5", "1.5")]


def test_without_redis_the_cells_run_here(premia, monkeypatch):
    monkeypatch.setenv("PREMIA_REDIS_URL", f"redis://127.0.0.1:{free_port()}/0")
    status, out, err = premia(*WORLD, "--each", "dividend_yield=2,3", "--csv")
    assert (status, [row["error"] for row in rows(out)]) == (0, ["", ""])
    assert "run on this machine" in err


def test_out_writes_every_export_even_of_a_cached_result(premia, tmp_path):
    command, out = ("run", "valuation", "--premium=5", "--risk-free=4", "--json"), tmp_path / "a/b"
    printed = premia(*command)[1]
    for _ in range(2):
        assert premia(*command, "--out", out)[:2] == (0, printed)
        report = json.loads((out / "report.json").read_text())
        (out / "report.json").unlink()
    expected = {"report.html", "tables.xlsx", "citations.bib", "command.txt", "replication.zip"}
    expected |= {f"exhibit.{end}" for end in ("html", "docx", "xlsx")}
    expected |= {f"tables/{name}.{end}" for name in report["tables"] for end in ("csv", "tex")}
    expected |= {f"charts/{name}.{end}" for name in report["series"] for end in ("csv", "svg")}
    assert {path.relative_to(out).as_posix() for path in out.rglob("*.*")} == expected
    assert "replicate.py" in zipfile.ZipFile(out / "replication.zip").namelist()


def test_a_links_charts_stand_alone(premia, tmp_path):
    status, out, _ = premia("run", "--out", tmp_path, "/history?data=damodaran", "--json")
    assert status == 0
    for name, series in json.loads(out)["series"].items():
        drawing = ElementTree.parse(tmp_path / f"charts/{name}.svg").getroot()
        assert drawing.tag == "{http://www.w3.org/2000/svg}svg"
        assert all(
            words in "".join(drawing.itertext()) for words in (series["title"][:30], "Source")
        )


def test_out_spares_an_input_and_names_a_folder_that_it_cannot_make(premia, tmp_path):
    data = tmp_path / "grid.csv"
    data.write_bytes(template_csv().encode())
    for folder, cause in ((tmp_path, "holds the data"), (data, "cannot be written")):
        status, out, err = premia("run", "history", data, "--each", "basis=log", "--out", folder)
        assert (status, out, err.count("\n"), cause in err) == (2, "", 1, True)
    assert data.read_bytes() == template_csv().encode()


def _threads_or_death(item):
    if item < 2:
        os._exit(1)
    return item, chunks._most_threads[0]


def test_the_pool_outlives_its_processes_and_shares_the_cores(monkeypatch):
    monkeypatch.setattr(chunks, "usable_cores", lambda: 2)
    assert in_processes(_threads_or_death, range(4), lambda: None) == [None, None, (2, 1), (3, 1)]


@posix
@pytest.mark.slow
def test_a_terminal_shows_a_bar_and_ctrl_c_leaves_no_process():
    values = ",".join(map(str, range(1930, 2020)))
    each = ["--each", f"start={values}", "--each", f"end={values}"]
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "service.cli", "run", "data", "damodaran", *each]
    # A shell's background job ignores Ctrl+C, and would pass that on.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, cwd=ROOT, stderr=terminal, start_new_session=True, preexec_fn=heed
    ) as process:
        os.close(terminal)
        shown = b""
        while b"] 9/8100" not in shown:
            shown += os.read(screen, 4096)
        children = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 130
    os.close(screen)
    assert children
    assert not any(child.is_running() for child in children)
