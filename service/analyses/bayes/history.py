"""Valuation ratios over the longest history (Pettenuzzo, Timmermann and Valkanov, table 4)."""

from typing import cast

from data.dataset import Dataset
from data.errors import InputError
from data.predictors import standard_name
from data.read_options import ReadOptions, option
from data.samples.predictive import PredictorSample, each_predictor
from data.samples.sample import Sample
from engine.bayes import posterior
from engine.chunks import Progress
from service.analyses.bayes import table
from service.analyses.bayes.request import BayesRequest, can_score
from service.contract.analysis import Analysis, Inputs
from service.contract.report import Findings

_RATIOS = ("dp", "dy", "ep", "e10p")


class HistoryRequest(BayesRequest):
    """A request that uses the data from its beginning, and forecasts from a given year."""

    forecasts_from: int = option(
        1927, "Forecasts from", "the first year forecast, if the burn-in allows", ge=1000, le=2999
    )

    def read_options(self) -> ReadOptions:
        """Build early returns from prices and dividends where the file has none."""
        return super().read_options().model_copy(update={"early_returns": "prices"})

    def predictor_sample(self, dataset: Dataset) -> PredictorSample:
        """The predictor's sample, whatever the window's start."""
        return BayesRequest.predictor_sample(self.model_copy(update={"start": None}), dataset)

    def first_forecast(self, sample: Sample) -> int:
        """The number of returns before the chosen year, or the burn-in if that is longer."""
        wanted = self.forecasts_from * sample.frequency.per_year - sample.first
        return max(wanted, super().first_forecast(sample))


def compute(inputs: Inputs[HistoryRequest], progress: Progress) -> Findings:
    """Table the out-of-sample record of the valuation ratios."""
    request, window = inputs.request, cast(PredictorSample, inputs.sample).window
    samples = {
        name: sample
        for name, sample in each_predictor(inputs.dataset, window)[0].items()
        if standard_name(name) in _RATIOS and can_score(sample, request.first_forecast(sample))
    }
    if not samples:
        raise InputError(
            "This needs dividends or earnings, and returns to forecast after the first year "
            "chosen. Add them, or start the forecasts earlier.",
            "forecasts_from",
        )
    note = (
        f"This uses the data from its beginning, {window.labels()[0]}, whatever the window's "
        "start. Returns that a file lacks there are built from its prices and dividends. For a "
        "history from 1871, use Shiller's or Goyal and Welch's data."
    )
    return table.forecast_tables(request, samples) | Findings(notes=[note])


def cost(inputs: Inputs[HistoryRequest]) -> float:
    """Estimate the seconds taken to read every predictor and score the ratios."""
    window, names = cast(PredictorSample, inputs.sample).window, list(inputs.dataset.predictors)
    ratios = sum(standard_name(name) in _RATIOS for name in names)
    forecasts = max(len(window.r) - inputs.request.first_forecast(window), 0)
    return 1e-3 * len(names) + table.table_cost(ratios, forecasts)


ANALYSIS = Analysis(
    request=HistoryRequest,
    sample=HistoryRequest.predictor_sample,
    compute=compute,
    answer=table.answer,
    measures=table.MEASURES,
    warm_up=posterior.warm_up,
    cost=cost,
)
