"""Accepts and deletes uploads. A refused or deleted one leaves nothing behind."""

from contextlib import suppress
from dataclasses import asdict

from data import limits
from data.errors import InputError
from data.files import File
from data.origins.sources import Source
from data.origins.store import Receipt
from data.read_options import ReadOptions
from service.host import settings
from service.storage import cache, loading

UPLOAD_BYTES = 2 * limits.FILE_BYTES  # the files of one upload, together
REQUEST_BYTES = UPLOAD_BYTES + limits.MEGABYTE


def receipt_json(receipt: Receipt) -> dict[str, str]:
    """Return the receipt for the browser, naming the markets page if the upload is a panel."""
    with suppress(InputError):  # the upload is stored, so its owner must get the receipt
        found = loading.read((settings.upload_store().get(receipt.id),), ReadOptions())
        if len(found.series_names) > 1:
            return asdict(receipt) | {"page": "markets"}
    return asdict(receipt)


def accept(files: tuple[File, ...], title: str = "", credit: str = "") -> Receipt:
    """Store files that hold a table. Missing columns or units are settled on the data page."""
    if len(files) > limits.FILES:
        raise InputError(f"At most {limits.FILES} files can be joined. Choose fewer.")
    source = Source("", title or " + ".join(file.name for file in files), files)
    try:
        found = loading.read_new(source)
        if isinstance(found.outcome, InputError) and not (found.tables or found.outcome.choices):
            raise found.outcome
        return settings.upload_store().add(files, source.title, credit)
    except BaseException:
        loading.evict(source.digest)
        raise


def delete(upload_id: str, key: str) -> None:
    """Delete an upload, with its parsed tables and its cached results."""
    store = settings.upload_store()
    digest = store.digest(upload_id)
    store.delete(upload_id, key)
    loading.evict(digest)
    cache.remove_results(upload_id)
