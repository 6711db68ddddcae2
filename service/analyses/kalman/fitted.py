"""The present-value model, fitted as a request asks, and the names of its parameters."""

from dataclasses import astuple, dataclass
from functools import cached_property
from typing import cast

from data.errors import InputError
from data.samples.annual import AnnualSample
from engine.kalman import posterior, search
from engine.kalman.intervals import Band, Intervals
from engine.kalman.model import Linearisation, Parameters, Specification
from service.analyses.kalman.request import PeakRequest
from service.contract.analysis import Inputs
from service.contract.report import Unit
from service.running import runner

PARAMETERS: dict[str, tuple[str, Unit]] = {
    "delta0": ("Mean expected return δ₀", "rate"),
    "delta1": ("Its persistence δ₁", "number"),
    "gamma0": ("Mean expected growth γ₀", "rate"),
    "gamma1": ("Its persistence γ₁", "number"),
    "sigma_mu": ("Expected-return shocks σμ", "number"),
    "sigma_g": ("Expected-growth shocks σg", "number"),
    "sigma_d": ("Dividend shocks σd", "number"),
    "rho_gmu": ("Correlation ρgμ", "number"),
    "rho_mud": ("Correlation ρμd", "number"),
    "sigma_m": ("Reinvestment shocks σM", "number"),
    "rho_m": ("Their correlation with returns ρM", "number"),
}
COEFFICIENTS: dict[str, tuple[str, Unit]] = {
    "A": ("Level of the ratio A", "number"),
    "B1": ("Loading on expected returns B₁", "number"),
    "B2": ("Loading on expected growth B₂", "number"),
    "rho": ("Linearisation ρ", "number"),
}


@dataclass(frozen=True)
class Fitted:
    sample: AnnualSample
    spec: Specification
    found: search.Search
    peak: search.Peak
    seed: int

    @cached_property
    def intervals(self) -> Intervals:
        return Intervals(self.params, self.sample.growth, -self.sample.x, self.spec, self.seed)

    @property
    def params(self) -> Parameters:
        return self.peak.params

    @property
    def linearisation(self) -> Linearisation:
        return Linearisation.of(-self.sample.x)

    @property
    def labels(self) -> dict[str, tuple[str, Unit]]:
        """Of the parameters that this model has."""
        absent = () if self.spec.market else ("sigma_m", "rho_m")
        return {name: label for name, label in PARAMETERS.items() if name not in absent}

    @property
    def values(self) -> dict[str, float]:
        implied = (*self.linearisation.coefficients(self.params), self.linearisation.rho)
        own = {name: getattr(self.params, name) for name in self.labels}
        return own | dict(zip(COEFFICIENTS, implied, strict=True))


def annual_sample(inputs: Inputs) -> AnnualSample:
    return cast(AnnualSample, inputs.sample)


def fit(request: PeakRequest, sample: AnnualSample) -> Fitted:
    return _at_peak(request, sample, _search(request, sample))


def shared_fit(inputs: Inputs) -> Fitted:
    """As `fit`, for the overview's cards, which ask for one search at the same moment."""
    request, sample = inputs.request, annual_sample(inputs)
    asked = [repr(request.specification), request.starts, request.seed]
    kept = runner.shared_step(
        ["search", *asked, sample.growth.tolist(), sample.x.tolist()],
        inputs.sources,
        lambda: astuple(_search(request, sample)),
    )
    peaks = (
        search.Peak(Parameters(*p), loglik, share, tuple(edges))
        for p, loglik, share, edges in kept[0]
    )
    return _at_peak(request, sample, search.Search(tuple(peaks), kept[1]))


def _search(request: PeakRequest, sample: AnnualSample) -> search.Search:
    return search.search(
        sample.growth, -sample.x, request.specification, request.starts, request.seed
    )


def _at_peak(request: PeakRequest, sample: AnnualSample, found: search.Search) -> Fitted:
    if request.peak > len(found.peaks):
        raise InputError(
            f"There is no peak {request.peak}: the search found {len(found.peaks)}.",
            "peak",
            {"1": "Show the highest peak"},
        )
    return Fitted(sample, request.specification, found, found.peaks[request.peak - 1], request.seed)


def last_of(name: str, band: Band) -> dict[str, float]:
    """The headline of a band's last element."""
    parts = {"": band.value, "_low": band.low, "_high": band.high}
    return {name + suffix: float(values.flat[-1]) for suffix, values in parts.items()}


def warm_up() -> None:
    search.warm_up()
    posterior.warm_up()
