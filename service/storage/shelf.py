"""Parsed uploads, in files under `cache/parsed/`: bounded, and safe to delete.

parsed/KEY/of-DIGEST    an empty file for each source that went into the folder
parsed/KEY/NAME         tables, or a reading of them, packed
"""

import hashlib
import os
import secrets
import shutil
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data.read_options import ReadOptions
from service.storage import packing

_MOST_BYTES = 2**30


def _key(*parts: str) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Shelf:
    """What is kept of some sources, read together by one release of the code."""

    root: Path
    digests: tuple[str, ...]
    release: str

    @property
    def _folder(self) -> Path:
        return self.root / _key(*self.digests)

    def path(self, kind: str, reading: ReadOptions) -> Path:
        return self._folder / f"{kind}-{_key(self.release, repr(reading))}"

    def load(self, kind: str, reading: ReadOptions) -> Any:
        """None if it is absent or damaged."""
        path = self.path(kind, reading)
        with suppress(OSError, ValueError), path.open("rb") as stream:
            if stream.read(8) == _checksum(stream):
                stream.seek(8)
                with suppress(OSError):
                    os.utime(path)
                return packing.unpack(stream)
        return None

    def save(self, kind: str, reading: ReadOptions, value: Any) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        for digest in self.digests:
            (self._folder / f"of-{digest[:24]}").touch()
        draft = self._folder / f"draft-{secrets.token_hex(4)}"
        try:
            with draft.open("w+b") as stream:
                stream.seek(8)
                packing.pack(value, stream)
                stream.seek(8)
                checksum = _checksum(stream)
                stream.seek(0)
                stream.write(checksum)
            draft.replace(self.path(kind, reading))
        finally:
            draft.unlink(missing_ok=True)
        _trim(self.root, self._folder)


def _checksum(stream: Any) -> bytes:
    """Of the rest of the stream. A changed byte in an array would be a wrong number."""
    total = 0
    while block := stream.read(2**16):
        total = zlib.crc32(block, total)
    return b"%08x" % total


def _trim(root: Path, newest: Path) -> None:
    """The files that were used longest ago go first, and then the folders that they leave empty."""
    with suppress(OSError):  # another process is trimming
        paths = [path for path in root.glob("*/*") if not path.name.startswith("of-")]
        held = 0
        for path in sorted(paths, key=lambda path: -path.stat().st_mtime):
            held += path.stat().st_size
            if held > _MOST_BYTES:
                path.unlink()
                if path.parent != newest and all(
                    p.name.startswith("of-") for p in path.parent.iterdir()
                ):
                    shutil.rmtree(path.parent)


def clear(root: Path, digests: Iterable[str]) -> None:
    """Remove all that was read from these sources, alone or joined with others."""
    for digest in digests:
        for marker in list(root.glob(f"*/of-{digest[:24]}")):
            shutil.rmtree(marker.parent, ignore_errors=True)
