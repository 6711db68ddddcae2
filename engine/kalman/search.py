"""Maximum likelihood for the present-value model, whose likelihood has several peaks.

Each search is BFGS from many seeded starts, with |delta1| and |gamma1| at most 0.999 and Σ
positive semi-definite. Van Binsbergen and Koijen (2010, section 2.2) use simulated annealing,
which `anneal` offers as a cross-check.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import OptimizeResult, dual_annealing
from scipy.special import chdtri

from engine.arrays import Array, finite_series
from engine.chunks import Progress, generator, run_chunks, stage
from engine.errors import EstimationError
from engine.kalman import kernels
from engine.kalman.kernels import DELTA1, GAMMA1, MAX_PERSISTENCE, SIZE
from engine.kalman.latest import latest_expectations
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.surface import (
    MIN_PERIODS,
    LocalSearches,
    Surface,
    check_length,
    loadings,
    varies,
)

TOO_CLOSE = float(chdtri(1, 0.05)) / 2  # of log-likelihood: what a 5% test could not reject
_SAME_HEIGHT = 1e-4
_NUDGES = 4
_ANNEALING_RUNS = 12
_PROFILE_STARTS = 8
_FIRST_DATE_STARTS = 120
_LATER_DATE_STARTS = 32
_CARRIED_PEAKS = 6
_FULL_SEARCH_PERIODS = 50
_FEWEST_STARTS = 4
_NO_PEAK = (
    "The search found no peak of the likelihood. Check that dividends and prices both vary, "
    "or choose a longer sample."
)


@dataclass(frozen=True)
class Peak:
    """A local maximum, the `share` of starts that reached it, and the parameters on a boundary."""

    params: Parameters
    loglik: float
    share: float
    boundaries: tuple[str, ...]


@dataclass(frozen=True)
class Search:
    """The distinct peaks, best first, and the number of starts that reached none."""

    peaks: tuple[Peak, ...]
    failed: int


def log_likelihood(p: Parameters, dd: Array, pd: Array, spec: Specification) -> float:
    """Return the Gaussian log-likelihood with its constants, or -inf for inadmissible values.

    The conditional form starts the state at its stationary distribution, as appendix B does. The
    unconditional form adds the density of pd[0], and updates the state on it.
    """
    dd, pd = _paired(dd, pd)
    if not is_admissible(p):
        return -math.inf
    linearisation = Linearisation.of(pd)
    values = loadings(p, linearisation, spec.market)
    return kernels.likelihood(values, linearisation.rho, bool(spec.unconditional), dd, pd)


def is_admissible(p: Parameters) -> bool:
    """Say whether both processes are stationary and Σ is positive semi-definite."""
    return (
        all(map(math.isfinite, astuple(p)))
        and max(abs(p.delta1), abs(p.gamma1)) < 1
        and min(p.sigma_mu, p.sigma_g, p.sigma_d, p.sigma_m) >= 0
        and max(p.rho_gmu**2 + p.rho_mud**2, abs(p.rho_m)) <= 1 + 1e-12
    )


def search(
    dd: Array,
    pd: Array,
    spec: Specification,
    starts: int = 200,
    seed: int = 1,
    restriction: str | None = None,
) -> Search:
    """Maximise from `starts` random points. `restriction` is a key of `inference.HYPOTHESES`."""
    if starts < 1:
        raise EstimationError(f"The number of starts is {starts}. Ask for at least one.")
    surface = Surface(*estimable(dd, pd), spec, restriction)

    def work(rng: np.random.Generator, span: slice) -> LocalSearches:
        return surface.climb(surface.starts(rng, span.stop - span.start))

    first, *others = run_chunks(work, starts, seed, chunk_size=20)
    searches = sum(others, first)
    _leave_saddles(surface, searches, generator(seed, starts))
    groups = _groups(searches)
    if not groups:
        raise EstimationError(_NO_PEAK)
    peaks = tuple(_peak(surface, searches, rows) for rows in groups)
    return Search(peaks, starts - sum(map(len, groups)))


def anneal(dd: Array, pd: Array, spec: Specification, seed: int = 1) -> Peak:
    """Return the best of several short runs of simulated annealing; one long run often stalls."""
    surface = Surface(*estimable(dd, pd), spec)
    _, _, _, dd_scale, pd_scale, _ = surface.frame
    x, reach = np.zeros(SIZE), np.full(SIZE, 2.0)
    reach[[kernels.LEVEL, kernels.GAMMA0]] = 1.0
    reach[[DELTA1, GAMMA1]] = math.pi / 2
    reach[kernels.G] = 2 * max(1.0, pd_scale / dd_scale)

    def cost(free: Array) -> float:
        x[surface.free] = free
        return min(1e10, -kernels.height(x, False, surface.frame, surface.dd, surface.pd))

    def descend(_: object, start: Array, **__: object) -> OptimizeResult:
        x[surface.free] = start
        end = surface.climb(x)
        free = end.points[0, surface.free]
        free[[DELTA1, GAMMA1]] = np.arcsin(np.sin(free[[DELTA1, GAMMA1]]))
        return OptimizeResult(x=free, fun=-end.heights[0], success=end.converged[0])

    bounds = [(-limit, limit) for limit in reach[surface.free]]
    rng = generator(seed)
    runs = [
        dual_annealing(cost, bounds, maxiter=150, minimizer_kwargs={"method": descend}, rng=rng)
        for _ in range(_ANNEALING_RUNS)
    ]
    x[surface.free] = min(runs, key=lambda run: run.fun).x
    searches = surface.climb(x)
    _leave_saddles(surface, searches, rng)
    if not searches.converged[0]:
        raise EstimationError("Simulated annealing stopped short of a peak. Try another seed.")
    return _peak(surface, searches, [0])


def profile(
    dd: Array,
    pd: Array,
    spec: Specification,
    gamma1_grid: Sequence[float] | Array,
    peaks: Sequence[Peak],
    seed: int = 1,
) -> list[Peak]:
    """Return the best fit at each fixed gamma1 (Table 11 and figure 8), in the grid's order."""
    dd, pd = estimable(dd, pd)
    grid = finite_series(gamma1_grid, "grid of γ₁")
    if not grid.size or np.abs(grid).max() > MAX_PERSISTENCE:
        raise EstimationError(f"Give a grid of γ₁ that lies within ±{MAX_PERSISTENCE}.")
    surfaces = [Surface(dd, pd, spec, gamma1=value) for value in grid]
    known = np.array([surfaces[0].point(peak.params) for peak in peaks[:4]]).reshape(-1, SIZE)

    def work(rng: np.random.Generator, span: slice) -> LocalSearches:
        surface = surfaces[span.start]
        return surface.climb(
            np.vstack([surface.nudged(rng, known), surface.starts(rng, _PROFILE_STARTS)])
        )

    found = run_chunks(work, grid.size, seed, chunk_size=1)
    order, rng = np.argsort(grid).tolist(), generator(seed, grid.size)
    for sweep in (order, order[::-1]):  # carries a ridge found at one value to all the others
        for previous, at in pairwise(sweep):
            best = found[previous].points[found[previous].heights.argmax()]
            found[at] += surfaces[at].climb(surfaces[at].nudged(rng, best, 0.01))
    groups = [_groups(searches) for searches in found]
    if not all(groups):
        raise EstimationError(_NO_PEAK)
    return [_peak(s, a, rows[0]) for s, a, rows in zip(surfaces, found, groups, strict=True)]


