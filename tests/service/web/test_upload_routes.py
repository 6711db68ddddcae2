"""Uploads through their routes: keys, receipts, joins, renaming and deleting."""

import hashlib
import http.client
import io
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from flask import Flask
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from data import limits
from data.files import File
from data.origins import catalogue, store
from data.read_options import ReadOptions
from service.documents import citations, contents
from service.host import settings
from service.replicating.figures import US
from service.replicating.markets import other_market
from service.running import registry, runner
from service.storage import loading, uploads
from service.web.upload_route import HEADER, blueprint
from tests.support.servers import Server

KEY = "0123456789abcdef" * 2
ROUTES = ("/upload", "/upload/receipt", "/upload/rename", "/upload/delete")


def _file(name, column, mean, spread):
    dates = pd.period_range("1950-01", "2009-12", freq="M")
    values = np.random.default_rng(1).normal(mean, spread, len(dates))
    return File(name, pd.DataFrame({"date": dates, column: values}).to_csv(index=False).encode())


STOCKS = _file("stocks.csv", "total return", 0.01, 0.04)
BILLS = _file("bills.csv", "bill return", 0.004, 0.001)
SPREAD = _file("spread.csv", "my spread", 2, 0.3)


@pytest.fixture
def client():
    server = Flask(__name__)
    server.register_blueprint(blueprint)
    return server.test_client()


@pytest.fixture
def post(client):
    def send(route, *files, **form):
        form["files"] = [(io.BytesIO(file.content), file.name) for file in files]
        reply = client.post(route, data=form, headers={HEADER: "1"})
        assert reply.status_code == 200
        return reply.json

    return send


def _stored(home):
    return sorted(path.name for path in (home / "uploads").glob("*"))


def test_a_key_finds_its_upload_and_stores_it_once(post, home):
    assert post("/upload/receipt", key=KEY) == {}
    receipt = post("/upload", STOCKS, key=KEY)
    assert (receipt["key"], receipt["title"]) == (KEY, "stocks.csv")
    manifest = (home / "uploads" / receipt["id"] / "manifest.json").read_text()
    assert json.loads(manifest)["format"] == 1
    assert KEY not in manifest + receipt["id"]
    assert receipt["id"] not in hashlib.sha256(KEY.encode()).hexdigest()
    assert post("/upload/receipt", key=KEY) == post("/upload", STOCKS, key=KEY) == receipt
    assert "Other files" in post("/upload", BILLS, key=KEY)["error"]
    assert post("/upload/receipt", key=receipt["id"]) == {}
    assert _stored(home) == [receipt["id"]]
    assert runner.find_source(receipt["id"]).files == (STOCKS,)


def test_two_requests_at_once_with_one_key_store_one_upload(home, monkeypatch):
    both, uploaded = threading.Barrier(2, timeout=10), settings.upload_store()
    monkeypatch.setattr(store.UploadStore, "check_room", lambda _: both.wait())
    source = catalogue.bundled("damodaran")
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(uploaded.add_source, [source] * 2, [KEY] * 2)
    assert first == second
    assert _stored(home) == [first.id]


@pytest.mark.parametrize("key", ["abc", KEY + "0", "g" * 32, KEY[:-1] + "é"])
def test_a_malformed_key_is_refused(post, home, key):
    assert "32 hexadecimal" in post("/upload", STOCKS, key=key)["error"]
    assert "32 hexadecimal" in post("/upload/receipt", key=key)["error"]
    assert not _stored(home)


def test_every_route_needs_the_header_and_a_post(client):
    assert {client.post(route, data={"key": KEY}).status_code for route in ROUTES} == {400}
    assert {client.get(route, headers={HEADER: "1"}).status_code for route in ROUTES} == {405}


