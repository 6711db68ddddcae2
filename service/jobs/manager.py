"""Dash's background callbacks, routed through the job queue."""

import hashlib
import json
import logging
import re
from contextlib import suppress
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager
from flask import Response, abort, g

from service.host.limits import BusyError, limits
from service.jobs.job_queue import JobQueue, JobStatus
from service.jobs.supervisor import Supervisor
from service.jobs.work import STALE, JobFunction, Payload
from service.storage import rates
from service.storage.stores import UnavailableError

POLL_MILLISECONDS = 250
_CANCELLED = {"_dash_no_update": "_dash_no_update"}  # how Dash stores PreventUpdate
_REFUSED = "refused-"  # starts the handle of a job that was not queued, which carries the reason
_PAYLOAD_LENGTH = 10_000
_SURROGATE = re.compile("[\ud800-\udfff]")  # no store can hold one
_log = logging.getLogger(__name__)


class QueueingManager(BaseBackgroundCallbackManager):
    """Adds to Dash's managers a queue, shared jobs, and detection of abandoned or dead ones.

    A callback has one input, its payload, and one output. The output receives the job's result or
    `{"error": message}`, and is left alone if the job was cancelled. Equal payloads with a `key`
    share a job. A spawned job imports the callback's module again, so that must not be a page.
    """

    unreachable: str

    def __init__(self, queue: JobQueue, runner: str, *args: Any) -> None:
        self.queue = queue
        self._functions: dict[str, JobFunction] = {}
        self.supervisor = Supervisor(queue, self._functions, runner)
        super().__init__(*args)

    def call_runner(self) -> None:
        """Have `Supervisor.drain` called somewhere, without waiting for it."""
        raise NotImplementedError

    def make_job_fn(self, fn: JobFunction, progress: Any, key: str | None = None) -> str:
        """Register a callback's function, and return the name that jobs call it by."""
        name = f"{fn.__module__}.{fn.__qualname__}"
        self._functions[name] = fn
        return name

    def call_job_fn(self, key: str, job_fn: str, args: Any, context: Any) -> str:
        """Submit a job, and return its ticket or a handle that holds the refusal."""
        try:
            self._submit(_ticket(key), job_fn, args)
        except BusyError as refusal:
            return _REFUSED + str(refusal).encode().hex()
        except UnavailableError as error:
            _log.warning("A job could not be queued (%s).", error)
            return _REFUSED + self.unreachable.encode().hex()
        return _ticket(key)

    def _submit(self, ticket: str, job_fn: str, args: Any) -> None:
        payload, identity = _read_payload(job_fn, args)
        if not self.queue.has(identity):
            rates.spend("jobs", limits().jobs_a_minute)
        if self.queue.submit(ticket, job_fn, payload, identity):
            self.call_runner()

    def await_job(self, function: JobFunction, payload: Payload) -> JobStatus:
        """Start a job or ask after it, for a client that keeps no ticket of its own.

        All who ask for one `key` share a ticket, which is withdrawn once the job has ended.
        """
        ticket = f"api-{_ticket(payload['key'])}"
        try:
            if not self.queue.holds(ticket):
                self._submit(ticket, self.make_job_fn(function, None), [payload])
            status = self.queue.poll(ticket)
            if status.result is not None:
                self.queue.cancel(ticket)
        except UnavailableError:
            return JobStatus(result={"error": self.unreachable})
        if status.call_runner:
            self.call_runner()
        return status

    def _status(self, key: str) -> JobStatus:
        """Poll the queue once a request, though Dash asks for progress and result apart."""
        if "status" not in g:
            try:
                g.status = self.queue.poll(_ticket(key))
            except UnavailableError:
                g.status = JobStatus(result={"error": self.unreachable})
            if g.status.call_runner:
                self.call_runner()
        return g.status

    def get_progress(self, key: str) -> list[dict[str, int]] | None:
        """Return the job's place in the queue and its percentage done."""
        status = self._status(key)
        if status.result or status.cancelled:
            return None
        return [{"place": status.place, "percent": status.percent}]

    def get_result(self, key: str, job: str | None) -> Any:
        """Return the job's result, or UNDEFINED while it has none."""
        if job and job.startswith(_REFUSED):
            return {"error": bytes.fromhex(job.removeprefix(_REFUSED)).decode()}
        status = self._status(key)
        if status.cancelled:
            return _CANCELLED
        return self.UNDEFINED if status.result is None else status.result

    def terminate_job(self, job: str | None) -> None:
        """Withdraw the ticket. Dash calls this on a cancel, and once it has a result."""
        with suppress(UnavailableError):
            self.queue.cancel(str(job))

    def job_running(self, job: str) -> bool:
        # Dash asks after `get_result`, and would drop a result that arrived in between.
        return True

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        """Refuse a handle whose signature is wrong."""
        if key is None:  # signed with another secret, which Dash would pass over in silence
            abort(Response(STALE, 400, mimetype="text/plain"))
        return {}  # no job calls set_props


def _ticket(key: str) -> str:
    return key[:20]  # Dash's key is random for each request


def _read_payload(work: str, args: Any) -> tuple[Payload, str | None]:
    """Check a payload, and hash all of it as its identity so that it cannot pose as another."""
    (payload,) = args
    given = json.dumps(payload, ensure_ascii=False)
    if not isinstance(payload, dict) or len(given) > _PAYLOAD_LENGTH or _SURROGATE.search(given):
        raise BusyError(STALE)
    payload = {name: value for name, value in payload.items() if name != "attempt"}
    text = json.dumps([work, payload], sort_keys=True)
    return payload, hashlib.sha256(text.encode()).hexdigest() if "key" in payload else None
