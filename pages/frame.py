"""All pages share these callbacks, which lead from the address to results and background jobs."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import dash
from dash import ALL, ClientsideFunction, Input, Output, State, callback, clientside_callback, html

from components import notices, results
from components.controls import REBUILD, Situation, field_id, progress_box, set_button
from components.page import page
from components.results import Shown
from components.shell import fresh_key
from components.view import Tab, View
from data.alerts import Alert
from data.errors import InputError
from service.contract.formatting import Display, units_in
from service.contract.report import Report
from service.host.limits import BusyError
from service.jobs import work
from service.jobs.manager import POLL_MILLISECONDS
from service.running import links, registry, runner
from service.storage.vintages import fresh_visit_data

_VIEWS: dict[str, View] = {}
_NOT_KEPT = "The result could not be kept; the server's disk may be full. Try again."
_log = logging.getLogger(__name__)
Options = Mapping[str, str]


def model_text(name: str) -> str:
    """Return the Markdown of a model's equations and assumptions, from `pages/models/`."""
    return (Path(__file__).parent / "models" / f"{name}.md").read_text(encoding="utf-8")


def failure(error: Exception, options: Options, on_data_page: bool = False) -> Any:
    """Build the message that replaces a result. An unexpected error is logged and not shown."""
    if isinstance(error, InputError):
        return notices.problem(error, options, on_data_page)
    if not isinstance(error, BusyError):
        _log.error("A result could not be drawn.", exc_info=error)
    message = str(error) if isinstance(error, BusyError) else work.UNEXPECTED
    return notices.server_error(message, set_button("Try again", {}, REBUILD))


def _with_visit_defaults(view: View, options: dict[str, str]) -> dict[str, str]:
    """Add the defaults of a fresh visit, which an old link must not get, as explicit options."""
    if not options and (newest := fresh_visit_data()):
        return {"data": newest, "basis": "geometric"}
    is_geometric = not options or registry.find(view.analysis).yearly
    return {"basis": "geometric"} | options if is_geometric else options


def register(view: View, build: Callable[[View, Situation], Any] = page) -> None:
    """Register a View as a Dash page, whose layout `build` makes from the link's options."""

    def layout(**query: Any) -> Any:
        query.pop("_visit", None)
        last = {name: v[-1] if isinstance(v, list) else v for name, v in query.items()}
        options = {name: value for name, value in last.items() if value}
        options = _with_visit_defaults(view, options)
        try:
            situation = Situation.of(registry.find(view.analysis), options)
        except Exception:  # an exception here would leave no page to say so on
            _log.exception("The data could not be read.")
            situation = Situation(options)
        return build(view, situation)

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
        remembered=view.remembered,
    )


@dataclass
class _Drawing:
    """A drawing collects the results, the link and any job that one set of options leads to."""

    view: View
    options: Options
    outcome: Mapping[str, str]  # of the last job to end
    top: Any = None
    top_key: str | None = None
    panel: Any = None
    link: Options | None = None
    order: dict[str, Any] | None = None
    sources: set[str] = field(default_factory=set)

    def _settings(self, task: runner.Task) -> dict[str, str]:
        return task.inputs.request.query() | {"units": units_in(self.options)}

    def _shown(self, task: runner.Task, report: Report) -> Shown:
        settings = self._settings(task)
        return Shown(report, Display.of(report, settings["units"]), settings, self.sources)

    def _warnings(self, texts: Iterable[Alert]) -> list[Any]:
        return notices.warnings(texts, self.view.path, self.options)

    def _problem(self, error: Exception) -> Any:
        return failure(error, self.options, self.view.path == "/data")

    def draw(self) -> None:
        """Compute the top of the page and the open tab, putting any error in its result's place."""
        view, tab = self.view, self.view.tab(self.options.get("tab"))
        shown = None
        try:
            task = runner.prepare(registry.find(view.analysis), self.options)
            unknown, own = links.unknown_options(view.path, self.options), self._settings(task)
            chosen = {"tab": tab.key if tab else self.options["tab"]}
            link = links.pinned_options(task, self.options) | own | chosen
            if view.in_parts:
                self.top = [*self._warnings(unknown), *view.in_parts(task, own)]
            else:
                shown = self._shown(task, task.run())
                self.top = self._top(task, shown, unknown)
            self.top_key, self.link = repr((task.key, own["units"], unknown)), link
        except Exception as error:
            self.top = self._problem(error)
        if shown is None and tab and tab.analysis and registry.find(tab.analysis).every_series:
            self.link = self.options  # a whole panel needs no answer to "which series?"
        if self.link is None:
            return
        try:  # from the pinned link, so that a tab shows what a copy of the link will
            self.order = self._order()
            if tab and tab.analysis:
                self.panel = self._own_analysis(tab, shown.report.warnings if shown else [])
            elif tab and shown:
                self.panel = shown.cards(tab.items)
        except Exception as error:
            self.panel = self._problem(error)

    def _top(self, task: runner.Task, shown: Shown, unknown: list[Alert]) -> list[Any]:
        """Build the answer, the main chart and the warnings, tiles and notes beside it."""
        view, report, display = self.view, shown.report, shown.display
        answer = task.analysis.answer(report, display)
        charted = [name for name in view.main if name in report.series]
        main = [shown.chart(charted[0], 310, wide=True)] if charted else shown.cards(view.main)
        tiles = view.tiles(report, display)
        aside = [
            html.Div(self._warnings([*unknown, *report.alerts()]), className="warnings"),
            results.tiles(tiles),
            *(shown.table(name) for name in view.beside if name in report.tables),
            *(view.extra(report, display) or map(notices.notice, report.notes)),
        ]
        shape = "with-table" if view.beside else "with-tiles" if tiles else "alone"
        copy = results.copy_text(answer, report) if view.quotable else None
        return [
            html.Div([results.answer(answer), copy], className="statement"),
            html.Div(
                [html.Div(aside, className="aside"), html.Div(main, className="main")],
                className=f"findings {shape}",
            ),
        ]

    def _order(self) -> dict[str, Any] | None:
        """Return the job that the link asks for, unless it has been done or has just failed."""
        name = self.options.get("run", "")
        if name not in registry.names_on(self.view.path) or not registry.find(name).background:
            return None
        analysis = registry.find(name)
        task = runner.prepare(analysis, self.link or {})
        if task.key == self.outcome.get("key") or task.cached():
            return None
        try:
            task.check_cost()
        except InputError:
            return None  # its tab says why
        return {"analysis": analysis.name, "options": task.inputs.request.query(), "key": task.key}

    def _own_analysis(self, tab: Tab, already_shown: list[str]) -> Any:
        """Build a tab that has its own analysis: its result, its progress or a button to run it."""
        analysis = registry.find(str(tab.analysis))
        task = runner.prepare(analysis, self.link or {})
        report = task.cached() if analysis.background else task.run()
        running = self.order is not None and self.order["key"] == task.key
        if self.link and (report or running):
            self.link = {**self.link, "run": analysis.name}
        if report:
            shown = self._shown(task, report)
            own = [text for text in report.alerts() if text not in already_shown]
            return [
                results.answer(analysis.answer(report, shown.display), minor=True),
                *self._warnings(own),
                *map(notices.notice, report.notes),
                *shown.cards(tab.items or [*report.tables, *report.series, *report.omitted]),
            ]
        if running:
            return progress_box("job", set_button("Cancel", {"run": ""}, variant="default"))
        task.check_cost()
        if task.key != self.outcome.get("key"):
            return set_button("Run it", {"run": analysis.name})
        retry = set_button("Try again", {"run": analysis.name})
        return notices.server_error(self.outcome.get("error", _NOT_KEPT), retry)


