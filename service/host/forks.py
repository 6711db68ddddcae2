"""Where forking is safe, and what a forked process must release."""

import os
import signal
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def can_fork() -> bool:
    """Say whether this system forks safely. macOS's system libraries do not survive a fork."""
    return sys.platform == "linux" and os.name == "posix" and hasattr(os, "fork")


def detach_from_server() -> None:
    """Drop the server's signal handlers and sockets in a forked process.

    The handlers would let it outlive the server, and a socket that the server closes would stay
    open here, with its client waiting on it.
    """
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.SIG_DFL)
    void = os.open(os.devnull, os.O_RDWR)
    for entry in list(Path("/proc/self/fd").iterdir()):
        with suppress(OSError):
            descriptor = int(entry.name)
            if descriptor > 2 and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.dup2(void, descriptor)  # not closed, since objects still hold its number


def exit_with_parent(parent: int) -> None:
    """Wait for the process `parent` to end, then end this one. Run it in a thread."""
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
