"""A page's tables as an Excel workbook. Text goes in as text, never as a formula or a link."""

import io
import math
import re
from typing import Any

import xlsxwriter

from service.contract.formatting import Display, source_line
from service.contract.report import Table
from service.documents.command import shareable_commands
from service.documents.contents import Contents, Part, heading
from service.documents.formulas import add_live_sheet

_NAME_LENGTH = 31  # Excel's limit for a sheet
_LINE_HEIGHT = 15
_ABOUT_WIDTH = 110
_TITLE = {"bold": True, "font_size": 14}
_WRAPPED = {"text_wrap": True, "valign": "top"}


class Sheet:
    """A worksheet on which text is only ever text."""

    def __init__(self, book: Any, name: str) -> None:
        self._book = book
        self.cells = book.add_worksheet(re.sub(r"[^\w -]", "", name)[:_NAME_LENGTH].strip())
        self.cells.hide_gridlines(2)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)

    def text(self, row: int, column: int, text: str, **style: Any) -> None:
        if text.startswith("<r>"):
            text += " "  # or XlsxWriter passes it through as its own markup
        self.cells.write_string(row, column, text, self._book.add_format(style))

    def number(self, row: int, column: int, value: float, pattern: str) -> None:
        style = self._book.add_format({"num_format": pattern, "valign": "top"})
        self.cells.write_number(row, column, value, style)

    def paragraph(self, row: int, text: str, widths: list[int]) -> None:
        if len(widths) > 1:
            self.cells.merge_range(row, 0, row, len(widths) - 1, "")
        self.text(row, 0, text, font_color="#5b6472", **_WRAPPED)
        # Excel does not fit a row's height to merged cells.
        self.cells.set_row(row, _LINE_HEIGHT * math.ceil(1.1 * len(text) / sum(widths)))


def _pattern(shown: str) -> str:
    """Return the Excel number format that shows a value as the page does."""
    if shown.startswith("<"):
        return f'[<0.0005]"{shown}";0.000'
    if "e" in shown:
        return "0.0E+00"
    decimals = len(shown.partition(".")[2])
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _write_table(sheet: Sheet, table: Table, display: Display, source: str) -> None:
    top = 2
    sheet.text(0, 0, table.title, **_TITLE)
    widths = [14] * len(table.columns)
    for at, column in enumerate(table.columns):
        align = "left" if column.unit == "text" else "right"
        label = display.titled(column.label, column.unit)
        sheet.text(top, at, label, bold=True, bottom=1, text_wrap=True, align=align)
        for row, cells in enumerate(table.rows):
            cell = display.row_label(table, row) if table.row_units and not at else cells[at]
            if isinstance(cell, str):
                sheet.text(top + 1 + row, at, cell, align=align, **_WRAPPED)
                widths[at] = max(widths[at], min(len(cell) + 2, 60))
            elif cell is not None:
                unit = display.cell_unit(table, row, at)
                shown = display.number(cell, unit, column.is_error, column.extra_digits)
                sheet.number(top + 1 + row, at, cell * display.scale(unit), _pattern(shown))
        sheet.cells.set_column(at, at, widths[at])
    sheet.cells.freeze_panes(top + 1, 0)
    for row, text in enumerate(filter(None, (table.note, source)), top + len(table.rows) + 2):
        sheet.paragraph(row, text, widths)


def _findings(part: Part) -> list[tuple[str, str]]:
    return [
        ("Analysis", part.heading),
        ("Answer", part.answer),
        *(("Check", text) for text in part.warnings),
        *(("Note", text) for text in part.report.notes),
        *(("Not shown", text) for text in dict.fromkeys(part.report.omitted.values())),
    ]


def workbook(contents: Contents) -> bytes:
    """Write a page's results as an Excel workbook: an About sheet, then a sheet a table."""
    parts, cautions = contents.results()
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        about = Sheet(book, "About")
        index: list[tuple[str, str]] = []
        for part in parts:
            add_live_sheet(book, part.report)
            for name, table in part.report.tables.items():
                # Numbered, since two analyses may name a table alike.
                sheet = Sheet(book, f"{len(index) + 1} {name.replace('_', ' ').capitalize()}")
                _write_table(sheet, table, part.display, source_line(part.report, table))
                index.append((sheet.cells.name, table.title))
        commands = [("Command", command) for command in shareable_commands(contents)]
        blocks: list[list[tuple[str, str]]] = [[("Check", text) for text in cautions]]
        blocks += [*map(_findings, parts), [*contents.facts(), *commands], index]
        about.text(0, 0, heading(contents.main), **_TITLE)
        about.cells.set_column(0, 0, 26)
        about.cells.set_column(1, 1, _ABOUT_WIDTH)
        row = 2
        for block in filter(None, blocks):
            for label, text in block:
                about.text(row, 0, label, bold=True, **_WRAPPED)
                about.text(row, 1, text, **_WRAPPED)
                row += 1
            row += 1
    return stream.getvalue()
