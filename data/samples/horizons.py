"""A Sample summed over longer calendar periods."""

from dataclasses import replace

import numpy as np

from data.periods import Frequency
from data.samples.sample import Sample


def whole_periods(sample: Sample, step: int) -> Sample:
    """Without the incomplete calendar period at either end."""
    skipped = -sample.first % step
    stop = skipped + max(len(sample.r) - skipped, 0) // step * step
    r, x, rate = (
        sample.r[skipped:stop],
        sample.x[skipped : stop + 1],
        sample.benchmark[skipped:stop],
    )
    return replace(sample, first=sample.first + skipped, r=r, x=x, benchmark=rate)


def at_horizon(sample: Sample, horizon: Frequency) -> Sample:
    """Log returns summed over each whole calendar period, and the predictor at its end."""
    step = sample.frequency.per_year // horizon.per_year
    whole = whole_periods(sample, step)
    r, rate = (v.reshape(-1, step).sum(axis=1) for v in (whole.r, np.log1p(whole.benchmark)))
    first, x = whole.first // step, whole.x[::step]
    return Sample(horizon, first, r, x, sample.basis, np.expm1(rate), sample.warnings)
