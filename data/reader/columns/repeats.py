"""This module merges the rows of one period, and refuses them if their figures conflict."""

from itertools import pairwise

import numpy as np

from data.alerts import Alert, minor
from data.errors import InputError, quoted
from data.periods import Frequency
from data.reader.results import Heading, Table, date_label


def merge_repeated_rows(
    table: Table,
    headings: list[Heading],
    frequency: Frequency,
    rows: np.ndarray,
    keys: np.ndarray,
    matrix: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, list[Alert]]:
    """Return a mask of each period's last row, the figures merged into those, and warnings."""
    keep = np.append(np.diff(keys) != 0, True)
    if keep.all():
        return keep, matrix, []
    days = table.dates.calendar()[rows]
    # Exact copies are found at once, since a file may hold very many.
    is_copy = ~keep[:-1] & _same(matrix[:-1], matrix[1:]).all(axis=1)
    edges = np.flatnonzero(np.concatenate([[True], keep]))
    differing_keys = set(keys[:-1][~keep[:-1] & ~is_copy].tolist())
    merged = matrix.copy()
    warnings: list[Alert] = []
    for start, stop in pairwise(edges.tolist()):
        if keys[start] not in differing_keys:
            continue
        merged[stop - 1], conflict = _merged(matrix[start:stop], days[start:stop], headings)
        if conflict is None:
            continue
        place, one, other = conflict[0], start + conflict[1], start + conflict[2]
        if stop < len(keys) or days[one] == days[other]:
            numbers = sorted(table.row_numbers[rows[[one, other]]])
            raise InputError(
                f"The date {date_label(frequency, keys[start])} is repeated with different "
                f"figures, in rows {numbers[0]} and {numbers[1]} of {quoted(table.source)}: "
                f"{quoted(headings[place].name)} is {matrix[one, place]:g} and "
                f"{matrix[other, place]:g}. Keep one row for each period, or add a column that "
                "names each row's series."
            )
        keep[-1] = False
        text = (
            f"{date_label(frequency, keys[-1])} was left out: it has two rows, as when an export "
            "adds the latest quote to an unfinished period. If it is complete, delete the "
            "extra row."
        )
        warnings.append(minor(text, code="last_period_repeated"))
    if is_copy.any():
        text = (
            f"{is_copy.sum()} repeated row(s) in {quoted(table.source)}, first at "
            f"{date_label(frequency, keys[is_copy.argmax()])}, had identical figures and count "
            "once. Check that no other row was overwritten."
        )
        warnings.append(minor(text, code="duplicate_rows"))
    return keep, merged, warnings


def _same(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return (one == other) | (np.isnan(one) & np.isnan(other))


def _merged(
    block: np.ndarray, days: np.ndarray, headings: list[Heading]
) -> tuple[np.ndarray, tuple[int, int, int] | None]:
    """Merge one period's rows, and also return the column and two rows of any conflict."""
    present = ~np.isnan(block)
    is_event = np.array([h.hint.role == "dividends" or h.hint.unit == "splits" for h in headings])
    is_partial = (~present & present.any(axis=0)).any(axis=1)
    is_extra = ~(present & (block != 0))[:, ~is_event].any(axis=1)
    row = np.full(len(headings), np.nan)
    for place, heading in enumerate(headings):
        values = block[:, place]
        # A row that only complements another fills its empty cells with whatever means nothing.
        filler = (values == 0) | ((values == 1) & (heading.hint.unit == "splits"))
        meaningful = present[:, place] & ~(filler & (is_partial | is_event[place]))
        if heading.hint.role == "dividends" and (meaningful & is_extra).any():
            paid = sum(
                v
                for _, v in set(
                    zip(days[meaningful & is_extra], values[meaningful & is_extra], strict=True)
                )
            )
            others = values[meaningful & ~is_extra][:1].sum()
            row[place] = paid if np.isclose(paid, others) else paid + others  # a bar may sum them
            continue
        given = np.flatnonzero(meaningful if meaningful.any() else present[:, place])
        differing = given[values[given] != values[given[:1]]] if meaningful.any() else given[:0]
        if len(differing):
            return row, (place, int(given[0]), int(differing[0]))
        row[place] = values[given[0]] if len(given) else np.nan
    return row, None
