"""Each stage hands the next one of these types, so that no stage imports another.

A stage that stops at a question or a refusal returns it as `problem`, beside what it had found by
then, so that a page can offer the choices that remain.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from data.alerts import Alert
from data.errors import InputError
from data.periods import Frequency
from data.resampling import Sampling

Rows = list[list[Any]]


@dataclass(frozen=True)
class Grid:
    """A Grid is the raw cells of one text file or sheet."""

    source: str
    sheet: str
    rows: Rows
    separator: str = ""
    notes: tuple[str, ...] = ()
    from_1904: bool = False  # the workbook counts its days from 1904, as old Macs did


@dataclass(frozen=True)
class Hint:
    """A Hint is the role and unit that a column's heading suggests."""

    role: str | None
    unit: str | None
    words: frozenset[str]  # keys of QUALIFIERS and UNIT_WORDS
    rank: tuple[int, ...] = ()  # lower is better
    remainder: str = ""  # the rest of the name: in a wide panel, the series
    derived: bool = False
    vague: bool = False  # the name fits other things too


@dataclass(frozen=True)
class Heading:
    """A Heading is a column's name and what the name suggests."""

    name: str
    parts: tuple[str, ...]  # the header's cells, top to bottom
    hint: Hint = field(compare=False)


@dataclass(frozen=True)
class Numbers:
    """These are one column's parsed numbers, with NaN for whatever is missing or unreadable."""

    values: np.ndarray
    had_percent_signs: bool
    unreadable: dict[int, str]  # by position: text that is neither a number nor a known blank

    @cached_property
    def is_empty(self) -> bool:
        """Whether every value is zero or missing."""
        return not np.nan_to_num(self.values).any()


class Unreadable(NamedTuple):
    """This locates a cell that holds text where a number was expected."""

    source: str
    row: int
    month: int  # since year 0
    text: str


@dataclass(frozen=True)
class Dates:
    """Dates hold each row's month since year 0, and its day of the month (0 if none is given)."""

    months: np.ndarray
    days: np.ndarray
    frequency: Frequency
    regularity: float
    warnings: tuple[Alert, ...] = ()
    mistyped_years: tuple[
        tuple[int, int], ...
    ] = ()  # rows given their neighbours' year, and their own

    def calendar(self) -> np.ndarray:
        """Return the dates as NumPy days."""
        return calendar_days(self.months, self.days)


@dataclass(frozen=True)
class Excerpt:
    """An Excerpt is a table's first and last rows, written as in the file."""

    row_numbers: tuple[int, ...] = ()
    dates: tuple[str, ...] = ()
    cells: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by heading, in their order


@dataclass(frozen=True)
class Table:
    """A Table is a run of dated rows, with its columns parsed as numbers or texts."""

    source: str
    label: str
    date_name: str
    dates: Dates
    row_numbers: np.ndarray
    numbers: dict[Heading, Numbers]
    texts: dict[str, np.ndarray]
    notes: tuple[str, ...]
    warnings: tuple[Alert, ...]
    above: tuple[str, ...] = ()  # the lines of text over the header, nearest first
    unused: tuple[tuple[Heading, str], ...] = ()  # columns without figures, and a cell of each
    excerpt: Excerpt = field(default_factory=Excerpt)
    unread_sheet: tuple[str, InputError] | None = None  # a longer one beside it, and its problem

    @cached_property
    def constant_texts(self) -> dict[str, str]:
        """The text columns that say the same on every row, with what they say."""
        return {name: own[0] for name, own in self.texts.items() if (own == own[0]).all()}

    @cached_property
    def named_roles(self) -> set[str]:
        """The roles that the headings of its filled columns suggest."""
        roles = (heading.hint.role for heading, own in self.numbers.items() if not own.is_empty)
        return set(filter(None, roles))


