"""The present-value model's figures for other subjects, per period of the model's own sample.

`inputs` are those of the `kalman` analysis. Intervals are 90%.
"""

import numpy as np

from data.errors import InputError
from engine.arrays import Array
from engine.kalman.intervals import mean_decay
from service.analyses.kalman.fitted import annual_sample, shared_fit
from service.contract.analysis import Inputs


def long_run(inputs: Inputs) -> tuple[float, float, float]:
    """δ₀ less the sample's mean log benchmark, which is taken as known, and its interval."""
    sample = annual_sample(inputs)
    rate = np.log1p(sample.benchmark).mean()
    if np.isnan(rate):
        raise InputError("The benchmark does not cover all its years. Move the window.")
    band = shared_fit(inputs).intervals.long_run()
    return float(band.value - rate), float(band.low - rate), float(band.high - rate)


def outlook(inputs: Inputs, years: int) -> tuple[Array, float, float]:
    """The mean expected log total return over the next `years`, and the last one's interval.

    The path has an element for each date from the sample's origin: shape (T + 1,).
    """
    fitted = shared_fit(inputs)
    p, periods = fitted.params, years * fitted.sample.frequency.per_year
    band = fitted.intervals.by_horizon(periods)
    gaps = fitted.intervals.estimates.mu - p.delta0
    path = p.delta0 + gaps * mean_decay(p.delta1, periods)[-1]
    return path, float(band.low[-1]), float(band.high[-1])
