"""The market between two dates, as if its level, cash, growth and rates had changed in turn."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.today.evidence import Evidence
from engine.today.papers import Reverting
from engine.today.world import World

STAGES = ("level", "cash", "growth", "rates")
_OVER_PRICE = ("dividend_yield", "buyback_yield", "earnings_yield")
# The stage at which a field takes its later value. Any other keeps its earlier one.
_TURNS = {
    **dict.fromkeys((*_OVER_PRICE, "cape", "real_earnings", "payout"), "cash"),
    **dict.fromkeys(("dividend_growth", "earnings_growth", "inflation"), "growth"),
    **dict.fromkeys(("fundamental", "real_growth", "retained"), "growth"),
    **dict.fromkeys(("bond_yield", "bill_yield"), "rates"),
}


def _path(before: Any, after: Any, turn: str | None) -> Array:
    values = np.full(len(STAGES) + 1, np.ravel(before)[-1])
    if turn:
        values[STAGES.index(turn) + 1 :] = np.ravel(after)[-1]
    return values


def _paths(before: Any, after: Any) -> dict[str, Array]:
    names = (each.name for each in fields(before))
    return {n: _path(getattr(before, n), getattr(after, n), _TURNS.get(n)) for n in names}


def in_stages(before: Evidence, after: Evidence, price_ratio: float) -> Evidence:
    """Return Evidence of five dates: the last of `before`, and one more after each of STAGES.

    `price_ratio` is the later price over the earlier. The means, slopes and fits stay those of
    `before`, so the last date differs from `after` by what the longer history has taught.
    """
    now = _paths(before.now, after.now)
    for name in _OVER_PRICE:
        now[name][1] /= price_ratio
    now["cape"][1] *= price_ratio
    moves = np.log(now["dividend_yield"] / now["dividend_yield"][0])

    def moved(fit: Reverting) -> Reverting:
        mean, gap, loading, kept = (
            _path(each, None, None) for each in (fit.mean, fit.gap, fit.loading, fit.persistence)
        )
        return Reverting(mean, gap + moves * loading, loading, kept, fit.per_year)

    learnt = after.past.spread[-1] - before.past.spread[-1] if before.market.has_yields else 0
    return replace(
        before,
        now=replace(before.now, **now),
        past=replace(before.past, **_paths(before.past, after.past)),
        base=_path(before.base, after.base + learnt, "rates"),
        fits={name: moved(fit) for name, fit in before.fits.items()},
        world=World(**_paths(before.world, before.world)),
    )
