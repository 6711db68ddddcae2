"""The cost of equity, and the bridge from its premium to somebody else's. Rates are simple."""

import math
from dataclasses import dataclass

from engine.today.implied import implied_return


def cost_of_equity(risk_free: float, premium: float, beta: float, added: float = 0) -> float:
    """The CAPM, with `added` premiums, such as a country's, that beta does not scale."""
    return risk_free + beta * premium + added


def relevered(asset_beta: float, debt_to_equity: float, tax: float) -> float:
    """Hamada's (1972) equity beta, βₐ(1 + (1 - t)D/E), for a fixed amount of riskless debt."""
    return asset_beta * (1 + (1 - tax) * debt_to_equity)


def in_other_currency(rate: float, home_inflation: float, foreign_inflation: float) -> float:
    """(1 + k)(1 + π_foreign)/(1 + π_home) - 1, which keeps the real rate (Fisher's relation)."""
    return (1 + rate) * (1 + foreign_inflation) / (1 + home_inflation) - 1


@dataclass(frozen=True)
class Assumptions:
    """What an implied return rests on. Whatever is not known is NaN."""

    cash_yield: float = math.nan
    growth: float = math.nan
    risk_free: float = math.nan


def bridge(
    compound: float, risk_free: float, ours: Assumptions, theirs: Assumptions
) -> dict[str, float]:
    """Return how a premium moves as each of their assumptions replaces ours, in order.

    `compound` is our geometric premium over `risk_free`. Where both sides' cash or growth is
    known, the first step goes to the premium that the price implies on our assumptions, and the
    others follow that model (`implied_return`). Otherwise only the risk-free rate can be swapped,
    and the expected return stays. A step that cannot be taken is left out.
    """
    rate = risk_free if math.isnan(theirs.risk_free) else theirs.risk_free
    swaps = {"cash": ("cash_yield", theirs.cash_yield), "growth": ("growth", theirs.growth)}
    known = {step: swap for step, swap in swaps.items() if not math.isnan(swap[1])}
    if not known or math.isnan(sum(vars(ours).values())):
        return {} if math.isnan(theirs.risk_free) else {"risk_free": risk_free - rate}
    now, steps, before = dict(vars(ours)), {}, compound
    for step, (name, value) in {"model": ("growth", ours.growth), **known}.items():
        now[name] = value
        after = float(implied_return(**now)) - risk_free
        steps[step], before = after - before, after
    if not math.isnan(theirs.risk_free):
        steps["risk_free"] = float(implied_return(**now | {"risk_free": rate})) - rate - before
    return steps
