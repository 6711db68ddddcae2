import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from engine import chunks
from engine.chunks import run_chunks
from engine.errors import EstimationError


@pytest.mark.parametrize("threads", [1, 3])
def test_each_chunk_draws_from_its_spawned_seed(threads):
    results = run_chunks(
        lambda rng, span: (span, rng.random()), 25, seed=7, chunk_size=10, threads=threads
    )
    children = np.random.SeedSequence(7).spawn(3)
    numbers = [np.random.Generator(np.random.SFC64(child)).random() for child in children]
    assert results == list(zip([slice(0, 10), slice(10, 20), slice(20, 25)], numbers, strict=True))


def test_progress_rises_to_one_on_the_calling_thread():
    reports = []

    def progress(done):
        reports.append((done, threading.get_ident()))

    run_chunks(lambda rng, span: None, 25, 0, progress, chunk_size=10)
    assert reports == [(done, threading.get_ident()) for done in (0.4, 0.8, 1.0)]


def test_a_failure_reaches_the_caller_and_leaves_no_thread():
    threads = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        run_chunks(lambda rng, span: 1 / span.start, 100, seed=0, chunk_size=1)
    assert set(threading.enumerate()) <= threads


def test_a_negative_seed_is_refused():
    with pytest.raises(EstimationError, match="seed is -1"):
        run_chunks(lambda rng, span: None, 10, seed=-1)


@pytest.fixture
def giving_way(monkeypatch):
    monkeypatch.setattr(chunks._Sharing, "turns", threading.Semaphore(1))
    monkeypatch.setattr(chunks._Sharing, "niceness", 19)


def test_pools_take_turns_and_one_inside_another_needs_none(giving_way):
    running, most = set(), []

    def slow_work(name):
        def work(item):
            running.add(name)
            inner = chunks.in_threads(abs, [-item])
            most.append(len(running))
            running.discard(name)
            return inner

        return chunks.in_threads(work, [1])

    with ThreadPoolExecutor(6) as requests:
        assert list(requests.map(slow_work, range(30))) == [[[1]]] * 30
    assert max(most) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives a thread its own priority")
def test_only_the_pools_threads_lose_priority(giving_way):
    before = os.nice(0)
    assert chunks.in_threads(lambda _: os.nice(0), [1]) == [19]
    assert os.nice(0) == before
