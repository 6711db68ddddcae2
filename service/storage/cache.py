"""The cache that a server's processes share. It is bounded and safe to delete.

Results are JSON, on the disk or in Redis. Uploads' parsed tables are large, and always on the disk.
An entry is tagged with the uploads that it came from, and is removed with any of them.
"""

import hashlib
import logging
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.origins.sources import Source
from data.origins.store import is_upload_id
from service.contract.report import Report
from service.host import settings
from service.storage import packing
from service.storage.stores import UnavailableError, open_file_store, open_store

_KEPT_SECONDS = 30 * 24 * 3600
_log = logging.getLogger(__name__)


@cache
def code_fingerprint() -> str:
    """Hash the code and libraries that go into a Report, so that no stale one is served."""
    root = Path(__file__).resolve().parents[2]
    digest = hashlib.sha256()
    for package in ("engine", "data", "service"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    for library in ("numpy", "scipy", "numba", "pandas", "python-calamine", "arro3-io"):
        digest.update(metadata.version(library).encode())
    return digest.hexdigest()


def read(key: str) -> Any:
    """Return a cached result, or None if it is absent or the cache fails."""
    try:
        return open_store("results").read(key)
    except (UnavailableError, InputError, ValueError) as error:
        _log.debug("A cached result could not be read (%s).", type(error).__name__)
        return None


def write(key: str, value: Any, sources: Iterable[Source] = ()) -> None:
    """Cache a result until it expires or an upload among `sources` is deleted."""
    owners = [source.reference for source in sources if is_upload_id(source.reference)]
    try:
        open_store("results").write(key, value, _KEPT_SECONDS, list(map(_tag, owners)))
        for owner in owners:
            if not settings.upload_store().exists(owner):  # deleted while this was computed
                remove_results(owner)
    except (UnavailableError, InputError) as error:
        _log.warning("A result could not be cached (%s).", error)


def _tag(upload_id: str) -> str:
    return hashlib.sha256(upload_id.encode()).hexdigest()


def remove_results(upload_id: str) -> None:
    """Remove every result that was computed from this upload."""
    try:
        store = open_store("results")
        store.remove_tagged(_tag(upload_id))
        index = f"of-{_tag(upload_id)}"  # earlier releases listed an upload's results here
        for key in [*(store.read(index) or []), index]:
            store.remove(key)
    except (UnavailableError, InputError) as error:
        _log.warning("A deleted upload's results stay until they expire (%s).", error)


def load_report(key: str) -> Report | None:
    """Return a cached Report, or None if it is absent or damaged."""
    with suppress(ValueError):
        return Report.model_validate_json(read(key) or "")
    return None


def save_report(key: str, report: Report, sources: Iterable[Source] = ()) -> None:
    """Cache a Report that was computed from these sources."""
    write(key, report.model_dump_json(), sources)


def read_parsed(key: str) -> Any:
    """Return an upload's parsed tables or ReadResult, or None if absent or damaged."""
    with suppress(UnavailableError, OSError, ValueError):
        if stream := open_file_store("parsed").open_file(key):
            with stream:
                return packing.unpack(stream)
    return None


def parsed_bytes(key: str) -> int | None:
    """Return the size of a parsed entry, or None if it is absent."""
    if stream := open_file_store("parsed").open_file(key):
        with stream:
            return os.fstat(stream.fileno()).st_size
    return None


def write_parsed(key: str, value: Any, digests: Sequence[str]) -> None:
    """Keep what was parsed from the sources with these digests, or raise UnavailableError."""
    store = open_file_store("parsed")
    try:
        store.write_file(key, packing.pack(value), digests)
    finally:
        store.remove_orphans()


def remove_parsed(digest: str) -> None:
    """Remove all that was parsed from a source, alone or joined with others."""
    try:
        store = open_file_store("parsed")
        if digest:  # an upload with a damaged manifest has none
            store.remove_tagged(digest)
        store.remove_orphans()
    except UnavailableError as error:
        _log.warning("An upload's parsed tables stay until they are evicted (%s).", error)
