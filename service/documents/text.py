"""A Report as terminal text. Users' text stays text."""

import re
from dataclasses import dataclass

import tabulate
import wcwidth

from service.contract.formatting import Display, source_line
from service.contract.report import Report, Table
from service.documents.flags import warning_line

tabulate.MIN_PADDING = 0  # or each column is two wider than its heading
_PROSE_WIDTH = 100
_GAP = 2  # between columns
_UNBROKEN_CELL = 20  # a cell up to this wide, such as an estimate and its error, stays on one line
_WIDEST_NUMBER = 16
_UNIT = re.compile(r"\(% a \w+\)")


def without_controls(text: str) -> str:
    """Replace control characters, which a terminal or TeX would obey, with spaces."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def grid(table: Table, display: Display) -> tuple[list[list[str]], list[bool]]:
    """Return a table's rows as text, headings first, and whether each column is set flush left."""
    headings, rows = display.layout(table)
    left = [column.unit == "text" for column in table.columns if not column.is_error]
    lines = [[without_controls(heading) for heading in headings]]
    for number, row in enumerate(rows):
        lines.append([without_controls(" ".join(cell).strip()) for cell in row])
        if number and left[:2] == [True, True] and row[0] == rows[number - 1][0]:
            lines[-1][0] = ""  # a group of rows is named once
    return lines, left


def wrapped(text: str, width: int) -> str:
    """Break text into lines of at most `width` columns of a terminal."""
    return "\n".join(wcwidth.wrap(without_controls(text), width, break_on_hyphens=False))


@dataclass(frozen=True)
class _Column:
    """A column's texts, and the widths at which it can be set."""

    heading: str
    cells: list[str]
    is_left: bool

    @property
    def cell_width(self) -> int:
        return max(map(wcwidth.width, self.cells), default=0)

    def least_width(self, most: int) -> int:
        """Return the narrowest width, up to `most`, that breaks no word and stays readable."""
        words = " ".join([self.heading, *self.cells]).split(" ")
        cells = min(self.cell_width, max(_UNBROKEN_CELL, min(self.cell_width // 3, 30)))
        return min(most, max(1, cells, len(self.heading) // 4, *map(wcwidth.width, words)))


def _block_text(columns: list[_Column], widths: list[int], width: int) -> str:
    """Set columns side by side. Spare room goes to wrapped cells, and then to wrapped headings."""
    spare = width - sum(widths) - _GAP * (len(widths) - 1)
    for wanted in ([c.cell_width for c in columns], [wcwidth.width(c.heading) for c in columns]):
        while spare > 0 and (short := [at for at, w in enumerate(widths) if w < wanted[at]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    texts = [
        [wrapped(text, own) for text in (column.heading, *column.cells)]
        for column, own in zip(columns, widths, strict=True)
    ]
    headings, *rows = zip(*texts, strict=True)
    sides = ["left" if column.is_left else "right" for column in columns]
    text = tabulate.tabulate(
        rows, headings, colalign=sides if rows else None, disable_numparse=True
    )
    return "\n".join(line.rstrip() for line in text.replace("\xa0", " ").splitlines())


def table_text(table: Table, display: Display, width: int) -> str:
    """Set a table within `width`, in blocks that repeat the rows' labels if it is too wide."""
    lines, left = grid(table, display)
    lines = [[_UNIT.sub(lambda m: m[0].replace(" ", "\xa0"), t) for t in line] for line in lines]
    columns = [
        _Column(heading, cells, is_left)
        for (heading, *cells), is_left in zip(zip(*lines, strict=True), left, strict=True)
    ]
    # Where the first column names groups of rows, a row's label takes two columns.
    labels = [0, 1] if left[:2] == [True, True] and "" in columns[0].cells else [0]
    widest_label = min(width // (len(labels) + 1), (width - _WIDEST_NUMBER) // len(labels)) - _GAP
    least = [columns[at].least_width(widest_label) for at in labels]
    room = width - sum(least) - _GAP * len(labels)
    least += [column.least_width(room) for column in columns[len(labels) :]]
    blocks = [list(labels)]
    for at in range(len(labels), len(columns)):
        if sum(least[each] + _GAP for each in blocks[-1]) + least[at] > width:
            blocks.append(list(labels))
        blocks[-1].append(at)
    body = "\n\n".join(
        _block_text([columns[at] for at in block], [least[at] for at in block], width)
        for block in blocks
    )
    title, note = (wrapped(text, min(width, _PROSE_WIDTH)) for text in (table.title, table.note))
    return "\n".join(filter(None, [title, body, note]))


def report_text(report: Report, answer: str, display: Display, width: int = _PROSE_WIDTH) -> str:
    """Write the answer, the notes, the warnings and the tables in lines of at most `width`."""
    opening = [answer, *report.notes, *map(warning_line, report.alerts())]
    closing = [*dict.fromkeys(report.omitted.values()), source_line(report)]
    parts = [wrapped(text, min(width, _PROSE_WIDTH)) for text in opening]
    parts += [table_text(table, display, width) for table in report.tables.values()]
    parts += [wrapped(text, min(width, _PROSE_WIDTH)) for text in closing]
    return "\n\n".join(parts)
