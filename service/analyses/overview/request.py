"""The overview's options. Where no basis is named, it keeps logs over bills."""

from contextlib import suppress
from dataclasses import replace
from typing import Self

from data.alerts import Alert, by_consequence
from data.dataset import Dataset
from data.errors import InputError
from data.read_options import option
from data.samples.sample import Sample
from service.analyses.today.exports import ConsensusRequest, TodayRequest
from service.contract.requests import BasisRequest, basis_option


class LongRunRequest(BasisRequest):
    """The bar, and the benchmark of today's premium where the link names none."""

    basis: str | None = basis_option(None)
    today_benchmark: str | None = option(
        None,
        "Today's benchmark",
        "that of today's premium (default: the benchmark given, else as `premia run today` has it)",
        {"bills": "Bills", "bonds": "Bonds", "none": "None", "auto": "Automatic"},
    )

    def broadest_sample(self, dataset: Dataset) -> Sample:
        """Log returns over the chosen benchmark, with the dividend-price ratio if there is one."""
        chosen = self.model_copy(update={"benchmark": self.chosen_benchmark(dataset)})
        return BasisRequest.broadest_sample(chosen, dataset)

    def pinned_to(self, sample: Sample) -> Self:
        """Pinning bills must not move today's premium off its own default."""
        own = self.today_benchmark or (None if self.basis or self.benchmark else "auto")
        years = self.years or (10 if self.basis else None)
        return super().pinned_to(sample).model_copy(update={"today_benchmark": own, "years": years})


class _EndingApart(Sample):
    """A sample that a gap in the data ends at another date than that of today's premium."""


def _two_windows(long_run: Sample, today: Sample) -> Alert:
    own, latest = (each.frequency.span(each.first, each.last) for each in (long_run, today))
    return Alert(
        f"The long-run premium uses {own}, but today's premium uses {latest}, the latest unbroken "
        "stretch with the series that it needs.",
        code="windows_differ",
    )


class OverviewRequest(ConsensusRequest, LongRunRequest):
    """The same with Today's options, which the long run and the tests leave out of their keys."""

    def broadest_sample(self, dataset: Dataset) -> Sample:
        sample = super().broadest_sample(dataset)
        if self.anchors == "all" and not self.end:
            with suppress(InputError):
                today = TodayRequest.parse(self.today_options()).sample(dataset)
                if today.last != sample.last:
                    warnings = by_consequence([*sample.warnings, _two_windows(sample, today)])
                    return replace(_EndingApart(**vars(sample)), warnings=warnings)
        return sample

    def pinned_to(self, sample: Sample) -> Self:
        """An end that the user did not choose must not move today's premium off its own date."""
        pinned = super().pinned_to(sample)
        return pinned.model_copy(update={"end": None} if isinstance(sample, _EndingApart) else {})

    def today_options(self) -> dict[str, str]:
        """The options with which to ask Today for its figure."""
        options, own = self.query(), self.today_benchmark or self.benchmark
        return options | {"benchmark": "" if own in (None, "auto") else str(own)}


def is_about_typed(error: InputError) -> bool:
    """Say whether an error refuses one of Today's options, as against the data or the bar."""
    return error.field in OverviewRequest.model_fields.keys() - LongRunRequest.model_fields.keys()