def recursive_fits(
    dd: Array,
    pd: Array,
    spec: Specification,
    first: int,
    seed: int = 1,
    progress: Progress | None = None,
) -> list[Parameters | None]:
    """Fit dd[:n] and pd[:n + 1] for n = first, ..., T. A date with no peak gives None.

    Each date climbs from new random starts and from the previous date's peaks.
    """
    dd, pd = estimable(dd, pd)
    if not MIN_PERIODS <= first <= dd.size:
        raise EstimationError(
            f"The first fit would use {first} periods. Choose from {MIN_PERIODS} to {dd.size}."
        )

    def work(rng: np.random.Generator, span: slice) -> tuple[Surface, LocalSearches] | None:
        n = first + span.start
        if not varies(dd[:n], pd[: n + 1]):
            return None
        surface = Surface(dd[:n], pd[: n + 1], spec)
        count = _FIRST_DATE_STARTS if n == first else _LATER_DATE_STARTS
        starts = surface.starts(rng, count)
        if n > first:  # one more period moves a long sample's peaks little, and those are carried
            starts = starts[
                : max(math.ceil(count * (_FULL_SEARCH_PERIODS / n) ** 3), _FEWEST_STARTS)
            ]
        return surface, surface.climb(starts)

    dates = dd.size - first + 1
    fresh = run_chunks(work, dates, seed, stage(progress, 0, 0.7), chunk_size=1)
    fits: list[Parameters | None] = []
    carried, rng = np.empty((0, SIZE)), generator(seed + 1)
    for date in fresh:
        fit = None
        if date is not None:
            surface, searches = date
            searches += surface.climb(surface.nudged(rng, carried, 0.01))
            carried = searches.points[[rows[0] for rows in _groups(searches)[:_CARRIED_PEAKS]]]
            fit = surface.parameters(carried[0]) if len(carried) else None
        fits.append(fit)
        if progress is not None:
            progress(0.7 + 0.3 * len(fits) / dates)
    return fits


