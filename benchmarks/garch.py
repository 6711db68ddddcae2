"""The speed of GARCH-MLE. Run as `python -m benchmarks.garch`."""

import math
import sys
from dataclasses import astuple, replace
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter

from benchmarks.timing import Comparison, best_milliseconds, report
from engine.arrays import Array
from engine.mle.extensions import garch
from engine.mle.extensions.garch_kernels import STARTS

MONTHS = 707
SAMPLES = 4
CLUSTERED = replace(
    garch.PAPER, omega_u=1e-4, alpha_u=0.12, delta_u=0.83, omega_v=1e-4, alpha_v=0.1, delta_v=0.85
)
UNITS = np.array([0.01, 1, 0.01, 0.01, 1e-4, 0.1, 0.1, 1e-4, 0.1, 0.1, 0.01])


def numpy_cost(values: Array, r: Array, x: Array, exact: bool) -> float:
    """Minus the log-likelihood, vectorised, with the recursions in a compiled filter."""
    p = garch.Garch(*values.tolist())
    if math.isnan(p.sigma_u + p.sigma_v):
        return 1e6
    lag = x[:-1] - p.mu_x
    u, v = r - p.mu_r - p.beta * lag, x[1:] - p.mu_x - p.theta * lag
    var_u, var_v = (
        lfilter([1], [1, -delta], np.append(sigma**2, omega + alpha * shock[:-1] ** 2))
        for shock, sigma, omega, alpha, delta in (
            (u, p.sigma_u, p.omega_u, p.alpha_u, p.delta_u),
            (v, p.sigma_v, p.omega_v, p.alpha_v, p.delta_v),
        )
    )
    left = 1 - p.rho_uv**2
    form = u**2 / var_u - 2 * p.rho_uv * u * v / np.sqrt(var_u * var_v) + v**2 / var_v
    total = np.sum(np.log((2 * math.pi) ** 2 * left * var_u * var_v) + form / left)
    if exact:
        var_x = p.sigma_v**2 / (1 - p.theta**2)
        total += math.log(2 * math.pi * var_x) + lag[0] ** 2 / var_x
    return float(total) / 2


def scipy_fit(r: Array, x: Array, truth: garch.Garch) -> float:
    """Both stages by a general optimiser, helped by good units and by the true means and slopes.

    The likelihood has several peaks, so the first stage tries the same volatility starts as ours.
    """
    line, unit, variance = (-np.inf, np.inf), (-0.9999, 0.9999), [(1e-8, np.inf), (0, 1), (0, 1)]
    bounds = np.array([line, line, line, unit, *variance, *variance, unit]) / UNITS[:, None]
    peaks = []
    for laws in STARTS.reshape(-1, 2, 3):
        start = list(astuple(truth)[:4])
        for sigma, (level, alpha, decay) in zip((truth.sigma_u, truth.sigma_v), laws, strict=True):
            omega = sigma**2 * math.exp(level) * (1 - alpha) * (1 - decay)
            start += [omega, alpha, decay * (1 - alpha)]
        peaks.append(
            minimize(
                lambda z: numpy_cost(z * UNITS, r, x, exact=False),
                np.append(start, truth.rho_uv) / UNITS,
                method="L-BFGS-B",
                bounds=bounds,
            )
        )
    first = min(peaks, key=lambda peak: peak.fun).x
    second = minimize(
        lambda z: numpy_cost(np.append(z, first[4:]) * UNITS, r, x, exact=True),
        first[:4],
        method="L-BFGS-B",
        bounds=bounds[:4],
    )
    return -float(second.fun)


def compare(name: str, truth: garch.Garch) -> Comparison:
    """Mean times over several samples, since the number of steps varies from one to the next."""
    samples = zip(
        *garch.draw_samples(truth, MONTHS, SAMPLES, np.random.default_rng(0)), strict=True
    )
    times = [
        best_milliseconds(partial(garch.fit, r, x), partial(scipy_fit, r, x, truth), rounds=3)
        for r, x in samples
    ]
    ours, scipys = np.mean(times, axis=0).tolist()
    return Comparison(f"One fit of {MONTHS} months, {name} / scipy", ours, scipys, "ms", 1 / 50)


def main() -> int:
    """Time a fit under two laws of volatility."""
    garch.warm_up()
    print("GARCH-MLE")
    return report(
        [compare("the paper's volatility", garch.PAPER), compare("clustered volatility", CLUSTERED)]
    )


if __name__ == "__main__":
    sys.exit(main())
