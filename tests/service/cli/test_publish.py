"""`premia publish`: the site's figures, its paths, what it keeps back, and publishing again."""

import csv
import errno
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from itertools import count
from pathlib import Path

import pytest

from data.files import File
from data.origins.published import PUBLISHED
from service.documents.prepared import template_csv
from service.documents.site import paths
from service.running import views
from service.storage import uploads
from tests.conftest import ROOT

TYPED = "/valuation?premium=5&risk_free=4&edition=2"
DATA = "/data?data=damodaran&edition=2"


@pytest.fixture
def site(tmp_path):
    return tmp_path / "site"


@pytest.fixture
def publish(premia, site):
    """Publish, and return what was said on standard error."""

    def run(*words):
        status, _, said = premia("publish", str(site), *words)
        assert status == 0, said
        return said

    return run


@pytest.fixture
def upload():
    return uploads.accept((File("mine.csv", template_csv().encode()),)).id


def files(folder):
    every = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in every}


def everything(folder):
    """All the site's bytes, with its zips unpacked."""
    found = list(files(folder).values())
    for archive in [zipfile.ZipFile(io.BytesIO(each)) for each in found if each[:2] == b"PK"]:
        found += map(archive.read, archive.namelist())
    return b"\n".join(found)


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.slow
def test_a_views_json_is_what_run_prints_and_every_link_leads_to_a_file(publish, site, run_json):
    links = {
        "valuation": TYPED,
        "markets": "/markets?data=sp500&edition=2&typo=1",
        "valuation-change": "/valuation?data=sp500&edition=2&run=valuation-change",
    }
    publish(*links.values())
    summary = json.loads((site / "figures.json").read_bytes())["views"]
    for name, link in links.items():
        report = json.loads((site / "views" / name / "figures.json").read_bytes())
        assert report.pop("seconds") >= 0
        assert report == run_json(link)
        assert summary[name]["headline"] == report["headline"]
        figures = rows(site / "views" / name / "figures.csv")
        assert {r["figure"]: float(r["value"]) if r["value"] else None for r in figures} == (
            report["headline"]
        )
    for page in site.rglob("*.html"):
        for target in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', page.read_text("utf-8")):
            assert (page.parent / target).is_file(), target


def test_a_path_depends_on_no_other_name_no_order_and_no_vintage():
    names = ["us", "US", "u s", "u-s", "../us", "con", "", "😀", "x" * 300, "x" * 301]
    slugs = list(map(paths.slug, names))
    assert len(set(slugs)) == len(names)
    assert all(re.fullmatch(r"[a-z0-9-]{1,70}", slug) for slug in slugs)
    assert (slugs[0], "con" in slugs) == ("us", False)

    def folders(*data):
        given = [views.resolve(f"/today?data={each}") for each in data]
        return {view.options["data"]: name for name, view in paths.by_folder(given).items()}

    first = folders("sp500@2018-11", "shiller")
    later = folders("shiller", "sp500@2023-03", "shiller")
    assert list(first.values()) == list(later.values())[::-1]
    assert len(set(folders("sp500@2018-11", "sp500@2023-03").values())) == 2


def test_names_and_notes_stay_text_and_no_id_is_published(publish, site, upload):
    name = "=1+1 <img src=x>?"
    view, _ = views.save("/data", {"data": upload}, name, f"<b>See</b> {upload}", False, False)
    publish(name, f"{view.id}=/v/{view.id}", "--include-data", "--title", "<i>Ours")
    whole = everything(site).decode(errors="replace")
    assert upload not in whole
    assert view.id not in whole + "".join(files(site))
    pages = "".join(page.read_text("utf-8") for page in site.rglob("*.html"))
    assert not re.search("<img|<b>See|<i>Ours", pages)
    assert "&lt;b&gt;See" in pages
    assert rows(site / "figures.csv")[0]["name"] == f"'{name}"


def test_own_data_is_published_only_on_request_and_can_be_withdrawn(
    publish, site, upload, run_json
):
    link = f"/data?data={upload}&edition=2"
    report = run_json(link)
    values = [
        str(value)[:12].encode() for value in report["series"]["cumulative"]["traces"][0]["y"]
    ]
    values = [value for value in values if len(value) == 12]
    assert "includes your own data" in publish(link, "--include-data")
    assert all(value in everything(site) for value in values)

    assert "--include-data" in publish(link)
    whole = everything(site)
    assert values
    assert not any(value in whole for value in [*values, upload.encode()])
    assert not [name for name in files(site) if re.search("premia$|preview|charts/", name)]
    assert "could be read back" in (site / "views/data/index.html").read_text("utf-8")
    published = json.loads((site / "views/data/figures.json").read_bytes())
    assert published["headline"] == report["headline"]
    assert published["tables"].keys() == report["tables"].keys() - {"preview"}


