"""These controls fetch the publishers' data, as far as the visitor may, and show its state."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.shell import aria, data, fresh_key
from data.errors import listed
from data.origins import catalogue
from data.origins.published import KEPT_CURRENT, PUBLISHED, US, Published
from data.periods import months_of
from service.presenting.dates import month_name, this_month
from service.storage import refreshing, update_state, vintages
from service.web import rights
from service.web.update_routes import publishers

_MONTHS_COUNTED = 60  # a greater age is given in years
_COMPARISONS = "comparisons"
SETS_TAB = "published"  # a link to the Data page with this tab unfolds the published sets


def contacts(names: Iterable[str]) -> str:
    """Say which hosts an update of these sets and groups would contact."""
    hosts = dict.fromkeys(PUBLISHED[name].host for name in refreshing.sets_in(names))
    return f"Contacts {listed(hosts, len(hosts))}."


def _age(reference: str) -> str:
    """Say how old a bundled set is, or nothing for other data and for a set with no real dates."""
    name, _, end = reference.partition("@")
    entry = catalogue.BUNDLED.get(name)
    if not entry or name == "simulated" or (end := end or entry.latest) not in entry.vintages:
        return ""
    months = this_month() - months_of(end)[1]
    age = f"{months} months" if months <= _MONTHS_COUNTED else f"{months // 12} years"
    return f"This data ends in {month_name(end)}" + (f", {age} ago." if months > 1 else ".")


def offer(options: Mapping[str, str]) -> html.Div | None:
    """Ask whether to keep the data current, on bundled data and until someone has decided."""
    age = _age(options.get("data", catalogue.DEFAULT))
    if not age or update_state.policy() != "ask":
        return None
    if not rights.may_decide():
        return html.Div(f"{age} {rights.BY_OPERATOR}", className="edition")
    words: list[Any] = [
        html.Strong(age),
        f" Premia can get newer data daily from {publishers(KEPT_CURRENT)}.",
    ]
    yes = dmc.Button("Keep it current", size="xs", **data(daily="on", tip=contacts(KEPT_CURRENT)))
    no = html.Button("No thanks", className="quiet", **data(daily="off"))
    return html.Div([html.Span(words), yes, no], className="notice offer")


def fetch_button(label: str, name: str = US, **look: Any) -> Any:
    """Build a button that opens a published set, fetching it if need be, or None if it cannot."""
    stored = vintages.latest(name)
    if not stored and not rights.may_fetch():
        return None
    does = {"stored": stored.reference} if stored else {"tip": contacts([name])}
    return dmc.Button(label, size="xs", **look, **data(fetch=name, **does))


def comparisons_offer() -> html.Div | None:
    """Offer to fetch the published premiums, unless they are stored or the visitor may not."""
    if not rights.may_fetch() or all(map(vintages.latest, refreshing.sets_in([_COMPARISONS]))):
        return None
    does = data(fetch=_COMPARISONS, then="", tip=contacts([_COMPARISONS]))
    button = dmc.Button("Get Damodaran's and the survey's figures", size="xs", **does)
    return html.Div(button, className="buttons")


def _day(moment: dt.datetime | None) -> str:
    return f"{moment.astimezone():%Y-%m-%d}" if moment else "–"


def _rows(name: str, entry: Published) -> list[html.Tr]:
    """Build a set's row, and under it the reason if its last update failed."""
    check, kept = update_state.check(name), vintages.latest(name)
    title = html.A(entry.title, href=entry.by_hand, target="_blank", **data(tip=entry.description))
    absent = "Not stored" if entry.address else "By hand only"
    cells = (entry.publisher, kept.end if kept else absent, _day(check.confirmed))
    row = html.Tr([html.Th(title, scope="row"), *map(html.Td, cells)])
    reason = html.Tr(html.Td(check.error, colSpan=len(cells) + 1), className="failed")
    return [row, reason] if check.error else [row]


def _actions() -> html.Div:
    actions: list[Any] = [html.Span(rights.who_decides())]
    if rights.may_decide():
        is_on = update_state.policy() == "on"
        actions = [dmc.Switch(id="daily", label="Check daily for newer data", checked=is_on)]
    look: dict[str, Any] = {"size": "xs", "variant": "default"}
    if rights.may_fetch():
        does = data(fetch="", then="" if vintages.latest(US) else US, tip=contacts(KEPT_CURRENT))
        actions.append(dmc.Button("Update now", **look, **does))
    if rights.is_owner():
        actions.append(dmc.Button("Add files that you downloaded", **look, **data(adopt="")))
    return html.Div(actions, className="buttons", key=fresh_key())


def published_sets() -> list[Any]:
    """Build the switch, the buttons and the table of every published set's state."""
    headings = ("Set", "Publisher", "Reaches to", "Last confirmed")
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in headings]))
    body = html.Tbody([row for name, entry in PUBLISHED.items() for row in _rows(name, entry)])
    table = html.Div(
        html.Table([head, body]),
        className="scroller",
        tabIndex=0,
        role="region",
        **aria(label="Published sets"),
    )
    by_hand = "Behind a firewall? Each name links to where you can download that set by hand."
    return [_actions(), html.P(by_hand, className="note") if rights.is_owner() else None, table]
