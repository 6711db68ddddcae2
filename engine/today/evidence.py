"""What the models read at each date: indicators of the present, and moments of the past."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from engine import running
from engine.arrays import Array
from engine.basis import Conversion
from engine.history.fundamentals import growth_return
from engine.today.market import Levels, Market
from engine.today.papers import Reverting
from engine.today.world import PUBLISHED, World

MOST_PERSISTENCE = 0.999


@dataclass(frozen=True, eq=False)
class _Dated:
    def then(self, other: Self) -> Self:
        """These arrays, and after them the last element of `other`'s."""
        names = (each.name for each in fields(self))
        return replace(
            self, **{n: np.append(getattr(self, n), getattr(other, n)[-1]) for n in names}
        )


@dataclass(frozen=True, eq=False)
class Indicators(_Dated):
    """The market at each date, (n,). Growth and inflation are logs a year; yields are simple."""

    dividend_yield: Array
    buyback_yield: Array  # NaN where unknown
    earnings_yield: Array
    bond_yield: Array
    bill_yield: Array
    dividend_growth: Array  # over the last ten years, like inflation
    earnings_growth: Array  # over the last twenty
    inflation: Array
    real_earnings: Array  # their mean over the ten years before this period (Shiller)
    cape: Array

    @classmethod
    def of(cls, levels: Levels, per_year: int) -> "Indicators":
        """From a market's levels, with `per_year` rows a year."""

        def growth(values: Array, years: int) -> Array:
            return running.change(np.log(values), years * per_year) / years

        real = running.lagged(running.trailing_mean(levels.earnings / levels.cpi, 10 * per_year))
        return cls(
            dividend_yield=levels.dividends / levels.price,
            buyback_yield=levels.buybacks / levels.price,
            earnings_yield=levels.earnings / levels.price,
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
    """Statistics from the window's start to each date, shape (n,).

    `payout` and `retained` use all the data's history instead.
    """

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
        """From a market's returns and its indicators."""
        f, levels, r = market.per_year, market.levels, market.excess
        ratio = np.log(now.dividend_yield)
        lag = market.in_window(running.lagged(ratio))
        growth = running.change(np.log(levels.dividends))
        fundamental = growth_return(now.dividend_yield / f, growth)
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
            fundamental=f * market.mean(fundamental - market.base),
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


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that a model may read, at each of the market's dates and then at any typed one."""

    market: Market
    now: Indicators
    past: Moments
    base: Array  # the log return a year to expect of the safe asset
    years: float = 10  # the horizon
    reversion: float = 0.5  # the share of the way that CAPE goes to its mean in ten years
    fits: Mapping[str, Reverting] = field(default_factory=dict)  # by the name of a fitted model
    estimates_buybacks: bool = False  # from earnings, at dates that have no figure for them
    world: World = PUBLISHED

    @classmethod
    def of(cls, market: Market, later: Levels | None = None) -> "Evidence":
        """With `later`, one more date has its last figures and the market's last moments.

        The safe asset is expected to earn the bond yield less its usual spread, where known.
        """
        now = Indicators.of(market.levels, market.per_year)
        past = Moments.of(market, now)
        if later:
            now, past = now.then(Indicators.of(later, market.per_year)), past.then(past)
        if market.has_yields:
            return cls(market, now, past, np.log1p(now.bond_yield) - past.spread)
        return cls(market, now, past, np.log1p(now.bill_yield) if market.has_bills else past.base)

    def with_fits(self, fits: Mapping[str, Reverting]) -> "Evidence":
        """With fits that end at the market's last date, each brought onto these dates."""
        if self.base.size > self.market.excess.size:
            change = float(np.diff(np.log(self.now.dividend_yield[-2:]))[0])
            fits = {name: fit.moved(change) for name, fit in fits.items()}
        return replace(self, fits={name: fit.padded(self.base.size) for name, fit in fits.items()})

    @property
    def cash_yield(self) -> Array:
        """The cash paid out over the price: D + buybacks, else max(D, mean payout × E), else D."""
        paid = self.now.dividend_yield
        usual = np.fmax(paid, self.past.payout * self.now.earnings_yield)
        fallback = np.where(np.isnan(paid), np.nan, usual) if self.estimates_buybacks else paid
        return np.where(np.isnan(self.now.buyback_yield), fallback, paid + self.now.buyback_yield)

    @property
    def cash_words(self) -> str:
        """Which cash `cash_yield` counts at the last date."""
        if np.isfinite(self.now.buyback_yield[-1]):
            return "dividends and buybacks"
        if self.cash_yield[-1] > self.now.dividend_yield[-1]:
            return "dividends and buybacks estimated from earnings"
        return "dividends only"

    @property
    def mean_error(self) -> Array:
        """The standard error of the historical mean, σ/√N."""
        return np.sqrt(self.past.variance / self.past.years)

    @property
    def growth_error(self) -> Array:
        """The error of mean dividend growth, from the spread of its ten-year means."""
        return self.past.dividend_swing * np.sqrt(10 / self.past.years)

    def conversion(self, basis: str, benchmark: str) -> Conversion:
        """From a log premium over the safe asset to one on this basis, over this benchmark."""
        spread = {"bills": 0 * self.base, "bonds": self.past.spread, "none": -self.base}[benchmark]
        return Conversion(basis, self.base + spread, self.past.variance, spread)

    def realised(self, benchmark: str) -> Array:
        """The log premium a year over the horizon after each date; NaN until it is known.

        Over bills it is net of what they earned. Otherwise it is net of what was expected.
        """
        market, on_bills = self.market, benchmark == "bills"
        earned = market.excess if on_bills else market.excess + market.base
        following = running.following_mean(earned, round(self.years * market.per_year))
        following = np.append(following, np.full(self.base.size - earned.size, np.nan))
        return market.per_year * following - (0 if on_bills else self.base)
