"""Whether the chosen data is of the market that a paper studies."""

import re
from typing import Any

from data.errors import quoted
from service.contract.analysis import Inputs
from service.replicating.figures import GERMANY, US

_NAMES = {
    US: re.compile(r"usa?|u\.s\.(a\.)?|united states.*|s&?p ?500|spx|crsp.*", re.IGNORECASE),
    GERMANY: re.compile(r"deu?|ger|germany|deutschland|c?dax.*", re.IGNORECASE),
}


def other_market(market: str, inputs: Inputs[Any]) -> str:
    """Say why the data is not of this market, or "". Data that names none counts as the US."""
    series = inputs.dataset.series
    if any(source.simulated for source in inputs.sources):
        return f"The paper studies {market}, and this data is simulated."
    if series and not _NAMES[market].fullmatch(series):
        return f"The paper studies {market}, and this series is {quoted(series)}."
    if not series and market != US:
        return f"The paper studies {market}, and this data is not marked as that market."
    return ""
