"""The Bayesian model's options, and the names of its constraints."""

from dataclasses import replace
from typing import Self, cast

from data.errors import InputError
from data.read_options import option
from data.samples.predictive import PredictorSample, expected_sign
from data.samples.sample import Sample
from engine.bayes.model import Model
from service.contract.report import Column
from service.contract.requests import PredictorRequest
from service.presenting.methods import BAYES, SAMPLE_MEAN, Method

CONSTRAINTS = {
    "none": Method("Unconstrained", "grey"),
    "premium": Method("Premium ≥ 0", "sky"),
    "both": replace(BAYES, label="Premium ≥ 0 and sign"),
}
HISTORICAL_MEAN = replace(SAMPLE_MEAN, label="Historical mean")
TRUNCATED = Method("Truncated OLS", "purple", "dotted")
PRIORS = {"jeffreys": "Jeffreys", "normal-gamma": "Normal-gamma"}
_DEFAULT_SCALES = {"jeffreys": 0.2, "normal-gamma": 0.1}
FEWEST_FORECASTS = 10
TOO_SHORT = f"The burn-in leaves fewer than {FEWEST_FORECASTS} returns to forecast. Shorten it."
SCORE_COLUMNS = [
    Column(label="Out-of-sample R²", unit="percent"),
    Column(label="Clark-West p-value", unit="probability"),
]


class ModelRequest(PredictorRequest):
    """The predictor, the prior and the constraint of a Bayesian regression."""

    prior: str = option("jeffreys", "Prior", "the prior on the intercept and slope", PRIORS)
    scale: float | None = option(
        None,
        "Prior scale",
        "σβ for jeffreys (default: 0.2), or ψ for normal-gamma (default: 0.1)",
        ge=1e-4,
        le=1000,
    )
    constraint: str = option(
        "both",
        "Constraint",
        "none, a non-negative premium, or that and the slope's sign",
        {name: method.label for name, method in CONSTRAINTS.items()},
    )
    sign: str | None = option(
        None,
        "Slope's sign",
        "the slope's sign (default: negative for tbl, lty, svar, ntis and infl)",
        {"positive": "Positive", "negative": "Negative"},
    )

    def pinned_to(self, sample: Sample) -> Self:
        """Fill in the prior's default scale and the predictor's usual sign."""
        usual = "positive" if expected_sign(cast(PredictorSample, sample).name) > 0 else "negative"
        pins = {"scale": self.scale or _DEFAULT_SCALES[self.prior], "sign": self.sign or usual}
        return super().pinned_to(sample).model_copy(update=pins)

    def model(self, constraint: str | None = None, predictor: str | None = None) -> Model:
        """The model of a pinned request. Any predictor but the chosen one has its usual sign."""
        own = 1 if self.sign == "positive" else -1
        sign = own if predictor in (None, self.predictor) else expected_sign(str(predictor))
        return Model(self.prior, cast(float, self.scale), constraint or self.constraint, sign)

    @property
    def compared_constraint(self) -> str:
        """The constraint that "constrained" stands for where models are compared."""
        return "both" if self.constraint == "none" else self.constraint


class BayesRequest(ModelRequest):
    """A Bayesian regression whose forecasts are scored after a burn-in."""

    burn_in: int = option(
        10, "Burn-in (years)", "years of data before the first forecast", ge=1, le=200
    )

    def first_forecast(self, sample: Sample) -> int:
        """The number of returns before the first forecast."""
        return max(self.burn_in * sample.frequency.per_year, 10)

    def scorable(self, samples: dict[str, Sample]) -> dict[str, Sample]:
        """The samples that are long enough to be scored. It raises if there are none."""
        kept = {n: s for n, s in samples.items() if can_score(s, self.first_forecast(s))}
        if not kept:
            raise InputError(TOO_SHORT, "burn_in")
        return kept


def can_score(sample: Sample, first: int) -> bool:
    """Whether enough returns follow the `first` to score forecasts on."""
    return first + FEWEST_FORECASTS <= len(sample.r)


def paths_cost(paths: int, length: int) -> float:
    """The seconds taken by so many constrained forecast paths of `length` periods."""
    return paths * (1e-3 + 4e-5 * length)
