"""The portable file: one view with its data, which gives the same figures on any other Premia.

It is a zip of `premia-view.json` and the data's files as they were uploaded. In the view's options,
`file-1` and so on stand for that data, since an upload's id is a secret and means nothing
elsewhere. Bundled sets go by name.
"""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from pydantic import BaseModel, Field, ValidationError

from data import limits
from data.errors import InputError, one_line, quoted, writable
from data.files import File
from data.origins import catalogue
from data.origins.sources import Source
from data.origins.store import Receipt
from data.reader.grids.unpack import unpack_member
from service.contract.releases import RELEASE
from service.host import settings
from service.running import corrections, links, runner
from service.storage import uploads

FORMAT = 1
SUFFIX = ".premia"
_MANIFEST = "premia-view.json"
_LARGEST_MANIFEST = limits.MEGABYTE
_NAMING_DATA = ("data", "compare")
_Model = TypeVar("_Model", bound=BaseModel)


class _Member(BaseModel):
    name: str = Field(max_length=1000)
    sha256: str


class _Data(BaseModel):
    title: str = Field(max_length=1000)
    credit: str = Field(max_length=2000)
    partly_credited: bool
    simulated: bool
    vintage: str  # its name, if it is a published set
    files: list[_Member] = Field(min_length=1, max_length=limits.FILES)


class _Versioned(BaseModel):
    format: int


class _Manifest(_Versioned):
    release: str
    path: str
    options: dict[str, str]
    data: dict[str, _Data] = Field(max_length=3 * limits.FILES)


@dataclass(frozen=True)
class Portable:
    """What a portable file holds."""

    path: str
    options: dict[str, str]
    sources: dict[str, Source]  # by the names that the options give them

    def _source(self, entry: str) -> Source:
        reference, _, read_options = entry.partition(";")
        source = self.sources.get(reference) or catalogue.bundled(reference)
        return corrections.corrected(source, read_options)

    @property
    def found(self) -> tuple[Source, ...]:
        """The sources that the view joins as its data."""
        return tuple(map(self._source, _entries(self.options, "data")))

    @property
    def compared(self) -> tuple[Source, ...]:
        """The sources that it sets beside them."""
        return tuple(map(self._source, _entries(self.options, "compare")))


def _entries(options: Mapping[str, str], name: str) -> list[str]:
    return [entry.strip() for entry in options.get(name, "").split(",") if entry.strip()]


def _renamed(options: Mapping[str, str], rename: Callable[[str], str]) -> dict[str, str]:
    """Return the options with another name for each data set that is not bundled."""

    def entry(text: str) -> str:
        reference, mark, read_options = text.partition(";")
        return text if catalogue.is_bundled(reference) else rename(reference) + mark + read_options

    names = (name for name in _NAMING_DATA if name in options)
    return dict(options) | {name: ",".join(map(entry, _entries(options, name))) for name in names}


def _member_name(name: str, number: int) -> str:
    """The ending keeps the reader from taking the files for a zip of data, without corrections."""
    return f"{name}/{number}.bin"


def write(path: str, options: Mapping[str, str]) -> bytes:
    """Pack a page's view, pinned, with all the data that it names."""
    names: dict[str, str] = {}
    pinned = links.pin(path, options)[1]
    own = _renamed(pinned, lambda reference: names.setdefault(reference, f"file-{len(names) + 1}"))
    members: dict[str, bytes] = {}
    data = {}
    for reference, name in names.items():
        source = runner.find_source(reference)
        files = source.files
        members |= {_member_name(name, at): file.content for at, file in enumerate(files)}
        data[name] = _Data(
            title=source.title,
            credit=source.credit,
            partly_credited=source.partly_credited,
            simulated=source.simulated,
            vintage=source.reference if catalogue.is_public(source.reference) else "",
            files=[_Member(name=file.name, sha256=_sha256(file.content)) for file in files],
        )
    manifest = _Manifest(format=FORMAT, release=RELEASE, path=path, options=own, data=data)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (
            {_MANIFEST: manifest.model_dump_json(indent=1).encode()} | members
        ).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    if packed.tell() > limits.FILE_BYTES:
        raise InputError(
            f"With its data, this view comes to over {limits.FILE_BYTES // limits.MEGABYTE} MB, "
            "which no Premia would open. Upload only the rows and columns that it needs."
        )
    return packed.getvalue()


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def is_portable(file: File) -> bool:
    """Say whether a file is meant as a portable one, even if it is damaged or renamed."""
    is_zip = file.content.startswith(b"PK")
    return file.name.lower().endswith(SUFFIX) or (
        is_zip and _MANIFEST.encode() in file.content[:100]
    )


