"""This module shows notes, warnings and errors, each with the buttons that resolve it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.controls import set_button
from components.shell import data, page_link
from components.updates import SETS_TAB, fetch_button
from data.alerts import Alert, Remedy, by_consequence
from data.errors import IncompleteError, InputError
from data.read_options import ReadOptions
from service.contract.editions import EDITIONS, NEWEST, NEWS
from service.running import links
from service.running.registry import on_page

_FEW_CHOICES, _MOST_BUTTONS = 4, 24
_WARNINGS_SHOWN = 2


def notice(text: Any, kind: str = "note") -> html.Div:
    """Build a boxed message; `kind` selects its style."""
    return html.Div(text, className=f"notice notice-{kind}")


def _control(remedy: Remedy, path: str) -> Any:
    if remedy.options.get("tab") == SETS_TAB:
        return dmc.Button(remedy.label, size="xs", variant="default", **data(sets=""))
    if remedy.page and remedy.page != path:
        return page_link(remedy.label, remedy.page + links.to_query(remedy.options))
    if remedy.options:
        return set_button(remedy.label, remedy.options, size="xs")
    return fetch_button(remedy.label) if remedy.command else None


def warnings(texts: Iterable[Alert], path: str) -> list[Any]:
    """Show the gravest warnings, and fold away the minor ones and any past the first few."""

    def drawn(alert: Alert) -> html.Div:
        ways = [c for way in alert.remedies if (c := _control(way, path)) is not None]
        buttons = html.Div(ways, className="buttons") if ways else None
        if alert.weight == "minor":
            return notice([str(alert), buttons])
        return notice([html.Strong("Check: "), str(alert), buttons], "warning")

    alerts = by_consequence(texts)
    weights = [alert.weight for alert in alerts]
    shown = max(weights.count("grave"), min(len(alerts) - weights.count("minor"), _WARNINGS_SHOWN))
    shown = min(shown, 2 * _WARNINGS_SHOWN)
    notices, rest = list(map(drawn, alerts)), len(alerts) - shown
    noun = "note" if set(weights[shown:]) == {"minor"} else "warning"
    counted = f"{rest} more {noun}" if shown else f"{rest} {noun}"
    summary = html.Summary(f"{counted}{'s' if rest > 1 else ''} on the data")
    fold = html.Details([summary, *notices[shown:]], className="minor")
    return [*notices[:shown], fold] if rest else notices


def newer_edition(edition: int, path: str) -> html.Div | None:
    """Offer the newest edition in place of an older one, on a page whose figures it can change."""
    options = EDITIONS[NEWEST].keys()
    if edition == NEWEST or not any(options & a.request.model_fields.keys() for a in on_page(path)):
        return None
    changes = {"edition": str(NEWEST)} | dict.fromkeys(options, "")
    button = set_button(f"Use edition {NEWEST}", changes, variant="default", size="xs")
    words = html.Span(f"These are the defaults of edition {edition}. Edition {NEWEST} {NEWS}.")
    return html.Div([words, button], className="edition")


def newer_vintage(alert: Alert, options: Mapping[str, str]) -> html.Div:
    """Offer a newer vintage, to be read in the same way and from the same start."""
    kept = {name: options[name] for name in (*ReadOptions.model_fields, "start") if name in options}
    look: dict[str, Any] = {"variant": "default", "size": "xs"}
    buttons = [
        dmc.Button(way.label, **look, **data(newer=json.dumps(kept | way.options)))
        for way in alert.remedies
    ]
    return html.Div([html.Span(str(alert)), *buttons], className="edition")


def problem(
    error: InputError, options: Mapping[str, str], path: str, is_stale: bool, *more: Any
) -> html.Div:
    """Show an InputError's message, with a button for each way to resolve it and any `more`."""
    stale = html.P("The faded result is from before that change.", className="note")
    words = [html.P(error.message), stale if is_stale else None]
    field, buttons = error.field, []
    if field and len(error.choices) <= _MOST_BUTTONS:
        choices = sorted(error.choices.items()) if field == "series" else error.choices.items()
        look = {"variant": "default", "size": "xs"} if len(choices) > _FEW_CHOICES else {}
        buttons = [set_button(text, {field: v}, **look) for v, text in choices]
    buttons += [set_button(way.label, way.options) for way in error.remedies]
    buttons += more
    if field and field in options:
        label = "Use the default data" if field == "data" else "Clear that setting"
        buttons.append(set_button(label, {field: ""}, variant="default"))
    if field is None and not buttons and {"start", "end"} & set(options):
        buttons.append(set_button("Use all the dates", {"start": "", "end": ""}))
    if field == "series" and len(error.choices) > 1:
        buttons.insert(0, page_link("Compare them all →", "/markets", className="onward"))
    if path != "/data" and (field in (None, "data") or field in ReadOptions.model_fields):
        buttons.append(page_link("Look at the data", "/data"))
    body = [*words, html.Div(buttons, className="buttons")]
    if isinstance(error, IncompleteError):
        return html.Div(body, className="notice hint-for-field", role="status")
    kind = "question" if error.choices else "error"
    return html.Div(body, className=f"notice notice-{kind} problem", role="alert")


def server_error(message: str, retry: Any) -> html.Div:
    """Show a failure of the server, with the given button to try again."""
    return html.Div([html.P(message), retry], className="notice notice-error problem", role="alert")
