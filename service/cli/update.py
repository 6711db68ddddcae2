"""`premia update`: fetch the public sets, and keep each one that is whole and new as a vintage."""

import datetime as dt
import sys

from data.errors import InputError, listed
from data.files import File
from data.origins import downloads, sources
from data.periods import months_of
from data.read_options import ReadOptions
from service.cli.parser import Parser, unknown
from service.host import settings
from service.storage import vintages

_STOPPED_MONTHS = 18


def _today() -> dt.date:
    return dt.date.today()


def _extent(files: tuple[File, ...]) -> vintages.Extent:
    """Measure how much of the files an analysis can use."""
    found = (sources.Source("", "", files),)
    whole = sources.read(found, ReadOptions())
    series = [sources.read(found, ReadOptions(series=name)) for name in whole.names] or [whole]
    datasets = [one.outcome for one in series if not isinstance(one.outcome, InputError)]
    labels = [
        dataset.frequency.label(period)
        for dataset in datasets or [whole.dataset]  # which raises the reader's reason
        for period in dataset.frame[["total", "dp"]].dropna().index
    ]
    if not labels:
        raise InputError("No row has both a return and dividends.")
    return vintages.Extent(rows=len(labels), end=max(labels, key=months_of))


def _update(name: str) -> str:
    """Update one set and describe the outcome. A failure raises before anything is stored."""
    published = downloads.PUBLISHED[name]
    files = downloads.fetch(published, settings.number("DOWNLOAD_SECONDS", 120), lambda _: None)
    title, today = published.title, _today()
    again = f"Try again later, or check the address in {published.setting}."
    try:
        new = _extent(files)
    except InputError as error:
        raise InputError(f"{title}: the download does not read. {error.message} {again}") from None
    now, old = 12 * today.year + today.month - 1, next(iter(vintages.kept(name)), None)
    if months_of(new.end)[0] > now:
        raise InputError(f"{title}: the download ends in the future, at {new.end}. {again}")
    if old and (new.rows < old.rows or new.last_month < old.last_month):
        raise InputError(
            f"{title}: the download is partial, with {new.rows:,} rows to {new.end} against "
            f"{old.rows:,} to {old.end} in the kept vintage. {again}"
        )
    if now - new.last_month > _STOPPED_MONTHS:
        return (
            f"{title}: not stored. It ends at {new.end}, more than {_STOPPED_MONTHS} months ago, "
            f"so the source has stopped updating or has moved; see {published.by_hand}."
        )
    if old and new.last_month == old.last_month:
        return f"{title}: nothing newer than the kept vintage, to {old.end} ({old.id})."
    try:
        vintage = vintages.add(name, files, new)
    except InputError as error:
        raise InputError(f"{title}: {error.message}") from None
    default = " New visits open on it." if vintage.id == vintages.fresh_visit_data() else ""
    return f"{title}: stored {new.rows:,} rows to {new.end} as {vintage.id}.{default}"


def update(parser: Parser, arguments: list[str]) -> None:
    """Update the named public sets, or all of them."""
    known = downloads.PUBLISHED
    parser.add_argument(
        "sets", nargs="*", metavar="SET", help=f"{listed(known, word='or')}; by default, all"
    )
    names = list(dict.fromkeys(parser.parse_args(arguments).sets or known))
    for name in names:
        if name not in known:
            parser.error(unknown("public set", name, known))
    failed = []
    for name in names:
        try:
            print(_update(name), flush=True)
        except InputError as error:
            print(error.message, file=sys.stderr, flush=True)
            failed.append(name)
    if failed:
        raise InputError(f"The update failed for {listed(failed)}, where nothing has changed.")
