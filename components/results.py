"""A Report on the page: the answer, tiles, and cards of charts and tables with their downloads."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html

from components import figures, tables
from components.notices import notice
from components.shell import aria, data
from components.view import Tile
from service.contract.formatting import Display, source_line
from service.contract.report import Report, Series, Table
from service.host import settings
from service.running import links

_MANY_LINES = 8


@dataclass(frozen=True)
class Shown:
    """A Report, its units, and the options from which the server can make its downloads."""

    report: Report
    display: Display
    options: Mapping[str, str]

    def _download(self, label: str, file: str, title: str) -> html.A:
        path = dash.get_relative_path(f"/download/{self.report.request['analysis']}/{file}")
        address = path + links.to_query(self.options)
        return html.A(label, href=address, download="", **aria(label=f"{label}: {title}"))

    def chart(
        self, name: str, height: int = 300, wide: bool = False, fit_rows: bool = True
    ) -> html.Section:
        series = self.report.series[name]
        actions = [self._download("CSV", f"series/{name}.csv", series.title)] + [
            html.Button(
                kind.upper(),
                **data(image=kind, name=name),
                **aria(label=f"{kind.upper()}: {series.title}"),
            )
            for kind in ("svg", "png")
        ]
        crowded = len(series.traces) > _MANY_LINES and series.y_axis.unit != "text"
        wide, height = wide or crowded, max(height, 420 * crowded)
        body = figures.graph(series, self.display, height, fit_rows)
        if addresses := self._addresses(series):
            opening = html.Div(body, **data(opens=json.dumps(addresses)))
            return self._card(series, actions, opening, wide)
        return self._card(series, actions, body, wide)

    def _addresses(self, series: Series) -> list[str]:
        """Where each dot leads, if a table links the same rows in the same order."""
        for table in self.report.tables.values():
            labels = [row[0] for row in table.rows]
            if table.row_links and all(trace.y == labels for trace in series.traces):
                paths = (link.address if link else "" for link in table.row_links)
                return [path and dash.get_relative_path(path) for path in paths]
        return []

    def table(self, name: str) -> html.Section:
        table = self.report.tables[name]
        actions = [
            self._download(label, f"table/{name}.{suffix}", table.title)
            for label, suffix in (("CSV", "csv"), ("LaTeX", "tex"))
        ]
        words = all(column.unit == "text" for column in table.columns)
        wide = words or sum(not column.is_error for column in table.columns) > 4
        return self._card(table, actions, tables.table(table, self.display), wide)

    def _card(self, item: Table | Series, actions: list[Any], body: Any, wide: bool) -> Any:
        title, note = item.title, item.note
        return html.Section(
            [
                html.Div([html.H2(title), html.Div(actions, className="actions")], className="top"),
                body,
                html.P(note, className="note") if note else None,
                html.P(source_line(self.report, item), className="source"),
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


def copy_text(statement: str, report: Report) -> Any:
    """`premia.js` adds the link."""
    source = source_line(report).removeprefix("Source: ")
    text = f"{statement}\nSource: Premia {settings.version()}, on {source}"
    return dmc.Button("Copy as text", variant="default", size="xs", **data(copy=text))


def tiles(items: list[Tile]) -> html.Div:
    def tile(item: Tile) -> html.Div:
        key = html.I(style={"background": figures.COLOURS[item.colour]}) if item.colour else None
        value: list[Any] = [item.value, " ", html.Small(item.unit)]
        if item.equivalent:
            value += [" ", html.Small(f"({item.equivalent})")]
        parts = [html.Div([key, item.label], className="label"), html.Div(value, className="value")]
        return html.Div([*parts, html.Div(item.detail, className="detail")], className="tile")

    return html.Div([tile(item) for item in items], className="tiles")
