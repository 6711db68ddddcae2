"""The parametric bootstrap (Table 12) and the likelihood-ratio tests (Table 6).

The statistic is LR = 2·(unrestricted - restricted log-likelihood). Its χ² distribution is a poor
guide here (Hjalmarsson and Kiss, appendix D), so each test is also simulated under its fitted null.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.stats import chi2

from engine.arrays import Array
from engine.chunks import Progress, run_chunks, stage
from engine.errors import EstimationError
from engine.kalman.model import PARAMETERS, Linearisation, Parameters, Specification
from engine.kalman.search import Peak, is_admissible, search
from engine.kalman.states import states
from engine.kalman.surface import MARKET_ONLY, Surface, check_length, loadings, varies
from engine.moments import share_error

_BOOTSTRAP_STARTS = 12
_RESTRICTED_STARTS = 8
_UNRESTRICTED_STARTS = 16
_CHUNK_SIZE = 10
_ESTIMATES = (*PARAMETERS, "A", "B1", "B2", "rho")
_TIE = 1e-3  # statistics closer than this differ only by where their climbs stopped


@dataclass(frozen=True)
class Hypothesis:
    """A null hypothesis, in words and as a restriction on the parameters."""

    label: str
    null: str


HYPOTHESES = {
    "returns": Hypothesis("No return predictability", "δ₁ = σμ = ρgμ = ρμd = 0"),
    "growth": Hypothesis(
        "No dividend growth predictability", "γ₁ = σg = ρgμ = 0, and no reinvestment shock"
    ),
    "gamma1_zero": Hypothesis("No persistence in expected growth", "γ₁ = 0"),
    "equal_persistence": Hypothesis("Equal persistence", "γ₁ = δ₁"),
    "reinvestment": Hypothesis("No reinvestment shock", "σM = ρM = 0"),
    "rho_m_zero": Hypothesis("Reinvestment shock unrelated to returns", "ρM = 0"),
}


@dataclass(frozen=True)
class Test:
    """One likelihood-ratio test.

    `p_error` is the simulation's standard error in `p_simulated`. `size` is the share of null
    draws that the 5% χ² test rejects. `null_draws` is NaN for each of the `failed` replications.
    """

    statistic: float
    freedom: int
    p_chi2: float
    p_simulated: float
    p_error: float
    size: float
    null_draws: Array
    failed: int
    restricted: Peak

    def null_histogram(self, bins: int) -> tuple[Array, Array, Array]:
        """Return the bins' centres, and the simulated and χ² densities in them, each (bins,).

        A kernel estimate would smear the mass at zero into negative statistics.
        """
        draws = self.null_draws[np.isfinite(self.null_draws)]
        top = max(np.quantile(draws, 0.99) if draws.size else 0, chi2.ppf(0.99, self.freedom))
        counts, edges = np.histogram(draws, bins, (0, top))
        width, asymptotic = edges[1], np.diff(chi2.cdf(edges, self.freedom))
        return edges[1:] - width / 2, counts / max(draws.size, 1) / width, asymptotic / width


def draw_sample(
    p: Parameters, linearisation: Linearisation, length: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Simulate dd (length,) and pd (length + 1,), from the stationary distribution."""
    if not is_admissible(p):
        raise EstimationError(
            "These parameters cannot be simulated. Keep |δ₁| and |γ₁| below 1, each σ at zero "
            "or more, and ρgμ² + ρμd² and |ρM| at most 1."
        )
    level, b1, b2 = linearisation.coefficients(p)
    *_, c1, c2, c3, a, b, k, w = loadings(p, linearisation, market=True)
    mu, g, d = np.array([[c1, c2, c3, 0], [a, 0, 0, 0], [0, b, 0, 0]])
    r = linearisation.rho * (b2 * g - mu) + d
    m = k * r / (math.hypot(*r) or 1.0) + [0, 0, 0, w]
    weights = np.array([mu / b1, g, d, m])

    persistence = np.array([p.delta1, p.gamma1])
    stationary = weights[:2] @ weights[:2].T / (1 - np.outer(persistence, persistence))
    variances, axes = np.linalg.eigh(stationary)  # a Cholesky factor fails on a boundary
    before = axes @ (np.sqrt(variances.clip(0)) * rng.standard_normal(2))
    shocks = weights @ rng.standard_normal((4, length + 1))
    shocks[:2, 0] += persistence * before
    e_mu, e_g, e_d, e_m = shocks
    mu_gap, g_gap = lfilter([1], [1, -p.delta1], e_mu), lfilter([1], [1, -p.gamma1], e_g)
    return p.gamma0 + g_gap[:-1] + e_d[1:] + np.diff(e_m), level - b1 * mu_gap + b2 * g_gap - e_m


