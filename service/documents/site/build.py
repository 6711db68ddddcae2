"""The files of a site, by their paths. Later releases must keep these paths."""

import base64
import hashlib
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from markupsafe import Markup
from pydantic_core import to_json

from service.contract.releases import RELEASE
from service.contract.report import Series, Table
from service.documents import charts
from service.documents.citations import bibtex
from service.documents.contents import Part
from service.documents.delimited import csv_bytes, series_csv, table_csv
from service.documents.printable import report_values, template
from service.documents.site import folder, records
from service.documents.site.records import Record
from service.documents.site.results import Published, record_of
from service.documents.workbook import workbook
from service.running.views import Resolved

_DOWNLOADS = {
    "figures.json": "JSON",
    "figures.csv": "CSV",
    "tables.xlsx": "Excel",
    "citations.bib": "BibTeX",
    "history.csv": "History",
}
_PORTABLE = "view.premia"


@dataclass(frozen=True)
class Entry:
    """A view that is ready to be written, with its portable file if it may have one."""

    view: Resolved
    contents: Published
    portable: bytes | None


@cache
def _script() -> dict[str, Any]:
    """The script is inline and allowed by its hash, since a file on disk has no origin to allow."""
    text = Path(__file__).with_name("hover.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
    return {"script": Markup(text), "script_hash": digest}


def _csv_path(part: Part, item: Table | Series) -> str:
    report = part.report
    kind, items = (
        ("tables", report.tables) if isinstance(item, Table) else ("charts", report.series)
    )
    name = next(name for name, each in items.items() if each is item)
    return f"{kind}/{report.request['analysis']}-{name}.csv".replace("_", "-")


def _figures(copies: list[Record]) -> bytes:
    return csv_bytes(records.figures_csv(copies))


def _view_files(entry: Entry, copies: list[Record], site: dict[str, Any]) -> dict[str, bytes]:
    contents, record = entry.contents, copies[-1]
    page = template("site/view.html").render(
        report_values(contents) | site,
        chart=partial(charts.chart, live=True),
        leading_charts=1,
        csv_path=_csv_path,
        record=record,
        copies=copies,
        note=entry.view.note,
        downloads=_DOWNLOADS | ({_PORTABLE: "Portable file"} if entry.portable else {}),
    )
    files = {
        "index.html": contents.censor.text(page).encode(),
        "figures.json": contents.parts[0].report.model_dump_json(ensure_ascii=True).encode(),
        "figures.csv": _figures([record]),
        "tables.xlsx": workbook(contents),
        "citations.bib": bibtex(contents).encode(),
    }
    for part in contents.parts:
        for table in part.report.tables.values():
            files[_csv_path(part, table)] = csv_bytes(table_csv(table, part.display))
        for series in part.report.series.values():
            files[_csv_path(part, series)] = csv_bytes(series_csv(series, part.display))
    return files | ({_PORTABLE: entry.portable} if entry.portable else {})


def write_site(target: Path, title: str, entries: dict[str, Entry], today: str) -> None:
    """Write the views to their folders, beside the dated copies that the site has already."""
    site = {"title": title, "published": today, "release": RELEASE} | _script()
    history = records.archived(target)
    files: dict[str, bytes] = {}
    lasting, current = {}, []
    for name, entry in entries.items():
        copies = history.setdefault(name, [])
        record = records.dated(record_of(name, entry.view, entry.contents.parts[0], today), copies)
        if not copies or record is not copies[-1]:
            copies.append(record)
            lasting[f"{record.path}.json"] = to_json(record, ensure_ascii=True)
            lasting[f"{record.path}.csv"] = _figures([record])
        current.append(record)
        own = _view_files(entry, copies, site)
        files |= {f"views/{name}/{path}": content for path, content in own.items()}
    history = dict(sorted(history.items()))
    files |= {f"views/{name}/history.csv": _figures(copies) for name, copies in history.items()}
    retired = [copies[-1] for name, copies in history.items() if name not in entries]
    views = {
        record.view: record.model_dump(exclude={"tables"}) | {"copy": f"{record.path}.json"}
        for record in current
    }
    summary = {"format": folder.FORMAT, "title": title, "published": today, "views": views}
    index = template("site/index.html").render(site, records=current, retired=retired)
    files |= {
        "figures.json": to_json(summary, indent=1, ensure_ascii=True),
        "figures.csv": _figures(current),
        "history.csv": _figures([copy for copies in history.values() for copy in copies]),
        "index.html": index.encode(),
    }
    folder.replace_site(target, files, lasting)
