"""A ReadResult holds the reader's outcome, and what a page needs to show and correct it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency
from data.reader.results import Excerpt, Table

_EXCERPT_COLUMNS = 60  # and any that have a role


@dataclass(frozen=True)
class Outline:
    """An Outline describes a table, with a few of its rows in place of all its figures."""

    source: str
    label: str
    date_name: str
    frequency: Frequency
    rows: int
    columns: int
    text_columns: tuple[str, ...]
    notes: tuple[str, ...]
    excerpt: Excerpt

    @classmethod
    def of(cls, table: Table, used: Collection[str]) -> "Outline":
        """Describe a table, keeping in the excerpt its first columns and those that are `used`."""
        headings = {*used, *(name.rpartition(" (")[0] for name in used)}
        cells = {
            heading: own
            for at, (heading, own) in enumerate(table.excerpt.cells.items())
            if at < _EXCERPT_COLUMNS or heading in headings
        }
        size = len(table.row_numbers), len(table.numbers) + len(table.texts)
        names = table.source, table.label, table.date_name
        excerpt = replace(table.excerpt, cells=cells)
        return cls(*names, table.dates.frequency, *size, tuple(table.texts), table.notes, excerpt)


class Named(NamedTuple):
    """This names a column that can take a role, and the role that its heading suggests."""

    name: str
    source: str
    suggested: str | None


@dataclass(frozen=True)
class ReadResult:
    """The `outcome` is a Dataset or an error. After an error, the rest is what was found so far."""

    outcome: Dataset | InputError
    table_labels: Sequence[str] = ()
    tables: Sequence[Outline] = ()
    names: Sequence[str] = ()  # of a panel's series
    chosen: str | None = None
    columns: Sequence[Named] = ()
    roles: Mapping[str, str] = field(default_factory=dict)  # each one's column
    units: Mapping[str, str] = field(default_factory=dict)
    prices_at_start: bool = False
    forecasts: Mapping[str, pd.Series] = field(default_factory=dict)  # other people's, by year

    @property
    def series_names(self) -> list[str]:
        """Return a panel's series, even if the reader stopped to ask which one to use."""
        asked = self.outcome if isinstance(self.outcome, InputError) else InputError("")
        return list(self.names or (asked.choices if asked.field == "series" else ()))

    @property
    def dataset(self) -> Dataset:
        """Return the Dataset, or raise the error that stopped the reader."""
        if isinstance(self.outcome, InputError):
            raise self.outcome.fresh_copy()
        return self.outcome

    @property
    def size(self) -> int:
        """Estimate the bytes of memory that this result takes."""
        frames = (
            ()
            if isinstance(self.outcome, InputError)
            else (self.outcome.frame, self.outcome.predictors)
        )
        return 50_000 + 300 * len(self.columns) + 8 * sum(frame.size for frame in frames)
