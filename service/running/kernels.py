"""Loads numba's kernels, announces when they compile, and keeps that time out of a Report's."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from service.host.modules import PREFIX
from service.running import registry

NOTICE = "Compiling the numerical kernels. This happens once, and can take half a minute."
_waited = [0.0]


def seconds_waited() -> float:
    """Return how long this process has waited, within `counting_waits`, for kernels to load."""
    return _waited[0]


@contextmanager
def _listening(
    kind: str, begun: Callable[[Any], None], ended: Callable[[float], None]
) -> Iterator[None]:
    """Call back at the start and end of numba's outermost events, which nest and overlap."""
    from numba.core import event  # slow to import, and a cached result needs no kernel

    class Outermost(event.Listener):
        lock, depth, since = threading.Lock(), 0, 0.0

        def on_start(self, happened: Any) -> None:
            with self.lock:
                self.depth += 1
                if self.depth == 1:
                    self.since = time.perf_counter()
                    begun(happened.data)

        def on_end(self, _: Any) -> None:
            with self.lock:
                self.depth -= 1
                if self.depth == 0:
                    ended(time.perf_counter() - self.since)

    with event.install_listener(kind, Outermost()):
        yield


@contextmanager
def on_compile(callback: Callable[[int, str], None]) -> Iterator[None]:
    """Call back with a count and a description whenever numba starts to compile a kernel."""
    started, count = time.perf_counter(), 0

    def begun(data: Any) -> None:
        nonlocal count
        count += 1
        kernel = data["dispatcher"].py_func
        method = kernel.__module__.removeprefix(PREFIX).split(".")[:2][-1]
        name = f"{method}, {kernel.__name__.strip('_')}"
        callback(count, f"Kernel {count} ({name}), after {time.perf_counter() - started:.0f} s")

    with _listening("numba:compile", begun, lambda seconds: None):
        yield


def would_compile(load: Callable[[], object]) -> bool:
    """Load kernels from numba's cache, and stop at the first that is not there, to say so."""

    class NotCachedError(Exception):
        pass

    def stop(_: Any) -> None:
        raise NotCachedError

    try:
        with _listening("numba:compile", stop, lambda seconds: None):
            load()
    except NotCachedError:
        return True
    return False


@contextmanager
def counting_waits() -> Iterator[None]:
    """Count the time spent on loading and compiling kernels, so that a Report can leave it out."""

    def add(seconds: float) -> None:
        _waited[0] += seconds

    with _listening("numba:compiler_lock", lambda _: None, add):
        yield


@contextmanager
def on_demand() -> Iterator[None]:
    """Announce any compilation on standard error, and count the time spent on kernels."""

    def say(count: int, step: str) -> None:
        print(f"{NOTICE}\n  {step}" if count == 1 else f"  {step}", file=sys.stderr, flush=True)

    with on_compile(say), counting_waits():
        yield


def load_kernels() -> None:
    """Load or compile the kernels of every analysis."""
    with on_demand():
        for analysis in registry.every():
            analysis.warm_up()
