"""Controls, built from a request's fields. `premia.js` writes each change into the address."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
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
# These move other controls' defaults, or decide whether they have an effect.
_SHAPING = (
    *("returns", "benchmark", "basis", "period", "predictor"),
    *("prior", "constraint", "reinvest", "process"),
)
# Folded away, unless the link sets one. So are the true values of a simulation.
_EXPERT = (
    *("seed", "starts", "iterations", "likelihood", "period", "phi_max", "prior", "scale", "sign"),
    *("burn_in", "length", "min_weight", "max_weight", "variance_window", "reversion", "disrupted"),
)


@dataclass(frozen=True)
class Situation:
    """What the controls start from: the link's options, and as much as can be read with them."""

    options: Mapping[str, str]
    title: str | None = None
    read_result: ReadResult | None = None
    defaults: Request | None = None  # pinned to the window that blank dates come to

    @classmethod
    def of(cls, analysis: Analysis[Any], options: Mapping[str, str]) -> "Situation":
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
            pass  # the result's place shows it
        return cls(options, title, read_result, defaults)

    def default(self, model: type[ReadOptions], name: str) -> str:
        value = getattr(self.defaults, name, None)
        value = model.model_fields[name].default if value is None else value
        return {"basis": "log", "years": "10"}.get(name, "") if value is None else str(value)

    def departs(self, model: type[ReadOptions], name: str) -> bool:
        """Whether the link sets it to something other than the field's own default."""
        usual = model.model_fields[name].default
        return name in self.options and self.options[name] != str(usual)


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


def controls(
    view: View,
    model: type[ReadOptions],
    names: Iterable[str],
    situation: Situation,
    place: str = "bar",
) -> tuple[list[Any], html.Details | None]:
    """Those that have an effect: the usual ones, and a fold with the expert ones."""
    usual, expert, is_set = [], [], False
    for name in names:
        if name in view.needs:
            other, values = view.needs[name]
            if (situation.options.get(other) or situation.default(model, other)) not in values:
                continue
        if name == "only" and not (
            situation.read_result and situation.read_result.series_names[2:]
        ):
            continue  # there is nothing to pick from
        drawn = with_tip(model, name, _control(model, name, situation, place))
        if name in _EXPERT or name.startswith("true_"):
            expert.append(drawn)
            is_set |= situation.departs(model, name)
        else:
            usual.append(drawn)
    fold = [html.Summary("More settings"), html.Div(expert, className="fields")]
    return usual, html.Details(fold, open=is_set, className="expert") if expert else None


def with_tip(model: type[ReadOptions], name: str, control: Any) -> html.Div:
    field = model.model_fields[name]
    about = str(field.description)
    about = f"{about[0].upper() if about[0].isascii() else about[0]}{about[1:]}."
    choices = model.choices(name).values()
    tip = "\n".join(filter(None, [about, meanings([str(field.title), *choices])]))
    return html.Div(
        control, className="control" + " dated" * (name in ("start", "end")), **data(tip=tip)
    )


def _control(model: type[ReadOptions], name: str, situation: Situation, place: str) -> Any:
    field = model.model_fields[name]
    identity = field_id(name, REBUILD if name in _SHAPING else REDRAW, place)
    value, default = situation.options.get(name), situation.default(model, name)
    label, choices = str(field.title), model.choices(name)
    if issubclass(model, Request) and situation.read_result:
        choices = choices or model.choices_in(name, situation.read_result)
    if name in getattr(model, "lists", ()):
        if name == "compare":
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
    """A button that changes options of the link; an empty value removes one."""
    return dmc.Button(label, **data(set=json.dumps(changes), effect=effect), **more)


def progress_box(bar_id: str, cancel: Any) -> html.Div:
    bar = dmc.Progress(id=bar_id, value=0, size="lg", animated=True, **aria(label="Progress"))
    status = html.Span("Starting…", id=f"{bar_id}-status")
    return html.Div([bar, status, cancel], className="card job")
