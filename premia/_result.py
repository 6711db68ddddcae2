"""The Result of an analysis: its figures, tables, charts and exports."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from service.contract.formatting import Display
    from service.contract.report import Report
    from service.documents.contents import Contents
    from service.running.runner import Task

_Item = TypeVar("_Item")


class _Text(str):
    """Text that a notebook or a prompt shows as it is, and not in quotes."""

    def __repr__(self) -> str:
        return str(self)


def _pick(items: Mapping[str, _Item], name: str | None, kind: str) -> _Item:
    """Return the named table or chart, or the first."""
    from premia._run import InputError

    if not items or (name is not None and name not in items):
        raise InputError(f"This result has no such {kind}. It has: {', '.join(items) or 'none'}.")
    return items[name or next(iter(items))]


class Result:
    """What `premia.run` returns. It is not meant to be made directly.

    Its numbers are those of `premia run --json`: decimals, over the period that `measures` gives.
    The summary, the charts and the documents show rates in percent a year.
    """

    __module__ = "premia"

    def __init__(self, task: "Task", report: "Report") -> None:
        self._task, self._report = task, report

    @property
    def headline(self) -> dict[str, float]:
        """The main figures, by name. One that could not be computed is NaN."""
        return {name: self._report.number(name) for name in self._report.headline}

    @property
    def measures(self) -> dict[str, dict[str, str]]:
        """The `unit`, `period` and `basis` of each headline figure."""
        return {name: each.model_dump() for name, each in self._report.measures.items()}

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The tables, by name. A frame's `attrs` has its title, note and units."""
        from premia._frames import table_frame

        return {name: table_frame(table) for name, table in self._report.tables.items()}

    @cached_property
    def series(self) -> "dict[str, pd.DataFrame]":
        """The data of the charts, by name."""
        from premia._frames import series_frame

        return {name: series_frame(series) for name, series in self._report.series.items()}

    @property
    def warnings(self) -> list[str]:
        """What must be known about the data or the figures, the gravest first."""
        return [str(text) for text in self._report.warnings]

    @property
    def sample(self) -> dict[str, Any]:
        """The `start`, `end`, `observations`, `frequency` and `basis` of the returns used."""
        return self._report.sample.model_dump()

    @property
    def request(self) -> dict[str, Any]:
        """Every option, with its default filled in."""
        return dict(self._report.request)

    @property
    def answer(self) -> str:
        """The result in a sentence or two."""
        return self._task.analysis.answer(self._report, self._display)

    @property
    def _display(self) -> "Display":
        from service.contract.formatting import Display

        return Display.of(self._report)

    @property
    def _contents(self) -> "Contents":
        from service.documents.contents import Contents

        return Contents(self._task.analysis, [self._task], "year", [], computed=(self._report,))

    def summary(self) -> str:
        """Return the answer, the warnings and the tables as the command prints them."""
        from service.documents.text import report_text

        return _Text(report_text(self._report, self.answer, self._display))

    def plot(self, name: str | None = None) -> "Figure":
        """Return one of `series` as a Plotly figure; by default, the first."""
        from plotly.graph_objects import Figure

        from components.figures import figure
        from components.labels import plain

        series = _pick(self._report.series, name, "chart")
        drawn = Figure(figure(series, self._display, 420))
        drawn.update_layout(template="plotly_white", title_text=plain(series.title), margin_t=70)
        return drawn

    def to_json(self) -> str:
        """Return what `premia run --json` prints."""
        return self._report.model_dump_json()

    def to_latex(self, name: str | None = None) -> str:
        """Return one of `tables` as LaTeX; by default, the first."""
        from service.documents.latex import table_latex
        from service.documents.naming import source_and_settings

        table = _pick(self._report.tables, name, "table")
        return table_latex(table, self._display, source_and_settings(self._report, table))

    def to_html(self) -> str:
        """Return the whole result as one printable page, with its charts."""
        from service.documents.printable import report_html

        return report_html(self._contents)

    def to_bibtex(self) -> str:
        """Return the references for the method and the data."""
        from service.documents.citations import bibtex

        return bibtex(self._contents)

    def to_excel(self, path: "str | os.PathLike[str]") -> None:
        """Write the tables as a workbook."""
        from service.documents.workbook import workbook

        Path(path).write_bytes(workbook(self._contents))

    def to_package(self, path: "str | os.PathLike[str]") -> None:
        """Write a replication package: a zip of the data, a script and the expected figures."""
        from service.documents.replication_package import package

        Path(path).write_bytes(package(self._contents))

    def __repr__(self) -> str:
        return f"<premia.Result of {self._task.analysis.name}: {self.answer}>"

    def _repr_html_(self) -> str:
        from service.contract.formatting import source_line
        from service.documents.printable import template
        from service.documents.text import grid

        report, shown = self._report, [*self._report.tables.values()][:1]
        tables = [(table, *grid(table, self._display)) for table in shown]
        facts = {"answer": self.answer, "tables": tables, "source": source_line(report)}
        return template("notebook.html").render(report=report, **facts)