@callback(
    Output("top", "children"),
    Output({"panel": ALL}, "children"),
    Output("stamp", "data"),
    Input("view", "data"),
    Input("job-outcome", "data"),
    State("stamp", "data"),
)
def _redraw(asked: dict[str, Any], outcome: Any, previous: Any) -> tuple[Any, ...]:
    """Redraw the results when the options change or a job ends, and stamp them with the options."""
    view, options = _VIEWS[asked["path"]], asked["options"]
    drawing = _Drawing(view, options, outcome or {})
    drawing.draw()
    same_top = drawing.top_key and drawing.top_key == (previous or {}).get("top")
    active = view.tab(options.get("tab"))
    stamp = {
        "options": options,
        "top": drawing.top_key,
        "link": links.to_query(drawing.link or options),
        "order": drawing.order,
    }
    panel = html.Div(drawing.panel, key=fresh_key())
    places = [output["id"]["panel"] for output in dash.ctx.outputs_list[1]]
    panels = [panel if active and place == active.key else None for place in places]
    return dash.no_update if same_top else drawing.top, panels, stamp


def in_browser(function: str, *dependencies: Any, initially: bool = False) -> None:
    """Register a function of `premia.js` as a clientside callback."""
    script = ClientsideFunction("premia", function)
    clientside_callback(script, *dependencies, prevent_initial_call=not initially)


def in_background(name: str, job: Callable[..., dict[str, Any]]) -> None:
    """Connect a job to the shell's stores of that name, and to the progress bar with that id."""
    callback(
        Output(f"{name}-result", "data"),
        Input(f"{name}-order", "data"),
        background=True,
        progress=Output(f"{name}-progress", "data"),
        cancel=Input(f"{name}-stop", "data"),
        interval=POLL_MILLISECONDS,
        prevent_initial_call=True,
    )(job)
    in_browser("progressed", Input(f"{name}-progress", "data"))
    in_browser(f"{name}Ended", Input(f"{name}-result", "data"))


in_background("job", work.run_analysis)
_FIELDS = {"field": ALL, "effect": ALL, "place": ALL}
in_browser("fieldChanged", Output("view", "data"), Input(_FIELDS, "value"))
in_browser(
    "viewChanged",
    Output({"menu": ALL}, "href"),
    Output({"menu": ALL}, "aria-current"),
    Input("view", "data"),
    State({"menu": ALL}, "href"),
    State("facts", "data"),
    initially=True,
)
in_browser(
    "sectionChosen",
    Output({"section": ALL}, "hidden"),
    Input("view", "data"),
    State({"section": ALL}, "hidden"),
)
in_browser("drawn", Input("stamp", "data"))
in_browser(
    "listUploads",
    Output(field_id("data", REBUILD), "data"),
    Input("my-uploads", "data"),
    State(field_id("data", REBUILD), "data"),
    initially=True,
)
