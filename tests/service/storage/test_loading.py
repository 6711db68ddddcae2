import io
import os
import shutil
import time
import zipfile

import pandas as pd
import pytest

from data.errors import InputError
from data.files import File
from data.origins import memory_cache, sources
from data.read_options import ReadOptions
from data.reader import pipeline
from service.documents.prepared import template_csv
from service.host import forks, settings
from service.running import registry, runner
from service.storage import cache, loading, packing, reader_process, stores, uploads

FILES = (File("mine.csv", template_csv().encode()),)
REAL = [
    "goyal-welch/PredictorData2022.xlsx - Monthly.csv",
    "french/6_Portfolios_2x3.CSV",
    "french/F-F_Research_Data_Factors_CSV.zip",
]


def opened(upload_id, **options):
    memory_cache.evict(lambda _: True)  # as in another worker
    return loading.read((settings.upload_store().get(upload_id),), ReadOptions(**options))


def repacked(value):
    return packing.unpack(io.BytesIO(b"".join(packing.pack(value))))


def parsed_files(home):
    return [path for path in home.glob("cache/parsed/*/**/*") if path.is_file()]


def assert_same(one, other):
    assert vars(one) | {"outcome": None} == vars(other) | {"outcome": None}
    assert type(one.outcome) is type(other.outcome)
    for name, value in vars(one.outcome).items():
        twin = getattr(other.outcome, name)
        if isinstance(value, pd.DataFrame | pd.Series):
            assert value.equals(twin), name
        elif name == "caveats":
            assert [(c, getattr(c.text, "__dict__", 0)) for c in value] == [
                (c, getattr(c.text, "__dict__", 0)) for c in twin
            ]
        else:
            assert value == twin, name


@pytest.mark.parametrize("name", REAL)
@pytest.mark.slow
def test_packed_tables_and_results_give_what_the_files_give(shared, name):
    files = (File(name, (shared / "files" / name).read_bytes()),)
    direct = pipeline.understand(files, ReadOptions())
    tables = repacked(pipeline.parse_tables(files, ReadOptions()))
    assert_same(direct, pipeline.interpret(lambda: tables, ReadOptions()))
    assert_same(direct, repacked(direct))


@pytest.mark.parametrize("forking", [True, False])
@pytest.mark.slow
def test_an_upload_is_parsed_once_and_in_another_process(monkeypatch, tmp_path, forking):
    started, read_grids, here = [], pipeline.read_grids, os.getpid()
    expected = pipeline.understand(FILES, ReadOptions(bills_column="none"))

    def elsewhere(*arguments):
        assert os.getpid() != here
        return read_grids(*arguments)

    def counted(*arguments):
        started.append(reader_process.read_in_subprocess(*arguments))

    monkeypatch.setattr(forks, "can_fork", lambda: forking and hasattr(os, "fork"))
    monkeypatch.setattr(pipeline, "read_grids", elsewhere)
    monkeypatch.setattr(loading, "read_in_subprocess", counted)
    receipt = uploads.accept(FILES)
    assert opened(receipt.id).dataset.has("bills")
    assert_same(opened(receipt.id, bills_column="none"), expected)
    assert len(started) == 1


def slowly(function):
    """Takes long enough for a limit to be checked."""
    return lambda *arguments: time.sleep(0.15) or function(*arguments)


@pytest.mark.parametrize(("setting", "said"), [("SECONDS", "seconds"), ("MEGABYTES", "of memory")])
def test_a_cap_refuses_a_new_upload_but_never_a_stored_one(monkeypatch, home, setting, said):
    monkeypatch.setenv(f"PREMIA_READ_{setting}", "0.01")
    with monkeypatch.context() as patch:
        patch.setattr(forks, "can_fork", lambda: False)  # a spawn's start passes either limit
        with pytest.raises(InputError, match=f"“mine.csv” takes .* {said}"):
            uploads.accept(FILES)
    assert not [*home.glob("uploads/*"), *parsed_files(home)]
    monkeypatch.setattr(reader_process, "interpret", slowly(pipeline.interpret))
    assert opened(settings.upload_store().add(FILES, "Stored earlier").id).dataset.has("dp")


def test_a_small_file_gets_little_time_and_the_largest_enough():
    assert reader_process._allowed_seconds((File("a.ods", b"x" * 22_000),)) < 30
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"1," * 20_000_000)
    assert reader_process._allowed_seconds((File("a.zip", packed.getvalue()),)) > 400


@pytest.mark.slow
def test_deleting_an_upload_removes_its_tables_and_results_at_once(home):
    mine, kept = uploads.accept(FILES), uploads.accept((File("kept.csv", FILES[0].content),))
    asked = [{"data": mine.id}, {"data": f"{mine.id},us-bills"}, {"data": kept.id}]
    tasks = [runner.prepare(registry.find("data"), options) for options in asked]
    keys = [task.key for task in tasks if task.run()]
    (unindexed := home / "cache/parsed/older/tables").parent.mkdir()
    unindexed.write_text("left by a killed writer, or by an earlier release")
    uploads.delete(mine.id, mine.key)
    assert [cache.load_report(key) is None for key in keys] == [True, True, False]
    assert len(parsed_files(home)) == 2  # the other upload's tables and their result
    assert mine.id not in repr(list(memory_cache._entries))
    tasks[0].compute_and_keep()  # a job that was under way
    assert cache.load_report(keys[0]) is None


def test_a_damaged_or_blocked_cache_costs_only_time(home):
    receipt = uploads.accept(FILES)
    expected = opened(receipt.id)
    assert parsed_files(home)
    for path in parsed_files(home):
        path.write_bytes(path.read_bytes()[:-9] + b"123456789")
    assert_same(opened(receipt.id), expected)
    (home / "cache/parsed/cache.db").write_bytes(b"not a database" * 100)
    assert_same(opened(receipt.id), expected)
    shutil.rmtree(home / "cache/parsed")
    (home / "cache/parsed").write_text("in the way")
    assert_same(opened(receipt.id), expected)


def test_the_parsed_tables_are_bounded_and_the_oldest_go_first(monkeypatch, home):
    monkeypatch.setitem(stores.FileStore._settings, "size_limit", 1_500_000)
    for number in range(40):
        cache.write_parsed(str(number), [b"", b"x" * 100_000], ["a"])
        assert cache.read_parsed(str(number)) == [b"", b"x" * 100_000]
        assert len(parsed_files(home)) <= 15
    assert cache.read_parsed("0") is None
    assert cache.read_parsed("38")


def test_memory_is_bounded_but_a_large_file_is_parsed_once_for_all_options(monkeypatch):
    parsed, parse = [], sources.parse_tables
    monkeypatch.setattr(memory_cache, "_entries", {})
    monkeypatch.setattr(memory_cache, "_OLDER_BYTES", 0)
    monkeypatch.setattr(sources, "parse_tables", lambda *given: parsed.append(1) or parse(*given))
    for frequency in (None, "quarterly", "annual"):
        sources.read((sources.Source("", "", FILES),), ReadOptions(frequency=frequency))
    assert (len(parsed), len(memory_cache._entries)) == (1, 2)


def test_a_file_that_could_not_be_read_once_opens_afterwards(home):
    store = settings.upload_store()
    source = store.get(store.add(FILES, "Mine").id)
    path = home / "uploads" / source.reference / "0"
    path.rename(away := home / "away")
    with pytest.raises(InputError, match="damaged"):
        loading.read((source,), ReadOptions())
    away.rename(path)
    assert opened(source.reference).dataset.has("dp")
