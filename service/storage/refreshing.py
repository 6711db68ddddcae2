"""Brings the published sets up to date, by download or from files, and trusts neither."""

import datetime as dt
import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from data.errors import InputError, listed, quoted
from data.files import File
from data.origins import catalogue, downloads, revisions, us
from data.origins.downloads import Copy, UnreachableError
from data.origins.published import GROUPS, PUBLISHED, US, US_PARTS, US_TITLE, Published
from data.periods import month_of, months_of
from data.reader.results import Grid
from service.contract.releases import RELEASE
from service.host import settings
from service.storage import leases, update_state, vintages
from service.storage.vintages import Vintage

Progress = Callable[[str, float], None]  # the step in words, and the share that is done
_STOPPED_MONTHS = 18
_STOCK_PARTS = {"goyal-welch", "shiller", "damodaran-monthly"}
_CREDITED = {"Goyal": "goyal-welch", "Shiller": "shiller", "Damodaran": "damodaran-monthly"}


class Outcome(NamedTuple):
    """What came of updating one set, in a sentence or two."""

    name: str
    message: str
    failed: bool = False


class _StoppedError(InputError):
    """The download is whole, but so old that its address must have been abandoned."""


def _now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def _this_month() -> int:
    return month_of(_now())


def sets_in(names: Iterable[str]) -> list[str]:
    """Return the sets that names and groups stand for, leaving out any that has no address."""
    wanted = {each for name in names for each in GROUPS.get(name, (name,))}
    return [name for name, entry in PUBLISHED.items() if name in wanted and entry.address]


def _readable(name: str) -> tuple[Vintage, pd.DataFrame] | None:
    """Return a set's newest vintage that is whole and is what it claims, with its figures."""
    for vintage in vintages.kept(name):
        with suppress(InputError):
            return vintage, vintages.figures(vintage)
    return None


def _unchanged(kept: Vintage) -> str:
    return f"nothing newer than the kept vintage, {kept.reference}."


def _keep(
    name: str, files: tuple[File, ...], grids: Sequence[Grid], by_hand: bool
) -> tuple[Vintage, str]:
    """Check files against what the set must be, and store them unless they are its newest."""
    entry, tag, last = PUBLISHED[name], revisions.tag_of(grids), _readable(name)
    if last and last[0].tag == tag:
        return last[0], _unchanged(last[0])
    figures = revisions.figures_in(name, grids)
    rows, end, reach = revisions.extent(name, figures)
    first, final = months_of(end[:7])
    if first > _this_month():
        raise InputError(f"It ends in the future, at {end}.")
    if last:
        revisions.check_agreement(name, last[1], figures, by_hand)
        _, old_end, old_reach = revisions.extent(name, last[1])
        if not by_hand and (end, reach) < (old_end, old_reach):
            raise InputError(f"It is partial or old: it ends at {reach}, the kept one {old_reach}.")
    if not (by_hand or entry.may_be_old) and _this_month() - final > _STOPPED_MONTHS:
        raise _StoppedError(
            f"not stored. It ends at {end}, more than {_STOPPED_MONTHS} months ago, so the source "
            "has stopped updating or has moved."
        )
    if name in US_PARTS:
        update_state.note(US, is_behind=True)  # first, in case this process is stopped
    vintage = vintages.add(name, files, figures, tag, entry.credit)
    changed = f" {revisions.changes(name, last[1], figures)}" if last else ""
    if last and vintage.order < last[0].order:
        changed = f" It is older than {last[0].reference}, which stays in use."
    return (
        vintage,
        f"stored {rows:,} rows to {end} as {vintage.reference}.{changed}",
    )


def _held(name: str) -> dict[str, Copy]:
    """Return the files of the last download, if they are still stored whole."""
    last = update_state.check(name)
    with suppress(InputError, KeyError):
        if vintages.named(last.vintage):
            files = settings.upload_store().get(last.vintage).files
            return {file.name: Copy(file, *last.conditions[file.name]) for file in files}
    return {}


def _download(name: str, progress: Callable[[float], None]) -> str:
    """Download one set and keep it. A failure raises before anything is stored."""
    entry, held = PUBLISHED[name], _held(name)
    siblings = (other for other in PUBLISHED if PUBLISHED[other].publisher == entry.publisher)
    waits = [*filter(None, (update_state.check(other).not_before for other in siblings))]
    if waits and max(waits) > _now():
        raise downloads.asked_to_wait(max(waits))
    seconds = settings.number("DOWNLOAD_SECONDS", 120)
    copies = downloads.fetch(entry, f"Premia/{RELEASE}", seconds, held, progress)
    if copies == [*held.values()] and (known := vintages.named(update_state.check(name).vintage)):
        return f"{_unchanged(known)} Its id is {known.id}."
    files = tuple(copy.file for copy in copies)
    try:
        vintage, said = _keep(name, files, revisions.grids_of(files), by_hand=False)
    except _StoppedError:
        raise
    except InputError as error:
        raise InputError(f"the download was not kept. {error.message}") from None
    conditions = {copy.file.name: (copy.address, dict(copy.conditions)) for copy in copies}
    update_state.note(name, vintage=vintage.id, conditions=conditions)
    return f"{said} Its id is {vintage.id}."


