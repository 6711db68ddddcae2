"""The difference between two markets' premiums, estimated over the same dates."""

import math

import numpy as np

from engine.arrays import Array
from engine.mle.estimation import fit
from engine.mle.likelihood import shocks
from engine.mle.uncertainty.interval import interval

Market = tuple[Array, Array]  # returns (T,) and the predictor (T + 1,)


def spread(one: Market, other: Market, periods_per_year: float) -> tuple[float, float, float]:
    """Return the first MLE less the second, and its 90% interval (Zou and Donner 2008).

    Let a and b be the distances from each MLE to the end of its interval that moves the difference
    one way. The difference's own is √(a² + b² - 2ρab), where ρ is the smaller of two correlations
    across the markets: that of the ratios' shocks, and that of the returns' shocks given those.
    """
    premiums, reaches, errors = [], [], []
    for r, x in (one, other):
        estimate = fit(r, x).params["mle"]
        u, v = shocks(estimate, r, x)
        premiums.append(estimate.mu_r)
        reaches.append([abs(end - estimate.mu_r) for end in interval(r, x, periods_per_year)])
        errors.append((v, u - estimate.shock_slope * v))
    link = min(float(np.corrcoef(a, b)[0, 1]) for a, b in zip(*errors, strict=True))
    below, above = (
        math.sqrt(a**2 + b**2 - 2 * link * a * b)
        for a, b in zip(reaches[0], reaches[1][::-1], strict=True)
    )
    gap = premiums[0] - premiums[1]
    return gap, gap - below, gap + above
