"""Rate limits for each client address, counted over the minute from its first request."""

from contextlib import suppress
from typing import Any

from flask import request

from service.host.limits import BusyError
from service.storage.stores import UnavailableError, open_store

_WINDOW_SECONDS = 60


def _key(what: str) -> str:
    return f"{what} from {request.remote_addr}"


def _current(stored: Any, now: float) -> tuple[float, int]:
    return tuple(stored) if stored and now - stored[0] < _WINDOW_SECONDS else (now, 0)


def _refuse(what: str, most: float) -> BusyError:
    return BusyError(
        f"Too many {what} have come from your address; the limit is {most:g} a minute. "
        "Wait a minute and try again."
    )


def check(what: str, most: float) -> None:
    """Raise BusyError if the client has reached the limit, without counting this request."""
    with suppress(UnavailableError):
        store = open_store("rates")
        stored = store.read(_key(what))
        if stored and _current(stored, store.now())[1] >= most:
            raise _refuse(what, most)


def spend(what: str, most: float) -> None:
    """Count a request, and raise BusyError if it is over the limit. A failed store refuses none."""
    with suppress(UnavailableError):
        store = open_store("rates")
        now = store.now()

        def count(stored: Any) -> tuple[tuple[float, int], int]:
            since, used = _current(stored, now)
            return (since, used + 1), used + 1

        if store.update(_key(what), count, _WINDOW_SECONDS) > most:
            raise _refuse(what, most)
