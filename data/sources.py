"""Named bytes to read: a bundled set, a stored upload or, from the command line, a file."""

import hashlib
import os
import threading
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from data import limits
from data.errors import InputError, quoted, writable
from data.files import File
from data.reader.pipeline import Understanding, understand
from data.reading import Reading


@dataclass(frozen=True)
class Source:
    reference: str  # what a link calls it, vintage included
    title: str
    files: tuple[File, ...]
    credit: str = ""

    @cached_property
    def digest(self) -> str:
        parts = (hashlib.sha256(file.content).hexdigest() + file.name for file in self.files)
        return hashlib.sha256(repr(list(parts)).encode()).hexdigest()


def from_path(path: Path) -> Source:
    try:
        limits.check_size(path.name, path.stat().st_size)
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{quoted(path)} cannot be opened: {error.strerror}.") from error
    name = writable(path.name)
    return Source(writable(str(path)), name, (File(name, content),))


def read(sources: tuple[Source, ...], reading: Reading) -> Understanding:
    """The sources joined by period. The result is shared between callers: do not change it."""
    files = tuple(file for source in sources for file in source.files)
    with _readers[hash(files) % len(_readers)]:  # a class that opens one link reads its files once
        return _read(files, reading.reading_only())


def _new_locks() -> None:
    _readers[:] = [threading.Lock() for _ in range(256)]


_read = lru_cache(maxsize=16)(understand)
_readers: list[threading.Lock] = []
_new_locks()
if hasattr(os, "register_at_fork"):  # a fork would inherit another thread's hold for ever
    os.register_at_fork(after_in_child=_new_locks)
