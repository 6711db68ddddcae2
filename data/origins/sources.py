"""Named bytes to read: a bundled set, a stored upload or, from the command line, a file."""

import hashlib
import os
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from data import limits
from data.errors import InputError, quoted, writable
from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from data.reader.read_result import ReadResult

_KEPT_BYTES = 40 * limits.MEGABYTE  # of recent readings, beside the very last


@dataclass(frozen=True, eq=False)
class Source:
    reference: str  # what a link calls it, vintage included
    title: str
    files: tuple[File, ...]
    credit: str = ""
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        hashes = ((file.name, hashlib.sha256(file.content).hexdigest()) for file in self.files)
        object.__setattr__(self, "digest", digest_of(hashes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[str, ...]:
        return self.reference, self.title, self.digest


Reader = Callable[[tuple[Source, ...], ReadOptions], ReadResult]


def digest_of(hashes: Iterable[tuple[str, str]]) -> str:
    """From each file's name and SHA-256."""
    return hashlib.sha256(repr([sha256 + name for name, sha256 in hashes]).encode()).hexdigest()


def files_of(sources: Iterable[Source]) -> tuple[File, ...]:
    return tuple(file for source in sources for file in source.files)


def from_path(path: Path) -> Source:
    try:
        limits.check_size(path.name, path.stat().st_size)
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{quoted(path)} cannot be opened: {error.strerror}.") from error
    name = writable(path.name)
    return Source(writable(str(path)), name, (File(name, content),))


def _read_here(sources: tuple[Source, ...], reading: ReadOptions) -> ReadResult:
    return understand(files_of(sources), reading)


def read(
    sources: tuple[Source, ...], reading: ReadOptions, reader: Reader = _read_here
) -> ReadResult:
    """The sources joined by period. The result is shared between callers: do not change it."""
    named = tuple((source.reference, source.digest) for source in sources)
    key = named, reading.read_options()
    with _readers[hash(named) % len(_readers)]:  # a class that opens one link reads its files once
        _recent[key] = found = _recent.pop(key, None) or reader(sources, key[1])
    held = 0
    for earlier, kept in reversed(_recent.copy().items()):
        held += kept.size
        if held > _KEPT_BYTES and earlier != key:
            _recent.pop(earlier, None)
    return found


def forget(is_gone: Callable[[str], bool]) -> None:
    """Drop the readings of the sources whose references those are."""
    keys = list(_recent.copy())
    gone = set(filter(is_gone, {reference for named, _ in keys for reference, _ in named}))
    for key in keys:
        if any(reference in gone for reference, _ in key[0]):
            _recent.pop(key, None)


def _new_locks() -> None:
    _readers[:] = [threading.Lock() for _ in range(256)]


_recent: dict[tuple[tuple[tuple[str, str], ...], ReadOptions], ReadResult] = {}  # oldest first
_readers: list[threading.Lock] = []
_new_locks()
if hasattr(os, "register_at_fork"):  # a fork would inherit another thread's hold for ever
    os.register_at_fork(after_in_child=_new_locks)
