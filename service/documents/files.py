"""A result's exports as the files of a folder. Later releases must keep these paths."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from data.errors import InputError, quoted
from service.contract.formatting import source_line
from service.contract.report import Report
from service.documents import charts, exhibit
from service.documents.citations import bibtex
from service.documents.command import command_text
from service.documents.contents import Contents
from service.documents.delimited import csv_bytes, series_csv, table_csv
from service.documents.latex import table_latex
from service.documents.printable import report_html
from service.documents.replication_package import package
from service.documents.workbook import workbook
from service.running.runner import Task


def file_name(text: str) -> str:
    """Make any text into one short name that no system or shell gives a meaning to."""
    return re.sub(r"[^\w=.-]+", "_", text)[:56].strip("._-")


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
        path, source = f"tables/{file_name(name)}", source_line(report, table)
        files[f"{path}.csv"] = csv_bytes(table_csv(table, display))
        files[f"{path}.tex"] = table_latex(table, display, source).encode()
    for name, series in report.series.items():
        path, source = f"charts/{file_name(name)}", source_line(report, series)
        files[f"{path}.csv"] = csv_bytes(series_csv(series, display))
        files[f"{path}.svg"] = charts.standalone(series, display, source).encode()
    if task.analysis.name == exhibit.ANALYSIS:
        files |= {f"exhibit.{end}": exhibit.exhibit_file(contents, end) for end in exhibit.FORMATS}
    return files


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{quoted(path, 200)} cannot be written: {cause}.", "out") from error


@dataclass(frozen=True)
class Folder:
    """A folder for exports, in which no file with the content of an input is replaced."""

    path: Path
    inputs: frozenset[bytes]

    def check(self, *names: str) -> None:
        """Make the folder, and refuse if it cannot be written or one of these files is an input."""
        with _refusing(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
            sizes = set(map(len, self.inputs))
            for path in filter(Path.is_file, map(self.path.joinpath, names)):
                if path.stat().st_size in sizes and path.read_bytes() in self.inputs:
                    cause = f"{quoted(path, 200)} holds the data. Name another folder."
                    raise InputError(cause, "out")

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write the files, and leave whatever else the folder holds."""
        self.check(*files)
        for name, content in files.items():
            with _refusing(path := self.path / name):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
