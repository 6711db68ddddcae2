import ast
import json
import re

import pytest

from data.alerts import Alert, Remedy, grave, minor
from service import cli
from service.contract.report import Findings
from tests.conftest import ROOT

FLAG = re.compile(r"(?<![\w-])--[a-z{]")
GOYAL_WELCH = "files/goyal-welch/PredictorData2022.xlsx - Monthly.csv"


def test_warnings_come_by_consequence_and_survive_the_cache():
    remedy = Remedy("Mend it", {"sheet": "B"})
    found = Findings(warnings=[minor("c", code="c"), Alert("b", code="b")]) | Findings(
        warnings=[grave("a", remedy, code="a")]
    )
    kept = Findings.model_validate_json(Findings(**dict(found)).model_dump_json())
    assert kept.warnings == ["a", "b", "c"]
    assert [(a.weight, a.remedies) for a in kept.alerts()] == [
        ("grave", (remedy,)),
        ("usual", ()),
        ("minor", ()),
    ]
    assert not any(isinstance(text, Alert) for text in kept.warnings)


@pytest.mark.slow
def test_the_command_line_shows_the_flag_and_the_json_keeps_text(shared, capsys):
    command = ["run", "data", str(shared / GOYAL_WELCH)]
    assert cli.main(command) == 0
    assert "Pass --early-returns prices." in " ".join(capsys.readouterr().out.split())
    assert cli.main([*command, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    text = report["warnings"][0]
    assert not FLAG.search(text)
    assert report["remedies"][text][0]["options"] == {"early_returns": "prices"}
    assert cli.main([*command, "--start", "1900", "--end", "1920"]) == 2
    assert "--early-returns prices" in capsys.readouterr().err


def texts(path):
    if path.suffix != ".py":
        return [path.read_text(encoding="utf-8")]
    tree = ast.parse(path.read_text(encoding="utf-8"))
    documentation = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return [n.value for n in constants if isinstance(n.value, str) and id(n) not in documentation]


@pytest.mark.parametrize("folder", ["components", "data", "engine", "pages", "service"])
@pytest.mark.slow
def test_no_text_that_a_page_can_show_names_a_flag(folder):
    for_terminals = ("service/cli/", "service/documents/")
    paths = [
        path
        for suffix in ("py", "md", "toml")
        for path in (ROOT / folder).rglob(f"*.{suffix}")
        if not path.relative_to(ROOT).as_posix().startswith(for_terminals)
    ]
    named = [text for path in paths for text in texts(path) if FLAG.search(text)]
    assert paths
    # A Remedy's command and the Share menu's are shown whole, as commands.
    named = [text for text in named if text != "premia serve --share"]
    assert [text for text in named if not text.startswith("premia run ")] == []
