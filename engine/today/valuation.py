"""Forecasts from valuation ratios, in their papers' own conventions. Every shape is (n,)."""

import numpy as np

from engine.arrays import Array
from engine.today.evidence import Indicators, Moments


def sum_of_parts(now: Indicators, per_year: int) -> tuple[Array, Array]:
    """The two parts of the log total return a year: n·log(1 + D/(nP)) and log(E/E₋₂₀)/20.

    Ferreira and Santa-Clara (2011), with n periods a year.
    """
    return per_year * np.log1p(now.dividend_yield / per_year), now.earnings_growth


def steady_state(payout_yield: Array, past: Moments) -> Array:
    """The simple real return a year: a yield, plus the growth that retained earnings buy.

    Campbell and Thompson (2008) take D/P, p·E/P or p/CAPE as the yield, with p the mean payout.
    """
    return payout_yield + past.retained


def excess_cape_yield(now: Indicators) -> Array:
    """1/CAPE less the bond yield, plus ten years' inflation a year (Shiller)."""
    return 1 / now.cape - now.bond_yield + np.expm1(now.inflation)
