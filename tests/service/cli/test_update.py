import datetime as dt

import pytest

from data.errors import InputError
from data.origins import catalogue
from service.cli import update
from service.host import settings
from service.storage import vintages
from tests.support.publisher import addresses, publisher

HEAD, *ROWS = catalogue.bundled("sp500@2023-03").files[0].content.splitlines(keepends=True)
EDITIONS = {
    "/first": HEAD + b"".join(ROWS[:-3]),
    "/second": HEAD + b"".join(ROWS),
    "/cut-short": HEAD + b"".join(ROWS[:-5]),
    "/starts-late": HEAD + b"".join(ROWS[100:]),
    "/returns-only": catalogue.bundled("damodaran").files[0].content,
}


@pytest.fixture(scope="module")
def base(shared):
    with publisher(shared / "files", EDITIONS) as address:
        yield address


@pytest.fixture
def fetch(base, premia, monkeypatch, tmp_path):
    for name, value in (addresses(base) | {"PREMIA_HOME": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)

    def run(path, month="2023-06", sets=("goyal-welch",)):
        monkeypatch.setenv("PREMIA_GOYAL_WELCH_URL", base + path)
        monkeypatch.setattr(update, "_today", lambda: dt.date.fromisoformat(f"{month}-15"))
        return premia("update", *sets)

    return run


@pytest.mark.slow
def test_the_newest_vintage_greets_new_visits_and_the_earlier_one_still_opens(fetch, run_json):
    assert vintages.fresh_visit_data() is None
    ids = []
    for path in ("/first", "/second"):
        status, out, _ = fetch(path)
        ids.append(vintages.fresh_visit_data())
        assert status == 0
        assert ids[-1] in out
    assert [run_json("data", one)["sample"]["end"] for one in ids] == ["2022-12", "2023-03"]
    assert run_json("data")["request"]["data"] == ["sp500@2023-03"]
    with pytest.raises(InputError, match="Only the browser"):
        settings.upload_store().delete(ids[0], "")


@pytest.mark.parametrize(
    ("path", "month", "status", "said"),
    [
        ("/first", "2023-06", 0, "nothing newer"),
        ("/second", "2024-10", 0, "stopped updating"),
        ("/second", "2023-02", 2, "in the future"),
        ("/cut-short", "2023-06", 2, "partial"),
        ("/starts-late", "2023-06", 2, "partial"),
        ("/returns-only", "2023-06", 2, "does not read"),
        ("/notes", "2023-06", 2, "does not read"),
        ("/gone", "2023-06", 2, "404"),
    ],
)
def test_a_bad_or_old_download_changes_nothing(fetch, tmp_path, path, month, status, said):
    fetch("/first")
    before = sorted(tmp_path.rglob("*"))
    code, out, err = fetch(path, month)
    assert code == status
    assert said in (err if status else out)
    assert sorted(tmp_path.rglob("*")) == before


def test_eighteen_months_is_not_yet_stopped(fetch):
    assert "stored 8" in fetch("/second", "2024-09")[1]


@pytest.mark.slow
def test_one_failure_does_not_stop_the_other_sets(fetch):
    status, out, err = fetch("/gone", "2024-06", sets=())
    assert status == 2
    assert "failed for goyal-welch" in err
    assert "Taylor: not stored" in out
    assert "shiller" in [vintage.name for vintage in vintages.newest()]
    assert vintages.fresh_visit_data() is None


def test_a_damaged_record_falls_back_to_the_vintage_before(fetch, tmp_path):
    fetch("/first")
    first = vintages.fresh_visit_data()
    fetch("/second")
    (tmp_path / f"uploads/vintages/{vintages.fresh_visit_data()}.json").write_text("{")
    assert vintages.fresh_visit_data() == first


def test_an_unknown_set_is_refused_before_any_download(fetch):
    status, out, err = fetch("/first", sets=("goyal-welch", "shiler"))
    assert (status, out) == (2, "")
    assert "Did you mean shiller" in err
