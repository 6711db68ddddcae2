"""`premia update`, against a stand-in for the publishers that works and fails in every way."""

import datetime as dt
import shutil
import time
from email.utils import format_datetime

import pytest

from data.errors import InputError
from data.origins import catalogue
from data.origins.published import GROUPS, KEPT_CURRENT
from service.host import settings
from service.jobs import updating
from service.storage import refreshing, update_state, vintages
from tests.support import published_files
from tests.support import publisher as at

pytestmark = pytest.mark.slow
TODAY = dt.datetime(2026, 12, 24, tzinfo=dt.UTC)
BILLS = f"{at.FRED}?id=TB3MS"


@pytest.fixture(scope="module")
def stand_in(shared):
    with at.publisher(shared / "files") as address:
        yield address


def point_at(base, patch):
    for name, value in at.addresses(base).items():
        patch.setenv(name, value)


@pytest.fixture(autouse=True)
def base(stand_in, monkeypatch):
    point_at(stand_in, monkeypatch)
    monkeypatch.setattr(refreshing, "_this_month", lambda: 12 * TODAY.year + TODAY.month - 1)
    stand_in.requests.clear()
    yield stand_in
    stand_in.restore()


@pytest.fixture(scope="module")
def updated_once(stand_in, tmp_path_factory):
    folder = tmp_path_factory.mktemp("updated")
    with pytest.MonkeyPatch.context() as patch:
        point_at(stand_in, patch)
        patch.setenv("PREMIA_HOME", str(folder))
        patch.setattr(refreshing, "_this_month", lambda: 12 * TODAY.year + TODAY.month - 1)
        outcomes = list(refreshing.update(KEPT_CURRENT, lambda *_: None))
    assert not [outcome for outcome in outcomes if outcome.failed]
    return folder


@pytest.fixture
def current(updated_once, home, base):
    """A home that holds everything that a yes covers."""
    shutil.copytree(updated_once, home)
    base.requests.clear()
    return vintages.latest("us")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def stored(home):
    return {p: p.read_bytes() for p in (home / "uploads").rglob("*") if p.is_file()}


def test_the_us_set_reaches_the_last_close_and_says_where_each_figure_is_from(current, run_json):
    assert vintages.fresh_visit_data() == current.reference
    today = run_json("today", "us")
    assert today["request"]["data"] == [current.reference]
    assert (today["labels"]["date"], today["labels"]["cash"]) == (
        "2026-10",
        "dividends and buybacks",
    )
    assert today["headline"]["risk_free"] == pytest.approx(0.0494)
    assert today["labels"]["doubt"] == "Its oldest input is the earnings, carried from March 2026."
    assert set(today["weights"].values()) == {"minor"}
    assert len(today["weights"]) == len(today["warnings"])
    inputs = {row[0]: row[1:] for row in today["tables"]["inputs"]["rows"]}
    assert inputs["Index level"] == [7580, "Damodaran, published"]
    assert inputs["Dividends"][1] == "Shiller, carried from 2026-06"
    assert inputs["Dividends"][0] + inputs["Buybacks"][0] == pytest.approx(198.17)
    rows = run_json("data", "us")["tables"]["sources"]["rows"]
    assert ["Earnings", "2026-04 to 2026-10", "Shiller", "carried"] in [row[:4] for row in rows]
    assert run_json("today", current.reference)["headline"] == today["headline"]
    assert run_json("data")["request"]["data"] == ["sp500@2023-03"]
    assert run_json("http://host/data")["request"]["data"] == [current.reference]
    with pytest.raises(InputError, match="Only the browser"):
        settings.upload_store().delete(current.id, "")


def test_its_history_gives_goyal_and_welchs_figures(current, run_json):
    ours, theirs = (
        run_json("mle", name, "--end", "2025")["headline"] for name in ("us", "goyal-welch")
    )
    assert ours == pytest.approx(theirs, rel=1e-6)


