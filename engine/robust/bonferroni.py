"""The Bonferroni Q test and its 90% interval (Campbell and Yogo 2006)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.robust import belt
from engine.robust.ivx import centred, dot
from engine.robust.slopes import Slope

_Z = ndtri(0.95)
# Their Table 2, abridged: |δ|, and the belt's tails for the lower and the upper end of c.
TAILS = np.array(
    [
        (0.025, 0.25, 0.435),
        (0.05, 0.215, 0.425),
        (0.1, 0.175, 0.415),
        (0.2, 0.13, 0.39),
        (0.3, 0.105, 0.36),
        (0.4, 0.09, 0.32),
        (0.5, 0.08, 0.28),
        (0.6, 0.075, 0.24),
        (0.7, 0.07, 0.205),
        (0.8, 0.065, 0.17),
        (0.9, 0.06, 0.13),
        (0.95, 0.055, 0.1),
        (0.975, 0.055, 0.08),
        (0.999, 0.05, 0.055),
    ]
).T


@dataclass(frozen=True)
class Bonferroni:
    """The Q test's results, on the samples' leading axes. The interval is NaN with no shocks."""

    ols: Slope
    least: Array  # the least and the greatest slope over the interval for the root
    greatest: Array
    std_err: Array  # of the slope, given the root
    delta: Array
    df_gls: Array
    order: Array  # of the predictor's autoregression
    scale: Array  # σe/σu, by which the paper multiplies its slopes
    in_belt: Array  # if not, the interval is that of OLS

    @property
    def low(self) -> Array:
        """The lower end of Campbell and Yogo's 90% interval."""
        return self.least - _Z * self.std_err

    @property
    def high(self) -> Array:
        """The upper end of Campbell and Yogo's 90% interval."""
        return self.greatest + _Z * self.std_err

    @property
    def t(self) -> Array:
        """The OLS t-statistic."""
        return self.ols.beta / self.ols.std_err

    @property
    def widened(self) -> tuple[Array, Array]:
        """The interval, stretched to hold that of OLS.

        The belt assumes that x starts at its mean. From any other start DF-GLS overstates the
        root, and the slope is corrected too far. OLS errs the other way, so it guards that end.
        """
        half = _Z * self.ols.std_err
        return np.minimum(self.low, self.ols.beta - half), np.maximum(
            self.high, self.ols.beta + half
        )

    def p_value(self, sign: int) -> Array:
        """The p-value against a slope of this sign (0: either), at the least favourable root.

        One-sided, it is under 5% just when the interval lies on that side of zero. The tails
        are calibrated for that level alone, so other values are approximate.
        """
        above, below = ndtr(-self.least / self.std_err), ndtr(self.greatest / self.std_err)
        if sign:
            return above if sign > 0 else below
        return np.minimum(2 * np.minimum(above, below), 1)


def longest_order(per_year: int) -> int:
    """The most lags to try in the predictor's autoregression, at this frequency."""
    return {12: 8, 4: 6}.get(per_year, 4)


def _design(x: Array, order: int) -> Array:
    """The rows 1, x₋₁, `order` - 1 lags of Δx, and last Δx: (N, order + 2, T - order + 1)."""
    change, n = np.diff(x), x.shape[-1] - 1
    rows = np.empty((len(x), order + 2, n - order + 1))
    rows[:, 0], rows[:, 1], rows[:, -1] = 1, x[:, order - 1 : -1], change[:, order - 1 :]
    for lag in range(1, order):
        rows[:, lag + 1] = change[:, order - 1 - lag : n - lag]
    return rows


def _gram(rows: Array) -> Array:
    """Cross products of the rows, with a tiny ridge in case the predictor's lags are collinear."""
    return rows @ rows.swapaxes(1, 2) + 1e-12 * rows.shape[2] * np.eye(rows.shape[1])


def _order(x: Array, longest: int) -> Array:
    """Choose the order by BIC on common dates, from one Cholesky factor for all nested models."""
    last = np.linalg.cholesky(_gram(_design(x, longest)))[:, -1, 2:]
    squares, n = np.cumsum(last[:, ::-1] ** 2, axis=1)[:, ::-1], x.shape[-1] - longest
    return 1 + np.argmin(n * np.log(squares) + np.arange(longest) * np.log(n), axis=1)