@dataclass(frozen=True, eq=False)
class Column:
    """A Column's `values` are indexed by consecutive periods or, if finer than months, by day."""

    name: str
    hint: Hint
    source: str
    frequency: Frequency
    values: pd.Series
    had_percent_signs: bool = False
    unreadable: tuple[Unreadable, ...] = ()
    on_payment_dates: bool = (
        False  # its figures are dated as payments are, not at the periods' edges
    )

    @property
    def is_empty(self) -> bool:
        """Return whether every value is zero or missing."""
        return not self.present.any()

    @property
    def present(self) -> np.ndarray:
        """Return the values that are not missing."""
        values = self.values.to_numpy()
        return values[~np.isnan(values)]

    def months(self, keys: Iterable[int]) -> tuple[int, ...]:
        """Return the months since year 0 in which these entries of the index fall."""
        array = np.fromiter(keys, dtype=np.int64)
        if self.frequency.per_year <= 12:
            return tuple((array * self.frequency.months).tolist())
        months = array.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12
        return tuple(distinct(months).tolist())

    def last_days(self, keys: pd.Index) -> np.ndarray:
        """Return the days since 1970 on which these entries of the index end."""
        array = keys.to_numpy(dtype=np.int64)
        if self.frequency.per_year > 12:
            return array
        return calendar_days((array + 1) * self.frequency.months, array * 0).astype(np.int64) - 1

    def sampled(self, how: Sampling, values: pd.Series | None = None) -> pd.Series:
        """Reduce daily or weekly rows to one value a month. An incomplete month is missing."""
        values = self.values if values is None else values
        if self.frequency.per_year <= 12:
            return values
        if how == "last":
            values = values.dropna()
        days = values.index.to_numpy().astype("M8[D]")
        months = days.astype("M8[M]")
        keys = months.astype(np.int64) + 1970 * 12
        if not len(keys):
            return pd.Series(dtype=float)
        span = pd.RangeIndex(keys[0], keys[-1] + 1)
        if how == "sum":
            return values.groupby(keys).sum().reindex(span, fill_value=0.0)
        weekly = self.frequency is Frequency.weekly
        left = np.busday_count(days + 1, (months + 1).astype("M8[D]"))
        left_by_month = pd.Series(left).groupby(keys).last()
        complete = left_by_month <= 7
        complete.iloc[-1] = left_by_month.iloc[-1] <= (4 if weekly else 1)
        if how == "last":
            return values.groupby(keys).last().where(complete).reindex(span)
        late = np.busday_count(months[0].astype("M8[D]"), days[0]) > (4 if weekly else 1)
        after_hole = np.diff(days, prepend=days[0]).astype(int) > (10 if weekly else 14)
        broken = pd.Series(values.isna().to_numpy() | after_hole).groupby(keys).any()
        broken.iloc[0] |= late
        return values.groupby(keys).sum().where(complete & ~broken).reindex(span)


@dataclass(frozen=True)
class Selection:
    """A Selection is the dated columns of one series, and the names of all the series."""

    tables: Sequence[Table] = ()
    names: Sequence[str] = ()
    chosen: str | None = None
    columns: Sequence[Column] = ()
    warnings: Sequence[Alert] = ()
    problem: InputError | None = None


@dataclass(frozen=True)
class Roles:
    """Roles are the columns that were assigned to returns, prices, dividends and rates."""

    selection: Selection = field(default_factory=Selection)
    columns: Mapping[str, Column] = field(default_factory=dict)  # by role
    warnings: Sequence[Alert] = ()  # all so far
    problem: InputError | None = None


@dataclass(frozen=True)
class Units:
    """Units say what each assigned column measures, and at which frequency."""

    roles: Roles = field(default_factory=Roles)
    unit_of: Mapping[str, str] = field(default_factory=dict)  # by role
    open_questions: Mapping[str, InputError] = field(
        default_factory=dict
    )  # until their column is needed
    usable: Mapping[str, Column] = field(default_factory=dict)  # the roles to build from
    frequency: Frequency = Frequency.monthly
    prices_at_start: bool = False
    warnings: Sequence[Alert] = ()  # all so far
    problem: InputError | None = None


def calendar_days(months: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Combine months since year 0 and days of the month into NumPy days."""
    return (months - 1970 * 12).astype("M8[M]").astype("M8[D]") + np.maximum(days - 1, 0)


def distinct(values: np.ndarray) -> np.ndarray:
    """Return the distinct values. Asking for counts makes NumPy sort, which is faster for dates."""
    return np.unique(values, return_counts=True)[0]


def date_label(frequency: Frequency, key: int) -> str:
    """Write the day or the period that an entry of a column's index stands for."""
    return str(np.datetime64(int(key), "D")) if frequency.per_year > 12 else frequency.label(key)
