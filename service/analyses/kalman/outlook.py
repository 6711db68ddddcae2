"""The present-value model's long-run premium, for the pages that set it beside others."""

import numpy as np

from data.errors import InputError
from engine.moments import Estimate
from service.analyses.kalman.fitted import Fitted


def long_run(fitted: Fitted) -> Estimate:
    """δ₀ less the sample's mean log benchmark, which is taken as known; a period of its sample."""
    rate = np.log1p(fitted.sample.benchmark).mean()
    if np.isnan(rate):
        raise InputError("The benchmark does not cover all its years. Move the window.")
    band = fitted.intervals.long_run()
    return Estimate(*(float(end - rate) for end in (band.value, band.low, band.high)))
