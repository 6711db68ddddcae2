"""A Report on the page: the answer, tiles, and cards of charts and tables with their downloads."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html

from components import figures, tables
from components.notices import notice
from components.shell import aria, data, page_link
from components.terms import explained, key
from components.view import Tile
from data.periods import months_of
from service.contract.formatting import Display, data_credit, made_by, source_line
from service.contract.report import Report, Series, Table
from service.running import links

_MANY_LINES = 8


@dataclass(frozen=True)
class Shown:
    """A Report, its units, and the options from which the server can make its downloads."""

    report: Report
    display: Display
    options: Mapping[str, str]
    sources: set[str] = field(default_factory=set)  # the source lines on the page so far

    def _download(self, label: str, file: str, title: str) -> html.A:
        path = dash.get_relative_path(f"/download/{self.report.request['analysis']}/{file}")
        address = path + links.to_query(self.options)
        return html.A(label, href=address, download="", **aria(label=f"{label}: {title}"))

    def chart(
        self, name: str, height: int = 300, wide: bool = False, fit_rows: bool = True
    ) -> html.Section:
        """A card with the named series, its key and its downloads."""
        series = self.report.series[name]
        actions: list[Any] = [self._download("CSV", f"series/{name}.csv", series.title)] + [
            html.Button(
                kind.upper(),
                **data(image=kind, name=name),
                **aria(label=f"{kind.upper()}: {series.title}"),
            )
            for kind in ("svg", "png")
        ]
        labels = [series.x_axis.label, series.y_axis.label, *(t.label for t in series.traces)]
        if series.y_axis.unit == "text":
            labels += [str(row) for trace in series.traces for row in trace.y]
        actions.insert(0, key(labels, series.title))
        crowded = len(series.traces) > _MANY_LINES and series.y_axis.unit != "text"
        wide, height = wide or crowded, max(height, 420) if crowded else height
        body: Any = figures.graph(series, self.display, height, fit_rows)
        if series.x_axis.unit == "period" and not series.grid and self.report.sample.start:
            info = self.report.sample
            window = [
                months_of(info.start)[0],
                months_of(info.end)[1],
                self.display.frequency.months,
            ]
            body = html.Div(body, **data(window=json.dumps(window)))
        if addresses := self._addresses(series):
            dots = [page_link(None, address, hidden=True) for address in addresses]
            body = html.Div([body, *dots], **data(opens=""))
        return self._card(series, actions, body, wide)

    def _addresses(self, series: Series) -> list[str]:
        """Where each dot leads, if a table links the same rows in the same order."""
        for table in self.report.tables.values():
            labels = [row[0] for row in table.rows]
            if table.row_links and all(trace.y == labels for trace in series.traces):
                return [link.address if link else "/markets" for link in table.row_links]
        return []

    def table(self, name: str) -> html.Section:
        """A card with the named table and its downloads."""
        table = self.report.tables[name]
        actions = [
            self._download(label, f"table/{name}.{suffix}", table.title)
            for label, suffix in (("CSV", "csv"), ("LaTeX", "tex"))
        ]
        words = all(column.unit == "text" for column in table.columns)
        wide = words or sum(not column.is_error for column in table.columns) > 4
        return self._card(table, actions, tables.table(table, self.display), wide)

    def _card(self, item: Table | Series, actions: list[Any], body: Any, wide: bool) -> Any:
        said: set[str] = set()
        source = source_line(self.report, item)
        is_repeated = source in self.sources
        self.sources.add(source)
        unfold = html.Button("Show", **data(unfold=""), **aria(label=f"Show: {item.title}"))
        top = [html.H2(explained(item.title, said)), html.Div(actions, className="actions"), unfold]
        return html.Section(
            [
                html.Div(top, className="top"),
                body,
                html.P(explained(item.note, said), className="note") if item.note else None,
                html.P(source, className="source", hidden=is_repeated),  # images still carry it
            ],
            className="card wide" if wide else "card",
        )

    def cards(self, names: Iterable[str]) -> list[Any]:
        """Those of the named items that the Report has, after the reasons for any that it omits."""
        report, names = self.report, list(names)
        reasons = dict.fromkeys(report.omitted[name] for name in names if name in report.omitted)
        cards = [
            self.table(name) if name in report.tables else self.chart(name)
            for name in names
            if name in report.tables or name in report.series
        ]
        return [*(notice(reason) for reason in reasons), html.Div(cards, className="cards")]


def answer(text: str, minor: bool = False) -> html.P:
    """The result in a sentence; a `minor` one is a tab's own."""
    if minor:
        return html.P(explained(text), className="answer minor")
    return html.P(explained(text), className="answer", role="status")


def waiting() -> html.P:
    """What stands in an answer's place until it comes."""
    return html.P("Working it out…", className="answer waiting")


def copy_text(statement: str, report: Report) -> Any:
    """A button that copies the statement, its source and cautions. The browser adds the link."""
    source = f"{data_credit(report)}."
    typed = [report.labels["typed"]] if "typed" in report.labels else []
    cautions = [text for text in report.alerts() if text.weight == "grave"]
    source = " ".join([source, *typed, *cautions])
    text = f"{statement}\nSource: {made_by(report)}, on {source}"
    return dmc.Button("Copy as text", variant="default", size="xs", **data(copy=text))


def tiles(items: list[Tile]) -> html.Div:
    """A row of headline figures."""
    said: set[str] = set()

    def tile(item: Tile) -> html.Div:
        dot = html.I(style={"background": figures.COLOURS[item.colour]}) if item.colour else None
        value: list[Any] = [item.value, " ", html.Small(item.unit)]
        if item.equivalent:
            value += [" ", html.Small(f"({item.equivalent})")]
        label = html.Div([dot, html.Span(explained(item.label, said))], className="label")
        detail = html.Div(explained(item.detail, said), className="detail")
        return html.Div([label, html.Div(value, className="value"), detail], className="tile")

    return html.Div([tile(item) for item in items], className="tiles")
