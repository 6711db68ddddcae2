"""The yearly rate to compound, or to discount at, over a horizon, when the mean is estimated."""

import math

import numpy as np

from engine.arrays import Array


def _blend(arithmetic: float, geometric: float, weight: float, power: int) -> float:
    """(wAᵖ + (1 - w)Gᵖ)^(1/p) - 1, from log A and log G; NaN where the sum is not positive."""
    total = weight + (1 - weight) * float(np.exp(power * (geometric - arithmetic)))
    return math.expm1(arithmetic + math.log(total) / power) if total > 0 else math.nan


def cooper(arithmetic: float, geometric: float, years: float, horizon: int) -> float:
    """Cooper's (1996) discount rate, (wA⁻ᴴ + (1 - w)G⁻ᴴ)^(-1/H) - 1, with w = (T + H)/(T - 1).

    The first two arguments are log A and log G, from T years of returns.
    """
    return _blend(arithmetic, geometric, (years + horizon) / (years - 1), -horizon)


def rates(returns: Array, horizon: int) -> dict[str, float]:
    """From independent log returns a year (T,), with mean m and variance s², for H ≤ T years.

    With A and G the gross arithmetic and geometric means:

    - `blume` (1974): (wAᴴ + (1 - w)Gᴴ)^(1/H) - 1, with w = (T - H)/(T - 1).
    - Jacquier, Kane and Marcus (2005): exp(m + ks²/2) - 1. `jkm_unbiased` has k = 1 - H/T, and
      `jkm_minimum_mse` k = 1 - 3H/T.
    - `cooper` (1996), for discounting: Blume's formula with -H for H.
    """
    years, m, variance = returns.size, float(returns.mean()), float(returns.var(ddof=1))
    a = math.log(np.exp(returns).mean())
    return {
        "blume": _blend(a, m, (years - horizon) / (years - 1), horizon),
        "jkm_unbiased": math.expm1(m + (1 - horizon / years) * variance / 2),
        "jkm_minimum_mse": math.expm1(m + (1 - 3 * horizon / years) * variance / 2),
        "cooper": cooper(a, m, years, horizon),
    }
