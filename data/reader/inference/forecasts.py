"""This module finds other people's forecasts of US stocks among a file's tables, by heading."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from data.periods import Frequency
from data.reader.results import Table
from data.spelling import squash

FORECASTERS = {"damodaran": "Damodaran", "survey": "Survey of Professional Forecasters"}
HEADINGS = (
    "Damodaran's histimpl.xls has yearly rows with “Implied ERP (FCFE)” and “T.Bond Rate”, and "
    "the Survey of Professional Forecasters has “STOCK10”"
)
_PREMIUM, _BOND, _SURVEY = "premium", "bond", "survey"
_NAMES = {
    "impliederpfcfe": _PREMIUM,
    "impliedpremiumfcfe": _PREMIUM,
    "tbondrate": _BOND,
    "stock10": _SURVEY,
}


def find_forecasts(tables: Iterable[Table]) -> dict[str, pd.Series]:
    """Return each forecaster's total return a year, as a decimal, by the year at whose end it held.

    Damodaran's is his premium plus his bond rate. A first-quarter survey belongs to the year end
    before it, and several answers to one survey give their median.
    """
    found = {}
    for table in tables:
        columns = {
            _NAMES[name]: _in_decimals(own.values)
            for heading, own in table.numbers.items()
            if (name := squash(heading.name)) in _NAMES and not own.is_empty
        }
        years, is_yearly = table.dates.months // 12, table.dates.frequency is Frequency.annual
        if is_yearly and {_PREMIUM, _BOND} <= set(columns):
            found["damodaran"] = pd.Series(columns[_PREMIUM] + columns[_BOND], years)
        if _SURVEY in columns:
            is_early = is_yearly | (table.dates.months % 12 < 3)
            found["survey"] = pd.Series(columns[_SURVEY], years - 1)[is_early]
    known = {name: values.dropna() for name, values in found.items()}
    return {name: values.groupby(level=0).median() for name, values in known.items() if len(values)}


def _in_decimals(values: np.ndarray) -> np.ndarray:
    return values / 100 if np.nanmedian(values) > 0.5 else values
