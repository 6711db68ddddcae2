"""How often the robust tests reject at 5% where returns are unpredictable."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.signal import lfilter

from engine.arrays import Array
from engine.chunks import run_chunks
from engine.robust.bonferroni import bonferroni
from engine.robust.ivx import centred, dot, ivx
from engine.robust.ivx_ar import ivx_ar
from engine.robust.slopes import corrected_slopes

Rates = dict[str, float]


def p_values(y: Array, x: Array, longest: int, sign: int) -> dict[str, Array]:
    """Each one-period test's p-value. All are two-sided but Bonferroni Q, which takes `sign`."""
    plain = ivx(y, x[..., None, :])
    return {name: slope.p_value for name, slope in corrected_slopes(y, x).by_name.items()} | {
        "bonferroni": bonferroni(y, x, longest).p_value(sign),
        "ivx": plain.joint_p_value,
        "ivx_ar": ivx_ar(y, x, plain=plain).p_value,
    }


def _path(shocks: Array, phi: float) -> Array:
    """Build AR(1) paths from a stationary start, or from 0 at a unit root. φ is capped at 1."""
    phi, shocks = min(max(phi, -0.999), 1.0), shocks.copy()
    shocks[:, 0] *= (1 - phi**2) ** -0.5 if phi < 1 else 0
    return lfilter([1], [1, -phi], shocks)


def _rates(
    tests: Callable[[Array], dict[str, Array]], series: int, length: int, draws: int, seed: int
) -> Rates:
    """Simulate the rejection rates of `tests`, which maps normals (series, N, T + 1) to p."""

    def work(rng: np.random.Generator, span: slice) -> dict[str, int]:
        p = tests(rng.standard_normal((series, span.stop - span.start, length + 1)))
        return {name: int((values < 0.05).sum()) for name, values in p.items()}

    counts = run_chunks(work, draws, seed, chunk_size=max(10, 200_000 // (length * series)))
    return {name: sum(count[name] for count in counts) / draws for name in counts[0]}


def false_rejections(
    phi: float, delta: float, length: int, draws: int, seed: int, longest: int = 8, sign: int = 1
) -> Rates:
    """Simulate each test's size with a Gaussian AR(1) predictor; each sample picks its own lags."""

    def tests(normals: Array) -> dict[str, Array]:
        y = (delta * normals[0] + np.sqrt(max(1 - delta**2, 1e-12)) * normals[1])[:, 1:]
        return p_values(y, _path(normals[0], phi), longest, sign)

    return _rates(tests, 2, length, draws, seed)


def plausible_bound(phi: float, length: int) -> float:
    """The estimate of φ, plus its bias and two standard errors; at most 1."""
    error = np.sqrt(max(1 - phi**2, 0) / length)
    return min(phi + (1 + 3 * phi) / length + 2 * float(error), 1.0)


def at_worst(rates_at: Callable[[float], Rates], phis: Iterable[float]) -> tuple[Rates, Rates]:
    """The rates at the first φ, and each test's greatest over them all."""
    rates = [rates_at(phi) for phi in dict.fromkeys(min(phi, 1.0) for phi in phis)]
    return rates[0], {name: max(each[name] for each in rates) for name in rates[0]}


def joint_false_rejections(y: Array, x: Array, horizon: int, draws: int, seed: int) -> float:
    """Simulate the joint IVX test's size, with each of x (K, T + 1) following its fitted AR(1)."""
    lag, lead = centred(x[:, :-1]), centred(x[:, 1:])
    phis = dot(lead, lag) / dot(lag, lag)
    linked = np.nan_to_num(np.corrcoef(y, lead - phis[:, None] * lag))
    roots, vectors = np.linalg.eigh(linked)
    mix = vectors * np.sqrt(roots.clip(1e-6))

    def tests(normals: Array) -> dict[str, Array]:
        shocks = np.tensordot(mix, normals, 1)
        paths = np.stack([_path(*each) for each in zip(shocks[1:], phis, strict=True)], axis=1)
        return {"joint": ivx(shocks[0, :, 1:], paths, horizon).joint_p_value}

    return _rates(tests, len(x) + 1, len(y), draws, seed)["joint"]
