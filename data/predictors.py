"""This module names the standard predictors of Welch and Goyal (2008)."""

from collections.abc import Iterable

from data.alerts import Alert
from data.errors import listed, quoted
from data.spelling import squash
from data.vendors import vocabulary

STANDARD = {
    "dp": "Log dividend-price ratio",
    "dy": "Log dividend yield",
    "ep": "Log earnings-price ratio",
    "e10p": "Log ten-year earnings-price ratio",
    "bm": "Book-to-market ratio",
    "tbl": "Treasury bill rate",
    "lty": "Long-term yield",
    "tms": "Term spread",
    "dfy": "Default yield spread",
    "dfr": "Default return spread",
    "csp": "Cross-sectional premium",
    "ltr": "Long-term bond return",
    "svar": "Stock variance",
    "de": "Log payout ratio",
    "ntis": "Net equity expansion",
    "infl": "Inflation",
}


def standard_name(name: str) -> str:
    """Return a predictor's standard name (`bm` for "Book to market"), or else its bare name."""
    squashed = squash(name)
    known = (key for key, aliases in vocabulary.PREDICTORS.items() if aliases.fullmatch(squashed))
    return next(known, squashed or name)


def hindsight(names: Iterable[str]) -> list[Alert]:
    """Return a warning if any of these predictors was built with the whole sample."""
    built = [quoted(name) for name in names if squash(name) in vocabulary.HINDSIGHT]
    if not built:
        return []
    text = (
        f"Hindsight: {listed(built, 12)} {'were' if built[1:] else 'was'} built with the whole "
        "sample in Goyal, Welch and Zafirov's file, so past values hold what nobody knew then. "
        "That flatters any fit or forecast. For a fair test, use a series rebuilt at each "
        "date."
    )
    return [Alert(text, code="predictor_built_with_hindsight")]
