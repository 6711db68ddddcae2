"""The Bayesian premium at any horizon, and the caveat that goes with its intervals."""

from engine.arrays import Array
from engine.bayes import outlook as engine
from service.analyses.bayes.request import BayesRequest
from service.contract.analysis import Inputs

CAVEAT = "assumes that the premium is never negative"


def long_run(inputs: Inputs[BayesRequest]) -> tuple[float, float, float]:
    """The forecast with the predictor at its mean, and its 90% interval; per period."""
    sample, model = inputs.sample, inputs.request.model()
    value, (low, high) = engine.long_run(sample.r, sample.x, model, sample.frequency.per_year)
    return value, float(low), float(high)


def outlook(inputs: Inputs[BayesRequest], periods: int) -> tuple[Array, float, float]:
    """The mean premium over the next `periods` at each date, and the last one's 90% interval."""
    sample, model = inputs.sample, inputs.request.model()
    path, (low, high) = engine.ahead(sample.r, sample.x, model, sample.frequency.per_year, periods)
    return path, float(low), float(high)
