"""This module finds tables in grids: runs of dated rows, each with the header above it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, groupby, pairwise, zip_longest
from typing import Any, NamedTuple

from data import limits
from data.errors import InputError, quoted
from data.read_options import ReadOptions
from data.reader.inference.cell_dates import CellDate, parse_date
from data.reader.inference.numbers import is_blank, looks_numeric
from data.reader.results import Grid, Rows, Table
from data.reader.tables.blocks import Block, block_dates, read_block, sample_of
from data.reader.tables.date_formats import convert_timestamps, rejoin_split_dates
from data.reader.tables.date_systems import in_western_dates
from data.reader.tables.descriptions import described_header, with_legend
from data.reader.tables.headers import (
    cell_at,
    cell_text,
    header_above,
    is_undated_data,
    lines_above,
    numbered,
)
from data.reader.tables.layouts import indicators_down, with_whole_dates
from data.reader.tables.period_codes import with_coded_periods, with_finest_periods
from data.reader.tables.releases import (
    dated_by_release,
    follows_its_period,
    is_release_column,
    latest_vintages,
)
from data.reader.tables.short_files import read_short_file
from data.spelling import fold
from data.vendors import vocabulary

_FEWEST_ROWS = 3
_SMALL = 5000  # rows


class _Candidate(NamedTuple):
    """This is a column that may hold the dates."""

    place: int
    is_sure: bool
    is_release: bool  # its name says that these are the days of publication


def find_tables(files: Iterable[tuple[str, list[Grid]]], options: ReadOptions) -> list[list[Table]]:
    """Return the tables of each file or, for a zip, of each member."""
    found: list[list[Table]] = []
    templates: list[tuple[Grid, Table]] = []  # small files, whose header a still smaller may share
    short: list[tuple[str, Grid, bool]] = []
    for name, grids in files:
        own, empty = _in_file(grids, options)
        found += [tables for _, tables in own]
        templates += [(grid, tables[0]) for grid, tables in own if len(grid.rows) < _SMALL]
        short += [(name, grid, not own) for grid in empty]
    for name, grid, is_needed in short:
        if table := read_short_file(grid, templates[:5], lambda joined: _in_grid(joined, options)):
            found.append([table])
        elif is_needed:
            raise _no_table(name)
    return found


def _in_file(
    grids: list[Grid], options: ReadOptions
) -> tuple[list[tuple[Grid, list[Table]]], list[Grid]]:
    """Return each member's first sheet with its tables, and the first sheets of those with none."""
    found, empty, problems = [], [], []
    for _, group in groupby(grids, key=lambda grid: grid.source):
        sheets, tables, unread = list(group), [], []
        for grid in sheets:
            try:
                tables += _in_grid(grid, options)
            except InputError as problem:
                unread.append((len(grid.rows), grid.sheet, problem.fresh_copy()))
        longest = max((len(table.row_numbers) for table in tables), default=0)
        if not tables:
            problems += [(length, fault) for length, _, fault in unread]
        elif longer := [(sheet, fault) for length, sheet, fault in unread if length > longest]:
            tables[0] = replace(tables[0], unread_sheet=longer[0])
        seen = Counter[str]()
        labels = (numbered(t.label or f"Table {n}", seen) for n, t in enumerate(tables, 1))
        if tables:
            found.append(
                (sheets[0], [replace(t, label=x) for t, x in zip(tables, labels, strict=True)])
            )
        else:
            empty.append(sheets[0])
    _longest(chain.from_iterable(tables for _, tables in found), problems)
    return found, empty if grids else [Grid("", "", [])]


def _no_table(name: str) -> InputError:
    return InputError(
        f"No table was found in {quoted(name)}. It needs a column of dates, such as 1953-02, "
        "beside columns of numbers, with a row for each period, and not too few rows. The "
        "template shows the layout."
    )


def _longest(tables: Iterable[Table], problems: list[tuple[int, InputError]]) -> int:
    """Return the most rows in a table, and raise any problem that lies in a longer one."""
    longest = max((len(table.row_numbers) for table in tables), default=0)
    for length, fault in problems:
        if length > longest:
            raise fault
    return longest


def _in_grid(grid: Grid, options: ReadOptions) -> list[Table]:
    grid = with_finest_periods(with_coded_periods(indicators_down(grid)))
    grid = in_western_dates(grid, options.date_system)
    rows = convert_timestamps(rejoin_split_dates(grid), grid.from_1904)
    grid = replace(grid, rows=with_whole_dates(grid.source, rows))
    width = max(map(len, grid.rows), default=0)
    panes = _side_by_side(grid.rows, width)
    tables = [t for rows in panes for t in _dated_tables(replace(grid, rows=rows), options)]
    if not tables and width > len(grid.rows) > 1:  # dates across the top
        limits.check_shape(grid.source, width)
        turned = [list(column) for column in zip_longest(*grid.rows, fillvalue="")]
        tables = _dated_tables(replace(grid, rows=turned, separator=""), options)
    return tables


def _side_by_side(rows: Rows, width: int) -> list[Rows]:
    """Split where a second date column repeats the first one's name, or follows an empty one."""
    sample = sample_of(rows)
    spelled = [
        place
        for place in range(min(width, 200))
        if sum(_is_text_date(cell_at(row, place)) for row in sample) > max(0.1 * len(sample), 2)
    ]
    if len(spelled) < 2:
        return [rows]

    def name(place: int) -> str:
        above = (
            cell_text(cell_at(row, place))
            for row in rows[:30]
            if not parse_date(cell_at(row, place))
        )
        return re.sub(r"[\W\d]", "", "".join(above))

    cuts = [
        place
        for before, place in pairwise(spelled)
        if place > before + 1
        and (
            name(place) == name(before) or not any(cell_text(cell_at(r, place - 1)) for r in sample)
        )
    ]
    return [[row[a:b] for row in rows] for a, b in pairwise([0, *cuts, width])]


