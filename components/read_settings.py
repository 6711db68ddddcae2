"""This module shows how the files were read, with the controls that correct it."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.controls import Situation, native_select, set_button, text_id, with_tip
from components.file_table import file_table, tables_to_show
from components.shell import fresh_key
from data.dataset import Dataset
from data.read_options import NO_COLUMN, ROLES, UNITS, ReadOptions
from data.reader.read_result import ReadResult

_MOST_LISTED = 300  # beyond that, a column's name is typed


def _select(name: str, situation: Situation, choices: dict[str, str], found: Any = None) -> Any:
    """Build a list that shows the user's choice or else, in grey, the reader's."""
    chosen = situation.options.get(name, "")
    own = {"": f"Automatic: {choices[found]}" if found in choices else "Automatic"} | choices
    own |= {} if chosen in own else {chosen: chosen}
    title = html.Span(ReadOptions.model_fields[name].title)
    return html.Label([title, native_select(text_id(name, "reading"), own, chosen)])


def _typed(name: str, situation: Situation, found: str) -> Any:
    return dmc.TextInput(
        id=text_id(name, "reading"),
        label=ReadOptions.model_fields[name].title,
        value=situation.options.get(name, ""),
        placeholder=found,
        debounce=True,
    )


def _role(role: str, found: ReadResult, situation: Situation) -> html.Div:
    names = {column.name: column.name for column in found.columns}
    column = found.roles.get(role)
    choices = {NO_COLUMN: "Not used"} | names
    controls = [
        _typed(f"{role}_column", situation, column or "Not used")
        if len(names) > _MOST_LISTED
        else _select(f"{role}_column", situation, choices, column or NO_COLUMN)
    ]
    if column and len(UNITS[role]) > 1:
        controls.append(_select(f"{role}_unit", situation, UNITS[role], found.units.get(role)))
    return html.Div(controls, className="role used" if column else "role")


def _layout_controls(found: ReadResult, situation: Situation) -> list[Any]:
    dataset = found.outcome if isinstance(found.outcome, Dataset) else None
    detected = {
        "frequency": dataset and dataset.frequency.name,
        "price_timing": "start" if found.prices_at_start else "end",
        "ratio_timing": "current",
        "early_returns": "missing",
        "decimal": None,
        "date_order": None,
        "date_system": None,
        "stray_years": None,
        "jumps": None,
    }
    controls = [
        with_tip(ReadOptions, n, _select(n, situation, ReadOptions.choices(n), value))
        for n, value in detected.items()
    ]
    first = found.tables[0] if found.tables else None
    if found.table_labels:
        labels = {label: label for label in found.table_labels}
        controls.insert(0, _select("sheet", situation, labels, first and first.label))
    dated_by = _typed("date_column", situation, first.date_name if first else "Automatic")
    return [*controls, dated_by, _typed("encoding", situation, "Automatic")]


def read_settings(situation: Situation) -> html.Section | None:
    """Build the card of columns, units and other read options, or None if nothing was read."""
    found, options = situation.read_result, situation.options
    if found is None:
        return None
    chosen = [name for name in ReadOptions.model_fields if name in options and name != "series"]
    tables = tables_to_show(found)
    on_headers = {name for _, names in tables for name in names.values()}
    by_role = []
    if any(column.name not in on_headers for column in found.columns):
        roles = sorted(ROLES, key=lambda role: role not in found.roles)
        by_role = [_role(role, found, situation) for role in roles]
    others = html.Details(
        [
            html.Summary("More ways to read it"),
            html.P("Grey entries were worked out from the file.", className="note"),
            html.Div([*_layout_controls(found, situation), *by_role], className="roles"),
        ],
        open=not tables or any(not name.endswith(("_column", "_unit")) for name in chosen),
    )
    reset = set_button("Undo my choices", dict.fromkeys(chosen, ""), variant="default", size="xs")
    title = html.H2("Columns and units: change any that is wrong")
    return html.Section(
        [
            html.Div([title, reset if chosen else None], className="top"),
            *(file_table(table, names, found, at) for at, (table, names) in enumerate(tables)),
            others,
        ],
        className="card reading",
        key=fresh_key(),
    )
