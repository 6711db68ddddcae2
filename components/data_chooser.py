"""The Data page offers the user's files, the bundled and published sets, and earlier uploads."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html

from components.shell import aria, data, icon, page_link
from components.updates import contacts, published_sets
from data import limits
from data.origins import catalogue
from data.origins.published import PUBLISHED, US, title_of
from service.running import links
from service.storage import vintages
from service.web import rights

_RECENT = 6
_ABOUT_US = "The S&P 500 to the last month, made from several publishers' data."


def _address(reference: str) -> str:
    return "/data" + links.to_query({"data": reference})


def _chip(label: str, reference: str, tip: str = "") -> html.A:
    return page_link(label, _address(reference), className="chip", **(data(tip=tip) if tip else {}))


def _row(label: str, chips: list[Any]) -> html.Div | None:
    row = [html.H2(label), html.Div(chips, className="chips")]
    return html.Div(row, className="choices") if chips else None


def _own_files() -> html.Div | None:
    size = limits.FILE_BYTES // limits.MEGABYTE
    kinds = f"CSV, text, Excel, Stata, Parquet, JSON or zip, up to {size} MB each."
    choose = html.Button(
        [icon("upload"), "Upload files"],
        className="chip primary",
        **data(
            **{"choose-file": ""},
            tip=f"{kinds} Several are joined by date. A portable file opens its page.",
        ),
    )
    paste = html.Button(
        "Paste rows",
        className="chip",
        **data(reveal="paste"),
        **aria(expanded="false", controls="paste"),
    )
    join = dmc.Checkbox(id="join", radius="sm", size="xs", label="Join to the current data")
    template = html.A("Download a template", href=dash.get_relative_path("/download/template.csv"))
    hint = html.Span("or drop them on any page", className="hint")
    return _row("Your own", [choose, hint, paste, join, template])


def _published_chip(name: str) -> Any:
    """Build a chip that opens a set's newest vintage, or else fetches it if the visitor may."""
    title, about = title_of(name), _ABOUT_US if name == US else PUBLISHED[name].description
    if kept := vintages.latest(name):
        return _chip(title, kept.reference, f"{kept.title}. {about}")
    if not rights.may_fetch():
        return None
    return html.Button(
        [icon("download"), title],
        className="chip",
        **data(fetch=name, tip=f"{about} {contacts([name])}"),
        **aria(label=f"Get the latest: {title}"),
    )


def published_choices() -> html.Div | None:
    """Build the row of the published sets that open as data, with the current US set first."""
    names = [US, *(name for name, entry in PUBLISHED.items() if entry.is_data)]
    return _row("Published", [c for name in names if (c := _published_chip(name)) is not None])


def chooser(shows_sets: bool) -> html.Section:
    """Build the card of data sources."""
    bundled = [
        _chip(entry.name, name, f"{entry.title}. {entry.description}")
        for name, entry in catalogue.BUNDLED.items()
    ]
    rows = dmc.Textarea(
        id="pasted", label="Rows, with their headings", minRows=5, autosize=True, maxRows=10
    )
    read = dmc.Button("Read the pasted rows", mt="xs", **data(paste=""))
    sets = html.Div(published_sets(), id={"part": "sets"})
    return html.Section(
        [
            _own_files(),
            html.Div([rows, read], id="paste"),
            html.Div(id="own-choices"),
            html.Div(published_choices(), id={"part": "choices"}),
            _row("Bundled", bundled),
            html.Details(
                [html.Summary("Published data and updates"), sets], id="published", open=shows_sets
            ),
        ],
        className="card chooser",
        **aria(label="Choose the data"),
    )


def recent_uploads(receipts: Sequence[Mapping[str, str]]) -> html.Div | None:
    """Build the row of this browser's latest uploads."""
    return _row("Recent", [_chip(r["title"], r["id"]) for r in receipts[:_RECENT]])


def upload_manager(receipts: Sequence[Mapping[str, str]]) -> list[Any]:
    """Build the list in which this browser's uploads can be renamed or deleted."""
    rows = [
        html.Div(
            [
                dmc.TextInput(
                    id={"rename": receipt["id"]},
                    value=receipt["title"],
                    debounce=True,
                    className="grow",
                    inputProps=aria(label="Name of the upload"),
                ),
                page_link("Use", _address(receipt["id"]), **aria(label=f"Use: {receipt['title']}")),
                dmc.Button("Delete", variant="default", **data(delete=receipt["id"])),
            ],
            className="upload-row",
        )
        for receipt in receipts
    ]
    note = "Only this browser can rename or delete them. Anyone with a link to one can view it."
    body = html.Div([*rows, html.P(note, className="note")], className="card")
    return [html.H2("Your uploads", className="section"), body] if rows else []
