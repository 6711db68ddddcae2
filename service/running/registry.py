"""The analyses that the subjects list. None is imported until it is asked for."""

import importlib
import pkgutil
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # it would load pandas, which the command line's help does not need
    from service.contract.analysis import Analysis

_PACKAGE = "service.analyses"


@dataclass(frozen=True)
class Listing:
    module: str
    summary: str
    page: str


@cache
def subjects() -> dict[str, ModuleType]:
    folders = pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__)
    return {each.name: importlib.import_module(f"{_PACKAGE}.{each.name}") for each in folders}


@cache
def listings() -> dict[str, Listing]:
    """A page's own analysis comes before its others."""
    found = {
        name: Listing(
            f"{subject.__name__}.{module}",
            summary,
            subjects().get(name.split("-")[0], subject).PAGE,
        )
        for subject in subjects().values()
        for name, (module, summary) in subject.ANALYSES.items()
    }
    return dict(sorted(found.items(), key=lambda item: (item[0] not in subjects(), item[0])))


@cache
def find(name: str) -> "Analysis[Any]":
    listing = listings()[name]
    analysis = importlib.import_module(listing.module).ANALYSIS
    return replace(analysis, name=name, summary=listing.summary, page=listing.page)


def every() -> "list[Analysis[Any]]":
    return list(map(find, listings()))


def names_on(path: str) -> list[str]:
    return [name for name, listing in listings().items() if listing.page == path]


def on_page(path: str) -> "list[Analysis[Any]]":
    return list(map(find, names_on(path)))


def is_link(text: str) -> bool:
    """A file's path is no link, even if it ends in the name of a page."""
    return "://" in text or "?" in text or bool(names_on(text))
