"""The Share menu, the line above a named view, and the list of such views.

Names and notes are only ever the children of plain HTML elements, so they stay text.
"""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import get_relative_path, html

from components.shell import aria, data, icon, page_link
from service.host import settings
from service.running.portable import SUFFIX
from service.running.views import Opened
from service.storage.saved_views import SavedView, Version
from service.web import rights

VIEW_LINE = {"message": "saved-view"}
_FROZEN, _FOLLOWS = "Frozen", "Follows the latest data"


def _who_can_open(analysis: str) -> list[html.Div]:
    """Say who can open a link. Only the browser knows its own address, so it shows one of these."""
    report = get_relative_path(f"/download/{analysis}/report.html")
    ways: list[Any] = [
        ["send the portable file below, or ", _download("a report", report), ";"],
        "open Premia by its name on the network, and copy the link there;"
        if rights.is_reachable()
        else ["start Premia with ", html.Code("premia serve --share"), ";"],
        ["or make a website with ", html.Code("premia publish"), "."],
    ]
    local = [
        html.P([html.Strong("Only this computer"), " can open the link. To reach a colleague:"]),
        html.Ul([html.Li(way) for way in ways]),
    ]
    who = "Anyone who can reach" if settings.is_proxied() else "Anyone on the network who can reach"
    needs = "They need the password." if settings.password() else "Premia asks for no password."
    shared = html.P([f"{who} ", html.Strong(className="origin"), f" can open the link. {needs}"])
    return [html.Div(local, className="if-local"), html.Div(shared, className="if-shared")]


def _download(label: Any, address: str, **more: Any) -> html.A:
    return html.A(label, href=address, download="", **data(pinned=""), **more)


def share_menu(analysis: str) -> html.Details:
    """Build the menu of ways to give the page to someone else."""

    def way(title: str, text: str) -> list[Any]:
        return [html.Strong(title), html.Span(text)]

    copy = html.Button([icon("link"), "Copy link"], className="copy", **data(copy=""))
    portable = way(
        "Download a portable file",
        "It contains the data, for whoever gets it. Any Premia opens it with these figures.",
    )
    named = way("Save as a named view…", "A short link with a note, and its earlier versions.")
    body = [
        html.Div([copy, *_who_can_open(analysis)], className="reach"),
        _download(portable, get_relative_path(f"/download/{analysis}/view{SUFFIX}")),
        html.Button(named, **data(**{"save-view": ""})),
        page_link("Saved views", "/data", **data(views="")),
    ]
    summary = html.Summary([icon("link"), html.Span("Share")])
    return html.Details([summary, html.Div(body)], className="export share")


def _short_link(view: SavedView, number: int | None = None) -> str:
    return get_relative_path(f"/v/{view.id}" + (f"/{number}" if number else ""))


def _day(version: Version) -> str:
    return f"{version.saved:%Y-%m-%d}"


def _version_item(view: SavedView, number: int) -> html.Li:
    version = view.versions[number - 1]
    link = html.A(f"Version {number}, {_day(version)}", href=_short_link(view, number))
    note = html.P(version.note, className="view-note") if version.note else None
    return html.Li([link, " ", version.answer, note])


def view_line(opened: Opened) -> html.Section:
    """Build the line that names the saved view on screen, with its note and earlier versions."""
    view, number, version = opened.view, opened.number, opened.version
    count = len(view.versions)
    is_newest = number == count
    dated = f"Version {number} of {count}, saved" if count > 1 else "Saved"
    address = _short_link(view, None if is_newest else number)
    facts = [
        html.Strong(view.name),
        html.Span(_FOLLOWS if version.follows and is_newest else _FROZEN, className="badge"),
        html.Span(f"{dated} {_day(version)}", className="about"),
        None if is_newest else html.A("Open the newest", href=_short_link(view)),
        html.Button("Copy short link", className="quiet", **data(short=address)),
    ]
    earlier = [_version_item(view, each) for each in range(number - 1, 0, -1)]
    summary = html.Summary(f"{len(earlier)} earlier version{'s' if earlier[1:] else ''}")
    return html.Section(
        [
            html.Div(facts, className="facts"),
            html.P(version.note, className="view-note") if version.note else None,
            html.Details([summary, html.Ul(earlier)]) if earlier else None,
        ],
        className="saved-view",
        **aria(label="Saved view"),
    )


def _about(view: SavedView) -> html.Span:
    newest, count = view.versions[-1], len(view.versions)
    versions = f" · {count} versions" if count > 1 else ""
    kind = _FOLLOWS if newest.follows else _FROZEN
    return html.Span(f"{kind} · {_day(newest)}{versions}", className="about")


def _own_row(view: SavedView) -> html.Div:
    name = dmc.TextInput(
        id={"name-of-view": view.id},
        value=view.name,
        debounce=True,
        className="grow",
        inputProps=aria(label="Name of the view"),
    )
    listed = dmc.Checkbox(
        id={"list-view": view.id},
        checked=view.listed,
        label="Listed for everyone",
        radius="sm",
        size="xs",
    )
    link = html.A("Open", href=_short_link(view), **aria(label=f"Open: {view.name}"))
    delete = dmc.Button("Delete", variant="default", **data(**{"delete-view": view.id}))
    return html.Div([name, _about(view), listed, link, delete], className="view-row")


def view_list(own: Sequence[SavedView], listed: Sequence[SavedView]) -> list[Any]:
    """Build the list of this browser's views, and of those that others have listed."""
    mine = {view.id for view in own}
    others = [
        html.Div([html.A(view.name, href=_short_link(view)), _about(view)], className="view-row")
        for view in listed
        if view.id not in mine
    ]
    note = (
        "Only this browser can change or delete them. Anyone with a link to one can open it."
        if own
        else "This browser has saved none. To keep a page under a name, press Share on it."
    )
    body = [*map(_own_row, own), html.P(note, className="note")]
    body += [html.H3("Listed by others on this server"), *others] if others else []
    return [html.H2("Saved views", className="section"), html.Div(body, className="card")]