def test_the_comparisons_can_be_named_in_the_record(current, run_json):
    found = run_json("today-record", "us", "--compare", "damodaran-yearly,spf")
    assert {"damodaran_rmse", "survey_rmse"} <= found["headline"].keys()


def test_a_second_update_asks_conditionally_and_stores_nothing(current, premia, base, home):
    before = stored(home)
    status, out, _ = premia("update", "us")
    assert (status, stored(home)) == (0, before)
    assert out.count("nothing newer") == len(GROUPS["us"])
    files = [each for each in base.requests if each.path != at.SHILLER_PAGE]
    assert {each.status for each in files} == {304}
    assert all(each.headers["User-Agent"].startswith("Premia/") for each in files)


def test_a_revision_is_kept_beside_the_vintage_that_it_revises(premia, run_json, base, shared):
    names, figures = [], []
    for month in ("04", "05"):
        base.serve(at.SHILLER, (shared / f"files/current/ie_data_2026-{month}.xls").read_bytes())
        assert premia("update", "shiller")[0] == 0
        names.append(vintages.latest("shiller").reference)
        figures.append(run_json("data", names[-1], "--start", "2020"))
    april, may = names
    assert april != may
    assert april.startswith("shiller@2026-03.")
    assert may.startswith("shiller@2026-03.")
    again = run_json("data", april, "--start", "2020")
    assert again["headline"] == figures[0]["headline"] != figures[1]["headline"]
    (offer,) = (text for text, code in again["codes"].items() if code == "newer_vintage")
    assert "dividends (from 79.79 to 79.97 in 2026-03)" in offer
    assert again["remedies"][offer][0]["options"] == {"data": may}
    assert run_json("data", "shiller")["request"]["data"] == ["shiller@2023-03"]


def test_a_server_that_lacks_a_vintage_offers_its_nearest(premia, shared):
    status, _, err = premia("run", "today", "us@2026-03.abcdef")
    assert (status, "premia update us" in err) == (2, True)
    for month in ("04", "07"):
        premia("update", "--files", shared / f"files/current/ie_data_2026-{month}.xls")
    status, _, err = premia("run", "today", "us@2026-02.abcdef")
    assert status == 2
    assert "does not have the vintage" in err
    assert "nearest here is us@2026-03." in err


def scaled(content, factor):
    head, *rows = (line.split(",") for line in content.decode().splitlines())
    lines = [",".join(head), *(f"{day},{float(rate) * factor:.2f}" for day, rate in rows)]
    return "\n".join(lines).encode()


