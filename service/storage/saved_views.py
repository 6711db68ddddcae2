"""Named views on disk, among the uploads so that one backup has both.

    uploads/views/ID.json    format version, name, the owner's key hashed, and every version

A version is never changed once it is saved.
"""

import hashlib
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from data.errors import InputError, one_line
from service.host import settings
from service.storage import leases
from service.storage.records import read_record, write_record

FORMAT = 1
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # without those that are read as others
_ID = re.compile(f"[{_LETTERS}]{{14}}")  # 69 bits, since a view can open an upload
_LONGEST_NAME, _LONGEST_NOTE, _MOST_VERSIONS = 120, 2000, 500


class Version(BaseModel):
    """A page and its pinned options, as they were saved at one time."""

    model_config = ConfigDict(frozen=True)

    saved: AwareDatetime
    path: str
    options: dict[str, str]
    follows: bool  # it opens on the newest vintage of its data
    keeps_end: bool = True  # its window ends before its data did, so it must not grow
    note: str
    answer: str  # the sentence that it gave when it was saved


class _Versioned(BaseModel):
    format: int


class SavedView(_Versioned):
    """A named view and its versions, oldest first."""

    model_config = ConfigDict(frozen=True)

    id: str
    name: str
    listed: bool  # its owner has chosen to show it to everyone on the server
    owner: str
    versions: tuple[Version, ...] = Field(min_length=1)


def _path(view_id: str) -> Path:
    return settings.home() / "uploads" / "views" / f"{view_id}.json"


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def _checked_name(text: str) -> str:
    if not 0 < len(name := one_line(text)) <= _LONGEST_NAME:
        raise InputError(f"Give the view a name of 1 to {_LONGEST_NAME} characters.")
    return name


def checked_note(text: str) -> str:
    """Return a note without its control characters, or refuse one that is too long."""
    if len(text) > _LONGEST_NOTE:
        raise InputError(f"The note is over {_LONGEST_NOTE:,} characters. Shorten it.")
    return "\n".join(map(one_line, text.splitlines())).strip()


def exists(view_id: str) -> bool:
    """Say whether a view with this id is stored."""
    return bool(_ID.fullmatch(view_id)) and _path(view_id).is_file()


def get(view_id: str) -> SavedView:
    """Return a view, or say why it cannot be opened."""
    if not exists(view_id):
        raise InputError(
            "This view is not on this server: it was deleted, the link is cut short, or it was "
            "saved on another server. Ask for a new link, or for a portable file."
        )
    versioned = read_record(_path(view_id), _Versioned)
    if versioned and versioned.format > FORMAT:
        raise InputError("This view was saved by a newer release. Upgrade Premia.")
    if not (view := read_record(_path(view_id), SavedView)):
        raise InputError("This view is damaged on the server. Restore it from a backup.")
    return view


def every() -> list[SavedView]:
    """Return all the views that open, by name. Only the command line may show them all."""
    found = []
    for path in _path("*").parent.glob("*.json"):
        with suppress(InputError):
            found.append(get(path.stem))
    return sorted(found, key=lambda view: (view.name.casefold(), view.id))


def listed() -> list[SavedView]:
    """Return the views that their owners have chosen to list."""
    return [view for view in every() if view.listed]


def add(name: str, version: Version, listed: bool) -> tuple[SavedView, str]:
    """Store a new view, and return it with the key that proves who owns it."""
    view_id, key = "".join(secrets.choice(_LETTERS) for _ in range(14)), secrets.token_hex(16)
    view = SavedView(
        format=FORMAT,
        id=view_id,
        name=_checked_name(name),
        listed=listed,
        owner=_hashed(key),
        versions=(version,),
    )
    _write(view)
    return view, key


def _write(view: SavedView) -> SavedView:
    settings.upload_store().check_room()
    write_record(_path(view.id), view)
    return view


@contextmanager
def _owned(view_id: str, key: str) -> Iterator[SavedView]:
    """Yield a view for its owner to change, while nobody else can."""
    get(view_id)
    with leases.held(f"view {_hashed(view_id)}"):
        if not secrets.compare_digest((view := get(view_id)).owner.encode(), _hashed(key).encode()):
            raise InputError("Only the browser that saved this view can change or delete it.")
        yield view


def append(view_id: str, key: str, version: Version) -> SavedView:
    """Add a version, which the view's short link then opens."""
    with _owned(view_id, key) as view:
        if len(view.versions) >= _MOST_VERSIONS:
            raise InputError(f"A view can have {_MOST_VERSIONS} versions. Save a new view.")
        return _write(view.model_copy(update={"versions": (*view.versions, version)}))


def change(
    view_id: str, key: str, name: str | None = None, listed: bool | None = None
) -> SavedView:
    """Rename a view, or choose whether it is listed."""
    with _owned(view_id, key) as view:
        name = view.name if name is None else _checked_name(name)
        view = view.model_copy(
            update={"name": name, "listed": view.listed if listed is None else listed}
        )
        write_record(_path(view_id), view)
        return view


def delete(view_id: str, key: str) -> None:
    """Delete a view and all its versions."""
    with _owned(view_id, key):
        try:
            _path(view_id).unlink()
        except OSError as error:
            raise InputError(f"The view could not be deleted ({error.strerror}).") from error
