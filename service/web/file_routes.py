"""Files that the browser downloads. No user's text enters a name but as letters and digits."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, request

from data.errors import InputError
from service.contract.analysis import Analysis
from service.contract.formatting import Display
from service.contract.requests import Request
from service.documents import exhibit
from service.documents.citations import bibtex
from service.documents.command import command_text
from service.documents.contents import Contents, gather
from service.documents.delimited import csv_bytes, series_csv, table_csv
from service.documents.latex import table_latex
from service.documents.naming import file_stem, source_and_settings
from service.documents.prepared import prepared_csv, template_csv
from service.documents.printable import report_html
from service.documents.replication_package import package
from service.documents.workbook import workbook
from service.host import network, settings
from service.running import portable, registry, runner
from service.storage import loading

blueprint = Blueprint("download", __name__, url_prefix="/download")
_TYPES = {
    "csv": "text/csv",
    "tex": "application/x-tex",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "zip": "application/zip",
    "txt": "text/plain",
    "premia": "application/octet-stream",  # or some browsers would unpack or rename it
    "bib": "text/x-bibtex",
}
_DOCUMENTS: dict[str, Callable[[Contents], str | bytes]] = {
    "report.html": report_html,
    "tables.xlsx": workbook,
    "command.txt": command_text,
    "citations.bib": bibtex,
    "replication.zip": package,
}


def _attachment(content: str | bytes, name: str, suffix: str) -> Response:
    if isinstance(content, str):
        content = csv_bytes(content) if suffix == "csv" else content.encode()
    response = Response(content, mimetype=_TYPES[suffix])
    response.headers.set("Content-Disposition", "attachment", filename=f"premia-{name}.{suffix}")
    return response


def _named(analysis: str) -> Analysis[Any]:
    if analysis not in registry.entries():
        raise InputError("There is no such analysis. Download it from its page.")
    return registry.find(analysis)


@blueprint.errorhandler(InputError)
def _refused(error: InputError) -> Response:
    return Response(error.message, 400, mimetype="text/plain")


@blueprint.get("/template.csv")
def _template() -> Response:
    return _attachment(template_csv(), "template", "csv")


@blueprint.get("/prepared.csv")
def _prepared() -> Response:
    asked = Request.parse(request.args)
    dataset = loading.read(runner.find_sources(asked), asked).dataset
    return _attachment(prepared_csv(dataset), "prepared", "csv")


@blueprint.get(f"/<analysis>/<any({', '.join(map(repr, _DOCUMENTS))}):file>")
def _document(analysis: str, file: str) -> Response:
    name, _, suffix = file.partition(".")
    content = _DOCUMENTS[file](gather(_named(analysis), request.args))
    return _attachment(content, f"{analysis}-{name}", suffix)


@blueprint.get(f"/{exhibit.ANALYSIS}/exhibit.<any({', '.join(exhibit.FORMATS)}):suffix>")
def _exhibit(suffix: str) -> Response:
    contents = gather(registry.find(exhibit.ANALYSIS), request.args)
    origin = network.origin()
    root = f"{origin}{settings.prefix()}/" if origin else request.root_url
    content = exhibit.exhibit_file(contents, suffix, root)
    return _attachment(content, f"{exhibit.ANALYSIS}-exhibit", suffix)


@blueprint.get(f"/<analysis>/view{portable.SUFFIX}")
def _portable(analysis: str) -> Response:
    options = {name: value for name, value in request.args.items() if value}
    content = portable.write(_named(analysis).page, options)
    return _attachment(content, analysis, portable.SUFFIX.lstrip("."))


@blueprint.get("/<analysis>/<any(table, series):kind>/<name>.<any(csv, tex):suffix>")
def _item(analysis: str, kind: str, name: str, suffix: str) -> Response:
    task = runner.prepare(_named(analysis), request.args)
    report = task.cached() if task.analysis.background else task.run()
    if report is None:
        raise InputError("This result is no longer cached. Run it again on its page.")
    display = Display.of(report, request.args.get("units", "year"))
    if kind == "series" and suffix == "csv" and name in report.series:
        text = series_csv(report.series[name], display)
    elif kind == "table" and name in report.tables:
        table = report.tables[name]
        if suffix == "csv":
            text = table_csv(table, display)
        else:
            text = table_latex(table, display, source_and_settings(report, table))
    else:
        raise InputError("This result has no such table or chart. Download it from its page.")
    item = report.series[name] if kind == "series" else report.tables[name]
    return _attachment(text, file_stem(report, name, item), suffix)
