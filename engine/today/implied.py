"""The return that a price implies, given its cash flows (Damodaran's two-stage model)."""

from typing import Any

import numpy as np

YEARS = 5


def cash_flows(cash: Any, growth: Any) -> list[Any]:
    """The cash flow of each of the next five years."""
    return [cash * (1 + growth) ** year for year in range(1, YEARS + 1)]


def present_values(cash: Any, growth: Any, risk_free: Any, rate: Any) -> list[Any]:
    """The present value of each of the five cash flows, and then of all later ones."""
    values = [c / (1 + rate) ** year for year, c in enumerate(cash_flows(cash, growth), 1)]
    return [*values, values[-1] * (1 + risk_free) / (rate - risk_free)]


def implied_return(cash_yield: Any, growth: Any, risk_free: Any) -> Any:
    """The k > f that solves 1 = Σ₁⁵ Cₜ/(1 + k)ᵗ + C₅(1 + f)/((k - f)(1 + k)⁵).

    Cₜ = C(1 + g)ᵗ, with C the trailing cash flow over the price; after five years it grows at the
    risk-free rate f. Rates are simple, and the arguments are numbers or arrays of one shape.
    The value falls as k rises, so the root is unique, and bisection on log(k - f) finds it.
    """
    known = np.asarray(cash_yield + growth + risk_free)
    low, high = np.full(known.shape, -25.0), np.full(known.shape, 5.0)
    for _ in range(50):
        middle = (low + high) / 2
        premium = np.exp(middle)
        q = (1 + growth) / (1 + risk_free + premium)
        last = 1 + (1 + risk_free) / premium
        dear = cash_yield * q * (1 + q * (1 + q * (1 + q * (1 + q * last)))) > 1
        low, high = np.where(dear, middle, low), np.where(dear, high, middle)
    return np.where(np.isfinite(known), risk_free + np.exp(low), np.nan)[()]
