"""This module shows a file's own rows, with a control for each column's role and unit."""

from typing import Any

from dash import html

from components.controls import native_select, text_id
from components.shell import aria, data
from data.errors import quoted
from data.read_options import NO_COLUMN, ROLES, UNITS
from data.reader.read_result import Outline, ReadResult

_MOST_TABLES, _MOST_COLUMNS = 3, 60
_VISIBLE_COLUMNS = 9  # in a wider table, the columns that are used come first


def tables_to_show(found: ReadResult) -> list[tuple[Outline, dict[str, str]]]:
    """Return the tables to show, each with a map from its headings to the names used in options."""
    names = {(column.source, column.name) for column in found.columns}
    # A name that several tables share has a tag after it.
    tagged = {(source, name.rpartition(" (")[0]): name for source, name in sorted(names)}
    used = set(found.roles.values())
    shown = []
    for table in [table for table in found.tables if table.excerpt.cells][:_MOST_TABLES]:
        # Where most columns cannot be shown, a few are as good a sample as many.
        most = table.columns if table.columns <= _MOST_COLUMNS else len(used) + _VISIBLE_COLUMNS
        known = {
            heading: heading
            if (table.source, heading) in names
            else tagged.get((table.source, heading), "")
            for heading in table.excerpt.cells
        }
        order = list(known)
        if len(order) > _VISIBLE_COLUMNS:
            labels = table.text_columns[:1]  # a panel's countries, say
            order.sort(key=lambda h: (h not in labels, known[h] not in used, not known[h]))
        shown.append((table, {heading: known[heading] for heading in order[:most]}))
    return shown


def _header(heading: str, name: str, found: ReadResult, place: str) -> html.Th:
    """Build a column's header. The browser turns a choice in it into options of the link."""
    role = next((role for role, column in found.roles.items() if column == name), "")
    parts: list[Any] = [html.Span(heading)]
    if name:
        choices = {NO_COLUMN: "No role"} | ROLES
        marks = data(column=name, role=role or NO_COLUMN) | aria(label=f"Role of {heading}")
        parts.append(native_select(text_id("", place), choices, role or NO_COLUMN, **marks))
    if role and len(UNITS[role]) > 1:
        unit = found.units.get(role, "")
        choices = ({} if unit else {"": "Choose the unit"}) | UNITS[role]
        label = aria(label=f"Unit of {heading}")
        parts.append(native_select(text_id(f"{role}_unit", place), choices, unit, **label))
    return html.Th(parts, scope="col", className="used" if role else "")


def file_table(table: Outline, names: dict[str, str], found: ReadResult, number: int) -> html.Div:
    """Build the excerpt of one table, under a line that says which part of it is shown."""
    excerpt, places = table.excerpt, {h: at for at, h in enumerate(table.excerpt.cells)}
    headers = [_header(h, name, found, f"{number}-{places[h]}") for h, name in names.items()]
    dates = html.Th(
        [html.Span(table.date_name), html.Small(f"{table.frequency.name} dates")], scope="col"
    )
    rows = [
        html.Tr(
            [html.Th(date, scope="row"), *(html.Td(excerpt.cells[h][at]) for h in names)],
            className="after-gap" if at and row > excerpt.row_numbers[at - 1] + 1 else "",
        )
        for at, (row, date) in enumerate(zip(excerpt.row_numbers, excerpt.dates, strict=True))
    ]
    sheet = f"{quoted(table.label)} in " if table.label in found.table_labels else ""
    title = f"{sheet}{quoted(table.source)}: the first and last of {table.rows:,} rows"
    if len(names) < table.columns:
        title += f", and {len(names)} of {table.columns:,} columns"
    if len(names) > _VISIBLE_COLUMNS:
        title += ". The columns in use come first"
    grid = html.Table([html.Thead(html.Tr([dates, *headers])), html.Tbody(rows)], className="file")
    scroller = html.Div(grid, className="scroller", tabIndex=0, role="group", **aria(label=title))
    return html.Div([html.P(f"{title}.", className="note"), scroller])
