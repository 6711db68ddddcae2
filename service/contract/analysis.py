"""What an analysis is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from data.dataset import Dataset
from data.origins.sources import Source
from data.reader.read_result import ReadResult
from data.samples.sample import Sample
from engine.chunks import Progress
from service.contract.formatting import Display
from service.contract.measures import Measures
from service.contract.report import Findings, Report
from service.contract.requests import Request

R = TypeVar("R", bound=Request)


@dataclass(frozen=True)
class Inputs(Generic[R]):
    """All that an analysis computes from: its pinned request, the data as read, and the sample."""

    request: R
    read_result: ReadResult
    sample: Sample
    sources: tuple[Source, ...]
    compared: tuple[Source, ...] = ()  # set beside `sources`, not joined to them

    @property
    def every_source(self) -> tuple[Source, ...]:
        """The sources, and those that are compared with them."""
        return (*self.sources, *(source.uncorrected for source in self.compared))

    @property
    def dataset(self) -> Dataset:
        """The data, once it has been read."""
        return self.read_result.dataset


@dataclass(frozen=True)
class Analysis(Generic[R]):
    """One computation that a page, a link or `premia run` can ask for."""

    request: type[R]
    sample: Callable[[R, Dataset], Sample]  # quick, and raises if the data does not fit
    compute: Callable[[Inputs[R], Progress], Findings]
    answer: Callable[[Report, Display], str]  # the result in plain words
    measures: Measures = field(default_factory=dict)  # of every figure in its headline
    warm_up: Callable[[], object] = lambda: None  # loads or compiles its kernels
    # Roughly the seconds that `compute` takes on one core. A server refuses what costs too much.
    cost: Callable[[Inputs[R]], float] = lambda inputs: 0
    background: bool = False  # a page runs it as a job, on request
    yearly: bool = False  # its numbers are decimals a year, whatever the data's frequency
    every_series: bool = False  # it runs over a whole panel, so no series need be chosen
    # Stands in for `sample` where there are several markets: from the data and the compared data.
    gather: Callable[[R, tuple[Source, ...], tuple[Source, ...]], Inputs[R]] | None = None
    # The registry fills these in, from the subject's list.
    name: str = ""
    summary: str = ""
    page: str = ""


def in_turn(*steps: Callable[[], None]) -> Callable[[], object]:
    """One function that takes these steps in order."""
    return lambda: [step() for step in steps]
