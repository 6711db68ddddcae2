"""The cache in this process's memory: parsed tables, read results and checks of stored files."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from data.limits import MEGABYTE

T = TypeVar("T")
_ALWAYS_KEPT = 2  # the newest entries, however large, such as a file's tables and their result
_OLDER_BYTES = 24 * MEGABYTE
# Each value and its size, by its sources' references and its key. The last is the last used.
_entries: dict[tuple[tuple[str, ...], Hashable], tuple[Any, int]] = {}


def cached(
    references: tuple[str, ...], key: Hashable, compute: Callable[[], T], size: Callable[[T], int]
) -> T:
    """Return the value kept for these sources and this key, computing it if there is none."""
    if entry := _entries.pop((references, key), None):
        _entries[references, key] = entry
        return entry[0]
    value = compute()
    _entries[references, key] = value, size(value)
    room = _OLDER_BYTES
    for older, (_, used) in list(_entries.copy().items())[::-1][_ALWAYS_KEPT:]:
        if used > room:
            _entries.pop(older, None)
        else:
            room -= used
    return value


def evict(is_deleted: Callable[[str], bool]) -> None:
    """Drop every entry that came from a source whose reference passes the test."""
    keys = list(_entries.copy())
    deleted = set(filter(is_deleted, {each for references, _ in keys for each in references}))
    for key in keys:
        if deleted.intersection(key[0]):
            _entries.pop(key, None)
