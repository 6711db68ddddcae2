"""Controls are built from a request's fields. `premia.js` writes each change into the address."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.shell import aria, data
from components.terms import meanings
from components.view import View
from data import limits
from data.errors import InputError
from data.read_options import ReadOptions
from data.reader.read_result import ReadResult
from service.contract.analysis import Analysis
from service.contract.requests import Request
from service.running import runner
from service.storage.loading import read

# What a change does: redraw the results, or also rebuild the controls, whose choices depend on it.
REDRAW, REBUILD = "redraw", "rebuild"
# Changing one of these rebuilds the controls: it moves others' defaults, or shows or hides them.
_REBUILDING = (
    *("returns", "benchmark", "basis", "period", "predictor"),
    *("prior", "constraint", "reinvest", "process"),
)
# What a blank option comes to where its field has no default.
_IMPLIED = {"basis": "log", "years": "10"}


@dataclass(frozen=True)
class Situation:
    """A Situation holds a link's options, and what could be read and resolved from them."""

    options: Mapping[str, str]
    title: str | None = None
    read_result: ReadResult | None = None
    defaults: Request | None = None  # the request with the dates that are used when none is given

    @classmethod
    def of(cls, analysis: Analysis[Any], options: Mapping[str, str]) -> "Situation":
        """Read the data and resolve the defaults, as far as the options allow without an error."""
        title = read_result = defaults = None
        try:
            names = ("data", *ReadOptions.model_fields)
            request = Request.parse({name: options.get(name) for name in names})
            found = runner.find_sources(request)
            title, read_result = runner.title_of(found), read(found, request)
            undated = {**options, "start": None, "end": None}
            defaults = runner.prepare(analysis, undated).inputs.request
            if analysis.gather:  # the window moves with the markets that are picked
                defaults = defaults.model_copy(update={"start": "Auto", "end": "Auto"})
        except InputError:
            pass  # the error is shown in place of the result
        return cls(options, title, read_result, defaults)

    def default(self, model: type[ReadOptions], name: str) -> str:
        """Return the value that an option takes when the link leaves it out, as text."""
        value = getattr(self.defaults, name, None)
        value = model.model_fields[name].default if value is None else value
        return _IMPLIED.get(name, "") if value is None else str(value)

    def is_changed(self, model: type[ReadOptions], name: str) -> bool:
        """Return whether the link sets an option to something other than its field's default."""
        usual = model.model_fields[name].default
        return name in self.options and self.options[name] != str(usual)


def field_id(name: str, effect: str = REDRAW, place: str = "bar") -> dict[str, str]:
    """Return a control's id, from which `premia.js` learns its option and a change's effect."""
    return {"field": name, "effect": effect, "place": place}


def select(
    identity: dict[str, str], label: str, choices: Mapping[str, str], value: str | None, **more: Any
) -> dmc.Select:
    """Build a drop-down list from labels by value."""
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
    """Add the data sets that a link lists to the choices, since it may name any upload."""
    named = {}
    for reference in filter(None, value.split(",")[: 2 * limits.FILES]):
        with suppress(InputError):  # the error is shown in place of the result
            source = runner.find_source(reference.strip())
            named[source.reference] = source.title
    return {**choices, **named}, ",".join(named)


def controls(
    view: View,
    model: type[ReadOptions],
    names: Iterable[str],
    situation: Situation,
    place: str = "bar",
) -> tuple[list[Any], html.Details | None]:
    """Build the controls that have an effect: the usual ones, and a fold of the advanced ones."""
    usual, advanced, is_set = [], [], False
    for name in names:
        if name in view.needs:
            other, values = view.needs[name]
            if (situation.options.get(other) or situation.default(model, other)) not in values:
                continue
        series = situation.read_result.series_names if situation.read_result else []
        if name in view.series_fields and len(series) < 3:
            continue  # there is nothing to pick from
        control = _control(model, name, situation, place, name in view.data_fields)
        drawn = with_tip(model, name, control)
        if any(fnmatchcase(name, pattern) for pattern in view.advanced):
            advanced.append(drawn)
            is_set |= situation.is_changed(model, name)
        else:
            usual.append(drawn)
    fold = [html.Summary("More settings"), html.Div(advanced, className="fields")]
    return usual, html.Details(fold, open=is_set, className="expert") if advanced else None


def with_tip(model: type[ReadOptions], name: str, control: Any) -> html.Div:
    """Wrap a control in a tooltip that gives its field's description and explains its terms."""
    field = model.model_fields[name]
    about = str(field.description)
    about = f"{about[0].upper() if about[0].isascii() else about[0]}{about[1:]}."
    choices = model.choices(name).values()
    tip = "\n".join(filter(None, [about, meanings([str(field.title), *choices])]))
    kind = "control dated" if name in ("start", "end") else "control"
    return html.Div(control, className=kind, **data(tip=tip))


def _control(
    model: type[ReadOptions], name: str, situation: Situation, place: str, lists_data: bool
) -> Any:
    """Build a multiple choice, a drop-down list or a text box, as the field requires."""
    field = model.model_fields[name]
    identity = field_id(name, REBUILD if name in _REBUILDING else REDRAW, place)
    value, default = situation.options.get(name), situation.default(model, name)
    label, choices = str(field.title), model.choices(name)
    if issubclass(model, Request) and situation.read_result:
        choices = choices or model.choices_in(name, situation.read_result)
    if name in getattr(model, "lists", ()):
        if lists_data:
            choices, value = _with_compared(choices, value or default)
        options = [{"value": key, "label": text} for key, text in choices.items()]
        chosen = [part for part in (value or "").split(",") if part in choices]
        return dmc.MultiSelect(
            id=identity, label=label, data=options, value=chosen, placeholder="Pick…", miw="26ch"
        )
    if choices:
        longest = max(map(len, [*choices.values(), "" if value or default else "Automatic"]))
        width = f"{min(max(0.88 * longest + 7, 0.8 * len(label) + 1, 11), 48):.0f}ch"
        return select(identity, label, choices, value or default, placeholder="Automatic", w=width)
    return dmc.TextInput(
        id=identity,
        label=label,
        value=value or "",
        placeholder=default,
        debounce=True,
        w=f"{max(0.85 * len(label), 10):.0f}ch",
    )


def set_button(label: str, changes: Mapping[str, str], effect: str = REDRAW, **more: Any) -> Any:
    """Build a button that changes options of the link; an empty value removes one."""
    return dmc.Button(label, **data(set=json.dumps(changes), effect=effect), **more)


def progress_box(bar_id: str, cancel: Any) -> html.Div:
    """Build a job's progress bar, with its status and the given button to cancel it."""
    bar = dmc.Progress(id=bar_id, value=0, size="lg", animated=True, **aria(label="Progress"))
    status = html.Span("Starting…", id=f"{bar_id}-status")
    return html.Div([bar, status, cancel], className="card job")
