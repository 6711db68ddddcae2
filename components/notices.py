"""Notes, warnings and problems, each with the buttons that settle it."""

from collections.abc import Mapping
from typing import Any

from dash import html

from components.controls import REBUILD, set_button
from components.latest import latest_button
from components.shell import page_link
from data.errors import InputError
from data.reading import Reading
from service.contract.report import Report
from service.contract.requests import Request
from service.running import links

_MOST_BUTTONS = 24
_WARNINGS_SHOWN = 3


def notice(text: Any, kind: str = "note") -> html.Div:
    return html.Div(text, className=f"notice notice-{kind}")


def warnings(texts: list[str], report: Report | None = None) -> list[Any]:
    def remedies(text: str) -> list[Any]:
        ways = report.remedies.get(text, []) if report else []
        buttons = [
            latest_button(r.label)
            if not r.options
            else set_button(r.label, r.options, REBUILD, size="xs")
            for r in ways
        ]
        return [html.Div(buttons, className="buttons")] * bool(buttons)

    notices = [notice([html.Strong("Check: "), text, *remedies(text)], "warning") for text in texts]
    if len(notices) <= _WARNINGS_SHOWN + 1:
        return notices
    rest = notices[_WARNINGS_SHOWN:]
    return [*notices[:_WARNINGS_SHOWN], html.Details([html.Summary(f"{len(rest)} more"), *rest])]


def problem(error: InputError, options: Mapping[str, str], on_data_page: bool = False) -> html.Div:
    """The message, and a button for each way of settling it."""
    field, buttons = error.field, []
    if field and len(error.choices) <= _MOST_BUTTONS:
        buttons = [set_button(text, {field: v}, REBUILD) for v, text in error.choices.items()]
    if field and field in options:
        label = "Use the default data" if field == "data" else "Clear that setting"
        buttons.append(set_button(label, {field: ""}, REBUILD, variant="default"))
    if field == "series" and len(error.choices) > 1:
        kept = (*Request.model_fields, *links.QUOTING)
        panel = {name: v for name, v in options.items() if name in kept and name != field}
        address = "/markets" + links.to_query(panel)
        buttons.insert(0, page_link("Compare them all →", address, className="onward"))
    if not on_data_page and (field in (None, "data") or field in Reading.model_fields):
        carried = {name: value for name, value in options.items() if name in Request.model_fields}
        buttons.append(page_link("Look at the data", "/data" + links.to_query(carried)))
    return html.Div(
        [html.P(error.message), html.Div(buttons, className="buttons")],
        className=f"notice notice-{'question' if error.choices else 'error'} problem",
        role="alert",
    )


def setback(message: str, retry: Any) -> html.Div:
    """A failure that is the server's, not the request's."""
    return html.Div([html.P(message), retry], className="notice notice-error problem", role="alert")
