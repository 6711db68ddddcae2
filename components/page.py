"""The fixed part of a page: heading, controls and tabs, with empty places for the results."""

from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from components.controls import Situation, control, data_bar, field_id
from components.shell import aria, data, fresh_key, page_link
from components.view import MODEL_TAB, Tab, View
from service.running import registry


def _prose(markdown: str) -> dcc.Markdown:
    return dcc.Markdown(markdown, mathjax="$" in markdown, className="card prose")


def _panel(view: View, tab: Tab, situation: Situation) -> dmc.TabsPanel:
    model = registry.find(tab.analysis or view.analysis).request
    fields = [control(model, name, situation, tab.key) for name in tab.fields]
    onward: list[Any] = [" ", page_link(*tab.onward, **data(follow=""))] if tab.onward else []
    return dmc.TabsPanel(
        [
            html.P([tab.intro, *onward], className="intro") if tab.intro else None,
            html.Div(fields, className="fields") if fields else None,
            _prose(tab.text) if tab.text else None,
            html.Div(id={"panel": tab.key}, className="result panel"),
        ],
        value=tab.key,
    )


def _tabs(view: View, situation: Situation) -> dmc.Tabs:
    labels = {tab.key: tab.label for tab in view.tabs}
    panels = [_panel(view, tab, situation) for tab in view.tabs]
    if view.model:
        labels[MODEL_TAB] = "The model"
        panels.append(dmc.TabsPanel(_prose(view.model), value=MODEL_TAB))
    chosen = view.tab(situation.options.get("tab"))
    return dmc.Tabs(
        [dmc.TabsList([dmc.TabsTab(text, value=key) for key, text in labels.items()]), *panels],
        id=field_id("tab"),
        value=chosen.key if chosen else MODEL_TAB,
        keepMounted=False,
    )


def heading(title: str, lead: str, action: Any = None) -> html.Div:
    return html.Div([html.Div([html.H1(title), html.P(lead)]), action], className="heading")


def state(path: str, options: Mapping[str, str]) -> list[dcc.Store]:
    """`view` is what the controls ask for, and `stamp` what the results on screen answer."""
    view = dcc.Store(id="view", data={"path": path, "options": dict(options)})
    return [view, dcc.Store(id="stamp")]


def page(
    view: View,
    situation: Situation,
    above: Iterable[Any] = (),
    between: Iterable[Any] = (),
    below: Iterable[Any] = (),
    action: Any = None,
) -> html.Div:
    model = registry.find(view.analysis).request
    fields = [control(model, name, situation) for name in view.fields]
    bar = [data_bar(view.analysis, situation, fields)]
    if len(fields) > 1:
        bar = [data_bar(view.analysis, situation, []), html.Div(fields, className="fields")]
    waiting = html.P("Working it out…", className="answer waiting")
    return html.Div(
        [
            heading(view.title, view.lead, action),
            *above,
            html.Section(bar, className="card bar", **aria(label="Data and settings")),
            *between,
            html.Div(waiting, id="top", className="result"),
            _tabs(view, situation),
            *below,
            *state(view.path, situation.options),
        ],
        className="page",
        key=fresh_key(),
    )
