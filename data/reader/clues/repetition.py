"""What many files have in common is said once."""

import re
from collections.abc import Iterable, Sequence

from data.alerts import Alert
from data.errors import quoted


def once(texts: Iterable[str], sources: Sequence[str]) -> list[str]:
    """Texts that differ only in a file's name and in figures become the first, with a count."""
    groups: dict[str, list[str]] = {}
    names = [quoted(source) for source in dict.fromkeys(sources)]
    for text in texts:
        kind = text
        if len(names) > 1:
            for name in names:
                kind = kind.replace(name, "")
            kind = re.sub(r"\d+", "", kind)
        groups.setdefault(kind, []).append(text)
    return [
        Alert.of(group[0]).reworded(
            f"{group[0]} The like holds for {len(group) - 1} more of the files."
        )
        if len(set(group)) > 1
        else group[0]
        for group in groups.values()
    ]
