"""Coverage and width of the present-value model's 90% intervals.

Run as `python -m validation.coverage.kalman [SAMPLES [WORKBOOK]]`. WORKBOOK is Goyal and Welch's
PredictorData2025.xlsx, by default the one in ../shared. Each sample is fitted from a few starts,
and its posterior chains are a quarter of the product's length, which only adds noise to the ends.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import EllipsisType

import numpy as np
from scipy.signal import lfilter

from data.origins import sources
from engine.arrays import Array
from engine.chunks import generator
from engine.kalman.intervals import Band, Intervals
from engine.kalman.states import shock_covariance, stationary_covariance
from engine.kalman.surface import Surface
from engine.moments import lasting_share
from service.analyses.kalman.exports import fit
from service.analyses.kalman.fitted import Fitted
from service.running import registry, runner
from validation.coverage.common import (
    LEAST_COVERAGE,
    block_dates,
    garch_scale,
    student_scale,
    table_head,
    table_row,
)
from validation.real_files import GOYAL_WELCH

SAMPLES = 250
SEED = 2010
WORLDS = ("Gaussian", "Fat tails, GARCH", "Real shocks")
YEARS = (5, 10, 30)
PATHS = ("mu", "growth", "smoothed_mu", "smoothed_growth")
NAMES = (
    "Return today",
    "Growth today",
    *(f"Next {years} years" for years in YEARS),
    "Long run",
    *(f"Band of {name}" for name in PATHS),
)
_BLOCK_YEARS = 5


def _matrix_root(cov: Array) -> Array:
    variances, axes = np.linalg.eigh(cov)
    return axes * np.sqrt(variances.clip(0))


@dataclass
class World:
    """The fitted model, driven by uncorrelated shocks (..., 4, T + 1) of unit variance.

    The shocks of date 0 draw the first state from its stationary distribution.
    """

    fitted: Fitted

    def __post_init__(self) -> None:
        sample = self.fitted.sample
        self.shape = (4, len(sample.x))
        size = 4 * len(sample.x)
        centre = np.concatenate(self.paths(np.zeros(self.shape))[:2])
        self._design = np.hstack(self.paths(np.eye(size).reshape(size, *self.shape))[:2]) - centre
        self._solver = np.linalg.pinv(self._design)
        self._observed = np.concatenate([sample.growth, -sample.x]) - centre

    def paths(self, z: Array) -> tuple[Array, Array, Array, Array]:
        """Dividend growth, the price-dividend ratio, and the true expected return and growth."""
        p, line = self.fitted.params, self.fitted.linearisation
        level, b1, b2 = line.coefficients(p)
        shocks = _matrix_root(shock_covariance(p, line)) @ z
        shocks[..., [0, 3, 1], 0] = z[..., :3, 0] @ _matrix_root(stationary_covariance(p, line)).T
        e_g, e_mu, e_d, e_m = np.moveaxis(shocks, -2, 0)
        mu, g = lfilter([1], [1, -p.delta1], e_mu), lfilter([1], [1, -p.gamma1], e_g)
        dd = p.gamma0 + g[..., :-1] + e_d[..., 1:] + np.diff(e_m)
        return dd, level - b1 * mu + b2 * g - e_m, p.delta0 + mu, p.gamma0 + g - e_m

    def shocks(self, world: str, rng: np.random.Generator) -> Array:
        """Draw the shocks (4, T + 1) of one sample in the named world."""
        z, length = rng.standard_normal(self.shape), self.shape[1] - 1
        if world == "Fat tails, GARCH":
            z[:, 1:] *= student_scale(rng, 5, length)
            z[:, 1:] *= garch_scale(np.mean(z[:, 1:] ** 2, axis=0), 0.15, 0.8)
        elif world == "Real shocks":
            # Two series do not reveal every shock, so draw shocks that give the real data exactly.
            free = rng.standard_normal(z.size)
            real = free + (self._observed - free @ self._design) @ self._solver
            real = real.reshape(self.shape)[:, 1:]
            block = _BLOCK_YEARS * self.fitted.sample.frequency.per_year
            dates = block_dates(rng, length, block, length)[:length]
            z[:, 1:] = (real - real.mean(axis=1, keepdims=True))[:, dates]
        return z


def trial(world: World, paths: Sequence[Array], rng: np.random.Generator) -> Array:
    """Hits and widths in % a year, (2, NAMES), in one sample. A band's are means over its dates."""
    p, spec = world.fitted.params, world.fitted.spec
    per_year = world.fitted.sample.frequency.per_year
    dd, pd, mu, growth = paths
    surface = Surface(dd, pd, spec)
    ascents = surface.climb(surface.starts(rng, 4))
    estimate = surface.parameters(ascents.points[ascents.heights.argmax()])
    found = Intervals(estimate, dd, pd, spec, int(rng.integers(2**31)), rounds=2)
    bands = [found.path(name) for name in PATHS]
    ahead = found.by_horizon(YEARS[-1] * per_year)
    means = p.delta0 + (mu[-1] - p.delta0) * lasting_share(
        p.delta1, 1 + np.arange(YEARS[-1] * per_year)
    )
    checks: list[tuple[Band, Array | float, int | EllipsisType]] = [
        (bands[0], mu, -1),
        (bands[1], growth, -1),
        *((ahead, means, years * per_year - 1) for years in YEARS),
        (found.long_run(), p.delta0, ...),
        *((band, truth, ...) for band, truth in zip(bands, (mu, growth) * 2, strict=True)),
    ]
    hits = [np.mean(((b.low <= true) & (true <= b.high))[at]) for b, true, at in checks]
    widths = [100 * per_year * np.mean((b.high - b.low)[at]) for b, _, at in checks]
    return np.array([hits, widths])


