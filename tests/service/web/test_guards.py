"""The whole app, in this process, as a network sees it."""

import importlib
import io
import json
import logging
import mimetypes
import re

import pytest

from data.errors import InputError
from service.cli import serve
from service.documents.prepared import template_csv
from service.host import logs
from service.running import runner
from service.storage.uploads import REQUEST_BYTES
from service.web import startup
from service.web.upload_route import HEADER
from tests.support.visitor import Visitor

CALLBACKS = "/_dash-update-component"


@pytest.fixture
def client():
    return importlib.import_module("app").server.test_client()


@pytest.fixture
def visitor(client):
    class InProcess(Visitor):
        def send(self, path, body=None):
            reply = client.get(path) if body is None else client.post(path, json=body)
            return reply.status_code, reply.data

        def upload(self, name, content):
            form = {"files": (io.BytesIO(content), name)}
            return client.post("/upload", data=form, headers={HEADER: "1"}).json

    return InProcess("")


def test_the_password_covers_every_route(client, monkeypatch):
    monkeypatch.setenv("PREMIA_PASSWORD", "pâté:1")
    rules = list(client.application.url_map.iter_rules())
    assert len(rules) > 10
    for rule in (rule for rule in rules if rule.rule != "/health"):
        path = re.sub(r"<.*?>", "x", rule.rule)
        assert {client.open(path, method=method).status_code for method in rule.methods} == {401}
    for path in ("/", "/health", "/assets/premia.js", "/download/mle/report.html"):
        assert client.get(path, auth=("anyone", "pâté")).status_code == 401
        assert client.get(path, headers={"Authorization": "Bearer pâté:1"}).status_code == 401
        granted = client.get(path, auth=("anyone", "pâté:1"))
        assert (granted.status_code, granted.cache_control.private) == (200, True)


def test_guessing_is_stopped_for_that_address_alone(client, monkeypatch):
    monkeypatch.setenv("PREMIA_PASSWORD", "right")
    monkeypatch.setenv("PREMIA_WRONG_PASSWORDS_A_MINUTE", "2")
    guesses = [client.get("/", auth=("", word)).status_code for word in ("a", "b", "c", "right")]
    assert guesses == [401, 401, 429, 429]
    claimed = client.get("/", auth=("", "right"), headers={"X-Forwarded-For": "192.0.2.1"})
    other = client.get("/", auth=("", "right"), environ_base={"REMOTE_ADDR": "192.0.2.1"})
    assert (claimed.status_code, other.status_code) == (429, 200)


@pytest.mark.parametrize(
    ("bound", "allowed", "host", "status"),
    [
        ("127.0.0.1", "", "localhost:8050", 200),
        ("::1", "", "[::1]:8050", 200),
        ("127.0.0.1", "", "other.example", 400),
        ("127.0.0.1", "", "localhost.other.example", 400),
        ("127.0.0.1", "", "127.0.0.1.other.example", 400),
        ("127.0.0.1", "a.example, Dept.example:8443", "dept.example:8443", 200),
        ("0.0.0.0", "", "other.example", 200),
        ("0.0.0.0", "dept.example", "other.example", 400),
    ],
)
def test_the_host_is_checked(client, monkeypatch, bound, allowed, host, status):
    monkeypatch.setenv("PREMIA_HOSTS", allowed)
    reply = client.get("/", environ_overrides={"SERVER_NAME": bound, "HTTP_HOST": host})
    assert reply.status_code == status


@pytest.mark.parametrize("path", ["/", "/download/template.csv", "/download/none/report.html"])
def test_every_answer_carries_the_policies(client, path):
    headers = client.get(path).headers
    scripts = re.search("script-src ([^;]+)", headers["Content-Security-Policy"])[1]
    assert "unsafe" not in scripts
    assert headers["Referrer-Policy"] == "no-referrer"


def test_another_site_cannot_post_an_upload(client):
    form = {"files": (io.BytesIO(template_csv().encode()), "a.csv")}
    assert client.post("/upload", data=form).status_code == 400


def test_an_oversized_request_is_refused_unread(client):
    reply = client.post(CALLBACKS, environ_overrides={"CONTENT_LENGTH": str(REQUEST_BYTES + 1)})
    assert (reply.status_code, "50 MB" in reply.text) == (413, True)


@pytest.mark.parametrize(
    "body", ["{", "[]", '{"output": "gone.data"}', '{"output": "job-result.data", "inputs": 1}']
)
def test_a_malformed_call_is_no_server_error(client, body):
    assert client.post(CALLBACKS, data=body, content_type="application/json").status_code == 400


def test_a_fault_shows_no_traceback(client, visitor, monkeypatch, caplog):
    visitor.draw("/mle", {"start": "2000"})
    monkeypatch.setattr(runner, "prepare", lambda *_: {}["private"])
    download = client.get("/download/mle/report.html")
    assert download.status_code == 500
    for text in (download.text, json.dumps(visitor.draw("/mle", {}))):
        assert "went wrong" in text
        assert not re.search(r"private|Traceback|\.py", text)
    assert "private" in caplog.text


