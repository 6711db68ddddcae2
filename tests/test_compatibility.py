"""Stored uploads and copied links from earlier releases. Add to these fixtures; never redo them.

The upload is a simulated market. A figure may change only with the correction of a wrong result.
"""

import importlib
import json
import shutil
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from data.files import File
from service.contract import releases
from service.host import settings
from service.running import links, portable, registry, runner, views
from service.storage import saved_views, vintages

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


def uncovered(cases):
    """The figures that have moved more often than corrections since their links account for."""
    last, moves = {}, Counter()
    for case in cases:
        link = case.get("supersedes", case["link"])
        for name, value in case["headline"].items():
            before = last.get((link, name), value)
            is_grown_count = value > before and value % 1 == before % 1 == 0
            moves[link, name] += value != before and not is_grown_count
            last[link, name] = value
    return [name for (link, name), count in moves.items() if count > covering(link, name)]


def covering(link, name):
    analysis, options = links.parse_link(link)
    since = releases.corrections_since(links.release_of(options))
    patterns = [each.names.get(analysis.name, "").split() for each in since]
    return sum(any(fnmatchcase(name, pattern) for pattern in each) for each in patterns)


def test_a_correction_covers_every_figure_that_has_moved():
    assert not uncovered(RELEASED["links"]), "Add a Correction to service/contract/releases.py."
    old = {"link": "/mle?start=1960", "headline": {"mu_r": 0.1, "mu_r_low": 0.1, "count": 1}}
    new = {"supersedes": old["link"], "headline": {"mu_r": 0.2, "mu_r_low": 0.2, "count": 2}}
    assert uncovered([old, old | new]) == ["mu_r"]


def test_corrections_name_analyses_that_exist_and_no_later_release():
    assert not releases.corrections_since(releases.RELEASE)
    assert {name for each in releases.CORRECTIONS for name in each.names} <= {*registry.entries()}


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


def test_a_vintage_of_format_1_is_listed_and_opens_by_its_id_and_its_new_name(tmp_path):
    shutil.copytree(FIXTURES / "vintages-1", tmp_path / "uploads" / "vintages")
    (vintage,) = vintages.newest()
    assert vintages.fresh_visit_data() == vintage.reference == "goyal-welch@2019Q4.614518"
    by_id, by_name = map(runner.find_source, (vintage.id, vintage.reference))
    assert by_id.files == by_name.files


@pytest.mark.slow
def test_a_saved_view_and_a_portable_file_of_format_1_give_their_figures(tmp_path):
    folder = FIXTURES / "sharing-1"
    saved = json.loads((folder / "expected.json").read_bytes())
    shutil.copytree(folder / "views", tmp_path / "uploads" / "views")
    opened = [views.resolve(f"/v/{saved['view']}/{number}") for number in (1, 2)]
    address, _ = portable.store(File("view", (folder / "view.premia").read_bytes()), "")
    opened += [views.resolve(str(folder / "view.premia")), views.resolve(address)]
    tasks = [runner.prepare(v.analysis, v.options, v.found, v.compared) for v in opened]
    first, second = saved["mu_r"]
    found = [task.compute().headline["mu_r"] for task in tasks]
    assert found == pytest.approx([first, second, first, first], rel=1e-4)
    assert [view.note for view in opened[:2]] == ["First note", "Second note"]
    assert saved_views.change(saved["view"], saved["key"], listed=True).name == "House figure"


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
