"""How often the verdict calls noise a predictor, and finds a real one.

Run as `python -m validation.placebo [SAMPLES]`. It fails if noise passes over 7% of the time.
"""

import sys
from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from data.origins import catalogue, sources
from data.read_options import ReadOptions
from data.samples.sample import Sample, make_sample
from engine.arrays import Array
from engine.placebo.simulation import p_value
from service.analyses.predictor.trial import Trial, placebo_r2

_MOST = 0.07
_PLACEBOS = 199
# Returns, their number, the predictor's persistence, the shocks' correlation, and the true R².
_CASES = [
    *(("normal", 600, phi, delta, 0.0) for phi, delta in ((0, 0), (0.95, -0.3), (0.99, -0.95))),
    ("normal", 600, 1.0, -0.95, 0.0),
    ("normal", 70, 0.9, -0.8, 0.0),
    ("garch", 600, 0.98, -0.9, 0.0),
    ("garch", 600, 0.5, 0, 0.0),
    *(("sp500", 878, phi, 0, 0.0) for phi in (0, 0.9, 0.99)),
    *(
        ("normal", 600, phi, delta, r2)
        for r2 in (0.01, 0.03)
        for phi, delta in ((0, 0), (0.95, -0.3), (0.98, -0.9))
    ),
]


def _volatility(shocks: Array) -> Array:
    """A GARCH(1, 1) process with a mean variance of 1, as monthly stock returns have."""
    variance = np.ones(shocks.size)
    for t in range(1, shocks.size):
        variance[t] = 0.04 + (0.12 * shocks[t - 1] ** 2 + 0.84) * variance[t - 1]
    return np.sqrt(variance)


def _sample(
    real: Sample,
    rng: np.random.Generator,
    kind: str,
    length: int,
    phi: float,
    delta: float,
    r2: float,
) -> Sample:
    u, own = rng.standard_normal((2, length + 1))
    scale = _volatility(u) if kind == "garch" else 1
    shocks = scale * (delta * u + np.sqrt(1 - delta**2) * own)
    shocks[0] *= (1 - phi**2) ** -0.5 if phi < 1 else 0
    x = lfilter([1], [1, -phi], shocks)
    slope = np.sqrt(r2 / (1 - r2) * (1 - phi**2))
    r = real.r if kind == "sp500" else 0.005 + 0.04 * (slope * x[:-1] + (scale * u)[1:])
    frequency = real.frequency if length > 100 else type(real.frequency).annual
    return replace(real, r=r, x=x, frequency=frequency)


def rates(samples: int, seed: int, *case: object) -> tuple[float, float]:
    """Return how often the placebo test alone rejects, and how often the verdict is "predicts"."""
    real = make_sample(sources.read((catalogue.bundled("sp500"),), ReadOptions()).dataset)
    rng, found = np.random.default_rng(seed), []
    for number in range(samples):
        trial = Trial.of("own", sample := _sample(real, rng, *case), None)  # type: ignore[arg-type]
        p = p_value(trial.record.r2, placebo_r2([trial], sample, _PLACEBOS, number, lambda _: None))
        found.append((p <= 0.05, trial.predicts(p)))
    alone, verdict = np.mean(found, axis=0)
    return float(alone), float(verdict)


def main() -> int:
    """Print a row for each case."""
    samples, worst = int(sys.argv[1]) if sys.argv[1:] else 1000, 0.0
    print("| Returns | Periods | φ | δ | True R² | Placebo test (%) | Verdict (%) |")
    for seed, case in enumerate(_CASES):
        alone, verdict = rates(samples, seed, *case)
        print(
            "|",
            " | ".join(map(str, case)),
            f"| {100 * alone:.1f} | {100 * verdict:.1f} |",
            flush=True,
        )
        worst = max(worst, 0 if case[-1] else verdict)
    return int(worst > _MOST)


if __name__ == "__main__":
    sys.exit(main())
