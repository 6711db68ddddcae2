"""This module merges messages that would otherwise be repeated for each of many files."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeVar

from data.alerts import Alert
from data.errors import quoted

Text = TypeVar("Text", Alert, str)


def merge_similar(texts: Iterable[Text], sources: Sequence[str]) -> list[Text]:
    """Replace texts that differ only in file names and figures by the first, with a count."""
    groups: dict[str, list[Text]] = {}
    names = [quoted(source) for source in dict.fromkeys(sources)]
    for text in texts:
        kind = str(text)
        if len(names) > 1:
            for name in names:
                kind = kind.replace(name, "")
            kind = re.sub(r"\d+", "", kind)
        groups.setdefault(kind, []).append(text)
    return [_counted(group) if len(set(group)) > 1 else group[0] for group in groups.values()]


def _counted(group: list[Text]) -> Text:
    first = group[0]
    text = f"{first} The like holds for {len(group) - 1} more of the files."
    return first.reworded(text) if isinstance(first, Alert) else text
