"""What the models read at each date: moments of the past, and readings of the present."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from engine import running
from engine.arrays import Array
from engine.today.market import Levels, Market

MOST_PERSISTENCE = 0.999


@dataclass(frozen=True, eq=False)
class _Dated:
    def then(self, other: Self) -> Self:
        """These arrays, and after them the last element of `other`'s."""
        names = (field.name for field in fields(self))
        return replace(
            self, **{n: np.append(getattr(self, n), getattr(other, n)[-1]) for n in names}
        )


@dataclass(frozen=True, eq=False)
class Indicators(_Dated):
    """Shape (n,). Growth and inflation are logs a year; yields are simple."""

    dividend_yield: Array
    cash_yield: Array  # with buybacks
    bond_yield: Array
    bill_yield: Array
    dividend_growth: Array  # over the last ten years, like inflation
    earnings_growth: Array  # over the last twenty
    inflation: Array
    real_earnings: Array  # their mean over the ten years before this period (Shiller)
    cape: Array

    @classmethod
    def of(cls, levels: Levels, per_year: int) -> "Indicators":
        def growth(values: Array, years: int) -> Array:
            return running.change(np.log(values), years * per_year) / years

        real = running.lagged(running.trailing_mean(levels.earnings / levels.cpi, 10 * per_year))
        return cls(
            dividend_yield=levels.dividends / levels.price,
            cash_yield=(levels.dividends + levels.buybacks) / levels.price,
            bond_yield=levels.bond_yield,
            bill_yield=levels.bill_yield,
            dividend_growth=growth(levels.dividends, 10),
            earnings_growth=growth(levels.earnings, 20),
            inflation=growth(levels.cpi, 10),
            real_earnings=real,
            cape=levels.price / levels.cpi / real,
        )


@dataclass(frozen=True, eq=False)
class Moments(_Dated):
    """Shape (n,), expanding from the window's start; `payout` and `retained` use all history."""

    years: Array
    mean: Array
    variance: Array
    spread: Array  # of bonds over the base
    base: Array  # its mean
    fundamental: Array  # the yield plus dividend growth, less the base
    ratio_mean: Array  # of the lagged log dividend-price ratio
    ratio_sd: Array
    slope: Array  # of the return a period on that ratio
    persistence: Array
    cape_mean: Array  # of its log
    real_growth: Array  # of CAPE's denominator
    payout: Array
    retained: Array  # the growth that retained earnings buy: (1 - payout) × real ROE
    dividend_swing: Array  # the sd of ten-year means, of each of three growth rates
    earnings_swing: Array
    inflation_swing: Array

    @classmethod
    def of(cls, market: Market, now: Indicators) -> "Moments":
        f, levels, r = market.per_year, market.levels, market.excess
        ratio = np.log(now.dividend_yield)
        lag = market.in_window(running.lagged(ratio))
        growth = running.change(np.log(levels.dividends))
        on_bonds = np.log1p(levels.bond_yield) if market.has_yields else f * market.bonds
        payout = running.mean(levels.dividends / levels.earnings)
        inflation = levels.cpi / running.lagged(levels.cpi, f) - 1
        roe = running.mean(levels.earnings / running.lagged(levels.book, f) - inflation)

        def swing(level: Array) -> Array:
            steps = market.in_window(running.change(np.log(level)))
            means = f * running.trailing_mean(steps, 10 * f)
            return np.where(running.count(means) >= 10 * f, running.deviation(means), np.nan)

        lag_variance = running.covariance(lag, lag)
        return cls(
            years=running.count(r) / f,
            mean=f * running.mean(r),
            variance=f * running.covariance(r, r),
            spread=market.mean(on_bonds - f * market.base) if market.has_bills else 0 * r,
            base=f * market.mean(market.base),
            fundamental=f * market.mean(np.log1p(now.dividend_yield / f) + growth - market.base),
            ratio_mean=running.mean(lag),
            ratio_sd=np.sqrt(lag_variance),
            slope=running.covariance(r, lag) / lag_variance,
            persistence=np.minimum(running.covariance(ratio, lag) / lag_variance, MOST_PERSISTENCE),
            cape_mean=market.mean(np.log(now.cape)),
            real_growth=f * market.mean(running.change(np.log(now.real_earnings))),
            payout=payout,
            retained=(1 - payout) * roe,
            dividend_swing=swing(levels.dividends),
            earnings_swing=swing(levels.earnings),
            inflation_swing=swing(levels.cpi),
        )


def expected_base(market: Market, now: Indicators, past: Moments) -> Array:
    """The log return to expect of the base: the bond yield less its usual spread, if known."""
    if market.has_yields:
        return np.log1p(now.bond_yield) - past.spread
    return np.log1p(now.bill_yield) if market.has_bills else past.base
