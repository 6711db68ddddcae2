"""This module builds a page's heading, controls and tabs, with empty places for the results."""

from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from components.bar import data_bar, sharing
from components.controls import Situation, controls, field_id
from components.results import waiting
from components.shell import aria, data, fresh_key, page_link
from components.terms import explained
from components.view import MODEL_TAB, Tab, View
from service.running import registry


def _prose(markdown: str) -> dcc.Markdown:
    return dcc.Markdown(markdown, mathjax="$" in markdown, className="card prose")


def _section(view: View, tab: Tab, situation: Situation, is_shown: bool) -> html.Div:
    model = registry.find(tab.analysis or view.analysis).request
    usual, advanced = controls(view, model, tab.fields, situation, tab.key)
    onward: list[Any] = [" ", page_link(*tab.onward, **data(follow=""))] if tab.onward else []
    return html.Div(
        [
            html.P([html.Span(explained(tab.intro)), *onward], className="intro")
            if tab.intro
            else None,
            html.Div([*usual, advanced], className="fields") if usual or advanced else None,
            _prose(tab.text) if tab.text else None,
            html.Div(id={"panel": tab.key}, className="result panel"),
        ],
        id={"section": tab.key},
        hidden=not is_shown,
        className="section",
    )


def _panel(view: View, tabs: list[Tab], situation: Situation, chosen: Tab | None) -> dmc.TabsPanel:
    """Build the panel of one group of tabs. Its value is the key of the group's first tab."""
    shown = chosen if chosen in tabs else tabs[0]
    choice = dmc.SegmentedControl(
        id=field_id("tab", place=f"within-{tabs[0].key}"),
        data=[{"value": tab.key, "label": tab.label} for tab in tabs],
        value=shown.key,
        className="sections",
        **aria(label=tabs[0].group),
    )
    sections = [_section(view, tab, situation, tab is shown) for tab in tabs]
    return dmc.TabsPanel([choice if tabs[1:] else None, *sections], value=tabs[0].key)


def _tabs(view: View, situation: Situation, top: html.Div) -> dmc.Tabs:
    """Build the tabs. They enclose the answer, so that their row can stay in sight on scrolling."""
    chosen, groups = view.tab(situation.options.get("tab")), view.groups
    labels = {tabs[0].key: label for label, tabs in groups.items()}
    panels = [_panel(view, tabs, situation, chosen) for tabs in groups.values()]
    if view.model:
        labels[MODEL_TAB] = "The model"
        panels.append(dmc.TabsPanel(_prose(view.model), value=MODEL_TAB))
    row = dmc.TabsList([dmc.TabsTab(text, value=key) for key, text in labels.items()])
    return dmc.Tabs(
        [top, row, *panels],
        id=field_id("tab"),
        value=next((tabs[0].key for tabs in groups.values() if chosen in tabs), MODEL_TAB),
        keepMounted=False,
    )


def heading(title: str, lead: str, *actions: Any) -> html.Div:
    """Build a page's title and lead sentence, with any buttons beside them."""
    words = html.Div([html.H1(title), html.P(explained(lead))], className="words")
    return html.Div([words, *actions], className="heading")


def state(path: str, options: Mapping[str, str]) -> list[dcc.Store]:
    """Build two stores: `view` has the current options, and `stamp` those of the results shown."""
    view = dcc.Store(id="view", data={"path": path, "options": dict(options)})
    return [view, dcc.Store(id="stamp")]


def page(
    view: View,
    situation: Situation,
    above: Iterable[Any] = (),
    between: Iterable[Any] = (),
    below: Iterable[Any] = (),
    action: Any = None,
    beside: Any = None,
) -> html.Div:
    """Build a page from its View. The other arguments add components at the places they name."""
    top = html.Div(waiting(), id="top", className="result")
    return html.Div(
        [
            heading(view.title, view.lead, action, sharing(view, situation)),
            *above,
            data_bar(view, situation),
            *between,
            _tabs(
                view,
                situation,
                top if beside is None else html.Div([top, beside], className="paired"),
            ),
            *below,
            *state(view.path, situation.options),
        ],
        className="page",
        key=fresh_key(),
    )
