"""One view's results: the top of its page, its open tab, its link and any job that it orders."""

import logging
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from dash import html

from components import notices, results
from components.controls import (
    BAR,
    Properties,
    blanks,
    key_of,
    place_of,
    progress_box,
    set_button,
    text_id,
    typed_fields,
)
from components.results import Shown
from components.view import Tab, View
from data.alerts import Alert
from data.errors import IncompleteError, InputError
from service.contract.formatting import Display, units_in
from service.contract.releases import RELEASE
from service.contract.report import Report
from service.host.limits import BusyError
from service.jobs import work
from service.running import currency, links, registry, runner

_log = logging.getLogger(__name__)
Options = Mapping[str, str]


def failure(error: Exception, options: Options, path: str) -> Any:
    """Build the message that replaces a result. An unexpected error is logged and not shown."""
    if isinstance(error, InputError):
        return notices.problem(error, options, path, is_stale=False)
    if not isinstance(error, BusyError):
        _log.error("A result could not be drawn.", exc_info=error)
    message = str(error) if isinstance(error, BusyError) else work.UNEXPECTED
    return notices.server_error(message, set_button("Try again", {}))


@dataclass
class Drawing:
    """A drawing collects the results, the link and any job that one set of options leads to."""

    view: View
    options: Options
    outcome: Mapping[str, str]  # of the last job to end
    top: Any = None
    top_key: str | None = None
    panel: Any = None
    top_error: Exception | None = None
    panel_error: Exception | None = None
    link: Options | None = None
    order: dict[str, Any] | None = None
    blanks: Properties = field(default_factory=dict)
    sources: set[str] = field(default_factory=set)

    def _settings(self, task: runner.Task) -> dict[str, str]:
        return task.inputs.request.query() | {"units": units_in(self.options)}

    def _shown(self, task: runner.Task, report: Report) -> Shown:
        settings = self._settings(task)
        return Shown(report, Display.of(report, settings["units"]), settings, self.sources)

    def _warnings(self, texts: Iterable[Alert]) -> list[Any]:
        return notices.warnings(texts, self.view.path)

    def _corrected(self, report: Report) -> list[Any]:
        return [notices.notice(str(note)) for note in links.corrected_figures(self.options, report)]

    def _problem(self, error: Exception) -> Any:
        return failure(error, self.options, self.view.path)

    def draw(self) -> None:
        """Compute the top of the page and the open tab, putting any error in its result's place."""
        view, tab = self.view, self.view.tab(self.options.get("tab"))
        shown = None
        try:
            task = runner.prepare(registry.find(view.analysis), self.options)
            unknown, own = links.unknown_options(view.path, self.options), self._settings(task)
            chosen = {"tab": tab.key if tab else self.options["tab"], "release": RELEASE}
            link = links.pinned_options(task, self.options) | {"units": own["units"]} | chosen
            release = links.release_of(self.options)
            dated = currency.alerts([source.reference for source in task.inputs.sources])
            newer = [alert for alert in dated if alert.code == "newer_vintage"]
            uncached = [*unknown, *(alert for alert in dated if alert not in newer)]
            if view.in_parts:
                top = [*self._warnings(uncached), *view.in_parts(task, own | {"release": release})]
            else:
                shown = self._shown(task, task.run())
                top = self._top(task, shown, uncached)
                self.blanks = blanks(view, self.options, view.resolved(shown.report))
            self.top = [
                notices.newer_edition(task.inputs.request.edition, view.path),
                *(notices.newer_vintage(alert, self.options) for alert in newer),
                *top,
            ]
            offered = [alert.remedies for alert in newer]
            self.top_key = repr((task.key, own["units"], unknown, release, dated, offered))
            self.link = link
        except Exception as error:
            self.top_error = error
            self.top = None if self.fault() else self._problem(error)
        if shown is None and tab and tab.analysis:
            self.link = self._link_of_tab(tab.analysis) or self.link
        if self.link is None:
            return
        try:  # from the pinned link, so that a tab shows what a copy of the link will
            self.order = self._order()
            if tab and tab.analysis:
                self.panel = self._own_analysis(tab, shown.report.warnings if shown else [])
            elif tab and shown:
                self.panel = [*shown.cards(tab.items), *tab.extra(shown.report)]
        except Exception as error:
            self.panel_error = error
            self.panel = None if self.fault() else self._problem(error)

    def _link_of_tab(self, name: str) -> Options | None:
        """Return the link of a tab that can show though the page's main analysis cannot."""
        analysis = registry.find(name)
        if not links.stands_alone(analysis):
            return None
        if not analysis.every_series:  # pinning a panel would answer "which series?" for the user
            with suppress(InputError):  # the tab says why
                return links.pin(self.view.path, {**self.options, "run": name})[1]
        return self.options

    def _top(self, task: runner.Task, shown: Shown, uncached: list[Alert]) -> list[Any]:
        """Build the answer, the main chart and the warnings, tiles and notes beside it."""
        view, report, display = self.view, shown.report, shown.display
        answer = task.analysis.answer(report, display)
        charted = [name for name in view.main if name in report.series]
        main = [shown.chart(charted[0], 310, wide=True)] if charted else shown.cards(view.main)
        tiles = view.tiles(report, display)
        aside = [
            html.Div(self._warnings([*uncached, *report.alerts()]), className="warnings"),
            results.tiles(tiles),
            *self._corrected(report),
            *(shown.table(name) for name in view.beside if name in report.tables),
            *(view.extra(report, display) or map(notices.notice, report.notes)),
        ]
        main += view.under_chart()
        shape = "with-table" if view.beside else "with-tiles" if tiles else "alone"
        shape += " table-leads" if view.table_leads else ""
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
        return work.order_of(task)

    def _own_analysis(self, tab: Tab, already_shown: list[str]) -> Any:
        """Build a tab that has its own analysis: its result, its progress or a button to run it."""
        analysis = registry.find(str(tab.analysis))
        task = runner.prepare(analysis, {**(self.link or {}), **dict.fromkeys(tab.ignores, "")})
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
                *self._corrected(report),
                *map(notices.notice, report.notes),
                *shown.cards(tab.items or [*report.tables, *report.series, *report.omitted]),
            ]
        if running:
            return progress_box(set_button("Cancel", {"run": ""}, variant="default"))
        task.check_cost()
        if task.key != self.outcome.get("key"):
            return set_button("Run it", {"run": analysis.name})
        retry = set_button("Try again", {"run": analysis.name})
        return notices.server_error(self.outcome.get("error", work.NOT_KEPT), retry)

    def _marked(self) -> InputError | None:
        """Return the error, if it is about a text box here, or any control of a guiding page."""
        error = self.top_error or self.panel_error
        if not isinstance(error, InputError):
            return None
        is_typed = error.field in {name for name, _ in typed_fields(self.view)}
        is_guided = self.view.guides and place_of(self.view, error.field)
        return error if is_typed or is_guided else None

    def stale_part(self) -> str:
        """Say what a mistyped field has kept from being drawn: "all", the "panel" or nothing."""
        return "" if not self._marked() else "all" if self.top_error else "panel"

    def fault(self) -> dict[str, Any] | None:
        """Return the control to which the page should guide the user, and why."""
        if not (self.view.guides and (error := self._marked())):
            return None
        place = place_of(self.view, error.field)
        return {"control": error.field, "place": place, "message": error.message}

    def _ways_to(self, error: InputError) -> list[Any]:
        """Build the buttons to the closed tab whose control answers an error."""
        tabs = [tab for tab in self.view.tabs if error.field in tab.fields]
        if error.field == "date" and error.choices:  # it lies after the data
            tabs = [tab for tab in self.view.tabs if "level" in tab.fields]
        opened = self.view.tab(self.options.get("tab"))
        return [
            set_button(f"Go to {tab.label}", {"tab": tab.key}, variant="default")
            for tab in tabs[:1]
            if opened not in tabs
        ]

    def field_messages(self, stale: str) -> Properties:
        """Mark a mistyped field. If the last result stays, the reason goes under the field."""
        error, tab = self._marked(), self.view.tab(self.options.get("tab"))
        wrong = error.field if error and not isinstance(error, IncompleteError) else None
        props: Properties = {
            key_of(text_id(name, place)): {"error": name == wrong}
            for name, place in typed_fields(self.view)
        }
        own, message = tab.key if tab and error and error.field in tab.fields else BAR, None
        if error and (stale or self.view.guides):
            ways = self._ways_to(error)
            message = notices.problem(error, self.options, self.view.path, bool(stale), *ways)
        for place in (BAR, *(each.key for each in self.view.tabs)):
            props[key_of({"message": place})] = {"children": message if place == own else None}
        return props
