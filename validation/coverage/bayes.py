"""Coverage of the Bayesian intervals and of the investor's gain.

Run as `python -m validation.coverage.bayes [DRAWS [FILE ...]]`; files join the bundled sets.
The truth is the exact MLE of each set, whose premium can go negative. "Obeys" puts the constrained
posterior's line in its place, and keeps the samples in which that stays above zero.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from data.origins import sources
from data.samples.sample import Sample
from engine import mle, portfolio
from engine.arrays import Array
from engine.bayes import outlook, recursive
from engine.bayes.model import Model
from engine.bayes.posterior import posterior
from engine.mle import paths
from engine.moments import lasting_share
from service.running import registry, runner
from validation.coverage.common import LEAST_COVERAGE, block_dates, garch_scale, student_scale

SETS = ("sp500@2018-11", "shiller", "crsp", "simulated")
WORLDS = ("Gaussian", "GARCH, t(5)", "Real blocks")
FREE, BOUND = Model("jeffreys", 0.2), Model("jeffreys", 0.2, "both")
INVESTOR = portfolio.Investor(3.0, 0.0, 1.5)
DRAWS, SEED = 500, 2008
BLOCK_YEARS, BURN_IN_YEARS, VARIANCE_YEARS = 5, 21, 20
CAVEATED = "Constrained, truth may not obey"
NOT_SHOWN = "posterior alone (not shown)"
Hits = Iterator[tuple[str, bool]]


@dataclass(frozen=True)
class Truth:
    """The parameters and shocks from which samples are simulated."""

    mu_r: float
    beta: float
    theta: float
    shocks: Array  # (2, T): the data's own, to the return and to the predictor
    per_year: int

    def premium(self, x: Array, periods: float) -> Array:
        """The true mean premium over the next `periods`, at the demeaned predictor `x`."""
        lasting = lasting_share(self.theta, int(periods)) if math.isfinite(periods) else 0
        return self.mu_r + self.beta * lasting * x


def truths(sample: Sample) -> tuple[Truth, Truth]:
    """The exact MLE of the sample, and the same with the constrained posterior's line."""
    p, bound = mle.fit(sample.r, sample.x).params["mle"], posterior(sample.r, sample.x, BOUND)
    x = sample.x - p.mu_x
    shocks = np.array([sample.r - p.beta * x[:-1], x[1:] - p.theta * x[:-1]])
    shocks -= shocks.mean(axis=1, keepdims=True)
    fitted = Truth(p.mu_r, p.beta, p.theta, shocks, sample.frequency.per_year)
    return fitted, replace(fitted, mu_r=bound.intercept + bound.beta * p.mu_x, beta=bound.beta)


