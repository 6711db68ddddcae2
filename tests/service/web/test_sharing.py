"""Sharing: the address in links, `premia serve --share`, portable files and named views."""

import importlib
import io
import json
import os
import re
import socket
from types import SimpleNamespace

import psutil
import pytest

from data.errors import InputError
from service.cli import serve
from service.documents.prepared import template_csv
from service.host import logs, network, settings
from service.running import links
from service.storage import saved_views
from service.web import rights, startup
from service.web.upload_route import HEADER
from service.web.view_routes import view_shown

QUERY = "?data=sp500&start=1960&edition=2"
INTERFACES = {
    "lo": "127.0.0.1",
    "docker0": "172.17.0.1",
    "unplugged": "10.0.0.9",
    "eth1": "169.254.3.4",
    "wlan0": "192.0.2.7",
}


@pytest.fixture
def client():
    return importlib.import_module("app").server.test_client()


@pytest.fixture
def post(client):
    return lambda route, **form: client.post(route, data=form, headers={HEADER: "1"}).json


@pytest.fixture
def interfaces(monkeypatch):
    """This computer's pretended interfaces. Nothing listens, and nothing is sent to them."""
    own = dict(INTERFACES)

    def entries():
        return {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in own.items()}

    monkeypatch.setattr(psutil, "net_if_addrs", entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {"unplugged": SimpleNamespace(isup=False)})
    return own


@pytest.fixture
def start(premia, client, interfaces, monkeypatch):
    """Run `premia serve` up to where it would listen. `start.hosts` says where that is."""

    def run(*flags, password=""):
        monkeypatch.setenv("PREMIA_PASSWORD", password)
        return premia("serve", *flags)

    run.hosts = []
    monkeypatch.setattr(network, "_shared", network._Shared())
    monkeypatch.setattr(serve, "_listen", lambda host, _: run.hosts.append(host) or io.BytesIO())
    for step in ("_run_gunicorn", "_run_waitress"):
        monkeypatch.setattr(serve, step, lambda *_: None)
    return run


def exhibit(client, **more):
    return client.get("/download/valuation/exhibit.html?premium=5&risk_free=4", **more).text


def test_loopback_is_the_default_and_needs_no_password(start, home):
    assert "Password" not in start()[1]
    assert (set(start.hosts), network.origin(), settings.password()) == ({"127.0.0.1"}, "", "")
    assert not (home / "password").exists()


def test_sharing_gives_out_an_address_and_a_password_that_lasts(start, client, home):
    status, out, err = start("--share")
    assert (status, err, set(start.hosts)) == (0, "", {"0.0.0.0"})
    assert "this address: http://192.0.2.7:8050/\n" in out
    assert ("also 172.17.0.1." in out, "plain HTTP" in out, "trust" in out) == (True,) * 3
    password = re.search(r"Password: (\S{19}) ", out)[1]
    assert os.name == "nt" or (home / "password").stat().st_mode & 0o777 == 0o600
    assert start("--share")[1] == out
    assert client.get("/").status_code == 401
    assert "http://192.0.2.7:8050/valuation?" in exhibit(client, auth=("", password))


def test_sharing_takes_the_operators_host_and_password(start, client, home, monkeypatch):
    monkeypatch.setenv("PREMIA_HOSTS", "dept.example")
    out = start("--share", "--host", "172.17.0.1", password="open sesame")[1]
    assert ("address: http://172.17.0.1:8050/" in out, "sesame" in out) == (True, False)
    assert not (home / "password").exists()
    reply = client.get("/", auth=("", "open sesame"), headers={"Host": "172.17.0.1:8050"})
    assert reply.status_code == 200


def test_sharing_says_when_there_is_no_network(start, interfaces):
    del interfaces["wlan0"], interfaces["docker0"]
    assert "No network address" in start("--share")[1]
    assert network.origin() == ""


def test_a_password_can_be_required(start, monkeypatch):
    monkeypatch.setenv("PREMIA_REQUIRE_PASSWORD", "1")
    status, _, message = start()
    assert (status, "Set PREMIA_PASSWORD" in message, start.hosts) == (2, True, [])
    assert start(password="open sesame")[0] == 0
    monkeypatch.setenv("PREMIA_REQUIRE_PASSWORD", "yes")
    assert start()[0] == 2


def test_the_public_address_is_in_links_is_answered_to_and_means_shared(client, monkeypatch):
    monkeypatch.setenv("PREMIA_PUBLIC_URL", "https://Premia.example:8443/")
    assert "https://premia.example:8443/valuation?" in exhibit(client)
    hosts = ("premia.example:8443", "other.example")
    assert [client.get("/", headers={"Host": host}).status_code for host in hosts] == [200, 400]
    with client.application.test_request_context(environ_base={"REMOTE_ADDR": "127.0.0.1"}):
        assert not rights.is_owner()


