"""One sample's likelihood in the optimiser's coordinates, with its restrictions and starts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array
from engine.errors import EstimationError
from engine.kalman import kernels
from engine.kalman.kernels import (
    DELTA1,
    GAMMA1,
    M_OWN,
    M_RETURN,
    MAX_PERSISTENCE,
    MU_D,
    MU_G,
    MU_OWN,
    SIZE,
    D,
    G,
)
from engine.kalman.model import Linearisation, Parameters, Specification

_MU = [MU_G, MU_D, MU_OWN]
_M = [M_RETURN, M_OWN]
_HELD_AT_ZERO: dict[str | None, list[int]] = {
    None: [],
    "returns": [DELTA1, *_MU],
    "growth": [GAMMA1, G, MU_G, *_M],
    "gamma1_zero": [GAMMA1],
    "equal_persistence": [GAMMA1],  # and then tied to delta1
    "reinvestment": _M,
    "rho_m_zero": [M_RETURN],
}
MARKET_ONLY = ("reinvestment", "rho_m_zero")

MIN_PERIODS = 20

_EDGE = 1e-3


@dataclass(frozen=True)
class LocalSearches:
    """The ends of n local searches: points (n, SIZE), log-likelihoods, and which converged."""

    points: Array
    heights: Array
    converged: NDArray[np.bool_]

    def __add__(self, other: "LocalSearches") -> "LocalSearches":
        return LocalSearches(
            np.concatenate([self.points, other.points]),
            np.concatenate([self.heights, other.heights]),
            np.concatenate([self.converged, other.converged]),
        )

    def ranked(self) -> list[int]:
        """List the rows that converged, highest likelihood first."""
        order = np.argsort(-self.heights, kind="stable")
        return order[self.converged[order]].tolist()


def check_length(periods: int) -> None:
    """Refuse a sample that is too short for the model."""
    if periods < MIN_PERIODS:
        raise EstimationError(
            f"The sample has {periods} periods of dividend growth, and the present-value model "
            f"needs at least {MIN_PERIODS}. Choose a longer sample."
        )


def varies(dd: Array, pd: Array) -> bool:
    """Say whether both series have shocks to estimate."""
    return bool(min(dd.std(), np.diff(pd).std()) > 1e-8)


def loadings(p: Parameters, linearisation: Linearisation, market: bool) -> tuple[float, ...]:
    """Convert parameters to the `values` that the compiled likelihood takes."""
    level, b1, _ = linearisation.coefficients(p)
    mu, sigma_m = b1 * p.sigma_mu, p.sigma_m if market else 0.0
    own = math.sqrt(max(0.0, 1 - p.rho_gmu**2 - p.rho_mud**2))
    values = (
        *(level, p.delta1, p.gamma0, p.gamma1, mu * p.rho_gmu, mu * p.rho_mud, mu * own),
        *(p.sigma_g, p.sigma_d, sigma_m * p.rho_m, sigma_m * math.sqrt(max(0.0, 1 - p.rho_m**2))),
    )
    return tuple(map(float, values))


def angle(persistence: Array | float) -> Array:
    """Convert a persistence to its unconstrained coordinate."""
    return np.arcsin(np.clip(np.divide(persistence, MAX_PERSISTENCE), -1, 1))


class Surface:
    """The likelihood of checked series, under a restriction or with gamma1 held at a value."""

    def __init__(
        self,
        dd: Array,
        pd: Array,
        spec: Specification,
        restriction: str | None = None,
        gamma1: float | None = None,
        linearisation: Linearisation | None = None,
    ) -> None:
        if restriction not in _HELD_AT_ZERO:
            known = ", ".join(name for name in _HELD_AT_ZERO if name)
            raise EstimationError(f"There is no restriction {restriction!r}. Use one of {known}.")
        if restriction in MARKET_ONLY and not spec.market:
            raise EstimationError(
                "This restriction is on the reinvestment shock. Use the market model."
            )
        self.dd, self.pd = np.array(dd, dtype=np.float64), np.array(pd, dtype=np.float64)
        self.spec, self.restriction = spec, restriction
        self.linearisation = linearisation or Linearisation.of(pd)
        self.frame: kernels.Frame = (
            self.linearisation.rho,
            float(dd.mean()),
            float(pd.mean()),
            float(dd.std()),
            float(np.diff(pd).std()),
            bool(spec.unconditional),
        )
        self.tied = restriction == "equal_persistence"
        self._held = dict.fromkeys(_HELD_AT_ZERO[restriction] + ([] if spec.market else _M), 0.0)
        if gamma1 is not None:
            self._held[GAMMA1] = float(angle(gamma1))
        self.free = np.array([i for i in range(SIZE) if i not in self._held], dtype=np.int64)

    def starts(self, rng: np.random.Generator, count: int) -> Array:
        """Draw random starting points (count, SIZE) with shocks about as large as the data's."""
        rho, _, _, dd_scale, pd_scale, _ = self.frame
        x, u = np.zeros((count, SIZE)), rng.random((4, count))
        x[:, MU_G:] = 0.6 * rng.standard_normal((count, SIZE - MU_G))
        x[:, DELTA1] = np.where(u[0] < 0.85, 0.7 + 0.8 * u[1], 2.4 * u[1] - 1.2)
        x[:, GAMMA1] = self._held.get(GAMMA1, 3 * u[2] - 1.5)
        if self.tied:
            x[:, GAMMA1] = x[:, DELTA1]
        gamma1, split = MAX_PERSISTENCE * np.sin(x[:, GAMMA1]), 0.05 + 1.47 * u[3]
        x[:, G] = np.cos(split) * np.sqrt(1 - gamma1**2) / (1 - rho * gamma1)
        x[:, D] = np.sin(split)
        if self.restriction == "returns":  # expected growth alone has to move the ratio
            x[::2, GAMMA1], x[::2, G] = 1 + 0.5 * u[2, ::2], pd_scale / dd_scale
        return x

    def nudged(self, rng: np.random.Generator, points: Array, size: float = 0.03) -> Array:
        """Perturb points, since a search that starts on a boundary cannot leave it."""
        return points + size * rng.standard_normal(points.shape)

    def climb(self, starts: Array) -> LocalSearches:
        """Run BFGS from each row, after imposing the restriction on it."""
        points = np.array(starts, dtype=np.float64, order="C", ndmin=2)
        points[:, list(self._held)] = list(self._held.values())
        heights, converged = np.empty(len(points)), np.empty(len(points), dtype=np.bool_)
        kernels.climb(
            points, self.free, self.tied, self.frame, self.dd, self.pd, heights, converged
        )
        return LocalSearches(points, heights, converged)

    def maximise(self, starts: Array) -> tuple[Array, float] | None:
        """Return the best point from these starts and its log-likelihood, or None if no peak."""
        searches = self.climb(starts)
        highest = searches.heights.argmax()
        if not searches.converged[highest]:
            searches += self.climb(searches.points[highest])
        ranked = searches.ranked()
        if not ranked or searches.heights[ranked[0]] < searches.heights.max() - 1e-3:
            return None
        return searches.points[ranked[0]], float(searches.heights[ranked[0]])

    def point(self, p: Parameters, linearisation: Linearisation | None = None) -> Array:
        """Convert parameters, which may have another sample's linearisation, to coordinates."""
        rho, mean_dd, mean_pd, dd_scale, pd_scale, unconditional = self.frame
        level, _, _, _, c1, c2, c3, a, b, k, w = loadings(
            p, linearisation or self.linearisation, self.spec.market
        )
        pull = math.sqrt(1 - p.delta1) if unconditional else 1 - p.delta1
        return np.array(
            [
                (level - mean_pd) * pull / pd_scale,
                angle(p.delta1),
                (p.gamma0 - mean_dd) / dd_scale,
                angle(p.gamma1),
                *(c / pd_scale for c in (c1, c2, c3)),
                *(c / dd_scale for c in (a / (1 - rho * p.gamma1), b, k, w)),
            ]
        )

    def parameters(self, x: Array) -> Parameters:
        """Convert a point to parameters. A correlation with a shock of size zero is zero."""
        level, delta1, gamma0, gamma1, c1, c2, c3, a, b, k, w = kernels.decode(x, self.frame)
        rho, kappa = self.linearisation.rho, self.linearisation.kappa
        mu, sigma_m = math.hypot(c1, c2, c3), math.hypot(k, w)
        unit = (1 - 1e-15) / mu if mu else 0.0  # rounding must not carry Σ over its edge
        return Parameters(
            delta0=kappa + gamma0 - (1 - rho) * level,
            delta1=delta1,
            gamma0=gamma0,
            gamma1=gamma1,
            sigma_mu=mu * (1 - rho * delta1),
            sigma_g=abs(a),
            sigma_d=abs(b),
            rho_gmu=(c1 if a >= 0 else -c1) * unit,
            rho_mud=(c2 if b >= 0 else -c2) * unit,
            sigma_m=sigma_m,
            rho_m=k / sigma_m if sigma_m else 0.0,
        )

    def boundaries(self, x: Array) -> tuple[str, ...]:
        """Name the estimated parameters that sit on their limit at a point."""
        mu, m = math.hypot(*x[_MU]), math.hypot(*x[_M])
        on_limit = {
            "delta1": (DELTA1, abs(math.sin(x[DELTA1])) > 1 - 1e-4),
            "gamma1": (GAMMA1, abs(math.sin(x[GAMMA1])) > 1 - 1e-4),
            "sigma_mu": (MU_OWN, mu < _EDGE),
            "sigma_g": (G, abs(x[G]) < _EDGE),
            "sigma_d": (D, abs(x[D]) < _EDGE),
            "correlations": (MU_OWN, mu >= _EDGE and abs(x[MU_OWN]) < 0.02 * mu),
            "sigma_m": (M_OWN, m < _EDGE),
            "rho_m": (M_RETURN, m >= _EDGE and abs(x[M_OWN]) < 0.02 * m),
        }
        return tuple(name for name, (i, on) in on_limit.items() if on and i not in self._held)
