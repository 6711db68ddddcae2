import json
import os
import re
import socket
import subprocess
import sys
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from data.files import File
from service.contract.releases import RELEASE
from service.documents.prepared import template_csv
from service.running import registry
from service.storage import uploads
from tests.conftest import ROOT

WINDOW = ("--start", "1953-01", "--end", "2011-12")


@pytest.fixture
def own_file(tmp_path):
    path = tmp_path / "my data.csv"
    path.write_bytes(template_csv().encode())
    return path


def test_json_has_the_shape_of_the_public_contract(run_json):
    report = run_json("mle", "sp500", *WINDOW)
    assert report.keys() >= {"request", "sample", "headline", "tables", "series", "warnings"}
    expected = {"start": "1953-01", "end": "2011-12", "observations": 708, "frequency": "monthly"}
    assert report["sample"].items() >= expected.items()
    assert report["request"]["data"] == ["sp500@2023-03"]
    assert all(isinstance(value, float) for value in report["headline"].values())
    assert report["headline"]["sample_mean"] == pytest.approx(0.00424, abs=5e-6)
    assert report["headline"]["mu_r"] == pytest.approx(0.00299, abs=5e-6)


def test_text_opens_with_the_answer_in_the_units_asked_for(premia):
    assert "3.59% a year" in premia("run", "mle", *WINDOW)[1][:200]
    assert "0.299% a month" in premia("run", "mle", *WINDOW, "--units", "period")[1][:200]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "COMMAND"),
        ("run", "ANALYSIS"),
        ("run nothing", "nothing"),
        ("run /home/me/data", "ANALYSIS"),
        ("run mle absent.csv", "absent.csv"),
        ("run mle .", "cannot be opened"),
        (f"run mle sp500@{'9' * 300}", "vintage"),
        (f"run mle {'a' * 32}", "not on this server"),
        ("run mle --strat 1953", "--strat"),
        ("run mle --start", "--start"),
        ("run mle --start soon", "soon"),
        ("run mle --start 1953-13", "1953-13"),
        ("run mle --start 2000 --end 1990", "after the end"),
        ("run mle --start 2050", "outside"),
        ("run mle --start 2022-05", "Too few rows"),
        ("run mle --benchmark gold", "--benchmark bills"),
        ("run mle --burn-in 0", "--burn-in"),
        ("run mle --return-column absent", "absent"),
        ("run mle crsp --returns simple", "us-bills"),
        ("run mle-simulation --draws 5", "100"),
        ("run mle-simulation --draws many", "many"),
        ("run mle-simulation --seed -1", "--seed"),
        ("run http://localhost/nowhere", "nowhere"),
        ("run http://[/mle", "not a link"),
        ("run /mle?run=mle-simulaton", "mle-simulaton"),
        ("run /mle?start=1960 --end 1990", "Put the option in the link"),
        ("serve --port web", "--port"),
        ("serve --port 70000", "70000"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_input_exits_2_with_one_message(premia, arguments, cause):
    status, out, err = premia(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02" * 50, b"date,return\n", b"just words"])
def test_an_unreadable_file_is_named(premia, tmp_path, content):
    (tmp_path / "odd.csv").write_bytes(content)
    status, out, err = premia("run", "mle", tmp_path / "odd.csv")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "odd.csv" in err


@pytest.mark.slow
def test_a_busy_port_is_refused_by_a_real_process_without_a_traceback():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "service.cli", "serve", "--port", port]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert port in done.stderr


@pytest.mark.parametrize(
    "origin", ["http://127.0.0.1:8050", "localhost:8050", "https://x.test/a", ""]
)
def test_a_link_equals_the_flags(run_json, origin):
    link = f"{origin}/mle?data=shiller&start=1900&returns=real&burn_in=30&tab=luck&edition=2"
    flags = ("shiller", "--start", "1900", "--returns", "real", "--burn-in", "30")
    assert run_json(link) == run_json("mle", *flags)


@pytest.mark.slow
def test_a_link_that_ran_the_simulation_runs_it_again(run_json):
    flags = ("--start", "2010", "--draws", "200", "--seed", "7", "--edition", "1")
    link = "/mle?start=2010&draws=200&seed=7&run=mle-simulation"
    assert run_json(link) == run_json("mle-simulation", *flags)


def test_a_links_units_hold_unless_a_flag_says_otherwise(premia):
    assert "% a month" in premia("run", "/mle?units=period")[1]
    assert "% a month" not in premia("run", "--units", "year", "/mle?units=period")[1]


def test_a_typo_in_a_link_is_a_warning(run_json):
    report = run_json("/mle?strat=1960")
    assert "strat" in report["warnings"][0]
    assert report["codes"][report["warnings"][0]] == "unknown_link_option"
    assert report["codes"].keys() == set(report["warnings"])


@pytest.mark.slow
def test_a_path_and_its_stored_id_give_the_same_numbers(run_json, own_file, monkeypatch):
    receipt = uploads.accept((File(own_file.name, own_file.read_bytes()),))
    monkeypatch.chdir(own_file.parent)
    headline = run_json("mle", own_file)["headline"]
    assert headline["mu_r"] == pytest.approx(run_json("mle")["headline"]["mu_r"], abs=1e-6)
    assert run_json("mle", own_file.name)["headline"] == headline
    assert run_json("mle", receipt.id)["headline"] == headline
    assert run_json(f"/mle?data={receipt.id}")["headline"] == headline


def test_files_may_follow_options(run_json):
    first = run_json("mle", "crsp", "us-bills", "--returns", "simple")
    assert run_json("mle", "crsp", "--returns", "simple", "us-bills") == first


def test_a_link_never_names_a_file(premia, own_file, monkeypatch):
    monkeypatch.chdir(own_file.parent)
    for name in (own_file, own_file.name, f"../../{own_file.name}", "sp500@../us-bills-2018-11"):
        status, out, err = premia("run", f"/mle?data={name}")
        assert (status, out) == (2, "")
        assert "no data called" in err or "no vintage" in err


def test_prepared_data_reads_back_to_the_same_estimates(premia, run_json, tmp_path):
    (tmp_path / "clean.csv").write_bytes(premia("prepare", "sp500")[1].encode())
    again = run_json("mle", tmp_path / "clean.csv")["headline"]
    assert again == pytest.approx(run_json("mle")["headline"], rel=1e-7)


@pytest.mark.parametrize("command", ["", "run", "run mle", "run mle-simulation", "prepare"])
def test_help_prints(premia, capsys, command):
    with pytest.raises(SystemExit, match="0"):
        premia(*command.split(), "--help")
    assert capsys.readouterr().out.startswith(f"usage: premia {command}")


@pytest.mark.parametrize("name", registry.entries())
def test_the_help_fits_the_terminal_and_names_each_kind_of_value(premia, capsys, monkeypatch, name):
    monkeypatch.setenv("COLUMNS", "80")
    with pytest.raises(SystemExit):
        premia("run", name, "--help")
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    kinds = "COLUMN COUNT DATA DATE DIR FILE NAME NUMBER OPTION PERCENT PERIODS UNIT YEAR YEARS"
    assert set(re.findall(r"^  --\S+ ([A-Z]+)", text, re.M)) <= set(kinds.split())


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(registry.entries().keys() & registry.subjects().keys()))
def test_text_fits_the_terminal_and_loses_no_number(premia, monkeypatch, name):
    def printed(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        status, out, _ = premia("run", name, "--start", "1990")
        assert status == 0
        assert max(map(len, out.splitlines())) <= columns
        return Counter(re.findall(r"\S*\d\S*", out))

    assert printed(1000) <= printed(80) & printed(60)


def _help_to(stream, unbuffered=""):
    command = [sys.executable, "-m", "service.cli", "--help"]
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = subprocess.run(
        command, cwd=ROOT, env=environment, stdout=stream, stderr=subprocess.PIPE, timeout=300
    )
    return done.returncode, done.stderr.decode()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
@pytest.mark.parametrize("arguments", ["run data", "run data --json", "prepare", "run mle --help"])
def test_a_full_disk_ends_with_one_message(premia, arguments):
    with Path("/dev/full").open("w") as full, redirect_stdout(full):  # closing it flushes again
        status, _, err = premia(*arguments.split())
    (message,) = (line for line in err.splitlines() if not line.startswith("Warning: "))
    assert status == 1
    assert "No space left on device" in message


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_disk_adds_nothing_as_the_process_exits(unbuffered):
    with Path("/dev/full").open("wb") as full:
        status, err = _help_to(full, unbuffered)
    assert (status, err.count("\n"), "No space" in err) == (1, 1, True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe otherwise")
def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        assert _help_to(pipe) == (1, "")


@pytest.mark.parametrize(
    ("arguments", "meant"), [("run kalmann", "kalman"), ("run MLE", "mle"), ("sevre", "serve")]
)
def test_a_mistyped_name_gets_a_suggestion(premia, arguments, meant):
    status, _, err = premia(*arguments.split())
    assert status == 2
    assert f"Did you mean {meant}" in err


def test_the_help_groups_analyses_by_subject(premia, capsys):
    with pytest.raises(SystemExit):
        premia("run", "--help")
    groups = {part.split(":\n")[0]: part for part in capsys.readouterr().out.split("\n\n")}
    (mle,) = (text for title, text in groups.items() if "Avdis" in title)
    assert "mle-break" in mle
    assert "kalman" not in mle


def _loaded_by(*arguments):
    script = (
        "import sys, atexit; from service.cli import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.stdout
    return set(done.stderr.split())


@pytest.mark.slow
def test_a_command_imports_only_what_it_needs():
    assert "numpy" not in _loaded_by("--help") | _loaded_by("run", "--help")
    first, again = (_loaded_by("run", "mle", "sp500") for _ in range(2))
    assert "engine.mle" in first
    assert not {"engine.kalman", "dash"} & first
    assert not {"numba", "scipy"} & again


def test_a_repeated_command_is_answered_from_the_cache_until_its_file_changes(premia, own_file):
    first = premia("run", "mle", own_file, "--json")
    assert premia("run", "mle", own_file, "--json") == first  # `seconds` included
    own_file.write_bytes(b"\n".join(own_file.read_bytes().splitlines()[:-12]))
    changed = json.loads(premia("run", "mle", own_file, "--json")[1])
    assert changed["sample"]["observations"] == json.loads(first[1])["sample"]["observations"] - 12


def test_the_command_needs_no_home(run_json, home):
    home.write_text("in the way")
    assert run_json("mle", *WINDOW)["sample"]["observations"] == 708


@pytest.mark.parametrize(
    ("arguments", "edition"),
    [
        ("history damodaran", 2),
        ("history damodaran@2025", 1),
        ("history damodaran@2025 --edition 2", 2),
        ("history damodaran --edition 1", 1),
        ("http://host/history?data=damodaran", 1),
        ("http://host/data", 2),
        ("http://host/history?data=damodaran@2025&edition=2", 2),
    ],
)
def test_a_command_takes_the_newest_edition_unless_it_is_pinned(run_json, arguments, edition):
    for _ in ("computed", "repeated"):
        assert run_json(*arguments.split())["request"]["edition"] == edition


def test_an_older_link_prints_its_edition_and_its_corrections(premia):
    text = " ".join(premia("run", "http://host/mle?start=1953&end=2011")[1].split())
    assert "Corrected by release 0.2.0: the exact MLE's 90% interval. It was too narrow" in text
    assert text.endswith(f"Premia {RELEASE}, edition 1.")
    assert premia("--version")[1] == f"{RELEASE}\n"