@pytest.mark.parametrize(
    "address",
    [
        "premia.example",
        "ftp://premia.example",
        "https://me:secret@premia.example",
        "https://premia.example:99999",
        "https://premia.example/?a=1",
        "https://premia.example/not-the-prefix",
    ],
)
def test_a_wrong_public_address_stops_the_start(monkeypatch, address):
    monkeypatch.setenv("PREMIA_PUBLIC_URL", address)
    with pytest.raises(InputError, match="PREMIA_PUBLIC_URL") as refusal:
        startup.check_settings()
    assert "secret" not in refusal.value.message


def test_a_portable_file_opens_under_any_name_or_stores_nothing(client, post, home):
    def files(*contents, name="view.premia"):
        return [(io.BytesIO(content), name) for content in contents]

    def stored():
        return sorted(path.name for path in (home / "uploads").iterdir())

    own = post("/upload", files=files(template_csv().encode(), name="ours.csv"))["id"]
    saved = client.get(f"/download/history/view.premia?data={own}&edition=2")
    assert "premia-history.premia" in saved.headers["Content-Disposition"]
    for wrong in (files(saved.data[:-40]), files(saved.data, saved.data)):
        assert list(post("/upload", files=wrong)) == ["error"]
    assert stored() == [own]
    opened = post("/upload", files=files(saved.data, name="view.zip"), key="a" * 32, join="sp500")
    (receipt,) = opened["receipts"]
    assert opened["address"].startswith("/history?")
    assert (f"data={receipt['id']}" in opened["address"], receipt["title"]) == (True, "ours.csv")
    assert stored() == sorted([own, receipt["id"]])


def save(post, query=QUERY, **form):
    return post("/views/save", **{"path": "/history", "query": query, "name": "House"} | form)


def test_a_short_link_opens_each_version_under_the_prefix(client, post, monkeypatch):
    own = save(post)
    assert save(post, QUERY.replace("1960", "1970"), **own)["view"] == f"{own['id']}-2"
    monkeypatch.setenv("PREMIA_PREFIX", "/tools")
    for ending, year in (("", "1970"), ("/", "1970"), ("/1", "1960")):
        reply = client.get(f"/v/{own['id']}{ending}")
        path, _, query = reply.location.partition("?")
        options = links.parse_query(query)
        assert (reply.status_code, path, options["start"][:4]) == (302, "/tools/history", year)
        assert reply.cache_control.no_store
        assert view_shown("/history", options | {"tab": "other"}).view.name == "House"
    for changed in ({"start": "1980"}, {"view": f"{own['id']}-2"}, {"view": f"{own['id']}-x"}):
        assert view_shown("/history", options | changed) is None
    assert view_shown("/today", options) is None
    for missing, reason in ((f"{own['id']}/3", "no version 3"), ("gone", "not on this server")):
        reply = client.get(f"/v/{missing}")
        assert (reply.status_code, reason in reply.text) == (404, True)


def test_only_its_owner_changes_a_view_and_it_is_unlisted_until_then(post):
    own = save(post)
    for route in ("rename", "list", "delete"):
        reply = post(f"/views/{route}", id=own["id"], key="b" * 32, name="Mine", listed="1")
        assert "Only the browser" in reply["error"]
    assert "Only the browser" in save(post, id=own["id"], key="")["error"]
    assert saved_views.listed() == []
    assert post("/views/rename", **own | {"name": " Ours "}) == {"name": "Ours"}
    post("/views/list", **own, listed="1")
    assert [view.name for view in saved_views.listed()] == ["Ours"]
    assert (post("/views/delete", **own), saved_views.exists(own["id"])) == ({}, False)


@pytest.mark.parametrize(
    "form", [{"name": " "}, {"follows": "1"}, {"path": "/none"}, {"query": "?start=soon"}]
)
def test_a_view_that_cannot_be_saved_gets_one_message(post, form):
    assert (list(save(post, **form)), saved_views.every()) == (["error"], [])


def test_the_forms_need_the_header_and_keep_to_the_rate(client, post, monkeypatch):
    monkeypatch.setenv("PREMIA_UPLOADS_A_MINUTE", "1")
    save(post)
    for route in ("save", "rename", "list", "delete"):
        assert client.post(f"/views/{route}").status_code == 400
        assert "Too many" in json.dumps(post(f"/views/{route}"))


def test_the_log_holds_no_views_id(client, post, caplog):
    caplog.handler.setFormatter(logs.formatter())
    own = save(post)
    client.get(f"/v/{own['id']}/1", follow_redirects=True)
    assert "GET '/v/[hidden]/1' 302" in caplog.text
    assert own["id"] not in caplog.text
