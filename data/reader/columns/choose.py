"""This module chooses which of the files' tables to join."""

import numpy as np

from data.alerts import Alert, Remedy
from data.errors import InputError, listed, quoted
from data.read_options import EQUITY_ROLES, ReadOptions
from data.reader.columns.timing import dated_columns
from data.reader.inference.column_values import (
    role_pairs,
)
from data.reader.inference.required_roles import is_complete
from data.reader.inference.titles import holds_the_market
from data.reader.results import Table
from data.spelling import squash


def choose_tables(by_file: list[list[Table]], options: ReadOptions) -> list[Table]:
    """Return each file's best table, then any others that add data which those lack."""
    wanted = squash(options.sheet or "")
    labels = list(dict.fromkeys(table.label for tables in by_file for table in tables))
    if options.sheet and wanted not in map(squash, labels):
        raise InputError(
            f"There is no table {quoted(options.sheet)}. There are {listed(map(quoted, labels))}.",
            "sheet",
            {label: label for label in labels},
        )

    def preference(table: Table) -> tuple[int, ...]:
        roles, frequency = table.named_roles, table.dates.frequency
        is_market = holds_the_market(table) and _has_twin(table, by_file)
        return (
            bool(wanted) and squash(table.label) == wanted,
            is_complete(roles),
            bool(roles.intersection(EQUITY_ROLES)) or is_market,
            is_market,
            any(heading.parts for heading in table.numbers),
            frequency.name == options.frequency,
            frequency.sampled.per_year,
            -frequency.per_year,
        )

    chosen = [max(tables, key=preference) for tables in by_file]
    for main, tables in zip(list(chosen), by_file, strict=True):
        for table in tables:
            if table is not main and _adds_needed_data(table, main, chosen):
                chosen.append(table)
    return chosen


def check_choice(
    by_file: list[list[Table]], chosen: list[Table], options: ReadOptions
) -> list[Alert]:
    """Warn if another table would have done as well, or if periods may not line up."""
    warnings: list[Alert] = []
    for main, tables in zip(chosen, by_file, strict=False):
        rivals = [
            table.label
            for table in tables
            if not any(table is one for one in chosen)
            and table.dates.frequency is main.dates.frequency
            and is_complete(table.named_roles & main.named_roles)
        ]
        if rivals and not options.sheet:
            warnings.append(
                Alert(
                    f"{quoted(main.label)} is used, but {listed(map(quoted, rivals))} could be as "
                    "well. Choose the table yourself if that is wrong.",
                    *(Remedy(f"Use {quoted(label)}", {"sheet": label}) for label in rivals[:4]),
                    code="table_ambiguous",
                )
            )
    for table in chosen if len(chosen) > 1 else []:
        frequency = table.dates.frequency.sampled
        if int(np.median(table.dates.months % frequency.months)) not in (0, frequency.months - 1):
            text = (
                f"{quoted(table.source)} is dated within the calendar {frequency.noun}, and is "
                f"joined by calendar {frequency.noun}. If its periods end on those dates, put "
                "all the figures into one table."
            )
            warnings.append(Alert(text, code="joined_by_calendar_period"))
    return warnings


def _has_twin(table: Table, by_file: list[list[Table]]) -> bool:
    """Return whether another table has the same headings, as a workbook's factors do."""
    return any(
        other is not table and other.numbers.keys() == table.numbers.keys()
        for tables in by_file
        for other in tables
    )


def _adds_needed_data(table: Table, main: Table, chosen: list[Table]) -> bool:
    """Return whether a table continues the chosen ones, or has a role that they lack."""
    if table.dates.frequency.sampled.per_year < main.dates.frequency.sampled.per_year:
        return False
    if list(table.numbers) == list(main.numbers) and table.dates.frequency is main.dates.frequency:
        overlap = np.intersect1d(table.dates.months, main.dates.months)
        if len(overlap) <= 1:  # the same history, carried on
            return True
    have = {role for one in chosen for role in one.named_roles}
    new = table.named_roles - have
    if is_complete(have):
        return bool(new) and not table.named_roles.intersection(EQUITY_ROLES)
    if new:
        return True
    names = [[h for h, own in t.numbers.items() if not own.is_empty] for t in (main, table)]
    has_counterpart = any(
        one.named_roles & set(EQUITY_ROLES) or one.numbers.keys() & main.numbers.keys()
        for one in chosen
        if one is not main
    )
    if names[0] != names[1] or has_counterpart:
        return False
    try:
        both = [dated_columns(t, np.arange(len(t.row_numbers)))[0][:1] for t in (main, table)]
    except InputError:
        return False
    return any(
        "capital_gain" in p or "ratio" in p or "total_index" in p
        for p in role_pairs(both[0] + both[1])
    )
