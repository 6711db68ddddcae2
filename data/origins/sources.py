"""Named bytes to read: a bundled set, a stored upload or, from the command line, a file."""

import hashlib
import os
import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, fields
from itertools import chain
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

from data import limits
from data.dataset import Dataset
from data.errors import InputError, quoted, writable
from data.files import File
from data.origins import memory_cache
from data.read_options import ReadOptions
from data.reader.pipeline import interpret, parse_tables, parsing_only
from data.reader.read_result import ReadResult
from data.reader.results import Table

_UNESCAPED = "!*'()"
_OWN_DATA = "the user's own data"


@dataclass(frozen=True, eq=False)
class Source:
    """A named group of files, with a digest of their content."""

    reference: str  # what a link calls it, vintage included
    title: str
    files: tuple[File, ...]
    credit: str = ""
    partly_credited: bool = False  # it joins a publisher's files with a user's own
    simulated: bool = False  # some of it is not a real market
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

    @property
    def corrections(self) -> dict[str, str]:
        """The read options that its reference carries."""
        return {}

    @property
    def uncorrected(self) -> "Source":
        """This source, under a reference that carries no read options."""
        return self


class Corrected(Source):
    """A Source whose reference carries its own read options, as `ID;return_unit=percent` does."""

    def __init__(self, source: Source, corrections: dict[str, str]) -> None:
        self._source, self._corrections = source, corrections
        # The values are encoded as JavaScript's encodeURIComponent does.
        pairs = (f"{name}={quote(value, safe=_UNESCAPED)}" for name, value in corrections.items())
        own = {f.name: getattr(source, f.name) for f in fields(Source) if f.name != "files"}
        vars(self).update(own, reference=";".join([source.reference, *pairs]))

    @property
    def files(self) -> tuple[File, ...]:
        """The files, which a stored source loads only now."""
        return self._source.files

    @property
    def corrections(self) -> dict[str, str]:
        """The read options that its reference carries."""
        return self._corrections

    @property
    def uncorrected(self) -> Source:
        """The source that the options correct."""
        return self._source


T = TypeVar("T")
Outcomes = dict[str, Dataset | InputError]  # by series
Reader = Callable[[tuple[Source, ...], ReadOptions], ReadResult]


def digest_of(hashes: Iterable[tuple[str, str]]) -> str:
    """Combine each file's name and SHA-256 into one hash."""
    return hashlib.sha256(repr([sha256 + name for name, sha256 in hashes]).encode()).hexdigest()


def files_of(sources: Iterable[Source]) -> tuple[File, ...]:
    """Return the files of all the sources, in order."""
    return tuple(file for source in sources for file in source.files)


def joined(parts: tuple[Source, ...]) -> Source:
    """Make one Source of several, which reads as they do together and keeps their credits."""
    names = [name for part in parts if part.credit for name in part.credit.split("; ")]
    partly = bool(names) and any(part.partly_credited or not part.credit for part in parts)
    return Source(
        "+".join(part.reference for part in parts),
        " + ".join(part.title for part in parts),
        files_of(parts),
        "; ".join(dict.fromkeys([*names, _OWN_DATA] if partly else names)),
        partly,
        any(part.simulated for part in parts),
    )


def from_path(path: Path) -> Source:
    """Load a local file as a Source, within the size limit."""
    try:
        limits.check_size(path.name, path.stat().st_size)
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{quoted(path)} cannot be opened: {error.strerror}.") from error
    name = writable(path.name)
    return Source(writable(str(path)), name, (File(name, content),))


def _cached(
    sources: tuple[Source, ...],
    key: Hashable,
    compute: Callable[[], T],
    size: Callable[[T], int],
) -> T:
    references = tuple(source.reference for source in sources)
    return memory_cache.cached(references, (key, *(s.digest for s in sources)), compute, size)


def _table_bytes(tables: list[list[Table]]) -> int:
    """Estimate the memory that parsed tables take."""
    return sum(
        (1000 + 8 * len(table.row_numbers)) * (3 + len(table.numbers) + 8 * len(table.texts))
        for table in chain(*tables)
    )


def tables_in_process(sources: tuple[Source, ...], options: ReadOptions) -> list[list[Table]]:
    """Parse the sources in this process, and keep their tables for other options."""
    parsing = parsing_only(options)

    def parse() -> list[list[Table]]:
        return parse_tables(files_of(sources), parsing)

    return _cached(sources, ("tables", parsing), parse, _table_bytes)


def read_in_process(sources: tuple[Source, ...], options: ReadOptions) -> ReadResult:
    """Read the sources in this process."""
    return interpret(lambda: tables_in_process(sources, options), options)


def read(
    sources: tuple[Source, ...], options: ReadOptions, reader: Reader = read_in_process
) -> ReadResult:
    """Read the sources, joined by period. The result is cached and shared: do not change it."""
    options = options.read_options()
    with _locks[hash(sources) % len(_locks)]:  # threads that open one link read its files once
        return _cached(sources, options, lambda: reader(sources, options), lambda read: read.size)


def kept_series(
    sources: tuple[Source, ...], key: Hashable, compute: Callable[[], Outcomes]
) -> Outcomes:
    """Return a panel's series from this process's cache, or compute them once."""

    def size(outcomes: Outcomes) -> int:
        return sum(ReadResult(outcome).size for outcome in outcomes.values())

    with _locks[hash(sources) % len(_locks)]:
        return _cached(sources, key, compute, size)


def _new_locks() -> None:
    _locks[:] = [threading.Lock() for _ in range(256)]


_locks: list[threading.Lock] = []
_new_locks()
if hasattr(os, "register_at_fork"):  # a fork would inherit another thread's hold for ever
    os.register_at_fork(after_in_child=_new_locks)
