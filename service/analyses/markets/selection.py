"""The series of a panel that `only` names, between commas, though a name may hold commas too."""

from collections.abc import Sequence

from data.errors import InputError, listed, quoted
from data.spelling import squash


def without_commas(name: str) -> str:
    """Write a name as one entry of a list. It still matches, since punctuation is ignored."""
    return " ".join(name.replace(",", " ").split()) if "," in name else name


def selected(names: Sequence[str], only: str | None) -> list[str]:
    """Return the names that `only` lists, or all. Parts are joined only if they fail alone."""
    known = {squash(name): name for name in names}
    parts = [part.strip() for part in (only or "").split(",") if part.strip()]
    longest = 1 + max(name.count(",") for name in names)
    # The best reading of the parts from each place on: those that name nothing, and the names.
    readings: dict[int, tuple[list[str], list[str]]] = {len(parts): ([], [])}
    for start in reversed(range(len(parts))):
        ways = [
            (readings[stop][0], [known[key], *readings[stop][1]])
            for stop in range(start + 1, min(start + longest, len(parts)) + 1)
            if (key := squash(" ".join(parts[start:stop]))) in known
        ]
        ways.append(([parts[start], *readings[start + 1][0]], readings[start + 1][1]))
        readings[start] = min(ways, key=lambda way: len(way[0]))
    strays, found = readings[0]
    if strays:
        there = listed(map(quoted, names), 20)
        raise InputError(
            f"There is no series {listed(map(quoted, strays))}. There are {there}.", "only"
        )
    return list(dict.fromkeys(found)) or list(names)
