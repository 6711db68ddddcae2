import hashlib
import html
import io
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from typing import get_args
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from flask import Flask

from data.files import File
from data.origins import catalogue
from data.periods import Frequency
from service.contract.formatting import Display
from service.contract.releases import RELEASE
from service.contract.report import Axis, Mark, Series, Trace
from service.documents import charts
from service.running import registry, runner
from service.running.registry import on_page
from service.storage import uploads
from service.web import file_routes

FILES = ["report.html", "tables.xlsx", "command.txt", "citations.bib"]
MONTHLY = Display(Frequency.monthly)
COLUMN = "=1+1 <script>'$(touch broken)}@book{"
TITLE = "{=HYPERLINK(1)} <img src=x> `touch broken`}"


@pytest.fixture
def client():
    app = Flask(__name__)
    app.register_blueprint(file_routes.blueprint)
    return app.test_client()


@pytest.fixture
def download(client):
    def get(name, file, **options):
        reply = client.get(f"/download/{name}/{file}", query_string=options)
        assert reply.status_code == 200, reply.text
        assert reply.headers["Content-Disposition"] == f"attachment; filename=premia-{name}-{file}"
        return openpyxl.load_workbook(io.BytesIO(reply.data)) if "xlsx" in file else reply.text

    return get


@pytest.fixture
def upload():
    """The default data with one more predictor, under awkward names."""
    head, *rows = catalogue.bundled("sp500").files[0].content.decode().splitlines()
    noise = np.random.default_rng(1).normal(size=len(rows))
    lines = [f"{head},{COLUMN}", *(f"{row},{x:.4f}" for row, x in zip(rows, noise, strict=True))]
    file = File("-my\ntouch broken\n.csv", "\n".join(lines).encode())
    return uploads.accept((file,), TITLE).id, file


def cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value]


def words(document):
    if not isinstance(document, str):
        return " ".join(str(cell.value) for cell in cells(document))
    return html.unescape(re.sub(r"</?span[^>]*>", "", document))


def commands(text):
    return [shlex.split(line)[2:] for line in text.splitlines() if line.startswith("premia run")]


def report_of(name, **options):
    return runner.prepare(registry.find(name), options).run()


@pytest.mark.parametrize("file", FILES)
@pytest.mark.slow
def test_each_names_the_data_options_seed_and_version(download, file):
    text = words(download("cochrane", file, seed=4711, draws=2000, start=1960))
    text = text.replace("{@}", "@")
    for fact in ("500 at month end", "sp500@2023-03", "start=1960", "4711", RELEASE):
        assert fact in text
    assert "edition=1" in text


@pytest.mark.parametrize("page", sorted({analysis.page for analysis in registry.every()}))
def test_every_page_has_a_command_and_citations(download, page):
    name = on_page(page)[0].name
    assert commands(download(name, "command.txt"))[0][0] == name
    keys = re.findall(r"^@\w+\{(.*),$", download(name, "citations.bib"), re.M)
    assert len(keys) == len(set(keys))
    assert {"premia", "shiller-data", "french-data"} <= set(keys)


def test_citations_follow_the_page_and_the_data(download):
    text = download("kalman", "citations.bib", data="shiller")
    assert "@mastersthesis{lux2019" in text
    assert "@unpublished{binsbergen2009" in text
    assert "avdis" not in text
    assert "french-data" not in text


@pytest.mark.slow
def test_the_report_holds_every_item_and_asks_for_nothing(download):
    page = download("bayes", "report.html", run="bayes-combination", units="period")
    reports = [report_of("bayes"), report_of("bayes-combination")]
    assert page.count('role="img"') == sum(len(report.series) for report in reports)
    assert page.count("<table") == sum(len(report.tables) for report in reports)
    assert registry.find("bayes").answer(reports[0], Display.of(reports[0], "period")) in words(
        page
    )
    assert not re.search(r"<script|<link|src=|href=|url\(|@import|\bnan\b", page)


@pytest.mark.slow
def test_a_background_analysis_is_there_only_once_it_has_run(download):
    for file in FILES[:2]:
        assert "Left out: the Gibbs sampler" in words(download("bayes", file, run="bayes-gibbs"))
    report = report_of("bayes-gibbs")
    for file in FILES[:2]:
        text = words(download("bayes", file, run="bayes-gibbs"))
        assert "Left out" not in text
        assert all(table.title in text for table in report.tables.values())


@pytest.mark.slow
def test_a_panel_needs_no_series(download, shared):
    path = next((shared / "files").rglob("JST*.xlsx"))
    stored = uploads.accept((File(path.name, path.read_bytes()),)).id
    text = download("mle", "command.txt", data=stored, run="mle-panel")
    assert [command[0] for command in commands(text)] == ["mle-panel"]
    assert "Left out" in text


@pytest.mark.parametrize(("units", "scale"), [("year", 1200), ("period", 100)])
def test_the_workbook_holds_numbers_in_the_units_of_its_headings(download, units, scale):
    book, report = download("data", "tables.xlsx", units=units), report_of("data")
    assert book.sheetnames == ["About", "1 Statistics", "2 Predictors", "3 Preview"]
    sheet, row = book["1 Statistics"], report.tables["statistics"].rows[0]
    assert sheet["D3"].value == f"Mean (% a {'year' if units == 'year' else 'month'})"
    assert sheet["D4"].value == pytest.approx(row[3] * scale, rel=1e-14)
    assert sheet["C4"].value == row[2]


