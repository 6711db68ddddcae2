"""Controls are built from a request's fields. They last as long as their page does."""

import json
from collections.abc import Mapping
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
from service.contract.editions import EDITIONS, FIRST
from service.contract.requests import Request
from service.running import links, registry, runner
from service.storage.loading import read

BAR = "bar"  # the place of a control that is on no tab
Properties = dict[str, dict[str, Any]]  # of components, by `key_of` their ids
# What a blank option comes to where its field has no default.
_MANY_SERIES = 25
_IMPLIED = {"basis": "log", "years": "10"}
# The least widths of the text boxes that hold a day or a name, in characters.
_WIDTHS = {"date": 15, "since": 15, "country": 20, "their_name": 20, "extra_name": 18}


@dataclass(frozen=True)
class Situation:
    """A Situation holds a link's options, and what could be read and resolved from them."""

    options: Mapping[str, str]
    title: str | None = None
    read_result: ReadResult | None = None
    defaults: Request | None = None  # the request with the dates that are used when none is given

    @staticmethod
    def key(view: View, options: Mapping[str, str]) -> dict[str, str]:
        """Return the options on which the controls' choices and defaults depend."""
        unread = {name for name, _ in typed_fields(view)} - {"horizon"}
        return {k: options[k] for k in sorted(options.keys() - unread - {*links.VIEW_OPTIONS})}

    @classmethod
    def of(cls, view: View, options: Mapping[str, str]) -> "Situation":
        """Read the data and resolve the defaults, as far as the options allow without an error."""
        analysis, title, read_result, defaults = registry.find(view.analysis), None, None, None
        with suppress(InputError):  # the error is shown in place of the result
            names = ("data", *ReadOptions.model_fields)
            request = Request.parse({name: options.get(name) for name in names})
            found = runner.find_sources(request)
            title, read_result = runner.title_of(found), read(found, request)
            defaults = analysis.request.parse(cls.key(view, options))
            # The page would stay blank for the seconds that it takes to read a large panel.
            if not (analysis.every_series and len(read_result.series_names) > _MANY_SERIES):
                defaults = runner.prepare(analysis, cls.key(view, options)).inputs.request
            if analysis.every_series:  # the window moves with the markets that are picked
                defaults = defaults.model_copy(update={"start": "Auto", "end": "Auto"})
            elif analysis.gather:  # the files that it takes by default move with the typed date
                defaults = defaults.model_copy(update={"compare": None})
        return cls(options, title, read_result, defaults)

    def default(self, model: type[ReadOptions], name: str) -> str:
        """Return the value that an option takes when the link leaves it out, as text."""
        value = getattr(self.defaults, name, None)
        value = model.model_fields[name].default if value is None else value
        return _IMPLIED.get(name, "") if value is None else str(value)

    def is_changed(self, model: type[ReadOptions], name: str) -> bool:
        """Return whether the link sets an option to something other than its usual default."""
        edition = EDITIONS[self.defaults.edition if self.defaults else FIRST]
        usual = edition.get(name, model.model_fields[name].default)
        return name in self.options and self.options[name] != str(usual)


def field_id(name: str, place: str = BAR) -> dict[str, str]:
    """Return the id of a control whose picks Dash reports: a list, a switch or the tabs."""
    return {"field": name, "place": place}


def text_id(name: str, place: str = BAR) -> dict[str, str]:
    """Return the id of a text box, which the browser reads itself, before any later click."""
    return {"option": name, "place": place}


def key_of(identity: Mapping[str, str]) -> str:
    """Return an id as the browser spells it."""
    return json.dumps(identity, sort_keys=True, separators=(",", ":"))


def fields_by_place(view: View) -> dict[str, tuple[type[Request], list[str]]]:
    """Return the request and the names of the controls in the bar, and on each tab."""
    analysis = registry.find(view.analysis)
    # A comparison of markets reports past returns, so it has no horizon.
    unused = {"years"} if analysis.every_series else set()
    offered = analysis.request.model_fields.keys() - unused
    shared = [name for name in ("start", "end", "benchmark", *links.QUOTING) if name in offered]
    return {BAR: (analysis.request, [*shared, *view.fields])} | {
        tab.key: (registry.find(tab.analysis or view.analysis).request, [*tab.fields])
        for tab in view.tabs
    }


def _is_typed(model: type[Request], name: str) -> bool:
    return not (model.choices(name) or name in (*model.lists, *model.picked))


def typed_fields(view: View) -> list[tuple[str, str]]:
    """Return the name and the place of each text box on a page."""
    places = fields_by_place(view).items()
    return [(n, place) for place, (model, names) in places for n in names if _is_typed(model, n)]


def place_of(view: View, name: str | None) -> str | None:
    """Return the first place that has a control for an option."""
    return next((p for p, (_, names) in fields_by_place(view).items() if name in names), None)


def blanks(view: View, options: Mapping[str, str], resolved: Mapping[str, str]) -> Properties:
    """Return the properties that show what blank controls have come to."""
    props: Properties = {}
    for place, (model, names) in fields_by_place(view).items():
        for name in resolved.keys() & names:
            if _is_typed(model, name):
                props[key_of(text_id(name, place))] = {"placeholder": resolved[name]}
            else:
                props[key_of(field_id(name, place))] = {"value": options.get(name, resolved[name])}
    return props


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


