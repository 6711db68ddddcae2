import os
import shutil
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import diskcache
import pytest

from data.errors import InputError
from data.files import File
from data.origins import catalogue
from service.host import settings
from service.running import registry, runner
from service.storage import cache
from service.storage.stores import RedisStore, open_store
from tests.conftest import unavailable
from tests.support.servers import Redis

MLE = registry.find("mle")


@pytest.fixture
def task():
    return runner.prepare(MLE, {"start": "1990"})


def test_a_result_is_computed_once_and_comes_back_unchanged(task):
    assert task.cached() is None
    report = task.run()
    assert task.run().model_dump_json() == report.model_dump_json()  # `seconds` included


def test_equal_work_has_one_key(task):
    spelled = {"data": "sp500@2023-03", "start": "1990-01", "benchmark": "bills", "tab": "luck"}
    assert runner.prepare(MLE, spelled).key == task.key


def test_the_key_changes_with_the_request_the_analysis_and_the_data(task):
    source = catalogue.bundled("sp500")
    (file,) = source.files
    edited = replace(source, files=(File(file.name, file.content.replace(b"17.05", b"17.06")),))
    others = [
        runner.prepare(MLE, {"start": "1991"}),
        runner.prepare(MLE, {"start": "1990", "rolling": "5"}),
        runner.prepare(registry.find("data"), {"start": "1990"}),
        runner.prepare(MLE, {"start": "1990"}, (edited,)),
    ]
    assert len({each.key for each in [task, *others]}) == 5


def test_the_key_changes_with_the_code(task, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "service" / "storage" / "cache.py"))
    monkeypatch.setattr(cache, "code_fingerprint", cache.code_fingerprint.__wrapped__)
    kernel = tmp_path / "engine" / "method" / "kernels.py"
    kernel.parent.mkdir(parents=True)
    kernel.write_text("STEPS = 1")
    before = task.key
    kernel.write_text("STEPS = 2")
    assert task.key != before


class Toucher:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickled_entry_is_never_loaded(task, home, tmp_path):
    store = open_store("results")
    store.write(task.key, "", 60)
    with diskcache.Cache(str(home / "cache" / "results")) as plain:
        plain.set(bytes(store.disk.put(task.key)[0]), Toucher(tmp_path / "ran"))
    assert store.read(task.key) is None
    assert task.cached() is None
    assert task.run() == task.cached()
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "harm",
    [
        shutil.rmtree,
        lambda folder: (folder / "results" / "cache.db").unlink(),
        lambda folder: (folder / "results" / "cache.db").write_bytes(b"not a database" * 100),
        lambda folder: os.truncate(folder / "results" / "cache.db", 5000),
        lambda folder: [path.write_bytes(b"cut") for path in folder.rglob("*.val")],
    ],
    ids=["folder deleted", "index deleted", "index overwritten", "index cut", "values overwritten"],
)
def test_the_cache_recovers_in_a_running_server(task, home, harm):
    first = task.run()
    harm(home / "cache")
    with ThreadPoolExecutor(1) as other_thread:
        second = other_thread.submit(task.run).result()
    assert second.headline == first.headline
    assert second.seconds != first.seconds
    assert task.cached() == second


def check_removal_by_tag(store):
    tags = {"own": ["aa"], "joined": ["bb", "aa"], "other": ["bb"], "bundled": []}
    for key in tags:
        store.write(key, key, 60, tags[key])
    store.remove_tagged("aa")
    store.remove_tagged("cc")
    assert list(map(store.read, tags)) == [None, None, "other", "bundled"]


def test_a_tag_removes_its_entries_from_the_disk():
    check_removal_by_tag(open_store("results"))


def test_a_tag_removes_its_entries_from_redis(tmp_path):
    if not shutil.which("redis-server"):
        unavailable("redis-server is absent")
    with Redis(tmp_path) as server:
        check_removal_by_tag(RedisStore(server.url, "results"))


def test_a_cache_that_cannot_be_made_only_costs_time(task):
    (settings.home() / "cache").write_text("in the way")
    assert task.run().headline == task.compute().headline


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_the_home_and_its_one_secret_are_private(home):
    home.mkdir(mode=0o755)
    with ThreadPoolExecutor(8) as workers:
        keys = set(workers.map(lambda _: settings.secret_key(), range(8)))
    assert keys == {settings.secret_key()}
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (home, *home.iterdir())]
    assert modes == [0o700, 0o600]


def test_an_emptied_secret_is_replaced_for_good(home):
    first = settings.secret_key()
    (home / "secret").write_text("")
    assert first != settings.secret_key() == settings.secret_key() != ""


def test_a_home_that_cannot_be_made_names_the_setting(home):
    home.write_text("in the way")
    with pytest.raises(InputError, match="PREMIA_HOME"):
        settings.home()
