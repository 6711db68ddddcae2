"""What an analysis is, and the registry of those in `service.analyses`."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from data.dataset import Dataset
from data.reader.pipeline import Understanding
from data.sample import Sample
from data.sources import Source
from engine.chunks import Progress
from service import analyses
from service.formatting import Display
from service.report import Findings, Report
from service.requests import Request

R = TypeVar("R", bound=Request)


@dataclass(frozen=True)
class Inputs(Generic[R]):
    request: R
    understanding: Understanding
    sample: Sample
    sources: tuple[Source, ...]

    @property
    def dataset(self) -> Dataset:
        return self.understanding.dataset


@dataclass(frozen=True)
class Analysis(Generic[R]):
    name: str  # on the command line
    summary: str
    page: str
    request: type[R]
    sample: Callable[[R, Dataset], Sample]  # quick, and raises if the data does not fit
    compute: Callable[[Inputs[R], Progress], Findings]
    answer: Callable[[Report, Display], str]  # the result in plain words
    warm_up: Callable[[], None] = lambda: None  # loads or compiles its kernels
    # Roughly the seconds that `compute` takes on one core. A server refuses what costs too much.
    cost: Callable[[Inputs[R]], float] = lambda inputs: 0
    background: bool = False  # a page runs it as a job, on request
    every_series: bool = False  # it runs over a whole panel, so no series need be chosen


@cache
def registry() -> dict[str, Analysis[Any]]:
    """Every module of `service.analyses` that defines `ANALYSIS`."""
    names = (module.name for module in pkgutil.iter_modules(analyses.__path__))
    modules = (importlib.import_module(f"{analyses.__name__}.{name}") for name in names)
    return {m.ANALYSIS.name: m.ANALYSIS for m in modules if hasattr(m, "ANALYSIS")}


def on_page(path: str) -> list[Analysis[Any]]:
    """A page's analyses, the one that it opens on first."""
    own = (analysis for analysis in registry().values() if analysis.page == path)
    return sorted(own, key=lambda analysis: ("-" in analysis.name, analysis.name))
