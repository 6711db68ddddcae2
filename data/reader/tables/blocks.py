"""This module parses one run of dated rows into a Table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from data import limits
from data.alerts import Alert
from data.errors import InputError, quoted
from data.read_options import ReadOptions
from data.reader.inference.cell_dates import CellDate, month_number
from data.reader.inference.numbers import (
    decimal_mark_counts,
    is_blank,
    looks_numeric,
    parse_numbers,
)
from data.reader.results import Dates, Excerpt, Grid, Heading, Rows, Table
from data.reader.tables import date_errors
from data.reader.tables.dates import BadDateError, build_dates, read_dates
from data.reader.tables.descriptions import hinted_by_description, hinted_by_title
from data.reader.tables.extra_rows import without_extra_rows
from data.reader.tables.headers import cell_at, cell_text, read_headings
from data.spelling import fold
from data.vendors import generic, vocabulary

_FIRST_ROWS, _LAST_ROWS = 3, 6  # of an excerpt; early rows are often incomplete
_DATE_PARTS = {part: vocabulary.pattern([text]) for part, text in generic.DATE_PARTS.items()}


@dataclass
class Block:
    """A Block is a header and the numbers of the grid's rows that stand under it."""

    header: Rows
    title: str
    above: tuple[str, ...] = ()
    rows: list[int] = field(default_factory=list)
    undated: list[int] = field(default_factory=list)
    described: Rows = field(default_factory=list)  # what rows above the header say of its columns


