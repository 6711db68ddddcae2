"""This module generates files to upload: altered tables in every format, some then corrupted."""

import csv
import io
import re
import struct
import zipfile
from functools import cache
from pathlib import Path
from random import Random

from data.files import File
from validation.fuzzing import containers, tables, values
from validation.fuzzing.containers import Rows, encoded, zipped

_SHARED = Path(__file__).resolve().parents[3] / "shared" / "files"
_NAMES = (
    "^SP500TR.csv",
    "^IRX.csv",
    "TB3MS.csv",
    "x_Wout_Div.csv",
    "../x.csv",
    "é.txt",
    "\udcff",
    "",
)
_FLOODS = (300_000, 3_000_000, 60_000_000)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)


@cache
def _specimens() -> tuple[list[Rows], list[bytes]]:
    """Return the first rows of real text files, and small real workbooks and zips, if present."""
    heads, binaries = [], []
    for path in sorted(_SHARED.glob("*/*")):
        content = path.read_bytes()
        if path.suffix.lower() == ".csv":
            lines = content.decode("latin-1").splitlines()[:200]
            heads.append(list(csv.reader(lines, delimiter=";" if ";" in lines[0] else ",")))
        elif len(content) < 150_000:
            binaries.append(content)
    return heads, binaries


def _rows(rng: Random) -> Rows:
    heads = _specimens()[0]
    real = rng.random() < 0.2 and heads
    return tables.changed(rng, rng.choice(heads) if real else tables.table(rng))


def scrambled(rng: Random, content: bytes) -> bytes:
    """Overwrite, insert or delete bytes at a few random places."""
    changed = bytearray(content)
    for _ in range(rng.choice((1, 1, 2, 5, 20))):
        # Headers and directories lie at the two ends.
        near = rng.randrange(min(len(changed), rng.choice((130, 1200))) + 1)
        at = rng.choice((near, len(changed) - near, rng.randrange(len(changed) + 1)))
        size = struct.pack("<I", rng.choice(values.SIZES))[: rng.choice((2, 4))]
        new = rng.choice((rng.randbytes(1), rng.randbytes(1), size, size, b""))
        if new:
            changed[at : at + len(new)] = new
        else:
            pieces = (b"", encoded(rng.choice(values.ANY)), changed[at : at + 200] * 3)
            changed[at : at + rng.choice((0, 1, 50, len(changed)))] = rng.choice(pieces)
    return bytes(changed)


def _text(rng: Random, rows: Rows) -> bytes:
    separator = rng.choice(",,,,;\t\t| ")
    if separator == " ":
        rows = [[cell.rjust(14) for cell in row] for row in rows]
    text = rng.choice(("\n", "\n", "\r\n", "\r")).join(map(separator.join, rows))
    if separator == ";":
        text = text.replace(".", ",")
    if rng.random() < 0.03:
        text = f"sep={rng.choice(values.TEXTS)[:1]}\n{text}"
    return encoded(text, rng.choice(values.ENCODINGS[:10]) if rng.random() < 0.1 else "utf-8")


def _changed_xml(rng: Random, xml: bytes) -> bytes:
    size, number = rng.choice(values.SIZES), rng.choice(values.NUMBERS)
    far = rng.choice(("A", "AM", "XFD", "xfd", "ZZZZZZ", "")) + rng.choice((str(size), number))
    quote, kind = rng.choice("\"'"), rng.choice(("s", "b", "e", "d", "str", "n"))
    pattern, new = rng.choice(
        (
            (r'<c r="\w+"', f"<c r={quote}{far}{quote}"),
            ("</sheetData>", f"<row><c r={quote}{far}{quote}><v>1</v></c></row></sheetData>"),
            ("</sheetData>", f'<row r="{size}"><c><v>1</v></c></row></sheetData>'),
            (r'ref="[\w:]+"', f'ref="A1:{far}"'),
            (r' s="\d+"', f' s="{rng.choice((1, 2, size))}"'),
            (r' s="\d+"><v>[^<]*', f' s="{rng.choice((1, 2))}"><v>{number}'),
            (r' s="\d+"><v>[^<]*', f' t="{kind}"><v>{rng.choice((0, rng.choice(values.ANY)))}'),
            (r'(?<=ount=")\d+|(?<=repeated=")\d+', str(size)),
            (r'(?<=repeated=")\d+', str(size)),
            ("<text:p>", f'<text:p><text:s text:c="{size}"/>'),
            (r'(?<==")[^"]*', rng.choice(values.ANY)),
            (r"</[\w:]+>", rng.choice(("", "<c " * 30_000, "<a>" * 30_000))),
        )
    )
    found = list(re.finditer(pattern.encode(), xml))
    step = rng.choice((1, 3, 4, 5))
    many = len(new) < 100 and rng.random() < 0.3
    chosen = found[rng.randrange(step) :: step] if many else rng.sample(found, min(len(found), 1))
    changed = bytearray(xml)
    for match in reversed(chosen):
        changed[match.start() : match.end()] = encoded(new)
    return bytes(changed)


