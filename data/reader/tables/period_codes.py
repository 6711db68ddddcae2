"""This module dates the rows of tables that mix months, quarters and years."""

import re
from dataclasses import replace

from data.reader.results import Grid
from data.reader.tables.headers import cell_at, cell_text

_CODE = re.compile(r"([MQSA])([01][0-9])")
_STACKED = [re.compile(rf"[0-9]{{4}}{part}") for part in ("", " Q[1-4]", " [A-Z]{3}")]
_PER_YEAR = {"M": 12, "Q": 4, "S": 2, "A": 1}


def with_coded_periods(grid: Grid) -> Grid:
    """Date each row by its year and the BLS's code, and empty the averages M13, Q05 and S03."""
    middle = grid.rows[len(grid.rows) // 2][:30] if grid.rows else []
    place = next((at for at, cell in enumerate(middle) if _CODE.fullmatch(cell_text(cell))), None)
    if place is None:
        return grid
    top = [[cell_text(cell).lower() for cell in row[:30]] for row in grid.rows[:40]]
    start = next((n for n, row in enumerate(top) if "year" in row and cell_at(row, place)), None)
    if start is None or "day" in top[start]:
        return grid
    year = top[start].index("year")
    codes = [_CODE.fullmatch(cell_text(cell_at(row, place))) for row in grid.rows]
    finest = max(_PER_YEAR[code[1]] for code in codes if code)
    rows, left_out = list(grid.rows), set()
    for number, code in enumerate(codes):
        if not (code or number == start) or year >= len(rows[number]):
            continue
        row = rows[number] = list(rows[number])
        if code and (_PER_YEAR[code[1]] < finest or int(code[2]) == finest + 1):
            left_out.add(code[0])
            rows[number] = []
        elif code:
            row[year] = f"{cell_text(row[year])}-{int(code[2]) * 12 // finest:02d}"
        del row[place]
    note = f"Rows for {', '.join(sorted(left_out))} cover longer periods, and are not used."
    return replace(grid, rows=rows, notes=(*grid.notes, note) if left_out else grid.notes)


def with_finest_periods(grid: Grid) -> Grid:
    """Keep the last of the years, quarters and months that the ONS stacks in one column."""
    last = next((cell_text(row[0]) for row in reversed(grid.rows) if row), "")
    finest = next((at for at, form in enumerate(_STACKED) if form.fullmatch(last)), 0)
    coarser = _STACKED[:finest]
    rows = [
        row
        for row in (grid.rows if coarser else ())
        if not any(form.fullmatch(cell_text(cell_at(row, 0))) for form in coarser)
    ]
    if not 0 < len(rows) < len(grid.rows) - 2:
        return grid
    return replace(grid, rows=rows, notes=(*grid.notes, "Rows for longer periods are not used."))
