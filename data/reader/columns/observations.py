"""This module reads a table with one observation a row, as SDMX services write it."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.alerts import Alert
from data.errors import InputError, listed, quoted
from data.read_options import EQUITY_ROLES, ROLES, ReadOptions
from data.reader.columns.timing import dated_columns
from data.reader.inference.names import hint
from data.reader.results import Column, Heading, Hint, Table
from data.spelling import spaced, squash

_RATES = ("bills", "bonds", "inflation")
_AREAS = ("refarea", "referencearea", "location", "country", "countryname", "geo")
_MOST_SERIES = 2000
_MEASURES = {  # the labels of the OECD's and the IMF's code lists
    "consumer price index": re.compile(r"^(\w+ )?consumer prices?\b"),
    "IR3TIB": re.compile(r"^short term interest rates?\b"),
    "IRLT": re.compile(r"^long term interest rates?\b"),
}


@dataclass(frozen=True, eq=False)
class Series:
    """A Series is some of a table's rows, with the codes and labels that set them apart."""

    name: str
    area: str
    aliases: tuple[str, ...]
    hint: Hint
    rows: np.ndarray

    @property
    def title(self) -> str:
        """Return the name, and beside a code its label."""
        label = max(self.aliases, key=len)
        return self.name if label in self.name else f"{self.name} ({label})"


@dataclass(frozen=True)
class Observed:
    """These are the columns that were read, and the series among which the user chose."""

    columns: list[Column]
    warnings: list[Alert]
    names: list[str]
    chosen: str | None


def read_observations(table: Table, options: ReadOptions, has_stocks: bool) -> Observed | None:
    """Read the series of an SDMX table, or return None if it is not one or has only one.

    `has_stocks` says that another table holds the stocks, which share prices here must not replace.
    """
    value = next((h for h in table.numbers if squash(h.name).startswith("obsvalue")), None)
    if value is None or not (every := _series_of(table, has_stocks)):
        return None
    wanted = squash(options.series or "")
    picked = [s for s in every if wanted and squash(s.name) == wanted] or [
        s for s in every if wanted and wanted in map(squash, s.aliases)
    ]
    areas = list(dict.fromkeys(s.area for s in every))
    names = areas if len(areas) > 1 else [s.name for s in every]
    table = replace(table, numbers={value: table.numbers[value]})
    if len(picked) == 1:
        columns, warnings = dated_columns(table, picked[0].rows)
        columns = [_with_hint(column, picked[0], value) for column in columns]
        chosen = picked[0].area if len(areas) == len(every) else picked[0].name
        return Observed(columns, warnings, list(dict.fromkeys([*names, chosen])), chosen)
    used = picked or every
    if not any(s.name == options.column(role) for s in used for role in ROLES):
        if len({s.area for s in used}) > 1:
            choices = {s.name: s.title for s in picked} or {area: area for area in areas}
            raise _which_series(table, choices, options.series)
        if len({s.hint.role for s in used}) == 1:
            raise _which_series(table, {s.name: s.title for s in used}, options.series)
    for role, count in Counter(s.hint.role for s in used).items():
        if role and count > 1 and not options.column(role):
            raise _which_column(table, role, {s.name: s.title for s in used if s.hint.role == role})
    columns, warnings = [], []
    for series in used:
        own, more = dated_columns(table, series.rows)
        columns += [replace(_with_hint(column, series, value), name=series.name) for column in own]
        warnings += more
    area = used[0].area if picked and len(areas) > 1 else None
    return Observed(columns, warnings, names if area else [], area)


def one_rate(table: Table, columns: list[Column], options: ReadOptions) -> Column | None:
    """Return the rate that was picked from a list of dates, names and values, or ask for it."""
    if any(column.hint.role in EQUITY_ROLES for column in columns):
        return None
    rates = [column for column in columns if column.hint.role in _RATES]
    for column in rates:
        if options.series and squash(column.name) == squash(options.series):
            return column
    for role in _RATES:
        own = [column for column in rates if column.hint.role == role]
        best = min(((c.hint.rank[0], c.hint.vague) for c in own), default=())
        rivals = {c.name: c.name for c in own if (c.hint.rank[0], c.hint.vague) == best}
        if len(rivals) > 1 and not options.column(role):
            raise _which_column(table, role, rivals)
    return None


def _with_hint(column: Column, series: Series, value: Heading) -> Column:
    meant = series.hint if series.hint.role else value.hint
    return replace(column, hint=replace(meant, words=meant.words | value.hint.words))


def _which_series(table: Table, choices: dict[str, str], wanted: str | None) -> InputError:
    opening = f"{quoted(wanted)} does not name one series. " if wanted else ""
    return InputError(
        f"{opening}{quoted(table.source)} holds {len(choices)} series: "
        f"{listed(map(quoted, choices.values()))}. Which one do you want?",
        "series",
        choices,
    )


def _which_column(table: Table, role: str, choices: dict[str, str]) -> InputError:
    return InputError(
        f"{quoted(table.source)} holds {len(choices)} series that could be the "
        f"{ROLES[role].lower()}: {listed(map(quoted, choices.values()))}. Which one do you want?",
        f"{role}_column",
        choices,
    )


def _dimensions(table: Table) -> list[str]:
    """Return the text columns that, with the date, tell the rows apart, or none if they cannot."""
    codes = {name: pd.factorize(labels)[0] for name, labels in table.texts.items()}
    codes = {name: own for name, own in codes.items() if 0 < own.max() < _MOST_SERIES}
    groups, found = pd.factorize(table.dates.calendar())[0], []
    while groups.max() + 1 < 0.98 * len(groups):
        finer = {name: pd.factorize(groups * _MOST_SERIES + own)[0] for name, own in codes.items()}
        best = max(finer, key=lambda name: finer[name].max(), default=None)
        if best is None or finer[best].max() == groups.max():
            return []
        groups = finer[best]
        found.append(best)
    return [name for name in table.texts if name in found]


def _series_of(table: Table, has_stocks: bool) -> list[Series]:
    if not (dimensions := _dimensions(table)):
        return []
    names = pd.Series(
        [" ".join(own) for own in zip(*map(table.texts.get, dimensions), strict=True)]
    )
    if names.nunique() > _MOST_SERIES:
        return []
    shared = table.constant_texts.values()
    varying = {name: own for name, own in table.texts.items() if (own != own[0]).any()}
    area = next((name for name in varying if squash(name.partition(":")[0]) in _AREAS), None)
    found = []
    for name, rows in names.groupby(names, sort=False).indices.items():
        labels = [own[rows[0]] for own in varying.values() if (own[rows] == own[rows[0]]).all()]
        aliases = (*(part for label in labels for part in label.split(": ", 1)), *labels, str(name))
        meant = _meaning([*aliases, *shared], _RATES)
        if not (meant.role or has_stocks):
            meant = _meaning([alias for alias in aliases if len(alias) > 3], EQUITY_ROLES)
        place = varying[area][rows[0]] if area else ""
        found.append(Series(str(name), place, aliases, meant, rows))
    return sorted(found, key=lambda series: series.rows[0])


def _meaning(labels: list[str], roles: tuple[str, ...]) -> Hint:
    """Return what the first label that plainly names one of these roles suggests."""
    for label in labels:
        known = (name for name, form in _MEASURES.items() if form.search(spaced(label)))
        own = hint((label,))
        meant = own if own.role in _RATES else hint((next(known, label),))
        if meant.role in roles and not meant.vague:
            return replace(meant, remainder="", words=meant.words | own.words)
    return hint(())
