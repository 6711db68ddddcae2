"""Where a process may fork, and what the fork must then let go of."""

import os
import signal
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def can_fork() -> bool:
    """A fork starts with everything loaded, but macOS's system libraries do not survive one."""
    return sys.platform == "linux" and os.name == "posix" and hasattr(os, "fork")


def leave_the_server() -> None:
    """In a fork. The server's handlers would let it outlive the server, and a connection that
    the server closes would stay open here, with its client waiting on it.
    """
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)
    void = os.open(os.devnull, os.O_RDWR)
    for entry in list(Path("/proc/self/fd").iterdir()):
        with suppress(OSError):
            descriptor = int(entry.name)
            if descriptor > 2 and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.dup2(void, descriptor)  # not closed, since objects still hold its number


def end_with(parent: int) -> None:
    """For a thread of the child. On Windows a launcher may stand between the two."""
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
