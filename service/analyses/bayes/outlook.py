"""The Bayesian long-run premium, and the caveat that goes with its intervals."""

from typing import Any

from engine.bayes import outlook as engine
from engine.moments import Estimate
from service.contract.analysis import Inputs

CAVEAT = "assumes that the premium is never negative"


def long_run(inputs: Inputs[Any]) -> Estimate:
    """The forecast with the predictor at its mean, and its 90% interval; per period."""
    sample, model = inputs.sample, inputs.request.model()
    value, (low, high) = engine.long_run(sample.r, sample.x, model, sample.frequency.per_year)
    return Estimate(value, float(low), float(high))
