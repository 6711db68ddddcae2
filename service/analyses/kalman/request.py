"""The present-value model's options."""

from typing import Self, cast

from data.dataset import Dataset
from data.periods import Frequency
from data.read_options import option
from data.samples.annual import AnnualSample, Reinvestment, make_annual
from data.samples.sample import Sample
from engine.kalman.model import Specification
from service.contract.requests import YearlyRequest, seed_option

STARTS = 200


class ModelRequest(YearlyRequest):
    """The options that choose the model's variant, its data and its search."""

    reinvest: str = option(
        "cash",
        "Dividends reinvested in",
        "what dividends earn until the period's end",
        {"cash": "Cash", "market": "The market"},
    )
    growth: str = option(
        "arma",
        "Market-reinvested growth",
        "expected growth of market-reinvested dividends: with the reinvestment shock, or AR(1)",
        {"arma": "ARMA, with εM", "ar1": "AR(1)"},
    )
    period: str | None = option(
        None,
        "Period",
        "the model's period (default: a year)",
        {"annual": "Year", "semiannual": "Half-year"},
    )
    returns: str = option(
        "nominal",
        "Returns",
        "nominal or real returns and dividends",
        {"nominal": "Nominal", "real": "Real"},
    )
    likelihood: str = option(
        "conditional",
        "Likelihood",
        "whether the first price-dividend ratio is taken as given",
        {"conditional": "Conditional", "unconditional": "Unconditional"},
    )
    starts: int = option(STARTS, "Starts", "starting points of the global search", ge=10, le=2000)
    seed: int = seed_option()

    def sample(self, dataset: Dataset) -> AnnualSample:
        """Build the sample of whole years or half-years, with dividends reinvested."""
        halves, real = (self.period or self.frequency) == "semiannual", self.returns == "real"
        period = Frequency.semiannual if halves else Frequency.annual
        benchmark = "none" if real else self.benchmark
        reinvest = cast(Reinvestment, self.reinvest)
        return make_annual(dataset, self.start, self.end, reinvest, period, benchmark, real)

    def pinned_to(self, sample: Sample) -> Self:
        """Fix the window and the period to those of the sample."""
        return super().pinned_to(sample).model_copy(update={"period": sample.frequency.name})

    @property
    def specification(self) -> Specification:
        """The variant of the model that the options choose."""
        market = self.reinvest == "market" and self.growth == "arma"
        return Specification(market, self.likelihood == "unconditional")


class PeakRequest(ModelRequest):
    """The model's options, and the peak of the likelihood to report."""

    peak: int = option(1, "Peak", "which peak of the likelihood to use; 1 is the highest", ge=1)
