"""What is known about updates. Deleting the folder only makes Premia ask again.

updates/consent.json        whether the user has said yes or no to daily updates
updates/sets/NAME.json      when a set was last asked for, and what came of that
updates/running/RUN.json    how far an update has got; removing the file cancels it
"""

import datetime as dt
import os
from contextlib import suppress
from pathlib import Path
from typing import Literal, cast

from pydantic import AwareDatetime, BaseModel

from data.errors import InputError, quoted
from service.host import settings
from service.storage.records import read_record, write_record

Policy = Literal["on", "off", "ask"]
_SILENT_SECONDS = 90  # an update that has not reported for so long has died


class _Consent(BaseModel):
    is_on: bool


class Check(BaseModel):
    """The last attempt to download a set."""

    checked: AwareDatetime | None = None
    confirmed: AwareDatetime | None = (
        None  # when the set was last known to be the publisher's newest
    )
    error: str = ""
    not_before: AwareDatetime | None = None  # from the publisher's Retry-After
    is_behind: bool = False  # of the US set: a part has changed since it was made
    vintage: str = ""  # the id of the upload that `conditions` describe
    conditions: dict[str, tuple[str, dict[str, str]]] = {}  # by file: its address, and headers


class Running(BaseModel):
    """How far an update has got."""

    step: str
    fraction: float


def _folder() -> Path:
    return settings.home() / "updates"


def is_fixed() -> bool:
    """Say whether PREMIA_UPDATES decides, so that no page may."""
    text = os.environ.get("PREMIA_UPDATES", "")
    if text not in ("", "on", "off"):
        raise InputError(f"PREMIA_UPDATES is {quoted(text)}. Set it to on or off, or unset it.")
    return bool(text)


def policy() -> Policy:
    """Say whether daily updates are on or off, or whether nobody has decided yet."""
    if is_fixed():
        return cast(Policy, os.environ["PREMIA_UPDATES"])
    consent = read_record(_folder() / "consent.json", _Consent)
    return "ask" if consent is None else "on" if consent.is_on else "off"


def decide(is_on: bool) -> None:
    """Keep the answer to whether Premia may update itself daily."""
    write_record(_folder() / "consent.json", _Consent(is_on=is_on))


def check(name: str) -> Check:
    """Return the last attempt to download a set."""
    return read_record(_folder() / "sets" / f"{name}.json", Check) or Check()


def note(name: str, **facts: object) -> None:
    """Change some fields of a set's Check."""
    write_record(_folder() / "sets" / f"{name}.json", check(name).model_copy(update=facts))


def is_due(name: str) -> bool:
    """Say whether a day has passed since a set was last asked for, and its publisher may be."""
    last, now = check(name), dt.datetime.now(dt.UTC)
    is_old = not last.checked or abs(now - last.checked) >= dt.timedelta(days=1)
    return is_old and (last.not_before or now) <= now


def _run_file(run: str) -> Path:
    return _folder() / "running" / f"{run}.json"


def report(run: str, step: str, fraction: float) -> None:
    """Record how far an update has got."""
    write_record(_run_file(run), Running(step=step, fraction=fraction))


def running(run: str = "*") -> Running | None:
    """Return the state of one update that is under way, or by default of any."""
    now = dt.datetime.now(dt.UTC).timestamp()
    for path in sorted(_run_file(run).parent.glob(f"{run}.json")):
        with suppress(OSError):
            if now - path.stat().st_mtime < _SILENT_SECONDS:
                return read_record(path, Running)
    return None


def cancel(run: str = "*") -> None:
    """Stop one update, or by default every one. What it has stored stays."""
    for path in _run_file(run).parent.glob(f"{run}.json"):
        with suppress(OSError):
            path.unlink()
