import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

# Set before any module of ours is imported, so that no test touches the user's own store.
_HOME = tempfile.TemporaryDirectory(prefix="premia-tests-", ignore_cleanup_errors=True)
os.environ["PREMIA_HOME"] = _HOME.name
os.environ["PREMIA_JOB_NICENESS"] = "1"  # or the other tests would starve a job
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, on cores that tests share

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parents[1]


def unavailable(reason):
    """Skip on a user's machine; in CI nothing may skip."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "cases.json").exists():
        unavailable("the folder of reference files, ../shared, is absent")
    return folder
