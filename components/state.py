"""Who owns each option of a link. `assets/page_state.js` remembers options by this table.

An option is kept under the values of its owners, so it follows the user for as long as they stay
the same, and comes back when they do. `path` is the page, which owns any option not named here.
"""

from typing import Any

from components.view import View
from data.origins import catalogue
from data.read_options import ReadOptions
from service.analyses.kalman.exports import ModelRequest
from service.contract.editions import EDITIONS, FIRST, NEWEST
from service.running import links, registry

READ_OPTIONS = [name for name in ReadOptions.model_fields if name != "series"]
TYPED = ("date", "level", "dividends", "earnings", "buybacks")
TYPED_YIELDS = ("dividend_yield", "bond_yield", "bill_yield")
_NAMING_DATA = ("predictor", "also", "only", "compare", "spread_of", "spread_over")
_DATING_DATA = ("break_after", "forecasts_from")

OWNERS: dict[str, tuple[str, ...]] = {
    # The visit
    **dict.fromkeys(("data", "benchmark", "basis", "years", "units", "edition"), ()),
    **dict.fromkeys(("leave_out", "reversion"), ()),
    # An edition, so that the defaults which a link has pinned do not outlast it
    **dict.fromkeys(EDITIONS[NEWEST], ("edition",)),
    # A data set, and one market in it
    **dict.fromkeys((*READ_OPTIONS, "series", "start", "end"), ("data",)),
    **dict.fromkeys((*TYPED, *TYPED_YIELDS), ("data", "series")),
    # A page, on one data set or under one choice of model
    **dict.fromkeys((*_NAMING_DATA, *_DATING_DATA), ("path", "data")),
    **dict.fromkeys(("price", "cash"), ("path", "data", "series")),
    "sign": ("path", "data", "predictor"),
    "scale": ("path", "prior"),
    "today_benchmark": ("path", "benchmark"),
    "peak": ("path", *ModelRequest.model_fields),
}
# The options that have other owners on one page.
OWN: dict[str, dict[str, tuple[str, ...]]] = {"/valuation": {"basis": ("path",)}}
# Options that a page reads from the others until it changes one, and then keeps as its own.
# The first is the date that the rest belong to.
BORROWED = {"/valuation": (*TYPED, *TYPED_YIELDS)}
FRESH = {"basis": "geometric"}  # what a fresh visit sets


def _titles(path: str) -> dict[str, str]:
    """The title of each option of a page's analyses, with the data and the window first."""
    models = (analysis.request for analysis in registry.on_page(path))
    fields = {name: str(each.title) for m in models for name, each in m.model_fields.items()}
    return {name: fields[name] for name in ("data", "start", "end")} | fields


def declared(views: list[View]) -> dict[str, Any]:
    """The state model's tables, as the browser takes them."""
    titles = {view.path: _titles(view.path) for view in views}
    return {
        "owners": OWNERS,
        "own": OWN,
        "borrowed": BORROWED,
        "fresh": FRESH,
        "pages": {
            p: [*dict.fromkeys([*titles[p], *links.QUOTING, "units", "tab"])] for p in titles
        },
        "titles": titles,
        "readOptions": READ_OPTIONS,
        "defaultData": catalogue.DEFAULT,
        "editions": {"first": str(FIRST), "newest": str(NEWEST)},
    }