def test_no_link_names_a_file(client, visitor, home, tmp_path):
    (tmp_path / "own.csv").write_text(template_csv())
    for name in (str(tmp_path / "own.csv"), "../../own.csv", f"{'0' * 32}/../../../own.csv"):
        assert client.get("/download/prepared.csv", query_string={"data": name}).status_code == 400
        assert "There is no data called" in json.dumps(visitor.draw("/mle", {"data": name}))
    for path in ("/assets/../app.py", "/assets/%2e%2e/app.py", "/_dash-component-suites/os/path"):
        assert client.get(path).status_code == 404


def test_a_page_with_the_tabs_of_another_release_is_still_drawn(visitor, monkeypatch):
    monkeypatch.setattr("tests.support.visitor._TABS", {"/mle": ["gone", "estimates"]})
    assert "How much of the sample" in json.dumps(visitor.draw("/mle", {}))


def test_uploads_are_rationed(visitor, monkeypatch):
    monkeypatch.setenv("PREMIA_UPLOADS_A_MINUTE", "1")
    assert "id" in visitor.upload("a.csv", template_csv().encode())
    assert "Too many uploads" in json.dumps(visitor.upload("b.csv", template_csv().encode()))


@pytest.mark.slow
def test_a_link_over_the_cost_limit_orders_no_job(visitor):
    asked = {"data": "shiller", "tab": "tests", "run": "kalman-tests", "null_draws": "10000"}
    drawn = visitor.draw("/kalman", asked)
    assert drawn["stamp"]["data"]["order"] is None
    assert "this server allows 600" in json.dumps(drawn)


def test_health_says_what_is_wrong(client, home):
    assert client.get("/health").json["status"] == "ok"
    (home / "uploads").rmdir()
    (home / "uploads").write_text("in the way")
    reply = client.get("/health")
    assert (reply.status_code, "Uploads" in reply.json["problems"][0]) == (503, True)


def test_a_load_balancer_learns_only_up_or_down(client, home, monkeypatch):
    by_address = client.get("/health", environ_overrides={"HTTP_HOST": "192.0.2.7"})
    assert (by_address.status_code, by_address.text) == (200, "up")
    monkeypatch.setenv("PREMIA_PASSWORD", "right")
    assert client.get("/health").text == "up"
    assert client.get("/health", auth=("", "right")).json["status"] == "ok"
    (home / "uploads").rmdir()
    (home / "uploads").write_text("in the way")
    assert (client.get("/health").status_code, client.get("/health").text) == (503, "down")


def test_scripts_keep_their_type_whatever_the_registry_says(client, monkeypatch):
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    files = re.findall(r'(?:src|href)="(/[^"]+\.(js|css))', client.get("/").text)
    assert len(files) > 10
    types = {(suffix, client.get(path).mimetype) for path, suffix in files}
    assert types == {("js", "text/javascript"), ("css", "text/css")}


def test_the_log_holds_no_id_query_or_password(client, caplog):
    upload = "0123456789abcdef" * 2
    caplog.handler.setFormatter(logs.formatter())
    client.get(f"/mle?data={upload}&series=ours")
    client.get(f"/{upload[:-3]}")
    failure = OSError(f"uploads/{upload}/0 at redis://:secret@localhost")
    logging.getLogger("service").error("It failed.", exc_info=failure)
    assert "GET '/mle' 200" in caplog.text
    assert "OSError: uploads/[hidden]/0" in caplog.text
    assert not re.search("0123456789|ours|secret", caplog.text)


@pytest.mark.parametrize(
    ("name", "value"),
    [("JOBS", "many"), ("PREFIX", "/a b"), ("PREFIX", "/../x"), ("PREFIX", "/tools/data")],
)
def test_a_wrong_setting_stops_the_start(monkeypatch, name, value):
    monkeypatch.setenv(f"PREMIA_{name}", value)
    with pytest.raises(InputError, match=f"PREMIA_{name}"):
        startup.check_settings()


@pytest.mark.parametrize(
    ("host", "setting", "warned"),
    [
        ("127.0.0.1", "", False),
        ("0.0.0.0", "", True),
        ("0.0.0.0", "PASSWORD", False),
        ("127.0.0.1", "HOSTS", True),
    ],
)
def test_serving_openly_gives_a_warning(premia, monkeypatch, host, setting, warned):
    monkeypatch.setenv(f"PREMIA_{setting}", "dept.example")
    for step in ("_listen", "_run_gunicorn", "_run_waitress"):  # nothing listens
        monkeypatch.setattr(serve, step, lambda *_: io.BytesIO())
    assert ("no password" in premia("serve", "--host", host)[2]) == warned


def test_a_worker_needs_redis(premia):
    status, _, message = premia("worker")
    assert (status, "PREMIA_REDIS_URL" in message) == (2, True)
