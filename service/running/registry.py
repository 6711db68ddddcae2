"""The analyses that the subjects list. None is imported until it is asked for."""

import importlib
import pkgutil
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from service.host.modules import PREFIX

if TYPE_CHECKING:  # it would load pandas, which the command line's help does not need
    from service.contract.analysis import Analysis

_PACKAGE = f"{PREFIX}service.analyses"


@dataclass(frozen=True)
class Entry:
    """What is known of an analysis without importing it."""

    module: str
    summary: str
    page: str


@cache
def subjects() -> dict[str, ModuleType]:
    """Return the packages under `service.analyses`, by name."""
    folders = pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__)
    return {each.name: importlib.import_module(f"{_PACKAGE}.{each.name}") for each in folders}


@cache
def entries() -> dict[str, Entry]:
    """Return every analysis's entry by name, with the pages' main analyses first."""
    found = {
        name: Entry(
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
    """Import the analysis with this name."""
    entry = entries()[name]
    analysis = importlib.import_module(entry.module).ANALYSIS
    return replace(analysis, name=name, summary=entry.summary, page=entry.page)


def every() -> "list[Analysis[Any]]":
    """Import every analysis."""
    return list(map(find, entries()))


def names_on(path: str) -> list[str]:
    """Return the names of a page's analyses, its main one first."""
    return [name for name, entry in entries().items() if entry.page == path]


def on_page(path: str) -> "list[Analysis[Any]]":
    """Import a page's analyses, its main one first."""
    return list(map(find, names_on(path)))


def is_link(text: str) -> bool:
    """Say whether the text is a link. A file's path is not, even if it ends in a page's name."""
    return "://" in text or "?" in text or text.startswith("/v/") or bool(names_on(text))
