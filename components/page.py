"""This module builds a page's heading, controls and tabs, with empty places for the results."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from components.bar import data_bar, sharing
from components.controls import (
    BAR,
    Properties,
    Situation,
    controls,
    field_id,
    fields_by_place,
    key_of,
)
from components.results import waiting
from components.sharing import VIEW_LINE
from components.shell import aria, fresh_key, page_link
from components.terms import explained
from components.updates import offer
from components.view import MODEL_TAB, Tab, View
from service.contract.formatting import units_in

# The properties of a control that depend on the data or on other options.
_CHANGING = ("value", "data", "placeholder", "searchable", "w", "hidden")
_OFFER = {"message": "offer"}


def prose(markdown: str) -> dcc.Markdown:
    """Build a card of text, which loads MathJax only if it has an equation."""
    return dcc.Markdown(markdown, mathjax="$" in markdown, className="card prose")


def _section(view: View, tab: Tab, situation: Situation, is_shown: bool) -> html.Div:
    usual, advanced = controls(view, situation, tab.key)
    onward: list[Any] = [" ", page_link(*tab.onward)] if tab.onward else []
    look = "fields" if tab.items or tab.analysis or tab.text else "fields card"
    return html.Div(
        [
            html.P([html.Span(explained(tab.intro)), *onward], className="intro")
            if tab.intro
            else None,
            html.Div([*usual, advanced], className=look) if usual or advanced else None,
            html.Div(id={"message": tab.key}),
            prose(tab.text) if tab.text else None,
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
        id=field_id("tab", f"within-{tabs[0].key}"),
        data=[{"value": tab.key, "label": tab.label} for tab in tabs],
        value=shown.key,
        className="sections",
        **aria(label=tabs[0].group),
    )
    sections = [_section(view, tab, situation, tab is chosen) for tab in tabs]
    return dmc.TabsPanel([choice if tabs[1:] else None, *sections], value=tabs[0].key)


def _tabs(view: View, situation: Situation, top: html.Div) -> dmc.Tabs:
    """Build the tabs. They enclose the answer, so that their row can stay in sight on scrolling."""
    chosen, groups = view.tab(situation.options.get("tab")), view.groups
    labels = {tabs[0].key: label for label, tabs in groups.items()}
    panels = [_panel(view, tabs, situation, chosen) for tabs in groups.values()]
    if view.model:
        labels[MODEL_TAB] = "The model"
        panels.append(dmc.TabsPanel(html.Div(id={"panel": MODEL_TAB}), value=MODEL_TAB))
    row = dmc.TabsList([dmc.TabsTab(text, value=key) for key, text in labels.items()])
    return dmc.Tabs(
        [top, row, *panels],
        id=field_id("tab"),
        value=next((tabs[0].key for tabs in groups.values() if chosen in tabs), MODEL_TAB),
    )


def heading(title: str, lead: str, *actions: Any) -> html.Div:
    """Build a page's title and lead sentence, with any buttons beside them."""
    words = html.Div([html.H1(title), html.P(explained(lead))], className="words")
    return html.Div([words, *actions], className="heading")


def _identified(tree: Any) -> Iterator[Any]:
    """Yield the components whose properties the server keeps up, without looking into a part."""
    if isinstance(tree, list):
        for branch in tree:
            yield from _identified(branch)
    elif hasattr(tree, "to_plotly_json"):
        identity = getattr(tree, "id", None)
        if isinstance(identity, dict) and not identity.keys() & {"panel", "message"}:
            yield tree
        if not (isinstance(identity, dict) and "part" in identity):
            yield from _identified(getattr(tree, "children", None))


def _properties_in(tree: Any, with_parts: bool = True) -> Properties:
    return {
        key_of(each.id): {"children": each.children}
        if "part" in each.id
        else {name: getattr(each, name) for name in _CHANGING if hasattr(each, name)}
        for each in _identified(tree)
        if with_parts or "part" not in each.id
    }


def _parts(view: View, situation: Situation) -> dict[str, html.Div]:
    return {
        name: html.Div(build(situation), id={"part": name}) for name, build in view.parts.items()
    }


def properties(view: View, situation: Situation) -> Properties:
    """Return the properties that a page's controls and parts would have if it were built now."""
    tabs = [[*controls(view, situation, tab.key)] for tab in view.tabs]
    bar = [sharing(view, situation), data_bar(view, situation)]
    return _properties_in([bar, tabs, [*_parts(view, situation).values()]])


def switches(view: View, options: Mapping[str, str]) -> Properties:
    """Return the properties of the tabs, the units and the other parts that need no data."""
    chosen = view.tab(options.get("tab"))
    props: Properties = {key_of(field_id("units")): {"value": units_in(options)}}
    props[key_of(_OFFER)] = {"children": offer(options)}
    props[key_of(field_id("tab"))] = {"value": MODEL_TAB}
    for tabs in view.groups.values():
        shown = chosen if chosen and chosen in tabs else tabs[0]
        props |= {key_of({"section": tab.key}): {"hidden": tab is not chosen} for tab in tabs}
        if tabs[1:]:
            props[key_of(field_id("tab", f"within-{tabs[0].key}"))] = {"value": shown.key}
        if shown is chosen:
            props[key_of(field_id("tab"))] = {"value": tabs[0].key}
    if view.idle:
        idle = view.idle(options)
        for place, (_, names) in fields_by_place(view).items():
            props |= {key_of({"control": n, "place": place}): {"hidden": n in idle} for n in names}
    return props


def merged(first: Properties, second: Properties) -> Properties:
    """Return the properties of both, with the second's where they overlap."""
    return {key: first.get(key, {}) | second.get(key, {}) for key in first | second}


def page(
    view: View,
    situation: Situation,
    above: Iterable[Any] = (),
    below: Iterable[Any] = (),
    action: Any = None,
) -> html.Div:
    """Build a page from its View. The other arguments add components at the places they name.

    Its stores are `opened`, for the browser to take over; `view`, which the browser then writes;
    and `stamp` and `props`, with which the server answers.
    """
    top, parts = html.Div(waiting(), id="top", className="result"), _parts(view, situation)
    if "beside" in parts:
        top = html.Div([top, parts["beside"]], className="paired")
    body = [
        heading(view.title, view.lead, action, sharing(view, situation)),
        html.Div(id=VIEW_LINE),
        *above,
        data_bar(view, situation),
        html.Div(offer(situation.options), id=_OFFER, className="asking"),
        html.Div(id={"message": BAR}),
        parts.get("between"),
        _tabs(view, situation, top),
        *below,
    ]
    options = dict(situation.options)
    opened = {"path": view.path, "options": options, "props": _properties_in(body, False)}
    stores = [
        dcc.Store(id="opened", data=opened),
        dcc.Store(id="stamp", data={"controls": f"0 {Situation.key(view, options)}"}),
        *(dcc.Store(id=name) for name in ("view", "props")),
    ]
    return html.Div([*body, *stores], className="page", key=fresh_key())
