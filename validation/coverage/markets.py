"""Coverage of the markets' 90% intervals. Run as `python -m validation.coverage.markets [FILE]`.

FILE is Jordà, Schularick and Taylor's workbook, whose rows are resampled.
"""

import itertools
import sys
from pathlib import Path

import numpy as np

from data.origins import sources
from engine.arrays import Array
from engine.markets import pooling
from service.analyses.markets.panel import Panel
from service.running import registry, runner
from validation.coverage.common import LEAST_COVERAGE, block_dates, garch_scale
from validation.real_files import JST

DRAWS = 600
WORLDS = ("Gaussian", "Fat tails, GARCH", "Real rows")
RATE, PREMIUM, VOLATILITY = 0.04, 0.035, 0.2


def real_shocks(path: Path) -> Array:
    """Log excess returns less their means, with their gaps, of the markets that fill the window."""
    panel = runner.prepare(registry.find("markets"), {}, (sources.from_path(path),)).inputs.sample
    assert isinstance(panel, Panel)
    excess = panel.stacked("excess")
    excess = excess[:, np.isfinite(excess).mean(axis=0) > 0.75]
    return excess - np.nanmean(excess, axis=0)


def draw(
    world: str, years: int, count: int, real: Array, rng: np.random.Generator
) -> tuple[Array, np.ndarray]:
    """Shocks (DRAWS, years, count), and which of the real markets each column is."""
    picks = rng.random((DRAWS, real.shape[1])).argsort(axis=1)[:, :count]
    if world == "Real rows":
        rows = block_dates(rng, len(real), 5, DRAWS, years // 5)
        return real[rows[..., None], picks[:, None]], picks
    size = (DRAWS, years, count + 1)
    z = rng.standard_normal(size)
    if world != "Gaussian":
        z = rng.standard_t(5, size) * np.sqrt(0.6)
        z *= garch_scale(z.swapaxes(0, 1) ** 2, 0.15, 0.75).swapaxes(0, 1)
    return VOLATILITY * np.linspace(0.7, 1.4, count) * (z[..., :1] + z[..., 1:]) / 2**0.5, picks


def coverage(shocks: Array, truths: Array, basis: str) -> Array:
    """The pooled, shrunk and own intervals' coverage. `truths` is in logs, then on the basis."""
    hits = []
    for shock, logs, truth in zip(shocks, *truths, strict=True):
        found = pooling.means(basis, shock + logs, np.full(shock.shape, RATE), 1)
        pool = pooling.pool(found)
        sets = ([pool.pooled], [truth.mean()]), (pool.shrunk, truth), (found.own(), truth)
        hits.append(
            [np.mean([e.low <= t <= e.high for e, t in zip(*s, strict=True)]) for s in sets]
        )
    return np.mean(hits, axis=0)


def main(path: Path = JST) -> int:
    """Print the coverage, and return 1 if any interval falls short."""
    real, rng, least = real_shocks(path), np.random.default_rng(1870), 1.0
    print(f"Pooled, shrunk and own coverage (%); {DRAWS} samples a cell")
    for world in WORLDS:
        cells = []
        designs = itertools.product((3, 16), (0, 0.02), (40, 115))
        for (count, spread, years), basis in itertools.product(designs, _bases(world)):
            shocks, picks = draw(world, years, count, real, rng)
            logs = PREMIUM + spread * rng.standard_normal((DRAWS, count))
            growth = np.nanmean(np.exp(real), axis=0)[picks] if basis == "arithmetic" else 1
            truths = np.array([logs, np.exp(RATE) * (np.exp(logs) * growth - 1)])
            cells.append(coverage(shocks, truths, basis))
            design = f"{count:2} markets, spread {spread:.0%}, {years:3} years, {basis:10}"
            print(f"{world:17}{design}", np.round(100 * cells[-1], 1))
        print(f"{world}: least", np.round(100 * np.min(cells, axis=0), 1))
        least = min(least, np.min(cells))
    return int(least < LEAST_COVERAGE)


def _bases(world: str) -> tuple[str, ...]:
    """The bases to check in a world. With Student's t in logs, no arithmetic mean exists."""
    return ("geometric", "arithmetic") if world == "Real rows" else ("geometric",)


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:2])))