def native_select(
    identity: dict[str, str], choices: Mapping[str, str], chosen: str, **more: Any
) -> html.Select:
    """Build the browser's own list, for a part that is built again after each choice."""
    options = [html.Option(text, value=k, selected=k == chosen) for k, text in choices.items()]
    return html.Select(options, id=identity, **more)


def _with_compared(choices: Mapping[str, str], value: str) -> tuple[dict[str, str], str]:
    """Add the data sets that a link lists to the choices, since it may name any upload."""
    named = {}
    for reference in filter(None, value.split(",")[: 2 * limits.FILES]):
        with suppress(InputError):  # the error is shown in place of the result
            source = runner.find_compared_entry(reference.strip())
            named[source.reference] = source.title
    taken = {reference.partition(";")[0] for reference in named} - named.keys()
    return {k: v for k, v in choices.items() if k not in taken} | named, ",".join(named)


def _has_effect(view: View, model: type[Request], name: str, situation: Situation) -> bool:
    if view.idle and name in view.idle(situation.options):
        return False
    if name in view.needs:
        other, values = view.needs[name]
        return (situation.options.get(other) or situation.default(model, other)) in values
    series = situation.read_result.series_names if situation.read_result else []
    return name not in view.series_fields or len(series) > 2


def _widen() -> html.Button:
    does = data(set=json.dumps({"start": "", "end": ""}), tip="Use all the dates")
    return html.Button("×", className="all-dates", **does, **aria(label="Use all the dates"))


def controls(view: View, situation: Situation, place: str) -> tuple[list[Any], html.Details | None]:
    """Build a place's usual controls, and a fold of the advanced ones. Idle ones are hidden."""
    (model, names), is_set = fields_by_place(view)[place], False
    usual: list[Any] = []
    advanced: list[Any] = []
    for name in names:
        control = _control(view, model, name, situation, place)
        hidden = not _has_effect(view, model, name, situation)
        drawn = with_tip(model, name, control, id={"control": name, "place": place}, hidden=hidden)
        is_advanced = any(fnmatchcase(name, pattern) for pattern in view.advanced)
        is_set |= is_advanced and situation.is_changed(model, name)
        (advanced if is_advanced else usual).extend([drawn, _widen()] if name == "end" else [drawn])
    fold = [html.Summary("More settings"), html.Div(advanced, className="fields")]
    return usual, html.Details(fold, open=is_set, className="expert") if advanced else None


def with_tip(model: type[ReadOptions], name: str, control: Any, **more: Any) -> html.Div:
    """Wrap a control in a tooltip that gives its field's description and explains its terms."""
    field = model.model_fields[name]
    about = str(field.description)
    about = f"{about[0].upper() if about[0].isascii() else about[0]}{about[1:]}."
    choices = model.choices(name).values()
    tip = "\n".join(filter(None, [about, meanings([str(field.title), *choices])]))
    kind = "control dated" if name in ("start", "end") else "control"
    return html.Div(control, className=kind, **data(tip=tip), **more)


def _control(view: View, model: type[Request], name: str, situation: Situation, place: str) -> Any:
    """Build a multiple choice, a drop-down list or a text box, as the field requires."""
    field = model.model_fields[name]
    identity = field_id(name, place)
    value, default = situation.options.get(name), situation.default(model, name)
    label, choices = str(field.title), model.choices(name)
    if situation.read_result:
        choices = choices or model.choices_in(name, situation.read_result)
    if name in model.lists:
        if name in view.data_fields:
            choices, value = _with_compared(choices or view.data_choices(), value or default)
        options = [{"value": key, "label": text} for key, text in choices.items()]
        chosen = [part for part in (value or "").split(",") if part in choices]
        return dmc.MultiSelect(
            id=identity, label=label, data=options, value=chosen, placeholder="Pick…", miw="26ch"
        )
    if not _is_typed(model, name):
        longest = max(map(len, [*choices.values(), "" if value or default else "Automatic"]))
        width = f"{min(max(0.88 * longest + 7, 0.8 * len(label) + 1, 11), 48):.0f}ch"
        return select(identity, label, choices, value or default, placeholder="Automatic", w=width)
    return dmc.TextInput(
        id=text_id(name, place),
        label=label,
        value=value or "",
        placeholder=default,
        debounce=True,
        w=f"{max(0.85 * len(label), _WIDTHS.get(name, 10)):.0f}ch",
    )


def set_button(label: str, changes: Mapping[str, str], **more: Any) -> Any:
    """Build a button that changes options of the link; an empty value removes one.

    With no changes, it draws the page again. A window that it sets is for its own page alone.
    """
    return dmc.Button(label, **data(set=json.dumps(changes)), **more)


def progress_box(cancel: Any) -> html.Div:
    """Build a job's progress bar, with its status and the given button to cancel it."""
    bar = dmc.Progress(id="job", value=0, size="lg", animated=True, **aria(label="Progress"))
    status = html.Span("Starting…", id="job-status")
    return html.Div([bar, status, cancel], className="card job")
