import pytest

from data.files import File


@pytest.fixture(scope="module")
def file(shared):
    """A function from a path under ../shared/files to that File."""
    return lambda name: File(name.partition("/")[2], (shared / "files" / name).read_bytes())
