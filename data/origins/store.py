"""Uploads on disk: the bytes as they came, under an id that is a hash of the owner's random key.

    uploads/ID/manifest.json    format version, time, file names and hashes, the owner's key hashed
    uploads/ID/0, 1, …          the files
    uploads/ID/title            the only part that can change

A folder appears by one rename, so an upload is there whole or not at all.
"""

import datetime as dt
import hashlib
import json
import math
import os
import re
import secrets
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data.errors import InputError, TransientError, one_line
from data.files import File
from data.limits import MEGABYTE
from data.origins import memory_cache
from data.origins.sources import Source, digest_of

FORMAT = 1
_ID = re.compile(r"[0-9a-f]{32}")
_KEY = re.compile(r"[0-9a-fA-F]{32}")
_MARKS = ("partly_credited", "simulated")  # fields of a Source, in the manifest only where true
_DRAFT_SECONDS = 3600  # a draft this old was left by a server that died


def is_upload_id(text: str) -> bool:
    """Say whether the text has the form of an upload's id."""
    return _ID.fullmatch(text) is not None


@dataclass(frozen=True)
class Receipt:
    """What the uploader receives for a stored upload."""

    id: str
    key: str  # proves ownership; only the uploader's browser keeps it
    title: str


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _id_of(key: str) -> str:
    """Derive an upload's id from its key, by a hash other than the one in the manifest."""
    if not _KEY.fullmatch(key):
        raise InputError("An upload's key must be 32 hexadecimal digits. Reload the page.")
    return _sha256(f"the id of the upload with key {key}".encode())[:32]


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _sync(folder: Path) -> None:
    """Make a folder's entries survive a power cut. Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _clean_title(title: str) -> str:
    return one_line(title)[:120]


def _verify(path: Path, sha256: str) -> None:
    """Check a file against its hash, once for as long as its size and times stay the same."""

    def check() -> None:
        with path.open("rb") as stream:
            if hashlib.file_digest(stream, "sha256").hexdigest() != sha256:
                raise _damaged()

    status = path.stat()
    key = sha256, hash(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns
    memory_cache.cached((), key, check, lambda _: 1000)


class _Stored(Source):
    """A stored Source, whose bytes stay on disk until needed: most pages use only its digest."""

    def __init__(
        self, folder: Path, title: str, manifest: dict[str, Any], hashes: list[tuple[str, str]]
    ) -> None:
        self._folder, self._hashes = folder, hashes
        vars(self).update(
            {mark: bool(manifest.get(mark)) for mark in _MARKS},
            reference=folder.name,
            title=title,
            credit=manifest["credit"],
            digest=digest_of(hashes),
        )

    @property
    def files(self) -> tuple[File, ...]:
        try:
            contents = [(self._folder / str(at)).read_bytes() for at in range(len(self._hashes))]
        except OSError as error:
            raise _damaged() from error
        if list(map(_sha256, contents)) != [sha256 for _, sha256 in self._hashes]:
            raise _damaged()
        return tuple(map(File, (name for name, _ in self._hashes), contents))


class UploadStore:
    """The folder of stored uploads."""

    def __init__(self, folder: Path, quota: float = math.inf) -> None:
        self._folder = folder
        self._quota = quota  # bytes; past it new uploads are refused, and no old one is dropped

    def add(self, files: tuple[File, ...], title: str, credit: str = "") -> Receipt:
        """Store the files under a new key and id."""
        return self.add_source(Source("", title, files, credit))

    def add_source(self, source: Source, key: str = "") -> Receipt:
        """Store a source, whole or not at all, and only once for a key. The default key is new."""
        key, files = key or secrets.token_hex(16), source.files
        if stored := self.receipt(key, source):
            return stored
        receipt = Receipt(_id_of(key), key, _clean_title(source.title))
        manifest = {
            "format": FORMAT,
            "created": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
            "credit": source.credit,
            "owner": _sha256(receipt.key.encode()),
            "files": [{"name": file.name, "sha256": _sha256(file.content)} for file in files],
        } | {mark: True for mark in _MARKS if getattr(source, mark)}
        try:
            self._folder.mkdir(mode=0o700, exist_ok=True)
            self._sweep()
            with tempfile.TemporaryDirectory(prefix=".partial-", dir=self._folder) as scratch:
                draft = Path(scratch, "upload")
                draft.mkdir(mode=0o700)
                for number, file in enumerate(files):
                    _write(draft / str(number), file.content)
                _write(draft / "title", receipt.title.encode())
                _write(draft / "manifest.json", json.dumps(manifest, indent=1).encode())
                self.check_room()  # with the draft counted, so that two at once cannot pass it
                _sync(draft)
                draft.rename(self._folder / receipt.id)
            _sync(self._folder)
        except OSError as error:
            if stored := self.receipt(key, source):  # a request with the same key came first
                return stored
            raise InputError(
                f"The server could not store the upload ({error.strerror}). Nothing was kept; "
                "try again once it has room."
            ) from error
        return receipt

    def receipt(self, key: str, source: Source | None = None) -> Receipt | None:
        """Return the receipt of the upload stored with this key, which must match any `source`."""
        if not self.exists(upload_id := _id_of(key)):
            return None
        stored = self.get(upload_id)
        if source and source.digest != stored.digest:
            raise InputError("Other files were already stored with this key. Upload these again.")
        return Receipt(upload_id, key, stored.title)

    def get(self, upload_id: str) -> Source:
        """Return an upload, having checked its files against their hashes."""
        manifest, folder = self._manifest(upload_id), self._folder / upload_id
        try:
            hashes = [(entry["name"], entry["sha256"]) for entry in manifest["files"]]
            for number, (_, sha256) in enumerate(hashes):
                _verify(folder / str(number), sha256)
            title = (folder / "title").read_text(encoding="utf-8")
            return _Stored(folder, title, manifest, hashes)
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise _damaged() from error

    def rename(self, upload_id: str, key: str, title: str) -> str:
        """Change an upload's title, given its owner's key, and return the title as stored."""
        folder, title = self._owned(upload_id, key), _clean_title(title)
        if not title:
            raise InputError("The name is empty. Type a name for the upload.")
        draft = folder / f".title-{secrets.token_hex(4)}"
        try:
            _write(draft, title.encode())
            draft.replace(folder / "title")
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise _unchanged("rename", error) from error
        _sync(folder)
        return title

    def digest(self, upload_id: str) -> str:
        """Return the digest of an upload's Source, even if its files are damaged."""
        with suppress(KeyError, TypeError):
            return digest_of((e["name"], e["sha256"]) for e in self._manifest(upload_id)["files"])
        return ""

    def delete(self, upload_id: str, key: str) -> None:
        """Delete an upload, given its owner's key."""
        folder = self._owned(upload_id, key)
        try:
            shutil.rmtree(folder.rename(self._folder / f".deleted-{upload_id}"))
        except OSError as error:
            raise _unchanged("delete", error) from error

    def exists(self, upload_id: str) -> bool:
        """Say whether an upload with this id is stored."""
        return is_upload_id(upload_id) and (self._folder / upload_id).is_dir()

    def is_writable(self) -> bool:
        """Say whether a byte can be written in the folder."""
        try:
            self._folder.mkdir(mode=0o700, exist_ok=True)
            with tempfile.TemporaryFile(dir=self._folder, buffering=0) as probe:
                return bool(probe.write(b"."))
        except OSError:
            return False

    def _sweep(self) -> None:
        """Remove what a killed server left half written or half deleted."""
        for path in self._folder.glob(".*"):
            with suppress(OSError):
                old = time.time() - path.stat().st_mtime > _DRAFT_SECONDS
                if old and path.name.startswith((".partial-", ".deleted-")):
                    shutil.rmtree(path)

    def check_room(self) -> None:
        """Refuse to store more if the folder has passed its quota."""
        used = 0
        for folder, _, names in os.walk(self._folder):
            for name in names:
                with suppress(OSError):  # another request has just moved it
                    used += Path(folder, name).stat().st_size
        if used > self._quota:
            raise InputError(
                f"The server's {self._quota / MEGABYTE:g} MB for uploads are used up, so this one "
                "was not stored. Delete an upload of your own, or ask the server's administrator "
                "to raise PREMIA_STORAGE_MEGABYTES."
            )

    def _owned(self, upload_id: str, key: str) -> Path:
        owner = self._manifest(upload_id)["owner"]
        if not secrets.compare_digest(owner.encode(), _sha256(key.encode()).encode()):
            raise InputError("Only the browser that made this upload can rename or delete it.")
        return self._folder / upload_id

    def _manifest(self, upload_id: str) -> dict[str, Any]:
        if not self.exists(upload_id):
            raise InputError(
                "This upload is not on this server: it was deleted, the link is cut short, or it "
                "was made on another server. Ask for a new link, or upload the file again.",
                "data",
            )
        try:
            manifest = json.loads((self._folder / upload_id / "manifest.json").read_bytes())
            newer = manifest["format"] > FORMAT
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise _damaged() from error
        if newer:
            raise InputError("This upload was stored by a newer release. Upgrade Premia.")
        if not all(isinstance(manifest.get(name), str) for name in ("owner", "credit")):
            raise _damaged()
        return manifest


def _unchanged(verb: str, error: OSError) -> InputError:
    return InputError(f"The server could not {verb} the upload ({error.strerror}). Try again.")


def _damaged() -> InputError:
    return TransientError(
        "This upload is damaged on the server. Restore it from a backup, or upload it again.",
        "data",
    )
