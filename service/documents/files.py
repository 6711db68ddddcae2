"""A result's exports as the files of a folder. Later releases must keep these paths."""

from service.contract.formatting import source_line
from service.contract.report import Report
from service.documents import charts, exhibit
from service.documents.citations import bibtex
from service.documents.command import command_text
from service.documents.contents import Contents
from service.documents.delimited import csv_bytes, series_csv, table_csv
from service.documents.folder import file_name
from service.documents.latex import table_latex
from service.documents.naming import source_and_settings
from service.documents.printable import report_html
from service.documents.replication_package import package
from service.documents.workbook import workbook
from service.running.runner import Task


def result_files(task: Task, report: Report, units: str) -> dict[str, bytes]:
    """Return every export of a Report, by its path."""
    contents = Contents(task.analysis, [task], units, [], computed=(report,))
    display = contents.results()[0][0].display
    files = {
        "report.json": report.model_dump_json(ensure_ascii=True).encode(),
        "report.html": report_html(contents).encode(),
        "tables.xlsx": workbook(contents),
        "citations.bib": bibtex(contents).encode(),
        "command.txt": command_text(contents).encode(),
        "replication.zip": package(contents),
    }
    for name, table in report.tables.items():
        path, source = f"tables/{file_name(name)}", source_and_settings(report, table)
        files[f"{path}.csv"] = csv_bytes(table_csv(table, display))
        files[f"{path}.tex"] = table_latex(table, display, source).encode()
    for name, series in report.series.items():
        path, source = f"charts/{file_name(name)}", source_line(report, series)
        files[f"{path}.csv"] = csv_bytes(series_csv(series, display))
        files[f"{path}.svg"] = charts.standalone(series, display, source).encode()
    if task.analysis.name == exhibit.ANALYSIS:
        files |= {f"exhibit.{end}": exhibit.exhibit_file(contents, end) for end in exhibit.FORMATS}
    return files
