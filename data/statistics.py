"""These statistics of a series tolerate missing values or outliers."""

import numpy as np
import pandas as pd


def persistence(values: np.ndarray) -> float:
    """Return the first-order autocorrelation of ranks, which one outlier cannot sway."""
    ranks = pd.Series(values).rank().to_numpy()
    return correlation(ranks[1:], ranks[:-1])


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    """Return the correlation of the finite pairs, or 0 if they are too few or do not vary."""
    both = np.isfinite(one) & np.isfinite(other)
    one, other = one[both], other[both]
    if len(one) < 3 or np.ptp(one) == 0 or np.ptp(other) == 0:
        return 0.0
    return float(np.corrcoef(one, other)[0, 1])


def robust_sd(values: np.ndarray) -> float:
    """Estimate a standard deviation as 1.4826 times the median absolute deviation."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))))


def log_yield(ratio: pd.Series) -> pd.Series:
    """Return the log of dividends over price, or NaN where the dividends are rounding error."""
    return np.log(ratio.where(ratio > 1e-6))
