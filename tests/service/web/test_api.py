"""The API gives the command's Report, within the pages' password, limits and cache."""

import csv
import importlib
import io
import json
import time
import zipfile

import jsonschema
import pytest

from service.running import registry, runner

pytestmark = pytest.mark.slow


@pytest.fixture
def get():
    return importlib.import_module("app").server.test_client().get


def rows(reply):
    assert (reply.status_code, reply.mimetype) == (200, "text/csv")
    return list(csv.reader(io.StringIO(reply.data.decode("utf-8-sig"))))


@pytest.mark.parametrize("data", ["sp500", "sp500@2018-11"])
def test_it_gives_what_the_command_does_and_the_page_finds_it_cached(get, run_json, data):
    report = get(f"/api/history?data={data}&start=1960").json
    options = {"data": data, "start": "1960", "edition": report["request"]["edition"]}
    assert runner.prepare(registry.find("history"), options).cached()
    del report["seconds"]
    assert report == run_json("history", data, "--start", "1960")


def test_a_pages_replication_package_holds_its_data_and_figures(get):
    with zipfile.ZipFile(
        io.BytesIO(get("/download/mle/replication.zip?data=crsp").data)
    ) as package:
        assert "data/1/crsp.csv" in package.namelist()
        assert (
            json.loads(package.read("expected.json"))["mle"]
            == get("/api/mle?data=crsp").json["headline"]
        )


def test_a_table_comes_as_csv(get):
    report = get("/api/mle?data=crsp").json
    assert (
        get("/api/mle?data=crsp&table=premium").data
        == get("/download/mle/table/premium.csv?data=crsp").data
    )
    figures = {row[0]: row[1:] for row in rows(get("/api/mle?data=crsp&format=csv"))}
    assert figures["mu_r"][:3] == [repr(report["headline"]["mu_r"]), "rate", "monthly"]
    assert (
        len(rows(get("/api/data?data=crsp&table=returns"))) == 1 + report["sample"]["observations"]
    )


@pytest.mark.parametrize(
    ("address", "status", "said"),
    [
        ("mle?start=soon", 400, "not a period"),
        ("mle?strat=1953", 400, "no option “strat”"),
        ("mle?data=pyproject.toml", 400, "no data called"),
        ("valuation?compare=pyproject.toml", 400, "no data called"),
        ("mle?table=nothing", 400, "It has headline, "),
        ("mle?format=xml", 400, "json or csv"),
        ("mel", 404, "no analysis “mel”"),
        ("", 404, "openapi.json"),
    ],
)
def test_bad_input_gets_its_message(get, address, status, said):
    reply = get(f"/api/{address}")
    assert (reply.status_code, said in reply.json["error"]) == (status, True)


def test_it_has_the_pages_password_and_limits(get, monkeypatch):
    monkeypatch.setenv("PREMIA_JOB_COST", "0.001")
    assert "this server allows" in get("/api/mle-simulation").json["error"]
    monkeypatch.setenv("PREMIA_PASSWORD", "secret")
    assert [get(path).status_code for path in ("/api/mle", "/api/openapi.json")] == [401, 401]
    assert get("/api/openapi.json", auth=("", "secret")).json["security"] == [{"password": []}]


def test_the_description_has_every_option_and_fits_a_report(get):
    described = get("/api/openapi.json").json
    for analysis in registry.every():
        route = described["paths"][f"/api/{analysis.name}"]["get"]
        names = [parameter["name"] for parameter in route["parameters"]]
        assert names == [*analysis.request.model_fields, "table", "format", "units"]
        assert ("202" in route["responses"]) == analysis.background
    options = {
        p["name"]: p["schema"] for p in described["paths"]["/api/today"]["get"]["parameters"]
    }
    assert options["years"] == {"type": "integer", "minimum": 1, "maximum": 30}
    assert options["benchmark"]["enum"] == ["bills", "bonds", "none"]
    schema = described | {"$ref": "#/components/schemas/Report"}
    jsonschema.validate(get("/api/valuation?premium=5&risk_free=4").json, schema)


def test_long_work_answers_202_and_its_address_then_gives_the_result(get):
    reply = get("/api/mle-simulation?draws=300&seed=77&table=headline")
    assert (reply.status_code, reply.headers["Location"]) == (202, reply.json["poll"])
    address, deadline = reply.json["poll"], time.monotonic() + 60
    assert "sp500@2023-03" in address
    while (reply := get(address)).status_code == 202:
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert rows(reply)[0][0] == "name"
    assert get("/api/mle-simulation?draws=300&seed=77").json["request"]["draws"] == 300
