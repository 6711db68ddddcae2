"""Turns a request into a Task, and a Task into a cached Report."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from data.errors import InputError, listed, quoted
from data.limits import FILES
from data.origins import catalogue, published
from data.origins.sources import Source
from data.origins.store import is_upload_id
from data.periods import Frequency
from data.reader.read_result import ReadResult
from data.samples.sample import Basis, Sample
from engine.chunks import Progress
from engine.errors import EstimationError
from service.contract.analysis import Analysis, Inputs, R
from service.contract.measures import describe
from service.contract.report import Report, SampleInfo
from service.contract.requests import Request
from service.host import settings
from service.host.limits import limits
from service.running import corrections, kernels, once
from service.storage import cache, leases, loading, vintages

_HEAVY_SECONDS = 3
_NOTHING_READ = ReadResult(InputError("No data was read."))
_NO_SAMPLE = Sample(
    Frequency.annual,
    0,
    np.empty(0),
    np.empty(1),
    Basis("simple", "bonds", "return over bonds"),
    np.empty(0),
    (),
)
_log = logging.getLogger(__name__)


def find_source(reference: str) -> Source:
    """Return a public set or an upload. It never opens a path, which a link could name."""
    if catalogue.is_bundled(reference):
        return catalogue.bundled(reference)
    if published.set_of(reference):
        return vintages.find(reference)
    if is_upload_id(reference):
        return settings.upload_store().get(reference)
    raise InputError(
        f"There is no data called {quoted(reference)}. Use an upload's whole id, or one of "
        f"{listed([published.US, *catalogue.BUNDLED], word='or')}.",
        "data",
    )


def find_sources(request: Request) -> tuple[Source, ...]:
    """Return the sources that a request names as its data."""
    return tuple(map(find_source, request.data))


def find_compared_entry(text: str) -> Source:
    """Return the data set that one entry of `compare` names, with any read options after it."""
    reference, _, options = text.strip().partition(";")
    try:
        source = find_source(reference)
    except InputError as error:
        raise type(error)(error.message, "compare") from None
    return corrections.corrected(source, options)


def find_compared(request: Request) -> tuple[Source, ...]:
    """Return the sources that a request sets beside its data for comparison."""
    names = [name.strip() for name in (getattr(request, "compare", None) or "").split(",")]
    if len(names) > 2 * FILES:
        raise InputError(f"At most {2 * FILES} data sets can be compared. Pick fewer.", "compare")
    return tuple(find_compared_entry(name) for name in names if name)


def title_of(found: tuple[Source, ...], series: str | None = None) -> str:
    """Join the sources' titles, and add the name of a panel's series."""
    return " + ".join(source.title for source in found) + (f", {series}" if series else "")


def key_of(asked: list[Any], found: Iterable[Source]) -> str:
    """Hash what was asked, the sources' content and the code into a cache key."""
    content = [(source.digest, source.title) for source in found]
    parts = [*asked, content, cache.code_fingerprint()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def shared_step(asked: list[Any], found: tuple[Source, ...], compute: Callable[[], Any]) -> Any:
    """Compute a slow step that several Reports need once, and keep it in the cache of results.

    `asked` must hold everything, beside the sources, on which the step depends. The step gives
    JSON data, and its tuples may come back as lists.
    """
    key = key_of(asked, found)
    if (kept := cache.read(key)) is None:
        with leases.held(key):
            if (kept := cache.read(key)) is None:
                cache.write(key, kept := compute(), found)
    return kept


@dataclass(frozen=True)
class Task:
    """An analysis that is ready to run, its request pinned so that equal work has one key."""

    analysis: Analysis[Any]
    inputs: Inputs[Any]

    @property
    def key(self) -> str:
        """The cache key of this task's Report."""
        return key_of([self.analysis.name, self.inputs.request.query()], self.inputs.every_source)

    def compute(self, progress: Progress = lambda fraction: None) -> Report:
        """Compute the Report, without using the cache."""
        sample, started = self.inputs.sample, time.perf_counter() - kernels.seconds_waited()
        try:
            findings = self.analysis.compute(self.inputs, progress)
        except EstimationError as error:
            raise InputError(str(error)) from error
        seconds = time.perf_counter() - kernels.seconds_waited() - started
        request = self.inputs.request.model_dump(mode="json", exclude_none=True)
        panel, used = self.analysis.every_series, bool(self.inputs.sources)
        title = title_of(
            self.inputs.sources, self.inputs.dataset.series if used and not panel else None
        )
        credited = dict.fromkeys(source.credit for source in self.inputs.every_source)
        info = SampleInfo(
            start=sample.frequency.label(sample.first) if used else "",
            end=sample.frequency.label(sample.last) if used else "",
            period="annual" if self.analysis.yearly else "",
            observations=len(sample.r),
            frequency=sample.frequency.name,
            basis=sample.basis.label,
            estimand=sample.basis.noun,
            data="; ".join([title, *(source.title for source in self.inputs.compared)]),
            own_spans=panel and request.get("span") != "common",
            credit="; ".join(filter(None, credited)),
        )
        measures = describe(
            findings.headline,
            self.analysis.measures,
            info.period or info.frequency,
            sample.basis,
            request.get("basis", "log"),
        )
        warnings = [*findings.warnings, *(() if panel else sample.warnings)]
        return Report(
            **dict(findings) | {"measures": measures | findings.measures, "warnings": warnings},
            request={"analysis": self.analysis.name} | request,
            sample=info,
            seconds=seconds,
        )

    def cached(self) -> Report | None:
        """Return the cached Report, if there is one."""
        return cache.load_report(self.key)

    def check_cost(self) -> float:
        """Return the estimated seconds of work, or refuse if the server allows fewer."""
        most = limits().job_cost if self.analysis.background else limits().page_cost
        if (cost := self.analysis.cost(self.inputs)) > most:
            raise InputError(
                f"This would take about {cost:,.0f} seconds of computing, and this server allows "
                f"{most:g}. Ask for fewer samples or a shorter window, or run it with “premia "
                "run”, which has no limit."
            )
        return cost

    def compute_and_keep(self, progress: Progress = lambda fraction: None) -> Report:
        """Compute the Report and cache it."""
        report = self.compute(progress)
        cache.save_report(self.key, report, self.inputs.every_source)
        _log.info("Computed %s in %.2f s.", self.analysis.name, report.seconds)
        return report

    def run(self) -> Report:
        """Return the Report for a web request: cached, or computed once within the limits."""
        if report := self.cached():
            return report
        heavy = self.check_cost() > _HEAVY_SECONDS
        return once.compute_once(self.key, self.cached, self.compute_and_keep, heavy)


def _with_any_series(
    analysis: Analysis[Any], request: Request, found: tuple[Source, ...]
) -> Request:
    """Choose the first series of a panel that has a sample, to stand for the whole."""
    for name in loading.read(found, request).names:
        with suppress(InputError):
            trial = request.model_copy(update={"series": name})
            analysis.sample(trial, loading.read(found, trial).dataset)
            return trial
    return request


def without_data(request: R) -> Inputs[R]:
    """Return the inputs of a request that is answered from its typed figures alone."""
    return Inputs(request, _NOTHING_READ, _NO_SAMPLE, ())


def prepare(
    analysis: Analysis[Any],
    options: Mapping[str, Any],
    found: tuple[Source, ...] | None = None,
    compared: tuple[Source, ...] = (),
) -> Task:
    """Validate the options, read the data and pin the request.

    Only the command line passes `found` and `compared`, since only it may read local files.
    """
    request = analysis.request.parse(options)
    found = (found or find_sources(request)) if request.needs_data else ()
    if analysis.gather:
        return Task(analysis, analysis.gather(request, found, compared or find_compared(request)))
    if not found:
        return Task(analysis, without_data(request))
    if analysis.every_series:
        request = _with_any_series(analysis, request, found)
    read_result = loading.read(found, request)
    sample = analysis.sample(request, read_result.dataset)
    pins = {"data": tuple(s.reference for s in found), "series": read_result.dataset.series}
    request = request.pinned_to(sample).model_copy(update=pins)
    return Task(analysis, Inputs(request, read_result, sample, found))
