"""Takes jobs from the board, runs each in a process of its own, and ends it when it must."""

import gc
import logging
import os
import signal
import threading
import time
from collections.abc import Mapping
from typing import Any

import multiprocess
import psutil

from data.limits import MEGABYTE
from service.host import forks, logs
from service.host.limits import limits
from service.jobs.board import LOST, SILENCE_SECONDS, Board, Job
from service.jobs.work import Order, Outcome, Work
from service.storage import stores
from service.storage.stores import UnavailableError

START_METHOD = "fork" if forks.can_fork() else "spawn"
_REPORT_SECONDS = 0.25
_UNWANTED = {"error": "Nobody was waiting for the job."}
_log = logging.getLogger(__name__)


class Supervisor:
    def __init__(self, board: Board, works: Mapping[str, Work], name: str) -> None:
        self._board = board
        self._works = works
        self._name = name  # supervisors of one name share one cap
        self.stopping = threading.Event()

    def drain(self) -> None:
        """Run one job after another, while there are any and the cap allows."""
        try:
            while not self.stopping.is_set() and (
                job := self._board.claim(self._name, limits().jobs)
            ):
                started = time.monotonic()
                outcome = self._run(job)
                seconds = time.monotonic() - started
                _log.info("Job %s %s after %.2f s.", job.id, _ending(outcome), seconds)
                self._board.finish(job.id, outcome)
        except UnavailableError as error:
            _log.warning("The queue of jobs cannot be reached (%s).", error)

    def drain_in_thread(self) -> None:
        threading.Thread(target=self.drain, daemon=True).start()

    def _run(self, job: Job) -> Outcome:
        context = multiprocess.get_context(START_METHOD)
        try:
            with stores.exclusive():
                inbox, outbox = context.Pipe(duplex=False)
                order = (self._works[job.work], job.order, outbox, os.getpid(), START_METHOD)
                process = context.Process(target=_work, args=order, daemon=True)
                process.start()
                outbox.close()
        except (OSError, KeyError):
            _log.exception("Job %s could not be started.", job.id)
            return LOST
        try:
            return self._watch(job, process.pid, inbox)
        except (EOFError, OSError, psutil.Error):
            _log.warning("Job %s lost its process.", job.id)
            return LOST
        finally:
            process.kill()
            process.join()
            inbox.close()

    def _watch(self, job: Job, pid: int, inbox: Any) -> Outcome:
        allowed, percent, process = limits(), 0, psutil.Process(pid)
        started = reported = heard = time.monotonic()
        inherited = psutil.Process().memory_info().rss
        while not self.stopping.is_set():
            if inbox.poll(_REPORT_SECONDS):
                message = inbox.recv()
                if isinstance(message, dict):
                    return message
                percent = message
            now = time.monotonic()
            if now - started > allowed.job_seconds:
                return _stopped(job, f"{allowed.job_seconds:g} seconds")
            if now - reported < _REPORT_SECONDS:
                continue
            reported = now
            if process.memory_info().rss - inherited > allowed.job_megabytes * MEGABYTE:
                return _stopped(job, f"{allowed.job_megabytes:g} MB of memory")
            try:
                if not self._board.report(job.id, percent):
                    return _UNWANTED
                heard = now
            except UnavailableError:
                if now - heard > SILENCE_SECONDS:
                    break
        return LOST


def _ending(outcome: Outcome) -> str:
    """For the log. An error's own text may quote the user's data."""
    if outcome is _UNWANTED:
        return "was given up"
    return "failed" if "error" in outcome else "finished"


def _stopped(job: Job, limit: str) -> Outcome:
    _log.warning("Job %s reached the limit of %s.", job.id, limit)
    return {
        "error": f"The job was stopped at this server's limit of {limit}. Ask for fewer samples, "
        "or run it with “premia run”, which has no limit."
    }


def _work(work: Work, order: Order, outbox: Any, parent: int, method: str) -> None:
    if method == "fork":
        forks.leave_the_server()
    else:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it without a traceback
        logs.start()
    gc.enable()  # the reader may have paused it in another thread
    if hasattr(os, "nice"):
        os.nice(round(limits().job_niceness))
    threading.Thread(target=forks.end_with, args=(parent,), daemon=True).start()
    outbox.send(work(outbox.send, order))
