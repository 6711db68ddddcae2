"""Placebos: predictors as persistent as a real one, and as tied to returns, that know nothing."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from engine.arrays import Array

# Below this correlation of shocks, the real returns are kept. Above it they cannot be: a placebo
# made from them would inherit any mean reversion in them, and so would hold information.
LOOSE_LINK = 0.3


@dataclass(frozen=True, eq=False)
class Placebo:
    """The null model r[t] = μ + u[t], x[t + 1] = c + φ·x[t] + v[t], for r (T,) and x (T + 1,).

    φ is the OLS estimate plus Kendall's (1954) bias, (1 + 3φ)/T, held within ±1. `delta` is the
    correlation of u and v. This is the bootstrap of Welch and Goyal (2008), with the shocks' signs
    drawn in place of their dates, so that volatile periods stay where they were (Gonçalves and
    Kilian 2004).
    """

    r: Array
    x: Array
    phi: float
    delta: float
    shocks: Array

    @classmethod
    def of(cls, r: Array, x: Array) -> "Placebo":
        """Fit the null model."""
        lag, lead = x[:-1] - x[:-1].mean(), x[1:] - x[1:].mean()
        phi = float(lead @ lag / (lag @ lag))
        shocks, u = lead - phi * lag, r - r.mean()
        if shocks.std() < 1e-9 * lag.std():  # a trend has no shocks, so its steps stand in for them
            shocks = np.diff(x)
        delta = float(u @ shocks / np.sqrt((u @ u) * (shocks @ shocks)))
        return cls(r, x, float(np.clip(phi + (1 + 3 * phi) / r.size, -1, 1)), delta, shocks)

    @property
    def keeps_returns(self) -> bool:
        """Whether the placebos are set against the real returns."""
        return abs(self.delta) < LOOSE_LINK

    def draw(self, signs: Array) -> tuple[Array, Array]:
        """Return returns (N, T) and predictors (N, T + 1), from signs of ±1 with shape (N, T)."""
        u = self.r - self.r.mean()
        if self.keeps_returns:
            linked = u * (u @ self.shocks) / (u @ u)
            r, shocks = (
                np.broadcast_to(self.r, signs.shape),
                linked + signs * (self.shocks - linked),
            )
        else:
            r, shocks = self.r.mean() + signs * u, signs * self.shocks
        start = np.full((len(signs), 1), self.x[0] - self.x.mean())
        return r, self.x.mean() + lfilter([1], [1, -self.phi], np.hstack([start, shocks]))


def signs(rng: np.random.Generator, draws: int, length: int) -> Array:
    """Draw ±1 with equal chances, in shape (draws, length)."""
    return rng.integers(0, 2, (draws, length), dtype=np.int8) * 2.0 - 1


def out_of_sample_r2(r: Array, x: Array, known: int) -> Array:
    """The R² of recursive OLS against the prevailing mean, for each row of r (N, T), x (N, T + 1).

    The forecast of r[t] uses the pairs before t, and those from r[known] on are scored, as in
    `engine.regression.Regression`. While the predictor has not yet varied, it is the mean.
    """
    lag, y = x[:, :-1] - x[:, :1], r - r[:, :1]  # so that the running sums lose no digits
    count = np.arange(known, r.shape[1])

    def before(values: Array) -> Array:
        return values.cumsum(axis=1)[:, known - 1 : -1] / count

    mean_x, mean_y = before(lag), before(y)
    variance, covariance = before(lag * lag) - mean_x**2, before(lag * y) - mean_x * mean_y
    slope = np.divide(covariance, variance, out=np.zeros_like(variance), where=variance > 0)
    missed = y[:, known:] - mean_y
    errors = missed - slope * (lag[:, known:] - mean_x)
    return 1 - np.vecdot(errors, errors) / np.vecdot(missed, missed)


def p_value(found: float, placebos: Array) -> float:
    """The share of placebos that do as well, counting the real predictor as one of them."""
    return float((1 + (placebos >= found).sum()) / (1 + placebos.size))
