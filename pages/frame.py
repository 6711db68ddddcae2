"""The wiring that every page shares: from the view to the results, and to background jobs."""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import dash
from dash import ALL, ClientsideFunction, Input, Output, State, callback, clientside_callback, html

from components import page as pages
from components.controls import Situation, key_of
from components.sharing import VIEW_LINE, view_line
from components.state import FRESH, OWN
from components.static import with_static_parts
from components.view import MODEL_TAB, View
from data.origins import catalogue
from pages.drawing import Drawing
from service.contract.editions import NEWEST
from service.jobs import work
from service.jobs.manager import POLL_MILLISECONDS
from service.running import links, registry
from service.running.views import can_follow
from service.storage.vintages import fresh_visit_data
from service.web.view_routes import view_shown

_VIEWS: dict[str, View] = {}
_log = logging.getLogger(__name__)


def views() -> list[View]:
    """Return the pages that have been registered."""
    return list(_VIEWS.values())


def model_text(name: str) -> str:
    """Return the Markdown of a model's equations and assumptions, from `pages/models/`."""
    return (Path(__file__).parent / "models" / f"{name}.md").read_text(encoding="utf-8")


def _with_visit_defaults(view: View, options: dict[str, str]) -> dict[str, str]:
    """Add the defaults of a fresh visit, which an old link must not get, as explicit options."""
    fresh = {name: value for name, value in FRESH.items() if name not in OWN.get(view.path, {})}
    if not options:
        data = fresh_visit_data(view.fresh_set) or catalogue.DEFAULT
        return {"data": data, **fresh, "edition": str(NEWEST)}
    is_yearly = registry.find(view.analysis).yearly
    return {"data": catalogue.DEFAULT} | (fresh if is_yearly else {}) | options


def _situation(view: View, options: Mapping[str, str]) -> Situation:
    try:
        return Situation.of(view, options)
    except Exception:  # an exception here would leave no page to say so on
        _log.exception("The data could not be read.")
        return Situation(options)


def register(view: View, build: Callable[[View, Situation], Any] = pages.page) -> None:
    """Register a View as a Dash page, whose layout `build` makes from the link's options."""

    def layout(**query: Any) -> Any:
        last = {name: v[-1] if isinstance(v, list) else v for name, v in query.items()}
        options = _with_visit_defaults(view, {name: v for name, v in last.items() if v})
        return with_static_parts(build(view, _situation(view, options)))

    _VIEWS[view.path] = view
    dash.register_page(
        f"pages.{view.analysis}",
        path=view.path,
        name=view.name,
        title=f"{view.title} · Premia",
        description=view.lead,
        order=view.order,
        layout=layout,
        in_menu=True,
        is_method=view.is_method,
    )


@callback(
    Output("top", "children"),
    Output({"panel": ALL}, "children"),
    Output("stamp", "data"),
    Output("props", "data"),
    Input("view", "data"),
    Input("job-outcome", "data"),
    State("stamp", "data"),
)
def _redraw(asked: dict[str, Any] | None, outcome: Any, previous: Any) -> tuple[Any, ...]:
    """Draw the results of a view, and stamp them with it. The controls get their properties."""
    if not asked:
        raise dash.exceptions.PreventUpdate
    view, options, previous = _VIEWS[asked["path"]], asked["options"], previous or {}
    drawing, epoch = Drawing(view, options, outcome or {}), asked.get("epoch", 0)
    drawing.draw()
    top_key = drawing.top_key and f"{epoch} {drawing.top_key}"
    stamp = {
        "path": view.path,
        "serial": asked.get("serial"),
        "data": options.get("data"),
        "top": top_key,
        "controls": f"{epoch} {Situation.key(view, options)}",
        "link": links.to_query(drawing.link or options),
        "canFollow": can_follow(drawing.link or {}),
        "order": drawing.order,
        "fault": drawing.fault(),
    }
    # A mistyped field leaves the last result in place, where there is one of the same data.
    has_result = previous.get("top") and previous.get("data") == stamp["data"]
    stamp["stale"] = stale = drawing.stale_part() if has_result else ""
    if stale == "all":
        stamp["top"] = previous["top"]
    props = pages.merged(pages.switches(view, options), drawing.field_messages(stale))
    props = pages.merged(props, drawing.blanks)
    saved = view_shown(view.path, options) if drawing.link else None
    props[key_of(VIEW_LINE)] = {"children": view_line(saved) if saved else None}
    if stamp["controls"] != previous.get("controls"):
        props = pages.merged(pages.properties(view, _situation(view, options)), props)
    keeps_top = stamp["top"] and stamp["top"] == previous.get("top")
    tab = view.tab(options.get("tab"))
    drawn = {tab.key: drawing.panel} if tab else {MODEL_TAB: pages.prose(str(view.model))}
    panels: list[Any] = [
        with_static_parts(html.Div(drawn[place])) if place in drawn else None
        for place in (output["id"]["panel"] for output in dash.ctx.outputs_list[1])
    ]
    if stale and tab:
        panels = [dash.no_update] * len(panels)
    for own in props.values():
        if "children" in own:
            own["children"] = with_static_parts(own["children"])
    return dash.no_update if keeps_top else with_static_parts(drawing.top), panels, stamp, props


def in_browser(function: str, *dependencies: Any, initially: bool = False) -> None:
    """Register a function of `premia.js` as a clientside callback."""
    script = ClientsideFunction("premia", function)
    clientside_callback(script, *dependencies, prevent_initial_call=not initially)


callback(
    Output("job-result", "data"),
    Input("job-order", "data"),
    background=True,
    progress=Output("job-progress", "data"),
    cancel=Input("job-stop", "data"),
    interval=POLL_MILLISECONDS,
    prevent_initial_call=True,
)(work.run_analysis)
in_browser("progressed", Input("job-progress", "data"))
in_browser("jobEnded", Input("job-result", "data"))
in_browser("started", Input("facts", "data"), initially=True)
in_browser("opened", Output("view", "data"), Input("opened", "data"), initially=True)
in_browser("picked", Input({"field": ALL, "place": ALL}, "value"))
in_browser("drawn", Input("stamp", "data"), State("props", "data"))
