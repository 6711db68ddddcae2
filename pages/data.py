"""The Data page lets the user choose data, see how it was read, and correct that."""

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

from components import data_chooser
from components.controls import Situation
from components.page import page
from components.read_settings import read_settings
from components.shell import data, fresh_key, page_link
from components.view import Tab, View
from data.errors import InputError
from data.origins import catalogue
from pages import frame
from service.contract.formatting import Display
from service.contract.report import Report
from service.host import settings
from service.jobs import latest
from service.storage import uploads


def _how_it_was_read(report: Report, display: Display) -> list[html.Section]:
    names = [reference.partition("@")[0] for reference in report.request["data"]]
    about = [catalogue.BUNDLED[name].description for name in names if name in catalogue.BUNDLED]
    items = html.Ul([html.Li(sentence) for sentence in [*about, *report.notes]])
    address = get_relative_path("/download/prepared.csv")
    prepared = html.A("Download the prepared series", href=address, download="", **data(follow=""))
    body = [html.H2("What was understood"), items, html.Div(prepared, className="buttons")]
    return [html.Section(body, className="card")]


def _build(view: View, situation: Situation) -> Any:
    below = [html.Div(id="own-uploads"), dcc.Store(id="changed")]
    onward = page_link("See the premium →", "/", className="action", **data(follow=""))
    chooser = data_chooser.chooser(situation.options.get("data", catalogue.DEFAULT))
    return page(view, situation, [chooser], (), below, onward, read_settings(situation))


frame.register(
    View(
        path="/data",
        name="Data",
        order=10,
        title="Data",
        lead="Bring returns and dividends as you have them, or pick a public set.",
        analysis="data",
        main=("cumulative",),
        extra=_how_it_was_read,
        tabs=(
            Tab("preview", "Preview", ("returns", "ratio", "preview")),
            Tab("statistics", "Summary statistics", ("statistics", "predictors")),
        ),
    ),
    _build,
)


frame.in_background("latest", latest.run_download)


@callback(
    Output("own-choices", "children"),
    Output("own-uploads", "children"),
    Input("my-uploads", "data"),
    State("view", "data"),
)
def _list_own(receipts: list[dict[str, str]] | None, view: dict[str, Any]) -> tuple[Any, Any]:
    """List this browser's uploads that the server still has."""
    store = settings.upload_store()
    kept = [receipt for receipt in receipts or [] if store.exists(receipt["id"])]
    return data_chooser.recent_uploads(
        kept, view["options"].get("data", "")
    ), data_chooser.upload_manager(kept)


@callback(
    Output("my-uploads", "data"),
    Input({"rename": ALL}, "value"),
    Input({"delete": ALL}, "submit_n_clicks"),
    State("my-uploads", "data"),
    prevent_initial_call=True,
)
def _manage(_titles: Any, _clicks: Any, receipts: list[dict[str, str]]) -> Any:
    """Rename or delete an upload, and update the browser's receipts."""
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        return no_update
    ((action, upload_id),) = ctx.triggered_id.items()
    value, store = ctx.triggered[0]["value"], settings.upload_store()
    receipt = next(receipt for receipt in receipts if receipt["id"] == upload_id)
    try:
        if action == "delete" and value:
            uploads.delete(upload_id, receipt["key"])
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
