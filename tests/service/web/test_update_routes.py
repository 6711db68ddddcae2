"""Who may start an update, decide on daily ones and add files. No test here starts a download."""

import io

import pytest
from flask import Flask

from data.errors import InputError
from data.origins.published import KEPT_CURRENT
from service.jobs import updating
from service.storage import update_state, vintages
from service.web import startup, update_routes, upload_route

POSTS = ("start", "daily", "cancel", "files")
SHARED = {
    "password": ({"PREMIA_PASSWORD": "secret"}, {}),
    "proxies": ({"PREMIA_PROXIES": "1"}, {}),
    "hosts": ({"PREMIA_HOSTS": "premia.example"}, {}),
    "redis": ({"PREMIA_REDIS_URL": "redis://127.0.0.1:1/0"}, {}),
    "listening": ({}, {"environ_overrides": {"SERVER_NAME": "0.0.0.0"}}),
    "remote": ({}, {"environ_overrides": {"REMOTE_ADDR": "192.0.2.1"}}),
    "forwarded": ({}, {"headers": {"X-Forwarded-For": "192.0.2.1"}}),
}


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """The updates that were asked for, none of which runs."""
    asked = []
    monkeypatch.delenv("PREMIA_UPDATES", raising=False)
    monkeypatch.setattr(
        updating, "start", lambda names, only_due=False: asked.append((list(names), only_due))
    )
    return asked


@pytest.fixture
def client():
    server = Flask(__name__)
    server.register_blueprint(update_routes.blueprint)
    server.register_blueprint(upload_route.blueprint)
    return server.test_client()


@pytest.fixture
def post(client):
    def send(route, headers=None, environ_overrides=None, **form):
        headers = {upload_route.HEADER: "1", **(headers or {})}
        return client.post(route, data=form, headers=headers, environ_overrides=environ_overrides)

    return send


def _bills():
    """FRED's bill rate, as a form's file."""
    days = [f"{year}-{month:02}-01" for year in range(1990, 2026) for month in range(1, 13)]
    rows = [f"{day},{4 + at % 7 / 10:.2f}" for at, day in enumerate(days)]
    return io.BytesIO("\n".join(["observation_date,TB3MS", *rows]).encode()), "TB3MS.csv"


def test_nothing_starts_before_a_yes_and_a_no_is_kept(client, post, started):
    assert client.get("/updates").json["running"] is None
    assert {client.post(f"/updates/{r}", data={"daily": "on"}).status_code for r in POSTS} == {400}
    assert post("/updates/daily", daily="maybe").status_code == 400
    assert (update_state.policy(), started) == ("ask", [])
    post("/updates/daily", daily="off")
    assert (update_state.policy(), started) == ("off", [])
    post("/updates/daily", daily="on")
    assert (update_state.policy(), started) == ("on", [(list(KEPT_CURRENT), False)])


def test_a_button_fetches_once_and_decides_nothing(post, started):
    assert "no such published set" in post("/updates/start", names="us,other").json["error"]
    post("/updates/start", names="us")
    assert (update_state.policy(), started) == ("ask", [(["us"], False)])


@pytest.mark.parametrize(("settings", "how"), SHARED.values(), ids=SHARED)
def test_on_a_shared_server_the_operator_decides(post, started, monkeypatch, settings, how):
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    replies = [post(f"/updates/{r}", daily="on", files=_bills(), **how) for r in POSTS]
    assert {reply.status_code for reply in replies} == {403}
    assert "PREMIA_UPDATES=on" in replies[0].text
    assert started == []
    monkeypatch.setenv("PREMIA_UPDATES", "on")
    replies = [post(f"/updates/{r}", daily="off", names="us", **how) for r in POSTS]
    assert [reply.status_code for reply in replies] == [200, 403, 403, 403]
    assert started == [(["us"], True)]


def test_the_setting_stops_every_download_but_not_files(post, started, monkeypatch):
    update_state.decide(True)
    monkeypatch.setenv("PREMIA_UPDATES", "off")
    for route in ("start", "daily"):
        reply = post(f"/updates/{route}", daily="on")
        assert (reply.status_code, "PREMIA_UPDATES=off" in reply.text) == (403, True)
    assert started == []
    assert post("/updates/files", files=_bills()).json["adopted"]
    assert post("/updates/files", files=(io.BytesIO(b"a,b"), "other.csv")).json["error"]


def test_a_wrong_setting_stops_the_start(monkeypatch):
    monkeypatch.setenv("PREMIA_UPDATES", "weekly")
    with pytest.raises(InputError, match="PREMIA_UPDATES"):
        startup.check_settings()


@pytest.mark.slow
def test_an_uploaded_part_is_adopted_for_the_owner_alone(post):
    visitor = post("/upload", files=_bills(), **SHARED["remote"][1]).json
    assert "adopted" not in visitor
    assert not vintages.kept("TB3MS")
    owner = post("/upload", files=_bills()).json
    assert owner.keys() == {*visitor, "adopted"}
    assert vintages.kept("TB3MS")