def simulate(truth: Truth, world: str, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw r (draws, T) and x (draws, T + 1), with x measured from its mean."""
    length, covariance = truth.shocks.shape[1], np.cov(truth.shocks)
    if world == "Real blocks":
        block = BLOCK_YEARS * truth.per_year
        dates = block_dates(rng, length, block, draws, length // block + 1)
        u, v = truth.shocks[:, dates[:, :length]]
    else:
        z = rng.standard_normal((2, draws, length))
        if world != "Gaussian":
            z *= student_scale(rng, 5, (draws, length))
            z *= garch_scale(z[0].T ** 2, 0.1, 0.85).T
        u, v = np.tensordot(np.linalg.cholesky(covariance), z, 1)
    start = rng.normal(0, math.sqrt(covariance[1, 1] / (1 - truth.theta**2)), draws)
    x = lfilter([1.0], [1.0, -truth.theta], np.column_stack([start, v]))
    return truth.premium(x[:, :-1], 1) + u, x


def premium_hits(truth: Truth, r: Array, x: Array, model: Model) -> Hits:
    """Whether each interval for the premium holds the truth, in one sample."""
    year, early = truth.per_year, 20 * truth.per_year
    plain = recursive.forecasts(r, x, model, len(r), bands=True)
    cases: dict[str, tuple[Array, Array, float]] = {
        NOT_SHOWN: (np.array([plain.low, plain.high])[:, -1], x[-1], 1),
        "band after 20 years": (
            outlook.band(r[:early], x[: early + 1], model, year, early)[1][:, 0],
            x[early],
            1,
        ),
        "today": (outlook.band(r, x, model, year, len(r))[1][:, 0], x[-1], 1),
        "long run": (outlook.long_run(r, x, model, year)[1], x[-1], math.inf),
    }
    for name, ((low, high), at, periods) in cases.items():
        yield name, low <= truth.premium(at, periods) <= high


def gain_hits(truth: Truth, r: Array, x: Array) -> Hits:
    """Whether each gain's interval holds the true gain of the same weights, sample by sample."""
    year, known, aversion = truth.per_year, BURN_IN_YEARS, INVESTOR.risk_aversion
    length = r.shape[1] // year * year
    yearly, ends = r[:, :length].reshape(len(r), -1, year).sum(axis=2), x[:, : length + 1 : year]
    means = year * truth.premium(ends[:, :-1], year)
    # Under GARCH with t shocks exp(r) has no mean, so the rarest surprises are cut.
    surprises = np.exp(np.clip(yearly - means, *np.quantile(yearly - means, [0.001, 0.999])))
    for row, (own, predictor) in enumerate(zip(yearly, ends, strict=True)):
        forecasts = recursive.benchmarks(own, predictor, known)
        forecasts["bayes"] = recursive.forecasts(own, predictor, BOUND, known).mean
        premium = paths.path(r[row, :length], x[row, : length + 1], mle.MIN_RETURNS)["mle"]["mu_r"]
        forecasts["mle"] = np.append(np.nan, year * premium[year - 1 :: year])
        variance = portfolio.trailing_variance(own, VARIANCE_YEARS)[known:-1]
        level = np.exp(means[row, known:])
        first = level * surprises.mean() - 1
        second = level**2 * surprises.var() + first**2
        earned, worth = {}, {}
        for name, forecast in forecasts.items():
            w = portfolio.weights(forecast[known:-1], variance, INVESTOR)
            earned[name], mean = w * np.expm1(own[known:]), np.mean(w * first)
            worth[name] = mean - aversion / 2 * (np.mean(w**2 * second) - mean**2)
        for name in ("ols", "truncated", "bayes", "mle"):
            gain = portfolio.gain(earned[name], earned["mean"], aversion)
            yield name, abs(gain.value - worth[name] + worth["mean"]) <= gain.margin + 1e-12


def study(sample: Sample, world: str, draws: int, rng: np.random.Generator) -> dict[str, float]:
    """Each interval's coverage at one sample's fit, in one world."""
    fitted, obeying = truths(sample)
    r, x = simulate(fitted, world, 10 * draws, rng)
    hits = defaultdict(list)
    for name, hit in gain_hits(fitted, r[:draws], x[:draws]):
        hits[f"Investor's gain: {name}"].append(hit)
    obeying_r, obeying_x = simulate(obeying, world, 10 * draws, rng)
    kept = obeying.premium(obeying_x, 1).min(axis=1) >= 0
    for label, truth, model, samples in (
        ("Unconstrained", fitted, FREE, (r, x)),
        ("Constrained, truth obeys", obeying, BOUND, (obeying_r[kept], obeying_x[kept])),
        (CAVEATED, fitted, BOUND, (r, x)),
    ):
        for one, predictor in zip(samples[0][:draws], samples[1][:draws], strict=True):
            for name, hit in premium_hits(truth, one, predictor, model):
                hits[f"{label}: {name}"].append(hit)
    return {name: float(np.mean(found)) for name, found in hits.items()}


def main(draws: int = DRAWS, files: tuple[str, ...] = ()) -> int:
    """Print the coverage, and return 1 if an interval shown without a caveat falls short."""
    analysis, rng = registry.find("bayes"), np.random.default_rng(SEED)
    samples = [runner.prepare(analysis, {"data": name}).inputs.sample for name in SETS]
    samples += [
        runner.prepare(analysis, {}, (sources.from_path(Path(f)),)).inputs.sample for f in files
    ]
    cells = [[study(sample, world, draws, rng) for sample in samples] for world in WORLDS]
    print(f"Coverage (%) in {draws} samples at each of: {', '.join((*SETS, *files))}")
    print(f"{'':62}" + "".join(f"{world:<{4 * len(samples) + 3}}" for world in WORLDS))
    short = False
    for name in cells[0][0]:
        shares = np.array([[cell.get(name, np.nan) for cell in world] for world in cells])
        print(f"{name:60}" + "   ".join("".join(f"{100 * s:4.0f}" for s in w) for w in shares))
        if not (name.startswith(CAVEATED) or name.endswith(NOT_SHOWN)):
            short |= bool(np.nanmin(shares) < LEAST_COVERAGE)
    return int(short)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else DRAWS, tuple(sys.argv[2:])))
