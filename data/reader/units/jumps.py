"""This module finds changes of scale in a price or an index: splits, new units and new bases.

A change is corrected where another column confirms it. Otherwise the user says what it is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.alerts import Alert
from data.errors import InputError, quoted
from data.reader.inference.calendar import date_parts
from data.reader.results import Column, Selection, date_label
from data.reader.units.infer import log_returns
from data.reader.units.rescaling import rescaled, shift_at
from data.spelling import spaced, squash
from data.statistics import robust_sd
from data.vendors import generic, vocabulary

_FACTORS = (5 / 4, 4 / 3, 3 / 2, 2, 5 / 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100, 1e3, 1e4, 1e6)
_SIMPLE = np.outer([1, -1], np.log(_FACTORS)).ravel()
_SLIGHT, _LARGE, _HUGE, _NEW_UNIT = np.log([1.15, 1.35, 4, 70])
_REAL = np.log([0.7, 1.75])  # whole markets have moved as far in a month, with no warning
_MOST = 200  # of the steps that are examined
_CURRENCY = vocabulary.pattern([generic.CURRENCY])


@dataclass(frozen=True)
class _Step:
    """A step is the log change from one figure of a column to its next."""

    key: int
    after_day: int  # the last day on the old scale, and of the new figure
    day: int
    size: float
    spread: float  # of the steps around it

    def exceeds(self, spreads: float) -> bool:
        return abs(self.size) > max(_LARGE, spreads * self.spread)


def on_one_scale(
    roles: Mapping[str, Column], units: Mapping[str, str], selection: Selection, choice: str | None
) -> tuple[dict[Column, Column], list[Alert]]:
    """Return a map from each column that needed rescaling to its correction, and warnings."""
    corrected: dict[Column, Column] = {}
    warnings = []
    for role in (role for role in ("price", "total_index") if role in roles):
        splits = _splits(selection) if role == "price" else pd.Series(dtype=float)
        steps = list(_steps(roles[role], splits))
        declared = _listed_splits(steps, splits)
        now = {name: corrected.get(column, column) for name, column in roles.items()}
        gaps = _gaps(role, now, units) if steps else {}
        found = []
        for step in steps:
            shift, proof = declared.get(step.key, (0.0, ""))
            if not proof:
                shift, proof = _scale_shift(role, step, gaps, now, selection, choice)
            if shift:
                found.append((step, shift, proof))
                corrected |= rescaled(role, roles, selection, corrected, step.after_day, shift)
                now = {name: corrected.get(column, column) for name, column in roles.items()}
        if found:
            warnings.append(_rescaling_warning(roles[role], found))
    return corrected, warnings


def _steps(column: Column, splits: pd.Series) -> Iterator[_Step]:
    """Yield the steps that may change the scale. One that the next reverses is left as a typo."""
    logs = np.log(column.values[column.values > 0])
    days, sizes = column.last_days(logs.index), logs.diff()
    if len(logs) < 10:
        return
    usual = robust_sd(sizes.to_numpy()[1:])
    nearby = 1.4826 * sizes.abs().rolling(25, center=True, min_periods=1).median()
    adjacent = np.diff(days, prepend=days[0]) <= max(3.1 * 365 / column.frequency.per_year, 14)
    undone = (sizes + sizes.shift(-1)).abs() < np.maximum(0.2 * sizes.abs(), 3 * usual)
    undone &= sizes.shift(-1).abs() > 0.5 * sizes.abs()
    is_typo = (undone | undone.shift(fill_value=False)) & (sizes.abs() < _NEW_UNIT)
    is_typo.iloc[-1] = abs(sizes.iloc[-1]) < _NEW_UNIT  # no later row can tell
    suspect = (sizes.abs() > _SLIGHT) & ~is_typo & adjacent
    at_splits = np.searchsorted(days, splits.index.to_numpy())
    places = {*np.flatnonzero(suspect).tolist(), *at_splits.tolist()} - {0, len(days)}
    for at in sorted(sorted(places, key=lambda at: -abs(sizes.iloc[at]))[:_MOST]):
        spread = max(usual, nearby.iloc[at])
        yield _Step(int(logs.index[at]), days[at - 1], days[at], sizes.iloc[at], spread)


def _splits(selection: Selection) -> pd.Series:
    """Return the log of each split's factor, by its day. Some vendors give a running product."""
    column = next((c for c in selection.columns if c.hint.unit == "splits"), None)
    if column is None:
        return pd.Series(dtype=float)
    factors = column.values + (squash(column.name) in vocabulary.ADDED_SHARES)
    logs = np.log(factors[factors > 0])
    if (logs != 0).sum() > 0.2 * len(column.values):
        logs = logs.diff().fillna(0)
    logs = logs[logs.abs() > 0.01]
    return pd.Series(logs.to_numpy(), index=column.last_days(logs.index), name=column.name)


