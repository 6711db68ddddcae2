"""This module draws a Report's tables as HTML."""

from typing import Any

import numpy as np
from dash import html

from components.shell import aria, data, fresh_key, page_link
from components.terms import explained, meanings
from service.contract.formatting import Display
from service.contract.report import Link, Table

_SIGNIFICANT = 0.1


def _shades(source: Table) -> np.ndarray:
    """Return each cell's strength of shading, from -1 to 1, with 0 for none."""
    shades = np.zeros((len(source.rows), len(source.columns)))
    for heat in {column.heat for column in source.columns} - {None}:
        places = [at for at, column in enumerate(source.columns) if column.heat == heat]
        values = np.array([[row[at] for at in places] for row in source.rows], dtype=float)
        sizes = np.nan_to_num(np.abs(values))
        if heat == "significance":
            shades[:, places] = np.clip(1 - values / _SIGNIFICANT, 0, 1)
        elif values.size:
            # A quantile, so that one disastrous forecast does not wash out the rest.
            full = sizes.max(axis=1, keepdims=True) if heat == "row" else np.quantile(sizes, 0.9)
            shades[:, places] = np.clip(values / np.maximum(full, 1e-300), -1, 1)
    return np.nan_to_num(shades)


def _shaded(strength: float) -> dict[str, str] | None:
    colour = "86, 180, 233" if strength > 0 else "230, 130, 0"
    return {"background": f"rgba({colour}, {0.4 * abs(strength):.2f})"} if strength else None


def _link_cell(link: Link | None, row: str) -> html.Td:
    if link is None:
        return html.Td()
    anchor = page_link(link.label, link.address, **aria(label=f"{link.label}: {row}"))
    return html.Td(anchor, className="text", style={"whiteSpace": "nowrap"})


def table(source: Table, display: Display) -> html.Div:
    """Build a scrollable table, with its shading, its rows' links and its terms explained."""
    headings, rows = display.layout(source)
    places = [at for at, column in enumerate(source.columns) if not column.is_error]
    kinds = ["text" if source.columns[at].unit == "text" else "figure" for at in places]
    seen: set[str] = set()

    def heading(text: str) -> Any:
        if not source.sortable:
            return explained(text, seen)
        tip = meanings([text])
        return html.Button(text, **data(sort=""), **(data(tip=tip) if tip else {}))

    head = [
        html.Th(heading(text), scope="col", className=kind)
        for text, kind in zip(headings, kinds, strict=True)
    ]
    linked, links = any(source.row_links), source.row_links or [None] * len(rows)
    if linked:
        head.append(html.Th("Analysis", scope="col", className="text"))
    body, previous = [], None
    for texts, values, shades, link in zip(rows, source.rows, _shades(source), links, strict=True):
        label = texts[0][0]
        name = html.Span(explained(label, seen), className="repeat" if label == previous else None)
        cells: list[Any] = [html.Th(name, scope="row", className=kinds[0])]
        for (text, error), kind, at in list(zip(texts, kinds, places, strict=True))[1:]:
            more = data(value=str(values[at])) if source.sortable and kind == "figure" else {}
            if source.columns[at].is_dates:
                kind += " span"
            content: Any = [text, html.Small(error)] if error else text
            content = explained(text, seen) if kind == "text" else content
            cells.append(html.Td(content, className=kind, style=_shaded(shades[at]), **more))
        if linked:
            cells.append(_link_cell(link, label))
        opens = data(row="") if link and source.sortable else {}
        body.append(html.Tr(cells, **opens))
        previous = label
    return html.Div(
        # Sorting moves rows behind React's back, so a new table must not reuse them.
        html.Table([html.Thead(html.Tr(head)), html.Tbody(body)], key=fresh_key()),
        className="scroller stacked" if kinds.count("figure") > 6 else "scroller",
        tabIndex=0,
        role="group",
        **aria(label=source.title),
    )
