"""Where data comes from: the drop zone, the bundled sets and this browser's uploads."""

from collections.abc import Mapping
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import dcc, html

from components.latest import download_status
from components.shell import aria, data, icon, page_link
from data import catalogue, limits
from data.downloads import PUBLISHED, Published
from service.running import links
from service.storage import vintages


def _use(label: str, reference: str, title: str) -> html.A:
    address = "/data" + links.to_query({"data": reference})
    return page_link(label, address, **aria(label=f"{label}: {title}"))


def intake() -> html.Section:
    kinds = f"CSV, text, Excel or zip, up to {limits.FILE_BYTES // limits.MEGABYTE} MB each. "
    zone = dcc.Upload(
        [
            dmc.Button("Upload files", leftSection=icon("upload")),
            html.Span([html.Strong("or drop them here. "), kinds, "Several are joined by date."]),
        ],
        id="upload",
        multiple=True,
        className="dropzone",
        className_active="dropzone active",
    )
    paste = html.Details(
        [
            html.Summary("Paste from a spreadsheet"),
            dmc.Textarea(
                id="pasted", label="Rows, with their headings", minRows=5, autosize=True, maxRows=10
            ),
            dmc.Button("Read the pasted rows", id="paste", mt="xs"),
        ]
    )
    join = dmc.Checkbox(
        id="join", radius="sm", label="Join to the current data, such as bills to returns"
    )
    template = html.A("Download a template", href=dash.get_relative_path("/download/template.csv"))
    return html.Section(
        [
            zone,
            html.Div([join, template, paste], className="ways"),
            html.Div(id="upload-message", role="alert"),
        ],
        className="intake",
        **aria(label="Bring your own data"),
    )


def source_card(title: str, description: str, *actions: Any) -> html.Div:
    parts = [html.H3(title), html.P(description), html.Div(list(actions), className="buttons")]
    return html.Div(parts, className="card offer")


def bundled_sets() -> list[Any]:
    cards = [
        source_card(entry.title, entry.description, _use("Use this set", name, entry.title))
        for name, entry in catalogue.BUNDLED.items()
    ]
    return [html.H2("Bundled sets", className="section"), html.Div(cards, className="offers")]


def updated_sets() -> list[Any]:
    def offer(name: str, last: vintages.Vintage, *earlier: vintages.Vintage) -> html.Div:
        older = (_use(f"To {vintage.end}", vintage.id, vintage.title) for vintage in earlier)
        use = _use("Use this set", last.id, last.title)
        return source_card(last.title, PUBLISHED[name].description, use, *older)

    cards = [offer(name, *kept) for name in PUBLISHED if (kept := vintages.kept(name))]
    heading = html.H2("Updated on this server", className="section")
    return [heading, html.Div(cards, className="offers")] if cards else []


def published_sets() -> list[Any]:
    def offer(name: str, entry: Published) -> html.Div:
        label = aria(label=f"Get the latest: {entry.title}")
        button = dmc.Button("Get the latest", variant="default", **data(latest=name), **label)
        return source_card(entry.title, entry.description, button)

    return [
        html.H2("From the publishers", className="section"),
        html.Div([offer(name, entry) for name, entry in PUBLISHED.items()], className="offers"),
        *download_status(),
    ]


def own_uploads(receipts: list[Mapping[str, str]]) -> list[Any]:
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
                _use("Use", receipt["id"], receipt["title"]),
                dcc.ConfirmDialogProvider(
                    dmc.Button("Delete", variant="default"),
                    id={"delete": receipt["id"]},
                    message=f"Delete “{receipt['title']}”? Links to it will stop working.",
                ),
            ],
            className="upload-row",
        )
        for receipt in receipts
    ]
    note = "Only this browser can rename or delete them. Anyone with a link to one can view it."
    body = html.Div([*rows, html.P(note, className="note")], className="card")
    return [html.H2("Your uploads", className="section"), body] if rows else []
