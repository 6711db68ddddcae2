"""The present-value model, fitted as a request asks."""

from dataclasses import astuple, dataclass
from functools import cached_property
from typing import cast

from data.errors import InputError
from data.samples.annual import AnnualSample
from engine.arrays import Array
from engine.kalman import posterior, search
from engine.kalman.intervals import Band, Intervals
from engine.kalman.model import PARAMETERS, Linearisation, Parameters, Specification
from engine.moments import Estimate
from service.analyses.kalman.request import PeakRequest
from service.contract.analysis import Inputs
from service.contract.measures import Measures
from service.running import runner

PARAMETER_MEASURES: Measures = {
    "delta0": "rate",
    "gamma0": ("rate", "log dividend growth"),
    "loglik* delta1 gamma1* sigma_* rho* A B1 B2": "number",
}


@dataclass(frozen=True)
class Fitted:
    """The peaks that the search found in a sample, and the `peak` that the request chose."""

    sample: AnnualSample
    spec: Specification
    found: search.Search
    peak: search.Peak
    seed: int

    @property
    def data(self) -> tuple[Array, Array, Specification]:
        """Dividend growth, the log price-dividend ratio and the variant, for the engine."""
        return self.sample.growth, -self.sample.x, self.spec

    @cached_property
    def intervals(self) -> Intervals:
        """The expectations at the chosen peak, with their 90% intervals."""
        return Intervals(self.params, *self.data, self.seed)

    @property
    def params(self) -> Parameters:
        """The parameters at the chosen peak."""
        return self.peak.params

    @property
    def linearisation(self) -> Linearisation:
        """The linearisation around the sample's mean ratio."""
        return Linearisation.of(-self.sample.x)

    @property
    def estimated(self) -> list[str]:
        """The names of the parameters that this variant estimates."""
        return [name for name in PARAMETERS if self.spec.market or name not in ("sigma_m", "rho_m")]

    @property
    def values(self) -> dict[str, float]:
        """The estimates, and then the coefficients that they imply."""
        level, b1, b2 = self.linearisation.coefficients(self.params)
        implied = {"A": level, "B1": b1, "B2": b2, "rho": self.linearisation.rho}
        return {name: getattr(self.params, name) for name in self.estimated} | implied


def annual_sample(inputs: Inputs) -> AnnualSample:
    """Return the sample of an analysis whose request is a `ModelRequest`."""
    return cast(AnnualSample, inputs.sample)


def fit(inputs: Inputs) -> Fitted:
    """Fit the model. The search is cached, so that every page and tab shows the same one."""
    request, sample = inputs.request, annual_sample(inputs)
    spec, starts, seed = request.specification, request.starts, request.seed
    rows, failed = runner.shared_step(
        ["search", repr(spec), starts, seed, sample.growth.tolist(), sample.x.tolist()],
        inputs.sources,
        lambda: astuple(search.search(sample.growth, -sample.x, spec, starts, seed)),
    )
    peaks = tuple(
        search.Peak(Parameters(*p), loglik, share, tuple(edges)) for p, loglik, share, edges in rows
    )
    chosen = request.peak if isinstance(request, PeakRequest) else 1
    if chosen > len(peaks):
        raise InputError(
            f"There is no peak {chosen}: the search found {len(peaks)}.",
            "peak",
            {"1": "Show the highest peak"},
        )
    return Fitted(sample, spec, search.Search(peaks, failed), peaks[chosen - 1], seed)


def latest(band: Band) -> Estimate:
    """Return a band's last element with its interval."""
    return Estimate(*(float(part.flat[-1]) for part in (band.value, band.low, band.high)))


def warm_up() -> None:
    """Compile or load the kernels of the search and of the intervals."""
    search.warm_up()
    posterior.warm_up()
