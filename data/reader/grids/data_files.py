"""This module opens a Stata, Parquet or JSON file as grids, under the limits of a workbook."""

from collections.abc import Iterator
from pathlib import Path

from data import limits
from data.errors import InputError, one_line, quoted
from data.reader.grids.labels import with_labels
from data.reader.grids.workbooks import load_apart
from data.reader.results import Grid

_SCRIPT = Path(__file__).with_name("format_process.py")
_ROOT = Path(__file__).parents[__name__.count(".")]  # the folder that this package is imported from


def read_data_file(name: str, content: bytes, kind: str, budget: limits.Budget) -> Iterator[Grid]:
    """Yield a grid for each table in a file whose `kind` is "Stata", "Parquet" or "JSON"."""
    arguments = (str(_ROOT), kind, one_line(name[:400]))
    outcome, found = load_apart(_SCRIPT, arguments, name, content, len(content), budget)
    if outcome == "refused":
        raise InputError(found)
    if outcome == "memory":
        raise InputError(
            f"{quoted(name)} takes too much memory to open: it is very large, or damaged. Save "
            "only the rows and columns that you need."
        )
    if outcome != "sheets":
        raise InputError(
            f"{quoted(name)} cannot be opened as {kind}: it is cut short, damaged, or of a kind "
            "that Premia does not know. Download it again, or save the table as CSV."
        )
    for rows, title, notes, labels in found:
        budget.fill(name, sum(map(len, rows)))
        if any(labels):
            rows[0], relabelled = with_labels(rows[0], labels)
            notes += relabelled
        yield Grid(name, title, rows, notes=notes)
