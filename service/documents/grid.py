"""A batch's results as one tidy table, a row a cell: for the terminal, as CSV and as JSON."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from service.contract.formatting import Display, counted
from service.contract.report import Cell, Column, Report, Table, Unit
from service.documents.delimited import csv_bytes, to_csv
from service.documents.flags import warning_line
from service.documents.text import table_text, wrapped

_SAMPLE = ("sample_start", "sample_end", "observations", "period")
_UNCERTAINTY = re.compile(r"_(low|high|se|sd|error)$")
_MORE_FIGURES = 3
_BESIDE = 28  # the width of the terminal's columns for the sample and the notes
_PER_CELL = {"request", "sample", "headline", "measures", "labels", "warnings", "codes", "seconds"}


@dataclass(frozen=True)
class Row:
    """A cell's varied options, with its Report or the reason why it has none."""

    options: dict[str, str]
    report: Report | None = None
    error: str = ""
    folder: str = ""  # of its exports


@dataclass(frozen=True)
class Grid:
    """The rows of a batch, of which at least one has a Report."""

    rows: list[Row]

    @cached_property
    def _reports(self) -> list[Report]:
        return [row.report for row in self.rows if row.report]

    @cached_property
    def _figures(self) -> dict[str, Unit]:
        """The unit of each headline figure that any cell has."""
        return {
            name: report.measures[name].unit if name in report.measures else "number"
            for report in self._reports
            for name in report.headline
        }

    @cached_property
    def table(self) -> Table:
        """The whole table. Its rates are decimals for the row's `period`."""
        last = ["warnings", "error", *(["folder"] if any(r.folder for r in self.rows) else [])]
        # An option may share its name with a figure, as `beta` does.
        varied = (f"option_{o}" if o in self._figures else o for o in self.rows[0].options)
        columns = [
            *map(Column.text, varied),
            *(Column(label=n, unit="count" if n == "observations" else "text") for n in _SAMPLE),
            *(
                Column(label=f"headline_{name}" if name in _SAMPLE else name, unit=unit)
                for name, unit in self._figures.items()
            ),
            *map(Column.text, last),
        ]
        rows = []
        for row in self.rows:
            found: list[Cell] = [None] * (len(_SAMPLE) + len(self._figures) + 1)
            if report := row.report:
                sample = report.sample
                found = [sample.start, sample.end, sample.observations]
                found += [sample.period or sample.frequency]
                found += [*map(report.headline.get, self._figures), " | ".join(report.warnings)]
            cells = [*row.options.values(), *found, row.error or None, row.folder]
            rows.append(cells[: len(columns)])
        note = "Rates are decimals for the period that each row names."
        return Table(title="A row for each cell", note=note, columns=columns, rows=rows)

    def csv(self) -> str:
        """Write the whole table as CSV."""
        return to_csv([[column.label for column in self.table.columns], *self.table.rows])

    def json(self) -> str:
        """Write a Report that holds the table and what the cells share, and a list of the cells."""
        first, failed = self._reports[0], len(self.rows) - len(self._reports)
        each = {
            name: list(dict.fromkeys(row.options[name] for row in self.rows))
            for name in self.rows[0].options
        }
        shared = {
            name: value
            for name, value in first.request.items()
            if name not in each and all(r.request.get(name) == value for r in self._reports)
        }
        is_one_sample = all(report.sample == first.sample for report in self._reports)
        whole = Report.model_validate(
            {
                "request": shared | {"each": each},
                "sample": first.sample.model_copy(
                    update={} if is_one_sample else {"own_spans": True}
                ),
                "headline": {"cells": len(self.rows), "failed": failed},
                "measures": {name: {"unit": "count"} for name in ("cells", "failed")},
                "tables": {"grid": self.table},
                "seconds": sum(report.seconds for report in self._reports),
            }
        )
        cells: list[dict[str, Any]] = [
            {"options": row.options, "headline": {}, "warnings": [], "error": row.error or None}
            | (row.report.model_dump(mode="json", include=_PER_CELL) if row.report else {})
            for row in self.rows
        ]
        return json.dumps(whole.model_dump(mode="json") | {"cells": cells}, separators=(",", ":"))

    def files(self) -> dict[str, bytes]:
        """Return the table's files, by their names."""
        return {"grid.csv": csv_bytes(self.csv()), "grid.json": self.json().encode()}

    def _main_figures(self, width: int) -> dict[str, str]:
        """Head the first figure that is no count, its uncertainty, and the next that fit."""
        plain = [name for name in self._figures if not _UNCERTAINTY.search(name)]
        if not plain:
            return {}
        lead = min(plain, key=lambda name: self._figures[name] == "count")
        chosen = {lead: lead} | {
            name: name.removeprefix(f"{lead}_")
            for name in self._figures
            if name != lead and _UNCERTAINTY.sub("", name) == lead
        }
        room = width - _BESIDE - max(len(", ".join(row.options.values())) for row in self.rows)
        others = [
            name
            for name in plain
            if self._figures[name] == self._figures[lead]
            and any(r.headline.get(name) != r.headline.get(lead) for r in self._reports)
        ]
        for name in others[:_MORE_FIGURES]:
            if sum(max(len(heading), 6) + 2 for heading in (*chosen.values(), name)) <= room:
                chosen[name] = name
        return chosen

    def text(self, units: str, width: int) -> str:
        """Set the main figures for the terminal, with numbered warnings and reasons beneath."""
        names, notes, rows = self._main_figures(width), dict[str, tuple[int, str]](), []

        def noted(key: str, text: str) -> str:
            return str(notes.setdefault(key, (len(notes) + 1, text))[0])

        for row in self.rows:
            cells: list[Cell] = [", ".join(row.options.values())]
            if report := row.report:
                sample, number = report.sample, Display.of(report, units).number
                cells += [f"{sample.start} to {sample.end}" if sample.start else None]
                cells += [number(report.headline.get(n), self._figures[n]) for n in names]
                marks = (noted(alert.code, warning_line(alert)) for alert in report.alerts())
                cells += [" ".join(dict.fromkeys(marks))]
            else:
                cells += ["failed", *[None] * len(names)]
                cells += [noted(row.error, f"Failed: {row.error}")]
            rows.append(cells)
        displays = {Display.of(report, units) for report in self._reports}
        per = {display.per for display in displays}
        unit = self._figures[next(iter(names))] if names else "number"
        scale = {"percent": ", in percent"}.get(unit, "")
        if unit in ("rate", "volatility"):
            scale = f", in percent {per.pop() if len(per) == 1 else 'a period of its data'}"
        failed = len(self.rows) - len(self._reports)
        table = Table(
            title=f"{self._reports[0].request['analysis']}: {counted(len(rows), 'cell')}{scale}"
            + (f"; {failed} failed" if failed else ""),
            columns=[
                Column.text(", ".join(self.rows[0].options)),
                Column(label="sample"),
                *Column.each("number", *names.values()),
                Column.text("notes"),
            ],
            rows=rows,
        )
        closing = [f"{number}. {text}" for number, text in notes.values()]
        if any(report.warnings for report in self._reports):
            closing.append("A warning is worded for the first cell that has it.")
        closing.append(
            f"This shows {len(names)} of {counted(len(self._figures), 'figure')}. --csv and --json "
            "give them all, with each cell's own warnings; --out DIR adds its tables and charts."
        )
        prose = (wrapped(text, min(width, 100)) for text in closing)
        return "\n\n".join([table_text(table, Display.yearly(), width), *prose])
