"""The reader's time and memory as files grow. Run as `python -m benchmarks.reader`."""

import sys
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.timing import Comparison, best_milliseconds, compare_memory, report
from data import limits
from data.errors import InputError
from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import understand

CENTURY = 26_000  # weekdays
LINEAR = 13.0  # ten times the rows, with room for sorting and for noise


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


def main() -> int:
    """Check that time and memory grow in line with the rows, and that a refusal is quick."""
    comparisons = []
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