def _packed(rng: Random, parts: dict[str, bytes]) -> bytes:
    names = list(parts)
    for _ in range(rng.choice((0, 1, 2, 4))):
        name = rng.choice((names[-1], names[-1], rng.choice(names)))
        parts[name] = (scrambled if rng.random() < 0.15 else _changed_xml)(rng, parts[name])
    if rng.random() < 0.05:
        del parts[rng.choice(names)]
    return zipped(parts)


def _xls(rng: Random) -> bytes:
    records = containers.xls_records(_rows(rng))
    for _ in range(rng.choice((0, 1, 2))):
        at, (a, b) = rng.randrange(len(records)), rng.choices(values.SIZES, k=2)
        code = rng.choice((0x6, 0xBD, 0xE5, 0xFD, 0x200, 0x204, 0x205, 0x207, 0x27E))
        records[at] = rng.choice(
            (
                containers.xls_number(a % 65_536, b % 65_536, 1),
                (0x200, struct.pack("<2I3H", 0, a, 0, b % 65_536, 0)),
                (code, records[at][1]),
                (code, rng.randbytes(rng.randrange(30))),
            )
        )
    return containers.xls(records)


def _specimen(rng: Random) -> bytes:
    content = rng.choice(_specimens()[1] or [containers.xls([])])
    if content.startswith(b"PK") and rng.random() < 0.7:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = sorted(archive.namelist(), key=lambda name: archive.getinfo(name).file_size)
            return _packed(rng, {name: archive.read(name) for name in names})
    return scrambled(rng, content)


def _zip(rng: Random) -> bytes:
    members = {file.name: file.content for file in files(rng)}
    content = zipped(members, rng.choice(_METHODS))
    return scrambled(rng, content) if rng.random() < 0.5 else content


def _flood(rng: Random) -> bytes:
    """Return a small zip in which one piece of a table is repeated to many megabytes."""
    text = _text(rng, tables.table(rng))
    at = rng.choice((0, text.find(b"\n") + 1, rng.randrange(len(text))))
    piece = rng.choice((text[at : at + rng.choice((1, 2, 8, 60, 400))], b"\t", b"11,", b"1990\n"))
    return zipped({"a.csv": text[:at] + piece * (rng.choice(_FLOODS) // len(piece)) + text[at:]})


def _content(rng: Random) -> bytes:
    kind = rng.random()
    if kind < 0.005:
        return _flood(rng)
    if kind < 0.76:
        return _text(rng, _rows(rng))
    if kind < 0.84:
        return _packed(rng, containers.xlsx_parts(*(_rows(rng) for _ in range(rng.randint(1, 2)))))
    if kind < 0.86:
        return _packed(rng, containers.ods_parts(_rows(rng)))
    return _xls(rng) if kind < 0.9 else _specimen(rng) if kind < 0.92 else _zip(rng)


def files(rng: Random) -> tuple[File, ...]:
    """Generate the one or two files of an upload."""
    found = []
    for number in range(rng.choice((1, 1, 1, 1, 1, 2))):
        content = _content(rng)
        name = rng.choice(_NAMES) if rng.random() < 0.15 else f"file{number}.csv"
        found.append(File(name, scrambled(rng, content) if rng.random() < 0.1 else content))
    if rng.random() < 0.08:  # two versions of one table, or one history in two files
        rows = tables.table(rng)
        twins = (_text(rng, tables.changed(rng, rows)) for _ in range(2))
        return tuple(map(File, rng.sample(_NAMES, 2), twins))
    return tuple(found)
