"""Updates in the background, each in a process of its own so that no page waits for one."""

import hashlib
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

from data.origins.published import KEPT_CURRENT, PUBLISHED, US
from service.host import logs, modules
from service.storage import leases, refreshing, update_state, vintages

_WATCH_SECONDS = 600
_REPORT_SECONDS = 0.5
_log = logging.getLogger(
    f"{modules.PREFIX}service.jobs.updating"
)  # its `__name__` may be "__main__"
_watching: dict[int, threading.Thread] = {}  # by process id, since a fork inherits no thread


class _CancelledError(Exception):
    """The user has stopped the update, or the server has gone."""


def start(names: Iterable[str], only_due: bool = False) -> None:
    """Start to update sets or groups, unless that is under way, and return at once."""
    sets = [name for name in refreshing.sets_in(names) if not only_due or update_state.is_due(name)]
    if not sets and not update_state.check(US).is_behind:
        return
    run = hashlib.sha256(" ".join(sets).encode()).hexdigest()[:16]
    with leases.held("start an update"):
        if update_state.running("*" if only_due else run):
            return
        update_state.report(run, "Starting", 0)
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, run, "due" if only_due else "all", *sets],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        env=modules.environment(),
    )
    with suppress(psutil.Error):
        psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
    threading.Thread(target=process.wait, daemon=True).start()


def start_if_due() -> None:
    """Update what a yes covers, and any other set that is stored, if updates are on and due."""
    if update_state.policy() == "on":
        start([*KEPT_CURRENT, *filter(vintages.latest, PUBLISHED)], only_due=True)


def watch() -> None:
    """Keep the data current for as long as this process lives. A second call does nothing."""

    def keep_current() -> None:
        while True:
            try:
                start_if_due()
            except Exception:  # the thread must outlive a full disk
                _log.exception("The daily update could not start.")
            time.sleep(_WATCH_SECONDS)

    if os.getpid() not in _watching:
        thread = threading.Thread(target=keep_current, daemon=True)
        if _watching.setdefault(os.getpid(), thread) is thread:
            thread.start()


def _work(run: str, which: str, *sets: str) -> None:
    """Run an update, and report its progress where every web worker can read it."""
    server, reported = os.getppid(), 0.0

    def progress(step: str, fraction: float) -> None:
        nonlocal reported
        if os.getppid() != server or not update_state.running(run):
            raise _CancelledError
        if time.monotonic() - reported > _REPORT_SECONDS:
            update_state.report(run, step, fraction)
            reported = time.monotonic()

    logs.start()
    try:
        for outcome in refreshing.update(sets, progress, only_due=which == "due"):
            _log.log(logging.WARNING if outcome.failed else logging.INFO, outcome.message)
    except (_CancelledError, KeyboardInterrupt):
        _log.info("An update was stopped.")
        list(refreshing.update((), lambda step, fraction: None))  # the US set takes what has come
    finally:
        update_state.cancel(run)


if __name__ == "__main__":
    _work(*sys.argv[1:])
