"""The exhibit as a workbook. Its figures follow a second sheet, of inputs and formulas."""

import io
import math
import textwrap
from typing import Any

import xlsxwriter

from service.contract.report import Report
from service.documents.exhibit.content import CLOSING, Block, Exhibit
from service.documents.formulas import VALUATION_SHEET, add_valuation
from service.documents.workbook import Sheet

_WIDTHS, _LINE_HEIGHT = [36, 10, 19, 66], 15
_CELL = {"text_wrap": True, "valign": "top"}
_CHANGED = "An input has been changed. The figures follow it, but the words and the link do not."
# The figure on each line of the build-up, by how its label starts. A user's words come later.
_FIGURES = {
    "Risk-free": "risk_free",
    "Equity premium, arithmetic, as": "measured_premium",
    "Equity premium, geometric, as": "measured_premium",
    "Equity premium": "premium",
    "Cooper": "cooper_correction",
    "Adjustment": "rate_adjustment",
    "Asset beta": "asset_beta",
    "Debt": "debt",
    "Tax": "tax",
    "Beta ×": "scaled",
    "Beta": "beta",
    "Country": "country_premium",
    "Extra": "extra_premium",
    "Cost of equity before": "before_conversion",
    "Home": "home_inflation",
    "The other": "foreign_inflation",
    "Cost of equity": "cost_of_equity",
}


class _Page:
    """A worksheet that is filled from the top, and prints on one page."""

    def __init__(self, book: Any) -> None:
        self.book, self.sheet, self.row = book, Sheet(book, "Exhibit"), 0
        self.cells = self.sheet.cells
        self.cells.set_portrait()
        self.cells.fit_to_pages(1, 1)
        for at, width in enumerate(_WIDTHS):
            self.cells.set_column(at, at, width)

    def paragraph(self, text: str, **style: Any) -> None:
        self.cells.merge_range(self.row, 0, self.row, len(_WIDTHS) - 1, "")
        self.sheet.text(self.row, 0, text, **_CELL | style)
        # Excel does not fit a row's height to merged cells.
        scale = style.get("font_size", 11) / 11
        lines = math.ceil(scale * len(text) / sum(_WIDTHS))
        self.cells.set_row(self.row, _LINE_HEIGHT * scale * lines)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, bold=True, font_color="#0072B2")

    def table(self, block: Block, figures: list[tuple[str, Any]]) -> None:
        """Write a table whose figures are each a cell's address and its present value."""
        self.heading(block.title)
        for at, text in enumerate(block.headings):
            align = "right" if at == 1 else "left"
            self.sheet.text(
                self.row, at, text, bold=True, bottom=1, align=align, indent=int(at == 2)
            )
        for row, (cell, value) in zip(block.rows, figures, strict=True):
            self.row += 1
            label, shown, *rest = row.cells
            lines = (len(textwrap.wrap(t, n)) for t, n in zip(row.cells, _WIDTHS, strict=True))
            self.cells.set_row(self.row, _LINE_HEIGHT * max(lines) + 1)
            self.sheet.text(self.row, 0, label, bold=row.is_total, **_CELL)
            pattern = "0.00%" if shown.endswith("%") else "0.000"
            pattern = "+0.00%;-0.00%;0.00%" if row.bar and not row.is_total else pattern
            look = self.book.add_format(_CELL | {"num_format": pattern, "bold": row.is_total})
            self.cells.write_formula(self.row, 1, f"={cell}", look, value)
            for at, text in enumerate(rest, 2):
                self.sheet.text(self.row, at, text, align="left", indent=int(at == 2), **_CELL)
        self.row += 1
        self.paragraph(block.note, font_color="#5B6472")


def _figures(report: Report, at: dict[str, str]) -> list[list[tuple[str, Any]]]:
    """Return the address and the value of the figure on each row of each table."""
    labels = [str(row[0]) for row in report.tables["build_up"].rows]
    lines = [next(n for start, n in _FIGURES.items() if t.startswith(start)) for t in labels]
    steps = ["premium", *(name for name in at if name.startswith("bridge_")), "bridged"]
    return [
        [(at[name], row[1]) for name, row in zip(names, report.tables[table].rows, strict=True)]
        for table, names in (("build_up", lines), ("bridge", steps))
        if table in report.tables
    ]


def write(exhibit: Exhibit) -> bytes:
    """Set the exhibit on a worksheet, and add the one on which it is worked out."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        page = _Page(book)
        figures = _figures(exhibit.report, add_valuation(book, exhibit.report))
        page.paragraph(exhibit.title, bold=True, font_size=16)
        page.paragraph(exhibit.answer, font_size=12)
        moved = "+".join(f"ABS({cell}-{value!r})" for table in figures for cell, value in table)
        hint = f"To try other inputs, change the blue figures on the sheet “{VALUATION_SHEET}”."
        check = f'=IF({moved}>1E-9,"{_CHANGED}","{hint}")'
        page.cells.write_formula(page.row, 0, check, book.add_format({"italic": True}), hint)
        page.row += 1
        for block, own in zip(exhibit.tables, figures, strict=True):
            page.table(block, own)
        closing = {CLOSING: [exhibit.made_by, exhibit.link]}
        for heading, texts in (exhibit.paragraphs | closing).items():
            page.heading(heading)
            for text in texts:
                page.paragraph(text)
    return stream.getvalue()
