"""What came of reading: the outcome, and enough of each stage for a page to show and correct it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency
from data.reader.results import Excerpt, Table

_EXCERPT_COLUMNS = 60  # and any that have a role


@dataclass(frozen=True)
class Outline:
    """A table without its figures."""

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
    """A column that can take a role, and the role that its name suggests."""

    name: str
    source: str
    suggested: str | None


@dataclass(frozen=True)
class ReadResult:
    """After a problem, the rest is as far as reading got."""

    outcome: Dataset | InputError
    table_labels: Sequence[str] = ()
    tables: Sequence[Outline] = ()
    names: Sequence[str] = ()  # of a panel's series
    chosen: str | None = None
    columns: Sequence[Named] = ()
    roles: Mapping[str, str] = field(default_factory=dict)  # each one's column
    units: Mapping[str, str] = field(default_factory=dict)
    prices_at_start: bool = False

    @property
    def series_names(self) -> list[str]:
        """Those of a panel, also where reading stopped to ask for one."""
        asked = self.outcome if isinstance(self.outcome, InputError) else InputError("")
        return list(self.names or (asked.choices if asked.field == "series" else ()))

    @property
    def dataset(self) -> Dataset:
        if isinstance(self.outcome, InputError):
            raise self.outcome.afresh()
        return self.outcome

    @property
    def size(self) -> int:
        """Roughly, in bytes."""
        frames = (
            ()
            if isinstance(self.outcome, InputError)
            else (self.outcome.frame, self.outcome.predictors)
        )
        return 50_000 + 300 * len(self.columns) + 8 * sum(frame.size for frame in frames)
