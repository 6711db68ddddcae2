"""Warnings about gaps and disrupted years in each market, and about markets that overlap."""

import numpy as np
import pandas as pd

from data.alerts import Alert, Remedy, grave
from data.errors import listed
from data.periods import Frequency, stretches
from engine.markets.pooling import Groups
from engine.markets.spans import Mask
from service.analyses.markets.panel import DISRUPTIONS, Market, Panel, has_returns
from service.analyses.markets.request import MarketsRequest
from service.contract.report import Findings


def _dates(market: Market, flagged: Mask, frequency: Frequency) -> str:
    runs = stretches(pd.Series(flagged, market.frame.index)) if flagged.any() else []
    return listed((frequency.span(*run) for run in runs), 4)


def gaps(market: Market, frequency: Frequency) -> str:
    """List the dates at which returns or the benchmark are missing, with figures on both sides."""
    has = has_returns(market.frame)
    inside = (has.cumsum() > 0) & (has[::-1].cumsum()[::-1] > 0)
    return _dates(market, inside & ~has, frequency)


def disrupted_spans(market: Market, frequency: Frequency) -> list[str]:
    """Describe each kind of disruption in a market, with its dates."""
    found = {
        words: _dates(market, market.frame[name].to_numpy() > 0, frequency)
        for name, words in DISRUPTIONS.items()
    }
    return [f"{words} in {dates}" for words, dates in found.items() if dates]


def stop(market: Market, frequency: Frequency, benchmark: str) -> str:
    """Say why a market's returns stop before the window does, unless a disruption explains it."""
    known = market.frame.index[has_returns(market.frame)]
    if known[-1] == market.frame.index[-1]:
        return ""
    lacking = benchmark if market.frame["stock"].loc[known[-1] + 1 :].notna().any() else "returns"
    return f"its data has no {lacking} after {frequency.label(known[-1])}"


def overlap(panel: Panel, groups: Groups) -> list[Alert]:
    """Warn of series that are records of the same market, which `groups` numbers alike."""
    warnings = []
    for group in np.flatnonzero(np.bincount(groups) > 1):
        records = [panel.markets[i] for i in np.flatnonzero(groups == group)]
        if all(record.member.is_bundled_us for record in records):
            text = (
                "The bundled sets overlap: they are records of one market, US stocks, by different "
                "compilers. They count once, and say nothing of other countries."
            )
            warnings.append(Alert(text, code="bundled_sets_overlap"))
        else:
            names = listed(record.name for record in records)
            text = f"{names} are records of one market, or move almost as one, so they count once."
            warnings.append(Alert(text, code="markets_move_together"))
    return warnings


def disruptions(panel: Panel, request: MarketsRequest) -> Findings:
    """Warn of disrupted years, whether kept or left out, and of gaps."""
    found = {market.name: disrupted_spans(market, panel.frequency) for market in panel.markets}
    named = listed((f"{name} ({'; '.join(texts)})" for name, texts in found.items() if texts), 4)
    broken = listed(market.name for market in panel.markets if gaps(market, panel.frequency))
    warnings = []
    if named and request.disrupted == "keep":
        text = f"Disrupted years are averaged in, and can dominate the average: {named}."
        warnings.append(
            grave(
                text, Remedy("Leave them out", {"disrupted": "omit"}), code="disrupted_years_kept"
            )
        )
    elif named:
        text = f"Disrupted years are left out, with their gains and losses: {named}."
        warnings.append(
            Alert(text, Remedy("Keep them", {"disrupted": "keep"}), code="disrupted_years_omitted")
        )
    if broken:
        text = (
            f"There are gaps in {broken}, as when an exchange is closed. What investors lost "
            "then is not counted, so those premiums may be too high. The years on both sides of a "
            "gap count here, while other pages take one unbroken stretch."
        )
        warnings.append(Alert(text, code="market_has_gaps"))
    return Findings(warnings=warnings)
