"""The controls with which a user corrects how the files were read."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.controls import REBUILD, Situation, field_id, select, set_button
from data.dataset import Dataset
from data.reader.pipeline import Understanding
from data.reading import NO_COLUMN, ROLES, UNITS, Reading


def _select(name: str, situation: Situation, choices: dict[str, str], found: Any = None) -> Any:
    """Shows the user's own choice, or else what was found, greyed."""
    return select(
        field_id(name, REBUILD, "reading"),
        str(Reading.model_fields[name].title),
        choices,
        situation.options.get(name),
        placeholder=choices.get(found, "Automatic"),
        clearable=True,
        clearButtonProps={"aria-label": "Work it out from the file"},
    )


def _role(role: str, found: Understanding, situation: Situation) -> html.Div:
    names = {column.name: column.name for column in found.selection.columns}
    column = found.roles.get(role)
    choices = {NO_COLUMN: "Not used"} | names
    controls = [_select(f"{role}_column", situation, choices, column.name if column else NO_COLUMN)]
    if column and len(UNITS[role]) > 1:
        controls.append(_select(f"{role}_unit", situation, UNITS[role], found.units.get(role)))
    return html.Div(controls, className="role used" if column else "role")


def _layout_controls(found: Understanding, situation: Situation) -> list[Any]:
    dataset = found.outcome if isinstance(found.outcome, Dataset) else None
    detected = {
        "frequency": dataset and dataset.frequency.name,
        "price_timing": "start" if found.prices_at_start else "end",
        "ratio_timing": "current",
        "early_returns": "missing",
        "decimal": None,
        "date_order": None,
    }
    controls = [_select(n, situation, Reading.choices(n), value) for n, value in detected.items()]
    first = found.tables[0] if found.tables else None
    if found.table_labels:
        labels = {label: label for label in found.table_labels}
        controls.insert(0, _select("sheet", situation, labels, first and first.label))
    for name, hint in (("date_column", first and first.date_name), ("encoding", None)):
        controls.append(
            dmc.TextInput(
                id=field_id(name, REBUILD, "reading"),
                label=Reading.model_fields[name].title,
                value=situation.options.get(name, ""),
                placeholder=hint or "Automatic",
                debounce=True,
            )
        )
    return controls


def reading_controls(situation: Situation) -> Any:
    found, options = situation.understanding, situation.options
    chosen = [name for name in Reading.model_fields if name in options and name != "series"]
    if found is None:
        return None
    is_read = isinstance(found.outcome, Dataset)
    roles = sorted(ROLES, key=lambda role: role not in found.roles)
    reset = set_button("Undo my choices", dict.fromkeys(chosen, ""), REBUILD, variant="default")
    return html.Details(
        [
            html.Summary("Correct the columns and units"),
            html.P("Grey entries were worked out from the file.", className="note"),
            html.Div([_role(role, found, situation) for role in roles], className="roles")
            if found.selection.columns
            else None,
            html.Div(_layout_controls(found, situation), className="roles"),
            reset if chosen else None,
        ],
        open=bool(chosen) or not is_read,
        className="card reading",
    )
