"""This module converts series to a lower frequency."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency

Sampling = Literal["last", "sum", "strict-sum"]


def coarsen(values: pd.Series, source: Frequency, target: Frequency, how: Sampling) -> pd.Series:
    """Convert a series to a lower frequency. A sum is missing if any of its parts is."""
    ratio = source.per_year // target.per_year
    if ratio == 1 or values.empty:
        return values
    if how == "last":
        ends = values[values.index % ratio == ratio - 1]
        return pd.Series(ends.to_numpy(), index=ends.index // ratio)
    return values.groupby(values.index // ratio).sum(min_count=ratio)


def at_frequency(dataset: Dataset, target: Frequency) -> Dataset:
    """Convert a Dataset to a lower frequency, compounding returns and taking the last ratios."""
    source = dataset.frequency
    if target is source:
        return dataset
    if target.per_year > source.per_year:
        raise InputError(
            f"This data is {source.name}, so it cannot be made {target.name}.",
            "frequency",
            {source.name: source.name.capitalize()},
        )

    def convert(name: str, values: pd.Series) -> pd.Series:
        if name in ("log_excess", "svar"):
            return coarsen(values, source, target, "sum")
        if name in ("total", "capital_gain", "bills", "bonds", "inflation", "infl", "ltr", "dfr"):
            return np.expm1(coarsen(np.log1p(values), source, target, "sum"))
        return coarsen(values, source, target, "last")

    def level(values: pd.Series | None) -> pd.Series | None:
        return None if values is None else coarsen(values, source, target, "last")

    frame = pd.DataFrame({name: convert(name, v) for name, v in dataset.frame.items()})
    predictors = {name: convert(name, v) for name, v in dataset.predictors.items()}
    note = f"The {source.name} rows are compounded to {target.name} ones."
    return replace(
        dataset,
        frequency=target,
        frame=frame,
        price=level(dataset.price),
        buybacks=level(dataset.buybacks),
        corporate_yield=level(dataset.corporate_yield),
        predictors=pd.DataFrame(predictors, index=frame.index),
        notes=(*dataset.notes, note),
    )