def sample_of(rows: Sequence[Any]) -> Sequence[Any]:
    """Return a few hundred evenly spaced rows, or all if there are no more."""
    return rows[:: max(len(rows) // 200, 1)]


def block_dates(
    grid: Grid, block: Block, cell_dates: list[CellDate | None], place: int, options: ReadOptions
) -> tuple[Dates, list[int]]:
    """Return the block's dates, and the positions of the columns that hold them."""
    cells = [grid.rows[number][place] for number in block.rows]
    dated = [found for number in block.rows if (found := cell_dates[number])]
    used = [place]
    try:
        dates = read_dates(dated, cells, options, grid.from_1904)
        if dates.frequency.per_year == 1 and len(np.unique(dates.months)) < len(cells):
            parts = _date_parts(grid.rows, block)
            used += [at for at, _ in parts.values()]
            if within := parts.get("month") or parts.get("quarter"):
                month = within[1] * (1 if "month" in parts else 3)
                day = parts["day"][1] if "day" in parts else month * 0
                dates = build_dates(dates.months // 12, month, day)
    except BadDateError as bad:
        raise InputError(
            f"Row {block.rows[bad.place] + 1} of {quoted(grid.source)} has the date "
            f"{quoted(cell_text(cells[bad.place]))}, which does not exist or is not written like "
            "the others. Correct it, best as 1953-02-28."
        ) from None
    dates = date_errors.correct_mistyped_years(date_errors.at_local_midnight(dates, dated))
    between = [number for number in block.undated if block.rows[0] < number < block.rows[-1]]
    if len(between) > 0.5 * len(block.rows):
        label = cell_text(cell_at(grid.rows[between[0]], place))
        raise InputError(
            f"Many rows of {quoted(grid.source)} have figures but no date that can be read, first "
            f"row {between[0] + 1} ({quoted(label)}). Write "
            "a whole date on every row, best as 1953-02."
        )
    if dates.regularity < 0.5:
        raise InputError(
            f"The dates in {quoted(grid.source)} are not evenly spaced. Supply one row for each "
            "day, week, month, quarter, half-year or year."
        )
    return dates, used


def _date_parts(rows: Rows, block: Block) -> dict[str, tuple[int, np.ndarray]]:
    """Return the month, quarter and day that stand in their own columns beside the year."""
    parts = {}
    for place, name in enumerate(block.header[-1] if block.header else []):
        for part, pattern in _DATE_PARTS.items():
            if pattern.fullmatch(fold(name)) or name in generic.EAST_ASIAN_DATE_PARTS[part]:
                texts = [cell_text(cell_at(rows[number], place)) for number in block.rows]
                digits = (
                    re.fullmatch(r"[QqMm]?([0-9]{1,2})(?:[.,]0+|[月월日일])?", t) for t in texts
                )
                values = [
                    int(match[1]) if match else month_number(text) or 0
                    for match, text in zip(digits, texts, strict=True)
                ]
                parts[part] = place, np.array(values)
    return parts


def read_block(
    grid: Grid, block: Block, dates: Dates, used: list[int], options: ReadOptions
) -> Table:
    """Parse the block's columns as numbers or texts. `used` are the columns of dates."""
    rows = [grid.rows[number] for number in block.rows]
    _check_alignment(grid, block, rows)
    width = max(map(len, rows))
    limits.check_columns(grid.source, width)
    # Not zip(*rows): an iterator for each of many rows keeps the garbage collector busy.
    columns = [tuple(row[at] if at < len(row) else "" for row in rows) for at in range(width)]
    headings = hinted_by_description(read_headings(block.header, width), block.described)
    headings = hinted_by_title(headings, block.above)
    others = {
        headings[at]: cells
        for at, cells in enumerate(columns)
        if at not in used and cells.count("") < len(cells)  # a stray cell adds thousands
    }
    votes = {heading: decimal_mark_counts(cells) for heading, cells in others.items()}
    table_votes = sum(votes.values(), Counter[str]())
    if not table_votes and any(heading.name in vocabulary.DECIMAL_POINT for heading in others):
        table_votes["."] = 1
    numbers, texts, notes = {}, {}, []
    is_named = any(heading.hint.role for heading in others)
    for heading, cells in others.items():
        if heading.hint.unit == "splits":
            cells = tuple(map(_split_factor, cells))
        if _mostly_numbers(cells):
            mark = _decimal_mark(options, votes[heading] or table_votes, grid.separator)
            try:
                parsed = parse_numbers(heading.name, cells, mark)
            except InputError:
                if heading.hint.role or not is_named:
                    raise
                notes.append(f"{quoted(heading.name)} is not used: its decimal mark is unclear.")
                continue
            if heading.hint.role in ("bills", "bonds") and "basis points" in heading.hint.words:
                parsed = replace(parsed, values=parsed.values / 10_000, had_percent_signs=True)
            if not np.isnan(parsed.values).all():
                numbers[heading] = parsed
        elif any(not is_blank(cell) or cell_text(cell).isalpha() for cell in cells):
            texts[heading.name] = np.array([cell_text(cell) for cell in cells], dtype=object)
    main = [
        ~np.isnan(own.values)
        for heading, own in numbers.items()
        if not (heading.hint.role == "dividends" or heading.hint.derived or own.is_empty)
    ]
    unused = tuple(
        (heading, next(filter(None, map(cell_text, cells)), ""))
        for at, (heading, cells) in enumerate(zip(headings, columns, strict=True))
        if at not in used and heading.hint.role and heading not in numbers
    )
    table = Table(
        source=grid.source,
        label=grid.sheet or block.title[:80],
        date_name=(headings[used[0]].parts or [headings[used[0]].name])[-1],
        dates=date_errors.with_main_frequency(dates, main),
        row_numbers=np.array(block.rows) + 1,
        numbers=numbers,
        texts=texts,
        notes=(*grid.notes, *notes),
        warnings=(*_left_out(grid, block, used[0]), *dates.warnings),
        above=block.above,
        unused=unused,
        excerpt=_excerpt(block, [columns[at] for at in used], others),
    )
    return without_extra_rows(date_errors.report_mistyped_years(table, options.stray_years))


def _excerpt(
    block: Block, dated_by: list[tuple[Any, ...]], others: dict[Heading, tuple[Any, ...]]
) -> Excerpt:
    count = len(block.rows)
    ends = sorted({*range(min(_FIRST_ROWS, count)), *range(max(count - _LAST_ROWS, 0), count)})

    def spelled(cell: Any) -> str:
        return (f"{cell:.10g}" if isinstance(cell, float) else cell_text(cell))[:40]

    return Excerpt(
        tuple(block.rows[at] + 1 for at in ends),
        tuple(" ".join(spelled(cells[at]) for cells in dated_by) for at in ends),
        {h.name: tuple(spelled(cells[at]) for at in ends) for h, cells in others.items()},
    )


def _split_factor(cell: Any) -> Any:
    ratio = re.fullmatch(r"(\d{1,4}) ?(?::|/|-?for-?) ?([1-9]\d{0,3})", cell_text(cell))
    return int(ratio[1]) / int(ratio[2]) if ratio else cell


def _left_out(grid: Grid, block: Block, place: int) -> list[Alert]:
    labels = {number: cell_text(cell_at(grid.rows[number], place)) for number in block.undated}
    lost = [n for n, label in labels.items() if not fold(label).startswith(vocabulary.SUMMARY_ROWS)]
    if not lost:
        return []
    more = f" and {len(lost) - 1} more like it" if len(lost) > 1 else ""
    text = (
        f"Row {lost[0] + 1} of {quoted(grid.source)}{more} was left out: it has figures, but "
        f"{quoted(labels[lost[0]])} is not a date. If it is an observation, correct its date."
    )
    return [Alert(text, code="undated_rows_omitted")]


def _check_alignment(grid: Grid, block: Block, rows: Rows) -> None:
    """Refuse a row with a stray or missing separator, which would shift its figures."""
    lengths = Counter(map(len, rows))
    if len(lengths) == 1 and not block.header:
        return
    named = len(block.header[-1]) if block.header else 0
    usual = lengths.most_common(1)[0][0]
    allowed = usual if usual == named + 1 and len(lengths) == 1 else named or usual
    for number, row in zip(block.rows, rows, strict=True):
        too_many = len(row) > allowed and any(map(looks_numeric, row[allowed:]))
        if grid.separator and (too_many or (grid.separator == " " and 1 < len(row) < usual)):
            raise InputError(
                f"Row {number + 1} of {quoted(grid.source)} has {len(row)} cells where {allowed} "
                "are expected, so its figures cannot be placed. Look for a separator inside a "
                "number, or a missing cell, and save the file again."
            )


def _mostly_numbers(cells: Sequence[Any]) -> bool:
    filled = [c for c in sample_of(cells) if not is_blank(c)] or [
        c for c in cells if not is_blank(c)
    ]
    return sum(map(looks_numeric, filled)) > len(filled) / 2


def _decimal_mark(options: ReadOptions, votes: Counter[str], separator: str) -> str | None:
    if options.decimal:
        return "." if options.decimal == "point" else ","
    if votes:
        return votes.most_common(1)[0][0]
    return "." if separator == "," else None
