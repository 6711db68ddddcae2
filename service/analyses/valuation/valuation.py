"""All the parts of one cost of equity, gathered and added up."""

import datetime as dt
import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

from data.errors import InputError
from data.origins import published
from data.origins.sources import Source
from data.samples.sample import Basis
from engine.cost_of_equity import Assumptions, cost_of_equity, in_other_currency
from engine.moments import Estimate
from service.analyses.valuation import premium as premiums
from service.analyses.valuation.known import Known, known_at
from service.analyses.valuation.premium import Premium, Rate
from service.analyses.valuation.references import References, Theirs
from service.analyses.valuation.request import ValuationRequest
from service.contract.analysis import Inputs
from service.presenting.dates import day_name
from service.running import runner
from service.running.world import is_us_market
from service.storage import loading

R = TypeVar("R", bound=ValuationRequest)


@dataclass(frozen=True)
class Country:
    """A country premium, with its date and its source."""

    value: float
    name: str = ""
    dated: dt.date | None = None
    source: str = "Typed."


@dataclass(frozen=True)
class _Gathered(Inputs[R]):
    """A valuation's inputs, with what had to be found in order to pin them."""

    known: Known | None = None
    theirs: Theirs | None = None


def _country(request: ValuationRequest, references: References) -> Country:
    if not request.country:
        return Country((request.country_premium or 0) / 100)
    name, value, dated = references.country(request.country, request.day)
    return Country(value, name, dated, "Damodaran's country premiums.")


def _theirs(inputs: Inputs[Any], known: Known | None, references: References) -> Theirs | None:
    request = inputs.request
    if request.their_premium is not None:
        assumed = (
            request.fraction(f"their_{name}") for name in ("cash_yield", "growth", "risk_free")
        )
        basis = request.their_basis or str(request.basis)
        about = f"Typed, and taken to be {basis}"
        name = (request.their_name or "").strip() or "Their figure"
        return Theirs(name, request.fraction("their_premium"), basis, Assumptions(*assumed), about)
    if not (is_us_market(inputs.dataset) if known else request.against or references.named):
        return None
    return references.theirs(
        request.against, known.day if known else request.day or dt.date.today()
    )


def gather(request: R, found: tuple[Source, ...], compared: tuple[Source, ...]) -> Inputs[R]:
    """Read the data as far as the valuation date, and pin the published files that are used."""
    if request.day and request.day > dt.date.today():
        raise InputError(f"{day_name(request.day)} is in the future. Pick an earlier date.", "date")
    references, known = References(tuple(source.uncorrected for source in compared)), None
    inputs = runner.without_data(request)
    if found:
        read = loading.read(found, request)
        known = known_at(request, read.dataset)
        benchmark = known.sample.basis.benchmark
        if benchmark == "none":
            raise InputError(
                "This data has no bonds or bills to measure a premium over. Add them, or type "
                "both a premium and a risk-free rate.",
                "premium",
            )
        is_us = published.set_of(found[0].reference) == published.US and benchmark == "bonds"
        is_dated = bool(request.day) and request.bond_yield is None
        is_daily = (
            is_us and is_dated and References(references.named).daily_rate("DGS10", known.day)
        )
        pins = {
            "data": tuple(source.reference for source in found),
            "series": read.dataset.series,
            "benchmark": benchmark,
            "years": request.ahead,
            "horizon": None,
            "rate": request.rate or ("10" if is_daily else "data"),
        }
        basis = Basis("log", benchmark, f"{request.basis} return over {benchmark}")
        inputs = Inputs(
            request.model_copy(update=pins), read, replace(known.sample, basis=basis), found
        )
    premiums.chosen_rate(inputs.request, known, references)
    _country(request, references)
    theirs = _theirs(inputs, known, references)
    used = tuple(dict.fromkeys([*references.named, *references.used.values()]))
    pinned = inputs.request.model_copy(
        update={"compare": ",".join(s.reference for s in used) or None}
    )
    return _Gathered(pinned, inputs.read_result, inputs.sample, found, used, known, theirs)


@dataclass(frozen=True, eq=False)
class Valuation:
    """The parts of a cost of equity. `measured` is the rate that the premium was measured over."""

    request: ValuationRequest
    known: Known | None
    quoted: Premium
    rate: Rate
    measured: Rate | None
    country: Country
    theirs: Theirs | None

    @classmethod
    def of(cls, inputs: Inputs[Any]) -> "Valuation":
        """Gather the parts that a pinned request names."""
        request, references = inputs.request, References(inputs.compared)
        known, theirs = cast(_Gathered[Any], inputs).known, cast(_Gathered[Any], inputs).theirs
        measured = premiums.measured_rate(inputs, known) if known else None
        if not (rate := premiums.chosen_rate(request, known, references) or measured):
            raise premiums.no_rate()
        quoted = premiums.premium_of(inputs, known)
        return cls(request, known, quoted, rate, measured, _country(request, references), theirs)

    @property
    def as_measured(self) -> Estimate:
        """The premium before any correction or adjustment."""
        return self.quoted.by_basis[str(self.request.basis)]

    @property
    def correction(self) -> float:
        """What Cooper's correction adds, if it was asked for."""
        return (
            self.quoted.cooper - self.as_measured.value
            if self.request.correction == "cooper"
            else 0
        )

    @property
    def is_mixed(self) -> bool:
        """Whether one of the rate and the premium is real, and the other nominal."""
        return self.rate.is_real != bool(self.measured and self.measured.is_real)

    @property
    def adjustment(self) -> float:
        """What keeps the market's expected return, where the rate is not the one measured over."""
        if self.request.premium is not None or not self.measured or self.is_mixed:
            return 0
        gap = self.measured.value - self.rate.value
        return 0 if math.isclose(gap, 0, abs_tol=1e-9) else gap

    @property
    def premium(self) -> Estimate:
        """The premium that beta multiplies."""
        return Estimate(*(end + self.correction + self.adjustment for end in self.as_measured))

    @property
    def extra(self) -> float:
        """The typed extra premium."""
        return (self.request.extra_premium or 0) / 100

    def at_home(self, premium: float, beta: float | None = None) -> float:
        """The cost of equity at this premium and beta, in the risk-free rate's currency."""
        beta = self.request.equity_beta if beta is None else beta
        return cost_of_equity(self.rate.value, premium, beta, self.country.value + self.extra)

    def converted(self, cost: float) -> float:
        """A cost of equity in the currency that was asked for."""
        if self.request.home_inflation is None:
            return cost
        inflations = map(self.request.fraction, ("home_inflation", "foreign_inflation"))
        return in_other_currency(cost, *inflations)

    @property
    def cost(self) -> Estimate:
        """The cost of equity, with the range that follows from the premium's."""
        value, *ends = (self.converted(self.at_home(end)) for end in self.premium)
        return Estimate(value, *sorted(ends))
