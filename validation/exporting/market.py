"""This module simulates the true market, indexed by period as `data.periods` counts them."""

from random import Random

import numpy as np
import pandas as pd


def monthly(rng: Random, years: int) -> pd.DataFrame:
    """Simulate quoted prices, dividends and rates from a December or January to a quarter's end."""
    draw = np.random.default_rng(rng.getrandbits(64))
    first = 12 * rng.randint(1975, 2024 - years) + rng.choice((-1, 0))
    last = 12 * (first // 12 + years) + rng.choice((2, 5, 8, 11, 11, 11))
    periods = np.arange(first - 12, last + 1)  # the extra year fills the first trailing sum

    def wander(persistence: float, step: float) -> np.ndarray:
        path = draw.normal(0, step, len(periods))
        for t in range(1, len(path)):
            path[t] += persistence * path[t - 1]
        return path

    def grow(mean: float, step: float) -> np.ndarray:
        return np.exp(draw.normal(mean, step, len(periods)).cumsum())

    trend, dividend_yield = rng.uniform(600, 3000) * grow(0.004, 0.006), rng.uniform(0.015, 0.05)
    every = rng.choice((1, 3))
    pays = periods % every == rng.randrange(every)
    bill_yield = rng.uniform(0.02, 0.06) * np.exp(wander(0.98, 0.06))
    columns = {
        "price": (trend * np.exp(wander(0.98, 0.04))).round(2),
        "paid": (pays * trend * dividend_yield * every / 12).round(3),
        "earnings": trend * 0.065 * np.exp(wander(0.95, 0.03)),
        "bill_yield": bill_yield.round(4),
        "bond_yield": (0.025 + 0.7 * bill_yield + wander(0.95, 0.001)).round(4),
        "cpi": 80 * grow(0.0025, 0.002),
    }
    market = pd.DataFrame(columns, periods)
    market["d12"] = market["paid"].rolling(12).sum().round(3)
    market = _with_returns(market, 12).loc[first:]
    start = rng.choice((1, rng.uniform(1, 3))) * market["price"].iloc[0]
    growth = (1 + market["total"]).cumprod()
    return market.assign(index=start * growth / growth.iloc[0])


def annual(market: pd.DataFrame) -> pd.DataFrame:
    """Reduce a monthly market to one row for each December."""
    decembers = market[market.index % 12 == 11].drop(columns="index")
    return _with_returns(decembers.assign(paid=decembers["d12"]).set_axis(decembers.index // 12), 1)


def _with_returns(market: pd.DataFrame, per_year: int) -> pd.DataFrame:
    before = market.shift()
    return market.assign(
        gain=market["price"] / before["price"] - 1,
        total=(market["price"] + market["paid"]) / before["price"] - 1,
        # What a file with only twelve-month dividends can tell of the return.
        spread_total=(market["price"] + market["d12"] / per_year) / before["price"] - 1,
        ratio=market["d12"] / market["price"],
        bills=before["bill_yield"] / per_year,
        bonds=before["bond_yield"] / per_year,
        inflation=market["cpi"] / before["cpi"] - 1,
    )


def days(periods: pd.Index, calendar: str) -> pd.DatetimeIndex:
    """Return each month's `first` day, `last` day, or last `trading` day."""
    months = (periods.to_numpy() - 12 * 1970).astype("datetime64[M]")
    last = (months + 1).astype("datetime64[D]") - 1
    chosen = {"first": months, "last": last, "trading": np.busday_offset(last, 0, "backward")}
    return pd.DatetimeIndex(chosen[calendar].astype("datetime64[s]"))
