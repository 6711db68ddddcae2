"""What the benchmark was expected to earn next, going by what was known at each date."""

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.samples.sample import Sample, benchmark_returns


def benchmark_outlook(dataset: Dataset, sample: Sample) -> tuple[np.ndarray, str]:
    """Log returns a period, at the end of each period from the sample's origin: shape (T + 1,).

    The words say what they are, as in " less the bill yield".
    """
    benchmark = sample.basis.benchmark
    if benchmark == "none":
        return np.zeros(len(sample.r) + 1), ""
    parts = dataset.frequency.per_year // sample.frequency.per_year
    ends = pd.Index(np.arange(sample.first, sample.last + 2) * parts - 1)
    name, noun = ("tbl", "bill") if benchmark == "bills" else ("lty", "bond")
    if name in dataset.predictors:
        quoted = dataset.predictors[name].reindex(ends).to_numpy()
        if np.isfinite(quoted[-1]) and np.nanmedian(np.abs(quoted)) < 0.3:  # not left in percent
            return np.log1p(quoted) / sample.frequency.per_year, f" less the {noun} yield"
    earned = np.log1p(benchmark_returns(dataset, benchmark)[0])
    if benchmark == "bills" or dataset.bonds_are_yields:
        return parts * earned.reindex(ends).to_numpy(), f" less the latest {noun} rate"
    average = earned.expanding().mean().reindex(ends).to_numpy()
    return parts * average, " less the mean bond return to date"
