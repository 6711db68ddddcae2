"""This module writes a generated table as text files or workbooks."""

import io
from dataclasses import replace
from datetime import datetime

import xlsxwriter

from data.files import File
from validation.exporting.tables import Table

Cell = str | float


def save(table: Table) -> list[File]:
    """Return the table as one file, or as a file for each year."""
    if table.yearly:
        return [
            file
            for year, rows in table.rows.groupby(table.rows.index // 12, sort=False)
            for file in save(
                replace(table, name=f"{table.name}_{year}", rows=rows, yearly=False, stacked=None)
            )
        ]
    lines = _lines(table, table)
    if table.workbook:
        return [File(f"{table.name}.xlsx", _workbook(lines, table.workbook))]
    text = "".join(table.separator.join(map(str, line)) + "\r\n" for line in lines)
    return [File(f"{table.name}.csv", text.encode(table.encoding))]


def _lines(table: Table, style: Table) -> list[list[Cell]]:
    headings = [column.heading.split("|") for column in table.columns.values()]
    depth = max(map(len, headings))
    header = zip(*([""] * (depth - len(parts)) + parts for parts in headings), strict=True)
    body = zip(*(_cells(table, key, style) for key in table.columns), strict=True)
    return [
        *([_text(cell, style) for cell in line] for line in (*table.above, *header)),
        *map(list, body),
        *(_lines(table.stacked, style) if table.stacked else []),
        *([_text(cell, style) for cell in line] for line in table.below),
    ]


def _cells(table: Table, key: str, style: Table) -> list[Cell]:
    if key.startswith("date"):
        return [_date(table.date_format(day), style) for day in table.rows["date"]]
    column, cells = table.columns[key], list[Cell]()
    for period, value in table.rows[key].items():
        if isinstance(value, str):
            cells.append(_text(value, style))
        elif value != value:
            cells.append(column.missing)
        elif flag := table.flags.get((key, period)):
            cells.append(_text(f"{_number(value, column.decimals, style)} {flag}", style))
        elif style.workbook:
            cells.append(round(value, column.decimals))
        else:
            cells.append(_text(_number(value, column.decimals, style), style))
    return cells


def _date(date: Cell, style: Table) -> Cell:
    if isinstance(date, str):
        return _text(date, style) if style.quotes_dates else date
    return date if style.workbook else str(date).replace(".", style.decimal)


def _number(value: float, decimals: int, style: Table) -> str:
    whole, point, fraction = f"{value:,.{decimals}f}".partition(".")
    return whole.replace(",", style.thousands) + (point and style.decimal) + fraction


def _text(cell: str, style: Table) -> str:
    return f'"{cell}"' if style.separator in cell and not style.workbook else cell


def _workbook(lines: list[list[Cell]], system: int) -> bytes:
    content = io.BytesIO()
    options = {"in_memory": True, "date_1904": system == 1904, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        book.set_properties({"created": datetime(2025, 1, 1)})  # the same bytes on every run
        sheet = book.add_worksheet("Data")
        for number, line in enumerate(lines):
            sheet.write_row(number, 0, line)
    return content.getvalue()
