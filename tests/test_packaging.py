"""The wheel, installed away from the checkout, holds everything and computes."""

import json
import os
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ["pages", "components", "service", "data", "engine"]

SERVE = """
import json, sys
import dash
from app import server

client = server.test_client()
responses = {path: client.get(path) for path in ["/mle", "/_dash-layout", "/assets/premia.css"]}
print(json.dumps({
    "status": {path: response.status_code for path, response in responses.items()},
    "css": responses["/assets/premia.css"].get_data(as_text=True),
    "pages": [page["path"] for page in dash.page_registry.values()],
    "modules": [
        module.__file__
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] in sys.argv[1:] and getattr(module, "__file__", None)
    ],
}))
"""


def run(*command, **options):
    finished = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=600, check=False, **options
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@dataclass(frozen=True)
class Installation:
    site: Path
    workdir: Path

    def run(self, *command):
        # PYTHONPATH comes before an editable install of the checkout.
        environment = os.environ | {
            "PYTHONPATH": str(self.site),
            "PREMIA_HOME": str(self.workdir / "home"),
        }
        return run(*command, cwd=self.workdir, env=environment)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    dist, site, workdir = (tmp_path_factory.mktemp(name) for name in ["dist", "site", "workdir"])
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", dist, ROOT)
    (wheel,) = dist.glob("premia-*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    return Installation(site.resolve(), workdir)


@pytest.fixture(scope="module")
def served(installed):
    output = installed.run(sys.executable, "-c", SERVE, "app", *PACKAGES)
    return json.loads(output.splitlines()[-1])


def contents(folder, pattern):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.glob(pattern)
        if path.is_file() and not path.name.startswith(".")
    }


@pytest.mark.parametrize(
    "pattern",
    ["app.py", "assets/**/*", "data/bundled/*.csv", *(f"{name}/**/*.py" for name in PACKAGES)],
)
def test_wheel_holds_the_checkouts_files(installed, pattern):
    expected = contents(ROOT, pattern)
    assert expected
    assert contents(installed.site, pattern) == expected


def test_wheel_holds_nothing_else(installed):
    names = {path.name for path in installed.site.iterdir() if path.suffix != ".dist-info"}
    assert names - {"bin", "__pycache__"} == {"app.py", "assets", *PACKAGES}


def test_installed_command_computes(installed):
    (premia,) = (installed.site / "bin").glob("premia*")
    report = json.loads(installed.run(premia, "run", "mle", "sp500", "--json"))
    assert report["headline"]["mu_r"] == pytest.approx(0.00405, abs=5e-6)


def test_imported_code_is_the_installed_copy(installed, served):
    modules = [Path(module).resolve() for module in served["modules"]]
    assert installed.site / "app.py" in modules
    assert [module for module in modules if not module.is_relative_to(installed.site)] == []


def test_installed_app_serves_pages_and_assets(served):
    assert served["status"] == {"/mle": 200, "/_dash-layout": 200, "/assets/premia.css": 200}
    # Dash answers 200 to any path, so the status alone does not show that a page exists.
    assert {"/mle", "/data"} <= set(served["pages"])
    assert served["css"].splitlines() == (
        (ROOT / "assets" / "premia.css").read_text(encoding="utf-8").splitlines()
    )


def test_pins_satisfy_the_declared_dependencies():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for dependency in map(Requirement, project["dependencies"]):
        assert versions[canonicalize_name(dependency.name)] in dependency.specifier, dependency
