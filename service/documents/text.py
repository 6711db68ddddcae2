"""A Report as terminal text. Users' text stays text."""

import re
import textwrap

from tabulate import tabulate

from service.contract.formatting import Display, source_line
from service.contract.report import Report, Table
from service.documents.flags import warning_line


def without_controls(text: str) -> str:
    """Control characters from a file's names would be commands to a terminal, or to TeX."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def grid(table: Table, display: Display) -> tuple[list[list[str]], list[bool]]:
    """Lines of text, headings first, and whether each column is set flush left."""
    headings, rows = display.layout(table)
    left = [column.unit == "text" for column in table.columns if not column.is_error]
    lines = [[without_controls(heading) for heading in headings]]
    for number, row in enumerate(rows):
        lines.append([without_controls(" ".join(cell).strip()) for cell in row])
        if number and left[:2] == [True, True] and row[0] == rows[number - 1][0]:
            lines[-1][0] = ""  # a group of rows is named once
    return lines, left


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(without_controls(text), 100, break_on_hyphens=False)


def _table_text(table: Table, display: Display) -> str:
    (headings, *rows), left = grid(table, display)
    sides = ["left" if flush else "right" for flush in left]
    body = tabulate(rows, headings, colalign=sides if rows else None, disable_numparse=True)
    return "\n".join([*_wrapped(table.title), body, *_wrapped(table.note)])


def report_text(report: Report, answer: str, display: Display) -> str:
    paragraphs = [answer, *report.notes, *map(warning_line, report.alerts())]
    closing = [*dict.fromkeys(report.omitted.values()), source_line(report)]
    parts = ["\n".join(_wrapped(text)) for text in paragraphs]
    parts += [_table_text(table, display) for table in report.tables.values()]
    parts += ["\n".join(_wrapped(text)) for text in closing]
    return "\n\n".join(parts)
