"""What the exhibit says, whatever its format. No text here holds a control character."""

import datetime as dt
import math
from dataclasses import dataclass

from data.origins import catalogue
from data.origins.sources import Source
from service.contract.formatting import Display, made_by
from service.contract.releases import RELEASE
from service.contract.report import Report, Table
from service.documents.citations import references
from service.documents.command import shareable_commands
from service.documents.contents import Contents, one_line, vintage
from service.documents.waterfalls import bars, signed
from service.presenting.dates import day_name
from service.running import links

# In points: the text's room within the margins, on the narrower of A4 and Letter and the shorter.
WIDTH, HEIGHT, MARGIN = 515, 708, 40
LEADING, PADDING, SMALL, LARGE, TITLE = 1.25, 0.2, 0.88, 1.15, 1.7  # in sizes of the body's type
SHARES = (0.28, 0.09, 0.17, 0.46)  # of that width, for a table's columns
_LETTER = 0.53  # a character's usual width, with room for a font that is wider than Arial
_SIZES = (10, 9.5, 9, 8.5, 8, 7.5, 7, 6.5, 6)
CLOSING = "To reproduce this"
_SECRET = "The link holds the id of an upload: whoever has the link can see that data."
_LOCAL = "Run the command in a folder that holds the data files."


@dataclass(frozen=True)
class Row:
    """A table's row as text. A bar is its colour, and its ends as shares of its column."""

    cells: list[str]
    is_total: bool
    bar: tuple[str, float, float] | None = None


@dataclass(frozen=True)
class Block:
    """A table, whose second column holds the figures. Any bars go in the third."""

    title: str
    headings: list[str]
    rows: list[Row]
    note: str


@dataclass(frozen=True)
class Exhibit:
    """The exhibit's parts in order, and the Report from which a workbook takes its numbers."""

    title: str
    answer: str
    tables: list[Block]
    paragraphs: dict[str, list[str]]  # by their heading
    made_by: str
    link: str  # or the command that stands in for it
    is_link: bool
    report: Report

    @property
    def size(self) -> float:
        """The largest size of type, in points, at which everything fits on one page."""
        return next((size for size in _SIZES if self._height(size) <= HEIGHT), _SIZES[-1])

    def _height(self, size: float) -> float:
        def tall(text: str, scale: float = 1, share: float = 1) -> float:
            letters = (share * WIDTH - size) / (_LETTER * size * scale)
            return math.ceil(len(text) / letters) * LEADING * scale

        total = tall(self.title, TITLE) + tall(self.answer, LARGE) + 1
        total += (LEADING + 1.2) * (len(self.tables) + len(self.paragraphs) + 1)
        for table in self.tables:
            total += tall(table.note, SMALL) + PADDING
            for cells in (table.headings, *(row.cells for row in table.rows)):
                total += max(map(tall, cells, (1, 1, SMALL, SMALL), SHARES)) + 2 * PADDING + 0.1
        texts = [text for texts in self.paragraphs.values() for text in texts]
        total += sum(tall(text, SMALL) + PADDING for text in texts)
        return size * (total + tall(self.made_by, SMALL) + tall(self.link, SMALL, 0.9))


def _cells(table: Table, display: Display) -> list[list[str]]:
    """Return a table's rows as text, each rate with its percent sign."""
    rows = []
    for at, (label, value, *rest) in enumerate(table.rows):
        unit = display.cell_unit(table, at, 1)
        shown = display.number(value, unit)
        shown += "%" if unit in ("rate", "percent") and value is not None else ""
        rows.append([one_line(str(cell or "")) for cell in (label, shown, *rest)])
    return rows


def _build_up(table: Table, display: Display) -> Block:
    rows = [Row(cells, cells[0].startswith("Cost of equity")) for cells in _cells(table, display)]
    headings = [column.label for column in table.columns]
    return Block(table.title, headings, rows, table.note)


def _bridge(report: Report, display: Display) -> Block:
    table, steps = report.tables["bridge"], bars(report.series["bridge_chart"], display)
    ends = [end for bar in steps for end in (bar.start, bar.end)]
    least, span = min(ends), max(ends) - min(ends) or 1
    rows = []
    for (label, shown, about), bar in zip(_cells(table, display), steps, strict=True):
        start, stop = sorted((end - least) / span * 0.99 for end in (bar.start, bar.end))
        cells = [label, shown if bar.is_total else signed(shown), "", about]
        rows.append(Row(cells, bar.is_total, (bar.colour, start, max(stop, start + 0.01))))
    step, value, about = (column.label for column in table.columns)
    return Block(table.title, [step, value, "", about], rows, table.note)


def _source(source: Source) -> str:
    """Name a source, its compilers and its vintage. A file's name may be its title too."""
    title, which = source.title + (f" ({source.credit})" if source.credit else ""), vintage(source)
    return f"{which}." if which.startswith(f"{title}, ") else f"{title}: {which}."


def _link(contents: Contents, address: str) -> str:
    task = contents.tasks[0]
    options = task.inputs.request.query() | {"release": RELEASE}
    if not task.inputs.sources:
        del options["data"]  # it was not read, and may be an upload's secret id
    return address.rstrip("/") + task.analysis.page + links.to_query(options)


def exhibit(contents: Contents, address: str) -> Exhibit:
    """Gather the exhibit of a valuation, with a link to the app at `address` if there is one."""
    (part, *_), cautions = contents.results()
    report, display = part.report, part.display
    tables = [_build_up(report.tables["build_up"], display)]
    if "bridge" in report.tables:
        tables.append(_bridge(report, display))
    works = " ".join(references(contents))
    paragraphs = {
        "To check": [str(a) for a in (*cautions, *report.alerts()) if a.weight != "minor"],
        "Assumptions": report.notes,
        "Sources": [*map(_source, contents.sources), *([f"Works: {works}"] if works else [])],
    }
    is_private = not all(catalogue.is_public(source.reference) for source in contents.sources)
    caution = (_SECRET if address else _LOCAL) if is_private else ""
    date = report.labels.get("date")
    return Exhibit(
        f"Cost of equity at {day_name(dt.date.fromisoformat(date))}" if date else "Cost of equity",
        one_line(part.answer),
        tables,
        {name: list(map(one_line, texts)) for name, texts in paragraphs.items() if texts},
        f"{made_by(report)}. Rates are percent a year. {caution}".strip(),
        _link(contents, address) if address else one_line(shareable_commands(contents)[0]),
        bool(address),
        report,
    )
