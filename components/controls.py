"""Controls, built from a request's fields. `premia.js` writes each change into the address."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import get_relative_path, html

from components.shell import aria, data, icon
from data import catalogue, limits
from data.errors import InputError
from data.reader.pipeline import Understanding
from data.reading import Reading
from data.sources import read
from service.contract.analysis import Analysis
from service.contract.formatting import UNIT_CHOICES, units_in
from service.contract.requests import Request
from service.running import links, registry, runner
from service.storage import vintages

# What a change does: redraw the results, or also rebuild the controls, whose choices depend on it.
REDRAW, REBUILD = "redraw", "rebuild"
_SHAPING = (
    "returns",
    "benchmark",
    "basis",
    "period",
    "predictor",
    "prior",
)  # these move other controls' defaults
_EXPORTS = {
    "report.html": "Report to print or send",
    "tables.xlsx": "Excel workbook",
    "command.txt": "Command that reproduces it",
    "citations.bib": "Citations, as BibTeX",
}


@dataclass(frozen=True)
class Situation:
    """What the controls start from: the link's options, and as much as can be read with them."""

    options: Mapping[str, str]
    title: str | None = None
    understanding: Understanding | None = None
    defaults: Request | None = None  # pinned to the window that blank dates come to

    @classmethod
    def of(cls, analysis: Analysis[Any], options: Mapping[str, str]) -> "Situation":
        title = understanding = defaults = None
        try:
            names = ("data", *Reading.model_fields)
            request = Request.parse({name: options.get(name) for name in names})
            found = runner.find_sources(request)
            title, understanding = runner.title_of(found), read(found, request)
            undated = {**options, "start": None, "end": None}
            defaults = runner.prepare(analysis, undated).inputs.request
        except InputError:
            pass  # the result's place shows it
        return cls(options, title, understanding, defaults)

    def default(self, model: type[Reading], name: str) -> str:
        value = getattr(self.defaults, name, None)
        value = model.model_fields[name].default if value is None else value
        return {"basis": "log", "years": "10"}.get(name, "") if value is None else str(value)


def field_id(name: str, effect: str = REDRAW, place: str = "bar") -> dict[str, str]:
    return {"field": name, "effect": effect, "place": place}


def select(
    identity: dict[str, str], label: str, choices: Mapping[str, str], value: str | None, **more: Any
) -> dmc.Select:
    if value and value not in choices:  # an edited link: show what it asks for
        choices = {**choices, value: value}
    return dmc.Select(
        id=identity,
        label=label,
        data=[{"value": key, "label": text} for key, text in choices.items()],
        value=value or None,
        allowDeselect=False,
        searchable=len(choices) > 12,
        comboboxProps={"width": "max-content", "position": "bottom-start"},
        **more,
    )


def _with_compared(choices: Mapping[str, str], value: str) -> tuple[dict[str, str], str]:
    """A link may name an upload, or a bundled set by any vintage or none."""
    named = {}
    for reference in filter(None, value.split(",")[: 2 * limits.FILES]):
        with suppress(InputError):  # the result's place shows it
            source = runner.find_source(reference.strip())
            named[source.reference] = source.title
    return {**choices, **named}, ",".join(named)


def control(model: type[Reading], name: str, situation: Situation, place: str = "bar") -> Any:
    field = model.model_fields[name]
    identity = field_id(name, REBUILD if name in _SHAPING else REDRAW, place)
    value, default = situation.options.get(name), situation.default(model, name)
    label, choices = str(field.title), model.choices(name)
    if issubclass(model, Request) and situation.understanding:
        choices = choices or model.choices_in(name, situation.understanding)
    if name in getattr(model, "lists", ()):
        if name == "compare":
            choices, value = _with_compared(choices, value or default)
        options = [{"value": key, "label": text} for key, text in choices.items()]
        chosen = [part for part in (value or "").split(",") if part in choices]
        return dmc.MultiSelect(
            id=identity, label=label, data=options, value=chosen, placeholder="Pick…", miw="26ch"
        )
    if choices:
        longest = max(map(len, choices.values()))
        width = f"{min(max(0.8 * longest + 6, 0.8 * len(label) + 1, 11), 32):.0f}ch"
        return select(identity, label, choices, value or default, placeholder="Automatic", w=width)
    return dmc.TextInput(
        id=identity,
        label=label,
        value=value or "",
        placeholder=default,
        debounce=True,
        w=f"{max(len(label), 11)}ch",
        inputProps={"title": field.description},
    )


def set_button(label: str, changes: Mapping[str, str], effect: str = REDRAW, **more: Any) -> Any:
    """A button that changes options of the link; an empty value removes one."""
    return dmc.Button(label, **data(set=json.dumps(changes), effect=effect), **more)


def _data_select(situation: Situation) -> dmc.Select:
    choices = {vintage.id: vintage.title for vintage in vintages.newest()}
    choices |= {name: entry.title for name, entry in catalogue.BUNDLED.items()}
    value = situation.options.get("data", catalogue.DEFAULT)
    name = value.partition("@")[0]
    if situation.title and situation.title == choices.get(name):
        del choices[name]  # the same set, pinned to its vintage
    choices = {value: situation.title or "Unknown data"} | choices
    return select(field_id("data", REBUILD), "Data", choices, value, className="grow")


def _export_menu(analysis: str) -> html.Details:
    """`premia.js` gives each address the link of the page as it then stands."""
    files = [
        html.A(
            label,
            href=get_relative_path(f"/download/{analysis}/{file}"),
            download="",
            **data(pinned=""),
        )
        for file, label in _EXPORTS.items()
    ]
    return html.Details([html.Summary("Export"), html.Div(files)], className="export")


def data_bar(analysis: str, situation: Situation, more: list[Any]) -> html.Div:
    """The data and the window, which follow the user from page to page."""
    model = registry.find(analysis).request
    fields: list[Any] = [_data_select(situation)]
    selection = situation.understanding.selection if situation.understanding else None
    if selection and selection.names and not registry.find(analysis).every_series:
        series = {name: name for name in selection.names}
        identity = field_id("series", REBUILD)
        fields.append(select(identity, "Series", series, selection.chosen, w="18ch"))
    # A comparison of records looks no years ahead.
    offered = model.model_fields.keys() - ({"years"} if registry.find(analysis).gather else set())
    names = ("start", "end", "benchmark", *links.QUOTING)
    fields += [control(model, name, situation) for name in names if name in offered]
    units = dmc.SegmentedControl(
        id=field_id("units"),
        data=[{"value": key, "label": text} for key, text in UNIT_CHOICES.items()],
        value=units_in(situation.options),
        **aria(label="Units of returns"),
    )
    share = dmc.Button("Copy link", leftSection=icon("link"), variant="default", **data(copy=""))
    return html.Div(
        [
            *fields,
            *more,
            None if registry.find(analysis).yearly else units,
            share,
            _export_menu(analysis),
        ],
        className="fields",
    )


def progress_box(bar_id: str, cancel: Any) -> html.Div:
    bar = dmc.Progress(id=bar_id, value=0, size="lg", animated=True, **aria(label="Progress"))
    status = html.Span("Starting…", id=f"{bar_id}-status")
    return html.Div([bar, status, cancel], className="card job")
