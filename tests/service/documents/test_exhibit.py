import html
import io
import re
import shlex
from urllib.parse import parse_qsl, urlsplit

import docx
import openpyxl
import pytest
from flask import Flask

from data.files import File
from data.origins import catalogue
from service.contract.releases import RELEASE
from service.documents.formulas import VALUATION_SHEET
from service.running import registry, runner
from service.storage import uploads
from service.web import file_routes

FORMATS = ["html", "docx", "xlsx"]
TYPED = {"premium": 5, "risk_free": 4.5, "beta": 1.1, "country_premium": 1, "edition": 2}
# Every line and step. A short average is the quickest premium that has a range.
FULL = {
    "start": "1990",
    "edition": 2,
    "date": "2022-12-31",
    "premium_from": "average",
    "correction": "cooper",
    "risk_free": 4,
    "asset_beta": 0.9,
    "debt": 40,
    "tax": 25,
    "country_premium": 1,
    "extra_premium": 2,
    "foreign_inflation": 5,
    "home_inflation": 2,
    "their_premium": 5.5,
    "their_basis": "geometric",
    "their_risk_free": 3.5,
    "their_cash_yield": 4.5,
    "their_growth": 6,
}


@pytest.fixture
def download():
    app = Flask(__name__)
    app.register_blueprint(file_routes.blueprint)

    def get(file, options, root="http://localhost/"):
        reply = app.test_client().get(f"/download/valuation/{file}", root, query_string=options)
        assert reply.status_code == 200, reply.text
        return reply.data

    return get


def report_of(options):
    return runner.prepare(registry.find("valuation"), options).run()


def texts(content, suffix):
    """Each paragraph and cell, as a reader sees it."""
    if suffix == "html":
        body = content.decode().partition("<body>")[2]
        return [html.unescape(text) for text in re.split("<[^>]*>", body) if text.strip()]
    if suffix == "docx":
        document = docx.Document(io.BytesIO(content))
        cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
        return [each.text for each in (*document.paragraphs, *cells)]
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Exhibit"]
    return [cell.value for row in sheet.iter_rows() for cell in row if cell.data_type == "s"]


def evaluate(book, sheet, address):
    """Work a cell out from the inputs alone."""
    text = book[sheet][address].value
    if not str(text).startswith("="):
        return text
    cell = r"(?:'([^']+)'!)?\$?([A-Z])\$?(\d+)"
    text = re.sub(cell, lambda m: f"({evaluate(book, m[1] or sheet, m[2] + m[3])!r})", text[1:])
    return eval(text, {"MIN": min, "MAX": max})


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.slow
def test_each_format_holds_the_lines_the_bridge_the_sources_and_a_link(download, suffix):
    said = texts(download(f"exhibit.{suffix}", FULL, "https://localhost/tools/premia"), suffix)
    report = report_of(FULL)
    cells = [c for name in ("build_up", "bridge") for row in report.tables[name].rows for c in row]
    assert {*report.notes, *(cell for cell in cells if cell and isinstance(cell, str))} <= {*said}
    whole = " ".join(said)
    cost = f"{report.number('cost_of_equity'):.2%}"
    for fact in (cost, "sp500@2023-03", f"{RELEASE}, edition 2", "Management 2, 157–167"):
        assert fact in whole
    assert "whoever has the link" not in whole
    link = urlsplit(next(text for text in said if text.startswith("https://localhost")))
    assert link.path == "/tools/premia/valuation"
    assert report_of(dict(parse_qsl(link.query))).headline == report.headline


@pytest.mark.parametrize("suffix", FORMATS)
def test_users_text_stays_text(download, suffix):
    name = "=1+1 <b>&\x00\x1b\n\ufffe_x0041_"
    names = dict.fromkeys(("extra_name", "currency", "their_name"), name)
    more = {"extra_premium": 1, "their_premium": 6, "home_inflation": 2, "foreign_inflation": 3}
    said = texts(download(f"exhibit.{suffix}", TYPED | names | more), suffix)
    assert all(text.isprintable() for text in said)
    assert sum("=1+1 <b>&    _x" in text for text in said) == 4


