"""The queue's rules, on a clock that the tests turn."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.host.limits import BusyError
from service.jobs.job_queue import HEARTBEAT_TIMEOUT, LOST, JobQueue


class Memory(dict):
    time = 1000.0
    read = dict.get

    def update(self, key, change, seconds=None):
        self[key], answer = change(self.get(key))
        return answer

    def now(self):
        return self.time


def queue_with(*tickets, **options):
    store = Memory()
    queue = JobQueue(store, **options)
    for ticket in tickets:
        queue.submit(ticket, "work", {"name": ticket[0]}, ticket[0])
    return queue, store


def test_everyone_who_shares_a_job_gets_its_outcome():
    queue, _ = queue_with("a1", "a2", "b")
    queue.finish(queue.claim("web", 1).id, {"done": "a"})
    assert [queue.poll(t).result for t in ("a1", "a2", "b")] == [{"done": "a"}] * 2 + [None]


def test_a_retry_never_gets_the_failed_jobs_outcome():
    queue, _ = queue_with("a1", "a2")
    queue.finish(queue.claim("web", 1).id, LOST)
    assert queue.submit("a3", "work", {}, "a")
    assert queue.poll("a3").result is None


def test_nobody_joins_a_job_that_is_being_stopped():
    queue, _ = queue_with("a1")
    job = queue.claim("web", 1)
    queue.cancel("a1")
    assert not queue.heartbeat(job.id, 10)
    assert queue.submit("a2", "work", {}, "a")


def test_a_silent_supervisor_loses_its_job_and_its_slot():
    queue, store = queue_with("a", "b")
    job = queue.claim("web", 1)
    store.time += HEARTBEAT_TIMEOUT + 1
    assert queue.poll("a").result == LOST
    assert queue.poll("b").call_runner
    assert queue.claim("web", 1).payload == {"name": "b"}
    assert not queue.heartbeat(job.id, 50)


def test_a_queued_job_lasts_only_while_someone_asks():
    queue, store = queue_with("a", "b")
    for _ in range(10):
        store.time += 5
        assert queue.poll("b").result is None
    assert queue.claim("web", 2).payload == {"name": "b"}
    assert queue.claim("web", 2) is None


def test_a_queued_job_fails_only_once_no_worker_has_been_seen_for_a_while():
    queue, store = queue_with("a", needs_worker=True)
    store.time += HEARTBEAT_TIMEOUT - 1
    queue.announce_worker()
    store.time += HEARTBEAT_TIMEOUT - 1
    assert queue.poll("a").result is None
    store.time += 2
    assert "No worker" in queue.poll("a").result["error"]
    assert not queue.summary()["worker"]


def test_a_full_queue_refuses_new_jobs_but_not_company(monkeypatch):
    monkeypatch.setenv("PREMIA_QUEUE", "2")
    queue, _ = queue_with("a1", "b", "a2")
    with pytest.raises(BusyError, match="full"):
        queue.submit("c", "work", {}, "c")


def test_a_damaged_board_is_an_empty_one():
    queue, store = queue_with("a")
    store["queue"] = '{"jobs": 3}'
    assert queue.poll("a").result == LOST
    assert queue.submit("a", "work", {}, "a")


@given(st.lists(st.tuples(st.sampled_from(["join", "leave", "claim", "end"]), st.integers(0, 5))))
def test_the_cap_holds_and_no_outcome_goes_astray(steps):
    (queue, _), running, tickets = queue_with(), [], {}
    for at, (step, number) in enumerate(steps):
        if step == "join":
            tickets[str(at)] = number
            queue.submit(str(at), "work", {"number": number}, str(number))
        elif step == "leave" and tickets:
            queue.cancel(ticket := list(tickets)[number % len(tickets)])
            del tickets[ticket]
        elif step == "claim" and (job := queue.claim("web", 2)):
            running.append(job)
        elif step == "end" and running:
            job = running.pop(number % len(running))
            queue.finish(job.id, job.payload)
        assert len({job.identity for job in running}) == len(running) <= 2
        for ticket, asked in tickets.items():
            assert queue.poll(ticket).result in (None, {"number": asked})
