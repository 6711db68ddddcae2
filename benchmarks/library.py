"""What the library adds to the engine. Run as `python -m benchmarks.library`."""

import io
import statistics
import subprocess
import sys
import time

import pandas as pd

import premia
from benchmarks.timing import Comparison, compare_time, report
from data.origins import catalogue


def _importing(name: str) -> None:
    subprocess.run([sys.executable, "-c", f"import {name}"], check=True)


def _overhead_milliseconds(frame: pd.DataFrame) -> float:
    """Return how much longer a call takes than the engine's own time."""
    started = time.perf_counter()
    result = premia.run("mle", frame)
    return 1000 * (time.perf_counter() - started - result._report.seconds)


def main() -> int:
    """Time the import, and a warm call on a DataFrame."""
    frame = pd.read_csv(io.BytesIO(catalogue.bundled("sp500").files[0].content))
    overhead = statistics.median([_overhead_milliseconds(frame) for _ in range(22)][1:])
    ours, theirs = (lambda: _importing("premia")), (lambda: _importing("pandas"))
    return report(
        [
            compare_time("import premia / import pandas", ours, theirs, 1.2),
            Comparison("A warm call less the engine's time / 20 ms", overhead, 20, "ms", 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