def _listed_splits(steps: list[_Step], splits: pd.Series) -> dict[int, tuple[float, str]]:
    """Return the listed splits if the price shows them; Yahoo also lists ones it has removed."""
    listed = {
        step.key: (step.size, own.sum())
        for step in steps
        if len(own := splits[(splits.index > step.after_day) & (splits.index <= step.day)])
    }
    sign = min(
        (0, -1, 1), key=lambda s: sum((size - s * factor) ** 2 for size, factor in listed.values())
    )
    proof = f"as {quoted(splits.name)} says"
    return {key: (sign * factor, proof) for key, (_, factor) in listed.items() if sign}


def _gaps(role: str, roles: Mapping[str, Column], units: Mapping[str, str]) -> dict[str, pd.Series]:
    """Return this column's steps less those of each column that moves closely with it."""
    column, gaps = roles[role], {}
    for name in ("capital_gain", "total_index", "price", "return", "excess", "ratio"):
        other = roles.get(name)
        if name == role or other is None or other.frequency.sampled is not column.frequency.sampled:
            continue
        level = _log_level(name, other, units.get(name, ""))
        own = np.log(column.values[column.values > 0])
        if other.frequency is column.frequency:
            gap = own.diff() - level.reindex(own.index).diff()
        else:
            by_month = (column.sampled("last", own) - other.sampled("last", level)).diff()
            months = date_parts(column.last_days(own.index).astype("M8[D]"))[0]
            gap = pd.Series(by_month.reindex(months).to_numpy(), index=own.index)
        if (
            gap.count() >= 10
            and gap.abs().quantile(0.8) < 0.03 * column.frequency.sampled.months**0.5
        ):
            gaps[other.name] = gap
    return gaps


def _log_level(role: str, column: Column, unit: str) -> pd.Series:
    values = column.values
    if role == "ratio":  # which falls as the price rises, while dividends hardly move
        logs = values / (100 if unit == "log-percent" else 1) if "log" in unit else np.log(values)
        return logs if "inverse" in unit else -logs
    if role in ("price", "total_index"):
        return np.log(values.where(values > 0))
    return log_returns(values, unit).replace([np.inf, -np.inf], np.nan).cumsum()


def _nearest_simple(size: float, within: float) -> float:
    nearest = float(_SIMPLE[np.abs(_SIMPLE - size).argmin()])
    return nearest if abs(nearest - size) < within else 0.0


