"""A class on one server: 30 users and 1,000 jobs under gunicorn, on both back ends.

    python -m benchmarks.load [--jobs N] [--only diskcache|celery]

Each user opens simulation links of their own, one after another and with no pause, and polls as
a page does. Meanwhile one more user, in another process, keeps opening cached pages.
"""

import argparse
import json
import multiprocessing
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import psutil

from benchmarks.timing import Comparison, report
from service.contract.formatting import Display
from service.running import registry, runner
from tests.support import servers
from tests.support.visitor import Visitor

USERS = 30
_LONGEST_SECONDS = 900  # for all the jobs of one back end
_CACHED = ("/mle", "/today", "/valuation", "/markets", "/api/today")
_SIMULATION = {"tab": "simulation", "run": "mle-simulation"}


@dataclass(frozen=True)
class Site:
    """A running server, and its worker if it has one."""

    url: str
    services: list[servers.Server | servers.Worker]

    def processes(self) -> list[psutil.Process]:
        """The services' processes and all their descendants."""
        roots = [psutil.Process(service.process.pid) for service in self.services]
        return [each for root in roots for each in (root, *root.children(recursive=True))]

    def computations(self, analysis: str) -> int:
        """How many times the logs say that the analysis was computed."""
        return sum(each.log.read_text().count(f"Computed {analysis} in") for each in self.services)


@contextmanager
def _site(back_end: str) -> Iterator[Site]:
    """Start a server on the named back end."""
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as running:
        home = Path(scratch, "home")
        settings = {"PREMIA_JOBS_A_MINUTE": "100000"}  # every user has this one address
        services: list[Any] = []
        if back_end == "celery":
            settings["PREMIA_REDIS_URL"] = running.enter_context(servers.Redis(Path(scratch))).url
            services.append(running.enter_context(servers.Worker(home, settings)))
        services.append(running.enter_context(servers.Server(home, settings)))
        yield Site(services[-1].url, services)


def _time_cached_page(url: str, stop: Any, times: Any, most: int = 10**6) -> None:
    """Open cached pages until `stop` is set, then put the seconds taken on `times`."""
    visitor, seconds, paths = Visitor(url), list[float](), cycle(_CACHED)
    while not stop.wait(0.2) and len(seconds) < most:
        started, path = time.perf_counter(), next(paths)
        if path.startswith("/api/"):
            assert visitor.send(path)[0] == 200
        else:
            visitor.layout(path, {})
            visitor.draw(path, {})
        seconds.append(time.perf_counter() - started)
    times.put(seconds)


def _percentile_95(seconds: list[float]) -> float:
    return statistics.quantiles(seconds, n=20)[-1]


def _link(number: int) -> tuple[str, dict[str, str]]:
    """The link of a numbered job. Its count of draws is its own, and shows in its answer."""
    draws, seed = str(2000 + number), {"seed": str(number)}
    if number % 10 == 0:
        return "/mle", _SIMULATION | seed | {"draws": draws}
    if number % 2 == 0:
        return "/mle", {"tab": "lab", "run": "mle-lab", "draws": draws} | seed
    return "/bayes", {"tab": "gibbs", "run": "bayes-gibbs", "iterations": draws} | seed


def _is_own(number: int, page: str) -> bool:
    """Whether a page shows what this process computes for the same request."""
    options = _link(number)[1]
    analysis = registry.find(options["run"])
    own = runner.prepare(analysis, options).compute()
    return analysis.answer(own, Display.of(own, "year")) in _words(json.loads(page))


def _words(tree: Any) -> str:
    """The text of a reply, in which the glossary's terms are components of their own."""
    if isinstance(tree, list):
        return "".join(map(_words, tree))
    if not isinstance(tree, dict):
        return str(tree)
    props = tree["props"] if "namespace" in tree else None
    return _words(props.get("tree", props.get("children", "")) if props else [*tree.values()])


def _megabytes(processes: list[psutil.Process]) -> float:
    return sum(process.memory_info().rss for process in processes) / 1e6


def _one_link(site: Site) -> dict[str, int]:
    """Computations when every user opens one uncached link at the same moment."""
    together = threading.Barrier(USERS)

    def visit(_: int) -> None:
        visitor = Visitor(site.url)
        together.wait()
        page = visitor.open_link("/mle", _SIMULATION | {"start": "1961", "draws": "50000"})
        if "50,000 samples" not in json.dumps(page):
            raise RuntimeError("A user of the shared link got no result.")

    before = {name: site.computations(name) for name in ("mle", "mle-simulation")}
    with ThreadPoolExecutor(USERS) as users:
        list(users.map(visit, range(USERS)))
    return {name: site.computations(name) - count for name, count in before.items()}


def _measure(back_end: str, jobs: int) -> list[Comparison]:
    """Run the jobs on one back end, and compare the outcome with each target."""
    context = multiprocessing.get_context("spawn")
    stop, times = context.Event(), context.Queue()
    with _site(back_end) as site:
        _time_cached_page(site.url, stop, times, most=60)
        times.get()
        _time_cached_page(site.url, stop, times, most=100)
        idle, standing = times.get(), site.processes()
        pages, memory, own = dict[int, str](), list[float](), threading.local()

        def run(number: int) -> None:
            own.visitor = getattr(own, "visitor", None) or Visitor(site.url)
            if time.monotonic() - started > _LONGEST_SECONDS:
                raise TimeoutError("The jobs did not finish in time.")
            pages[number] = json.dumps(own.visitor.open_link(*_link(number)))
            memory.append(_megabytes(standing))

        prober = context.Process(target=_time_cached_page, args=(site.url, stop, times))
        prober.start()
        started = time.monotonic()
        try:  # any status but 200 or 204, and any hang, raises
            with ThreadPoolExecutor(USERS) as users:
                list(users.map(run, range(jobs)))
        finally:
            stop.set()
        seconds, loaded = time.monotonic() - started, times.get(timeout=60)
        prober.join()
        computed = _one_link(site)
        time.sleep(1)
        leftover = set(site.processes()) - set(standing)
    with suppress(psutil.Error):
        leftover |= set(psutil.wait_procs(standing, timeout=5)[1])
    wrong = sum(not _is_own(number, page) for number, page in pages.items())
    print(f"{back_end}: {len(pages)} jobs in {seconds:.0f} s, with no hang and no failed request.")
    middle = [f"{1e3 * statistics.median(each):.0f} ms" for each in (idle, loaded)]
    print(f"The cached page's median: {middle[0]} idle, {middle[1]} under load.")
    rows: list[tuple[str, float, float, str, float]] = [
        ("wrong results / jobs", wrong, jobs, "  ", 0),
        ("processes left / at the start", len(leftover), len(standing), "  ", 0),
        *((f"one link's runs of {name} / one", n, 1, "  ", 1) for name, n in computed.items()),
        ("memory, last hundred jobs / first", max(memory[-100:]), max(memory[:100]), "MB", 1.1),
        (
            "cached page, 95th percentile / idle",
            1e3 * _percentile_95(loaded),
            1e3 * _percentile_95(idle),
            "ms",
            2,
        ),
    ]
    return [Comparison(f"{back_end}: {row[0]}", *row[1:]) for row in rows]


def main() -> int:
    """Run the load on each back end that was asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--only", choices=("diskcache", "celery"))
    asked = parser.parse_args()
    back_ends = [asked.only] if asked.only else ["diskcache", "celery"]
    return report([row for name in back_ends for row in _measure(name, asked.jobs)])


if __name__ == "__main__":
    sys.exit(main())
