"""Takes jobs from the queue, runs each in its own process, and stops it at the server's limits."""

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
from service.jobs.job_queue import HEARTBEAT_TIMEOUT, LOST, Job, JobQueue
from service.jobs.work import JobFunction, JobResult, Payload
from service.storage import stores
from service.storage.stores import UnavailableError

START_METHOD = "fork" if forks.can_fork() else "spawn"
_REPORT_SECONDS = 0.25
_ABANDONED = {"error": "Nobody was waiting for the job."}
_log = logging.getLogger(__name__)


class Supervisor:
    """Runs the queue's jobs, each in a process that it watches."""

    def __init__(self, queue: JobQueue, functions: Mapping[str, JobFunction], name: str) -> None:
        self._queue = queue
        self._functions = functions
        self._name = name  # supervisors of one name share one cap
        self.stopping = threading.Event()

    def drain(self) -> None:
        """Run one job after another, while there are any and the cap allows."""
        try:
            while not self.stopping.is_set() and (
                job := self._queue.claim(self._name, limits().jobs)
            ):
                started = time.monotonic()
                result = self._run(job)
                seconds = time.monotonic() - started
                _log.info("Job %s %s after %.2f s.", job.id, _describe_result(result), seconds)
                self._queue.finish(job.id, result)
        except UnavailableError as error:
            _log.warning("The queue of jobs cannot be reached (%s).", error)

    def drain_in_thread(self) -> None:
        """Start `drain` in a background thread."""
        threading.Thread(target=self.drain, daemon=True).start()

    def _run(self, job: Job) -> JobResult:
        context = multiprocess.get_context(START_METHOD)
        try:
            with stores.exclusive():
                inbox, outbox = context.Pipe(duplex=False)
                args = self._functions[job.work], job.payload, outbox, os.getpid(), START_METHOD
                process = context.Process(target=_work, args=args, daemon=True)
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

    def _watch(self, job: Job, pid: int, inbox: Any) -> JobResult:
        """Relay a job's progress until it finishes, passes a limit or is abandoned."""
        allowed, percent, process = limits(), 0, psutil.Process(pid)
        started = reported = last_heartbeat = time.monotonic()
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
                if not self._queue.heartbeat(job.id, percent):
                    return _ABANDONED
                last_heartbeat = now
            except UnavailableError:
                if now - last_heartbeat > HEARTBEAT_TIMEOUT:
                    break
        return LOST


def _describe_result(result: JobResult) -> str:
    """Word a job's end for the log, without an error's text, which may quote user data."""
    if result is _ABANDONED:
        return "was given up"
    return "failed" if "error" in result else "finished"


def _stopped(job: Job, limit: str) -> JobResult:
    _log.warning("Job %s reached the limit of %s.", job.id, limit)
    return {
        "error": f"The job was stopped at this server's limit of {limit}. Ask for fewer samples, "
        "or run it with “premia run”, which has no limit."
    }


def _work(work: JobFunction, payload: Payload, outbox: Any, parent: int, method: str) -> None:
    """Run the job inside its own process, and send back the result."""
    if method == "fork":
        forks.detach_from_server()
    else:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it without a traceback
        logs.start()
    gc.enable()  # the reader may have paused it in another thread
    if hasattr(os, "nice"):
        os.nice(round(limits().job_niceness))
    threading.Thread(target=forks.exit_with_parent, args=(parent,), daemon=True).start()
    outbox.send(work(outbox.send, payload))
