"""Clean CSV files that the reader takes back without a question."""

import math

import numpy as np

from data.dataset import Dataset
from data.origins import catalogue, sources
from data.predictors import STANDARD
from data.read_options import ReadOptions
from data.reader.inference.names import hint
from service.documents.delimited import to_csv

_HEADINGS = {
    "total": "total_return_decimal",
    "capital_gain": "price_return_decimal",
    "log_excess": "log_excess_return_decimal",
    "dp": "log_dividend_price",
    "bills": "bill_return_decimal",
    "bonds": "bond_return_decimal",
    "inflation": "inflation_rate_decimal",
}


def _csv(dataset: Dataset, columns: dict[str, np.ndarray]) -> str:
    labels = map(dataset.frequency.label, dataset.frame.index)
    cells = [[None if math.isnan(v) else float(v) for v in values] for values in columns.values()]
    return to_csv([["date", *columns], *zip(labels, *cells, strict=True)])


def prepared_csv(dataset: Dataset) -> str:
    """Write a dataset as CSV: returns in decimals a period, and then the predictors."""
    columns = {}
    for name, heading in _HEADINGS.items():
        # A total return beside the file's own log excess return was only derived from it.
        derived = name == "total" and dataset.has("log_excess")
        if dataset.frame[name].notna().any() and not derived:
            real = dataset.real and name in ("total", "capital_gain")
            columns[f"real_{heading}" if real else heading] = dataset.frame[name].to_numpy()
    for name, values in dataset.predictors.drop(columns="dp", errors="ignore").items():
        # A second price column, say, must not be taken for the market's own.
        has_role = name not in STANDARD and hint((name,)).role
        columns[f"predictor {name}" if has_role else name] = values.to_numpy()
    return _csv(dataset, columns)


def template_csv() -> str:
    """Write the simplest layout, filled with the default set so that it can be tried."""
    dataset = sources.read((catalogue.bundled(catalogue.DEFAULT),), ReadOptions()).dataset
    columns = {
        "total_return": dataset.frame["total"],
        "dividend_price_ratio": np.exp(dataset.frame["dp"]),
        "bill_return": dataset.frame["bills"],
    }
    return _csv(dataset, {name: values.round(6).to_numpy() for name, values in columns.items()})
