"""Quick work beside 30 users' slow work, and the memory after. Run as `python -m benchmarks.crowd`.

Each of the 30 asks for one new window of the overview after another, with no pause. One more user,
in another process, types new figures on Today and Valuation, and calls the API.
"""

import multiprocessing
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.load import USERS
from benchmarks.timing import Comparison, report
from tests.support.servers import Server
from tests.support.visitor import Visitor

_WINDOWS = 60
_VISIT = {"data": "sp500", "edition": "2", "basis": "geometric"}
_QUICK = ("Today, a new index level", "Valuation, a new beta", "The API, a new window of mle")


def _quick_work(url: str, first: int, stop: Any, times: Any, most: int) -> None:
    """Ask for quick results that nobody has asked for, then put the seconds taken on `times`."""
    seconds: list[list[float]] = [[] for _ in _QUICK]
    for turn in count(first):
        typed = {"date": "2026-05", "level": str(4000 + turn)}
        month = f"{1951 + turn // 12}-{turn % 12 + 1:02d}"
        calls: tuple[Any, ...] = (
            (Visitor.draw, "/today", _VISIT | typed),
            (Visitor.draw, "/valuation", _VISIT | {"beta": str(1 + turn / 1000)}),
            (Visitor.send, f"/api/mle?data=sp500&start={month}"),
        )
        for own, (call, *arguments) in zip(seconds, calls, strict=True):
            started = time.perf_counter()
            call(Visitor(url), *arguments)
            own.append(time.perf_counter() - started)
        if stop.wait(0.1) or turn - first >= most:
            break
    times.put(seconds)


def _overview(url: str, number: int) -> None:
    visitor = Visitor(url)
    window = {"start": str(1951 + number % 10), "end": str(2022 - number // 10)}
    replies = visitor.answer_cards(visitor.draw("/", _VISIT | window))
    if sum("Chart" in str(reply) for reply in replies) != 3:
        raise RuntimeError(f"An overview was not complete: {replies}")


def _megabytes(server: Server) -> float:
    """The memory of the server's processes, with each shared page counted once."""
    root = psutil.Process(server.process.pid)
    return sum(each.memory_full_info().pss for each in (root, *root.children())) / 1e6


def main() -> int:
    """Compare the 95th percentiles and the memory with those of the idle server."""
    context = multiprocessing.get_context("spawn")
    stop, times = context.Event(), context.Queue()
    with tempfile.TemporaryDirectory() as scratch, Server(Path(scratch, "home")) as server:
        for first, most in ((0, 12), (20, 40)):  # the first round warms each worker
            _quick_work(server.url, first, stop, times, most)
            idle = times.get()
        before, started = _megabytes(server), time.perf_counter()
        prober = context.Process(target=_quick_work, args=(server.url, 100, stop, times, 400))
        prober.start()
        time.sleep(3)  # for its imports
        try:
            with ThreadPoolExecutor(USERS) as users:
                list(users.map(_overview, [server.url] * _WINDOWS, range(_WINDOWS)))
        finally:
            stop.set()
        print(f"{_WINDOWS} overviews took {time.perf_counter() - started - 3:.0f} s.")
        loaded, after = times.get(timeout=120), _megabytes(server)
    comparisons = [Comparison("Memory after / before", after, before, "MB", 2)]
    for name, own, quiet in zip(_QUICK, loaded, idle, strict=True):
        print(f"{name}: {len(own)} calls, median {1000 * statistics.median(own):.0f} ms.")
        high, usual = (1000 * float(np.quantile(each, 0.95)) for each in (own, quiet))
        comparisons.append(Comparison(f"{name}: 95th percentile / idle", high, usual, "ms", 2))
    return report(comparisons)


if __name__ == "__main__":
    sys.exit(main())
