"""`premia publish`: write views as a static site."""

import datetime as dt
import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from data.errors import InputError, quoted, writable
from data.origins import catalogue, sources
from data.origins.published import PUBLISHED
from service.cli.parser import Parser
from service.documents.contents import one_line
from service.documents.site import folder, paths, privacy, results
from service.documents.site.build import Entry, write_site
from service.running import portable, views
from service.running.kernels import on_demand
from service.running.views import Resolved
from service.storage import leases, saved_views

# An equals sign after a question mark is a query's, unless a link follows it and none came before.
_NAMED = re.compile(r"([^?=]+)=(.+)|(?!/|\w+://)(.+?)=((?:/|\w+://).*)", re.DOTALL)


def _split(word: str) -> tuple[str, str]:
    """Split NAME=VIEW. A file or a saved view may have an equals sign in its own name."""
    named = _NAMED.fullmatch(word)
    is_whole = not named or os.path.isfile(word)  # noqa: PTH113  Path raises on an overlong name
    if not named or is_whole or any(view.name == word for view in saved_views.every()):
        return "", word
    return named[1] or named[3], named[2] or named[4]


@contextmanager
def _blaming(word: str) -> Iterator[None]:
    """Say which view an error is about. It names no flag, since this command takes none for it."""
    try:
        yield
    except InputError as error:
        about = "" if quoted(word, 200) in error.message else f"{quoted(word, 200)}: "
        raise InputError(f"{about}{error.message} Nothing was published.") from error


def _portable(
    view: Resolved, text: str, contents: results.Published, include_data: bool
) -> bytes | None:
    """Pack a view if that was asked for, or if it holds no data, as bundled sets go by name."""
    used = (source for task in contents.tasks for source in task.inputs.every_source)
    if view.found or view.compared:
        used = (source.uncorrected for source in (*view.found, *view.compared))
    if not (include_data or all(catalogue.is_bundled(source.reference) for source in used)):
        return None
    if os.path.isfile(text):  # noqa: PTH113
        return sources.from_path(Path(text)).files[0].content
    return portable.write(view.path, view.options)


def _cautions(entries: dict[str, Entry], include_data: bool) -> Iterator[str]:
    panel = PUBLISHED["jst"]
    for name, entry in entries.items():
        used = entry.contents.sources
        if any(panel.licence in s.credit or s.title.upper().startswith("JST") for s in used):
            yield (
                f"{name} uses the panel of {panel.publisher}, under {panel.licence}: not for "
                "commercial use, and to be shared only with credit and on the same terms."
            )
        if privacy.has_own_data(used):
            yield (
                f"{name} includes your own data, which anyone who opens the site can download."
                if include_data
                else f"{name} leaves out your own data and the charts that show it. "
                "--include-data publishes them."
            )
        elif include_data and not all(catalogue.is_bundled(s.reference) for s in used):
            yield f"{name}'s portable file holds its publishers' data. Check their terms."
        if name != paths.usual_folder(entry.view):
            yield (
                f"{name} shares its name with another view. For a path that stays the same "
                "whatever else is published, give it as NAME=VIEW."
            )


def publish_views(target: Path, words: list[str], title: str, include_data: bool) -> list[str]:
    """Compute every view, then write the site. Return its views' folders."""
    folder.own_files(target)  # refuse the folder before any long computation
    censor, given = privacy.Censor(), []
    for word in words:
        name, text = _split(word)
        with _blaming(word):
            view = views.resolve(text)
        name = censor.typed(one_line(name or view.name).strip())
        given.append((word, text, replace(view, name=name, note=censor.typed(view.note))))
    entries = {}
    for name, view in paths.by_folder([view for *_, view in given]).items():
        word, text, _ = next(each for each in given if each[2] is view)
        with _blaming(word):
            contents = results.compute(view, censor, include_data)
            entries[name] = Entry(view, contents, _portable(view, text, contents, include_data))
    with leases.held(hashlib.sha256(os.fsencode(target.resolve())).hexdigest()):
        today = dt.datetime.now(dt.UTC).date().isoformat()
        write_site(target, censor.typed(one_line(title)), entries, today)
    sys.stderr.writelines(f"Check: {text}\n" for text in _cautions(entries, include_data))
    return list(entries)


def publish(parser: Parser, arguments: list[str]) -> None:
    """Publish the views that the arguments name."""
    about = "a new or empty folder, or a site to publish again"
    parser.add_argument("folder", metavar="DIR", type=Path, help=about)
    about = "a link, a saved view's name or short link, or a portable file; NAME=VIEW names it"
    parser.add_argument("views", nargs="+", metavar="VIEW", help=about)
    about = "the site's heading (default: %(default)s)"
    parser.add_argument("--title", default="The equity premium", help=about)
    about = "also publish uploaded data: the charts that show it, and a portable file that holds it"
    parser.add_argument("--include-data", action="store_true", help=about)
    asked = parser.parse_intermixed_args(arguments)
    try:
        with on_demand():
            names = publish_views(asked.folder, asked.views, asked.title, asked.include_data)
    except OSError as error:
        raise InputError(
            f"{quoted(asked.folder, 200)} cannot be written: {error.strerror}. Nothing was changed."
        ) from error
    for path in ("index.html", *(f"views/{name}/index.html" for name in names)):
        print(writable(str(asked.folder / path)))
