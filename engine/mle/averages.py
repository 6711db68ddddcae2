"""The estimates of the premium that practitioners quote, from whole years."""

import numpy as np

from engine import means
from engine.arrays import Array
from engine.means import Average


def averages(log_total: Array, log_benchmark: Array, x: Array, per_year: int) -> dict[str, Average]:
    """From log returns (T,) and the log dividend-price ratio (T + 1,), over the last whole years.

    - `arithmetic`: the mean of R - Rf.
    - `geometric`: the compound growth of stocks less that of the benchmark.
    - `dividend_growth`: the mean of D/P₋₁ + ΔD/D₋₁ - Rf (Fama and French 2002; appendix B.2),
      with prices and dividends that follow from the returns and the ratio.
    """
    skipped = log_total.size % per_year

    def yearly(logs: Array) -> Array:
        return logs[skipped:].reshape(-1, per_year).sum(axis=1)

    total, benchmark = yearly(log_total), yearly(log_benchmark)
    gain = yearly(log_total - np.log1p(np.exp(x[1:]) / per_year))
    ratio = x[skipped::per_year]
    fundamental = np.exp(ratio[1:] + gain) + np.expm1(np.diff(ratio) + gain) - np.expm1(benchmark)
    return {
        "arithmetic": means.premium("arithmetic", total, benchmark),
        "geometric": means.premium("geometric", total, benchmark),
        "dividend_growth": means.mean(fundamental, lags=5),
    }
