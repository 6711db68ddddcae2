"""Each workbook is loaded in a process of its own, with bounded memory and time.

Calamine builds a sheet as a full rectangle and trusts the sizes that a file declares. When an
allocation fails it aborts the process, so a few stray bytes could end a server. Stata, Parquet
and JSON files are loaded in the same way.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

from data import limits
from data.errors import InputError, TransientError, quoted

_SCRIPT = Path(__file__).with_name("workbook_process.py")
_MOST_PROCESSES = 2
_slots = threading.Semaphore(_MOST_PROCESSES)


def _renew_slots() -> None:
    """Reset the semaphore in a fork, where the threads that held it do not exist."""
    global _slots
    _slots = threading.Semaphore(_MOST_PROCESSES)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_slots)


def read_sheets(
    name: str, content: bytes, unpacked: int, budget: limits.Budget
) -> list[tuple[str, list[list[Any]]]]:
    """Return each sheet's name and rows. `unpacked` is the size that the workbook declares."""
    bounds = (str(limits.ROWS + limits.FREE_ROWS), str(budget.cells_left))
    outcome, found = load_apart(_SCRIPT, bounds, name, content, unpacked, budget)
    if outcome == "shape":
        limits.check_shape(name, *found)
        raise limits.too_many_cells(name)
    if outcome != "sheets":
        raise _too_large(name) if outcome == "memory" else damaged(name)
    return found


def load_apart(
    script: Path,
    arguments: Sequence[str],
    name: str,
    content: bytes,
    unpacked: int,
    budget: limits.Budget,
) -> tuple[str, Any]:
    """Return a loading script's answer, or ("memory", None) if it needs more than it may have."""
    memory, seconds = limits.workbook_allowance(unpacked)
    # -P keeps the script's folder off the path, where our modules could hide Python's own.
    command = [sys.executable, "-P", str(script), str(memory), str(seconds + 5), *arguments]
    try:
        # Files, not pipes: a job forked by another thread would hold a pipe open.
        with _slots, tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as sink:
            source.write(content)
            source.seek(0)
            if not _run(name, command, source, sink, memory, seconds):
                return "memory", None
            # A text that is stored once can fill every cell.
            budget.unpack(name, max(sink.seek(0, os.SEEK_END) - unpacked, 0))
            sink.seek(0)
            return pickle.load(sink)
    except OSError as error:
        raise _not_started(name, error.strerror) from error


def _run(
    name: str, command: list[str], source: IO[bytes], sink: IO[bytes], memory: int, seconds: int
) -> bool:
    """Run a loading script within its time, and return whether it kept within its memory."""
    deadline = time.monotonic() + seconds
    # Without close_fds this is a posix_spawn, which needs no pipe either.
    process = subprocess.Popen(
        command, stdin=source, stdout=sink, stderr=subprocess.DEVNULL, close_fds=False
    )
    try:
        while not _ends_soon(process):
            if _memory_of(process) > memory:
                return False
            if time.monotonic() > deadline:
                raise TransientError(
                    f"{quoted(name)} did not open within {seconds} seconds. Try again, or save "
                    "only the table that you need, as CSV."
                )
    finally:
        process.kill()
        process.wait()
    if process.returncode == 1:  # Python's own failure, which no file causes
        raise _not_started(name, "its workbook reader failed")
    return not process.returncode


def _ends_soon(process: subprocess.Popen[bytes]) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(0.02)
    return process.returncode is not None


def _memory_of(process: subprocess.Popen[bytes]) -> int:
    """Return the process's resident bytes, with its children's on Windows, which has a launcher."""
    with suppress(psutil.Error):
        own = psutil.Process(process.pid)
        family = [own, *own.children()] if sys.platform == "win32" else [own]
        return sum(member.memory_info().rss for member in family)
    return 0


def _not_started(name: str, reason: str | None) -> InputError:
    return TransientError(
        f"Premia could not open {quoted(name)} ({reason}). Try again, or save the table as CSV."
    )


def _too_large(name: str) -> InputError:
    return InputError(
        f"{quoted(name)} takes too much memory to open: it has stray cells far from its table, or "
        "is damaged. Copy the table into a new workbook, or save it as CSV."
    )


def damaged(name: str) -> InputError:
    """Return the error for a workbook or zip that cannot be opened."""
    return InputError(
        f"{quoted(name)} cannot be opened: it is damaged, protected by a password, or not a "
        "spreadsheet. Save the table again as CSV or xlsx."
    )
