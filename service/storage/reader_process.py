"""Reads files in a subprocess, which leaves the tables and the ReadResult in the shared cache.

Where a fork is unsafe, this module is that process's program, with its arguments on standard input.
"""

import hashlib
import io
import os
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

from data.errors import TransientError, listed, quoted
from data.files import File
from data.limits import MEGABYTE, UNPACKED_BYTES
from data.origins.sources import Source
from data.read_options import ReadOptions
from data.reader.pipeline import interpret, parse_tables, parsing_only
from data.reader.read_result import ReadResult
from data.reader.results import Table
from service.host import forks, modules
from service.storage import cache, packing, stores

Files = Callable[[], tuple[File, ...]]
_TOO_SLOW, _NO_ROOM = 75, 74  # exit statuses


class ReadLimits(NamedTuple):
    """The time and memory that reading a new upload may take."""

    seconds: float
    megabytes: float


class CacheKeys(NamedTuple):
    """The keys of some sources' parsed tables and of their ReadResult, and the tags of both."""

    tables: str
    result: str
    digests: tuple[str, ...]

    @classmethod
    def of(cls, sources: tuple[Source, ...], options: ReadOptions) -> "CacheKeys":
        """Derive the keys from the sources' content, the options and the code."""
        digests = tuple(source.digest for source in sources)

        def key(*parts: object) -> str:
            text = repr((digests, cache.code_fingerprint(), parts))
            return hashlib.sha256(text.encode()).hexdigest()

        return cls(key("tables", parsing_only(options)), key("result", options), digests)


def read_cached_tables(keys: CacheKeys, files: Files, options: ReadOptions) -> ReadResult:
    """Read in this process from the cached tables, parsing and caching them if they are absent."""

    def tables() -> list[list[Table]]:
        if (parsed := cache.read_parsed(keys.tables)) is None:
            parsed = parse_tables(files(), parsing_only(options))
            cache.write_parsed(keys.tables, parsed, keys.digests)
        return parsed

    return interpret(tables, options)


def _allowed_seconds(files: tuple[File, ...]) -> float:
    """Allow a few times the usual time for this size: a small file can repeat cells for ever."""
    size = 0
    for file in files:
        size += len(file.content)
        with suppress(Exception):  # the reader says what is wrong with it
            size += sum(
                each.file_size for each in zipfile.ZipFile(io.BytesIO(file.content)).infolist()
            )
    return 25 + 10 * min(size, UNPACKED_BYTES) / MEGABYTE


def _work(
    keys: CacheKeys, files: Files, options: ReadOptions, is_capped: bool, parent: int
) -> None:
    """Read in the subprocess and exit, without running any of the parent's exit handlers."""
    status = 1
    try:
        threading.Thread(target=forks.exit_with_parent, args=(parent,), daemon=True).start()
        if is_capped:
            threading.Timer(_allowed_seconds(files()), os._exit, [_TOO_SLOW]).start()
        try:
            found = read_cached_tables(keys, files, options)
        except TransientError as error:
            found = ReadResult(error)
        cache.write_parsed(keys.result, found, keys.digests)
        status = 0
    except (OSError, stores.UnavailableError):
        status = _NO_ROOM
    except Exception:
        os.write(2, traceback.format_exc().encode(errors="replace"))
    finally:
        os._exit(status)


@contextmanager
def _started(
    keys: CacheKeys, files: Files, options: ReadOptions, is_capped: bool
) -> Iterator[psutil.Process]:
    """Fork or spawn the subprocess, and kill it and its children on leaving."""
    parent = os.getpid()
    with tempfile.TemporaryFile() as stdin:
        if forks.can_fork():
            with stores.exclusive():
                if not (pid := os.fork()):
                    try:
                        forks.detach_from_server()
                    finally:
                        _work(keys, files, options, is_capped, parent)
            process = psutil.Process(pid)
        else:
            stdin.writelines(
                packing.pack((tuple(keys), files(), options.model_dump(), is_capped, parent))
            )
            stdin.seek(0)
            # With neither close_fds nor cwd this is a posix_spawn, which does not fork.
            process = psutil.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=stdin,
                stdout=subprocess.DEVNULL,
                env=modules.environment(),
                close_fds=False,
            )
        try:
            yield process
        finally:
            with suppress(psutil.Error):
                for member in [process, *process.children(recursive=True)]:
                    member.kill()
                process.wait(10)


def _memory_of(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    return 0


def read_in_subprocess(
    keys: CacheKeys, files: Files, options: ReadOptions, caps: ReadLimits | None
) -> None:
    """Read into the cache, or raise OSError if there is no room or no process can start."""

    def refusal(excess: str) -> TransientError:
        return TransientError(
            f"Reading {listed(quoted(file.name) for file in files())} takes {excess}. Save only "
            "the rows and columns that you need, as CSV."
        )

    inherited = psutil.Process().memory_info().rss if forks.can_fork() else 0
    started = checked = time.monotonic()
    with _started(keys, files, options, caps is not None) as process:
        while True:
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.01)
                break
            if not caps or (now := time.monotonic()) - checked < 0.05:
                continue
            checked = now
            if now - started > caps.seconds:
                raise refusal(f"longer than this server's limit of {caps.seconds:g} seconds")
            if _memory_of(process) - inherited > caps.megabytes * MEGABYTE:
                raise refusal(f"more than this server's limit of {caps.megabytes:g} MB of memory")
    if status == _TOO_SLOW:
        raise refusal("too long for a file of its size: it may repeat cells far beyond its table")
    if status == _NO_ROOM:
        raise OSError("The parsed tables could not be kept.")
    if status == 1:
        raise RuntimeError("The reader failed, and has printed why.")
    if status:
        raise refusal("more memory than the server has free")


def _main() -> None:
    keys, files, options, is_capped, parent = packing.unpack(sys.stdin.buffer)
    _work(CacheKeys(*keys), lambda: files, ReadOptions(**options), is_capped, parent)


if __name__ == "__main__":
    _main()
