"""Seeded simulation in fixed chunks, which gives the same numbers on any thread count."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TypeVar

import numpy as np

from engine.errors import EstimationError

Progress = Callable[[float], None]
"""Receives the fraction of the work that is done, always on the calling thread."""

Item = TypeVar("Item")
Result = TypeVar("Result")

CHUNK_SIZE = 500
_POOL_NAME = "engine"
_most_threads = [0]


class _Sharing:
    """How this process's thread pools give way to its other work."""

    turns: AbstractContextManager[object] = nullcontext()
    niceness = 0


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def limit_threads(count: int) -> None:
    """Keep this process's thread pools to `count` threads, since others share the cores."""
    _most_threads[0] = count


def give_way(pools: int, niceness: int) -> None:
    """Run at most so many thread pools at once in this process, and at a lower priority.

    Only slow work uses a pool, so this keeps a server's quick requests from waiting behind it.
    """

    def renew_turns() -> None:
        _Sharing.turns = threading.Semaphore(pools)

    renew_turns()
    _Sharing.niceness = niceness
    if hasattr(os, "register_at_fork"):  # the threads that hold turns do not exist in a fork
        os.register_at_fork(after_in_child=renew_turns)


@contextmanager
def _pool(threads: int | None = None) -> Iterator[ThreadPoolExecutor]:
    """Make a pool that ends with the block, and drops the work that it has not started."""
    is_nested = threading.current_thread().name.startswith(_POOL_NAME)  # it has a turn already

    def lower_priority() -> None:
        if _Sharing.niceness and sys.platform == "linux":  # elsewhere the whole process would sink
            with suppress(AttributeError, OSError):
                os.setpriority(os.PRIO_PROCESS, 0, max(_Sharing.niceness, os.nice(0)))

    with nullcontext() if is_nested else _Sharing.turns:
        count = threads or _most_threads[0] or usable_cores()
        pool = ThreadPoolExecutor(count, _POOL_NAME, lower_priority)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)


def generator(seed: int, chunk: int = 0) -> np.random.Generator:
    """Return the stream of child number `chunk` of `SeedSequence(seed).spawn`."""
    if seed < 0:
        raise EstimationError(f"The seed is {seed}. Use a whole number, zero or more.")
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(chunk,))))


def stage(progress: Progress | None, start: float, end: float) -> Progress | None:
    """Map one step's progress onto the part of the whole that lies from `start` to `end`."""
    if progress is None:
        return None
    return lambda done: progress(start + done * (end - start))


def in_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Call `work` on each item, in a thread pool that ends with the call."""
    with _pool() as pool:
        return list(pool.map(work, items))


def run_chunks(
    work: Callable[[np.random.Generator, slice], Result],
    draws: int,
    seed: int,
    progress: Progress | None = None,
    *,
    chunk_size: int = CHUNK_SIZE,
    threads: int | None = None,
) -> list[Result]:
    """Call `work(generator, span)` on consecutive spans of `range(draws)`; list its results.

    `work` should spend its time in a `nogil` kernel. The numbers depend on `seed` and
    `chunk_size` alone. An exception, from `work` or from `progress`, drops the chunks not yet
    started. The pool ends with the call, because threads do not survive a fork.
    """
    if draws < 1:
        raise EstimationError(f"The number of draws is {draws}. Ask for at least one.")
    spans = [slice(at, min(at + chunk_size, draws)) for at in range(0, draws, chunk_size)]

    def run(chunk: int) -> Result:
        return work(generator(seed, chunk), spans[chunk])

    results = []
    with _pool(threads) as pool:
        for span, result in zip(spans, pool.map(run, range(len(spans))), strict=True):
            results.append(result)
            if progress is not None:
                progress(span.stop / draws)
    return results
