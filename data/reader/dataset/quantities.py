"""This module converts each column from its own unit to decimals a period."""

import numpy as np
import pandas as pd

from data.alerts import Alert, minor
from data.dataset import Caveat
from data.errors import quoted
from data.periods import Frequency
from data.reader.inference.calendar import date_parts
from data.reader.results import Column, date_label
from data.resampling import Sampling, coarsen
from data.vendors import vocabulary

_RETURNS = ("return", "capital_gain", "excess")


class Converter:
    """A Converter brings columns to one frequency, and collects warnings about unusable values."""

    def __init__(self, frequency: Frequency, dated_at_start: set[str]) -> None:
        self.frequency = frequency
        self.dated_at_start = dated_at_start  # the files whose prices open their period
        self.caveats: list[Caveat] = []
        self.unreadable: dict[int, str] = {}

    def convert(self, role: str, column: Column, unit: str) -> pd.Series:
        """Return a role's simple returns, levels, dividends or log ratio."""
        if column.unreadable:
            first, more = column.unreadable[0], len(column.unreadable) - 1
            text = Alert(
                f"{quoted(column.name)} has text that is not a number in row {first.row} of "
                f"{quoted(first.source)}: {quoted(first.text)}"
                f"{f', and in {more} more row(s)' if more else ''}. It cannot be used; correct it "
                "in the file.",
                code="text_in_number_column",
            )
            self.caveats.append(Caveat(text))
            for cell in reversed(column.unreadable):
                self.unreadable[cell.month] = (
                    f"{quoted(column.name)} holds the text {quoted(cell.text)} in row {cell.row}"
                )
        values = column.values
        if role in ("price", "total_index") or unit == "index":
            level = self._level(column, self._positive(column))
            return level.pct_change() if unit == "index" else level
        if role == "dividends":
            if unit == "annual":
                return self._twelve_month_sums(column)
            paid = column.sampled("sum", self._without_trailing_zeros(column))
            return self._coarse(column, paid, "sum")
        if role == "ratio":
            return self._last(column, self._log_ratio(column, unit))
        if role != "bills":  # which can earn exactly zero for years, as prices can stand still
            values = self._without_padding(column, 12 if role == "inflation" else 3)
        scale = 100 if unit.endswith(("percent", "chained")) else 1
        if unit.endswith("chained"):
            values = values.where(values > 0) - 100
        if unit.startswith(("yield", "annual")):
            a_year = _as_yield(self._at_end(column, values) / scale, unit)
            rate = a_year / column.frequency.sampled.per_year
            # A yield is earned over the period after the one that it is quoted at.
            return self._compound(column, shifted(rate, 1) if unit.startswith("yield") else rate)
        if role in _RETURNS and scale == 1:
            values = values.mask(values.isin(vocabulary.MISSING_RETURNS))
        simple = np.expm1(values / scale) if unit.startswith("log") else values / scale
        if unit.startswith("gross"):
            simple = shifted(values - 1, 1) if unit == "gross-ahead" else values - 1
        simple = self._treat_as_missing(
            column, simple, simple <= -1, "losses of 100% or more", unit=True
        )
        return self._compound(column, np.expm1(column.sampled("strict-sum", np.log1p(simple))))

    def _twelve_month_sums(self, column: Column) -> pd.Series:
        """Return twelve-month dividends, carried forward if they come less often than rows."""
        given = column.values[column.values > 0]
        months = date_parts(column.last_days(given.index).astype("M8[D]"))[0]
        periods = given.groupby(months // column.frequency.sampled.months).last()
        step = int(np.median(np.diff(periods.index))) if len(periods) > 2 else 1
        is_dense = column.frequency.per_year <= 12 or len(given) > 2 * len(periods)
        if (step == 1 and is_dense) or step > column.frequency.sampled.per_year or given.empty:
            return self._last(column, self._positive(column))
        span = pd.RangeIndex(periods.index[0], periods.index[-1] + step)
        standing = periods.reindex(span)
        return self._coarse(
            column, standing.ffill(limit=step - 1) if step > 1 else standing, "last"
        )

    def _level(self, column: Column, values: pd.Series) -> pd.Series:
        return self._coarse(column, self._at_end(column, values), "last")

    def yields(self, column: Column) -> pd.Series:
        """Return a column of yields at each period's end, in its own unit."""
        padded = column.hint.role != "bills"
        return self._level(column, column.values.mask(_padding(column.values, 3) & padded))

    def predictor(self, column: Column) -> pd.Series:
        """Return a predictor at each period's end, without zeros that pad its ends."""
        values = column.values.mask(_padding(column.values, shortest=12))
        is_indicator = (values == 0).mean() > 0.1 or values.nunique() < 3
        return self._last(column, column.values if is_indicator else values)

    def check_last_month(self, column: Column) -> None:
        """Warn if daily or weekly rows stop before the end of their last month."""
        if column.frequency.per_year <= 12:
            return
        day = column.values.last_valid_index()
        date, (month,) = np.datetime64(int(day), "D"), column.months([day])
        label = Frequency.monthly.label(month)
        left = np.busday_count(date + 1, (date.astype("M8[M]") + 1).astype("M8[D]"))
        if np.isnan(column.sampled("last").iloc[-1]):
            text = minor(
                f"{label} is left out, since the rows stop on {date}, before its end.",
                code="last_period_incomplete",
            )
        elif left and column.frequency is Frequency.daily:
            text = Alert(
                f"The rows stop on {date}, a weekday before the month's end. Unless that weekday "
                f"was a holiday, end the sample before {label}.",
                code="last_month_may_be_incomplete",
            )
        else:
            return
        self.caveats.append(Caveat(text, (month,)))

    def _last(self, column: Column, values: pd.Series) -> pd.Series:
        return self._coarse(column, column.sampled("last", values), "last")

    def _coarse(self, column: Column, values: pd.Series, how: Sampling) -> pd.Series:
        return coarsen(values, column.frequency.sampled, self.frequency, how)

    def _at_end(self, column: Column, values: pd.Series) -> pd.Series:
        sampled = column.sampled("last", values)
        return shifted(sampled, -1) if column.source in self.dated_at_start else sampled

    def _compound(self, column: Column, simple: pd.Series) -> pd.Series:
        return np.expm1(self._coarse(column, np.log1p(simple), "sum"))

    def _log_ratio(self, column: Column, unit: str) -> pd.Series:
        if unit.startswith("log"):
            values = self._treat_as_missing(column, column.values, column.values == 0, "zeros")
            return values * {"log": 1, "log-percent": 0.01, "log-inverse": -1}[unit]
        logged = np.log(self._positive(column))
        return {"decimal": logged, "percent": logged - np.log(100), "inverse": -logged}[unit]

    def _positive(self, column: Column) -> pd.Series:
        return self._treat_as_missing(
            column, column.values, column.values <= 0, "zeros or negative values"
        )

    def _without_padding(self, column: Column, shortest: int) -> pd.Series:
        padding = _padding(column.values, shortest)
        return self._treat_as_missing(column, column.values, padding, "zeros at its start or end")

    def _without_trailing_zeros(self, column: Column) -> pd.Series:
        if column.frequency.per_year > 12:
            return column.values
        values = column.values
        if values.isna().mean() > 0.4:  # blank wherever nothing was paid
            values = values.fillna(0.0)
        padding = _padding(values, shortest=column.frequency.per_year + 1)
        return self._treat_as_missing(column, values, padding, "zeros at its start or end")

    def _treat_as_missing(
        self, column: Column, values: pd.Series, bad: pd.Series, what: str, unit: bool = False
    ) -> pd.Series:
        if bad.any():
            first, last = (date_label(column.frequency, key) for key in values.index[bad][[0, -1]])
            fix = "Check its unit." if unit else "If they are real figures, correct the file."
            text = Alert(
                f"{quoted(column.name)} has {what} in {bad.sum()} row(s), "
                f"{f'at {first}' if first == last else f'from {first} to {last}'}. "
                f"These count as missing. {fix}",
                code="values_treated_as_missing",
            )
            self.caveats.append(Caveat(text, column.months(values.index[bad])))
        return values.mask(bad)


def _as_yield(rate: pd.Series, unit: str) -> pd.Series:
    """Return a decimal rate as simple interest for a year.

    A 91-day bill at a discount rate d costs 1 − 91·d/360, so it yields 365·d / (360 − 91·d).
    A rate for a business day is compounded over a month's 21.
    """
    if unit.startswith("yield-discount"):
        return 365 * rate / (360 - 91 * rate)
    return 12 * ((1 + rate) ** 21 - 1) if unit.startswith("yield-day") else rate


def shifted(values: pd.Series, periods: int) -> pd.Series:
    """Shift a series by moving its index, so that no value is lost at the end."""
    return pd.Series(values.to_numpy(), index=values.index + periods)


def _padding(values: pd.Series, shortest: int) -> pd.Series:
    """Mark the runs of exact zeros at either end, which some sources write for missing values."""
    zero = (values == 0).to_numpy()
    real = np.flatnonzero(~zero & values.notna().to_numpy())
    mask = np.zeros(len(values), dtype=bool)
    if len(real):
        for run in (slice(0, real[0]), slice(real[-1] + 1, None)):
            if zero[run].sum() >= shortest:
                mask[run] = zero[run]
    return pd.Series(mask, index=values.index)
