"""What a grid costs beyond its engine. Run as `python -m benchmarks.batch`."""

import json
import os
import subprocess
import sys
import tempfile
import time

from benchmarks.timing import Comparison, report
from service.running import local

_STARTS = [str(year) for year in range(1951, 1971)]
_ENDS = [str(year) for year in range(2018, 2023)]


def _seconds(*words: str) -> tuple[float, dict[str, float]]:
    """Time a command with an empty cache, and return its headline too."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"PREMIA_HOME": home, "PREMIA_REDIS_URL": ""}
        command = [sys.executable, "-m", "service.cli", "run", "mle", "sp500", *words, "--json"]
        started = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, check=True)
        return time.perf_counter() - started, json.loads(done.stdout)["headline"]


def _engine_seconds(start: str, end: str) -> float:
    return local.prepare("mle", ["sp500"], {"start": start, "end": end}).compute().seconds


def main() -> int:
    """Time 100 windows as one batch, against the engine's time for them one after another."""
    _engine_seconds(_STARTS[0], _ENDS[0])  # loads the kernels
    engine = sum(_engine_seconds(start, end) for start in _STARTS for end in _ENDS)
    each = "--each", f"start={','.join(_STARTS)}", "--each", f"end={','.join(_ENDS)}"
    rounds = [(_seconds()[0], *_seconds(*each)) for _ in range(3)]
    assert all(headline == {"cells": 100, "failed": 0} for *_, headline in rounds)
    start, grid = (min(times[at] for *times, _ in rounds) for at in (0, 1))
    name = "100 cells / twice the engine's time, plus one start"
    return report([Comparison(name, 1000 * grid, 1000 * (2 * engine + start), "ms", 1)])


if __name__ == "__main__":
    sys.exit(main())