@pytest.mark.slow
def test_the_portable_file_gives_the_same_figures_on_another_home(
    publish, site, upload, run_json, tmp_path
):
    link = f"/data?data={upload}&edition=2"
    publish(link, "--include-data")
    elsewhere = subprocess.run(
        [sys.executable, "-m", "service.cli", "run", site / "views/data/view.premia", "--json"],
        env=os.environ | {"PREMIA_HOME": str(tmp_path / "other")},
        cwd=ROOT,
        capture_output=True,
        check=True,
    )
    there, here = json.loads(elsewhere.stdout), run_json(link)
    assert (there["headline"], there["series"]) == (here["headline"], here["series"])
    (site / "views/data/view.premia").rename(file := tmp_path / "sent.premia")
    publish(str(file))
    assert not json.loads((site / "views/sent/figures.json").read_bytes())["series"]


def test_the_non_commercial_panel_is_credited_and_warned_of(publish, site):
    credit = PUBLISHED["jst"].credit
    stored = uploads.accept((File("panel.csv", template_csv().encode()),), credit=credit)
    assert "not for commercial use" in publish(f"/data?data={stored.id}")
    assert credit in (site / "index.html").read_text("utf-8")


def test_publishing_again_keeps_earlier_figures_and_other_peoples_files(publish, site):
    (site / ".git").mkdir(parents=True)
    (site / "CNAME").write_text("example.org")
    publish(f"house={TYPED}", DATA)
    (site / "views/data/notes.txt").write_text("mine")
    lasting = {k: v for k, v in files(site).items() if re.search("archive|CNAME|notes", k)}
    for _ in range(2):
        publish(f"house={TYPED}&beta=2")
    assert files(site).items() >= lasting.items()
    assert (site / ".git").is_dir()
    assert not (site / "views/data/index.html").exists()
    assert "No longer updated" in (site / "index.html").read_text("utf-8")
    costs = [row for row in rows(site / "history.csv") if row["figure"] == "cost_of_equity"]
    assert [float(row["value"]) for row in costs] == pytest.approx([0.09, 0.14])
    for row in costs:
        copy = json.loads((site / row["copy"]).read_bytes())
        assert copy["headline"]["cost_of_equity"] == float(row["value"])


@pytest.mark.parametrize("bad", ["nonsense", "/today?data=none", "/mle?start=3000", "/v/abc"])
def test_one_bad_view_gives_one_message_and_writes_nothing(premia, site, bad):
    status, printed, said = premia("publish", str(site), TYPED, bad)
    assert (status, printed, said.count("\n")) == (2, "", 1)
    assert bad in said
    assert not site.exists()


def test_files_that_premia_did_not_write_are_never_replaced(premia, publish, site, tmp_path):
    def is_refused(*words):
        before = files(site)
        return premia("publish", str(site), *words)[0] == 2 and files(site) == before

    site.mkdir()
    (site / "index.html").write_text("mine")
    assert is_refused(TYPED)
    (site / "index.html").unlink()
    publish(TYPED)
    (site / "views/data").mkdir()
    (site / "views/data/index.html").write_text("mine")
    assert is_refused(DATA)
    (tmp_path / "outside").write_text("mine")
    (site / "premia-site.json").write_text('{"format": 1, "files": ["../outside"]}')
    assert is_refused("other=" + TYPED)
    assert (tmp_path / "outside").exists()


@pytest.mark.parametrize(("step", "after"), [("write_bytes", 3), ("rename", 3), ("rename", 20)])
def test_a_failed_write_leaves_the_site_as_it_was(premia, publish, site, monkeypatch, step, after):
    publish(TYPED)
    before, calls, real = (files(site), set(site.rglob("*"))), count(), getattr(Path, step)

    def failing(path, argument):
        if path.is_relative_to(site) and next(calls) == after:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, argument)

    monkeypatch.setattr(Path, step, failing)
    status, _, said = premia("publish", str(site), f"{TYPED}&beta=2", f"other={TYPED}")
    assert (status, "No space" in said) == (2, True)
    assert (files(site), set(site.rglob("*"))) == before