def test_only_the_key_renames_and_deletes(post, home):
    receipt = post("/upload", STOCKS)
    own = {"id": receipt["id"], "key": receipt["key"]}
    for title in ("First", "Second"):
        assert post("/upload/rename", **own, title=f" {title}\n") == {"title": title}
    assert "empty" in post("/upload/rename", **own)["error"]
    for route in ROUTES[2:]:
        assert "Only the browser" in post(route, id=own["id"], key=KEY, title="No")["error"]
        assert "not on this server" in post(route)["error"]
    assert post("/upload/receipt", key=own["key"]) == own | {"title": "Second"}
    assert post("/upload/delete", **own) == post("/upload/receipt", key=own["key"]) == {}
    assert not _stored(home)


@pytest.mark.parametrize("options", [{}, {"frequency": "annual"}, {"bills_column": "none"}])
def test_a_join_reads_as_its_parts_do_and_outlives_them(post, options):
    first, second = post("/upload", STOCKS), post("/upload", BILLS)
    post("/upload/rename", id=first["id"], key=first["key"], title="Mine")
    join = post("/upload", BILLS, join=first["id"], key=KEY)
    assert join == {"id": join["id"], "key": KEY, "title": "Mine + bills.csv"}
    assert post("/upload", BILLS, join=first["id"], key=KEY) == join
    kept = post("/upload", join=f"{first['id']},{second['id']}")
    parts = tuple(runner.find_source(each["id"]) for each in (first, second))
    expected = loading.read(parts, ReadOptions(**options)).dataset
    post("/upload/delete", id=first["id"], key=first["key"])
    for source in (runner.find_source(each["id"]) for each in (join, kept)):
        assert (source.files, source.credit) == ((STOCKS, BILLS), "")
        dataset = loading.read((source,), ReadOptions(**options)).dataset
        pd.testing.assert_frame_equal(dataset.frame, expected.frame)
        assert dataset.warnings == expected.warnings


def test_a_join_keeps_its_credits_and_stays_simulated(post):
    join = post("/upload", SPREAD, join="simulated")
    again = post("/upload", join=join["id"])
    for receipt in (join, again):
        post("/upload/rename", id=receipt["id"], key=receipt["key"], title="Real")
        gathered = contents.gather(registry.find("data"), {"data": receipt["id"]})
        assert gathered.sources[0].credit == "simulated by Premia; the user's own data"
        assert "is simulated" in other_market(US, gathered.tasks[0].inputs)
        assert "cite them too" in citations.bibtex(gathered)
    published = runner.find_source(post("/upload", join="shiller,us-bills")["id"])
    assert published.credit == "Robert Shiller; Kenneth French"
    assert (published.partly_credited, published.simulated) == (False, False)


def test_a_refused_join_stores_nothing(post, home, monkeypatch):
    def error(*files, join="shiller"):
        return post("/upload", *files, join=join, key=KEY)["error"]

    assert "no data called" in error(BILLS, join="shiller,nothing")
    assert "not on this server" in error(BILLS, join="0" * 32)
    assert "blank.csv" in error(File("blank.csv", b""))
    assert "words.txt" in error(File("words.txt", b"Some words,\nand no table at all.\n"))
    assert "At most 20 files" in error(*[BILLS] * limits.FILES)
    assert "At most 20 files" in error(join=",".join(["shiller"] * 30))
    monkeypatch.setattr(uploads, "UPLOAD_BYTES", len(BILLS.content) + 1)
    assert "is the limit" in error(BILLS)
    assert not _stored(home)


@pytest.mark.slow
def test_an_upload_is_stored_though_its_client_has_gone(home, post):
    form = {"key": KEY, "files": FileStorage(io.BytesIO(STOCKS.content), STOCKS.name)}
    boundary, body = encode_multipart(form)
    headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", HEADER: "1"}
    with Server(home) as server:
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("POST", "/upload", body, headers)
        deadline = time.monotonic() + 60
        while not (receipt := post("/upload/receipt", key=KEY)) and time.monotonic() < deadline:
            time.sleep(0.05)
    assert runner.find_source(receipt["id"]).files == (STOCKS,)
