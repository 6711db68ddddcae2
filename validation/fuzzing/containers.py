"""This module writes zip, xlsx, ods and xls files, in parts that can be changed before packing."""

import io
import struct
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from xml.sax.saxutils import escape

Rows = list[list[str]]
Record = tuple[int, bytes]

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SECTOR, _END, _FREE, _FAT = 512, -2, -1, -3


def encoded(text: str, encoding: str = "utf-8") -> bytes:
    """Encode text, replacing whatever the encoding cannot hold."""
    return text.encode(encoding, "replace")


def zipped(members: Mapping[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    """Return a zip of these members."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(
                zipfile.ZipInfo(encoded(name).decode()), member, method, compresslevel=1
            )
    return content.getvalue()


def _number(cell: str) -> float | None:
    with suppress(ValueError):
        return float(cell)
    return None


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)


def _xlsx_cell(row: int, place: int, cell: str) -> str:
    opening = f'<c r="{_letters(place)}{row}"'
    if _number(cell) is None:
        return f'{opening} t="inlineStr"><is><t>{escape(cell)}</t></is></c>'
    return f'{opening} s="0"><v>{cell}</v></c>'


def xlsx_parts(*sheets: Rows) -> dict[str, bytes]:
    """Return an xlsx file's members. Style 1 is a date, 2 a duration; one string is shared."""
    numbers = range(1, len(sheets) + 1)
    names = "".join(f'<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>' for n in numbers)
    targets = "".join(
        f'<Relationship Id="r{n}" Type="{_OFFICE}/worksheet" Target="worksheets/sheet{n}.xml"/>'
        for n in numbers
    )
    styles = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 14, 46))
    parts = {
        "_rels/.rels": f'<Relationships><Relationship Id="r" Type="{_OFFICE}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{_OFFICE}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{targets}</Relationships>",
        "xl/styles.xml": f"<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>",
        "xl/sharedStrings.xml": '<sst count="1" uniqueCount="1"><si><t>shared</t></si></sst>',
    }
    for number, rows in enumerate(sheets, 1):
        body = "".join(
            f'<row r="{n}">{"".join(_xlsx_cell(n, *cell) for cell in enumerate(row))}</row>'
            for n, row in enumerate(rows, 1)
        )
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            f'<worksheet><dimension ref="A1:D9"/><sheetData>{body}</sheetData></worksheet>'
        )
    return {name: encoded(text) for name, text in parts.items()}


def _ods_cell(cell: str) -> str:
    kind = '"string"' if _number(cell) is None else f'"float" office:value="{cell}"'
    return (
        f'<table:table-cell table:number-columns-repeated="1" office:value-type={kind}>'
        f"<text:p>{escape(cell)}</text:p></table:table-cell>"
    )


def ods_parts(rows: Rows) -> dict[str, bytes]:
    """Return the members of an ods file with one sheet."""
    opening = '<table:table-row table:number-rows-repeated="1">'
    body = "".join(f"{opening}{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
    return {
        "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": b"<manifest:manifest></manifest:manifest>",
        "content.xml": encoded(
            f'<office><table:table table:name="S">{body}</table:table></office>'
        ),
    }


def xls_number(row: int, place: int, value: float) -> Record:
    """Return the BIFF8 record of a cell that holds a number."""
    return 0x203, struct.pack("<3Hd", row, place, 0, value)


def xls_records(rows: Rows) -> list[Record]:
    """Return one sheet's BIFF8 records: its dimensions, then its cells."""
    records = [(0x200, struct.pack("<2I3H", 0, len(rows), 0, 9, 0))]
    for n, row in enumerate(rows[:2000]):
        for place, cell in enumerate(row[:256]):
            if (value := _number(cell)) is None:
                text = encoded(cell[:200], "utf-16-le")
                records.append((0x204, struct.pack("<4HB", n, place, 0, len(text) // 2, 1) + text))
            else:
                records.append(xls_number(n, place, value))
    return records


def xls(records: list[Record]) -> bytes:
    """Return an xls file with one sheet of these records."""

    def joined(kind: int, inner: list[Record]) -> bytes:
        every = [(0x809, struct.pack("<2H12x", 0x600, kind)), *inner, (0xA, b"")]
        return b"".join(struct.pack("<2H", code, len(body)) + body for code, body in every)

    def book(offset: int) -> bytes:
        return joined(5, [(0x85, struct.pack("<I4Bc", offset, 0, 0, 1, 0, b"S"))])

    return _compound_file(book(len(book(0))) + joined(0x10, records))


def _compound_file(stream: bytes) -> bytes:
    """Wrap one stream in an OLE file: a header, the table of sectors and the directory."""

    def entry(name: str, kind: int, child: int, start: int, size: int) -> bytes:
        label = f"{name}\0".encode("utf-16-le")
        fields = (label, len(label), kind, 1, _FREE, _FREE, child, start, size)
        return struct.pack("<64sH2B3i36xiQ", *fields)

    sectors = min(max(len(stream) // _SECTOR + 1, 9), 10_000)
    tables = (sectors + 1) // 127 + 1
    size = sectors * _SECTOR
    chain = [*[_FAT] * tables, _END, *range(tables + 2, tables + 1 + sectors), _END]
    chain += [_FREE] * (128 * tables - len(chain))
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x9i109i",
        *(0x3E, 3, 0xFFFE, 9, 6, 0, tables, tables, 0, 4096, _END, 0, _END, 0),
        *range(tables),
        *[_FREE] * (109 - tables),
    )
    directory = entry("Root Entry", 5, 1, _END, 0) + entry("Workbook", 2, _FREE, tables + 1, size)
    body = directory.ljust(_SECTOR, b"\0") + stream[:size].ljust(size, b"\0")
    return header + struct.pack(f"<{len(chain)}i", *chain) + body
