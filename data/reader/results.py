"""What each stage hands to the next. The stages know these types, and not one another.

A stage that stops at a question or a refusal returns it as `problem`, beside what it had found by
then, so that a page can offer the choices that remain.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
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
    source: str
    sheet: str
    rows: Rows
    separator: str = ""
    notes: tuple[str, ...] = ()
    from_1904: bool = False  # the workbook counts its days from 1904, as old Macs did


@dataclass(frozen=True)
class Hint:
    role: str | None
    unit: str | None
    words: frozenset[str]  # keys of QUALIFIERS
    rank: tuple[int, ...] = ()  # lower is better
    remainder: str = ""  # the rest of the name: in a wide panel, the series
    derived: bool = False
    vague: bool = False  # the name fits other things too


@dataclass(frozen=True)
class Heading:
    name: str
    parts: tuple[str, ...]  # the header's cells, top to bottom
    hint: Hint = field(compare=False)


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray
    had_percent_signs: bool
    unreadable: dict[int, str]  # by position: text that is neither a number nor a known blank

    @property
    def is_empty(self) -> bool:
        return not np.nan_to_num(self.values).any()


class Unreadable(NamedTuple):
    source: str
    row: int
    month: int  # since year 0
    text: str


@dataclass(frozen=True)
class Dates:
    """One entry a row: months since year 0, and the day of the month (0 where none is given)."""

    months: np.ndarray
    days: np.ndarray
    frequency: Frequency
    regularity: float
    warnings: tuple[Alert, ...] = ()
    strays: tuple[tuple[int, int], ...] = ()  # rows given their neighbours' year, and their own

    def calendar(self) -> np.ndarray:
        return calendar_days(self.months, self.days)


@dataclass(frozen=True)
class Excerpt:
    """A table's first and last rows, spelled as in the file."""

    row_numbers: tuple[int, ...] = ()
    dates: tuple[str, ...] = ()
    cells: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by heading, in their order


@dataclass(frozen=True)
class Table:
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

    @property
    def named_roles(self) -> set[str]:
        roles = (heading.hint.role for heading, own in self.numbers.items() if not own.is_empty)
        return set(filter(None, roles))


@dataclass(frozen=True, eq=False)
class Column:
    """`values` is indexed by consecutive periods or, for daily and weekly rows, by day."""

    name: str
    hint: Hint
    source: str
    frequency: Frequency
    values: pd.Series
    had_percent_signs: bool = False
    unreadable: tuple[Unreadable, ...] = ()
    on_own_days: bool = False  # its figures are dated as payments are, not at the periods' edges

    @property
    def is_empty(self) -> bool:
        return not self.present.any()

    @property
    def present(self) -> np.ndarray:
        return self.values.dropna().to_numpy()

    def months(self, keys: Iterable[int]) -> tuple[int, ...]:
        """The months since year 0 in which these entries of the index fall."""
        array = np.fromiter(keys, dtype=np.int64)
        if self.frequency.per_year <= 12:
            return tuple((array * self.frequency.months).tolist())
        months = array.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12
        return tuple(distinct(months).tolist())

    def last_days(self, keys: pd.Index) -> np.ndarray:
        """The days since 1970 on which these entries of the index end."""
        array = keys.to_numpy(dtype=np.int64)
        if self.frequency.per_year > 12:
            return array
        return calendar_days((array + 1) * self.frequency.months, array * 0).astype(np.int64) - 1

    def sampled(self, how: Sampling, values: pd.Series | None = None) -> pd.Series:
        """One value a month from daily or weekly rows; a month not covered is missing."""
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
    """The dated columns of one series, and the names of all that the data holds."""

    tables: Sequence[Table] = ()
    names: Sequence[str] = ()
    chosen: str | None = None
    columns: Sequence[Column] = ()
    warnings: Sequence[Alert] = ()
    problem: InputError | None = None


@dataclass(frozen=True)
class Roles:
    selection: Selection = field(default_factory=Selection)
    columns: Mapping[str, Column] = field(default_factory=dict)  # by role
    warnings: Sequence[Alert] = ()  # all so far
    problem: InputError | None = None


@dataclass(frozen=True)
class Units:
    roles: Roles = field(default_factory=Roles)
    settled: Mapping[str, str] = field(default_factory=dict)  # by role
    waiting: Mapping[str, InputError] = field(default_factory=dict)  # until their column is needed
    usable: Mapping[str, Column] = field(default_factory=dict)  # the roles to build from
    frequency: Frequency = Frequency.monthly
    prices_at_start: bool = False
    warnings: Sequence[Alert] = ()  # all so far
    problem: InputError | None = None


def calendar_days(months: np.ndarray, days: np.ndarray) -> np.ndarray:
    return (months - 1970 * 12).astype("M8[M]").astype("M8[D]") + np.maximum(days - 1, 0)


def distinct(values: np.ndarray) -> np.ndarray:
    """Asking for counts makes NumPy sort; its hash table slows down on long runs of dates."""
    return np.unique(values, return_counts=True)[0]


def when(frequency: Frequency, key: int) -> str:
    """The day or the period that an entry of a column's index stands for."""
    return str(np.datetime64(int(key), "D")) if frequency.per_year > 12 else frequency.label(key)
