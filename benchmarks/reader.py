"""The reader's time and memory as files grow. Run as `python -m benchmarks.reader`."""

import io
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Comparison, best_milliseconds, compare_memory, report
from data import limits
from data.errors import InputError
from data.files import File
from data.origins import catalogue
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from validation.real_files import GOYAL_WELCH

CENTURY = 26_000  # weekdays
LINEAR = 13.0  # ten times the rows, with room for sorting and for noise
_RELEASED = "ab1d0af"
# Either release runs this in its own folder. It prints the best time for each file, in seconds.
_TIME_FILES = """
import pathlib, sys, timeit
from data.files import File
from data.reader import pipeline
options = (getattr(pipeline, "ReadOptions", None) or pipeline.Reading)()
for path in map(pathlib.Path, sys.argv[1:]):
    files = [File(f"{n}-{path.name}", path.read_bytes()) for n in range(4)]  # so none is cached
    read = lambda: pipeline.understand((files.pop(),), options)
    print(min(timeit.repeat(read, number=1, repeat=4)))
"""


def daily_file(rows: int, german: bool) -> File:
    """Closes and adjusted closes, whose level stays within bounds over any length."""
    rng = np.random.default_rng(0)
    days = np.busday_offset("1100-01-01", np.arange(rows), roll="forward").astype(str)
    walk = pd.Series(rng.normal(0, 10, rows)).ewm(alpha=0.001, adjust=False).mean().to_numpy()
    close = 100 * np.exp(walk - walk[0] * 0.999 ** np.arange(rows))
    adjusted = close * np.exp(np.arange(rows) * 2e-5)
    dates = [".".join(reversed(day.split("-"))) for day in days] if german else days
    frame = pd.DataFrame({"Date": dates, "Close": close, "Adj Close": adjusted})
    separator, mark = ";," if german else ",."
    text = frame.to_csv(index=False, float_format="%.6f", sep=separator, decimal=mark)
    return File("daily.csv", text.encode())


def read(file: File, refused: bool = False) -> None:
    """Read a file, and raise unless it is refused exactly when expected."""
    outcome = understand((file,), ReadOptions()).outcome
    if isinstance(outcome, InputError) != refused:
        raise RuntimeError(f"Unexpected outcome: {outcome}")


def against_release() -> list[Comparison]:
    """Time this reader and that of release 0.1.0, taken from git, in turns on the same files."""
    root = Path(__file__).resolve().parents[1]
    archive = subprocess.check_output(["git", "archive", _RELEASED, "data", "engine"], cwd=root)
    with tempfile.TemporaryDirectory() as scratch:
        with tarfile.open(fileobj=io.BytesIO(archive)) as released:
            released.extractall(scratch, filter="data")
        paths = [GOYAL_WELCH]
        for file in (daily_file(CENTURY, german=False), *catalogue.bundled("sp500").files):
            paths.append(Path(scratch, file.name))
            paths[-1].write_bytes(file.content)
        command = [sys.executable, "-c", _TIME_FILES, *map(str, paths)]
        rounds = [
            [subprocess.check_output(command, cwd=folder).split() for folder in (root, scratch)]
            for _ in range(5)
        ]
    now, then = 1000 * np.array(rounds, dtype=float).min(axis=0)
    return [
        Comparison(f"Time, {path.name} / in release 0.1.0", own, old, "ms", 1.1)
        for path, own, old in zip(paths, now, then, strict=True)
    ]


def main() -> int:
    """Check that time and memory grow in line with the rows, and that a refusal is quick."""
    comparisons = against_release()
    for dialect in ("plain", "German"):
        large, small = (
            partial(read, daily_file(rows, dialect == "German")) for rows in (10 * CENTURY, CENTURY)
        )
        name = f"ten centuries of {dialect} daily rows / one"
        times = best_milliseconds(large, small, rounds=3)
        comparisons.append(Comparison(f"Time, {name}", times[0], times[1], "ms", LINEAR))
        comparisons.append(compare_memory(f"Memory, {name}", large, small, LINEAR))
    too_long = File("long.csv", b"1990-01-02,100.5,200.5\n" * (2 * limits.ROWS))
    times = best_milliseconds(partial(read, too_long, refused=True), small, rounds=3)
    name = "Refusing a million rows / reading a century"
    return report([*comparisons, Comparison(name, times[0], times[1], "ms", 1.0)])


if __name__ == "__main__":
    sys.exit(main())
