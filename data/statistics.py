"""Measures of a series that gaps and wild values do not upset."""

import numpy as np
import pandas as pd


def persistence(values: np.ndarray) -> float:
    """First-order autocorrelation of ranks, which one wild value cannot sway."""
    ranks = pd.Series(values).rank().to_numpy()
    return correlation(ranks[1:], ranks[:-1])


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    both = np.isfinite(one) & np.isfinite(other)
    one, other = one[both], other[both]
    if len(one) < 3 or np.ptp(one) == 0 or np.ptp(other) == 0:
        return 0.0
    return float(np.corrcoef(one, other)[0, 1])


def robust_sd(values: np.ndarray) -> float:
    return float(1.4826 * np.median(np.abs(values - np.median(values))))
