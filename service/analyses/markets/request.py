"""The options of a comparison of markets."""

from data.origins import catalogue
from data.read_options import option
from data.reader.read_result import ReadResult
from service.analyses.markets.selection import without_commas
from service.contract.requests import BasisRequest
from service.storage import vintages


class MarketsRequest(BasisRequest):
    """Which markets to compare, over what span, and what to do with disrupted years."""

    lists = ("only", "compare")

    only: str | None = option(
        None, "Only these", "the series of a panel to compare, between commas (default: all)"
    )
    compare: str | None = option(
        None,
        "Compare with",
        "another data set; repeat it for more, join one market's files with +, and give it "
        "options for reading as DATA;return_unit=percent (default: none for a panel)",
        max_length=8000,
    )
    beside: str = option(
        "bundled",
        "Beside one market",
        "what a single market is compared with when no other data set is named",
        {"bundled": "The bundled US sets", "nothing": "Nothing"},
    )
    yields: str | None = option(
        None,
        "Your yields (market : dividend % : bond %)",
        "yields to type over a market's own, or of a market in no file, as UK:3.5:4.5;Brazil:5:12; "
        "a blank one comes from the data",
    )
    span: str = option(
        "common",
        "Span",
        "one window for all markets, or each market's own",
        {"common": "One window", "own": "Each market's own"},
    )
    disrupted: str = option(
        "omit",
        "Disrupted years",
        "what to do with hyperinflation and runs of zero returns, which are always flagged",
        {"omit": "Leave out", "keep": "Keep"},
    )

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        """A panel's series for `only`, and the bundled and downloaded sets for `compare`."""
        if field == "only":
            return {without_commas(name): name for name in sorted(found.series_names)}
        if field != "compare":
            return {}
        bundled = {f"{name}@{it.latest}": it.title for name, it in catalogue.BUNDLED.items()}
        return {vintage.reference: vintage.title for vintage in vintages.newest()} | bundled
