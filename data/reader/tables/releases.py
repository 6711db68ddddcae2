"""This module tells the day on which a figure was published from the day that it describes."""

import re
from dataclasses import replace

from data.alerts import Alert
from data.errors import quoted
from data.reader.inference.cell_dates import parse_date
from data.reader.inference.numbers import is_blank, looks_numeric
from data.reader.results import Grid, Rows, Table
from data.reader.tables.headers import cell_at, cell_text
from data.spelling import spaced

_RELEASE = re.compile(
    r"\b(real ?time|releas|vintage|publi(sh|ca)|pub ?date|revis|announce|(last ?)?updated?\b"
    r"|retriev|download|veroffentlich)"
)
_PERIOD = re.compile(r"(ref|reference|observation)[ _](month|quarter|period)|period")
_VINTAGE = re.compile(r"real ?time start( date)?|vintage( date)?")


def is_release_column(rows: Rows, place: int) -> bool:
    """Return whether the name over a column's first date is that of a release or a vintage."""
    names: list[object] = []
    for row in rows[:40]:
        if parse_date(cell_at(row, place)):
            break
        names = row if cell_text(cell_at(row, place)) else names
    name = spaced(cell_text(cell_at(names, place)))
    is_header = sum(bool(cell_text(cell)) for cell in names) > 1 and len(name) < 40  # not prose
    return is_header and bool(_RELEASE.search(name)) and not any(map(parse_date, names))


def follows_its_period(rows: Rows, sample: Rows, place: int) -> bool:
    """Return whether a column's days fall after the period that a column such as "Period" names."""
    cells = (each for row in rows[:10] for each in enumerate(row[:30]) if isinstance(each[1], str))
    other = next((at for at, cell in cells if _PERIOD.fullmatch(cell.strip().lower())), None)
    if other is None:
        return False
    pairs = ((parse_date(cell_at(row, place)), parse_date(cell_at(row, other))) for row in sample)
    lags = [
        12 * (day.year - period.year) + day.month - period.month
        for day, period in pairs
        if day and period and (day.form, period.form) == ("day", "month") and day.day > 1
    ]
    return len(lags) > len(sample) / 2 and all(1 <= lag <= 3 for lag in lags)


def dated_by_release(table: Table) -> Table:
    """Warn that a table has no dates but those on which its figures were published."""
    warning = Alert(
        f"{quoted(table.source)} is dated by {quoted(table.date_name)}. A figure is usually "
        "published after the period that it describes, so each may be a period late. Add a "
        "column with the period itself.",
        code="dated_by_release",
    )
    return replace(table, warnings=(*table.warnings, warning))


def latest_vintages(grid: Grid, place: int, releases: list[int]) -> Grid:
    """Keep only the last revision of each figure, where a table of one value lists them all."""
    header = next(
        (
            (number, at)
            for number, row in enumerate(grid.rows[:40])
            for at in releases
            if _VINTAGE.fullmatch(spaced(cell_text(cell_at(row, at))))
        ),
        None,
    )
    if header is None:
        return grid
    start, vintage = header
    named = [at for at, name in enumerate(grid.rows[start]) if name and at not in releases]
    versions: dict[tuple[str, ...], list[tuple[tuple[float, ...], int]]] = {}
    for number, row in enumerate(grid.rows[start + 1 :], start + 1):
        released = parse_date(cell_at(row, vintage))
        if not released:
            continue
        cells = [cell_at(row, at) for at in named if at != place]
        if released.form == "swappable" or sum(map(looks_numeric, cells)) > 1:
            return grid
        labels = (cell_text(c) for c in cells if not (looks_numeric(c) or is_blank(c)))
        key = (cell_text(cell_at(row, place)), *labels)
        versions.setdefault(key, []).append((released[1:4], number))
    old = set()
    for own in versions.values():
        latest = max(own)[0]
        old |= {number for released, number in own if released < latest}
    if not old:
        return grid
    return replace(
        grid,
        rows=[[] if number in old else row for number, row in enumerate(grid.rows)],
        notes=(*grid.notes, "Where a figure was revised, its latest vintage is used."),
    )
