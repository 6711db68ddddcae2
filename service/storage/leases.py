"""Locks that all of a server's processes share, and that expire if their holder dies."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from service.storage.stores import UnavailableError, open_store

_LEASE_SECONDS = 4


@contextmanager
def held(key: str, check: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Wait for the lease on a key and hold it. `check` may raise to end the wait."""
    while not _take_lease(key):
        check()
        time.sleep(0.05)
    with _renewing(key):
        yield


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