def _damaged(file: File) -> InputError:
    return InputError(
        f"{quoted(file.name)} is damaged, or is not a portable file. Ask for it to be saved and "
        "sent again."
    )


def _contents(file: File) -> dict[str, bytes]:
    """Unpack the zip, within the limits of any other."""
    limits.check_size(file.name, len(file.content))
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            members = archive.infolist()
            if len(members) > 3 * limits.FILES**2 + 1:
                raise _damaged(file)
            limits.Budget().unpack(file.name, sum(member.file_size for member in members))
            for member in members:
                limits.check_size(file.name, member.file_size)
            return {member.filename: unpack_member(archive, member) for member in members}
    except InputError:
        raise
    except Exception as error:  # zipfile passes on whatever its decoders raise
        raise _damaged(file) from error


def _parsed(kind: type[_Model], content: bytes, file: File) -> _Model:
    with suppress(ValidationError):
        if len(content) <= _LARGEST_MANIFEST:
            return kind.model_validate_json(content)
    raise _damaged(file)


def read(file: File) -> Portable:
    """Open a portable file and check all of it, storing nothing."""
    contents, sources = _contents(file), {}
    if _parsed(_Versioned, contents.get(_MANIFEST, b""), file).format > FORMAT:
        raise InputError(f"{quoted(file.name)} was saved by a newer release. Upgrade Premia.")
    manifest = _parsed(_Manifest, contents[_MANIFEST], file)
    for name, data in manifest.data.items():
        own = [contents.get(_member_name(name, at), b"") for at in range(len(data.files))]
        if [*map(_sha256, own)] != [member.sha256 for member in data.files]:
            raise _damaged(file)
        files = tuple(map(File, (writable(member.name) for member in data.files), own))
        marks = data.partly_credited, data.simulated
        sources[name] = Source(name, one_line(data.title), files, one_line(data.credit), *marks)
    entries = (entry for name in _NAMING_DATA for entry in _entries(manifest.options, name))
    named = {name for entry in entries if not catalogue.is_bundled(name := entry.partition(";")[0])}
    if named != sources.keys() or not re.fullmatch(r"/\w*", manifest.path):
        raise _damaged(file)
    analysis, _ = links.parse_link(manifest.path + links.to_query(manifest.options))
    analysis.request.parse(manifest.options)
    view = Portable(analysis.page, manifest.options, sources)
    _ = view.found, view.compared  # these refuse a bundled vintage that this release lacks
    return view


def store(file: File, key: str) -> tuple[str, list[Receipt]]:
    """Store a portable file's data as uploads, all or none, and return the view's address.

    A published set in it becomes an upload too, since a visitor's file must not pass for the
    publisher's on this server.
    """
    view, receipts, kept = read(file), {}, settings.upload_store()
    added = []
    try:
        for name, source in view.sources.items():
            own_key = _sha256(f"{key} {name}".encode())[:32] if key else ""
            is_new = not (own_key and kept.receipt(own_key))
            receipts[name] = uploads.accept_source(replace(source, reference=""), own_key)
            added += [receipts[name]] if is_new else []
    except BaseException:
        for receipt in added:
            with suppress(InputError):
                uploads.delete(receipt.id, receipt.key)
        raise
    options = _renamed(view.options, lambda name: receipts[name].id)
    return view.path + links.to_query(options), [*receipts.values()]
