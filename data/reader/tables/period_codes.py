"""This module joins a year to a period's code beside it, as the BLS writes M01, Q01 and S01."""

import re
from dataclasses import replace

from data.reader.results import Grid
from data.reader.tables.headers import cell_at, cell_text

_CODE = re.compile(r"([MQSA])([01][0-9])")
_PER_YEAR = {"M": 12, "Q": 4, "S": 2, "A": 1}


def with_coded_periods(grid: Grid) -> Grid:
    """Date each row by its year and code, and empty the annual averages: M13, Q05 and S03."""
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
        row[place] = ""
        if code and (_PER_YEAR[code[1]] < finest or int(code[2]) == finest + 1):
            left_out.add(code[0])
            rows[number] = []
        elif code:
            row[year] = f"{cell_text(row[year])}-{int(code[2]) * 12 // finest:02d}"
    note = f"Rows for {', '.join(sorted(left_out))} cover longer periods, and are not used."
    return replace(grid, rows=rows, notes=(*grid.notes, note) if left_out else grid.notes)
