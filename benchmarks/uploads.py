"""Pages and memory after an upload of 1.9 million cells. Run as `python -m benchmarks.uploads`."""

import io
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.timing import Comparison, report
from data.origins import catalogue
from tests.support.servers import Server
from tests.support.visitor import Visitor

_CELLS = 1_900_000
_PAGES: tuple[str, ...] = ("/", "/history", "/today", "/valuation", "/markets", "/forecasts")
_PAGES += ("/mle", "/kalman", "/bayes", "/cochrane", "/data")


def _files() -> dict[str, bytes]:
    """The default set with columns of noise beside it: by month, and again by weekday."""
    own = pd.read_csv(io.BytesIO(catalogue.bundled("sp500").files[0].content))
    days = pd.bdate_range(own["date"].iloc[0], pd.Period(own["date"].iloc[-1]).end_time)
    daily = own.set_index("date").loc[days.strftime("%Y-%m")].reset_index(drop=True)
    daily = daily[["price", "dividends_12m"]].assign(date=days.strftime("%Y-%m-%d"), tbl=0.03)
    daily["tbl"] += 0.01 * np.sin(np.arange(len(days)) / 500)
    files = {}
    for name, frame in (("wide", own), ("daily", daily)):
        shape = len(frame), _CELLS // len(frame) - frame.shape[1]
        noise = pd.DataFrame(np.random.default_rng(1).normal(size=shape).round(3)).add_prefix("x")
        files[name] = frame.join(noise).to_csv(index=False).encode()
    return files


def _milliseconds(url: str, path: str, options: dict[str, str]) -> float:
    """The time to open a page, on new connections so that every worker has its turn."""
    started = time.perf_counter()
    Visitor(url).layout(path, options)
    drawn = Visitor(url).draw(path, options)
    assert drawn["stamp"]["data"]["top"], drawn["top"]
    Visitor(url).answer_cards(drawn)
    return 1000 * (time.perf_counter() - started)


def _megabytes(server: Server) -> list[float]:
    """Each web worker's resident memory."""
    workers = psutil.Process(server.process.pid).children()
    return [worker.memory_info().rss / 1e6 for worker in workers]


def _compare(name: str, content: bytes, home: Path) -> list[Comparison]:
    """Compare each page's time, and the workers' memory, on an upload and on the default set."""
    comparisons = []
    with Server(home) as server:
        for path in _PAGES * 4:
            _milliseconds(server.url, path, {"data": "sp500"})
        idle = statistics.median(_megabytes(server))
        upload = Visitor(server.url).upload(f"{name}.csv", content)["id"]
        for path in _PAGES:
            for kind in ("a new window", "cached"):
                times = [
                    [
                        _milliseconds(server.url, path, {"data": data, "start": str(year)})
                        for data in (upload, "sp500")
                    ]
                    for year in range(1953, 1961)
                ]
                mine, default = np.mean(times, axis=0)
                comparisons.append(Comparison(f"{name}: {path}, {kind}", mine, default, "ms", 2))
        largest = max(_megabytes(server))
    return [*comparisons, Comparison(f"{name}: the largest worker", largest, idle, "MB", 1.5)]


def main() -> int:
    """Compare a wide file and a daily one with the default set."""
    with tempfile.TemporaryDirectory() as scratch:
        found = [_compare(name, file, Path(scratch, name)) for name, file in _files().items()]
    return report([comparison for each in found for comparison in each])


if __name__ == "__main__":
    sys.exit(main())
