"""One long-run premium: a posterior that is as accurate as the MLE, and when to trust neither."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.mle.estimation import fit
from engine.mle.model import by_name, checked_sample
from engine.mle.uncertainty import noise
from engine.mle.windows import estimate_windows
from engine.moments import Z90, Estimate, mean_error, usual_estimate

SWING = 0.2  # the prior sd of the expected premium's own sd, as a share of annual volatility
_THETAS = np.cos(np.pi * (np.arange(400) + 0.5) / 400)
_OUTLYING = 3.0  # robust standard deviations
_NORMAL_MAD = 0.6745


@dataclass(frozen=True)
class LongRun:
    """The estimates. `sample_mean` has the posterior's footing, and `usual` the textbook's."""

    posterior: Estimate
    sample_mean: Estimate
    usual: Estimate
    extrapolation: float  # how far the MLE moves because mu_x is not the sample's mean of x
    extrapolates: bool

    @property
    def lead(self) -> Estimate:
        """The figure to lead with: the posterior, or the sample mean if the MLE extrapolates."""
        return self.usual if self.extrapolates else self.posterior


def posterior(r: Array, x: Array, periods_per_year: float) -> tuple[float, float]:
    """The mean and sd of mu_r, from returns r (T,) and the predictor x (T + 1,).

    The likelihood is Avdis and Wachter's (2017, equation 6), with the residual at its long-run
    variance. theta is uniform, mu_x flat, and beta·sd(x) normal about zero with sd `SWING`.
    Given theta all else is normal, so one sum over theta gives the moments. With c the slopes of
    r on (x[t], its change), Δ the mean change, and d the mean of mu_x less the sample's:

        E[mu_r | theta] = mean(r) + c₁·d - c₂·Δ
    """
    rows = noise.running_rows(r, x)[-1:]
    n, _, lag_mean, drift, mean, lag_lag, lag_step, step_step, *_ = rows[0]
    *slopes, squares = np.ravel(noise.regression(rows))
    variance = noise.persistence(r, x, rows, periods_per_year)[0] * squares / (n - 3)
    cov = variance * np.linalg.inv([[lag_lag, lag_step], [lag_step, step_step]])

    k, q = 1 - _THETAS, 1 - _THETAS**2
    precision = q + n * k**2
    d = (n * k * drift - q * lag_mean) / precision
    shocks = step_step + 2 * k * lag_step + k**2 * lag_lag + n * (drift - k * d) ** 2
    shocks += q * (lag_mean + d) ** 2

    to_beta = np.stack([np.ones_like(k), -k])
    beta, pull = slopes @ to_beta, cov @ to_beta
    spread = (to_beta * pull).sum(0) + SWING**2 * r.var() * q * n / (periods_per_year * shocks)
    c = np.array(slopes)[:, None] - pull * beta / spread
    g, with_d = np.stack([d, np.full_like(d, -drift)]), np.stack([np.ones_like(k), 0 * k])
    means = mean + (g * c).sum(0)

    def doubt(loading: Array) -> Array:
        return (loading * (cov @ loading)).sum(0) - (loading * pull).sum(0) ** 2 / spread

    variances = variance / n + doubt(g)
    variances += ((with_d * c).sum(0) ** 2 + doubt(with_d)) * shocks / (n * precision)

    logs = np.log(q) - (np.log(precision * spread) + n * np.log(shocks) + beta**2 / spread) / 2
    weights = np.exp(logs - logs.max())
    centre = float(np.average(means, weights=weights))
    return centre, math.sqrt(np.average(variances + (means - centre) ** 2, weights=weights))


def extrapolation(r: Array, x: Array, mu_x: float) -> float:
    """The last term of MLE = mean(r) - c₂·Δ + c₁·(mu_x - mean(x))."""
    on_lag = noise.regression(noise.running_rows(r, x)[-1:])[0][0]
    return float(on_lag * (mu_x - x[:-1].mean()))


def long_run(r: ArrayLike, x: ArrayLike, periods_per_year: float) -> LongRun:
    """The MLE extrapolates where `extrapolation` exceeds the sample mean's 90% margin."""
    r, x = checked_sample(r, x)
    term = extrapolation(r, x, fit(r, x).params["mle"].mu_x)
    centre, sd = posterior(r, x, periods_per_year)
    mean = _around(r.mean(), centre, sd)
    too_far = abs(term) > Z90 * mean_error(r)
    return LongRun(Estimate.normal(centre, sd), mean, usual_estimate(r), term, too_far)


def _around(value: float, centre: float, sd: float) -> Estimate:
    """Any estimate, with its root mean squared error under the posterior."""
    return Estimate.normal(value, math.hypot(sd, value - centre))


def trimming(r: Array, x: Array, fewest: int) -> tuple[int, int] | None:
    """How many values of x to drop at each end so that the MLE no longer extrapolates.

    Outlying values at the ends go first, and then as few more as will do, from one end. None if
    that would take a third of the sample, or leave fewer than `fewest` returns.
    """
    gaps = np.abs(x - np.median(x))
    usual = gaps <= _OUTLYING * np.median(gaps) / _NORMAL_MAD
    head, tail = int(usual.argmax()), int(usual[::-1].argmax())
    for more in range(min(r.size // 3, r.size - fewest) - head - tail + 1):
        for start, cut in ((head + more, tail), (head, tail + more)):
            kept_r, kept_x = r[start : r.size - cut], x[start : x.size - cut]
            table = estimate_windows(kept_r, kept_x, np.array([0]), np.array([kept_r.size]))
            term = extrapolation(kept_r, kept_x, by_name(table)["mle"]["mu_x"][0])
            if abs(term) <= Z90 * mean_error(kept_r):
                return start, cut
    return None
