"""Carries a batch's local files to the workers through Redis, and computes its cells there."""

import base64
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from data.errors import InputError
from data.files import File
from data.origins import catalogue
from data.origins.sources import Corrected, Source
from data.origins.store import is_upload_id
from service.jobs.work import JobResult, Payload, run_guarded
from service.running import registry, runner
from service.storage.stores import UnavailableError, open_store

_KEPT_SECONDS = 600  # should the command be killed before it can remove them


class Parcels:
    """The files that one batch has sent. Each lies under a random key, and is never an upload."""

    def __init__(self) -> None:
        self._keys: dict[Source, str] = {}
        self._renew_at: dict[Source, float] = {}

    def send(self, named: Source) -> dict[str, Any]:
        """Return what a worker needs to find a source, having sent its files if they are local."""
        source = named.uncorrected
        label = {"reference": source.reference, "corrections": named.corrections}
        if catalogue.is_public(source.reference) or is_upload_id(source.reference):
            return label
        key = self._keys.setdefault(source, secrets.token_hex(16))
        if time.monotonic() >= self._renew_at.get(source, 0):
            files = [(file.name, base64.b64encode(file.content).decode()) for file in source.files]
            facts = source.credit, source.partly_credited, source.simulated
            open_store("parcels").write(key, [source.title, files, *facts], _KEPT_SECONDS)
            self._renew_at[source] = time.monotonic() + _KEPT_SECONDS / 4
        return label | {"parcel": key}

    def close(self) -> None:
        """Remove the files from Redis."""
        with suppress(UnavailableError):
            for key in self._keys.values():
                open_store("parcels").remove(key)


def _received(label: dict[str, Any]) -> Source:
    if "parcel" not in label:
        source = runner.find_source(label["reference"])
    elif parcel := open_store("parcels").read(label["parcel"]):
        title, files, *facts = parcel
        files = tuple(File(name, base64.b64decode(content)) for name, content in files)
        source = Source(label["reference"], title, files, *facts)
    else:
        raise InputError("The data expired while the job was queued.")
    return Corrected(source, label["corrections"]) if label["corrections"] else source


def run_cell(set_progress: Callable[[Any], None], payload: Payload) -> JobResult:
    """Compute and cache one cell of a batch, as a job."""

    def work(progress: Callable[[float], None]) -> JobResult:
        found, compared = (tuple(map(_received, payload[part])) for part in ("found", "compared"))
        analysis = registry.find(payload["analysis"])
        task = runner.prepare(analysis, payload["options"], found, compared)
        if task.key != payload["key"]:
            raise InputError("The worker has another release of Premia, or other data.")
        task.check_cost()
        task.compute_and_keep(progress)
        return {}

    return run_guarded(work, set_progress)
