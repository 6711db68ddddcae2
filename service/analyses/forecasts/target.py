"""The forecast race's request, and its target: log returns over whole periods of the horizon."""

from dataclasses import dataclass
from typing import Self, cast

from pydantic import model_validator

from data.dataset import Dataset
from data.errors import InputError
from data.horizons import at_horizon, whole_periods
from data.periods import Frequency, months_of
from data.predictive import PredictorSample
from data.reading import option
from data.sample import Sample
from engine.bayes.model import MIN_OBSERVATIONS
from engine.portfolio import Investor
from service.analyses.bayes.exports import CONSTRAINTS, FEWEST_FORECASTS, BayesRequest
from service.contract.requests import seed_option

_YEARS_TO_SCORE = 10  # what the burn-in leaves of a short sample, up to half of it


@dataclass(frozen=True, eq=False)
class Target(Sample):
    """One period is one horizon, so outcomes do not overlap. r[known:] are to be forecast."""

    source: PredictorSample  # at the data's own frequency, before it was cut to whole horizons
    known: int

    @property
    def step(self) -> int:
        """The data's periods in one horizon."""
        return self.source.frequency.per_year // self.frequency.per_year

    @property
    def rows(self) -> Sample:
        """The same returns at the data's own frequency."""
        return whole_periods(self.source, self.step)

    def forecast_labels(self) -> list[str]:
        """The periods that are scored, and the one after them."""
        return [*self.labels()[self.known :], self.frequency.label(self.last + 1)]


class ForecastRequest(BayesRequest):
    returns: str = option("log", "Returns", "log returns over the benchmark", {"log": "Log excess"})
    horizon: str = option(
        "year",
        "Horizon",
        "a calendar year from each year's end, or one period of the data",
        {"year": "One year", "period": "One period"},
    )
    forecasts_from: str | None = option(
        None, "First forecast", "the first period to forecast (default: after the burn-in)"
    )
    # The present-value model needs twenty years, after one that supplies its first dividends.
    burn_in: int = option(
        21,
        "Burn-in (years)",
        "years before the first forecast, unless that is given; fewer in a short sample",
        ge=1,
        le=200,
    )
    constraint: str = option(
        "both",
        "Constraint",
        "a non-negative premium, or that and the slope's sign",
        {name: CONSTRAINTS[name].label for name in ("premium", "both")},
    )
    risk_aversion: float = option(3.0, "Risk aversion", "the investor's γ", ge=0.1, le=100)
    min_weight: float = option(
        0.0, "Least in stocks (share)", "as a share of wealth; below 0 sells short", ge=-10, le=10
    )
    max_weight: float = option(
        1.5, "Most in stocks (share)", "as a share of wealth; above 1 borrows", ge=-10, le=10
    )
    variance_window: int = option(
        20, "Variance window (years)", "years of returns in the investor's variance", ge=3, le=200
    )
    seed: int = seed_option()

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.min_weight >= self.max_weight:
            raise InputError(
                f"The least in stocks, {self.min_weight:g}, must be below the most, "
                f"{self.max_weight:g}. Both are shares of wealth, such as 0 and 1.5.",
                "min_weight",
            )
        return self

    @property
    def investor(self) -> Investor:
        return Investor(self.risk_aversion, self.min_weight, self.max_weight)

    def target(self, dataset: Dataset) -> Target:
        source = self.predictor_sample(dataset)
        horizon = Frequency.annual if self.horizon == "year" else source.frequency
        sample = at_horizon(source, horizon)
        if len(sample.r) < MIN_OBSERVATIONS + FEWEST_FORECASTS:
            finer = horizon is not source.frequency
            raise InputError(
                f"The sample holds {len(sample.r)} whole {horizon.noun}s, and the forecasts need "
                f"{MIN_OBSERVATIONS} to learn from and {FEWEST_FORECASTS} to be scored on. Widen "
                f"the window{f', or forecast one {source.frequency.noun} ahead' * finer}.",
                *(("horizon", {"period": f"One {source.frequency.noun}"}) if finer else ()),
            )
        return Target(**vars(sample), source=source, known=self._known(sample))

    def _known(self, sample: Sample) -> int:
        frequency, count = sample.frequency, len(sample.r)
        latest = count - FEWEST_FORECASTS
        if not self.forecasts_from:
            most = max(count - _YEARS_TO_SCORE * frequency.per_year, count // 2)
            return max(min(self.burn_in * frequency.per_year, most, latest), MIN_OBSERVATIONS)
        known = -(-months_of(self.forecasts_from)[0] // frequency.months) - sample.first
        if not MIN_OBSERVATIONS <= known <= latest:
            ends = [frequency.label(sample.first + at) for at in (MIN_OBSERVATIONS, latest)]
            nearest = ends[known > latest]
            raise InputError(
                f"The first forecast cannot be of {self.forecasts_from}: it needs "
                f"{MIN_OBSERVATIONS} {frequency.noun}s before it, and {FEWEST_FORECASTS} to score. "
                f"Choose from {ends[0]} to {ends[1]}.",
                "forecasts_from",
                {nearest: f"From {nearest}"},
            )
        return known

    def pinned_to(self, sample: Sample) -> Self:
        return super().pinned_to(cast(Target, sample).source)
