"""This module detects Excel's 1904 date system, which calamine applies only to formatted dates."""

import re
import struct
import zipfile

_HEAD = 200_000  # bytes; each format declares it near the start
_DECLARED = {
    "xl/workbook.xml": rb"""date1904\s*=\s*["'](1|true)""",
    "content.xml": rb"""null-date[^>]*date-value\s*=\s*["']1904""",
}
_WORKBOOK_START = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00")
_DATE_MODE, _END = 0x22, 0x0A
_BINARY_PROPERTIES = re.compile(rb"\x99\x01.(.)", re.S)  # BrtWbProp: its size, then its flags


def zipped_from_1904(archive: zipfile.ZipFile) -> bool:
    """Return whether an xlsx, xlsb or ods workbook counts its days from 1904."""

    def head(name: str) -> bytes:
        if name not in archive.namelist():
            return b""
        with archive.open(name) as stream:
            return stream.read(_HEAD)

    if binary := _BINARY_PROPERTIES.search(head("xl/workbook.bin")):
        return bool(binary[1][0] & 1)
    return any(re.search(pattern, head(name)) for name, pattern in _DECLARED.items())


def xls_from_1904(content: bytes) -> bool:
    """Return whether an xls workbook counts its days from 1904, going by its first records."""
    start = _WORKBOOK_START.search(content)
    at = start.start() if start else len(content)
    stop = min(at + _HEAD, len(content) - 6)
    while at <= stop:
        kind, length, value = struct.unpack_from("<HHH", content, at)
        if kind in (_DATE_MODE, _END):
            return kind == _DATE_MODE and value == 1
        at += 4 + length
    return False