@pytest.mark.slow
def test_the_commands_reproduce_the_headlines(download, run_json):
    options = {"start": "1960", "returns": "simple", "scale": "0.5", "run": "bayes-combination"}
    found = commands(download("bayes", "command.txt", tab="any", **options))
    assert [command[0] for command in found] == ["bayes", "bayes-combination"]
    for command in found:
        assert run_json(*command)["headline"] == report_of(command[0], **options).headline


@pytest.mark.skipif(not shutil.which("bash"), reason="needs a POSIX shell")
@pytest.mark.slow
def test_a_shell_runs_only_the_command(download, upload, run_json, tmp_path, monkeypatch):
    stored, file = upload
    monkeypatch.chdir(tmp_path)
    Path(file.name).write_bytes(file.content)
    options = {"data": stored, "predictor": COLUMN, "stray\ntouch broken": "1"}
    printed = re.search("<pre>(.*)</pre>", download("bayes", "report.html", **options))[1]
    for script in (download("bayes", "command.txt", **options), words(printed)):
        echo = "premia() { printf '%s\\0' \"$@\"; }\n"
        out = subprocess.run(["bash", "-ec", echo + script], capture_output=True, check=True)
        report = run_json(*out.stdout.decode().split("\0")[1:-1])
        assert report["headline"] == report_of("bayes", **options).headline
    assert not Path("broken").exists()


def test_an_upload_is_named_by_its_hash_and_its_text_stays_text(download, upload):
    stored, file = upload
    page, book, command, bib = (download("data", name, data=stored) for name in FILES)
    for document in (page, book, command, bib):
        assert hashlib.sha256(file.content).hexdigest() in words(document)
        assert (stored in words(document)) == (document is command)
    assert not re.search("<script|<img", page)
    assert {TITLE, COLUMN} <= {cell.value for cell in cells(book)}
    assert all(cell.data_type in "sn" and not cell.hyperlink for cell in cells(book))
    depth = np.cumsum([(character == "{") - (character == "}") for character in bib])
    assert (depth.min(), depth[-1]) == (0, 0)


@pytest.mark.parametrize("file", FILES)
def test_a_bad_link_gets_one_message(client, file):
    for path, cause in [
        (f"nothing/{file}", "no such analysis"),
        (f"mle/{file}?run=bayes-gibbs", "asks to run"),
        (f"mle/{file}?start=soon", "not a period"),
    ]:
        reply = client.get(f"/download/{path}")
        assert (reply.status_code, reply.mimetype) == (400, "text/plain")
        assert cause in reply.text


def drawn(*traces, x=(0, 1, 2), x_unit="number", y_unit="number", marks=()):
    axes = {"x_axis": Axis(label="<x>", unit=x_unit), "y_axis": Axis(label="y", unit=y_unit)}
    series = Series(title="<t>", x=list(x), traces=list(traces), marks=list(marks), **axes)
    svg = charts.chart(series, MONTHLY)
    assert not re.search("nan|inf", svg)
    return ElementTree.fromstring(svg)


def trace(y, style="line", **more):
    return Trace(label="a", colour="blue", style=style, y=y, **more)


def ticks(svg, axis):
    """Each label of that axis, and its pixel."""
    anchor, shift = ("middle", 0) if axis == "x" else ("end", 4)
    spans = svg.findall(f"text[@text-anchor='{anchor}']/tspan")
    return {span.text: pytest.approx(float(span.get(axis)) - shift, abs=0.1) for span in spans}


STYLES = get_args(Trace.model_fields["style"].annotation)


@pytest.mark.parametrize("style", [style for style in STYLES if style != "waterfall"])
def test_every_style_is_drawn_whatever_is_missing(style):
    band = {"low": [0, 1, None], "high": [2, 4, None]}
    shapes = drawn(trace([1, 3, None], style, **band)).find("svg")
    assert any(shape.get("d") or shape.get("cx") for shape in shapes.iter())
    for y in ([None] * 3, [5] * 3, [0] * 3, [1e-12, 2e-12, 0], [1e15, -1e15, 0]):
        assert {"<x>", "y"} <= set(drawn(trace(y, style)).itertext())


def test_points_and_marks_lie_at_their_ticks():
    rates = trace([0, 0.005, 0.01], "points")
    mark = Mark(axis="y", value=0.005)
    svg = drawn(
        rates, x=["1950", "1980Q1", "2010-01"], x_unit="period", y_unit="rate", marks=[mark]
    )
    middle = svg.findall("svg/g/circle")[1]
    assert float(middle.get("cx")) == ticks(svg, "x")["1980"]
    assert float(middle.get("cy")) == ticks(svg, "y")["6"] == float(svg.find("svg/line").get("y1"))


def test_whiskers_reach_the_ends_of_an_interval():
    svg = drawn(trace(["<one>"], "interval", x=[5], low=[0], high=[10]), y_unit="text")
    start, level, end = map(float, re.findall(r"[\d.]+", svg.find("svg/g/path").get("d")))
    assert (start, end) == (ticks(svg, "x")["0"], ticks(svg, "x")["10"])
    assert level == ticks(svg, "y")["<one>"]


def test_a_line_breaks_at_a_gap_and_stacks_add_up():
    assert drawn(trace([1, None, 2])).find("svg/path").get("d").count("M") == 2
    assert "10" in ticks(drawn(trace([4] * 3, "stack"), trace([6] * 3, "stack")), "y")


def test_only_a_band_that_would_flatten_the_line_runs_off():
    def top(high):
        labels = ticks(drawn(trace([1, 2, 3], low=[0] * 3, high=[high] * 3)), "y")
        return max(map(float, labels))

    assert (top(6), top(600)) == (6, 4)
