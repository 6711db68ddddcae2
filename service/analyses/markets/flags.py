"""Warnings about gaps and disrupted years in each market, and about markets that overlap."""

import numpy as np
import pandas as pd

from data.alerts import Alert, Remedy, grave
from data.errors import listed
from data.periods import Frequency, stretches
from service.analyses.markets.panel import DISRUPTIONS, Market, Panel
from service.analyses.markets.request import MarketsRequest
from service.contract.report import Findings

_SAME_MARKET = 0.98  # the correlation above which two series are taken for one market


def _dates(flagged: pd.Series, frequency: Frequency) -> str:
    return listed((frequency.span(*run) for run in stretches(flagged)), 4)


def gaps(market: Market, frequency: Frequency) -> str:
    """List the dates at which returns or the benchmark are missing, with figures on both sides."""
    has = np.isfinite(market.frame["excess"] + market.frame["rate"])
    return _dates(~has & has.cummax() & has[::-1].cummax()[::-1], frequency)


def disrupted_spans(market: Market, frequency: Frequency) -> list[str]:
    """Describe each kind of disruption in a market, with its dates."""
    found = {
        words: _dates(market.frame[name] > 0, frequency) for name, words in DISRUPTIONS.items()
    }
    return [f"{words} in {dates}" for words, dates in found.items() if dates]


def overlap(panel: Panel) -> list[Alert]:
    """Warn of series that are records of the same market."""
    bundled = [market.name for market in panel.markets if market.member.is_bundled_us]
    if len(bundled) > 1:
        text = (
            "The bundled sets overlap: they are records of one market, US stocks, by different "
            "compilers. Pooling them adds almost no evidence, and says nothing of other countries."
        )
        return [Alert(text, code="bundled_sets_overlap")]
    close = np.triu(pd.DataFrame(panel.stacked("excess")).corr(min_periods=10) > _SAME_MARKET, 1)
    pairs = [f"{panel.markets[i].name} with {panel.markets[j].name}" for i, j in np.argwhere(close)]
    text = f"Some markets move almost as one ({listed(pairs, 3)}), yet each counts in the pool."
    return [Alert(text, code="markets_move_together")] if pairs else []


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
            "then is not counted, so those premiums may be too high."
        )
        warnings.append(Alert(text, code="market_has_gaps"))
    return Findings(warnings=warnings)
