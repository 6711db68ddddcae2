"""Whether the chosen data is of a paper's market, so that comparing them tests the paper."""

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
    """Why the data is not of this market, or nothing. Data that names none is taken as the US."""
    series = inputs.dataset.series
    if any(source.reference.partition("@")[0] == "simulated" for source in inputs.sources):
        return f"The paper studies {market}, and this data is simulated."
    if series and not _NAMES[market].fullmatch(series):
        return f"The paper studies {market}, and this series is {quoted(series)}."
    if not series and market != US:
        return f"The paper studies {market}, and this data is not marked as that market."
    return ""
