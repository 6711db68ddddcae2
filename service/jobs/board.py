"""The queue, and who waits for what: one small document in the shared store."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel

from service.host.limits import BusyError, limits
from service.jobs.work import Order, Outcome
from service.storage.stores import Store

T = TypeVar("T")
LOST = {"error": "The job stopped before it finished. Try again."}
SILENCE_SECONDS = 10  # after which a supervisor or a worker counts as lost
_NO_WORKER = {
    "error": "No worker is running, so the job cannot start. Try again once the server's "
    "administrator has started one with “premia worker”."
}
_REFRESH_SECONDS = 2
_KEY = "board"


class Job(BaseModel):
    id: str
    work: str
    order: Order
    identity: str | None  # equal for requests that may share it
    watchers: dict[str, float]  # when each ticket last asked
    heard: float  # when it was queued, or last reported
    runner: str | None = None
    percent: int = 0
    outcome: Outcome | None = None

    @property
    def queued(self) -> bool:
        return self.runner is None and self.outcome is None

    @property
    def running(self) -> bool:
        return self.runner is not None and self.outcome is None


class _State(BaseModel):
    jobs: list[Job] = []
    cancelled: dict[str, float] = {}
    worker_seen: float = 0
    runner_called: float = 0

    def watched_by(self, ticket: str) -> Job | None:
        return next((job for job in self.jobs if ticket in job.watchers), None)

    def open_to(self, identity: str | None) -> Job | None:
        unfinished = (job for job in self.jobs if job.outcome is None)
        return next((job for job in unfinished if identity and job.identity == identity), None)

    def with_id(self, job_id: str) -> Job | None:
        return next((job for job in self.jobs if job.id == job_id and job.running), None)

    @property
    def queue(self) -> list[Job]:
        return [job for job in self.jobs if job.queued]


@dataclass(frozen=True)
class Standing:
    """What a ticket's holder is told."""

    place: int = 0  # in the queue, from 1
    percent: int = 0
    outcome: Outcome | None = None
    cancelled: bool = False
    call_runner: bool = False  # the last call may have been lost


class Board:
    """Every method raises `UnavailableError` if the store does."""

    def __init__(self, store: Store, needs_worker: bool = False) -> None:
        self._store = store
        self._needs_worker = needs_worker

    def has(self, identity: str | None) -> bool:
        return self._read()[0].open_to(identity) is not None

    def join(self, ticket: str, work: str, order: Order, identity: str | None) -> bool:
        """Wait for the job with this identity, queueing it if need be. Says whether it is new."""

        def join(state: _State, now: float) -> bool:
            if job := state.open_to(identity):
                job.watchers[ticket] = now
                return False
            if len(state.queue) >= limits().queue:
                raise BusyError("The queue of jobs is full. Try again in a few minutes.")
            fields = {"work": work, "order": order, "identity": identity, "heard": now}
            state.jobs.append(Job(id=secrets.token_hex(4), watchers={ticket: now}, **fields))
            state.runner_called = now
            return True

        return self._change(join)

    def look(self, ticket: str) -> Standing:
        """Where a ticket's job stands. Asking is what keeps the job alive."""

        def refresh(state: _State, now: float) -> tuple[_State, bool]:
            if job := state.watched_by(ticket):
                job.watchers[ticket] = now
            due = bool(state.queue) and now - state.runner_called > _REFRESH_SECONDS
            if due:
                state.runner_called = now
            return state, due

        (state, now), due = self._read(), False
        job = state.watched_by(ticket)
        often = min(_REFRESH_SECONDS, limits().abandoned_seconds / 4)
        if job and not job.outcome and now - job.watchers[ticket] > often:
            state, due = self._change(refresh)
            job = state.watched_by(ticket)
        if job is None:
            cancelled = ticket in state.cancelled
            return Standing(outcome=None if cancelled else LOST, cancelled=cancelled)
        place = state.queue.index(job) + 1 if job.queued else 0
        waits = any(other.running for other in state.jobs)  # else it is about to start
        return Standing(place * waits, job.percent, job.outcome, call_runner=due)

    def leave(self, ticket: str) -> None:
        """Stop waiting. The job goes on while anyone else waits for it."""

        def leave(state: _State, now: float) -> None:
            if job := state.watched_by(ticket):
                del job.watchers[ticket]
                state.cancelled[ticket] = now  # a last poll may be on its way

        self._change(leave)

    def claim(self, runner: str, slots: float) -> Job | None:
        """The next job, unless the runner already has as many as it may."""

        def claim(state: _State, now: float) -> Job | None:
            taken = sum(job.running and job.runner == runner for job in state.jobs)
            if taken >= slots or not state.queue:
                return None
            job = state.queue[0]
            job.runner, job.heard = runner, now
            return job

        return self._change(claim)

    def report(self, job_id: str, percent: int) -> bool:
        """Show that a job is alive. Says whether anyone still waits for it."""

        def report(state: _State, now: float) -> bool:
            job = state.with_id(job_id)
            if job:
                job.percent, job.heard = percent, now
                if not job.watchers:
                    job.identity = None  # it is about to be stopped
            return bool(job and job.watchers)

        return self._change(report)

    def finish(self, job_id: str, outcome: Outcome) -> None:
        def finish(state: _State, now: float) -> None:
            if job := state.with_id(job_id):
                job.outcome, job.order = outcome, {}

        self._change(finish)

    def announce_worker(self) -> None:
        self._change(lambda state, now: setattr(state, "worker_seen", now))

    def census(self) -> dict[str, Any]:
        """It writes, and so proves that a job could be queued."""
        return self._change(
            lambda state, now: {
                "running": sum(job.running for job in state.jobs),
                "queued": len(state.queue),
                "worker": not self._needs_worker or now - state.worker_seen < SILENCE_SECONDS,
            }
        )

    def _read(self) -> tuple[_State, float]:
        now = self._store.now()
        return self._swept(self._store.read(_KEY), now), now

    def _change(self, action: Callable[[_State, float], T]) -> T:
        now = self._store.now()

        def change(stored: Any) -> tuple[str, T]:
            state = self._swept(stored, now)
            answer = action(state, now)
            return state.model_dump_json(), answer

        return self._store.update(_KEY, change)

    def _swept(self, stored: Any, now: float) -> _State:
        """The state as time has left it, without those who have fallen silent."""
        state = _State()
        with suppress(ValueError):
            state = _State.model_validate_json(stored or "{}")
        since = now - limits().abandoned_seconds
        for job in state.jobs:
            job.watchers = {ticket: seen for ticket, seen in job.watchers.items() if seen > since}
            if job.running and now - job.heard > SILENCE_SECONDS:
                job.outcome = LOST
            unattended = now - max(job.heard, state.worker_seen) > SILENCE_SECONDS
            if job.queued and self._needs_worker and unattended:
                job.outcome = _NO_WORKER
        state.jobs = [job for job in state.jobs if job.watchers or job.running]
        recent = now - 2 * _REFRESH_SECONDS
        state.cancelled = {ticket: at for ticket, at in state.cancelled.items() if at > recent}
        return state