def _is_text_date(cell: Any) -> bool:
    return parse_date(cell) is not None and not looks_numeric(cell)


def _date_candidates(rows: Rows, wanted: str | None) -> list[_Candidate]:
    """Return the columns that may hold the dates, likeliest first."""
    sample = sample_of(rows)
    found = []
    for place in range(min(max(map(len, rows), default=0), 200)):
        cells = [cell_at(row, place) for row in sample]
        dated = sum(parse_date(cell) is not None for cell in cells)
        is_code = len(set(filter(parse_date, cells))) == 1 and not any(map(_is_text_date, cells))
        if dated >= _FEWEST_ROWS and not is_code:
            above = [fold(cell_text(cell_at(row, place))) for row in rows[:40]]
            spelled = sum(map(_is_text_date, cells)) > dated / 2
            sure = spelled or any(
                len(text) < 30 and vocabulary.DATES.search(text) for text in above
            )
            chosen = wanted is not None and fold(wanted) in above
            is_late = is_release_column(rows, place) or follows_its_period(
                rows, list(sample), place
            )
            is_release = is_late and not chosen
            found.append((chosen, dated, spelled, _Candidate(place, sure or chosen, is_release)))
    most = max((entry[1] for entry in found), default=0)
    found.sort(
        key=lambda e: (not e[0], e[1] < 0.7 * most, not e[3].is_sure, e[3].is_release, not e[2])
    )
    return [entry[3] for entry in found[:4]]


def _dated_tables(whole: Grid, options: ReadOptions) -> list[Table]:
    candidates = _date_candidates(whole.rows, options.date_column)
    releases = [own.place for own in candidates if own.is_release]
    questions = []
    for place, sure, is_release in candidates:
        grid = latest_vintages(whole, place, releases) if releases and not is_release else whole
        cells = [cell_at(row, place) for row in grid.rows]
        known = {cell: parse_date(cell) for cell in set(cells)}
        cell_dates = [known[cell] for cell in cells]
        tables, problems = [], []
        for block in _blocks(grid.rows, cell_dates, place):
            _name_row_names(grid, block, place)
            try:
                dates, used = block_dates(grid, block, cell_dates, place, options)
            except InputError as problem:
                problems.append((len(block.rows), problem))
                continue
            tables.append(read_block(grid, block, dates, used, options))
            limits.check_tables(grid.source, len(tables))
        _longest(tables, problems if sure else [])
        if tables:
            return [dated_by_release(t) if is_release else t for t in tables if t.numbers]
        questions += [(n, fault) for n, fault in problems if fault.field == "date_system"]
    _longest([], [(length, fault) for length, fault in questions if length > len(whole.rows) / 2])
    return []


def _blocks(rows: Rows, cell_dates: list[CellDate | None], place: int) -> list[Block]:
    blocks: list[Block] = []
    previous = -1
    for number, row in enumerate(rows):
        if cell_dates[number] is None or _is_header(row, place):
            continue
        if not blocks or number > previous + 1:
            between = range(previous + 1, number)
            end = next((n + 1 for n in reversed(between) if rows[n]), number)
            above = rows[max(previous + 1, end - 40) : end]
            header, title = header_above(above, place)
            undated = [n for n in between if is_undated_data(rows[n], place)]
            if not blocks or (header and not _resumes(blocks[-1], header, cell_dates, number)):
                lines = lines_above(above, header)
                described = described_header(above, place) or with_legend(header, above)
                blocks.append(Block(header, title, lines, described=described))
            if blocks[-1].rows or undated[-1:] == [number - 1]:
                blocks[-1].undated += undated
        blocks[-1].rows.append(number)
        previous = number
    if blocks and previous + 1 < len(rows) and is_undated_data(rows[previous + 1], place):
        blocks[-1].undated.append(previous + 1)
    return [block for block in blocks if len(block.rows) >= _FEWEST_ROWS]


def _name_row_names(grid: Grid, block: Block, place: int) -> None:
    """Pad a header that is one cell short, as R leaves it above its row names."""
    if not (block.header and grid.separator):
        return
    names, rows = block.header[-1], sample_of([grid.rows[number] for number in block.rows])
    if len(names) != max(map(len, rows)) - 1 or not any(cell_at(r, len(names)) for r in rows):
        return
    if not vocabulary.DATES.search(fold(cell_at(names, place))):
        block.header = [["", *row] for row in block.header]


def _is_header(row: list[Any], place: int) -> bool:
    """Return whether a row has a date but no figures, as "Updated: 2024-01-05" does."""
    if place == 0 or (looks_numeric(row[-1]) and len(row) > place + 1):
        return False
    others = [cell for at, cell in enumerate(row) if at != place and not is_blank(cell)]
    return bool(others) and not any(map(looks_numeric, others))


def _resumes(block: Block, header: Rows, cell_dates: list[CellDate | None], number: int) -> bool:
    """Return whether the block continues after a remark, or a header repeated at a page break."""
    first, last, following = (
        cell_dates[block.rows[0]],
        cell_dates[block.rows[-1]],
        cell_dates[number],
    )
    if not (first and last and following):
        return False
    carries_on = abs(following.year - last.year) <= abs(following.year - first.year)
    close = abs(following.year - last.year) <= 0.01 * last.year and following != first
    names = block.header[-1] if block.header else []
    is_remark = sum(map(bool, header[-1])) < sum(map(bool, names))
    return (header[-1] == names or is_remark) and carries_on and close