def _failure(entry: Published, cause: str) -> str:
    files = listed(entry.files.values())
    return (
        f"{entry.title}: {cause} Nothing stored has changed. Get {files} by hand from "
        f"{entry.by_hand} and add {'them' if len(entry.files) > 1 else 'it'} on the Data page, or "
        f"correct the address in {entry.setting}."
    )


def _refresh(
    name: str, silent: dict[str, UnreachableError], progress: Callable[[float], None]
) -> Outcome:
    """Download one set, unless its publisher is among the `silent`, and record the outcome."""
    entry = PUBLISHED[name]
    try:
        update_state.note(name, checked=_now())  # first, so that a crash cannot cause a loop
        if entry.publisher in silent:
            raise silent[entry.publisher]
        said = _download(name, progress)
        update_state.note(name, confirmed=_now(), error="", not_before=None)
        return Outcome(name, f"{entry.title}: {said}")
    except InputError as error:
        if isinstance(error, UnreachableError):
            silent[entry.publisher] = error
        message = _failure(entry, error.message)
        with suppress(InputError):  # the cause may be a full disk
            update_state.note(name, error=message, not_before=getattr(error, "not_before", None))
        return Outcome(name, message, failed=not isinstance(error, _StoppedError))


def _catch_up() -> list[Outcome]:
    """Make the US set again, and record that it no longer lags behind its parts."""
    with leases.held("us"):
        outcomes = list(_rebuild_us())
        with suppress(InputError):  # on a full disk, the rebuild has said so
            update_state.note(US, is_behind=False)
    return outcomes


def _rebuild_us() -> Iterator[Outcome]:
    """Make the US set from the newest vintage of each part, and store it if it has changed."""
    parts = {name: found[1] for name in US_PARTS if (found := _readable(name))}
    if not _STOCK_PARTS & parts.keys():
        return
    file, provenance = us.build(parts, _this_month())
    tag, last = hashlib.sha256(file.content).hexdigest()[:6], _readable(US)
    if last and last[0].tag == tag:
        yield Outcome(US, f"{US_TITLE}: unchanged, {last[0].reference}.")
        return
    sources = " ".join(span.source for span in provenance.spans)
    names = [PUBLISHED[name].credit for word, name in _CREDITED.items() if word in sources]
    names += ["FRED"] if "FRED" in sources else []
    names += [] if "goyal-welch" in parts else [catalogue.bundled("sp500@2023-03").credit]
    try:
        vintage = vintages.add(US, (file,), us.figures_in(file), tag, "; ".join(names))
    except InputError as error:
        yield Outcome(US, f"{US_TITLE}: {error.message}", failed=True)
        return
    said = [f"{US_TITLE}: stored to {vintage.end} as {vintage.reference}."]
    if vintage == vintages.latest(US):
        said.append("New visits open on it.")
    yield Outcome(US, " ".join([*said, *(text for text, _ in provenance.warnings())]))


def update(names: Sequence[str], progress: Progress, only_due: bool = False) -> Iterator[Outcome]:
    """Download the sets in turn, and remake the US set after the last of its parts.

    One failure does not stop the others. `progress` may raise to cancel.
    """
    silent: dict[str, UnreachableError] = {}
    with leases.held("update", lambda: progress("Waiting for another update", 0)):
        sets = [name for name in sets_in(names) if not only_due or update_state.is_due(name)]
        last_part = next((name for name in reversed(sets) if name in US_PARTS), None)
        for done, name in enumerate(sets):

            def advance(fraction: float, done: int = done, name: str = name) -> None:
                progress(f"Fetching {PUBLISHED[name].title}", (done + fraction) / len(sets))

            advance(0)
            yield _refresh(name, silent, advance)
            if name == last_part:
                yield from _catch_up()
        if update_state.check(US).is_behind:  # an earlier update was stopped halfway
            yield from _catch_up()


def recognised(file: File) -> str | None:
    """Return the name of the published set that a file is, if it is one."""
    with suppress(InputError):
        return revisions.recognise(revisions.grids_of([file]))
    return None


def adopt(files: Sequence[File]) -> list[str]:
    """Store files that were downloaded by hand, each as the set that it is, and say what was done.

    They are checked as downloads are, but may be old. Those that pass are kept even if others fail.
    """
    said, refused, names = [], [], set()
    portfolios = tuple(file for file in files if file.name in PUBLISHED["french"].files.values())
    for own in [
        *((file,) for file in files if file not in portfolios),
        *filter(None, [portfolios]),
    ]:
        try:
            grids = revisions.grids_of(own)
            if not (name := revisions.recognise(grids)):
                raise InputError(
                    "It is none of the published sets. Add the publisher's file as it was "
                    "downloaded, or upload it as data of your own."
                )
            said.append(f"{PUBLISHED[name].title}: {_keep(name, own, grids, by_hand=True)[1]}")
            update_state.note(name, confirmed=_now(), error="")
            names.add(name)
        except InputError as error:
            refused.append(f"{quoted(own[0].name)} was not added. {error.message}")
    if names & set(US_PARTS):
        for outcome in _catch_up():
            (refused if outcome.failed else said).append(outcome.message)
    if refused:
        raise InputError(" ".join([*refused, *said]))
    return said