def fitted_to(data: str | Path, **options: str) -> Fitted:
    """The present-value model's fit to a bundled set or a file."""
    source = sources.from_path(data) if isinstance(data, Path) else runner.find_source(data)
    return fit(runner.prepare(registry.find("kalman"), options, (source,)).inputs)


def cell(world: World, kind: str, samples: int, index: int) -> Array:
    """The coverage and the median width (2, NAMES) of one fit in one world."""
    rng = generator(SEED, index)
    trials = [trial(world, world.paths(world.shocks(kind, rng)), rng) for _ in range(samples)]
    hits, widths = np.stack(trials, axis=1)
    return np.array([hits.mean(axis=0), np.median(widths, axis=0)])


def main(samples: str = str(SAMPLES), workbook: str = str(GOYAL_WELCH)) -> int:
    """Print the coverage, and return 1 if any interval falls short."""
    fits = {name: fitted_to(name) for name in ("sp500@2018-11", "shiller")}
    fits["Goyal and Welch"] = fitted_to(Path(workbook))
    fits["sp500, market"] = fitted_to("sp500@2018-11", reinvest="market")
    fits["sp500, half-years"] = fitted_to("sp500@2018-11", period="semiannual")
    print(f"Coverage (%) / median width (% a year); {samples} samples a cell, in the order of")
    print(", ".join(NAMES))
    cells: list[Array] = []
    for name, fitted in fits.items():
        world = World(fitted)
        for kind in WORLDS:
            cells.append(cell(world, kind, int(samples), len(cells)))
            figures = "".join(f"{100 * c:5.0f}/{w:4.1f}" for c, w in cells[-1].T)
            print(f"{name:18}{kind:17}{figures}", flush=True)
    table = np.reshape(cells, (len(fits), len(WORLDS), 2, len(NAMES)))
    least, typical = table[:, :, 0].min(axis=0), np.median(table[:, :, 1], axis=0)
    print("\n" + table_head("Least / median over fits", WORLDS))
    for name, shares, widths in zip(NAMES, least.T, typical.T, strict=True):
        print(table_row(name, zip(shares, widths, strict=True)))
    return int(least.min() < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:3]))
