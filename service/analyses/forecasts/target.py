"""The forecast race's request, and its target: log returns over whole periods of the horizon."""

from dataclasses import dataclass
from typing import Self, cast

import numpy as np
from pydantic import model_validator

from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import Frequency, months_of
from data.read_options import option
from data.reader.read_result import ReadResult
from data.samples.horizons import at_horizon, whole_periods
from data.samples.predictive import ADJUSTED, PredictorSample
from data.samples.sample import Sample
from engine.arrays import Array
from engine.bayes.model import MIN_OBSERVATIONS
from engine.portfolio import Investor
from service.analyses.bayes.exports import CONSTRAINTS, FEWEST_FORECASTS, BayesRequest
from service.analyses.forecasts.methods import METHODS
from service.analyses.today.exports import payout_option
from service.contract.requests import period_option, seed_option

_YEARS_TO_SCORE = 10  # what the burn-in leaves of a short sample, up to half of it


@dataclass(frozen=True, eq=False)
class Target(Sample):
    """A forecast is made each period from r[known] on, of the mean return over `ahead` periods."""

    source: PredictorSample  # at the data's own frequency, before it was cut to whole horizons
    known: int
    ahead: int  # above 1, periods are years and the outcomes overlap

    @property
    def outcomes(self) -> Array:
        """The outcome of each forecast but the last `ahead`, which have yet to come true."""
        return np.lib.stride_tricks.sliding_window_view(self.r[self.known :], self.ahead).mean(1)

    @property
    def apart(self) -> int:
        """How many of the outcomes do not overlap."""
        return (len(self.r) - self.known) // self.ahead

    @property
    def span(self) -> str:
        """What one forecast covers."""
        return f"{self.ahead} years" if self.ahead > 1 else self.frequency.noun

    def heading(self, score: str) -> str:
        """A score's heading, which tells it from that of a method's own page, a period ahead."""
        return f"{score}, next {self.span}"

    @property
    def step(self) -> int:
        """The data's periods in one horizon."""
        return self.source.frequency.per_year // self.frequency.per_year

    @property
    def rows(self) -> Sample:
        """The same returns at the data's own frequency."""
        return whole_periods(self.source, self.step)

    def forecast_labels(self) -> list[str]:
        """The first period of each forecast; the last lies beyond the sample."""
        return [*self.labels()[self.known :], self.frequency.label(self.last + 1)]


class ForecastRequest(BayesRequest):
    """What is forecast and from when, the Bayesian prior, and the investor."""

    lists = ("show",)

    returns: str = option("log", "Returns", "log returns over the benchmark", {"log": "Log excess"})
    horizon: str = option(
        "year",
        "Horizon",
        "a calendar year from each year's end, one period of the data, or 2 to 10 years",
        {"period": "One period", "year": "One year"} | {str(n): f"{n} years" for n in range(2, 11)},
    )
    payout: str | None = payout_option()
    show: str | None = option(
        None, "Also chart", "methods to chart beside the leaders, between commas, such as mle,ols"
    )
    forecasts_from: str | None = period_option(
        "First forecast", "the first period to forecast (default: after the burn-in)"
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
    adjustment: str | None = option(
        None,
        "Allow for the number tried by",
        "how p-values allow for all the methods (default: the edition's)",
        {"romano-wolf": "Romano and Wolf's steps", "bonferroni": "Bonferroni"},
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

    @model_validator(mode="after")
    def _check_shown(self) -> Self:
        if unknown := [name for name in self.shown if name not in METHODS]:
            raise InputError(
                f"There is no method {quoted(unknown[0])}. They are {listed(METHODS, 30)}.", "show"
            )
        return self

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        if field == "show":
            return {name: method.label for name, method in METHODS.items() if name != "mean"}
        return super().choices_in(field, found)

    @property
    def shown(self) -> list[str]:
        """The methods that the user asked to chart."""
        return [name.strip() for name in (self.show or "").split(",") if name.strip()]

    @property
    def ahead(self) -> int:
        """The years that one forecast covers, or 1 for a single period."""
        return int(self.horizon) if self.horizon.isdigit() else 1

    @property
    def _to_score(self) -> int:
        """The periods that the fewest outcomes span. An error needs two that do not overlap."""
        return max(FEWEST_FORECASTS, 2 * self.ahead) + self.ahead - 1

    @property
    def investor(self) -> Investor:
        """The investor who acts on the forecasts."""
        return Investor(self.risk_aversion, self.min_weight, self.max_weight)

    def target(self, dataset: Dataset) -> Target:
        """The returns to forecast, or a refusal if too few are left to learn from and to score."""
        source = self.predictor_sample(dataset)
        if source.name in ADJUSTED:
            raise InputError(
                f"The breaks in {quoted(source.name)} are dated with the whole sample, so it would "
                "see the future. Use the plain ratio: one entrant finds its break in real time.",
                "predictor",
                {"dp": "Use the dividend-price ratio"},
            )
        horizon = source.frequency if self.horizon == "period" else Frequency.annual
        sample = at_horizon(source, horizon)
        if self.ahead > 1 and len(sample.r) < MIN_OBSERVATIONS + self._to_score:
            raise InputError(
                f"The sample holds {len(sample.r)} whole years, and "
                f"forecasts of {self.ahead} years "
                f"need {MIN_OBSERVATIONS} to learn from and {self._to_score} to be scored on. "
                "Widen the window, or shorten the horizon.",
                "horizon",
                {"year": "One year"},
            )
        if len(sample.r) < MIN_OBSERVATIONS + FEWEST_FORECASTS:
            finer = horizon is not source.frequency
            or_finer = f", or forecast one {source.frequency.noun} ahead" if finer else ""
            raise InputError(
                f"The sample holds {len(sample.r)} whole {horizon.noun}s, and the forecasts need "
                f"{MIN_OBSERVATIONS} to learn from and {FEWEST_FORECASTS} to be scored on. Widen "
                f"the window{or_finer}.",
                *(("horizon", {"period": f"One {source.frequency.noun}"}) if finer else ()),
            )
        return Target(**vars(sample), source=source, known=self.known(sample), ahead=self.ahead)

    def known(self, sample: Sample) -> int:
        """How many periods come before the first forecast."""
        frequency, count = sample.frequency, len(sample.r)
        latest = count - self._to_score
        if not self.forecasts_from:
            most = max(count - _YEARS_TO_SCORE * frequency.per_year, count // 2)
            return max(min(self.burn_in * frequency.per_year, most, latest), MIN_OBSERVATIONS)
        known = -(-months_of(self.forecasts_from)[0] // frequency.months) - sample.first
        if not MIN_OBSERVATIONS <= known <= latest:
            ends = [frequency.label(sample.first + at) for at in (MIN_OBSERVATIONS, latest)]
            nearest = ends[known > latest]
            raise InputError(
                f"The first forecast cannot be of {self.forecasts_from}: it needs "
                f"{MIN_OBSERVATIONS} {frequency.noun}s before it, and {self._to_score} to score. "
                f"Choose from {ends[0]} to {ends[1]}.",
                "forecasts_from",
                {nearest: f"From {nearest}"},
            )
        return known

    def pinned_to(self, sample: Sample) -> Self:
        return super().pinned_to(cast(Target, sample).source)
