"""This module gives columns the meaning of the rows that describe them above a header."""

import re
from dataclasses import replace

from data.reader.inference.names import hint
from data.reader.results import Heading, Rows
from data.reader.tables.headers import cell_at, cell_text, read_headings
from data.spelling import squash
from data.vendors import vocabulary

_NAMES = ("title", "seriestitle", "seriesname", "name", "seriesdescription", "description", "")
_UNITS = ("units", "unit")
_CODES = ("seriesid", "seriescode", "mnemonic", "cdid", "timeperiod")
_FACTS = re.compile(
    r"frequency|(series|data)?type|source|(publication|release)date|lastupdated?|collectionmonth"
    r"|series(start|end)|noobs|(important)?notes?|multiplier|currency|uniqueidentifier"
    r"|sourcedatasetid|preunit|nextrelease"
)
_DERIVED = re.compile(r"(?i)adjusted for|inflation.adj|deflat|\b(real|excess|spread|minus|over)\b")


def described_header(above: Rows, place: int) -> Rows:
    """Return names and units from rows labelled "Title", "Units", "Source" and so on, if any.

    The Reserve Bank of Australia, the Federal Reserve and the ONS write tables so.
    """
    labelled: dict[str, list[str]] = {}
    for row in reversed(above):
        cells = [cell_text(cell) for cell in row]
        label = squash(cell_at(cells, place))
        if not any(cells[place + 1 :]):
            continue
        if not (label in (*_NAMES, *_UNITS, *_CODES) or _FACTS.fullmatch(label)):
            break
        labelled.setdefault(label, cells)
    names, units, codes = (
        next((labelled[label] for label in labels if label in labelled), [])
        for labels in (_NAMES, _UNITS, _CODES)
    )
    if not names or not (codes or any(map(_FACTS.fullmatch, labelled))):
        return []
    filled = list(filter(None, names))
    header = [row for row in (names, units, codes if len(set(filled)) < len(filled) else []) if row]
    width = max(map(len, labelled.values()))
    return [["Date" if at == place else cell_at(row, at) for at in range(width)] for row in header]


def with_legend(header: Rows, above: Rows) -> Rows:
    """Put over each code its description from any legend, such as the Bank of England writes."""
    if not header or len(above) < 3:
        return []
    pairs = [texts for row in above if len(texts := list(filter(None, map(cell_text, row)))) == 2]
    names = header[-1]
    if ["series", "description"] in ([squash(a), squash(b)] for a, b in pairs):
        legend = {code: text for code, text in pairs if text not in names}
        if any(name in legend for name in names):
            return [[legend.get(name, "") for name in names], names]
    return []


def hinted_by_description(headings: list[Heading], described: Rows) -> list[Heading]:
    """Give headings the meaning of their descriptions. They keep their names, which links hold."""
    if not described:
        return headings
    pairs = zip(headings, read_headings(described, len(headings)), strict=True)
    return [
        replace(own, hint=other.hint) if other.hint.role or other.hint.derived else own
        for own, other in pairs
    ]


def hinted_by_title(headings: list[Heading], lines: tuple[str, ...]) -> list[Heading]:
    """Give a lone column of "Value" the meaning of a title that names a rate or consumer prices."""
    if len(headings) != 2 or squash(headings[1].name) not in vocabulary.VALUES:
        return headings
    short = [line for line in lines if len(line) < 100]
    titles = [line for line in short if hint((line,)).role]
    meanings = [hint((line,)) for line in titles]
    if len({own.role for own in meanings}) != 1 or meanings[0].vague:
        return headings
    if meanings[0].role not in ("bills", "bonds", "inflation") or _DERIVED.search(titles[0]):
        return headings
    meant = replace(hint((titled(titles[0], short),)), remainder="")
    return [headings[0], replace(headings[1], hint=meant)]


def titled(title: str, lines: list[str]) -> str:
    """Add to a title any other line that gives the figures' unit or says that they are changes."""
    units = (line for line in lines if re.search(r"(?i)^units?\b|per ?cent|%|\bchange", line))
    return " ".join(dict.fromkeys([title, *units]))
