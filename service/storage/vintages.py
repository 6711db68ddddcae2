"""The public sets that `premia update` has stored: uploads that nobody owns and everybody sees.

    uploads/vintages/ID.json    which set the upload ID is, its title, and how far it reaches

A record is written once, after its upload, and lies among the uploads so that one backup has both.
"""

import os
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from data.errors import InputError
from data.files import File
from data.origins.downloads import PUBLISHED
from data.periods import months_of
from service.host import settings

_FOR_FRESH_VISITS = "goyal-welch"


class Extent(BaseModel):
    """How much usable data a download holds, and where it ends."""

    model_config = ConfigDict(frozen=True)

    rows: int  # periods with a return and a dividend-price ratio, summed over a panel's series
    end: str = Field(pattern=r"^\d{4}(-(0[1-9]|1[0-2])|Q[1-4]|H[12])?$")

    @property
    def last_month(self) -> int:
        """The last month covered, counted from year 0."""
        return months_of(self.end)[1]


class Vintage(Extent):
    """The record of one stored download of a public set."""

    id: str
    name: str  # a key of PUBLISHED
    title: str


def _folder() -> Path:
    return settings.home() / "uploads" / "vintages"


def kept(name: str) -> list[Vintage]:
    """Return a set's vintages, newest first, skipping any that is damaged or removed."""
    found = []
    with suppress(InputError, OSError):  # pages must open even if nothing can be stored
        store = settings.upload_store()
        for path in _folder().glob("*.json"):
            with suppress(OSError, ValueError):
                vintage = Vintage.model_validate_json(path.read_bytes())
                if vintage.name == name and store.exists(vintage.id):
                    found.append(vintage)
    return sorted(found, key=lambda vintage: (vintage.last_month, vintage.id), reverse=True)


def newest() -> list[Vintage]:
    """Return the newest vintage of each set that has one."""
    return [vintage for name in PUBLISHED for vintage in kept(name)[:1]]


def fresh_visit_data(name: str = _FOR_FRESH_VISITS) -> str | None:
    """Return the id that a visit with no query opens, or None for the bundled default."""
    return next((vintage.id for vintage in (*kept(name), *kept(_FOR_FRESH_VISITS))), None)


def add(name: str, files: tuple[File, ...], extent: Extent) -> Vintage:
    """Store a download as a vintage. Its key is discarded, so nobody can rename or delete it."""
    published, store = PUBLISHED[name], settings.upload_store()
    receipt = store.add(files, f"{published.title}, to {extent.end}", published.credit)
    vintage = Vintage(id=receipt.id, name=name, title=receipt.title, **extent.model_dump())
    draft = _folder() / f".{receipt.id}"
    try:
        draft.parent.mkdir(mode=0o700, exist_ok=True)
        with draft.open("wb") as stream:
            stream.write(vintage.model_dump_json().encode())
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(draft.with_name(f"{receipt.id}.json"))
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        store.delete(receipt.id, receipt.key)
        raise InputError(
            f"The vintage could not be stored ({error.strerror}). Check that PREMIA_HOME has room "
            "and that you can write to it."
        ) from error
    return vintage