FAULTS = {
    "refuses": (lambda usual: at.Status(403), "answered 403"),
    "is down": (lambda usual: at.Status(500), "may be down"),
    "wants a sign-in": (lambda usual: at.Redirect(), "web page"),
    "breaks off": (lambda usual: at.Truncated(), "broke off"),
    "is cut short": (lambda usual: usual[: usual.rindex(b"2026-06")], "partial"),
    "starts late": (lambda usual: usual[:23] + usual[usual.index(b"1990-01") :], "partial"),
    "has another layout": (lambda usual: usual.replace(b"TB3MS", b"value"), "TB3MS"),
    "is another table": (lambda _: catalogue.bundled("sp500").files[0].content, "not kept"),
    "disagrees": (lambda usual: scaled(usual, 0.5), "more than a revision"),
    "is from the future": (lambda usual: usual + b"2026-12-01,3.5\n2027-01-01,3.5\n", "future"),
    "hangs": (lambda usual: at.Hanging(), "too long"),
    "drips": (lambda usual: at.Dripping(), "too long"),
    "never ends": (lambda usual: at.Endless(), "over the limit"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_download_changes_nothing(current, premia, base, home, monkeypatch, fault):
    make, said = FAULTS[fault]
    monkeypatch.setenv("PREMIA_DOWNLOAD_SECONDS", "0.5" if said == "too long" else "60")
    base.serve(BILLS, make(base.usual[BILLS]))
    before = stored(home)
    status, _, err = premia("update", "TB3MS")
    assert (status, stored(home)) == (2, before)
    assert said in err
    assert err.startswith("FRED's TB3MS: ")
    assert "by hand from https://fred.stlouisfed.org/series/TB3MS" in err


def test_one_publishers_file_is_refused_at_anothers_address(premia, base):
    base.serve(at.GOYAL_WELCH, base.usual[at.SHILLER])
    status, _, err = premia("update", "goyal-welch")
    assert (status, vintages.newest()) == (2, [])
    assert "Goyal and Welch: the download was not kept" in err


def test_without_damodaran_the_averages_are_marked_and_the_answer_says_so(premia, run_json, base):
    base.serve(at.DAMODARAN_MONTHLY, 404)
    status, _, err = premia("update", "us")
    assert (status, "failed for damodaran-monthly" in err) == (2, True)
    said = {code: text for text, code in run_json("data", "us")["codes"].items()}
    assert "2026-01 to 2026-06" in said["average_among_closes"]
    assert "Damodaran's monthly premiums (never fetched)" in said["publisher_stale"]
    assert "average_among_closes" not in run_json("data", "us", "--end", "2024")["codes"].values()
    base.restore()
    assert premia("update", "us")[0] == 0
    assert not {"average_among_closes", "publisher_stale"} & {
        *run_json("data", "us")["codes"].values()
    }


def test_a_publisher_that_hangs_is_waited_for_once(premia, base, monkeypatch):
    monkeypatch.setenv("PREMIA_DOWNLOAD_SECONDS", "0.5")
    base.serve(at.FRED, at.Hanging())
    assert premia("update", "DGS10", "TB3MS", "BAA")[0] == 2
    assert len(base.requests) == 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_long_retry_after_is_kept_to_for_all_the_publishers_files(premia, base, as_date):
    later = dt.datetime.now(dt.UTC) + dt.timedelta(days=2)
    base.serve(BILLS, at.Status(429, format_datetime(later, True) if as_date else 2 * 86400))
    assert "not to be contacted before" in premia("update", "TB3MS")[2]
    base.restore()
    assert "not to be contacted before" in premia("update", "BAA")[2]
    assert len(base.requests) == 1
    update_state.note("TB3MS", checked=None)
    assert not update_state.is_due("TB3MS")


def test_a_short_retry_after_is_waited_out_once(premia, base):
    base.serve(BILLS, at.Status(503, 0))
    assert premia("update", "TB3MS")[0] == 2
    assert len(base.requests) == 2


def test_the_proxy_settings_are_followed(premia, base, monkeypatch):
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.setenv(name, "")
    monkeypatch.setenv("http_proxy", base)
    assert premia("update", "TB3MS")[0] == 0
    assert [each.path for each in base.requests] == [base + BILLS]


def test_an_abandoned_address_is_not_stored_but_the_country_panel_is(premia, base, shared):
    base.serve(at.SHILLER, (shared / "files/shiller/ie_data.xls").read_bytes())
    status, out, _ = premia("update", "shiller", "jst", "french")
    assert (status, "stopped updating" in out) == (0, True)
    assert not vintages.kept("shiller")
    assert vintages.fresh_visit_data("jst").startswith("jst@20")


def test_files_added_by_hand_make_the_same_vintage_with_no_request(
    updated_once, premia, base, tmp_path, monkeypatch
):
    paths = [at.GOYAL_WELCH, at.SHILLER, at.DAMODARAN_MONTHLY, at.DAMODARAN_YEARLY, at.SURVEY]
    paths += [at.DAMODARAN_COUNTRIES, *(f"{at.FRED}?id={n}" for n in published_files.FRED_STARTS)]
    files = [tmp_path / f"download ({number})" for number in range(len(paths))]
    for file, path in zip(files, paths, strict=True):
        file.write_bytes(base.usual[path])
    base.requests.clear()
    assert premia("update", "--files", *files)[0] == 0
    by_hand = [vintages.latest(name).reference for name in ("us", *KEPT_CURRENT)]
    monkeypatch.setenv("PREMIA_HOME", str(updated_once))
    assert by_hand == [vintages.latest(name).reference for name in ("us", *KEPT_CURRENT)]
    assert base.requests == []


def test_a_file_that_is_no_published_set_is_named_and_the_others_are_kept(premia, shared):
    files = [shared / "files" / name for name in ("moex/IMOEX.csv", "current/GS10.csv")]
    status, _, err = premia("update", "--files", *files)
    assert (status, "“IMOEX.csv” was not added" in err) == (2, True)
    assert vintages.latest("GS10")
    assert vintages.fresh_visit_data() is None


def test_a_damaged_record_falls_back_to_the_vintage_before(current, premia, base, shared, home):
    base.serve(at.DAMODARAN_MONTHLY, published_files.erp_by_month(shared / "files", "2026-11"))
    assert premia("update", "us")[0] == 0
    assert vintages.latest("us").end == "2026-11"
    (home / f"uploads/vintages/{vintages.latest('us').id}.json").write_text("{")
    assert vintages.fresh_visit_data() == current.reference


def test_an_unknown_set_is_refused_before_any_download(premia, base):
    status, out, err = premia("update", "goyal-welch", "shiler")
    assert (status, out, base.requests) == (2, "", [])
    assert "Did you mean shiller" in err


def test_the_daily_update_needs_a_yes_and_asks_once_a_day(current, premia, base, monkeypatch):
    yesterday = dt.datetime.now(dt.UTC) - dt.timedelta(hours=25)
    update_state.note("DGS20", checked=yesterday)
    for answer in ((), ("--daily", "off")):
        assert not answer or premia("update", *answer)[0] == 0
        updating.start_if_due()
        assert not update_state.running()
    assert premia("update", "--daily", "on")[0] == 0
    with monkeypatch.context() as patch:
        patch.setenv("PREMIA_UPDATES", "off")
        updating.start_if_due()
        assert "it decides" in premia("update", "--daily", "on")[2]
    assert (update_state.running(), base.requests) == (None, [])
    for _ in range(2):
        updating.start_if_due()
        wait_until(lambda: not update_state.running())
    assert [(each.path, each.status) for each in base.requests] == [(f"{at.FRED}?id=DGS20", 304)]


def test_an_update_that_is_killed_halfway_is_made_up_for(base):
    steps = refreshing.update(["us"], lambda *_: None)
    assert [next(steps).name for _ in range(3)][-1] == "damodaran-monthly"
    steps.close()
    assert not vintages.latest("us")
    updating.start([], only_due=True)
    wait_until(lambda: not update_state.running())
    assert vintages.latest("us").end == "2026-10"


def test_a_recent_window_of_a_fred_series_can_be_added_by_hand(current, premia, base, tmp_path):
    head, *rows = base.usual[BILLS].splitlines()
    (tmp_path / "bills.csv").write_bytes(b"\n".join([head, b"2026-12-01,3.5", *rows[:-61:-1]]))
    assert premia("update", "--files", tmp_path / "bills.csv")[0] == 0
    assert (vintages.latest("TB3MS").end, vintages.latest("TB3MS").rows) == ("2026-12", 61)


def test_a_cancelled_update_stops_and_leaves_the_other_sets_due(base):
    base.serve(at.GOYAL_WELCH, at.Hanging())
    updating.start(["us"])
    wait_until(lambda: base.requests)
    update_state.cancel()
    # Another update can take its turn only once the first has ended.
    assert not next(refreshing.update(["TB3MS"], lambda *_: None)).failed
    assert update_state.is_due("shiller")
    assert not update_state.check("goyal-welch").error
