"""Calls a function on many items, in a process a core. A process that dies costs only its item."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from engine import chunks
from service.host import forks
from service.running.kernels import counting_waits
from service.storage import stores

Item = TypeVar("Item")
Result = TypeVar("Result")


def _serve(pipe: Any, parent: int, threads: int) -> None:
    """Answer each index that the parent sends, until the parent ends this process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=forks.exit_with_parent, args=(parent,), daemon=True).start()
    chunks.limit_threads(threads)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for a library that is yet to be loaded
    with suppress(EOFError, ConnectionError), threadpool_limits(1), counting_waits():
        work, items = pipe.recv()
        while True:
            pipe.send(work(items[pipe.recv()]))


def _start(processes: dict[Any, Any], threads: int) -> Any:
    """Start a process, record it under its pipe, and return that pipe."""
    context: Any = multiprocessing.get_context("fork" if forks.can_fork() else "spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, os.getpid(), threads), daemon=True)
    # The process inherits this, so that Ctrl+C gives no traceback even while it is starting.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with stores.exclusive():
            process.start()
        processes[ours] = process
    finally:
        signal.signal(signal.SIGINT, handler)
    theirs.close()
    return ours


def in_processes(
    work: Callable[[Item], Result], items: Sequence[Item], advance: Callable[[], None]
) -> list[Result | None]:
    """Return each item's result in order, or None where its process died."""
    cores = chunks.usable_cores()
    count = min(cores, len(items))
    results: list[Result | None] = [None] * len(items)
    waiting = list(range(len(items)))[::-1]
    processes: dict[Any, Any] = {}
    busy: dict[Any, int] = {}

    def give(pipe: Any, *first: Any) -> None:
        busy[pipe] = waiting.pop()
        with suppress(OSError):  # a dead process is noticed when its answer is read
            for message in (*first, busy[pipe]):
                pipe.send(message)

    try:
        with threadpool_limits(1):  # OpenBLAS can hang a fork that is made beside its pool
            while waiting or busy:
                wanted = min(count - len(busy), len(waiting))
                for pipe in [_start(processes, cores // count) for _ in range(wanted)]:
                    give(pipe, (work, items))
                answered: list[Any] = wait(list(busy))
                for ready in answered:
                    at = busy.pop(ready)
                    with suppress(EOFError, OSError):
                        results[at] = ready.recv()
                        if waiting:
                            give(ready)
                    advance()
    finally:
        for process in processes.values():
            process.kill()
        for pipe, process in processes.items():
            process.join()
            pipe.close()
    return results
