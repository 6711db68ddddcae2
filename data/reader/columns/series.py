"""This module selects the dated columns of one series from the tables."""

from dataclasses import dataclass, field, replace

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


@dataclass
class _Joined:
    """The chosen tables' columns, and the series that were found among them so far."""

    tables: list[Table]
    warnings: list[Alert]
    chosen: str | None
    names: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    rate_names: list[str] = field(default_factory=list)  # which yield to those of the stocks
    rate_chosen: str | None = None
    groups: dict[str, list[Column]] = field(default_factory=dict)  # a wide panel's series
    are_bare: bool = False  # each of those is one column of returns
    is_wide: bool = True  # no table was cut to the series that was asked for


class SeriesPicker:
    """Picks series from some tables. What the series of a panel share is worked out only once."""

    def __init__(self, by_file: list[list[Table]], options: ReadOptions) -> None:
        self._by_file, self._options = by_file, options
        self._labels: dict[int, panels.RowLabels | None] = {}  # by the id of a table
        self._wide: _Joined | None = None

    def pick(self, series: str | None) -> Selection:
        """Join the chosen tables and, in a panel, keep the columns of the series asked for."""
        options, sheet = self._options.model_copy(update={"series": series}), None
        if series in table_labels(self._by_file) and not options.sheet:  # a sheet a country
            options, sheet = options.model_copy(update={"sheet": series, "series": None}), series
        if known := None if sheet else self._wide:
            found = replace(known, warnings=list(known.warnings))
        else:
            tables = choose_tables(self._by_file, options)
            found = _Joined(tables, check_choice(self._by_file, tables, options), sheet)
        problem = None
        try:
            if not known:
                self._join(found, options)
                if found.is_wide and not sheet:
                    self._wide = replace(found, warnings=list(found.warnings))
            self._narrow(found, options)
        except InputError as error:
            problem = error
        return Selection(
            found.tables, found.names, found.chosen, found.columns, found.warnings, problem
        )

    def _join(self, found: _Joined, options: ReadOptions) -> None:
        """Put the tables' columns side by side, and find any series that stand among them."""
        _check_tables(found.tables, options.date_column)
        by_table = [self._columns_of(table, found, options) for table in found.tables]
        by_table = list(map(naming.without_empty_roles, joining.concatenate_parts(by_table)))
        found.columns = joining.with_unique_names(by_table)
        if not found.names:
            found.groups = panels.wide_panel_series(by_table, found.columns)
        if not (found.names or found.groups):
            found.groups = panels.bare_returns(found.tables, found.columns, options)
            found.are_bare = bool(found.groups)

    def _columns_of(self, given: Table, found: _Joined, options: ReadOptions) -> list[Column]:
        """Return a table's columns, cut to the series asked for if its rows name several."""
        tables = found.tables
        table = joining.as_payments(given, max(t.dates.frequency.per_year for t in tables))
        has_stocks = any(t.named_roles.intersection(EQUITY_ROLES) for t in tables if t is not table)
        if observed := observations.read_observations(table, options, has_stocks):
            found.is_wide = False
            found.rate_names = found.rate_names or observed.names
            found.rate_chosen = found.rate_chosen or observed.chosen
            found.warnings += observed.warnings
            return naming.named_by_file(table, observed.columns)
        if id(given) not in self._labels:
            self._labels[id(given)] = panels.row_labels(table)
        labels, series = self._labels[id(given)], None
        found.is_wide &= labels is None
        if labels and (len(table.numbers) > 1 or table.named_roles):  # a long panel
            found.names = found.names or list(labels.rows)
            series = _choose(labels.aliases, options.series)
            found.chosen = found.chosen or series
        own = markets.without_group_roles(table, _columns(table, labels, series, found.warnings))
        own = markets.with_period_bills(table, tables, own)
        is_list = labels and series is None and len(tables) > 1
        if is_list and (rate := observations.one_rate(table, own, options)):
            found.rate_names, found.rate_chosen = [column.name for column in own], rate.name
            own = [rate]
        return naming.named_by_file(table, naming.named_by_title(table, own))

    def _narrow(self, found: _Joined, options: ReadOptions) -> None:
        """Keep one series of a wide panel, with the columns that belong to none."""
        if groups := found.groups:
            found.names = list(groups)
            aliases = {own[0].name: name for name, own in groups.items() if found.are_bare}
            found.chosen = _choose({name: name for name in groups} | aliases, options.series)
            if found.are_bare:
                sheet = panels.table_of(groups[found.chosen][0], found.tables)
                others = [] if options.sheet else [t for own in self._by_file for t in own]
                found.warnings += markets.sheet_warnings(sheet, others)
            grouped = {column.name for group in groups.values() for column in group}
            shared = [column for column in found.columns if column.name not in grouped]
            found.columns = groups[found.chosen] + shared
        found.names = found.names or found.rate_names
        found.chosen = found.chosen or found.rate_chosen
        found.columns = joining.with_income(found.columns)
        if options.series and found.chosen is None:
            raise InputError(
                f"This data holds one series, so there is no {quoted(options.series)} to pick. "
                "Leave the series out.",
                "series",
            )


def table_labels(by_file: list[list[Table]]) -> list[str]:
    """Return the sheets and stacked tables that there are to choose from."""
    return list(dict.fromkeys(t.label for tables in by_file if len(tables) > 1 for t in tables))


def _columns(
    table: Table, labels: panels.RowLabels | None, series: str | None, warnings: list[Alert]
) -> list[Column]:
    def columns_in(rows: np.ndarray) -> list[Column]:
        columns, repeats = dated_columns(table, rows)
        warnings.extend(repeats)
        return columns

    if labels is None:
        return columns_in(np.arange(len(table.row_numbers)))
    if series is not None:
        return columns_in(labels.rows[series])
    # date, variable, value: the labels are the names of columns
    return [
        replace(column, name=name, hint=hint((name,)))
        for name, rows in labels.rows.items()
        for column in columns_in(rows)
    ]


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
