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
    model_config = ConfigDict(frozen=True)

    rows: int  # periods with a return and a dividend-price ratio, summed over a panel's series
    end: str = Field(pattern=r"^\d{4}(-(0[1-9]|1[0-2])|Q[1-4]|H[12])?$")

    @property
    def last_month(self) -> int:
        """In months since year 0."""
        return months_of(self.end)[1]


class Vintage(Extent):
    id: str
    name: str  # a key of PUBLISHED
    title: str


def _folder() -> Path:
    return settings.home() / "uploads" / "vintages"


def kept(name: str) -> list[Vintage]:
    """A set's vintages, newest first. One that is damaged or removed is passed over."""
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
    """The last vintage of each set that has one."""
    return [vintage for name in PUBLISHED for vintage in kept(name)[:1]]


def fresh_visit_data() -> str | None:
    """The id that a visit with an empty query opens, or None for the bundled default."""
    return next((vintage.id for vintage in kept(_FOR_FRESH_VISITS)), None)


def add(name: str, files: tuple[File, ...], extent: Extent) -> Vintage:
    """The owner's key is thrown away, so no browser can rename or delete the upload."""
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
