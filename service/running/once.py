"""Work inside a web request: done once however many ask, in turn if heavy, and by a deadline."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from engine.chunks import Progress
from service.host.limits import BusyError, limits
from service.storage.stores import UnavailableError, open_store

T = TypeVar("T")
_LEASE_SECONDS = 4  # after which another process takes over from one that died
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
            own.set_result(_lead(key, cached, lambda: compute(check), check))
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


def _lead(
    key: str, cached: Callable[[], T | None], compute: Callable[[], T], check: Callable[[], None]
) -> T:
    while not _take_lease(key):
        check()
        time.sleep(0.05)
    with _renewing(key):
        return cached() or compute()


def _take_lease(key: str) -> bool:
    store = open_store("leases")
    try:
        now = store.now()

        def take(until: float | None) -> tuple[float | None, bool]:
            free = (until or 0) < now
            return (now + _LEASE_SECONDS if free else until), free

        return store.update(key, take, _LEASE_SECONDS)
    except UnavailableError:
        return True


@contextmanager
def _renewing(key: str) -> Iterator[None]:
    store, done = open_store("leases"), threading.Event()

    def renew() -> None:
        while not done.wait(_LEASE_SECONDS / 4):
            with suppress(UnavailableError):
                store.write(key, store.now() + _LEASE_SECONDS, _LEASE_SECONDS)

    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        done.set()
        renewer.join()
        with suppress(UnavailableError):
            store.write(key, 0, 1)
