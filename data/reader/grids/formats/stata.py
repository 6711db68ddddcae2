"""This module loads a Stata .dta file, with its dates, value labels and variable labels."""

import datetime as dt
import io
import math
import re
from typing import Any

import pandas as pd

from data import limits
from data.errors import InputError, quoted
from data.reader.grids.formats.sheet import Sheet, period_text, rows_under

_EPOCH = dt.datetime(1960, 1, 1)
_DATE_FORMAT = re.compile(r"%-?(?:t([cCdwmqhb])|d)")
_PER_YEAR = {"m": 12, "q": 4, "h": 2}


def load(name: str, content: bytes) -> list[Sheet]:
    """Return the file's one table."""
    # pandas would date a month by its first day, and leave some date formats as bare numbers.
    # Only its private attributes give the display formats and the size before the rows are read.
    with pd.read_stata(
        io.BytesIO(content), convert_dates=False, convert_categoricals=False, iterator=True
    ) as reader:
        labels = reader.variable_labels()
        count = reader._nobs
        if count * len(labels) > len(content):
            raise ValueError("The file declares more cells than it has bytes.")
        limits.check_shape(name, count, len(labels))
        frame = reader.read()
        if len(frame) != count:
            raise ValueError("The file has fewer rows than it declares.")
        codes = reader.value_labels()
        columns = [
            _cells(name, frame[variable], shown, codes.get(coding, {}))
            for variable, shown, coding in zip(frame, reader._fmtlist, reader._lbllist, strict=True)
        ]
    rows = rows_under(name, list(frame), zip(*columns, strict=True))
    return [Sheet(rows, labels=tuple(labels[variable] for variable in frame))]


def _cells(name: str, column: pd.Series, shown: str, codes: dict[int, str]) -> list[Any]:
    if date_format := _DATE_FORMAT.match(shown):
        unit = date_format[1] or "d"
        if unit == "b":
            raise InputError(
                f"In {quoted(name)}, {quoted(column.name)} counts the days of a business calendar, "
                "which the file does not hold. Convert it in Stata with dofb(), format it as %td "
                "and save the file again."
            )
        return ["" if math.isnan(n) else _date(math.floor(n), unit) for n in column.tolist()]
    if codes and column.dropna().isin(list(codes)).all():
        return [codes.get(value, "") for value in column.tolist()]
    if column.dtype == "float32":  # by way of text, so that 1990.01 stays 1990.01
        return column.to_numpy().astype(str).astype(float).tolist()
    return column.tolist()


def _date(count: int, unit: str) -> str:
    """Write a count of Stata's units since 1960 as a date."""
    if unit in _PER_YEAR:
        return period_text(_EPOCH.year, count, _PER_YEAR[unit])
    try:
        if unit == "w":  # every year has 52 weeks, and starts a new one
            years, week = divmod(count, 52)
            return str(dt.date(_EPOCH.year + years, 1, 1) + dt.timedelta(weeks=week))
        if unit == "d":
            return str(_EPOCH.date() + dt.timedelta(days=count))
        return (_EPOCH + dt.timedelta(milliseconds=count)).isoformat(" ", "seconds")
    except (OverflowError, ValueError):
        return "not a date"
