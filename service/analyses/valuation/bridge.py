"""The bridge from our premium to one that a reviewer knows."""

import math
from contextlib import suppress
from typing import Any

from data.errors import InputError
from engine import cost_of_equity
from engine.cost_of_equity import Assumptions
from service.analyses.valuation import waterfall
from service.analyses.valuation.premium import quote
from service.analyses.valuation.references import Theirs, why_no_bridge
from service.analyses.valuation.valuation import Valuation
from service.analyses.valuation.waterfall import Step
from service.contract.analysis import Inputs
from service.contract.report import Findings
from service.running.world import is_us_market

_ORDER = "Each step keeps those before it, so another order would divide the gap differently."
_LABELS = {
    "basis": "Basis",
    "model": "Method",
    "cash": "Cash counted",
    "growth": "Growth",
    "risk_free": "Risk-free rate",
    "payout": "Sustainable payout",
    "unexplained": "Unexplained",
}


def _assumptions(inputs: Inputs[Any], valuation: Valuation, theirs: Theirs) -> Assumptions:
    """Return what our implied premium assumes, if there is anything of theirs to set it against."""
    has_theirs = not all(
        map(math.isnan, (theirs.assumptions.cash_yield, theirs.assumptions.growth))
    )
    if valuation.known and has_theirs and valuation.request.premium is None:
        with suppress(InputError):  # the data has no dividends or no bond yield
            number = quote(inputs, "implied", valuation.known.options).number
            return Assumptions(
                number("cash") / number("price"), number("growth"), number("risk_free")
            )
    return Assumptions()


def _amounts(valuation: Valuation, ours: Assumptions, theirs: Theirs) -> dict[str, float]:
    """Return the steps, which add up to the gap between the two premiums."""
    bases = {
        name: each.value + valuation.adjustment for name, each in valuation.quoted.by_basis.items()
    }
    start, amounts = valuation.premium.value, {}
    if theirs.basis in bases and not math.isclose(bases[theirs.basis], start, abs_tol=1e-12):
        amounts["basis"] = bases[theirs.basis] - start
    compound = bases.get("geometric", math.nan)
    amounts |= cost_of_equity.bridge(compound, valuation.rate.value, ours, theirs.assumptions)
    if theirs.own_step is not None and "model" in amounts:
        amounts["payout"] = theirs.own_step
    return amounts | {"unexplained": theirs.premium - start - sum(amounts.values())}


def _words(
    valuation: Valuation, ours: Assumptions, theirs: Theirs, amounts: dict[str, float]
) -> dict[str, str]:
    request, their = valuation.request, theirs.assumptions
    corrected = " with Cooper's correction" if valuation.correction else ""
    lasting = f"; and growth after five years, from {ours.risk_free:.2%} to that" * (
        "model" in amounts
    )
    unknown = [name for name in ("cash", "growth") if name not in amounts]
    why = "theirs is not known" if valuation.request.premium is None else "ours is typed"
    rest = f"It includes any difference in {' or '.join(unknown)}, since {why}"
    if theirs.basis not in valuation.quoted.by_basis:
        rest = f"It includes the difference between {request.basis} and {theirs.basis} premiums"
    return {
        "basis": f"From {request.basis}{corrected} to {theirs.basis}",
        "model": "From our figure to the premium that the price implies, on our assumptions",
        "cash": f"From {ours.cash_yield:.2%} of the price to {their.cash_yield:.2%}",
        "growth": f"From {ours.growth:.2%} a year for five years to {their.growth:.2%}",
        "risk_free": f"From {valuation.rate.value:.2%} to {their.risk_free:.2%}{lasting}",
        "payout": "His own step, from trailing cash to a payout that can last",
        "unexplained": rest if unknown else "Their figure, less our formula's on their inputs",
    }


def bridge(inputs: Inputs[Any], valuation: Valuation) -> Findings:
    """Return the bridge as figures, a table and a chart, or the reason that there is none."""
    if not (theirs := valuation.theirs):
        if not (valuation.known or valuation.request.against):
            return Findings(
                omitted={"bridge": "Pick a published premium to bridge to, or type one."}
            )
        is_us = not valuation.known or is_us_market(inputs.dataset)
        return Findings(omitted={"bridge": why_no_bridge(valuation.request.against, is_us)})
    ours = _assumptions(inputs, valuation, theirs)
    amounts = _amounts(valuation, ours, theirs)
    words = _words(valuation, ours, theirs, amounts)
    own = f"The {valuation.request.basis} premium in the cost of equity"
    steps = [
        Step("Our premium", valuation.premium.value, own, is_total=True),
        *(Step(_LABELS[n], x, words[n], is_rest=n == "unexplained") for n, x in amounts.items()),
        Step(theirs.name, theirs.premium, theirs.about, is_total=True),
    ]
    title = "From our premium to theirs"
    return Findings(
        headline={"their_premium": theirs.premium} | {f"bridge_{n}": x for n, x in amounts.items()},
        labels={"their_name": theirs.name},
        tables={"bridge": waterfall.table("The bridge, step by step", steps, _ORDER)},
        series={"bridge_chart": waterfall.chart(title, "Equity premium", steps)},
    )