@pytest.mark.slow
def test_a_link_to_an_upload_says_who_can_see_it(download):
    content = catalogue.bundled("damodaran").files[0].content
    stored = uploads.accept((File("mine\x07.csv", content),)).id
    used = {"data": stored, "premium_from": "average", "risk_free": 4}
    page = download("exhibit.html", used).decode()
    assert stored in page
    assert "whoever has the link can see that data" in page
    assert stored not in download("exhibit.html", TYPED | {"data": stored}).decode()


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        (TYPED | {"their_premium": 6, "their_risk_free": 4}, {"beta": 0.7, "risk_free": 3}),
        (FULL, {"asset_beta": -0.5, "risk_free": 3, "tax": 30, "their_premium": 7}),
        (FULL | {"terms": "real"}, {"risk_free": 1}),
    ],
)
@pytest.mark.slow
def test_the_workbook_recomputes_as_premia_does(download, options, changes):
    content = download("exhibit.xlsx", options)
    book, kept = (openpyxl.load_workbook(io.BytesIO(content), data_only=x) for x in (False, True))
    for sheet in book:
        for cell in (cell for row in sheet.iter_rows(min_row=4) for cell in row):
            if cell.data_type == "f":
                cached = kept[sheet.title][cell.coordinate].value
                assert evaluate(book, sheet.title, cell.coordinate) == pytest.approx(cached)

    inputs = {row[0].value: row[1] for row in book[VALUATION_SHEET].iter_rows()}
    labels = {"risk_free": "Risk-free rate", "tax": "Tax rate"}
    for name, value in changes.items():
        label = labels.get(name, name.replace("_", " ").capitalize())
        cell = next(row[1] for row in book[VALUATION_SHEET].iter_rows() if row[0].value == label)
        assert cell.data_type == "n"
        cell.value = value if "beta" in name else value / 100
    report = report_of(options | changes)
    figures = [cell.coordinate for cell in book["Exhibit"]["B"] if cell.data_type == "f"]
    wanted = [row[1] for name in ("build_up", "bridge") for row in report.tables[name].rows]
    assert [evaluate(book, "Exhibit", at) for at in figures] == pytest.approx(wanted)
    grid = [cell for row in list(book[VALUATION_SHEET].iter_rows())[-5:] for cell in row[1:]]
    wanted = [cost for row in report.tables["sensitivity"].rows for cost in row[1:]]
    for end in ("low", "high") if "premium" not in options else ():
        grid.append(inputs[f"Cost of equity, {end}"])
        wanted.append(report.number(f"cost_of_equity_{end}"))
    assert [evaluate(book, VALUATION_SHEET, c.coordinate) for c in grid] == pytest.approx(wanted)


@pytest.mark.parametrize("options", [TYPED, pytest.param(FULL, marks=pytest.mark.slow)])
def test_the_ordinary_exports_work_and_cite_what_was_used(download, run_json, options):
    page = download("report.html", options).decode()
    assert page.count('role="img"') == len(report_of(options).series)
    book = openpyxl.load_workbook(io.BytesIO(download("tables.xlsx", options)))
    assert VALUATION_SHEET in book.sheetnames
    command = shlex.split(download("command.txt", options).decode().splitlines()[-1])
    assert run_json(*command[2:])["headline"] == report_of(options).headline
    keys = set(re.findall(r"^@\w+\{(.*),$", download("citations.bib", options).decode(), re.M))
    if options is TYPED:
        assert keys == {"premia"}
    else:
        assert {"cooper1996", "hamada1972", "damodaran2013", "shiller-data"} <= keys


@pytest.mark.slow
def test_the_works_follow_the_premium_and_the_bridge(download, shared):
    survey = File("survey.xlsx", (shared / "files/current/spf_medianLevel_2022.xlsx").read_bytes())
    options = {
        "edition": 2,
        "start": "1990",
        "end": "2022-06",
        "compare": uploads.accept((survey,)).id,
    }
    cited = download("exhibit.html", options | {"lead": "world"}).decode()
    assert "Jordà, Knoll" in cited
    assert "Federal Reserve Bank of Philadelphia, “Survey" in cited
    assert "Damodaran (2013)" not in cited
    assert "Damodaran (2013)" in download("exhibit.html", options).decode()


def test_the_command_writes_it_each_time_with_a_command_for_its_link(premia, run_json, tmp_path):
    path, typed = tmp_path / "exhibit.DOCX", ["valuation", "--premium=5", "--risk-free=4"]
    for _ in range(2):
        assert premia("run", *typed, "--exhibit", path)[0] == 0
        command = next(t for t in texts(path.read_bytes(), "docx") if t.startswith("premia run"))
        path.unlink()
    assert run_json(*shlex.split(command)[2:])["headline"] == run_json(*typed)["headline"]
    for name, cause in (("exhibit.pdf", "must end in"), ("absent/a.html", "cannot be written")):
        status, out, said = premia("run", *typed, "--exhibit", tmp_path / name)
        assert (status, out, cause in said) == (2, "", True)


def test_the_command_does_not_write_over_its_data(premia, tmp_path):
    content = catalogue.bundled("damodaran").files[0].content
    (path := tmp_path / "returns.xlsx").write_bytes(content)
    options = ["--premium=5", "--risk-free=4", f"--exhibit={path}"]
    status, _, said = premia("run", "valuation", path, *options)
    assert (status, "holds the data" in said, path.read_bytes()) == (2, True, content)
