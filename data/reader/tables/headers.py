"""This module finds the header above a table, and names each column from it."""

from collections import Counter
from typing import Any

from data import provenance
from data.reader.inference.names import hint
from data.reader.inference.numbers import is_blank, looks_numeric
from data.reader.results import Heading, Rows


def cell_text(cell: Any) -> str:
    """Return a cell as one line of text, of bounded length."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())[:200]


def cell_at(row: list[Any], place: int) -> Any:
    """Return the cell at a position, or "" past the row's end."""
    return row[place] if place < len(row) else ""


def is_undated_data(row: list[Any], place: int) -> bool:
    """Return whether a row holds mostly figures, apart from the date column at `place`."""
    filled = [cell for at, cell in enumerate(row) if at != place and cell_text(cell)]
    figures = sum(map(looks_numeric, filled))
    return figures > 0 and figures + sum(map(is_blank, filled)) > len(filled) / 2


def header_above(above: Rows, place: int) -> tuple[Rows, str]:
    """Return the rows of column names at the end of `above`, and the nearest title line."""
    header: Rows = []
    title = ""
    for row in reversed(above):
        cells = [cell_text(cell) for cell in row]
        filled = [at for at, cell in enumerate(cells) if cell]
        if not filled or all(set(cells[at]) <= set("-=_+:") for at in filled):
            if header and not filled:
                header.insert(0, [])
        elif is_undated_data(row, place) and (header or cells[place : place + 1] != ["Date"]):
            if header:
                break
        elif filled == [place] and not header and len(cells[place]) < 12:
            header.insert(0, cells)  # a lone "Date" under the other names
        elif len(filled) == 1 and filled[0] <= place:
            title = cells[filled[0]]
            if header:
                break
        elif header and (_is_prose(cells, header[-1]) or sum(map(bool, header)) >= 8):
            break
        elif header and not header[0] and (filled[0] <= place or len(filled) < 3):
            break  # above an empty row, only the upper part of a tall header counts
        else:
            header.insert(0, cells)
    header = [row for row in header if row]
    return (header if any(sum(map(bool, row)) > 1 or not row[0] for row in header) else []), title


def lines_above(above: Rows, header: Rows) -> tuple[str, ...]:
    """Return the lines of text over the last row of column names, nearest first."""
    found = list(filter(None, map(_line, reversed(above))))
    names = " ".join(filter(None, header[-1][:8])) if header else ""
    return tuple(line for line in found if line != names)


def _line(row: list[Any]) -> str:
    """Return a row as one short line. A spliced set's list of its sources is kept whole."""
    if str(cell_at(row, 0)).startswith(provenance.OPENING):
        return str(row[0])
    return " ".join(filter(None, map(cell_text, row[:8])))


def _is_prose(cells: list[str], names: list[str]) -> bool:
    """Return whether a row is a sentence or a "Source: …" line that the separator cut up."""
    filled = [cell for cell in cells if cell]
    short_of_columns = bool(cells[0]) and len(filled) < 0.5 * sum(map(bool, names)) + 0.5
    labelled = cells[0].endswith(":") or cells[0].startswith("#")
    return labelled or len(cells) < len(names) or (short_of_columns and len(filled) < 3)


def _spread(upper: list[str], names: list[str]) -> None:
    """Give each name the label of its group, which may be centred above it or start it."""
    labels = [cell for cell in upper[1:] if cell]
    size = (len(names) - 1) // max(len(labels), 1)
    if len(labels) > 1 and names[1:] == names[1 : size + 1] * len(labels):
        upper[1:] = [label for label in labels for _ in range(size)]
    for place in range(1, len(upper)):
        upper[place] = upper[place] or upper[place - 1]


def read_headings(header: Rows, width: int) -> list[Heading]:
    """Combine the header's rows into one unique Heading for each column."""
    rows = [[cell_at(row, place) for place in range(width)] for row in header]
    names = [stack for stack in zip(*rows, strict=True) if any(stack)]
    if len(set(names)) < len(names):  # merged cells above repeated names
        for row in rows[: rows.index(max(rows, key=lambda row: sum(map(bool, row))))]:
            _spread(row, rows[-1])
    headings, seen = [], Counter[str]()
    for place in range(width):
        parts = tuple(dict.fromkeys(row[place] for row in rows if row[place].strip("-–")))
        name = " ".join(parts) or f"Column {place + 1}"
        headings.append(Heading(numbered(name, seen), parts, hint(parts)))
    return headings


def numbered(name: str, seen: Counter[str]) -> str:
    """Return the name, with its count in brackets if it has been seen before."""
    seen[name] += 1
    return name if seen[name] == 1 else f"{name} ({seen[name]})"
