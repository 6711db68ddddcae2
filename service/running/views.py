"""Saves a page's view under a name, and finds the view that a link, a name or a file stands for."""

import datetime as dt
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data.errors import InputError, quoted
from data.origins import catalogue, published, sources
from data.origins.sources import Source
from service.contract.analysis import Analysis
from service.contract.editions import NEWEST
from service.contract.formatting import Display, units_in
from service.running import links, portable, registry
from service.storage import saved_views, vintages
from service.storage.saved_views import SavedView, Version

_SHORT_LINK = re.compile(r"(?:^|/)v/(\w+)(?:/(\d{1,9}))?/?(?:[?#].*)?$", re.ASCII)
_TYPED = ("level", "dividend_yield")


@dataclass(frozen=True)
class Opened:
    """One version of a saved view, with the options that it has today."""

    view: SavedView
    number: int  # from 1
    version: Version
    path: str
    options: dict[str, str]


def can_follow(options: Mapping[str, str]) -> bool:
    """Say whether a view's data is ever updated, and no typed price ties it to one date."""
    is_updated = any(map(vintages.named, options.get("data", "").split(",")))
    return is_updated and not any(options.get(name) for name in _TYPED)


def _version(path: str, options: Mapping[str, str], note: str, follows: bool) -> Version:
    """Pin a view, having checked that it gives a result."""
    note, (task, pinned) = saved_views.checked_note(note), links.pin(path, options)
    if follows and not can_follow(pinned):
        raise InputError(
            "Only a view on published data, with no typed index level, can follow the latest "
            "data. Save it frozen, or pick the current US data."
        )
    keeps_end = True
    if follows and "end" in pinned:
        latest = links.pin(path, pinned | {"end": ""})[1].get("end")
        keeps_end = latest != pinned["end"] if latest else "end" in options
    report = task.run()
    return Version(
        saved=dt.datetime.now(dt.UTC).replace(microsecond=0),
        path=path,
        options=pinned,
        follows=follows,
        keeps_end=keeps_end,
        note=note,
        answer=task.analysis.answer(report, Display.of(report, units_in(pinned))),
    )


def save(
    path: str, options: Mapping[str, str], name: str, note: str, follows: bool, listed: bool
) -> tuple[SavedView, str]:
    """Save a new view, and return it with its owner's key."""
    return saved_views.add(name, _version(path, options, note, follows), listed)


def add_version(
    view_id: str, key: str, path: str, options: Mapping[str, str], note: str, follows: bool
) -> SavedView:
    """Make a view the newest version of a saved one. The earlier versions keep their links."""
    return saved_views.append(view_id, key, _version(path, options, note, follows))


def _newest(entry: str) -> str:
    """Return an entry of `data` or `compare`, with its set's newest vintage in place of its own."""
    reference = entry.partition(";")[0]
    vintage = vintages.named(reference)
    newest = vintages.latest(vintage.name) if vintage else None
    return entry.replace(reference, newest.reference, 1) if newest else entry


def opened(view_id: str, version: int | None = None) -> Opened:
    """Open a view's newest version, or a numbered one.

    Only the newest follows the data. An earlier one is a record, and gives the figure that it gave.
    """
    view = saved_views.get(view_id)
    number = len(view.versions) if version is None else version
    if not 1 <= number <= len(view.versions):
        raise InputError(f"This view has no version {number}. Its last is {len(view.versions)}.")
    chosen = view.versions[number - 1]
    options = dict(chosen.options)
    if chosen.follows and number == len(view.versions):
        for name in options.keys() & {"data", "compare"}:
            options[name] = ",".join(map(_newest, options[name].split(",")))
        if not chosen.keeps_end:
            options.pop("end", None)
    return Opened(view, number, chosen, chosen.path, options)


@dataclass(frozen=True)
class Resolved:
    """The view that a word on the command line stands for."""

    analysis: Analysis[Any]
    path: str
    options: dict[str, str]
    name: str = ""
    note: str = ""
    follows: bool = False
    view: SavedView | None = None
    found: tuple[Source, ...] = ()  # the data that a portable file has brought
    compared: tuple[Source, ...] = ()


def _of_saved(view_id: str, version: int | None = None) -> Resolved:
    own = opened(view_id, version)
    analysis, options = links.parse_link(own.path + links.to_query(own.options))
    follows = own.version.follows and own.number == len(own.view.versions)
    return Resolved(analysis, own.path, options, own.view.name, own.version.note, follows, own.view)


def resolve(text: str) -> Resolved:
    """Find the view in a portable file, a link or a short link, or by a saved view's id or name.

    Only the command line may call this, since it opens files and searches everyone's views.
    """
    if os.path.isfile(text):  # noqa: PTH113  Path's own test raises on an overlong name
        own = portable.read(sources.from_path(Path(text)).files[0])
        analysis, options = links.parse_link(own.path + links.to_query(own.options))
        name = Path(text).stem
        return Resolved(analysis, own.path, options, name, found=own.found, compared=own.compared)
    short = _SHORT_LINK.search(text)
    if short and not registry.names_on(f"/{short[1]}"):  # a server's prefix may be /v
        return _of_saved(short[1], int(short[2]) if short[2] else None)
    named = [view for view in saved_views.every() if text in (view.id, view.name)]
    if len(named) > 1:
        raise InputError(f"{len(named)} views are called {quoted(text)}. Give one's short link.")
    if named:
        return _of_saved(named[0].id)
    if not registry.is_link(text):
        raise InputError(
            f"{quoted(text, 200)} is not a link, a portable file or the name of a saved view."
        )
    analysis, options = links.parse_link(text)
    if not options:  # an address with no query is a fresh visit
        data = vintages.fresh_visit_data() or catalogue.DEFAULT
        return Resolved(
            analysis, analysis.page, {"data": data, "edition": str(NEWEST)}, follows=True
        )
    data = options.get("data", "")
    follows = published.set_of(data) == data and can_follow(options) and "end" not in options
    return Resolved(analysis, analysis.page, options, follows=follows)
