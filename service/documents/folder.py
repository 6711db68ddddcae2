"""The folder that exports are written to, and the names of their files."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from data.errors import InputError, quoted


def file_name(text: str) -> str:
    """Make any text into one short name that no system or shell gives a meaning to."""
    return re.sub(r"[^\w=.-]+", "_", text)[:56].strip("._-")


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{quoted(path, 200)} cannot be written: {cause}.", "out") from error


@dataclass(frozen=True)
class Folder:
    """A folder for exports, in which no file with the content of an input is replaced."""

    path: Path
    inputs: frozenset[bytes]

    def check(self, *names: str) -> None:
        """Make the folder, and refuse if it cannot be written or one of these files is an input."""
        with _refusing(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
            sizes = set(map(len, self.inputs))
            for path in filter(Path.is_file, map(self.path.joinpath, names)):
                if path.stat().st_size in sizes and path.read_bytes() in self.inputs:
                    cause = f"{quoted(path, 200)} holds the data. Name another folder."
                    raise InputError(cause, "out")

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write the files, and leave whatever else the folder holds."""
        self.check(*files)
        for name, content in files.items():
            with _refusing(path := self.path / name):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
