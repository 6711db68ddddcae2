"""Whether the ratio trends."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array

# Dickey and Fuller (1981), table III: the two-sided 5% point of the trend's t under a unit root.
TREND_CRITICAL = 3.11


@dataclass(frozen=True)
class Trend:
    """Two measures of a linear trend in the ratio."""

    r2: float  # of a straight line through x
    t_statistic: float  # of the trend in a regression of Δx on (1, t, x₋₁)


def trend(x: Array) -> Trend:
    """Measure the linear trend in x (T + 1,), with Dickey and Fuller's (1981) regression."""
    time, step = np.arange(x.size), np.diff(x)
    design = np.column_stack([np.ones(step.size), time[1:] / x.size, x[:-1] - x.mean()])
    inverse = np.linalg.pinv(design)
    slopes = inverse @ step
    variance = np.sum((step - design @ slopes) ** 2) / (step.size - 3)
    error = np.sqrt(variance) * np.linalg.norm(inverse[1])
    return Trend(float(np.corrcoef(time, x)[0, 1] ** 2), float(slopes[1] / error))
