"""The job queue and the browsers' tickets, kept as one small document in the shared store."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel

from service.host.limits import BusyError, limits
from service.jobs.work import JobResult, Payload
from service.storage.stores import Store

T = TypeVar("T")
LOST = {"error": "The job stopped before it finished. Try again."}
HEARTBEAT_TIMEOUT = 10  # after which a supervisor or a worker counts as lost
_NO_WORKER = {
    "error": "No worker is running, so the job cannot start. Try again once the server's "
    "administrator has started one with “premia worker”."
}
_REFRESH_SECONDS = 2
_KEY = "queue"


class Job(BaseModel):
    """One job, and the tickets of the browsers that wait for it."""

    id: str
    work: str
    payload: Payload
    identity: str | None  # equal for requests that may share it
    tickets: dict[str, float]  # when each was last polled
    last_heartbeat: float  # when it was queued, or last reported
    runner: str | None = None
    percent: int = 0
    result: JobResult | None = None

    @property
    def queued(self) -> bool:
        """Whether the job has yet to start."""
        return self.runner is None and self.result is None

    @property
    def running(self) -> bool:
        """Whether the job has started and has no result yet."""
        return self.runner is not None and self.result is None


class _State(BaseModel):
    jobs: list[Job] = []
    cancelled: dict[str, float] = {}
    worker_seen: float = 0
    runner_called: float = 0

    def with_ticket(self, ticket: str) -> Job | None:
        return next((job for job in self.jobs if ticket in job.tickets), None)

    def unfinished_with(self, identity: str | None) -> Job | None:
        unfinished = (job for job in self.jobs if job.result is None)
        return next((job for job in unfinished if identity and job.identity == identity), None)

    def with_id(self, job_id: str) -> Job | None:
        return next((job for job in self.jobs if job.id == job_id and job.running), None)

    @property
    def waiting(self) -> list[Job]:
        return [job for job in self.jobs if job.queued]


@dataclass(frozen=True)
class JobStatus:
    """The state of a job, as told to the holder of a ticket."""

    place: int = 0  # in the queue, from 1
    percent: int = 0
    result: JobResult | None = None
    cancelled: bool = False
    call_runner: bool = False  # the last call may have been lost


class JobQueue:
    """The queue of jobs. Every method raises UnavailableError if the store does."""

    def __init__(self, store: Store, needs_worker: bool = False) -> None:
        self._store = store
        self._needs_worker = needs_worker

    def has(self, identity: str | None) -> bool:
        """Say whether an unfinished job has this identity."""
        return self._read()[0].unfinished_with(identity) is not None

    def holds(self, ticket: str) -> bool:
        """Say whether a job, finished or not, has this ticket."""
        return self._read()[0].with_ticket(ticket) is not None

    def submit(self, ticket: str, work: str, payload: Payload, identity: str | None) -> bool:
        """Add a ticket to the job with this identity, and say whether the job had to be created."""

        def submit(state: _State, now: float) -> bool:
            if job := state.unfinished_with(identity):
                job.tickets[ticket] = now
                return False
            if len(state.waiting) >= limits().queue:
                raise BusyError("The queue of jobs is full. Try again in a few minutes.")
            fields = {"work": work, "payload": payload, "identity": identity, "last_heartbeat": now}
            state.jobs.append(Job(id=secrets.token_hex(4), tickets={ticket: now}, **fields))
            state.runner_called = now
            return True

        return self._change(submit)

    def poll(self, ticket: str) -> JobStatus:
        """Return the status of a ticket's job. Polling keeps the ticket alive."""

        def refresh(state: _State, now: float) -> tuple[_State, bool]:
            if job := state.with_ticket(ticket):
                job.tickets[ticket] = now
            due = bool(state.waiting) and now - state.runner_called > _REFRESH_SECONDS
            if due:
                state.runner_called = now
            return state, due

        (state, now), due = self._read(), False
        job = state.with_ticket(ticket)
        often = min(_REFRESH_SECONDS, limits().abandoned_seconds / 4)
        if job and not job.result and now - job.tickets[ticket] > often:
            state, due = self._change(refresh)
            job = state.with_ticket(ticket)
        if job is None:
            cancelled = ticket in state.cancelled
            return JobStatus(result=None if cancelled else LOST, cancelled=cancelled)
        place = state.waiting.index(job) + 1 if job.queued else 0
        waits = any(other.running for other in state.jobs)  # else it is about to start
        return JobStatus(place if waits else 0, job.percent, job.result, call_runner=due)

    def cancel(self, ticket: str) -> None:
        """Withdraw a ticket. The job goes on while it has any other."""

        def cancel(state: _State, now: float) -> None:
            if job := state.with_ticket(ticket):
                del job.tickets[ticket]
                state.cancelled[ticket] = now  # a last poll may be on its way

        self._change(cancel)

    def claim(self, runner: str, slots: float) -> Job | None:
        """Give the runner the next job, unless it already has `slots` of them."""

        def claim(state: _State, now: float) -> Job | None:
            taken = sum(job.running and job.runner == runner for job in state.jobs)
            if taken >= slots or not state.waiting:
                return None
            job = state.waiting[0]
            job.runner, job.last_heartbeat = runner, now
            return job

        return self._change(claim)

    def heartbeat(self, job_id: str, percent: int) -> bool:
        """Record a running job's progress, and say whether anyone still waits for it."""

        def heartbeat(state: _State, now: float) -> bool:
            job = state.with_id(job_id)
            if job:
                job.percent, job.last_heartbeat = percent, now
                if not job.tickets:
                    job.identity = None  # it is about to be stopped
            return bool(job and job.tickets)

        return self._change(heartbeat)

    def finish(self, job_id: str, result: JobResult) -> None:
        """Record a running job's result."""

        def finish(state: _State, now: float) -> None:
            if job := state.with_id(job_id):
                job.result, job.payload = result, {}

        self._change(finish)

    def announce_worker(self) -> None:
        """Record that a worker is alive."""
        self._change(lambda state, now: setattr(state, "worker_seen", now))

    def summary(self) -> dict[str, Any]:
        """Count the jobs. This writes to the store, and so proves that one could be queued."""
        return self._change(
            lambda state, now: {
                "running": sum(job.running for job in state.jobs),
                "queued": len(state.waiting),
                "worker": not self._needs_worker or now - state.worker_seen < HEARTBEAT_TIMEOUT,
            }
        )

    def _read(self) -> tuple[_State, float]:
        now = self._store.now()
        return self._pruned(self._store.read(_KEY), now), now

    def _change(self, action: Callable[[_State, float], T]) -> T:
        now = self._store.now()

        def change(stored: Any) -> tuple[str, T]:
            state = self._pruned(stored, now)
            answer = action(state, now)
            return state.model_dump_json(), answer

        return self._store.update(_KEY, change)

    def _pruned(self, stored: Any, now: float) -> _State:
        """Load the state, dropping expired tickets and failing jobs whose heartbeat stopped."""
        state = _State()
        with suppress(ValueError):
            state = _State.model_validate_json(stored or "{}")
        since = now - limits().abandoned_seconds
        for job in state.jobs:
            job.tickets = {ticket: seen for ticket, seen in job.tickets.items() if seen > since}
            if job.running and now - job.last_heartbeat > HEARTBEAT_TIMEOUT:
                job.result = LOST
            unattended = now - max(job.last_heartbeat, state.worker_seen) > HEARTBEAT_TIMEOUT
            if job.queued and self._needs_worker and unattended:
                job.result = _NO_WORKER
        state.jobs = [job for job in state.jobs if job.tickets or job.running]
        recent = now - 2 * _REFRESH_SECONDS
        state.cancelled = {ticket: at for ticket, at in state.cancelled.items() if at > recent}
        return state
