"""Stored uploads and copied links from earlier releases. Add to these fixtures; never redo them.

The upload is a simulated market. A figure may change only with the correction of a wrong result.
"""

import importlib
import json
import shutil
from pathlib import Path

import pytest

from service.host import settings
from service.running import links, runner

FIXTURES = Path(__file__).parent / "compatibility"
RELEASED = json.loads((FIXTURES / "released.json").read_text(encoding="utf-8"))


def in_force(cases):
    """A later entry with a reason replaces the figures that it gives; the others still bind."""
    kept = [dict(case) for case in cases]
    for at, case in enumerate(kept):
        if "supersedes" in case:
            older = [old for old in kept[:at] if old["link"] == case["supersedes"]]
            assert older, "it supersedes no earlier link"
            assert case["reason"]
            for old in older:
                figures = old["headline"].items()
                old["headline"] = {k: v for k, v in figures if k not in case["headline"]}
    return kept


def test_a_correction_replaces_only_the_figures_that_it_gives():
    old = {"link": "a", "headline": {"x": 1, "y": 2}}
    new = {"link": "a", "supersedes": "a", "reason": "x was wrong", "headline": {"x": 3}}
    assert [case["headline"] for case in in_force([old, new])] == [{"y": 2}, {"x": 3}]


@pytest.fixture(autouse=True)
def restored(tmp_path, monkeypatch):
    """A home restored from a backup of `uploads` alone."""
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path))
    for upload in RELEASED["uploads"]:
        shutil.copytree(FIXTURES / upload["folder"], tmp_path / "uploads", dirs_exist_ok=True)


@pytest.mark.parametrize("upload", RELEASED["uploads"], ids=lambda upload: upload["folder"])
def test_an_upload_opens_whole_and_is_still_its_owners(upload):
    store = settings.upload_store()
    source = store.get(upload["id"])
    assert source.title == upload["title"]
    assert [file.name for file in source.files] == upload["files"]
    assert store.rename(upload["id"], upload["key"], "Renamed") == "Renamed"


@pytest.mark.slow
@pytest.mark.parametrize("case", in_force(RELEASED["links"]), ids=lambda case: case["link"][21:50])
def test_a_link_gives_its_figures(case):
    analysis, options = links.parse_link(case["link"])
    assert links.unknown_options(analysis.page, options) == []
    report = runner.prepare(analysis, options).compute()
    assert report.sample.observations == case["observations"]
    found = {name: report.headline[name] for name in case["headline"]}
    assert found == pytest.approx(case["headline"], rel=1e-4, abs=1e-8)


@pytest.mark.parametrize(
    ("path", "tabs"), json.loads((FIXTURES / "tabs.json").read_bytes()).items()
)
def test_a_link_to_a_tab_lands_on_it(path, tabs):
    importlib.import_module("app")
    view = importlib.import_module("pages.frame")._VIEWS[path]
    assert [view.tab(key).key for key in tabs] == tabs
