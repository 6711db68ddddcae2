"""Taking in new data: check first, so that a refused upload leaves nothing behind."""

from contextlib import suppress
from dataclasses import asdict

from data import limits, sources
from data.errors import InputError
from data.files import File
from data.reader.pipeline import parse_tables
from data.reading import Reading
from data.store import Receipt
from service.host import settings

UPLOAD_BYTES = 2 * limits.FILE_BYTES  # the files of one upload, together
REQUEST_BYTES = UPLOAD_BYTES + limits.MEGABYTE


def announced(receipt: Receipt) -> dict[str, str]:
    """The receipt as a browser gets it: a panel's names the page that opens it."""
    with suppress(InputError):  # the upload is stored, so its owner must get the receipt
        found = sources.read((settings.upload_store().get(receipt.id),), Reading())
        if len(found.series_names) > 1:
            return asdict(receipt) | {"page": "markets"}
    return asdict(receipt)


def accept(files: tuple[File, ...], title: str = "", credit: str = "") -> Receipt:
    """Store files that hold a table. What the table lacks is for the data page to settle."""
    if len(files) > limits.FILES:
        raise InputError(f"At most {limits.FILES} files can be joined. Choose fewer.")
    try:
        parse_tables(files, Reading())
    except InputError as problem:
        if not problem.choices:
            raise
    title = title or " + ".join(file.name for file in files)
    return settings.upload_store().add(files, title, credit)