def real_time_paths(
    dd: Array, pd: Array, spec: Specification, first: int, seed: int
) -> tuple[Array, Array, Array]:
    """Return the expected return, delta0 and delta1 from `first` on, each from data up to then."""
    fits = recursive_fits(dd, pd, spec, first, seed)
    delta0, delta1 = np.array([(p.delta0, p.delta1) if p else (np.nan, np.nan) for p in fits]).T
    return latest_expectations(fits, dd, pd, spec), delta0, delta1


def warm_up() -> None:
    """Compile or load every kernel. No thread is left running, so the process may then fork."""
    rng = generator(0)
    dd, pd = rng.normal(0, 0.1, MIN_PERIODS), rng.normal(3, 0.1, MIN_PERIODS + 1)
    surface = Surface(dd, pd, Specification())
    x = surface.climb(surface.starts(rng, 1)).points[0]
    kernels.height(x, False, surface.frame, dd, pd)
    log_likelihood(surface.parameters(x), dd, pd, surface.spec)


def _paired(dd: Array, pd: Array) -> tuple[Array, Array]:
    """Copy the two series, and check that they are finite and of matching lengths."""
    dd, pd = finite_series(dd, "dividend growth"), finite_series(pd, "price-dividend ratio")
    if not dd.size or pd.size != dd.size + 1:
        raise EstimationError(
            f"There are {dd.size} growth rates and {pd.size} price-dividend ratios. "
            "Give one ratio for each period, and one for the period before the first."
        )
    return dd, pd


def estimable(dd: Array, pd: Array) -> tuple[Array, Array]:
    """Return the series once they are checked to be paired, long enough and varying."""
    dd, pd = _paired(dd, pd)
    check_length(dd.size)
    if not varies(dd, pd):
        raise EstimationError(
            "Dividend growth or the change in the price-dividend ratio is constant. "
            "Use data with the dividends that were paid in each period."
        )
    return dd, pd


def _groups(searches: LocalSearches) -> list[list[int]]:
    """Group the converged rows by the peak that they reached, highest first.

    Height identifies a peak, because parameters can differ freely along a ridge. Climbs stop at
    slightly different heights on a very flat one, so near neighbours get a wider margin.
    """
    persistence = np.sin(searches.points[:, [DELTA1, GAMMA1]]).tolist()
    groups: list[list[int]] = []
    for row in searches.ranked():
        for group in reversed(groups):
            near = math.dist(persistence[row], persistence[group[0]]) < 0.02
            if searches.heights[group[0]] - searches.heights[row] < _SAME_HEIGHT * (
                20 if near else 1
            ):
                group.append(row)
                break
        else:
            groups.append([row])
    return groups


def _leave_saddles(surface: Surface, searches: LocalSearches, rng: np.random.Generator) -> None:
    """Continue, in place, the searches that were unfinished or stopped at a saddle point."""
    rows = np.flatnonzero(~searches.converged)
    again = surface.climb(searches.points[rows])
    searches.points[rows], searches.heights[rows] = again.points, again.heights
    searches.converged[rows] = again.converged
    for group in _groups(searches):
        for _ in range(5):
            nearby = np.tile(searches.points[group[0]], (_NUDGES, 1))
            again = surface.climb(surface.nudged(rng, nearby, 0.01))
            best = next(iter(again.ranked()), None)
            if best is None or again.heights[best] < searches.heights[group[0]] + _SAME_HEIGHT:
                break
            searches.points[group], searches.heights[group] = (
                again.points[best],
                again.heights[best],
            )


def _peak(surface: Surface, searches: LocalSearches, rows: list[int]) -> Peak:
    """Describe the peak that these rows reached."""
    x, loglik = searches.points[rows[0]], float(searches.heights[rows[0]])
    share = len(rows) / searches.heights.size
    return Peak(surface.parameters(x), loglik, share, surface.boundaries(x))
