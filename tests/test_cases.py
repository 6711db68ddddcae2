"""The right answers for real files, through the command line and with no mapping flags."""

import json
import re

import pytest

from service.cli import main
from tests.conftest import ROOT

pytestmark = pytest.mark.slow


TOPICS = ("forecast", "valuation", "offices")  # those of `cases/` that are built


def _cases():
    folder = ROOT.parent / "shared"
    if not (folder / "cases.json").exists():
        return [None]  # one test, which the `shared` fixture skips
    paths = [folder / "cases.json", *(folder / "cases" / f"{topic}.json" for topic in TOPICS)]
    return [
        pytest.param(case, id=" ".join([case["analysis"], *case["files"], *case["options"]]))
        for path in paths
        for case in json.loads(path.read_text(encoding="utf-8"))
    ]


@pytest.mark.parametrize("case", _cases())
def test_case(case, shared, capsys):
    files = [str(shared / "files" / name) for name in case["files"]]
    status = main(["run", case["analysis"], *files, *case["options"], "--json"])
    printed, refused = capsys.readouterr(), case.get("refused")
    if refused is True or (refused and status == 2):
        assert status == 2
        assert re.search(case.get("says", ""), printed.err)
        return
    assert status == 0, printed.err
    report = json.loads(printed.out)
    sample = {name: case[name] for name in ("observations", "start") if name in case}
    assert {name: report["sample"][name] for name in sample} == sample
    headline = case.get("headline", {})
    assert {name: report["headline"][name] for name in headline} == {
        name: pytest.approx(value, abs=tolerance) for name, (value, tolerance) in headline.items()
    }
    if "says" in case and not refused:
        assert any(re.search(case["says"], warning) for warning in report["warnings"])
