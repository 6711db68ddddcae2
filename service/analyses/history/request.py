"""The request for the historical premium, and its sample of whole calendar years."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self, cast

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency
from data.samples.horizons import at_horizon
from data.samples.sample import Sample, make_sample
from engine.means import FEWEST_YEARS
from service.contract.requests import YearsRequest


@dataclass(frozen=True, eq=False)
class YearlySample(Sample):
    """The whole calendar years of `window`, which is the bar's, at the data's own frequency."""

    window: Sample


class HistoryRequest(YearsRequest):
    """Averages use whole years. The estimates that other pages show too use the whole window."""

    def sample(self, dataset: Dataset) -> YearlySample:
        """Log returns a year over the chosen benchmark."""
        benchmark = self.chosen_benchmark(dataset)

        def between(start: str | None, end: str | None) -> YearlySample:
            window = make_sample(dataset, start, end, "log", benchmark, None)
            basis = replace(window.basis, label=window.basis.label.replace("log ", ""))
            years = replace(at_horizon(window, Frequency.annual), basis=basis)
            return YearlySample(**vars(years), window=window)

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
                end = None if asked.last == longest.last else str(asked.last)
                return replace(between(start, end), window=asked.window)
        return asked

    def pinned_to(self, sample: Sample) -> Self:
        """A window of whole years is named by its years, and any other by its periods."""
        window = cast(YearlySample, sample).window
        is_whole = len(window.r) == len(sample.r) * window.frequency.per_year
        return super().pinned_to(sample if is_whole else window)
