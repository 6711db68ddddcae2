"""Uploads are parsed once, outside the process that asks, and every process shares the result."""

import hashlib
import logging
import os
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from data.errors import InputError, TransientError
from data.limits import MEGABYTE
from data.origins import memory_cache, published, sources
from data.origins.sources import Outcomes, Source, files_of
from data.origins.store import is_upload_id
from data.read_options import ReadOptions
from data.reader.pipeline import each_series
from data.reader.read_result import ReadResult
from service.host import settings
from service.host.limits import limits
from service.storage import cache, leases
from service.storage.reader_process import (
    CacheKeys,
    ReadLimits,
    read_cached_tables,
    read_in_subprocess,
)
from service.storage.stores import UnavailableError, open_file_store

_SMALL_BYTES = 4 * MEGABYTE  # such tables are read with other options faster than a process starts
_AT_ONCE = 2
_slots = threading.Semaphore(_AT_ONCE)
_log = logging.getLogger(__name__)


def read(found: tuple[Source, ...], options: ReadOptions) -> ReadResult:
    """Read the sources, joined by period. A stored upload has no limits, so it always opens."""
    memory_cache.evict(_is_deleted)
    if not any(_is_slow_to_read(source.reference) for source in found):
        return sources.read(found, options)
    return sources.read(found, options, _read_stored)


def read_series(found: tuple[Source, ...], options: ReadOptions, names: Sequence[str]) -> Outcomes:
    """Read the named series of a panel, within a page's time. Do not change the result."""
    options = options.read_options().model_copy(update={"series": None})
    keys, deadline = CacheKeys.of(found, options), time.monotonic() + limits().page_seconds
    key = hashlib.sha256(repr((keys.result, list(names))).encode()).hexdigest()
    is_shared = any(_is_slow_to_read(source.reference) for source in found)

    def compute() -> Outcomes:
        if is_shared and (kept := cache.read_parsed(key)):
            return dict(kept)
        tables = cache.read_parsed(keys.tables) if is_shared else None
        each = each_series(tables or sources.tables_in_process(found, options), options, names)
        outcomes = {}
        for name, outcome in zip(names, each, strict=True):
            if time.monotonic() > deadline:
                raise TransientError(
                    f"Reading these {len(names)} series takes longer than this server allows. "
                    "Pick those that you need.",
                    "only",
                )
            outcomes[name] = outcome
        if is_shared:
            with suppress(OSError, UnavailableError):
                cache.write_parsed(key, outcomes, keys.digests)
            _forget_deleted(found)
        return outcomes

    return sources.kept_series(found, key, compute)


def _is_slow_to_read(reference: str) -> bool:
    """The bundled sets and the US set are small CSV files. Any other may be large."""
    return is_upload_id(reference) or published.set_of(reference) not in (None, published.US)


def _is_deleted(reference: str) -> bool:
    return is_upload_id(reference) and not settings.upload_store().exists(reference)


def _read_stored(found: tuple[Source, ...], options: ReadOptions) -> ReadResult:
    try:
        return _read_shared(found, options, None)
    except (OSError, UnavailableError) as error:
        _log.warning("An upload is read in this process (%s).", error)
        return sources.read_in_process(found, options)
    finally:
        _forget_deleted(found)


def _forget_deleted(found: tuple[Source, ...]) -> None:
    """Remove what was parsed from an upload that was deleted while it was being read."""
    for source in found:
        if _is_deleted(source.reference):
            evict(source.digest)


def read_new(source: Source) -> ReadResult:
    """Read a new upload with default options, within the server's limits on time and memory."""
    try:
        return _read_shared(
            (source,), ReadOptions(), ReadLimits(limits().read_seconds, limits().read_megabytes)
        )
    except (OSError, UnavailableError) as error:
        raise InputError(
            "The server could not store the upload. Nothing was kept; try again once it has room."
        ) from error


def _read_shared(
    found: tuple[Source, ...], options: ReadOptions, caps: ReadLimits | None
) -> ReadResult:
    """Return the ReadResult from the shared cache, where one process at a time may put it."""
    keys, files = CacheKeys.of(found, options), partial(files_of, found)
    if result := _cached_result(keys):
        return result
    with leases.held(keys.tables):
        if result := _cached_result(keys):
            return result
        if (size := cache.parsed_bytes(keys.tables)) and size < _SMALL_BYTES:
            result = read_cached_tables(keys, files, options)
            cache.write_parsed(keys.result, result, keys.digests)
            return result
        with _slots:
            read_in_subprocess(keys, files, options, caps)
        _log.info("Read %d source(s) in a process of their own.", len(found))
        if result := _cached_result(keys):
            return result
    raise OSError("The result is gone from the cache.")


def _cached_result(keys: CacheKeys) -> ReadResult | None:
    """Return the cached ReadResult. A failure that may not recur is raised and not kept."""
    result: ReadResult | None = cache.read_parsed(keys.result)
    if result and isinstance(result.outcome, TransientError):
        open_file_store("parsed").remove(keys.result)
        raise result.outcome
    return result


def evict(digest: str) -> None:
    """Remove a source's parsed tables. Other processes drop their copies at their next read."""
    cache.remove_parsed(digest)
    memory_cache.evict(_is_deleted)


def _reset_slots() -> None:
    """Free every slot in a fork, where the threads that held them do not exist."""
    global _slots
    _slots = threading.Semaphore(_AT_ONCE)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_slots)
