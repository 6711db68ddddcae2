"""A Dataset in whole calendar years, from which every historical average is taken."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.periods import stretches
from data.samples.sample import Sample, measure_returns
from engine import means
from engine.arrays import Array
from engine.history import fundamentals

_RECENT = (50, 20, 10)


@dataclass(frozen=True)
class GrowthEstimate:
    """Fama and French's premium, the years that it covers, and whether it is real."""

    grows: str
    average: means.Average
    span: str
    real: bool

    @property
    def label(self) -> str:
        """Its name wherever it is shown."""
        return f"Fama and French, {'real ' if self.real else ''}{self.grows} growth"


@dataclass(frozen=True, eq=False)
class Years:
    """Logs for each year from `first` to `last`, NaN where a year is incomplete."""

    dataset: Dataset
    benchmark: str
    first: int
    last: int
    excess: pd.Series  # these two are logs in the data's own periods
    rate: pd.Series
    deflated: bool = False  # `excess` is net of inflation

    @classmethod
    def of(cls, dataset: Dataset, sample: Sample) -> "Years":
        """The whole calendar years of a sample, over its benchmark."""
        benchmark, per_year = sample.basis.benchmark, sample.frequency.per_year
        deflated = sample.basis.returns == "real" and not dataset.real
        measured = measure_returns(dataset, "real" if deflated else "log", benchmark)
        rate = np.log1p(measured.benchmark).fillna(0.0)
        if deflated or not dataset.has("total"):
            rate = 0 * rate
        first, last = -(-sample.first // per_year), (sample.last + 1) // per_year - 1
        return cls(dataset, benchmark, first, last, measured.values, rate, deflated)

    def __len__(self) -> int:
        return max(self.last - self.first + 1, 0)

    @property
    def per_year(self) -> int:
        """The data's periods in a year."""
        return self.dataset.frequency.per_year

    @property
    def span(self) -> str:
        """The first and last year, as in “1951–2022”."""
        return f"{self.first}–{self.last}"

    def labels(self, with_origin: bool = False) -> list[str]:
        """Each year as text; `with_origin` adds the year before the first."""
        return [str(year) for year in range(self.first - with_origin, self.last + 1)]

    def periods(self, values: pd.Series, with_origin: bool = False) -> Array:
        """The values at the data's own frequency; `with_origin` adds the period before."""
        index = range(self.first * self.per_year - with_origin, (self.last + 1) * self.per_year)
        return np.array(values.reindex(index), dtype=float)

    def summed(self, logs: pd.Series) -> Array:
        """The logs summed over each year."""
        return self.periods(logs).reshape(-1, self.per_year).sum(axis=1)

    def closing(self, values: pd.Series) -> Array:
        """The values at each year's end, from the year before the first."""
        return self.periods(values, with_origin=True)[:: self.per_year]

    @property
    def stocks(self) -> Array:
        """The return on stocks, or that over bills where the data holds no other."""
        return self.summed(self.excess + self.rate)

    @property
    def safe(self) -> Array:
        """The return on the benchmark, or zero where `stocks` is net of it already."""
        return self.summed(self.rate)

    def other(self, name: str) -> Array:
        """Bills, bonds or inflation. A column in doubt is left out, as it was not asked for."""
        if name == self.benchmark:
            return self.safe
        if self.dataset.real or name in self.dataset.open_questions:
            return np.full(len(self), np.nan)
        return self.summed(np.log1p(self.dataset.frame[name]))

    def known(self, *names: str) -> list[str]:
        """Those of the named series that cover at least the last years of the window."""
        usable = names if self.dataset.has("total") else (self.benchmark,)
        recent = self.recent()[-1]
        return [n for n in names if n in usable and np.isfinite(recent.other(n)).all()]

    def name_of(self, name: str) -> str:
        """A series' name in a sentence."""
        return "the bond yield" if name == "bonds" and self.dataset.bonds_are_yields else name

    def recent(self) -> list["Years"]:
        """This window, and its last 50, 20 and 10 years."""
        return [self, *(replace(self, first=self.last - n + 1) for n in _RECENT if n < len(self))]

    def _runs(self, present: Array) -> list["Years"]:
        runs = stretches(pd.Series(present, index=range(self.first, self.last + 1)))
        return [replace(self, first=first, last=last) for first, last in runs]

    def where_known(self, values: Array) -> "Years | None":
        """The longest stretch of years with finite values (T,), unless it is too short."""
        runs = [run for run in self._runs(np.isfinite(values)) if len(run) >= means.FEWEST_YEARS]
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

    def premium(self, basis: str) -> means.Average:
        """The historical average of stocks over the benchmark."""
        return means.premium(basis, self.stocks, self.safe)

    def gains(self) -> Array:
        """Log capital gains: from the price, else as given, else what the yield leaves."""
        frame, price = self.dataset.frame, self.dataset.price
        total = np.log1p(frame["total"]) if self.dataset.has("total") else self.excess
        implied = total - np.log1p(np.exp(frame["dp"]) / self.per_year)
        gains = np.log1p(frame["capital_gain"]).fillna(implied)
        return self.summed(gains if price is None else np.log(price).diff().fillna(gains))

    def _growth_return(self, ratio: pd.Series) -> Array:
        gains, yields = self.gains(), np.exp(self.closing(self.dataset.frame["dp"])[1:])
        return fundamentals.growth_return(yields, gains + np.diff(self.closing(ratio)), gains)

    def fama_french(self, grows: str, basis: str) -> GrowthEstimate | None:
        """Their premium from `dividend`, `earnings` or `price` growth, where the data gives it.

        Over a benchmark it is real, as in the paper, if inflation covers its years.
        """
        dp, ep = self.dataset.frame["dp"], self.dataset.predictors.get("ep")
        ratio = {"dividend": dp, "earnings": ep, "price": 0 * dp}[grows]
        if ratio is None or not (own := self.where_known(self._growth_return(ratio))):
            return None
        inflation = own.other("inflation") if self.dataset.has("total") else np.nan * own.safe
        real = self.deflated or (self.benchmark != "none" and bool(np.isfinite(inflation).all()))
        deflator = inflation if real else np.zeros(len(own))
        safe = deflator if self.deflated else own.safe
        returns, persists = own._growth_return(ratio), grows != "price"
        average = fundamentals.fama_french(basis, returns, safe, deflator, persists)
        return GrowthEstimate(grows, average, own.span, real)
