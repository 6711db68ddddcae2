import base64
import threading
from typing import Any

from dash import (
    ALL,
    Input,
    Output,
    State,
    callback,
    ctx,
    dcc,
    get_relative_path,
    html,
    no_update,
    set_props,
)

from components import library, notices
from components.controls import Situation
from components.page import page
from components.reading import reading_controls
from components.shell import data, fresh_key, page_link
from components.view import Tab, View
from data.errors import InputError, writable
from data.files import File
from pages import frame
from service.contract.formatting import Display
from service.contract.report import Report
from service.host import settings
from service.host.limits import BusyError, limits
from service.jobs import latest
from service.storage import rates, uploads

_READERS = threading.Semaphore(2)  # reading a large file takes much memory


def _understood(report: Report, display: Display) -> list[html.Section]:
    items = html.Ul([html.Li(sentence) for sentence in report.notes])
    onward = page_link("Estimate the premium →", "/mle", className="onward", **data(follow=""))
    address = get_relative_path("/download/prepared.csv")
    prepared = html.A("Download the prepared series", href=address, download="", **data(follow=""))
    actions = html.Div([onward, prepared], className="buttons")
    return [html.Section([html.H2("What was understood"), items, actions], className="card")]


def _build(view: View, situation: Situation) -> Any:
    below = [
        html.Div(id="own-uploads"),
        dcc.Store(id="changed"),
        *library.updated_sets(),
        *library.bundled_sets(),
        *library.published_sets(),
    ]
    return page(view, situation, [library.intake()], [reading_controls(situation)], below)


frame.register(
    View(
        path="/data",
        name="Data",
        order=10,
        title="Data",
        lead="Bring returns and dividends as you have them, or pick a public set below.",
        analysis="data",
        main=("cumulative",),
        extra=_understood,
        tabs=(
            Tab("preview", "Preview", ("returns", "ratio", "preview")),
            Tab("statistics", "Summary statistics", ("statistics", "predictors")),
        ),
    ),
    _build,
)


@callback(
    Output("receipt", "data"),
    Output("upload-message", "children"),
    Output("upload", "contents"),
    Input("upload", "contents"),
    Input("paste", "n_clicks"),
    State("upload", "filename"),
    State("pasted", "value"),
    running=[(Output("uploading", "data"), True, False)],
    prevent_initial_call=True,
)
def _take(contents: list[str] | None, clicks: int, names: list[str], pasted: str | None) -> Any:
    if ctx.triggered_id == "paste" and clicks:
        files: tuple[File, ...] = (File("Pasted rows", (pasted or "").encode(errors="replace")),)
    elif contents:
        decoded = (base64.b64decode(text.partition("base64,")[2]) for text in contents)
        files = tuple(map(File, map(writable, names), decoded))
    else:
        return no_update
    # The contents are cleared, so that the same file can be chosen again once it is mended.
    try:
        rates.spend("uploads", limits().uploads_a_minute)
        with _READERS:
            return uploads.announced(uploads.accept(files)), None, None
    except (InputError, BusyError) as error:
        return no_update, notices.notice(str(error), "error"), None


frame.in_background("latest", latest.run_download)
frame.in_browser("uploading", Input("uploading", "data"))
frame.in_browser(
    "received", Input("receipt", "data"), State("join", "checked", allow_optional=True)
)


@callback(Output("own-uploads", "children"), Input("my-uploads", "data"))
def _list_own(receipts: list[dict[str, str]] | None) -> list[Any]:
    store = settings.upload_store()
    return library.own_uploads([r for r in receipts or [] if store.exists(r["id"])])


@callback(
    Output("my-uploads", "data"),
    Input({"rename": ALL}, "value"),
    Input({"delete": ALL}, "submit_n_clicks"),
    State("my-uploads", "data"),
    prevent_initial_call=True,
)
def _manage(_titles: Any, _clicks: Any, receipts: list[dict[str, str]]) -> Any:
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        return no_update
    ((action, upload_id),) = ctx.triggered_id.items()
    value, store = ctx.triggered[0]["value"], settings.upload_store()
    receipt = next(receipt for receipt in receipts if receipt["id"] == upload_id)
    try:
        if action == "delete" and value:
            store.delete(upload_id, receipt["key"])
            receipts.remove(receipt)
        elif action == "rename" and value != receipt["title"]:
            receipt["title"] = store.rename(upload_id, receipt["key"], value)
        else:
            return no_update
    except InputError as error:
        set_props("toast", {"children": html.Span(error.message, key=fresh_key())})
        return no_update
    set_props("changed", {"data": fresh_key()})
    return receipts


frame.in_browser("rebuild", Input("changed", "data"))  # the page may be showing that upload
