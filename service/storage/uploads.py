"""Accepts and deletes uploads. A refused or deleted one leaves nothing behind."""

from contextlib import suppress
from dataclasses import asdict

from data import limits
from data.errors import InputError
from data.files import File
from data.origins.sources import Source, joined
from data.origins.store import Receipt
from data.read_options import ReadOptions
from service.host import settings
from service.storage import cache, loading, refreshing

UPLOAD_BYTES = 2 * limits.FILE_BYTES  # the files of one upload, together
_PUBLISHED_BYTES = 3 * limits.MEGABYTE  # no publisher's file is larger
REQUEST_BYTES = UPLOAD_BYTES + limits.MEGABYTE


def receipt_json(receipt: Receipt) -> dict[str, str]:
    """Return the receipt for the browser, naming the markets page if the upload is a panel."""
    with suppress(InputError):  # the upload is stored, so its owner must get the receipt
        found = loading.read((settings.upload_store().get(receipt.id),), ReadOptions())
        if len(found.series_names) > 1:
            return asdict(receipt) | {"page": "markets"}
    return asdict(receipt)


def accept(files: tuple[File, ...], title: str = "", credit: str = "", key: str = "") -> Receipt:
    """Store files that hold a table. Missing columns or units are settled on the data page."""
    _check_count(len(files))
    return accept_source(Source("", title or _names(files), files, credit), key)


def accept_join(found: tuple[Source, ...], files: tuple[File, ...], key: str = "") -> Receipt:
    """Store the files of these sources, followed by any new ones, as one upload."""
    parts = (*found, Source("", _names(files), files)) if files else found
    sizes: list[int] = []
    for part in parts:  # one at a time, so that too large a join is never in memory
        sizes += [len(file.content) for file in part.files]
        _check_count(len(sizes))
        if sum(sizes) > UPLOAD_BYTES:
            raise InputError(
                f"Joined, the files come to more than {UPLOAD_BYTES // limits.MEGABYTE} MB, which "
                "is the limit. Remove what you do not need, or zip them."
            )
    return accept_source(joined(parts), key)


def _names(files: tuple[File, ...]) -> str:
    return " + ".join(file.name for file in files)


def _check_count(files: int) -> None:
    if files > limits.FILES:
        raise InputError(f"At most {limits.FILES} files can be joined. Choose fewer.")


def _is_published(source: Source) -> bool:
    """Say whether an upload with no returns is a publisher's file, which a valuation can use."""
    first, *others = source.files
    return (
        not others and len(first.content) < _PUBLISHED_BYTES and bool(refreshing.recognised(first))
    )


def accept_source(source: Source, key: str) -> Receipt:
    """Read a source and store it, unless it is already stored with this key."""
    store = settings.upload_store()
    if key and (stored := store.receipt(key, source)):
        return stored
    try:
        found = loading.read_new(source)
        error = found.outcome if isinstance(found.outcome, InputError) else None
        if error and not (found.tables or error.choices or _is_published(source)):
            raise error
        return store.add_source(source, key)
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
