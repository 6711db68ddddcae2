"""The queue's rules, on a clock that the tests turn."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.host.limits import BusyError
from service.jobs.board import LOST, SILENCE_SECONDS, Board


class Memory(dict):
    time = 1000.0
    read = dict.get

    def update(self, key, change, seconds=None):
        self[key], answer = change(self.get(key))
        return answer

    def now(self):
        return self.time


def board_with(*tickets, **options):
    store = Memory()
    board = Board(store, **options)
    for ticket in tickets:
        board.join(ticket, "work", {"name": ticket[0]}, ticket[0])
    return board, store


def test_everyone_who_shares_a_job_gets_its_outcome():
    board, _ = board_with("a1", "a2", "b")
    board.finish(board.claim("web", 1).id, {"done": "a"})
    assert [board.look(t).outcome for t in ("a1", "a2", "b")] == [{"done": "a"}] * 2 + [None]


def test_a_retry_never_gets_the_failed_jobs_outcome():
    board, _ = board_with("a1", "a2")
    board.finish(board.claim("web", 1).id, LOST)
    assert board.join("a3", "work", {}, "a")
    assert board.look("a3").outcome is None


def test_nobody_joins_a_job_that_is_being_stopped():
    board, _ = board_with("a1")
    job = board.claim("web", 1)
    board.leave("a1")
    assert not board.report(job.id, 10)
    assert board.join("a2", "work", {}, "a")


def test_a_silent_supervisor_loses_its_job_and_its_slot():
    board, store = board_with("a", "b")
    job = board.claim("web", 1)
    store.time += SILENCE_SECONDS + 1
    assert board.look("a").outcome == LOST
    assert board.look("b").call_runner
    assert board.claim("web", 1).order == {"name": "b"}
    assert not board.report(job.id, 50)


def test_a_queued_job_lasts_only_while_someone_asks():
    board, store = board_with("a", "b")
    for _ in range(10):
        store.time += 5
        assert board.look("b").outcome is None
    assert board.claim("web", 2).order == {"name": "b"}
    assert board.claim("web", 2) is None


def test_a_queued_job_fails_only_once_no_worker_has_been_seen_for_a_while():
    board, store = board_with("a", needs_worker=True)
    store.time += SILENCE_SECONDS - 1
    board.announce_worker()
    store.time += SILENCE_SECONDS - 1
    assert board.look("a").outcome is None
    store.time += 2
    assert "No worker" in board.look("a").outcome["error"]
    assert not board.census()["worker"]


def test_a_full_queue_refuses_new_jobs_but_not_company(monkeypatch):
    monkeypatch.setenv("PREMIA_QUEUE", "2")
    board, _ = board_with("a1", "b", "a2")
    with pytest.raises(BusyError, match="full"):
        board.join("c", "work", {}, "c")


def test_a_damaged_board_is_an_empty_one():
    board, store = board_with("a")
    store["board"] = '{"jobs": 3}'
    assert board.look("a").outcome == LOST
    assert board.join("a", "work", {}, "a")


@given(st.lists(st.tuples(st.sampled_from(["join", "leave", "claim", "end"]), st.integers(0, 5))))
def test_the_cap_holds_and_no_outcome_goes_astray(steps):
    (board, _), running, tickets = board_with(), [], {}
    for at, (step, number) in enumerate(steps):
        if step == "join":
            tickets[str(at)] = number
            board.join(str(at), "work", {"number": number}, str(number))
        elif step == "leave" and tickets:
            board.leave(ticket := list(tickets)[number % len(tickets)])
            del tickets[ticket]
        elif step == "claim" and (job := board.claim("web", 2)):
            running.append(job)
        elif step == "end" and running:
            job = running.pop(number % len(running))
            board.finish(job.id, job.order)
        assert len({job.identity for job in running}) == len(running) <= 2
        for ticket, asked in tickets.items():
            assert board.look(ticket).outcome in (None, {"number": asked})