def _scale_shift(
    role: str,
    step: _Step,
    gaps: dict[str, pd.Series],
    roles: Mapping[str, Column],
    selection: Selection,
    choice: str | None,
) -> tuple[float, str]:
    """Return the change of scale in logs and the evidence for it, or 0 for a real move."""
    comparable = {name: gap for name, gap in gaps.items() if np.isfinite(gap[step.key])}
    for name, gap in comparable.items():
        if shift := _confirmed_shift(step, gap, roles):
            return shift, f"while {quoted(name)} carries on"
    is_split_like = role == "price" and not comparable
    if not step.exceeds(3) or not (is_split_like or abs(step.size) > _HUGE):
        return 0.0, ""
    if "dividends" in roles:
        size, within = shift_at(roles["dividends"], step.after_day)
        shift = _nearest_simple(size, within)
        if shift and abs(step.size - shift) < 4 * step.spread:
            return shift, f"as {quoted(roles['dividends'].name)} does"
    if not step.exceeds(6) or _REAL[0] < step.size < _REAL[1]:
        return 0.0, ""
    shift = _nearest_simple(step.size, max(4 * step.spread, 0.02)) or step.size
    if abs(shift) > _NEW_UNIT and (name := _changed_currency(selection, step)):
        return shift, f"where {quoted(name)} changes"
    if choice is None:
        raise _question(roles[role], step, shift, can_rescale=not {"return", "excess"} & set(roles))
    return (shift, "as you chose") if choice == "rescale" else (0.0, "")


def _confirmed_shift(step: _Step, gap: pd.Series, roles: Mapping[str, Column]) -> float:
    """Return the part of a step that another column does not share, if it is a change of scale."""
    size = gap[step.key] - gap.median()
    noise = (gap - gap.median()).abs().clip(upper=_SLIGHT).quantile(0.9)
    is_own = abs(step.size - size) < min(abs(step.size), 6 * step.spread)
    if not is_own or abs(size) < max(_SLIGHT, 8 * noise) or _is_paid_out(step, size, roles):
        return 0.0
    otherwise = size if abs(size) > _LARGE else 0.0
    return _nearest_simple(size, min(0.015 + 2 * noise, 0.06)) or otherwise


def _is_paid_out(step: _Step, size: float, roles: Mapping[str, Column]) -> bool:
    """Return whether a special dividend explains a fall in the price alone."""
    if not {"price", "dividends"} <= set(roles) or size > 0:
        return False
    dividends, price = roles["dividends"], roles["price"].values.get(step.key, np.nan)
    days = dividends.last_days(dividends.values.index)
    paid = dividends.values[(days > step.after_day) & (days <= step.day)].sum()
    return bool(abs(np.log1p(paid / price) + size) < 0.05)


def _changed_currency(selection: Selection, step: _Step) -> str:
    for table in selection.tables:
        days = table.dates.calendar().astype(np.int64)
        sides = (days <= step.after_day, (days > step.after_day) & (days <= step.day))
        for name, texts in table.texts.items():
            if _CURRENCY.fullmatch(spaced(name)) and all(side.any() for side in sides):
                old, new = (texts[side][days[side].argmax()] for side in sides)
                if old and new and old != new:
                    return name
    return ""


def _factor(shift: float) -> str:
    factor = np.exp(abs(shift))
    return f"{'divided' if shift < 0 else 'multiplied'} by {round(factor, 3):,.10g}"


def _question(column: Column, step: _Step, shift: float, can_rescale: bool) -> InputError:
    old, new = column.values[column.values > 0].loc[: step.key].iloc[-2:]
    cause = "a new unit, such as pounds for pence" if abs(shift) > _NEW_UNIT else "a stock split"
    choices = {"rescale": f"Take it as {_factor(shift)}"} if can_rescale else {}
    return InputError(
        f"In the row for {date_label(column.frequency, step.key)}, {quoted(column.name)} goes from "
        f"{old:,.6g} to {new:,.6g}. That looks like {cause}, but no other column proves it. Put "
        "the figures on one scale, or say which it is.",
        "jumps",
        choices | {"keep": "It is a real move"},
    )


def _rescaling_warning(column: Column, found: list[tuple[_Step, float, str]]) -> Alert:
    step, shift, proof = found[0]
    more = f", and its scale changes {len(found) - 1} more time(s)" if found[1:] else ""
    return Alert(
        f"{quoted(column.name)} is {_factor(shift)} from {date_label(column.frequency, step.key)} "
        f"on, {proof}{more}. That is a split or a new unit, not a return, so the earlier figures "
        "are put on the last one's scale, as are dividends that change with them.",
        code="price_rescaled",
    )
