"""Each analysis on ten times the rows, or the series. Run as `python -m benchmarks.scaling`."""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import count

import numpy as np
import pandas as pd

from benchmarks.timing import Comparison, report
from data.errors import InputError
from data.files import File
from data.origins.sources import Source
from service.running import registry, runner
from service.running.kernels import load_kernels

LIMIT = 12
_SEEDS = count()


def market(months: int) -> pd.DataFrame:
    """Simulate a market that no cache has seen, with dividends, rates and consumer prices."""
    rng = np.random.default_rng(next(_SEEDS))

    def wander(step: float) -> np.ndarray:
        return pd.Series(rng.normal(0, 50 * step, months)).ewm(alpha=0.02).mean().clip(-1, 1).values

    ratio = 0.035 * np.exp(wander(0.035))
    dividends = 30 * np.exp(rng.normal(0.002, 0.008, months).cumsum())
    columns = {
        "Date": pd.period_range(end="2019-12", periods=months, freq="M").astype(str),
        "Price": dividends / ratio,
        "Trailing dividends": dividends,
        "T-bill yield (%)": 3 * np.exp(wander(0.04)),
        "Bond yield (%)": 4.5 * np.exp(wander(0.02)),
        "CPI": 100 * np.exp(rng.normal(0.001, 0.003, months).cumsum()),
    }
    return pd.DataFrame(columns).iloc[12:].round(6)


def long_panel(series: int) -> pd.DataFrame:
    """Fifty years of so many markets, one below another."""
    return pd.concat(market(612).assign(Country=f"Land {n}") for n in range(series))


def wide_panel(series: int) -> pd.DataFrame:
    """The same side by side, with prices and dividends alone."""
    markets = [market(612).set_index("Date").iloc[:, :2] for _ in range(series)]
    return (
        pd.concat([m.add_prefix(f"L{n} ") for n, m in enumerate(markets)], axis=1)
        .copy()
        .reset_index()
    )


def _milliseconds(name: str, frame: pd.DataFrame) -> float:
    """The time to read a file and to compute an analysis of it."""
    file = File("market.csv", frame.to_csv(index=False).encode())
    found, started = (Source(f"file {next(_SEEDS)}", "A market", (file,)),), time.perf_counter()
    runner.prepare(registry.find(name), {"edition": "2", "jumps": "keep"}, found).compute()
    return 1000 * (time.perf_counter() - started)


def _compare(name: str, make: Callable[[int], pd.DataFrame], size: int) -> list[Comparison]:
    label = f"{name}, {make.__name__.replace('_', ' ')} of {10 * size:,} / {size}"
    try:
        small = min(_milliseconds(name, make(size)) for _ in range(2))
        large = _milliseconds(name, make(10 * size))
        print(f"{label}: {large / small:.1f}", flush=True)  # the whole run takes minutes
        return [Comparison(label, large, small, "ms", LIMIT)]
    except InputError as refusal:
        print(f"Left out, {label}: {refusal.message[:90]}")
        return []


def main() -> int:
    """Time the named analyses, or else all, on 30 and 300 years, and 20 and 200 series."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["PREMIA_HOME"] = home
        load_kernels()
        comparisons = []
        for name in sys.argv[1:] or registry.entries():
            analysis = registry.find(name)
            if analysis.every_series:
                comparisons += _compare(name, long_panel, 20) + _compare(name, wide_panel, 20)
            elif analysis.page != "/replication" and name != "world":  # which read no file
                comparisons += _compare(name, market, 372)
    return report(comparisons)


if __name__ == "__main__":
    sys.exit(main())
