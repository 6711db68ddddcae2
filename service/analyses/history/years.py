"""A Dataset in whole calendar years."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency, stretches
from data.samples.horizons import at_horizon
from data.samples.sample import Sample, make_sample, measure_returns
from engine.arrays import Array
from engine.means import FEWEST_YEARS
from service.contract.requests import YearsRequest

_RECENT = (50, 20, 10)


class HistoryRequest(YearsRequest):
    def sample(self, dataset: Dataset) -> Sample:
        benchmark = self.chosen_benchmark(dataset)

        def between(start: str | None, end: str | None) -> Sample:
            found = make_sample(dataset, start, end, "log", benchmark, None)
            basis = replace(found.basis, label=found.basis.label.replace("log ", ""))
            return replace(at_horizon(found, Frequency.annual), basis=basis)

        asked = between(self.start, self.end)
        if len(asked.r) < FEWEST_YEARS:
            raise InputError(
                f"Too few years: the window holds {len(asked.r)} whole calendar year(s), and "
                f"yearly averages need {FEWEST_YEARS}. Widen it, or supply a longer history."
            )
        # One window has one set of warnings, whether its dates were typed or left blank.
        with suppress(InputError):
            longest = between(None, None)
            if longest.first <= asked.first and asked.last <= longest.last:
                start = None if asked.first == longest.first else str(asked.first)
                return between(start, None if asked.last == longest.last else str(asked.last))
        return asked


@dataclass(frozen=True, eq=False)
class Years:
    """Logs for each year from `first` to `last`, NaN where a year is incomplete."""

    dataset: Dataset
    benchmark: str
    first: int
    last: int
    excess: pd.Series  # these two are logs in the data's own periods
    rate: pd.Series

    @classmethod
    def of(cls, dataset: Dataset, sample: Sample) -> "Years":
        benchmark = sample.basis.benchmark
        measured = measure_returns(dataset, "log", benchmark)
        rate = np.log1p(measured.benchmark).fillna(0.0) * dataset.has("total")
        return cls(dataset, benchmark, sample.first, sample.last, measured.values, rate)

    def __len__(self) -> int:
        return self.last - self.first + 1

    @property
    def per_year(self) -> int:
        return self.dataset.frequency.per_year

    @property
    def span(self) -> str:
        return f"{self.first}–{self.last}"

    def labels(self, with_origin: bool = False) -> list[str]:
        return [str(year) for year in range(self.first - with_origin, self.last + 1)]

    def periods(self, values: pd.Series, with_origin: bool = False) -> Array:
        index = range(self.first * self.per_year - with_origin, (self.last + 1) * self.per_year)
        return np.array(values.reindex(index), dtype=float)

    def summed(self, logs: pd.Series) -> Array:
        return self.periods(logs).reshape(-1, self.per_year).sum(axis=1)

    def closing(self, values: pd.Series) -> Array:
        """At each year's end, from the year before the first."""
        return self.periods(values, with_origin=True)[:: self.per_year]

    @property
    def stocks(self) -> Array:
        """Where the data holds only returns over bills, they are these, and `safe` is zero."""
        return self.summed(self.excess + self.rate)

    @property
    def safe(self) -> Array:
        return self.summed(self.rate)

    def other(self, name: str) -> Array:
        """Bills, bonds or inflation. A column in doubt is left out, as it was not asked for."""
        if name == self.benchmark:
            return self.safe
        if self.dataset.real or name in self.dataset.open_questions:
            return np.full(len(self), np.nan)
        return self.summed(np.log1p(self.dataset.frame[name]))

    def known(self, *names: str) -> list[str]:
        """Those that cover at least the last years of the window."""
        usable = names if self.dataset.has("total") else (self.benchmark,)
        recent = self.recent()[-1]
        return [n for n in names if n in usable and np.isfinite(recent.other(n)).all()]

    def name_of(self, name: str) -> str:
        return "the bond yield" if name == "bonds" and self.dataset.bonds_are_yields else name

    def recent(self) -> list["Years"]:
        """This window, and its last 50, 20 and 10 years."""
        return [self, *(replace(self, first=self.last - n + 1) for n in _RECENT if n < len(self))]

    def _runs(self, present: Array) -> list["Years"]:
        runs = stretches(pd.Series(present, index=range(self.first, self.last + 1)))
        return [replace(self, first=first, last=last) for first, last in runs]

    def where_known(self, values: Array) -> "Years | None":
        """The longest stretch of years with finite values (T,), unless it is too short."""
        runs = [run for run in self._runs(np.isfinite(values)) if len(run) >= FEWEST_YEARS]
        return max(reversed(runs), key=len, default=None)

    def with_ratio(self) -> "Years | None":
        """The longest stretch with the dividend-price ratio in every period."""
        ratio = self.dataset.frame["dp"]
        return self.where_known(self.summed(ratio + ratio.shift()))

    def widest(self) -> "Years":
        """The unbroken stretch of the data that holds this window."""
        first, last = (int(period) // self.per_year for period in self.excess.index[[0, -1]])
        whole = replace(self, first=first, last=last)
        runs = whole._runs(np.isfinite(whole.stocks))
        return next(run for run in runs if run.first <= self.first <= run.last)