def bootstrap(
    p: Parameters,
    linearisation: Linearisation,
    length: int,
    spec: Specification,
    draws: int,
    seed: int,
    progress: Progress | None = None,
) -> dict[str, Array]:
    """Refit simulated samples. Each parameter, A, B1, B2 and rho gets (draws,), NaN on failure.

    Each sample has its own rho, and gives its highest peak from `p` and from random starts.
    """
    check_length(length)
    if p.sigma_m and not spec.market:
        raise EstimationError("These parameters have a reinvestment shock. Use the market model.")

    def work(rng: np.random.Generator, span: slice) -> Array:
        rows = np.full((span.stop - span.start, len(_ESTIMATES)), np.nan)
        for row in rows:
            dd, pd = draw_sample(p, linearisation, length, rng)
            if not _usable(dd, pd):
                continue
            surface = Surface(dd, pd, spec)
            truth = surface.nudged(rng, surface.point(p, linearisation))
            top = surface.maximise(np.vstack([truth, surface.starts(rng, _BOOTSTRAP_STARTS)]))
            if top is not None:
                fit, own = surface.parameters(top[0]), surface.linearisation
                row[:] = *astuple(fit), *own.coefficients(fit), own.rho
        return rows

    table = np.vstack(run_chunks(work, draws, seed, progress, chunk_size=_CHUNK_SIZE))
    return dict(zip(_ESTIMATES, table.T.copy(), strict=True))


def latest_returns(fits: dict[str, Array], dd: Array, pd: Array, spec: Specification) -> Array:
    """Filter the real data with each of `bootstrap`'s fits, for the last expected return."""
    rows = np.column_stack([fits[name] for name in PARAMETERS]).tolist()
    return np.array([states(Parameters(*row), dd, pd, spec).mu[-1] for row in rows])


def likelihood_ratio_tests(
    dd: Array,
    pd: Array,
    spec: Specification,
    draws: int,
    seed: int,
    progress: Progress | None = None,
    starts: int = 200,
) -> dict[str, Test]:
    """Test each of the `HYPOTHESES` that applies to the model, on dd (T,) and pd (T + 1,)."""
    best = search(dd, pd, spec, starts, seed).peaks[0].loglik
    names = [name for name in HYPOTHESES if spec.market or name not in MARKET_ONLY]
    nulls = {name: search(dd, pd, spec, starts, seed, name).peaks[0] for name in names}
    full = Surface(dd, pd, spec)
    polished = full.climb(np.array([full.point(null.params) for null in nulls.values()]))
    best = max(best, *polished.heights.tolist(), *(null.loglik for null in nulls.values()))

    tests = {}
    for at, (name, null) in enumerate(nulls.items()):
        part = stage(progress, at / len(names), (at + 1) / len(names))
        simulated = null_statistics(
            null.params, full.linearisation, full.dd.size, spec, name, draws, seed, part
        )
        freedom = full.free.size - Surface(dd, pd, spec, name).free.size
        tests[name] = _test(2 * (best - null.loglik), freedom, simulated, null)
    return tests


def null_statistics(
    p: Parameters,
    linearisation: Linearisation,
    length: int,
    spec: Specification,
    restriction: str,
    draws: int,
    seed: int,
    progress: Progress | None = None,
) -> Array:
    """Simulate the likelihood-ratio statistic (draws,) at `p`. It is NaN where a fit failed.

    Every fit keeps the rho that made the sample. Rho ties the slope of growth to that of returns,
    so under a sample's own rho the null would be false.
    """
    check_length(length)

    def statistic(rng: np.random.Generator) -> float:
        dd, pd = draw_sample(p, linearisation, length, rng)
        if not varies(dd, pd):
            return math.nan
        null = Surface(dd, pd, spec, restriction, linearisation=linearisation)
        full = Surface(dd, pd, spec, linearisation=linearisation)
        truth = null.nudged(rng, null.point(p))
        lower = null.maximise(np.vstack([truth, null.starts(rng, _RESTRICTED_STARTS)]))
        if lower is None:
            return math.nan
        nearby = full.nudged(rng, np.tile(lower[0], (2, 1)), 0.1)
        upper = full.maximise(np.vstack([lower[0], nearby, full.starts(rng, _UNRESTRICTED_STARTS)]))
        return math.nan if upper is None else max(0.0, 2 * (upper[1] - lower[1]))

    def work(rng: np.random.Generator, span: slice) -> list[float]:
        return [statistic(rng) for _ in range(span.start, span.stop)]

    return np.concatenate(run_chunks(work, draws, seed, progress, chunk_size=_CHUNK_SIZE))


def chi2_size(null_draws: Array, freedom: int) -> float:
    """Return the share of statistics, drawn under the null, that the 5% χ² test rejects."""
    return float((null_draws > chi2.isf(0.05, freedom)).mean())


def _usable(dd: Array, pd: Array) -> bool:
    """Say whether a sample can be fitted. Near a unit root its rho can round to 0 or 1."""
    return varies(dd, pd) and abs(pd.mean()) < 25


def _test(statistic: float, freedom: int, null_draws: Array, restricted: Peak) -> Test:
    """Compute a test's p-values from its statistic and the draws under its null."""
    valid = null_draws[np.isfinite(null_draws)]
    p_simulated = p_error = size = math.nan
    if valid.size:
        # The observed sample counts as one draw, so that the p-value is never zero.
        p_simulated = (1 + int((valid >= statistic - _TIE).sum())) / (1 + valid.size)
        p_error = share_error(p_simulated, valid.size)
        size = chi2_size(valid, freedom)
    p_chi2, failed = float(chi2.sf(statistic, freedom)), null_draws.size - valid.size
    return Test(
        statistic, freedom, p_chi2, p_simulated, p_error, size, null_draws, failed, restricted
    )
