"""`/updates` and the routes under it: follow, start and cancel an update, and add files by hand.

Each POST takes a form, as an upload does. A visitor who lacks the right gets 403 and the reason.
"""

from collections.abc import Iterable
from typing import Any

from flask import Blueprint, abort, request

from data.errors import InputError, listed
from data.origins.published import GROUPS, KEPT_CURRENT, PUBLISHED
from service.host.limits import BusyError
from service.jobs import updating
from service.storage import refreshing, update_state, vintages
from service.web import rights
from service.web.guards import plain
from service.web.upload_route import adopted, check_header, form_field, form_files, refuse

blueprint = Blueprint("updates", __name__, url_prefix="/updates")
blueprint.register_error_handler(InputError, refuse)
blueprint.register_error_handler(BusyError, refuse)
_OPERATOR_ONLY = "On a shared server, only whoever runs it can do that."
_IN_SHORT = {
    "Amit Goyal and Ivo Welch": "Goyal and Welch (on Google)",
    "Robert Shiller": "Shiller",
    "Aswath Damodaran": "Damodaran",
    "FRED, Federal Reserve Bank of St. Louis": "FRED",
    "Federal Reserve Bank of Philadelphia": "the Philadelphia Fed",
}


def _require(is_allowed: bool, reason: str) -> None:
    if not is_allowed:
        abort(plain(reason, 403))


def _names(text: str) -> list[str]:
    """Return the sets and groups that a request lists, or those kept current if it lists none."""
    names = list(dict.fromkeys(text.split(",") if text else KEPT_CURRENT))
    if not all(name in PUBLISHED or name in GROUPS for name in names):
        raise InputError("There is no such published set. Pick one on the Data page.")
    return names


def publishers(names: Iterable[str]) -> str:
    """Name the publishers of these sets briefly, as a sentence would."""
    full = dict.fromkeys(PUBLISHED[name].publisher for name in names)
    return listed([_IN_SHORT.get(each, each) for each in full], len(full))


def _failure(names: list[str]) -> str:
    """Say in one message which of these sets failed when they were last asked for."""
    errors = {name: update_state.check(name).error for name in refreshing.sets_in(names)}
    failed = [name for name, error in errors.items() if error]
    if len(errors) == 1 or not failed:
        return "".join(errors.values())
    if len(failed) == len(errors):
        return "Nothing could be fetched. Check the connection, or add the files by hand."
    return f"Some data could not be updated, from {publishers(failed)}. The rest is current."


@blueprint.get("")
def _status() -> dict[str, Any]:
    """Return the update's progress, each set's newest vintage and, once it ends, any failure."""
    names, running = _names(request.args.get("names", "")), update_state.running()
    return {
        "running": running and {"step": running.step, "fraction": running.fraction},
        "mayCancel": rights.is_owner(),
        "newest": {v.name: {"data": v.reference, "title": v.title} for v in vintages.newest()},
        "failure": "" if running else _failure(names),
    }


@blueprint.post("/start")
def _start() -> dict[str, str]:
    """Fetch the sets in `names` once. Visitors together cannot ask a publisher twice in a day."""
    names = _names(form_field("names"))
    _require(rights.may_fetch(), rights.who_decides())
    updating.start(names, only_due=not rights.is_owner())
    return {}


@blueprint.post("/daily")
def _decide() -> dict[str, str]:
    """Turn the daily update on, which also starts one, or off, which stops any that is running."""
    if (choice := form_field("daily")) not in ("on", "off"):
        abort(400)
    _require(rights.may_decide(), rights.who_decides() if rights.is_owner() else _OPERATOR_ONLY)
    was_on = update_state.policy() == "on"
    update_state.decide(choice == "on")
    if choice == "on":
        updating.start(KEPT_CURRENT)
    elif was_on:
        update_state.cancel()
    return {}


@blueprint.post("/cancel")
def _cancel() -> dict[str, str]:
    """Stop the update. What it has stored so far stays."""
    check_header()
    _require(rights.is_owner(), _OPERATOR_ONLY)
    update_state.cancel()
    return {}


@blueprint.post("/files")
def _add_files() -> dict[str, str]:
    """Store files that the user has downloaded from the publishers, and say what each one was."""
    check_header()
    _require(rights.is_owner(), _OPERATOR_ONLY)
    if not (files := form_files()):
        abort(400)
    return adopted(files)
