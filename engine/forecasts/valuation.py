"""Forecasts from valuation ratios, with no regression, in their papers' own conventions."""

import numpy as np

from engine import running
from engine.arrays import Array
from engine.today.market import Levels
from engine.today.signals import Indicators


def sum_of_parts(now: Indicators, per_year: int) -> Array:
    """Next period's log total return, log(1 + D/(nP)) + log(E[t]/E[t - 20n])/(20n); shape (n,).

    Ferreira and Santa-Clara (2011), with n periods a year.
    """
    return np.log1p(now.dividend_yield / per_year) + now.earnings_growth / per_year


def steady_states(levels: Levels, cape: Array, payout: Array, growth: Array) -> dict[str, Array]:
    """Simple real returns a year, D/P + g, p·E/P + g and p/CAPE + g; every shape is (n,).

    Campbell and Thompson (2008), with p the payout and g the growth that retained earnings buy.
    """
    return {
        "dividends": levels.dividends / levels.price + growth,
        "earnings": payout * levels.earnings / levels.price + growth,
        "cape": payout / cape + growth,
    }


def excess_cape_yield(now: Indicators) -> Array:
    """1/CAPE less the bond yield, plus ten years' inflation a year (Shiller)."""
    return 1 / now.cape - now.bond_yield + np.expm1(now.inflation)


def fama_french(levels: Levels, safe: Array) -> dict[str, float]:
    """The mean of D[t]/P[t - 1] + growth - the safe rate, all simple and real.

    Fama and French (2002). `levels` are at T + 1 year ends, and `safe` (T,) is simple and nominal.
    Growth is that of dividends, earnings or the price.
    """

    def growth(values: Array) -> Array:
        return np.expm1(running.change(np.log(values / levels.cpi))[1:])

    inflation = levels.cpi[1:] / levels.cpi[:-1]
    net = (levels.dividends[1:] / levels.price[:-1] - 1 - safe) / inflation + 1
    names = ("dividends", "earnings", "price")
    return {name: float(np.mean(net + growth(getattr(levels, name)))) for name in names}
