"""Results: bounded, safe to delete, and JSON only. A cache that fails costs only time."""

import hashlib
import logging
from collections.abc import Iterable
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
from service.storage.stores import UnavailableError, open_store

_KEPT_SECONDS = 30 * 24 * 3600
_log = logging.getLogger(__name__)


@cache
def code_fingerprint() -> str:
    """Changes with any code that goes into a Report, so that no stale result is served."""
    root = Path(__file__).resolve().parents[2]
    digest = hashlib.sha256()
    for package in ("engine", "data", "service"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    for library in ("numpy", "scipy", "numba", "pandas", "python-calamine"):
        digest.update(metadata.version(library).encode())
    return digest.hexdigest()


def read(key: str) -> Any:
    try:
        return open_store("results").read(key)
    except (UnavailableError, InputError, ValueError) as error:
        _log.debug("A cached result could not be read (%s).", type(error).__name__)
        return None


def write(key: str, value: Any, sources: Iterable[Source] = ()) -> None:
    """It is kept for no longer than the uploads among `sources`."""
    owners = [source.reference for source in sources if is_upload_id(source.reference)]
    try:
        store = open_store("results")
        for owner in owners:
            store.update(
                _index(owner), lambda keys: ([*(keys or []), key], None), 2 * _KEPT_SECONDS
            )
        store.write(key, value, _KEPT_SECONDS)
        for owner in owners:
            if not settings.upload_store().exists(owner):  # deleted while this was computed
                store.remove(key)
                forget(owner)
    except (UnavailableError, InputError) as error:
        _log.warning("A result could not be cached (%s).", error)


def _index(upload_id: str) -> str:
    return "of-" + hashlib.sha256(upload_id.encode()).hexdigest()


def forget(upload_id: str) -> None:
    """Remove every result that was computed from this upload."""
    try:
        store = open_store("results")
        for key in [*(store.read(_index(upload_id)) or []), _index(upload_id)]:
            store.remove(key)
    except (UnavailableError, InputError) as error:
        _log.warning("A deleted upload's results stay until they expire (%s).", error)


def load_report(key: str) -> Report | None:
    with suppress(ValueError):
        return Report.model_validate_json(read(key) or "")
    return None


def save_report(key: str, report: Report, sources: Iterable[Source] = ()) -> None:
    write(key, report.model_dump_json(), sources)
