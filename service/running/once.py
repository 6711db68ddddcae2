"""Computes within a web request: once for all who ask, heavy work one at a time, by a deadline."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from engine.chunks import Progress
from service.host.limits import BusyError, limits
from service.storage import leases

T = TypeVar("T")
_BUSY = "The server is busy with other large requests. Try again in a moment."
_in_progress: dict[str, Future[Any]] = {}
_heavy_lock = threading.RLock()
_waiting_slots = threading.BoundedSemaphore(40)  # the server's other threads stay free


def compute_once(
    key: str, cached: Callable[[], T | None], compute: Callable[[Progress], T], heavy: bool
) -> T:
    """Return the result of `compute`, from whichever thread or process began it first.

    `compute` must leave its result where `cached` finds it.
    """
    allowed = limits().page_seconds
    deadline = time.monotonic() + allowed

    def check(_: float = 0) -> None:
        if time.monotonic() > deadline:
            raise BusyError(
                f"This took more than the {allowed:g} seconds that the server allows a page. "
                "Try again when it is less busy, or ask for less."
            )

    # The lock comes first, so that no thread that others wait for is itself waiting for it.
    with _one_heavy_at_a_time(allowed) if heavy else nullcontext():
        own: Future[T] = Future()
        first = _in_progress.setdefault(key, own)
        if first is not own:
            with suppress(TimeoutError):
                return first.result(deadline - time.monotonic())
            raise BusyError(_BUSY)
        try:
            with leases.held(key, check):
                result = cached() or compute(check)
            own.set_result(result)
        except BaseException as error:
            own.set_exception(error)
        finally:
            del _in_progress[key]
        return own.result()


@contextmanager
def _one_heavy_at_a_time(seconds: float) -> Iterator[None]:
    if not _waiting_slots.acquire(blocking=False):
        raise BusyError(_BUSY)
    try:
        if not _heavy_lock.acquire(timeout=seconds):
            raise BusyError(_BUSY)
        try:
            yield
        finally:
            _heavy_lock.release()
    finally:
        _waiting_slots.release()
