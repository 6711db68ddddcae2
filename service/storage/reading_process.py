"""Reads files in a process of its own, which leaves the tables and the reading on the shelf.

Where a fork is unsafe, this module is that process's program, with its order on standard input.
"""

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
from pathlib import Path
from typing import NamedTuple

import psutil

from data.errors import PassingError, listed, quoted
from data.files import File
from data.limits import MEGABYTE, UNPACKED_BYTES
from data.read_options import ReadOptions
from data.reader.pipeline import interpret, parse_tables, parsing_only
from data.reader.read_result import ReadResult
from data.reader.results import Table
from service.host import forks
from service.storage import packing, stores
from service.storage.shelf import Shelf

Files = Callable[[], tuple[File, ...]]
_ROOT = Path(__file__).resolve().parents[2]
_TOO_SLOW, _NO_ROOM = 75, 74  # exit statuses


class Caps(NamedTuple):
    seconds: float
    megabytes: float


def read_onto(shelf: Shelf, files: Files, reading: ReadOptions) -> ReadResult:
    """In this process, from the shelf's tables if it has them."""
    options = parsing_only(reading)

    def tables() -> list[list[Table]]:
        if (kept := shelf.load("tables", options)) is None:
            kept = parse_tables.__wrapped__(files(), options)
            shelf.save("tables", options, kept)
        return kept

    return interpret(tables, reading)


def _allowed_seconds(files: tuple[File, ...]) -> float:
    """A few times what an honest file of this size takes. A small one can repeat cells for ever."""
    size = 0
    for file in files:
        size += len(file.content)
        with suppress(Exception):  # the reader says what is wrong with it
            size += sum(
                each.file_size for each in zipfile.ZipFile(io.BytesIO(file.content)).infolist()
            )
    return 25 + 10 * min(size, UNPACKED_BYTES) / MEGABYTE


def _work(shelf: Shelf, files: Files, reading: ReadOptions, is_capped: bool, parent: int) -> None:
    """Never returns, and runs none of the parent's handlers on the way out."""
    status = 1
    try:
        threading.Thread(target=forks.end_with, args=(parent,), daemon=True).start()
        if is_capped:
            threading.Timer(_allowed_seconds(files()), os._exit, [_TOO_SLOW]).start()
        try:
            found = read_onto(shelf, files, reading)
        except PassingError as setback:
            found = ReadResult(setback)
        shelf.save("reading", reading, found)
        status = 0
    except OSError:
        status = _NO_ROOM
    except Exception:
        os.write(2, traceback.format_exc().encode(errors="replace"))
    finally:
        os._exit(status)


@contextmanager
def _started(
    shelf: Shelf, files: Files, reading: ReadOptions, is_capped: bool
) -> Iterator[psutil.Process]:
    parent = os.getpid()
    with tempfile.TemporaryFile() as order:
        if forks.can_fork():
            with stores.exclusive():
                if not (pid := os.fork()):
                    try:
                        forks.leave_the_server()
                    finally:
                        _work(shelf, files, reading, is_capped, parent)
            process = psutil.Process(pid)
        else:
            place = str(shelf.root), shelf.digests, shelf.release
            packing.pack((place, files(), reading.model_dump(), is_capped, parent), order)
            order.seek(0)
            path = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
            # With neither close_fds nor cwd this is a posix_spawn, which does not fork.
            process = psutil.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=order,
                stdout=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": path},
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


def read_apart(shelf: Shelf, files: Files, reading: ReadOptions, caps: Caps | None) -> None:
    """OSError means that there was no room, or no process."""

    def refusal(excess: str) -> PassingError:
        return PassingError(
            f"Reading {listed(quoted(file.name) for file in files())} takes {excess}. Save only "
            "the rows and columns that you need, as CSV."
        )

    inherited = psutil.Process().memory_info().rss * forks.can_fork()
    started = looked = time.monotonic()
    with _started(shelf, files, reading, caps is not None) as process:
        while True:
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.01)
                break
            if not caps or (now := time.monotonic()) - looked < 0.05:
                continue
            looked = now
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
    (root, *place), files, options, is_capped, parent = packing.unpack(sys.stdin.buffer)
    _work(Shelf(Path(root), *place), lambda: files, ReadOptions(**options), is_capped, parent)


if __name__ == "__main__":
    _main()
