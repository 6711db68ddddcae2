"""Rows of one period become one row, unless their figures conflict."""

from itertools import pairwise

import numpy as np

from data.alerts import Alert, minor
from data.errors import InputError, quoted
from data.periods import Frequency
from data.reader.results import Heading, Table, when


def one_row_each(
    table: Table,
    headings: list[Heading],
    frequency: Frequency,
    rows: np.ndarray,
    keys: np.ndarray,
    matrix: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, list[Alert]]:
    """The rows to keep (each period's last), the figures with the others merged in, warnings."""
    keep = np.append(np.diff(keys) != 0, True)
    if keep.all():
        return keep, matrix, []
    days = table.dates.calendar()[rows]
    # Exact copies are found at once, since a file may hold very many.
    is_copy = ~keep[:-1] & _same(matrix[:-1], matrix[1:]).all(axis=1)
    edges = np.flatnonzero(np.concatenate([[True], keep]))
    unsettled = set(keys[:-1][~keep[:-1] & ~is_copy].tolist())
    merged = matrix.copy()
    warnings: list[Alert] = []
    for start, stop in pairwise(edges.tolist()):
        if keys[start] not in unsettled:
            continue
        merged[stop - 1], conflict = _merged(matrix[start:stop], days[start:stop], headings)
        if conflict is None:
            continue
        place, one, other = conflict[0], start + conflict[1], start + conflict[2]
        if stop < len(keys) or days[one] == days[other]:
            numbers = sorted(table.row_numbers[rows[[one, other]]])
            raise InputError(
                f"The date {when(frequency, keys[start])} is repeated with different figures, in "
                f"rows {numbers[0]} and {numbers[1]} of {quoted(table.source)}: "
                f"{quoted(headings[place].name)} is {matrix[one, place]:g} and "
                f"{matrix[other, place]:g}. Keep one row for each period, or add a column that "
                "names each row's series."
            )
        keep[-1] = False
        warnings.append(
            minor(
                f"{when(frequency, keys[-1])} was left out: it has two rows, as when an export "
                "adds the latest quote to an unfinished period. If it is complete, delete the "
                "extra row.",
                code="last_period_repeated",
            )
        )
    if is_copy.any():
        warnings.append(
            minor(
                f"{is_copy.sum()} repeated row(s) in {quoted(table.source)}, first at "
                f"{when(frequency, keys[is_copy.argmax()])}, had identical figures and count once. "
                "Check that no other row was overwritten.",
                code="duplicate_rows",
            )
        )
    return keep, merged, warnings


def _same(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one == other) | (np.isnan(one) & np.isnan(other))


def _merged(
    block: np.ndarray, days: np.ndarray, headings: list[Heading]
) -> tuple[np.ndarray, tuple[int, int, int] | None]:
    """One row from a period's, or else the column and the two rows that conflict."""
    present = ~np.isnan(block)
    is_event = np.array([h.hint.role == "dividends" or h.hint.unit == "splits" for h in headings])
    is_partial = (~present & present.any(axis=0)).any(axis=1)
    is_extra = ~(present & (block != 0))[:, ~is_event].any(axis=1)
    row = np.full(len(headings), np.nan)
    for place, heading in enumerate(headings):
        values = block[:, place]
        # A row that only complements another fills its empty cells with whatever means nothing.
        filler = (values == 0) | ((values == 1) & (heading.hint.unit == "splits"))
        said = present[:, place] & ~(filler & (is_partial | is_event[place]))
        if heading.hint.role == "dividends" and (said & is_extra).any():
            paid = sum(
                v for _, v in set(zip(days[said & is_extra], values[said & is_extra], strict=True))
            )
            others = values[said & ~is_extra][:1].sum()
            row[place] = paid if np.isclose(paid, others) else paid + others  # a bar may sum them
            continue
        given = np.flatnonzero(said if said.any() else present[:, place])
        differing = given[values[given] != values[given[:1]]] if said.any() else given[:0]
        if len(differing):
            return row, (place, int(given[0]), int(differing[0]))
        row[place] = values[given[0]] if len(given) else np.nan
    return row, None
