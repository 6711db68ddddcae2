"""A Dataset holds one market's history, in decimals, on consecutive periods and with no lags."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from data.alerts import Alert, by_consequence, minor
from data.errors import InputError
from data.periods import Frequency
from data.provenance import Provenance

# The frame's columns. Each is always there, and all missing where the data cannot give it.
QUANTITIES = (
    "total",  # simple return with dividends
    "capital_gain",  # simple return without them
    "log_excess",  # log return over bills, where the file gives it as such
    "dp",  # log of trailing twelve-month dividends over price
    "bills",  # simple returns over the period
    "bonds",
    "inflation",
)


@dataclass(frozen=True)
class Caveat:
    """A Caveat is a warning with the months (since year 0) that it concerns, if not all."""

    text: Alert
    months: tuple[int, ...] = ()
    is_error: bool = False  # a wrong figure, worth knowing of even outside the sample

    @classmethod
    def about(
        cls, text: Alert, periods: Iterable[int], frequency: Frequency, is_error: bool = False
    ) -> "Caveat":
        """Make a Caveat that concerns only these periods."""
        return cls(text, tuple(int(period) * frequency.months for period in periods), is_error)


@dataclass(frozen=True, eq=False)
class Dataset:
    """A Dataset is one market's returns, rates and predictors, indexed by period."""

    frequency: Frequency
    frame: pd.DataFrame
    predictors: pd.DataFrame
    series: str | None = None
    price: pd.Series | None = None  # the index level, where the file has one beside dividends
    buybacks: pd.Series | None = None  # the last twelve months' over the price; NaN if unknown
    corporate_yield: pd.Series | None = None  # on Baa bonds, as a decimal a year
    real: bool = False  # the returns are real, and no inflation was given to undo that
    bonds_are_yields: bool = False
    can_start_earlier: bool = False  # prices and dividends reach back beyond the return column
    notes: tuple[str, ...] = ()  # how the quantities were built
    caveats: tuple[Caveat, ...] = ()
    unreadable: dict[int, str] = field(default_factory=dict)  # why a month has no figure
    # Doubts about a column that only some analyses need; raised by those that do.
    open_questions: dict[str, InputError] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)  # why such a column is no predictor
    provenance: Provenance | None = None  # where a spliced set's figures came from

    @property
    def warnings(self) -> tuple[Alert, ...]:
        """Return every warning about the data, the gravest first."""
        return by_consequence(caveat.text for caveat in self.caveats)

    def warnings_within(self, first: int, last: int) -> list[Alert]:
        """Return the warnings that concern the returns from period `first` to `last`."""
        length, warnings = self.frequency.months, []
        used = range((first - 1) * length, (last + 1) * length)
        # A value set aside explains an edge: the period after, or the year of dividends before.
        near = range(used.start - 12, used.stop + length)
        for caveat in self.caveats:
            reach = used if caveat.is_error else near
            if not caveat.months or any(month in reach for month in caveat.months):
                warnings.append(caveat.text)
            elif caveat.is_error:
                text = f"{caveat.text} This lies outside the sample."
                warnings.append(minor(text, code=caveat.text.code))
        return warnings

    def has(self, quantity: str) -> bool:
        """Return whether the data gives this one of QUANTITIES, even in an unclear unit."""
        return (
            quantity in self.open_questions or not np.isnan(self.frame[quantity].to_numpy()).all()
        )

    def get(self, quantity: str) -> pd.Series:
        """Return one of QUANTITIES, or raise the question about its unit if that is unclear."""
        if question := self.open_questions.get(quantity):
            raise question.fresh_copy()
        return self.frame[quantity]
