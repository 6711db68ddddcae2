"""Prepares the task that a command or a script asks for. Only they may name local files."""

import difflib
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data.errors import InputError, listed, quoted
from data.origins import catalogue, published, sources
from data.origins.sources import Source
from data.origins.store import is_upload_id
from service.contract.editions import FIRST, NEWEST
from service.running import corrections, portable, registry, runner, views

NAMES = listed([published.US, *catalogue.BUNDLED], word="or")
Named = str | Source  # a word of the command line, or data that is in memory already


def _exists(word: str) -> bool:
    return os.path.exists(word)  # noqa: PTH110  Path's own tests raise on an overlong name


def _is_file(word: str) -> bool:
    return os.path.isfile(word)  # noqa: PTH113


def source(named: Named) -> Source:
    """Find the file, stored upload or public set that a word names."""
    if isinstance(named, Source):
        return named
    if catalogue.is_public(named) or is_upload_id(named):
        if not _is_file(named):
            return runner.find_source(named)
    elif not _exists(named):
        raise InputError(
            f"{quoted(named, 200)} is not a file, a stored id or a bundled set ({NAMES}). Check "
            "the path."
        )
    return sources.from_path(Path(named))


def edition_for(named: Iterable[Named]) -> int:
    """Return the first edition if a word names a bundled vintage or a stored id, else the newest.

    Exported commands named those before there were editions. A published set's vintages had no
    names then, so no such command can name one.
    """
    words = (word for each in named if isinstance(each, str) for word in re.split("[,+;]", each))
    pinned = (w for w in words if is_upload_id(w) or (catalogue.is_bundled(w) and "@" in w))
    return NEWEST if all(map(_is_file, pinned)) else FIRST


def possible_names(entry: str) -> list[str]:
    """List the text and its parts before each semicolon, longest first: a path may hold one."""
    return [entry[: end.start()] for end in re.finditer(r";|\Z", entry)][::-1]


def _names_files(name: str) -> bool:
    """Say whether a name is an existing path, or several that are joined by +."""
    return _exists(name) or all(map(_exists, name.split("+")))


def _compared(named: Named, find: Callable[[Named], Source]) -> list[Source]:
    """Read one `compare`: data sets between commas, each of files joined by + and `;` options."""
    if isinstance(named, Source):
        return [named]
    existing = next(filter(_names_files, possible_names(named)), "")
    if "," in named.removeprefix(existing):
        return [each for part in named.split(",") for each in _compared(part, find)]
    name = existing or named.partition(";")[0]
    if _exists(name) or "+" not in name:
        found = find(name)
    else:
        found = sources.joined(tuple(map(find, name.split("+"))))
    return [corrections.corrected(found, named.removeprefix(name))]


def _is_view(named: Named) -> bool:
    """Say whether a word is a link or a portable file, and so brings options as well as data."""
    if isinstance(named, Source):
        return False
    if not _is_file(named):  # a pipe can be read only once
        return not _exists(named) and registry.is_link(named)
    return portable.is_portable(sources.from_path(Path(named)).files[0])


def _unknown(kind: str, word: str, known: Collection[str]) -> InputError:
    near = difflib.get_close_matches(word.lower(), list(known), 2)
    guess = (
        f"Did you mean {listed(near, word='or')}?"
        if near
        else f"There are {listed(sorted(known), 40)}."
    )
    return InputError(f"{quoted(word, 200)} is no {kind}. {guess}")


@dataclass(frozen=True)
class Order:
    """An analysis with its options and its files in hand, which any process can prepare."""

    name: str
    options: dict[str, Any]
    found: tuple[Source, ...]
    compared: tuple[Source, ...]

    def prepare(self) -> runner.Task:
        """Validate the options, read the data and pin the request."""
        return runner.prepare(registry.find(self.name), self.options, self.found, self.compared)


def prepare(
    name: str, data: Sequence[Named], options: Mapping[str, Any], compare: Sequence[Named] = ()
) -> runner.Task:
    """Prepare an analysis of local or stored data, from the arguments that `order` takes."""
    return order(name, data, options, compare).prepare()


def order(
    name: str,
    data: Sequence[Named],
    options: Mapping[str, Any],
    compare: Sequence[Named] = (),
    find: Callable[[Named], Source] = source,
) -> Order:
    """Find an analysis and its local or stored data. Options that are None keep their defaults.

    A link or a portable file may stand for the data, or for the name too. Its options then hold,
    unless others are given.
    """
    is_known = name in registry.entries()
    if not is_known and (data or not _is_view(name)):
        raise _unknown("ANALYSIS", name, registry.entries())
    words = [each for each in (data if is_known else [name]) if _is_view(each)]
    if words and data[1:]:
        raise InputError("A link or a portable file names all its data. Give it alone.")
    view = views.resolve(str(words[0])) if words else None
    analysis = view.analysis if view and not is_known else registry.find(name)
    given = {option: value for option, value in options.items() if value is not None}
    fields = analysis.request.model_fields.keys() - {"data"}
    if wrong := [
        option for option in (*given, *(["compare"] if compare else [])) if option not in fields
    ]:
        raise _unknown(f"option of {analysis.name}", wrong[0], fields)
    compared = tuple(each for word in compare for each in _compared(word, find))
    if view:
        return Order(analysis.name, view.options | given, view.found, compared or view.compared)
    data = data or [catalogue.DEFAULT]
    given.setdefault("edition", edition_for([*data, *compare]))
    return Order(analysis.name, given, tuple(map(find, data)), compared)
