"""The models of today's premium that take part in the race, and their consensus."""

from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.today import consensus
from engine.today.evidence import Evidence
from engine.today.market import Market
from engine.today.models import MODELS

_UNFITTED = {
    name: model for name, model in MODELS.items() if not (model.fitted or model.today_only)
}
# The historical mean is the race's yardstick, so it has a vote and no entry of its own.
ENTRANTS = {name: model for name, model in _UNFITTED.items() if name != "history"}


def evidence_for(market: Market, quoted: Array, years: float, total_payout: bool) -> Evidence:
    """What the models read, with the safe asset earning its `quoted` log rate at the last dates.

    A bill rate does not last beyond a year, so for longer they expect what Today does.
    """
    evidence = Evidence.of(market)
    safe = np.append(np.full(evidence.base.size - quoted.size, np.nan), quoted)
    if years > 1 and market.has_bills:
        safe = np.where(np.isnan(evidence.base), safe, evidence.base)
    return replace(evidence, base=safe, years=years, estimates_buybacks=total_payout)


def forecasts(evidence: Evidence) -> dict[str, Array]:
    """Each entrant's log premium a year at every date, and the `consensus` of the votes."""
    found = {name: model.forecast(evidence) for name, model in _UNFITTED.items()}
    agreed = np.where(np.isnan(evidence.now.dividend_yield), np.nan, consensus.median(found))
    return {name: found[name].value for name in ENTRANTS} | {"consensus": agreed}
