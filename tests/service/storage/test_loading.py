import io
import os
import zipfile

import pandas as pd
import pytest

from data.errors import InputError
from data.files import File
from data.origins import sources
from data.read_options import ReadOptions
from data.reader import pipeline
from service.documents.prepared import template_csv
from service.host import forks, settings
from service.running import registry, runner
from service.storage import cache, loading, packing, reading_process, shelf, uploads

FILES = (File("mine.csv", template_csv().encode()),)
REAL = [
    "goyal-welch/PredictorData2022.xlsx - Monthly.csv",
    "french/6_Portfolios_2x3.CSV",
    "french/F-F_Research_Data_Factors_CSV.zip",
]


def opened(upload_id, **options):
    sources.forget(lambda _: True)  # as in another worker
    return loading.read((settings.upload_store().get(upload_id),), ReadOptions(**options))


def repacked(value):
    stream = io.BytesIO()
    packing.pack(value, stream)
    stream.seek(0)
    return packing.unpack(stream)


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
def test_packed_tables_and_readings_give_what_the_files_give(shared, name):
    files = (File(name, (shared / "files" / name).read_bytes()),)
    direct = pipeline.understand(files, ReadOptions())
    tables = repacked(pipeline.parse_tables(files, ReadOptions()))
    assert_same(direct, pipeline.interpret(lambda: tables, ReadOptions()))
    assert_same(direct, repacked(direct))


@pytest.mark.parametrize("forking", [True, False])
def test_an_upload_is_parsed_once_and_in_another_process(monkeypatch, tmp_path, forking):
    started, read_grids, here = [], pipeline.read_grids, os.getpid()
    expected = pipeline.understand(FILES, ReadOptions(bills_column="none"))

    def elsewhere(*arguments):
        assert os.getpid() != here
        return read_grids(*arguments)

    def counted(*arguments):
        started.append(reading_process.read_apart(*arguments))

    monkeypatch.setattr(forks, "can_fork", lambda: forking and hasattr(os, "fork"))
    monkeypatch.setattr(pipeline, "read_grids", elsewhere)
    monkeypatch.setattr(loading, "read_apart", counted)
    receipt = uploads.accept(FILES)
    assert opened(receipt.id).dataset.has("bills")
    assert_same(opened(receipt.id, bills_column="none"), expected)
    assert len(started) == 1


@pytest.mark.parametrize(("setting", "said"), [("SECONDS", "seconds"), ("MEGABYTES", "of memory")])
def test_a_cap_refuses_a_new_upload_but_never_a_stored_one(monkeypatch, home, setting, said):
    head, *rows = template_csv().splitlines()
    more = ",".join(f"x{n}" for n in range(150))
    wide = [f"{head},{more}", *(row + f",{at}.5" * 150 for at, row in enumerate(rows))]
    files = (File("wide.csv", "\n".join(wide).encode()),)
    monkeypatch.setenv(f"PREMIA_READ_{setting}", "0.01")
    monkeypatch.setattr(forks, "can_fork", lambda: False)  # whose memory is all its own
    with pytest.raises(InputError, match=f"“wide.csv” takes .* {said}"):
        uploads.accept(files)
    assert not [*home.glob("uploads/*"), *home.glob("cache/parsed/*")]
    assert opened(settings.upload_store().add(files, "Stored earlier").id).dataset.has("dp")


def test_a_small_file_gets_little_time_and_the_largest_enough():
    assert reading_process._allowed_seconds((File("a.ods", b"x" * 22_000),)) < 30
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"1," * 20_000_000)
    assert reading_process._allowed_seconds((File("a.zip", packed.getvalue()),)) > 400


def test_deleting_an_upload_removes_its_tables_and_results_at_once(home):
    mine, kept = uploads.accept(FILES), uploads.accept((File("kept.csv", FILES[0].content),))
    asked = [{"data": mine.id}, {"data": f"{mine.id},us-bills"}, {"data": kept.id}]
    tasks = [runner.prepare(registry.find("data"), options) for options in asked]
    keys = [task.key for task in tasks if task.run()]
    uploads.delete(mine.id, mine.key)
    assert [cache.load_report(key) is None for key in keys] == [True, True, False]
    assert len(list(home.glob("cache/parsed/*"))) == 1
    assert mine.id not in repr(list(sources._recent))
    tasks[0].compute_and_keep()  # a job that was under way
    assert cache.load_report(keys[0]) is None


def test_a_damaged_or_blocked_cache_costs_only_time(home):
    receipt = uploads.accept(FILES)
    expected = opened(receipt.id)
    for path in home.glob("cache/parsed/*/[tr]*"):
        path.write_bytes(path.read_bytes()[:-9] + b"123456789")
    assert_same(opened(receipt.id), expected)
    loading.forget(settings.upload_store().digest(receipt.id))
    (home / "cache/parsed").rmdir()
    (home / "cache/parsed").write_text("in the way")
    assert_same(opened(receipt.id), expected)


def test_the_shelf_is_bounded(monkeypatch, tmp_path):
    monkeypatch.setattr(shelf, "_MOST_BYTES", 2500)
    shelves = [shelf.Shelf(tmp_path, (digest,), "") for digest in "abc"]
    for at, own in enumerate(shelves):
        own.save("tables", ReadOptions(), [b"x" * 1000])
        os.utime(own.path("tables", ReadOptions()), (at, at))
    assert [own.load("tables", ReadOptions()) is None for own in shelves] == [True, False, False]
    assert len(list(tmp_path.iterdir())) == 2


def test_a_file_that_could_not_be_read_once_opens_afterwards(home):
    store = settings.upload_store()
    source = store.get(store.add(FILES, "Mine").id)
    path = home / "uploads" / source.reference / "0"
    path.rename(away := home / "away")
    with pytest.raises(InputError, match="damaged"):
        loading.read((source,), ReadOptions())
    away.rename(path)
    assert opened(source.reference).dataset.has("dp")