def _autoregression(u: Array, x: Array, order: int) -> Array:
    """σe, δ, 1 - Σψ and DF-GLS, for an x whose GLS mean is already taken off."""
    rows = _design(x, order)
    gram, n = _gram(rows), rows.shape[-1]
    slopes = np.linalg.solve(gram[:, :-1, :-1], gram[:, :-1, -1:])
    e = rows[:, -1] - (slopes.swapaxes(1, 2) @ rows[:, :-1])[:, 0]
    u, e_e = centred(u[:, order - 1 :]), dot(e, e)
    inverse = np.linalg.inv(gram[:, 1:-1, 1:-1])
    plain = (inverse @ gram[:, 1:-1, -1:])[..., 0]
    variance = (gram[:, -1, -1] - dot(plain, gram[:, 1:-1, -1])) / (n - order)
    return np.array(
        [
            np.sqrt(e_e / (n - 2)),
            dot(u, e) / np.sqrt(dot(u, u) * e_e),
            1 - slopes[:, 2:, 0].sum(-1),
            plain[:, 0] / np.sqrt(variance * inverse[:, 0, 0]),
        ]
    )


@np.errstate(invalid="ignore", divide="ignore")
def bonferroni(y: Array, x: Array, longest: int = 8) -> Bonferroni:
    """Test y (..., T) on x (..., T + 1), an autoregression of order `longest` at most.

    Given x's root ρ, the efficient slope is β(ρ) = β̂ - k(ρ̂ - ρ) + ½(T - 2)k(ω²/σv² - 1)se(ρ̂)²,
    with k = σue/(σe·ω), ω = σe/(1 - Σψ), and v and ρ̂ from x's AR(1). Its error is se·√(1 - δ²).
    The interval joins those at both ends of the belt's interval for ρ.
    """
    shape, n = y.shape[:-1], y.shape[-1]
    y, x = centred(y.reshape(-1, n)), x.reshape(-1, n + 1)
    unit = x.std(axis=-1)
    x, a = centred(x) / unit[:, None], 1 - 7 / n
    quasi_sum = x[:, 1:].sum(-1) - a * x[:, :-1].sum(-1)
    x -= ((x[:, 0] + (1 - a) * quasi_sum) / (1 + n * (1 - a) ** 2))[:, None]

    lag, lead = centred(x[:, :-1]), centred(x[:, 1:])
    variation = dot(lag, lag)
    beta, rho = dot(y, lag) / variation, dot(lead, lag) / variation
    u = y - beta[:, None] * lag
    sigma_u = np.sqrt(dot(u, u) / (n - 2))
    var_v, error = (dot(lead, lead) - rho**2 * variation) / (n - 2), sigma_u / np.sqrt(variation)

    orders, fitted = _order(x, max(1, min(longest, n // 5))), np.empty((4, len(x)))
    for order in np.unique(orders):
        chosen = orders == order
        fitted[:, chosen] = _autoregression(u[chosen], x[chosen], order)
    sigma_e, delta, damping, df_gls = fitted
    omega = sigma_e / damping
    k = delta * sigma_u / omega
    lower, upper = (np.interp(abs(delta), TAILS[0], tail) for tail in TAILS[1:])
    c = np.array([belt.invert(df_gls, 1 - lower), belt.invert(df_gls, upper)])
    # Sorting the ends mirrors the interval where δ > 0.
    ends = beta - k * (rho - 1 - c / n) + (n - 2) / 2 * k * (omega**2 - var_v) / variation
    # Far from a unit root, on either side, the t-statistic is close to normal.
    in_belt = np.isfinite(ends).all(axis=0) & (damping > 0)
    least, greatest = np.where(in_belt, np.sort(ends, axis=0), beta) / unit
    std_err = np.where(in_belt, np.sqrt(1 - delta**2), 1) * error / unit
    std_err[sigma_e < 1e-7] = np.nan
    scale = sigma_e * unit / sigma_u
    ols = Slope((beta / unit).reshape(shape), (error / unit).reshape(shape))
    fields = least, greatest, std_err, delta, df_gls, orders, scale, in_belt
    return Bonferroni(ols, *(field.reshape(shape) for field in fields))
