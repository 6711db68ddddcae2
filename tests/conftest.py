"""Settings, fixtures and scheduling for the whole suite."""

import gc
import os
import socket
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from xdist.scheduler import LoadFileScheduling

# Set before any module of ours is imported, so that no test touches the user's own store.
_HOME = tempfile.TemporaryDirectory(prefix="premia-tests-", ignore_cleanup_errors=True)
os.environ["PREMIA_HOME"] = _HOME.name
os.environ["PREMIA_JOB_NICENESS"] = "1"  # or the other tests would starve a job
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, on cores that tests share

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]
# The longest work starts first, so that the workers finish together.
_FIRST = ("tests/browser/", "tests/systems/", "tests/test_packaging.py")


class _Scheduling(LoadFileScheduling):
    """Gives each file to one worker, and likewise all the browser tests that share a server."""

    def _split_scope(self, nodeid):
        file = super()._split_scope(nodeid)
        has_own_server = file.endswith("test_shared_server.py")
        return "browser" if file.startswith("tests/browser/") and not has_own_server else file


def pytest_configure(config):
    """Send every download, here and in the servers that tests start, to a port that refuses it."""
    from tests.support.publisher import addresses  # only now that PREMIA_HOME is set

    closed = socket.socket()
    closed.bind(("127.0.0.1", 0))  # held and never listened on, so that nothing else can answer
    config.add_cleanup(closed.close)
    settings = addresses(f"http://127.0.0.1:{closed.getsockname()[1]}")
    direct = settings.pop("NO_PROXY")
    os.environ.update(settings)
    # The user's own exceptions to a proxy stay, since some tests install packages.
    for name in {"NO_PROXY"} | ({"no_proxy"} & set(os.environ)):
        if (own := os.environ.get(name, "")) != "*":
            os.environ[name] = f"{own},{direct}".lstrip(",")


def pytest_xdist_make_scheduler(config, log):
    return _Scheduling(config, log)


@pytest.hookimpl(tryfirst=True)  # before `-m` selects by marker
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
            item.add_marker("slow")
    # The tests that `browse` run together, since they pass one open page along.
    items.sort(
        key=lambda item: ("browse" not in item.fixturenames, not item.nodeid.startswith(_FIRST))
    )
    gc.freeze()  # or every full collection would search all the imported libraries again


def unavailable(reason):
    """Skip on a user's machine; in CI nothing may skip."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference files beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases.json").exists():
        unavailable("the folder of reference files, ../shared, is absent")
    return folder
