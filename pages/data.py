"""The Data page lets the user choose data, see how it was read, and correct that."""

from contextlib import suppress
from typing import Any

from dash import ALL, Input, Output, State, callback, get_relative_path, html, no_update

from components import data_chooser, sharing, updates
from components.controls import Situation
from components.page import page
from components.read_settings import read_settings
from components.shell import data, page_link
from components.view import Tab, View
from data.errors import InputError
from data.origins import catalogue
from pages import frame
from service.contract.formatting import Display
from service.contract.report import Report
from service.host import settings
from service.storage import saved_views


def _how_it_was_read(report: Report, display: Display) -> list[html.Section]:
    references = report.request["data"]
    names = [each.partition("@")[0] for each in references if catalogue.is_bundled(each)]
    about = [catalogue.BUNDLED[name].description for name in names if name in catalogue.BUNDLED]
    items = html.Ul([html.Li(sentence) for sentence in [*about, *report.notes]])
    address = get_relative_path("/download/prepared.csv")
    prepared = html.A("Download the prepared series", href=address, download="", **data(pinned=""))
    body = [html.H2("What was understood"), items, html.Div(prepared, className="buttons")]
    return [html.Section(body, className="card")]


def _build(view: View, situation: Situation) -> Any:
    onward = page_link("See the premium →", "/", className="action")
    chooser = data_chooser.chooser(situation.options.get("tab") == updates.SETS_TAB)
    lists = [html.Div(id="own-uploads"), html.Div(id="saved-views", tabIndex=-1)]
    return page(view, situation, [chooser], lists, onward)


frame.register(
    View(
        path="/data",
        name="Data",
        order=11,
        title="Data",
        lead="Bring returns and dividends as you have them, or pick a public set.",
        analysis="data",
        main=("cumulative",),
        parts={
            "beside": read_settings,
            "choices": lambda situation: data_chooser.published_choices(),
            "sets": lambda situation: updates.published_sets(),
        },
        extra=_how_it_was_read,
        tabs=(
            Tab("preview", "Preview", ("sources", "returns", "ratio", "splices", "preview")),
            Tab("statistics", "Summary statistics", ("statistics", "predictors")),
        ),
    ),
    _build,
)


@callback(
    Output("own-choices", "children"),
    Output("own-uploads", "children"),
    Input("my-uploads", "data"),
    State({"rename": ALL}, "id"),
)
def _list_own(
    receipts: list[dict[str, str]] | None, listed: list[dict[str, str]]
) -> tuple[Any, Any]:
    """List this browser's uploads that the server still has."""
    store = settings.upload_store()
    kept = [receipt for receipt in receipts or [] if store.exists(receipt["id"])]
    # After a rename the list stays as it is, since the user may be typing the next name.
    is_same = [receipt["id"] for receipt in kept] == [each["rename"] for each in listed]
    manager = no_update if is_same else data_chooser.upload_manager(kept)
    return data_chooser.recent_uploads(kept), manager


@callback(Output("saved-views", "children"), Input("my-views", "data"))
def _list_views(receipts: list[dict[str, str]] | None) -> list[Any]:
    """List this browser's views that the server still has, and those listed for everyone."""
    own = []
    for receipt in receipts or []:
        with suppress(InputError):
            own.append(saved_views.get(receipt["id"]))
    return sharing.view_list(own, saved_views.listed())
