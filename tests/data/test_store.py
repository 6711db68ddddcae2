import errno
import hashlib
import itertools
import json
import multiprocessing
import os
import stat
import sys

import pytest

from data.errors import InputError
from data.files import File
from data.origins.store import UploadStore, is_upload_id
from service.host import settings
from service.storage import uploads

FILES = (File("../prices.csv", b"date,price\n1953-01,1\n"), File("données.csv", b"\xff\x00"))


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "uploads"


@pytest.fixture
def store(folder):
    return UploadStore(folder)


def fill_the_disk(monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)


def test_an_upload_comes_back_whole_after_a_restart(store, folder):
    receipt = store.add(FILES, " My\n\x1b data ", "A compiler")
    source = UploadStore(folder).get(receipt.id)
    assert (source.files, source.title, source.credit) == (FILES, "My data", "A compiler")
    assert is_upload_id(receipt.id)
    assert store.add(FILES, "My data").id != receipt.id


def test_format_1_stays_readable(store, folder):
    upload = folder / ("0" * 32)
    upload.mkdir(parents=True)
    entry = {"name": "a.csv", "sha256": hashlib.sha256(b"1,2").hexdigest()}
    owner = hashlib.sha256(b"key").hexdigest()
    manifest = {"format": 1, "created": "", "credit": "", "owner": owner, "files": [entry]}
    for name, text in (("manifest.json", json.dumps(manifest)), ("0", "1,2"), ("title", "Old")):
        (upload / name).write_text(text)
    assert store.get(upload.name).files == (File("a.csv", b"1,2"),)
    assert store.rename(upload.name, "key", "New") == "New"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_folders_are_private_and_hold_no_key(store, folder):
    receipt = store.add(FILES, "Mine")
    assert {stat.S_IMODE(path.stat().st_mode) for path in (folder, folder / receipt.id)} == {0o700}
    stored = {path.name: path.read_text("latin-1") for path in (folder / receipt.id).iterdir()}
    assert stored.keys() == {"0", "1", "title", "manifest.json"}
    assert receipt.key not in str(stored)


def test_a_full_disk_leaves_nothing(store, folder, monkeypatch):
    fill_the_disk(monkeypatch)
    with pytest.raises(InputError, match="No space"):
        store.add(FILES, "Mine")
    assert list(folder.iterdir()) == []


def test_a_failed_rename_keeps_the_old_name(store, folder, monkeypatch):
    receipt = store.add(FILES, "Old")
    fill_the_disk(monkeypatch)
    with pytest.raises(InputError, match="No space"):
        store.rename(receipt.id, receipt.key, "New")
    assert store.get(receipt.id).title == "Old"
    assert not list(folder.rglob(".*"))


def test_a_refused_upload_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path))
    with pytest.raises(InputError, match="empty"):
        uploads.accept((File("blank.csv", b""),))
    assert not list(settings.home().glob("uploads/*"))


def test_only_the_keys_holder_renames_or_deletes(store, folder):
    mine, theirs = store.add(FILES, "Mine"), store.add(FILES, "Theirs")
    for key in ("", theirs.key, mine.id, "é"):
        with pytest.raises(InputError, match="Only the browser"):
            store.rename(mine.id, key, "Taken")
        with pytest.raises(InputError, match="Only the browser"):
            store.delete(mine.id, key)
    with pytest.raises(InputError, match="empty"):
        store.rename(mine.id, mine.key, " \n")
    assert store.get(mine.id).title == "Mine"
    store.rename(mine.id, mine.key, "Märkte")
    assert store.get(mine.id).title == "Märkte"
    store.delete(mine.id, mine.key)
    assert [path.name for path in folder.iterdir()] == [theirs.id]


def test_only_a_whole_id_finds_an_upload(store):
    whole = store.add(FILES, "Mine").id
    for reference in ("", ".", whole[:-1], whole + "\n", f"../uploads/{whole}", "0" * 32):
        with pytest.raises(InputError, match="not on this server"):
            store.get(reference)


@pytest.mark.parametrize(
    ("name", "content"),
    [("0", b"edited"), ("1", None), ("title", b"\xff")]
    + [("manifest.json", content) for content in (None, b"{", b"[]", b'{"format": 1}')],
)
def test_a_damaged_file_is_reported(store, folder, name, content):
    upload = folder / store.add(FILES, "Mine").id
    (upload / name).unlink()
    if content:
        (upload / name).write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        store.get(upload.name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format": 2}, "newer"), ({"files": 3}, "damaged"), ({"owner": None}, "damaged")],
)
def test_a_strange_manifest_is_reported(store, folder, change, cause):
    path = folder / store.add(FILES, "Mine").id / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        store.get(path.parent.name)


def test_the_quota_refuses_new_uploads_and_drops_none(folder):
    store, large = UploadStore(folder, quota=25_000), (File("a.csv", b"x" * 10_000),)
    kept = [store.add(large, "first"), store.add(large, "second")]
    with pytest.raises(InputError, match="PREMIA_STORAGE_MEGABYTES"):
        store.add(large, "third")
    assert sorted(path.name for path in folder.iterdir()) == sorted(r.id for r in kept)
    assert UploadStore(folder, quota=1).get(kept[0].id).files == large
    store.delete(kept[0].id, kept[0].key)
    assert store.get(store.add(large, "third").id).title == "third"


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_a_server_killed_at_any_step_leaves_an_upload_whole_or_absent(store, folder):
    old = store.add(FILES, "old")

    def die_at(step):
        calls = itertools.count()
        os.fsync = lambda descriptor: next(calls) == step and os._exit(1)
        store.add(FILES, "new")

    for step in range(7):
        server = multiprocessing.get_context("fork").Process(target=die_at, args=(step,))
        server.start()
        server.join()
        assert server.exitcode == (step < 6)
    stored = [path.name for path in folder.iterdir() if is_upload_id(path.name)]
    assert len(stored) == 3
    assert all(store.get(name).files == FILES for name in stored)

    for path in folder.iterdir():
        os.utime(path, (0, 0))
    latest = store.add(FILES, "latest")
    assert {path.name for path in folder.iterdir()} == {old.id, latest.id, *stored}
