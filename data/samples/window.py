"""This module chooses an unbroken window of returns, so that no lag is taken across a gap."""

import pandas as pd

from data.alerts import Alert, Remedy, minor
from data.errors import InputError, listed
from data.periods import Frequency, fewest_returns, months_of, stretches

_EARLY_RETURNS = " Earlier returns can be built from price and dividends."
_PLURALS = ("returns", "dividends", "bills", "bonds")
_BUILD_THEM = Remedy("Build the earlier returns", {"early_returns": "prices"})


def check_length(periods: pd.Index, frequency: Frequency) -> None:
    """Refuse data that covers too few periods for any sample."""
    if len(periods) < fewest_returns(frequency):
        raise InputError(
            f"Too few rows: the data covers {len(periods)} {frequency.noun}(s), and at least "
            f"{fewest_returns(frequency)} returns are needed. Supply a longer history."
        )


def choose_window(
    current: dict[str, pd.Series],
    lagged: dict[str, pd.Series],
    frequency: Frequency,
    start: str | None,
    end: str | None,
    can_start_earlier: bool = False,
    unreadable: dict[int, str] | None = None,
) -> tuple[int, int, list[Alert]]:
    """Return the first and last period, and a warning if missing values set either of them.

    Every series in `current` is needed in each period, those in `lagged` also in the one before.
    """
    present = pd.DataFrame(current | lagged).notna()
    # Where a gap comes from text in the file, its message quotes the text.
    causes = {month // frequency.months: text for month, text in (unreadable or {}).items()}
    usable = present.all(axis=1) & present[list(lagged)].shift(fill_value=False).all(axis=1)
    runs = stretches(usable)
    if not runs:
        spans = [
            f"{name}: {frequency.span(*has.index[has][[0, -1]]) if has.any() else 'nothing'}"
            for name, has in present.items()
        ]
        raise InputError(
            f"No period has everything that is needed ({'; '.join(spans)}). Supply more rows, or "
            "series that overlap."
        )
    can_build = can_start_earlier and _only_returns_start_late(present, runs)
    low, high = _bounds(start, frequency), _bounds(end, frequency)
    if low and high and low[0] > high[1]:
        raise InputError(f"The start, {start}, is after the end, {end}. Swap them.", "start")
    covered = frequency.span(runs[0][0], runs[-1][1])
    for field, label, bounds in (("start", start, low), ("end", end, high)):
        if bounds and (bounds[1] < runs[0][0] or bounds[0] > runs[-1][1]):
            nearest = frequency.label(runs[0][0] if field == "start" else runs[-1][1])
            why = _missing(
                present, bounds[1] if bounds[1] < runs[0][0] else bounds[0], frequency, causes
            )
            offer = can_build and bounds[1] < runs[0][0]
            raise InputError(
                f"The {field}, {label}, is outside the usable returns, which run from {covered}"
                f"{f' ({why})' if why else ''}. Move the {field}."
                f"{_EARLY_RETURNS if offer else ''}",
                field,
                {nearest: f"{field.capitalize()} at {nearest}"},
                [_BUILD_THEM] if offer else [],
            )
    first = max(low[0], runs[0][0]) if low else None
    last = min(high[1], runs[-1][1]) if high else None
    named = [period for period in (first, last) if period is not None]
    fitting = [run for run in runs if all(run[0] <= period <= run[1] for period in named)]
    if not fitting:
        hole = next(p for p in range(min(named), max(named) + 1) if not usable[p])
        longest = sorted(sorted(runs, key=lambda run: run[0] - run[1])[:3])
        raise InputError(
            f"The sample has a gap: {_missing(present, hole, frequency, causes)}. A lag cannot be "
            "taken across it. Fill it in, or stay within "
            f"{listed((frequency.span(*run) for run in longest), word='or')}.",
            remedies=[_window(frequency, *run) for run in longest],
        )
    run = max(fitting, key=lambda run: (run[1] - run[0], run[0]))
    first, last = run[0] if first is None else first, run[1] if last is None else last
    offer = can_build and first == runs[0][0]
    advice, remedies = (_EARLY_RETURNS, [_BUILD_THEM]) if offer else ("", [])
    if last == run[1] < runs[-1][0] and runs[-1][1] - runs[-1][0] >= fewest_returns(frequency):
        remedies.append(_window(frequency, *runs[-1]))
    # Rows lost inside the data matter more than a column that starts late or ends early.
    make_alert = minor if len(runs) == 1 and not offer else Alert
    text = _shortening(present, run, first, last, frequency, causes)
    if text and (first, last) == run:
        text += _among(run, runs, frequency)
    warnings = [make_alert(text + advice, *remedies, code="sample_shortened")] if text else []
    if last - first + 1 < fewest_returns(frequency):
        raise InputError(
            f"Too few rows: {frequency.span(first, last)} holds {last - first + 1} usable "
            f"{frequency.name} returns, and at least {fewest_returns(frequency)} are needed. "
            f"{warnings[0] if warnings else 'Widen the window, or supply a longer history.'}",
            remedies=remedies if warnings else [],
        )
    return first, last, warnings


def _among(run: tuple[int, int], runs: list[tuple[int, int]], frequency: Frequency) -> str:
    """Say which of several stretches this is, since another page may take another."""
    rivals = [each for each in runs if each[1] - each[0] + 1 >= fewest_returns(frequency)]
    if run not in rivals or len(rivals) == 1:
        return ""
    is_longest = run[1] - run[0] == max(last - first for first, last in rivals)
    ranks = ["longest"] * is_longest + ["latest"] * (run == rivals[-1])
    if not ranks:
        return ""
    return (
        f" This is the {' and '.join(ranks)} stretch with all that this method needs. Other pages "
        "may take other dates: most take their longest stretch, Today its latest (from edition "
        "2), and Markets averages across gaps."
    )


def _window(frequency: Frequency, first: int, last: int) -> Remedy:
    dates = {"start": frequency.label(first), "end": frequency.label(last)}
    return Remedy(f"Use {frequency.span(first, last)}", dates)


def _only_returns_start_late(present: pd.DataFrame, runs: list[tuple[int, int]]) -> bool:
    """Return whether the period before the first usable one has everything except returns."""
    before = present.loc[: runs[0][0] - 1]
    if "returns" not in before or before.empty or before["returns"].any():
        return False
    return bool(before.drop(columns="returns").iloc[-1].all())


def _bounds(label: str | None, frequency: Frequency) -> tuple[int, int] | None:
    if label is None:
        return None
    first, last = months_of(label)
    return first // frequency.months, last // frequency.months


def _missing(
    present: pd.DataFrame, period: int, frequency: Frequency, causes: dict[int, str]
) -> str:
    """Say what is missing in this period or, failing that, in the one before."""
    for at in (period, period - 1):
        if at in present.index and not present.loc[at].all():
            absent = [name for name in present if not present.at[at, name]]
            holes = stretches(~present[absent].any(axis=1))
            first, last = next(hole for hole in holes if hole[0] <= at <= hole[1])
            when = f"{'in' if first == last else 'from'} {frequency.span(first, last)}"
            verb = "are" if len(absent) > 1 or absent[0] in _PLURALS else "is"
            why = next((f" ({causes[p]})" for p in range(first, last + 1) if p in causes), "")
            return f"{listed(absent)} {verb} missing {when}{why}"
    return ""


def _shortening(
    present: pd.DataFrame,
    run: tuple[int, int],
    first: int,
    last: int,
    frequency: Frequency,
    causes: dict[int, str],
) -> str:
    """Say why missing values make the sample shorter than the data, or return "" if they do not."""
    # The first year goes into the first twelve-month sum, so losing it needs no warning.
    cut_before = first == run[0] and first - present.index[0] > frequency.per_year + 1
    cut_after = last == run[1] and last < present.index[-1]
    edges = [edge for edge, cut in ((first - 1, cut_before), (last + 1, cut_after)) if cut]
    if not edges:
        return ""
    reasons = ", and ".join(_missing(present, edge, frequency, causes) for edge in edges)
    return (
        f"The data runs from {frequency.span(present.index[0], present.index[-1])}, but the sample "
        f"is only {frequency.span(first, last)}, because {reasons}. A sample never "
        "spans a gap; supply the missing values to extend it."
    )
