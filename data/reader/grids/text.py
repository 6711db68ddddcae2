"""This module finds a text file's encoding and separator, and splits it into cells."""

import codecs
import csv
import re
import sys
from bisect import bisect_right
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

import charset_normalizer
import numpy as np

from data import limits
from data.errors import InputError, quoted
from data.reader.grids.east_asian import ask_if_ambiguous, evident_encoding
from data.reader.inference.cell_dates import parse_date
from data.reader.inference.numbers import looks_numeric

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_WEB_PAGE = re.compile(r"\s*(<!doctype|<html|<\?xml|<head|<body|<table|<!--)", re.I)
_SEPARATORS = ("\t", ";", ",", "|", " ")
_LINE = re.compile(r".+\n?|\n")
_HALF_LETTER = re.compile("[\ud800-\udfff]")
_NOT_FOR_FILES = ("idna", "punycode")  # for host names; they take quadratic time
_EAST_ASIAN = ("cp932", "gb18030", "cp949", "big5")
_MANY_CELLS = 1_000_000


def is_web_page(text: str) -> bool:
    """Return whether the text starts as HTML or XML does."""
    return bool(_WEB_PAGE.match(text[:2000].lstrip("\ufeff")))


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the text with plain line ends, and a note if the encoding had to be inferred."""
    chosen = encoding or _unicode_encoding(content)
    notes: tuple[str, ...] = ()
    if chosen is None:
        chosen = _legacy_encoding(name, content)
        notes = (f"{quoted(name)} is not Unicode; its letters were read as {chosen}.",)
    try:
        if codecs.lookup(chosen).name in _NOT_FOR_FILES:
            raise LookupError(chosen)
        text = content.decode(chosen, errors="strict" if encoding else "replace")
        if encoding and _HALF_LETTER.search(text):  # UTF-7 lets them through
            raise UnicodeError(chosen)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{quoted(name)} cannot be decoded as {quoted(chosen)}. Name another encoding.",
            "encoding",
        ) from error
    if sys.getsizeof(text) > 2 * limits.UNPACKED_BYTES:  # one emoji makes every letter four bytes
        raise limits.too_many_bytes(name)
    text = _INVISIBLE.sub("", text.rstrip("\x00")).replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("%PDF") or _CONTROL.search(text, 0, 20_000):
        raise InputError(
            f"{quoted(name)} is not a table that can be read. Use CSV, text, xlsx, xls, Stata, "
            "Parquet, JSON or a zip."
        )
    if is_web_page(text):
        raise InputError(
            f"{quoted(name)} is a web page or XML, not a table. Save the data as CSV or xlsx."
        )
    return text, notes


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _legacy_encoding(name: str, content: bytes) -> str:
    # Digits tell a detector nothing, so it sees only the lines with other letters.
    non_ascii = b"\n".join(
        islice((x for x in content[:1_000_000].splitlines() if not x.isascii()), 99)
    )
    if evident := evident_encoding(non_ascii):
        return evident
    common = ["cp1252", "cp1250", "cp1251", "mac_roman", *_EAST_ASIAN]
    matches = charset_normalizer.from_bytes(non_ascii, cp_isolation=common)
    best = matches.best()
    # One odd byte at a time is an accent in a Latin script, where cp1252 is by far the likeliest.
    if best is None or not re.search(rb"[\x80-\xff]{3}", non_ascii):
        return "cp1252"
    if best.encoding in _EAST_ASIAN:
        ask_if_ambiguous(name, non_ascii)
    return best.encoding


def split_rows(name: str, text: str, budget: limits.Budget) -> tuple[list[list[str]], str]:
    """Return the rows of cells and the separator, refusing text that passes a limit."""
    limits.check_shape(name, text.count("\n"))
    if any(line.end() - line.start() > limits.LINE for line in _LINE.finditer(text)):
        raise InputError(
            f"{quoted(name)} has a line of more than {limits.LINE:,} characters, which is the "
            "limit. Save the table with one row a line."
        )
    declared = re.match(r'"?sep=([^"\n])"?[;,\t]*\n', text, re.I)
    separator = declared[1] if declared else _best_separator(text)
    cells = _most_cells(text, separator)
    if cells > limits.CELLS:
        raise limits.too_large(name, *_shape(text, separator))
    budget.fill(name, cells)
    if separator == " ":
        budget.unpack(name, 7 * text.count("\t"))  # each becomes up to eight spaces
    try:
        rows = _split(text, separator, cells > _MANY_CELLS)
    except csv.Error as error:
        fault = "a quotation mark that is never closed" if '"' in text else "an overlong cell"
        raise InputError(f"{quoted(name)} has {fault}. Remove it.") from error
    limits.check_shape(name, len(rows), max(map(len, rows), default=0))
    return rows, separator


def _shape(text: str, separator: str) -> tuple[int, int]:
    """Count the rows and columns of a text that is too large to split whole."""
    lines = (line[0] for line in _LINE.finditer(text))
    rows = columns = 0
    for line in filter(str.strip, lines):
        cells = line.count(separator) + 1
        if separator == " " or '"' in line:
            with suppress(csv.Error):
                cells = len(
                    line.split()
                    if separator == " "
                    else next(csv.reader([line], delimiter=separator))
                )
        rows, columns = rows + 1, max(columns, cells)
    return rows, columns


def _most_cells(text: str, separator: str) -> int:
    if separator == " ":  # padding is free
        return sum(1 for _ in islice(re.finditer(r"[^ \t\n]+", text), limits.CELLS + 1))
    return text.count(separator)


def _best_separator(text: str) -> str:
    lines = text[:200_000].split("\n")[:300]
    sample = "\n".join(line[:5000] for line in lines)

    def score(separator: str) -> float:
        """Measure how much of the text falls into cells that are numbers or dates."""
        try:
            rows = _split(sample, separator)
        except csv.Error:
            return 0.0
        total = 0.0
        for row in rows:
            filled = [cell for cell in row[:40] if cell.strip()]
            if len(filled) > 1:
                clean = sum(len(c) for c in filled if looks_numeric(c) or parse_date(c))
                total += clean / sum(map(len, filled))
        # Spaces also pad other separators' cells, so they must win clearly.
        return total * (0.6 if separator == " " else 1.0) + len(rows) * 1e-9

    present = [separator for separator in _SEPARATORS if separator in sample] or [","]
    scores = {separator: score(separator) for separator in present}
    return next(s for s in present if scores[s] >= 0.9 * max(scores.values()))


def _split(text: str, separator: str, large: bool = False) -> list[list[str]]:
    if separator == " ":
        return _split_on_spaces(text.expandtabs().split("\n"), large)
    lines = (line[0] for line in _LINE.finditer(text))  # StringIO takes four bytes a letter
    return _collected(csv.reader(lines, delimiter=separator, skipinitialspace=True), large)


def _collected(rows: Iterable[list[str]], large: bool) -> list[list[str]]:
    """List the rows. In a large file, equal cells share one string to save memory."""
    if not large:
        return list(rows)
    collected = []
    seen: dict[str, str] = {}
    for row in rows:
        collected.append(list(map(seen.setdefault, row, row)))
        if len(seen) > 100_000:
            seen.clear()
    return collected


def _split_on_spaces(lines: list[str], large: bool) -> list[list[str]]:
    """Split lines on spaces, or by position if they line up, so that blanks keep their place."""
    words = ([c.strip('"') for c in re.findall(r'"[^"]*"|[^ ]+', line)] for line in lines)
    rows = _collected(words, large)
    is_data = [len(row) > 1 and parse_date(row[0]) is not None for row in rows]
    width = max((len(row) for row, data in zip(rows, is_data, strict=True) if data), default=0)
    if not width or width * len(rows) > limits.CELLS:  # too wide: the caller refuses it
        return rows
    spans = _column_spans([line for line, data in zip(lines, is_data, strict=True) if data])
    for number, line in enumerate(lines):
        if len(rows[number]) in (0, width):
            continue
        phrases = list(re.finditer(r"[^ ]+(?: [^ ]+)*", line))
        stands_apart = len(phrases) == 1 or not any(rows[number + 1 : number + 2])
        if stands_apart and not any(is_data[number : number + 2 + (len(phrases) > 1)]):  # a title
            rows[number] = [line.strip()]
        elif len(phrases) == width:
            rows[number] = [phrase[0] for phrase in phrases]
        elif not is_data[number] and len(rows[number]) == width - 1 and line.startswith(" "):
            rows[number].insert(0, "")
        elif len(spans) == width and (is_data[number] or len(phrases) > 1):
            rows[number] = _by_position(line, spans)
        elif not is_data[number]:
            rows[number] = [line.strip()]
    return rows


def _column_spans(lines: list[str]) -> list[int]:
    """Return where each column starts, going by the positions that are blank in every line."""
    occupied = np.zeros(max(map(len, lines)) + 1, dtype=bool)
    for line in lines:
        occupied[1 : len(line) + 1] |= np.frombuffer(line.encode("ascii", "replace"), "S1") != b" "
    return np.flatnonzero(occupied[1:] & ~occupied[:-1]).tolist()


def _by_position(line: str, starts: list[int]) -> list[str]:
    cells = [""] * len(starts)
    for word in re.finditer(r"[^ ]+", line):
        place = max(bisect_right(starts, word.end() - 1) - 1, 0)
        cells[place] = f"{cells[place]} {word[0]}".strip()
    return cells
