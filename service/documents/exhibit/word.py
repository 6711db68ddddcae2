"""The exhibit as a Word document. Its look is all in styles, which a report can replace."""

import datetime as dt
import io
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from service.documents.exhibit import content
from service.documents.exhibit.content import Block, Exhibit

_INK, _BLUE, _RULE = "1C2330", "0072B2", "E7EAEE"


def _element(name: str, *children: Any, **attributes: object) -> Any:
    """Make an element for which python-docx has no method."""
    made = OxmlElement(f"w:{name}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    made.extend(children)
    return made


def _add_styles(styles: Any, size: float) -> None:
    pad = content.PADDING
    # Each has its size, and the space above and below it, in sizes of the body's type.
    for name, (scale, above, below) in {
        "Title": (content.TITLE, 0, 0.5),
        "Heading 1": (1, 1, pad),
        "Exhibit Answer": (content.LARGE, 0, 0),
        "Exhibit Text": (content.SMALL, pad, 0),
        "Exhibit Label": (1, pad, pad),
        "Exhibit Figure": (1, pad, pad),
        "Exhibit Detail": (content.SMALL, pad, pad),
        "Exhibit Bar": (0.65, 0, 0),
    }.items():
        is_heading = name in styles
        style = styles[name] if is_heading else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The template's theme would override the font, and it rules off a title.
        for unwanted in style.element.xpath(".//w:rFonts | .//w:pBdr"):
            unwanted.getparent().remove(unwanted)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold = "Arial", Pt(size * scale), is_heading or None
        font.color.rgb = RGBColor.from_string(_BLUE if name == "Heading 1" else _INK)
        spacing.space_before, spacing.space_after = Pt(size * above), Pt(size * below)
        spacing.line_spacing = Pt(size * scale * content.LEADING)
    styles["Exhibit Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    table = styles.add_style("Exhibit Table", WD_STYLE_TYPE.TABLE)
    rule = {"val": "single", "sz": 4, "color": _INK}
    inner = _element("insideH", **rule | {"color": _RULE})
    gap = _element("left", w=0, type="dxa"), _element("right", w=round(20 * size), type="dxa")
    lines = _element("tblBorders", _element("bottom", **rule), inner)
    table.element.append(_element("tblPr", lines, _element("tblCellMar", *gap)))
    under = _element("tcPr", _element("tcBorders", _element("bottom", **rule)))
    table.element.append(_element("tblStylePr", under, type="firstRow"))


def _draw(paragraph: Any, bar: tuple[str, float, float], room: float) -> None:
    """Draw a bar as a shaded paragraph between two indents."""
    colour, start, stop = bar
    paragraph.style = "Exhibit Bar"
    paragraph._p.pPr.append(_element("shd", val="clear", color="auto", fill=colour[1:]))
    paragraph.paragraph_format.left_indent = Pt(room * start)
    paragraph.paragraph_format.right_indent = Pt(room * (1 - stop))


def _add_table(document: Any, block: Block, size: float) -> None:
    table = document.add_table(0, len(block.headings), "Exhibit Table")
    table.autofit = False
    for column, share in zip(table.columns, content.SHARES, strict=True):
        column.width = Pt(share * content.WIDTH)
    for row in (content.Row(block.headings, True), *block.rows):
        cells = table.add_row().cells
        for at, (cell, text) in enumerate(zip(cells, row.cells, strict=True)):
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            paragraph = cell.paragraphs[0]
            paragraph.style = ("Exhibit Label", "Exhibit Figure", "Exhibit Detail")[min(at, 2)]
            is_strong = row.is_total and (at < 2 or row.cells is block.headings)
            paragraph.add_run(text, "Strong" if is_strong else None)
        if row.bar:
            _draw(cells[2].paragraphs[0], row.bar, content.SHARES[2] * content.WIDTH - size)
    table.rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))


def write(exhibit: Exhibit) -> bytes:
    """Set the exhibit on an A4 page, within the part that Letter paper also has."""
    document, size = docx.Document(), exhibit.size
    about = document.core_properties
    about.title, about.author, about.comments = exhibit.title, "Premia", ""
    about.created = about.modified = dt.datetime.now(dt.UTC)
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Pt(content.MARGIN)
    _add_styles(document.styles, size)

    document.add_heading(exhibit.title, 0)
    document.add_paragraph(exhibit.answer, "Exhibit Answer")
    for block in exhibit.tables:
        document.add_heading(block.title)
        _add_table(document, block, size)
        if block.note:
            document.add_paragraph(block.note, "Exhibit Text")
    for heading, texts in (exhibit.paragraphs | {content.CLOSING: [exhibit.made_by]}).items():
        document.add_heading(heading)
        for text in texts:
            document.add_paragraph(text, "Exhibit Text")
    last = document.add_paragraph(exhibit.link, "Exhibit Text")
    if exhibit.is_link:
        link = _element("hyperlink", last.runs[0].element)
        target = document.part.relate_to(exhibit.link, RELATIONSHIP_TYPE.HYPERLINK, True)
        link.set(qn("r:id"), target)
        last._p.append(link)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()
