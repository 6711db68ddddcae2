"""Eight models of the log premium over the base, each at every date, with a rough error."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.today.implied import implied_return
from engine.today.signals import Indicators, Moments


@dataclass(frozen=True, eq=False)
class Forecast:
    """The premium is the sum of `terms`, which are its working. Every shape is (n,)."""

    terms: dict[str, Array]
    error: Array

    @property
    def value(self) -> Array:
        return np.sum(list(self.terms.values()), axis=0)

    def at(self, dates: Any) -> "Forecast":
        return Forecast({name: term[dates] for name, term in self.terms.items()}, self.error[dates])


def lasting(persistence: Array, periods: float) -> Array:
    """The mean of persistence^j over j < `periods`."""
    with np.errstate(invalid="ignore"):
        share = (1 - persistence**periods) / (periods * (1 - persistence))
    return np.where(persistence >= 1, 1.0, share)


def forecasts(
    now: Indicators, past: Moments, base: Array, per_year: int, years: float, reversion: float
) -> dict[str, Forecast]:
    """Only the regression varies with the horizon, `years`.

    - `history`: the mean excess return.
    - `dividend_growth`: dividend growth in place of capital gains (Fama and French 2002).
    - `regression`: the return on the log dividend-price ratio, which reverts as an AR(1).
    - `implied`: Damodaran's, with the last ten years' dividend growth for the next five.
    - `sum_of_parts`: the yield, and twenty years' earnings growth (Ferreira and Santa-Clara 2011).
    - `cape_yield`: 1/CAPE as the real return (Shiller).
    - `building_blocks`: yield, real growth, and CAPE going `reversion` of the way to its mean
      in ten years.
    - `steady_state`: the payout over CAPE, plus retained growth (Campbell and Thompson 2008).

    Where too few years give a model's own error, it takes that of the history.
    """
    usual = np.sqrt(past.variance / past.years)
    of_growth = past.dividend_swing * np.sqrt(10 / past.years)
    gap = (np.log(now.dividend_yield) - past.ratio_mean) * lasting(
        past.persistence, years * per_year
    )
    implied = implied_return(now.cash_yield, np.expm1(now.dividend_growth), now.bond_yield)
    nominal = {"inflation": now.inflation, "safe": -base}
    models = {
        "history": ({"mean": past.mean}, usual),
        "dividend_growth": (
            {"fundamental": past.fundamental + past.base, "past_safe": -past.base},
            of_growth,
        ),
        "regression": (
            {"mean": past.mean, "ratio": per_year * past.slope * gap},
            usual * np.hypot(1, gap / past.ratio_sd),
        ),
        "implied": ({"implied": np.log1p(implied), "safe": -base}, of_growth),
        "sum_of_parts": (
            {
                "yield": per_year * np.log1p(now.dividend_yield / per_year),
                "earnings_growth": now.earnings_growth,
                "safe": -base,
            },
            past.earnings_swing / np.sqrt(2),
        ),
        "cape_yield": ({"cape": np.log1p(1 / now.cape)} | nominal, past.inflation_swing),
        "building_blocks": (
            {
                "yield": np.log1p(now.dividend_yield),
                "real_growth": past.real_growth,
                "repricing": reversion * (past.cape_mean - np.log(now.cape)) / 10,
            }
            | nominal,
            past.inflation_swing,
        ),
        "steady_state": (
            {
                "steady": np.log1p(past.payout / now.cape + past.retained),
                "half_variance": -past.variance / 2,
            }
            | nominal,
            past.inflation_swing,
        ),
    }
    return {
        name: Forecast(terms, np.where(np.isnan(error), usual, error))
        for name, (terms, error) in models.items()
    }
