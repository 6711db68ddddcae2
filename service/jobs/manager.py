"""Dash's background callbacks, routed through the board."""

import hashlib
import json
import logging
import re
from contextlib import suppress
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager
from flask import Response, abort, g

from service.host.limits import BusyError, limits
from service.jobs.board import Board, Standing
from service.jobs.supervisor import Supervisor
from service.jobs.work import STALE, Order, Work
from service.storage import rates
from service.storage.stores import UnavailableError

POLL_MILLISECONDS = 250
_CANCELLED = {"_dash_no_update": "_dash_no_update"}  # how Dash stores PreventUpdate
_REFUSED = "refused-"  # starts the handle of a job that was not queued, which carries the reason
_ORDER_LENGTH = 10_000
_SURROGATE = re.compile("[\ud800-\udfff]")  # no store can hold one
_log = logging.getLogger(__name__)


class QueueingManager(BaseBackgroundCallbackManager):
    """What Dash's managers lack: a queue, shared and abandoned jobs, and word of a job's death.

    A callback has one input, its order, and one output. That receives the job's answer, or
    `{"error": message}`, and is left alone if the job was cancelled. Orders with a `key` may
    share a job. Where jobs are spawned the callback's module is imported afresh, so it must not
    be a page.
    """

    unreachable: str

    def __init__(self, board: Board, runner: str, *args: Any) -> None:
        self.board = board
        self._works: dict[str, Work] = {}
        self.supervisor = Supervisor(board, self._works, runner)
        super().__init__(*args)

    def call_runner(self) -> None:
        """Have `Supervisor.drain` called somewhere, without waiting for it."""
        raise NotImplementedError

    def make_job_fn(self, fn: Work, progress: Any, key: str | None = None) -> str:
        name = f"{fn.__module__}.{fn.__qualname__}"
        self._works[name] = fn
        return name

    def call_job_fn(self, key: str, job_fn: str, args: Any, context: Any) -> str:
        try:
            order, identity = _read_order(job_fn, args)
            if not self.board.has(identity):
                rates.spend("jobs", limits().jobs_a_minute)
            if self.board.join(_ticket(key), job_fn, order, identity):
                self.call_runner()
        except BusyError as refusal:
            return _REFUSED + str(refusal).encode().hex()
        except UnavailableError as error:
            _log.warning("A job could not be queued (%s).", error)
            return _REFUSED + self.unreachable.encode().hex()
        return _ticket(key)

    def _standing(self, key: str) -> Standing:
        """Looked up once a poll, though Dash asks for the progress and the result apart."""
        if "standing" not in g:
            try:
                g.standing = self.board.look(_ticket(key))
            except UnavailableError:
                g.standing = Standing(outcome={"error": self.unreachable})
            if g.standing.call_runner:
                self.call_runner()
        return g.standing

    def get_progress(self, key: str) -> list[dict[str, int]] | None:
        standing = self._standing(key)
        if standing.outcome or standing.cancelled:
            return None
        return [{"place": standing.place, "percent": standing.percent}]

    def get_result(self, key: str, job: str | None) -> Any:
        if job and job.startswith(_REFUSED):
            return {"error": bytes.fromhex(job.removeprefix(_REFUSED)).decode()}
        standing = self._standing(key)
        if standing.cancelled:
            return _CANCELLED
        return self.UNDEFINED if standing.outcome is None else standing.outcome

    def terminate_job(self, job: str | None) -> None:
        """Dash calls this on a cancel, and once it has a result."""
        with suppress(UnavailableError):
            self.board.leave(str(job))

    def job_running(self, job: str) -> bool:
        # Dash asks after `get_result`, and would drop a result that arrived in between.
        return True

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        if key is None:  # signed with another secret, which Dash would pass over in silence
            abort(Response(STALE, 400, mimetype="text/plain"))
        return {}  # no job calls set_props


def _ticket(key: str) -> str:
    return key[:20]  # Dash's key is random for each request


def _read_order(work: str, args: Any) -> tuple[Order, str | None]:
    """The whole order is its identity, so that none can pass its result off as another's."""
    (order,) = args
    given = json.dumps(order, ensure_ascii=False)
    if not isinstance(order, dict) or len(given) > _ORDER_LENGTH or _SURROGATE.search(given):
        raise BusyError(STALE)
    order = {name: value for name, value in order.items() if name != "attempt"}
    text = json.dumps([work, order], sort_keys=True)
    return order, hashlib.sha256(text.encode()).hexdigest() if "key" in order else None
