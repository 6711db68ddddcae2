"""A file of a row or two, such as this year's so far, is read with the help of a longer one."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from data.reader.inference.numbers import looks_numeric
from data.reader.results import Excerpt, Grid, Table

_MOST_ROWS = 60  # with titles and footers


def read_short_file(
    short: Grid, others: Iterable[tuple[Grid, Table]], read: Callable[[Grid], list[Table]]
) -> Table | None:
    """Read a short grid's rows appended to a table with the same header, and return them alone."""
    for grid, table in others if len(short.rows) <= _MOST_ROWS else ():
        first, last = int(table.row_numbers[0]) - 1, int(table.row_numbers[-1])
        if not 0 < first < last <= len(grid.rows) or grid.rows[first - 1] not in short.rows:
            continue
        start = stop = short.rows.index(grid.rows[first - 1]) + 1
        while stop < len(short.rows) and any(map(looks_numeric, short.rows[stop])):
            stop += 1
        for joined in read(replace(grid, rows=grid.rows[:last] + short.rows[start:stop]))[:1]:
            own = np.flatnonzero(joined.row_numbers > last)
            if len(own) and not any(at in own for at, _ in joined.dates.mistyped_years):
                return _rows_of(joined, own, short.source, start - last)
    return None


def _rows_of(table: Table, rows: np.ndarray, source: str, offset: int) -> Table:
    dates, first = table.dates, int(rows[0])
    numbers = {
        heading: replace(
            own,
            values=own.values[rows],
            unreadable={at - first: text for at, text in own.unreadable.items() if at >= first},
        )
        for heading, own in table.numbers.items()
    }
    return replace(
        table,
        source=source,
        dates=replace(dates, months=dates.months[rows], days=dates.days[rows], mistyped_years=()),
        row_numbers=table.row_numbers[rows] + offset,
        numbers=numbers,
        texts={name: texts[rows] for name, texts in table.texts.items()},
        notes=(),
        warnings=(),
        excerpt=Excerpt(),
    )
