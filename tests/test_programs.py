"""The benchmarks, long checks and scripts, which no test runs whole, still import."""

import importlib

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("folder", ["benchmarks", "validation", "scripts"])
def test_every_module_imports(folder):
    paths = sorted((ROOT / folder).rglob("[!_]*.py"))
    assert paths
    for path in paths:
        importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
