"""This module selects the dated columns of one series from the tables."""

from dataclasses import replace

import numpy as np

from data import limits
from data.alerts import Alert
from data.errors import InputError, listed, quoted
from data.read_options import EQUITY_ROLES, ReadOptions
from data.reader.columns import joining, markets, naming, observations, panels
from data.reader.columns.choose import check_choice, choose_tables
from data.reader.columns.timing import dated_columns
from data.reader.inference.names import hint
from data.reader.results import Column, Selection, Table
from data.spelling import squash


def select_series(by_file: list[list[Table]], options: ReadOptions) -> Selection:
    """Join the chosen tables and, in a panel, keep the columns of the series asked for."""
    chosen = None
    if options.series in table_labels(by_file) and not options.sheet:  # a sheet a country
        chosen = options.series
        options = options.model_copy(update={"sheet": chosen, "series": None})
    tables = choose_tables(by_file, options)
    warnings = check_choice(by_file, tables, options)
    finest = max(table.dates.frequency.per_year for table in tables)
    names: list[str] = []
    columns: list[Column] = []
    try:
        _check_tables(tables, options.date_column)
        by_table = []
        listed_names: list[str] = []  # of a table of rates, which yield to those of the stocks
        listed_choice = None
        for table in (joining.as_payments(table, finest) for table in tables):
            has_stocks = any(
                t.named_roles.intersection(EQUITY_ROLES) for t in tables if t is not table
            )
            if observed := observations.read_observations(table, options, has_stocks):
                listed_names = listed_names or observed.names
                listed_choice = listed_choice or observed.chosen
                warnings += observed.warnings
                by_table.append(naming.named_by_file(table, observed.columns))
                continue
            keys, series = panels.key_columns(table), None
            if keys and (len(table.numbers) > 1 or table.named_roles):  # a long panel
                names = names or list(dict.fromkeys(keys[0]))
                aliases = {a: name for key in keys for a, name in zip(key, keys[0], strict=True)}
                series = _choose(aliases, options.series)
                chosen = chosen or series
            own = markets.without_group_roles(table, _columns(table, keys, series, warnings))
            own = markets.with_period_bills(table, tables, own)
            is_list = keys and series is None and len(tables) > 1
            if is_list and (rate := observations.one_rate(table, own, options)):
                listed_names, listed_choice = [column.name for column in own], rate.name
                own = [rate]
            by_table.append(naming.named_by_file(table, naming.named_by_title(table, own)))
        by_table = list(map(naming.without_empty_roles, joining.concatenate_parts(by_table)))
        columns = joining.with_unique_names(by_table)
        groups = {} if names else panels.wide_panel_series(by_table, columns)
        bare = {} if names or groups else panels.bare_returns(tables, columns, options)
        if groups := groups or bare:
            names = list(groups)
            aliases = {own[0].name: name for name, own in bare.items()}
            chosen = _choose({name: name for name in groups} | aliases, options.series)
            if bare:
                sheet = panels.table_of(bare[chosen][0], tables)
                others = [] if options.sheet else [t for own in by_file for t in own]
                warnings += markets.sheet_warnings(sheet, others)
            grouped = {column.name for group in groups.values() for column in group}
            columns = groups[chosen] + [column for column in columns if column.name not in grouped]
        names, chosen = names or listed_names, chosen or listed_choice
        columns = joining.with_income(columns)
        if options.series and chosen is None:
            raise InputError(
                f"This data holds one series, so there is no {quoted(options.series)} to pick. "
                "Leave the series out.",
                "series",
            )
    except InputError as problem:
        return Selection(tables, names, chosen, columns, warnings, problem)
    return Selection(tables, names, chosen, columns, warnings)


def table_labels(by_file: list[list[Table]]) -> list[str]:
    """Return the sheets and stacked tables that there are to choose from."""
    return list(dict.fromkeys(t.label for tables in by_file if len(tables) > 1 for t in tables))


def _columns(
    table: Table, keys: list[np.ndarray], series: str | None, warnings: list[Alert]
) -> list[Column]:
    def columns_of(label: str | None) -> list[Column]:
        rows = np.flatnonzero(keys[0] == label) if keys else np.arange(len(table.row_numbers))
        columns, repeats = dated_columns(table, rows)
        warnings.extend(repeats)
        return columns

    if not keys or series is not None:
        return columns_of(series)
    # date, variable, value: the labels are the names of columns
    labels = dict.fromkeys(keys[0])
    return [replace(c, name=name, hint=hint((name,))) for name in labels for c in columns_of(name)]


def _check_tables(tables: list[Table], dated_by: str | None) -> None:
    if dated_by and not any(dated_by.lower() in table.date_name.lower() for table in tables):
        raise InputError(f"There is no column of dates named {quoted(dated_by)}.", "date_column")
    # Each column is laid on the periods of all the tables together.
    columns = sum(len(table.numbers) for table in tables)
    limits.check_columns(tables[0].source, columns)
    frequency = max((table.dates.frequency.sampled for table in tables), key=lambda f: f.per_year)
    months = np.concatenate([table.dates.months for table in tables])
    first, last = int(months.min()) // frequency.months, int(months.max()) // frequency.months
    limits.check_span(frequency.span(first, last), last - first + 1, columns)


def _choose(aliases: dict[str, str], wanted: str | None) -> str:
    """Return the series that `wanted` names, or ask which is meant."""
    names = list(dict.fromkeys(aliases.values()))
    if wanted is None and len(names) == 1:
        return names[0]
    for same in (str, squash):
        for alias, name in aliases.items():
            if wanted is not None and same(alias) == same(wanted):
                return name
    opening = f"There is no series {quoted(wanted)}. " if wanted else ""
    raise InputError(
        f"{opening}This data holds {len(names)} series: {listed(map(quoted, names))}. "
        "Which one do you want?",
        "series",
        {name: name for name in names},
    )
