"""Uploads are parsed once, outside the process that asks, and every process shares the result."""

import logging
import os
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path

from data.errors import InputError, PassingError
from data.limits import MEGABYTE
from data.origins import sources
from data.origins.sources import Source, files_of
from data.origins.store import is_upload_id
from data.read_options import ReadOptions
from data.reader.pipeline import parsing_only, understand
from data.reader.read_result import ReadResult
from service.host import settings
from service.host.limits import limits
from service.storage import cache, leases, shelf
from service.storage.reading_process import Caps, read_apart, read_onto

_SMALL_BYTES = 4 * MEGABYTE  # such tables are read with other options faster than a process starts
_AT_ONCE = 2
_turns = threading.Semaphore(_AT_ONCE)
_log = logging.getLogger(__name__)


def _root() -> Path:
    return settings.home() / "cache" / "parsed"


def read(found: tuple[Source, ...], reading: ReadOptions) -> ReadResult:
    """As `sources.read`. What is stored has no cap, so that it always opens."""
    sources.forget(_is_deleted)
    if not any(is_upload_id(source.reference) for source in found):
        return sources.read(found, reading)
    return sources.read(found, reading, _read_stored)


def _is_deleted(reference: str) -> bool:
    return is_upload_id(reference) and not settings.upload_store().exists(reference)


def _read_stored(found: tuple[Source, ...], reading: ReadOptions) -> ReadResult:
    try:
        return _shared(found, reading, None)
    except OSError as error:
        _log.warning("An upload is read in this process (%s).", error)
        return understand(files_of(found), reading)
    finally:
        forget(*(source.digest for source in found if _is_deleted(source.reference)))


def read_new(source: Source) -> ReadResult:
    """With no options, within the server's caps."""
    try:
        return _shared(
            (source,), ReadOptions(), Caps(limits().read_seconds, limits().read_megabytes)
        )
    except OSError as error:
        raise InputError(
            "The server could not store the upload. Nothing was kept; try again once it has room."
        ) from error


def _shared(found: tuple[Source, ...], reading: ReadOptions, caps: Caps | None) -> ReadResult:
    own = shelf.Shelf(_root(), tuple(source.digest for source in found), cache.code_fingerprint())
    files, tables = partial(files_of, found), own.path("tables", parsing_only(reading))
    if kept := _taken(own, reading):
        return kept
    with leases.held(f"{tables.parent.name}-{tables.name}"):
        if kept := _taken(own, reading):
            return kept
        if tables.exists() and tables.stat().st_size < _SMALL_BYTES:
            kept = read_onto(own, files, reading)
            own.save("reading", reading, kept)
            return kept
        with _turns:
            read_apart(own, files, reading, caps)
        _log.info("Read %d source(s) in a process of their own.", len(found))
        if kept := _taken(own, reading):
            return kept
    raise OSError("The reading is gone from the cache.")


def _taken(own: shelf.Shelf, reading: ReadOptions) -> ReadResult | None:
    kept: ReadResult | None = own.load("reading", reading)
    if kept and isinstance(kept.outcome, PassingError):
        with suppress(OSError):
            own.path("reading", reading).unlink()
        raise kept.outcome
    return kept


def forget(*digests: str) -> None:
    """Other processes drop their own copies when they next read anything."""
    shelf.clear(_root(), digests)
    sources.forget(_is_deleted)


def _renew_turns() -> None:
    """The threads that hold a turn do not exist in a fork, and would never give it back."""
    global _turns
    _turns = threading.Semaphore(_AT_ONCE)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_turns)
