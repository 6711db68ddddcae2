"""The wheel, installed away from the checkout, holds everything and computes."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import time
import tomllib
import venv
import zipfile
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import premia
from scripts.build_wheel import PRIVATE, renamed
from tests.conftest import ROOT
from tests.support.servers import free_port

pytestmark = pytest.mark.slow
THEIRS = ("app", "data", "engine", "pages", "service")  # a researcher's own modules

SERVE = """
import json, dash
from premia._app.service.running import kernels

kernels.load_kernels = lambda: None  # the checkout's tests cover the compiled kernels
from premia.wsgi import server

client = server.test_client()
responses = {path: client.get(path) for path in ["/mle", "/_dash-layout", "/assets/premia.css"]}
print(json.dumps({
    "status": {path: response.status_code for path, response in responses.items()},
    "css": responses["/assets/premia.css"].get_data(as_text=True),
    "pages": [page["path"] for page in dash.page_registry.values()],
    "report": client.get("/download/data/report.html?data=crsp").status_code,
}))
"""
BESIDE_THEIRS = """
import app, data
import premia
result = premia.run("mle", "sp500")
import engine, pages, service
assert all(module.MINE for module in (app, data, engine, pages, service))
print(result.headline["mu_r"], end="")
"""


def run(*command, **options):
    finished = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=600, check=False, **options
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


@dataclass(frozen=True)
class Installation:
    """A fresh environment that has our dependencies, and cannot see the checkout."""

    python: Path
    site: Path
    workdir: Path

    @classmethod
    def of(cls, folder, *what):
        venv.create(folder / "venv", symlinks=True)
        python, (site,) = folder / "venv/bin/python", folder.glob("venv/lib/*/site-packages")
        (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
        offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"
        found = cls(python, site.resolve(), folder / "work")
        found.workdir.mkdir()
        found.run(python, "-m", "pip", "install", "--ignore-installed", *offline, *what)
        for name in THEIRS:
            (found.workdir / f"{name}.py").write_text("MINE = True")
        return found

    @property
    def place(self):
        settings = {"PYTHONPATH": ".", "PREMIA_HOME": str(self.workdir / "home")}
        return {"cwd": self.workdir, "env": os.environ | settings}

    def run(self, *command):
        return run(*command, **self.place)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    dist = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", dist, ROOT)
    return next(dist.glob("premia-*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    return Installation.of(tmp_path_factory.mktemp("installed"), wheel)


@pytest.fixture(scope="module")
def first_run(installed):
    """Its Report, what it said meanwhile, and the folders whose kernels it compiled."""
    command = [installed.python.with_name("premia"), "run", "mle", "sp500", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, **installed.place)
    compiled = {path.name.partition("-")[0] for path in installed.site.rglob("*.nbi")}
    return json.loads(done.stdout), done.stderr, compiled


@pytest.fixture
def first_start(tmp_path):
    """Each status and text that the front page had, until it was the app's."""
    # A copy of the checkout keeps its compiled kernels, since numba knows a source by its time.
    for name in PRIVATE:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, tmp_path / name)
    shutil.rmtree(tmp_path / "engine/cochrane/__pycache__", ignore_errors=True)
    port, seen = free_port(), []
    command = [sys.executable, "-m", "service.cli", "serve", "--port", str(port)]
    server = subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | {"PREMIA_HOME": str(tmp_path / "home")}
    )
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
def served(installed):
    return json.loads(installed.run(installed.python, "-c", SERVE).splitlines()[-1])


def contents(folder, pattern="**/*"):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.glob(pattern)
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def test_the_wheel_holds_one_package_whose_files_differ_only_in_their_imports(wheel):
    expected = {"premia/_app/__init__.py": b""} | contents(ROOT, "premia/**/*")
    for name in PRIVATE:
        own = contents(ROOT, f"{name}/**/*" if (ROOT / name).is_dir() else name)
        expected |= {f"premia/_app/{path}": content for path, content in own.items()}
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" not in name]
        held = {name: archive.read(name).replace(b"from premia._app.", b"from ") for name in names}
    assert held.keys() == expected.keys()
    assert [name for name in held if held[name] != expected[name]] == []


def test_only_imports_of_our_packages_are_renamed():
    source = (
        'from dataclasses import field\nif 1:\n    from data.x import y\n"""\nfrom data on\n"""'
    )
    assert renamed(source) == source.replace("from data.x", "from premia._app.data.x")
    with pytest.raises(ValueError, match="import data"):
        renamed("import data.files")


def test_the_library_works_beside_modules_with_our_names_and_prints_nothing(installed, first_run):
    done = subprocess.run(
        [installed.python, "-c", BESIDE_THEIRS], capture_output=True, text=True, **installed.place
    )
    assert (done.stdout, done.stderr) == (repr(first_run[0]["headline"]["mu_r"]), "")


def test_a_replication_package_runs_in_a_fresh_environment(installed, first_run, shared, tmp_path):
    result = premia.mle(shared / "files/goyal-welch/PredictorData2025.xlsx", start=1953, end=2011)
    result.to_package(tmp_path / "package.zip")
    shutil.unpack_archive(tmp_path / "package.zip", tmp_path)
    out = installed.run(installed.python, tmp_path / "replicate.py")
    assert out == f"{result.answer}\nEvery figure is as expected.\n"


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
    origin = tmp_path / "origin"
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
    other = Installation.of(tmp_path, f"git+{origin.as_uri()}")
    assert contents(other.site / "premia") == contents(installed.site / "premia")
    assert "878 monthly returns" in other.run(other.python, "-m", "premia", "run", "data", "sp500")


def test_installed_app_serves_pages_and_assets(served):
    assert served["status"] == {"/mle": 200, "/_dash-layout": 200, "/assets/premia.css": 200}
    assert served["report"] == 200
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
