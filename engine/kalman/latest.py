"""The filter of `engine.kalman.states` for many fits at once, keeping each one's last date."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.states import System, initial_state


def latest_expectations(
    fits: Sequence[Parameters | None], dd: Array, pd: Array, spec: Specification
) -> Array:
    """Return each fit's last expected return. Their samples grow by one period, up to the whole.

    NaN where there is no fit. Each result depends on its own fit and sample alone.
    """
    first, found = dd.size + 1 - len(fits), np.full(len(fits), np.nan)
    dated = {
        n: p if spec.market else replace(p, sigma_m=0.0, rho_m=0.0)
        for n, p in enumerate(fits, first)
        if p
    }
    if not dated:
        return found
    systems, rows, starts = [], [], []
    for n, p in dated.items():
        linearisation = Linearisation.of(pd[: n + 1])
        systems.append(System(p, linearisation))
        level, b1, _ = linearisation.coefficients(p)
        rows.append((level, b1, p.gamma0, p.delta0, p.delta1))
        starts.append(initial_state(p, linearisation, pd[0] - level, spec))
    level, b1, gamma0, delta0, delta1 = np.array(rows).T
    mean, cov = (np.array(part) for part in zip(*starts, strict=True))
    stacked, noise = np.array([s.stacked for s in systems]), np.array([s.noise for s in systems])
    ends, gap = np.array(list(dated)), pd[:, None] - level
    y = np.stack([dd[:, None] - gamma0, gap[1:] - delta1 * gap[:-1]], axis=2)
    for t in range(ends[-1]):
        live = slice(np.searchsorted(ends, t, side="right"), None)
        joint = stacked[live] @ cov[live] @ stacked[live].mT + noise[live]
        gain = joint[:, :2, 2:] @ _inverses(joint[:, 2:, 2:])
        ahead = np.matvec(stacked[live], mean[live])
        mean[live] = ahead[:, :2] + np.matvec(gain, y[t, live] - ahead[:, 2:])
        following = joint[:, :2, :2] - gain @ joint[:, 2:, :2]
        cov[live] = (following + following.mT) / 2
    loading = np.array([s.mu for s in systems])
    found[ends - first] = delta0 - (pd[ends] - level) / b1 + (mean * loading).sum(axis=1)
    return found


def _inverses(cov: Array) -> Array:
    """Invert a stack (n, 2, 2) of covariances, by the pseudo-inverse where one is singular."""
    a, b, d = cov[:, 0, 0], cov[:, 0, 1], cov[:, 1, 1]
    determinant = a * d - b * b
    regular = determinant > 1e-12 * (a + d) ** 2
    inverse = (np.array([[d, -b], [-b, a]]) / np.where(regular, determinant, 1)).T.copy()
    if not regular.all():
        inverse[~regular] = np.linalg.pinv(cov[~regular], 1e-12, hermitian=True)
    return inverse
