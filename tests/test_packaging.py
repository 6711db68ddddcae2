"""The wheel, installed away from the checkout, holds everything and computes."""

import json
import os
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.conftest import ROOT
from tests.support.servers import free_port

pytestmark = pytest.mark.slow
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

    @property
    def place(self):
        # PYTHONPATH comes before an editable install of the checkout.
        settings = {"PYTHONPATH": str(self.site), "PREMIA_HOME": str(self.workdir / "home")}
        return {"cwd": self.workdir, "env": os.environ | settings}

    def run(self, *command):
        return run(*command, **self.place)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    dist, site, workdir = (tmp_path_factory.mktemp(name) for name in ["dist", "site", "workdir"])
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", dist, ROOT)
    (wheel,) = dist.glob("premia-*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    return Installation(site.resolve(), workdir)


@pytest.fixture(scope="module")
def first_run(installed):
    """Its Report, what it said meanwhile, and the folders whose kernels it compiled."""
    (premia,) = (installed.site / "bin").glob("premia*")
    done = subprocess.run(
        [premia, "run", "mle", "sp500", "--json"],
        capture_output=True,
        text=True,
        check=True,
        **installed.place,
    )
    compiled = {path.name.partition("-")[0] for path in installed.site.rglob("*.nbi")}
    return json.loads(done.stdout), done.stderr, compiled


@pytest.fixture(scope="module")
def first_start(installed, first_run):
    """Each status and text that the front page had, until it was the app's."""
    # The slowest kernels are borrowed from the checkout. Numba knows a source by its time.
    for method in ("bayes", "kalman", "mle"):
        shutil.copytree(
            ROOT / "engine" / method, installed.site / "engine" / method, dirs_exist_ok=True
        )
    port, seen = free_port(), []
    command = [sys.executable, "-m", "service.cli", "serve", "--port", str(port)]
    server = subprocess.Popen(command, **installed.place)
    try:
        while server.poll() is None and (not seen or seen[-1][0] == 503):
            time.sleep(0.2)
            with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
                try:
                    connection.request("GET", "/")
                except ConnectionRefusedError:
                    assert not seen
                    continue
                reply = connection.getresponse()
                seen.append((reply.status, reply.read().decode()))
    finally:
        server.terminate()
        server.wait(30)
    return seen


@pytest.fixture(scope="module")
def served(installed, first_start):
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
    [
        "app.py",
        "assets/**/*",
        "components/*.toml",
        "data/bundled/*.csv",
        *(f"{name}/**/*.py" for name in PACKAGES),
    ],
)
def test_wheel_holds_the_checkouts_files(installed, pattern):
    expected = contents(ROOT, pattern)
    assert expected
    assert contents(installed.site, pattern) == expected


def test_wheel_holds_nothing_else(installed):
    names = {path.name for path in installed.site.iterdir() if path.suffix != ".dist-info"}
    assert names - {"bin", "__pycache__"} == {"app.py", "assets", *PACKAGES}


def test_the_first_command_compiles_only_what_it_needs_and_says_so(first_run):
    report, said, compiled = first_run
    assert report["headline"]["mu_r"] == pytest.approx(0.00405, abs=5e-6)
    assert "Kernel 2 (mle, " in said
    assert "kernels.estimate_rows" in compiled
    assert not compiled & {"kernels.draw_rows", "kernels.climb", "kernels.path"}


def test_the_first_start_answers_while_it_compiles(first_start):
    *waiting, (status, page) = first_start
    assert (status, "react-entry-point" in page) == (200, True)
    assert all("Compiling the numerical kernels" in text for _, text in waiting)
    assert len({text for _, text in waiting}) > 1


def test_a_git_address_installs_what_the_wheel_does(installed, tmp_path):
    """As uvx and pipx do: only what a commit holds is there to build from."""
    origin, site = tmp_path / "origin", tmp_path / "site"
    shutil.copytree(
        ROOT, origin, ignore=shutil.ignore_patterns(".*cache", ".venv", ".git", "__pycache__")
    )
    git = (
        "git",
        "-c",
        "user.name=Premia",
        "-c",
        "user.email=premia@localhost",
        "-c",
        "commit.gpgsign=false",
    )
    for words in (["init"], ["add", "."], ["commit", "--message", "Everything"]):
        run(*git, *words, cwd=origin)
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"
    run(
        sys.executable, "-m", "pip", "install", *offline, "--target", site, f"git+{origin.as_uri()}"
    )
    for name in ("assets", *PACKAGES):
        from_wheel = contents(installed.site, f"{name}/**/*").items()
        assert contents(site, f"{name}/**/*") == {
            p: c for p, c in from_wheel if "__pycache__" not in p.parts
        }
    (premia,) = (site / "bin").glob("premia*")
    assert "878 monthly returns" in Installation(site, tmp_path).run(premia, "run", "data", "sp500")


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
