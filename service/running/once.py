"""Work inside a web request: done once however many ask, in turn if heavy, and by a deadline."""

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
_flights: dict[str, Future[Any]] = {}
_turn = threading.RLock()
_waiting_room = threading.BoundedSemaphore(40)  # the server's other threads stay free


def shared(
    key: str, cached: Callable[[], T | None], compute: Callable[[Progress], T], heavy: bool
) -> T:
    """What `compute` gives, here or in whichever thread or process began it first.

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

    # The turn comes first, so that no thread that others wait for is itself waiting for it.
    with _in_turn(allowed) if heavy else nullcontext():
        own: Future[T] = Future()
        flight = _flights.setdefault(key, own)
        if flight is not own:
            with suppress(TimeoutError):
                return flight.result(deadline - time.monotonic())
            raise BusyError(_BUSY)
        try:
            with leases.held(key, check):
                result = cached() or compute(check)
            own.set_result(result)
        except BaseException as error:
            own.set_exception(error)
        finally:
            del _flights[key]
        return own.result()


@contextmanager
def _in_turn(seconds: float) -> Iterator[None]:
    if not _waiting_room.acquire(blocking=False):
        raise BusyError(_BUSY)
    try:
        if not _turn.acquire(timeout=seconds):
            raise BusyError(_BUSY)
        try:
            yield
        finally:
            _turn.release()
    finally:
        _waiting_room.release()
