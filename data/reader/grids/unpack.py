"""This module opens a text file, a workbook, a data file or an archive as grids of cells."""

import bz2
import copy
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath

from data import limits
from data.errors import InputError, quoted, writable
from data.files import File
from data.reader.grids.data_files import read_data_file
from data.reader.grids.epochs import xls_from_1904, zipped_from_1904
from data.reader.grids.signatures import binary_format, is_json, refuse_pickle
from data.reader.grids.text import decode, split_rows
from data.reader.grids.workbooks import damaged, read_sheets
from data.reader.results import Grid

_ZIP, _OLE = b"PK", b"\xd0\xcf\x11\xe0"
_GZIP = b"\x1f\x8b"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".prn", ".xls", ".xlsx", ".xlsm", ".ods", ""}
_COPY_SUFFIXES = _TABLE_SUFFIXES - {".txt", ""}  # a text of the same name may be a codebook
_DATA_SUFFIXES = {".dta", ".parquet", ".pq", ".json", ".jsonl", ".ndjson", ".gz"}


def read_grids(file: File, encoding: str | None, budget: limits.Budget) -> list[Grid]:
    """Return a grid for the text file, or for each sheet or member of a zip."""
    limits.check_size(file.name, len(file.content))
    file = File(writable(file.name), file.content)
    return list(_grids(file, encoding, budget, inside_zip=False))


@contextmanager
def _unzipping(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile passes on whatever its decoders raise
        raise damaged(name) from error


def _grids(
    file: File, encoding: str | None, budget: limits.Budget, inside_zip: bool
) -> Iterator[Grid]:
    if file.content.startswith(_GZIP):
        file = _gunzipped(file, budget)
    refuse_pickle(file)
    if not file.content.strip():
        raise InputError(f"{quoted(file.name)} is empty. Export the table again.")
    if file.content.startswith(_OLE):
        from_1904 = xls_from_1904(file.content)
        for grid in _sheets(file, len(file.content), budget):
            yield replace(grid, from_1904=from_1904)
    elif file.content[:4] in (_ZIP + b"\x03\x04", _ZIP + b"\x05\x06"):
        with _unzipping(file.name):
            archive = zipfile.ZipFile(io.BytesIO(file.content))
        with archive:
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise damaged(file.name)
            unpacked = sum(member.file_size for member in archive.infolist())
            budget.unpack(file.name, unpacked)
            if _WORKBOOK_PARTS & set(archive.namelist()):
                grids = list(_sheets(file, unpacked, budget))
                with _unzipping(file.name):
                    from_1904 = zipped_from_1904(archive)
                yield from (replace(grid, from_1904=from_1904) for grid in grids)
            elif inside_zip:
                raise InputError(f"{quoted(file.name)} is a zip inside a zip. Unpack it first.")
            else:
                for member in _members(file.name, archive):
                    yield from _grids(member, encoding, budget, inside_zip=True)
    elif kind := binary_format(file.content):
        yield from read_data_file(file.name, file.content, kind, budget)
    else:
        text, notes = decode(file.name, file.content, encoding)
        if is_json(text):
            grids = list(read_data_file(file.name, text.encode(), "JSON", budget))
            if not (grids or inside_zip):  # in a zip, it may only describe the other members
                raise InputError(
                    f"{quoted(file.name)} is JSON with no table that can be read. Give a list of "
                    "records, each with a date and its figures, or save the table as CSV."
                )
            yield from (replace(grid, notes=(*notes, *grid.notes)) for grid in grids)
        else:
            rows, separator = split_rows(file.name, text, budget)
            yield Grid(file.name, "", rows, separator, notes)


def _gunzipped(file: File, budget: limits.Budget) -> File:
    """Unpack a gzip file in bounded memory, under its name without the ending."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(file.content)) as stream:
            content = stream.read(budget.bytes_left + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{quoted(file.name)} is a gzip file that is cut short or damaged. Download it again."
        ) from error
    budget.unpack(file.name, len(content))
    return File(file.name.removesuffix(".gz") or file.name, content)


def _members(name: str, archive: zipfile.ZipFile) -> Iterator[File]:
    paths = {
        member: path
        for member in archive.infolist()
        if member.file_size
        and not (path := PurePosixPath(member.filename)).name.endswith(".tar.gz")
        and not any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts)
    }
    # Publishers often zip one table in several formats, and it must count only once.
    copied = {path.stem for path in paths.values() if path.suffix.lower() in _COPY_SUFFIXES}
    members = [
        member
        for member, path in paths.items()
        if path.suffix.lower() in _TABLE_SUFFIXES
        or (path.suffix.lower() in _DATA_SUFFIXES and path.stem not in copied)
    ]
    if not 0 < len(members) <= limits.FILES:
        raise InputError(
            f"{quoted(name)} holds {len(members)} CSV, text, Excel, Stata, Parquet or JSON files. "
            f"Zip between 1 and {limits.FILES} of them."
        )
    for member in members:
        with _unzipping(name):
            content = unpack_member(archive, member)
        yield File(member.filename, content)


def unpack_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Unpack a member in bounded memory, even if it understates its size."""
    if member.compress_type != zipfile.ZIP_BZIP2:
        with archive.open(member) as stream:
            return b"".join(iter(lambda: stream.read(4096), b""))
    packed = copy.copy(member)  # even 4096 bytes of bzip2 can hold gigabytes
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    del packed.CRC
    content = bz2.BZ2Decompressor().decompress(archive.read(packed), member.file_size)
    if zlib.crc32(content) != member.CRC:
        raise zipfile.BadZipFile
    return content


def _sheets(file: File, unpacked: int, budget: limits.Budget) -> Iterator[Grid]:
    for sheet, rows in read_sheets(file.name, file.content, unpacked, budget):
        budget.fill(file.name, sum(map(len, rows)))
        yield Grid(file.name, sheet, rows)
