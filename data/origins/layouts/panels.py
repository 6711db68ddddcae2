"""This module checks the two published panels, and leaves their reading to the reader."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from data.errors import InputError, quoted
from data.origins.layouts.sheets import Field, find_sheet
from data.read_options import ReadOptions
from data.reader.pipeline import interpret
from data.reader.results import Grid
from data.reader.tables.find import find_tables
from data.reader.tables.unread_sheets import check_unread_sheets

_PORTFOLIOS = ("SMALL LoBM", "ME1 BM2", "SMALL HiBM", "BIG LoBM", "ME2 BM2", "BIG HiBM")
_FACTORS = ("Mkt-RF", "RF")
_MACROHISTORY = ("eq_tr", "eq_dp", "year", "country", "iso", "bond_tr", "bill_rate", "cpi")


def french(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read the monthly total returns of French's six portfolios from his three files together."""
    portfolios = list(map(Field, _PORTFOLIOS))
    first = find_sheet(grids, portfolios).grid
    try:
        second = find_sheet([grid for grid in grids if grid is not first], portfolios).grid
    except InputError:
        raise InputError("It lacks the portfolios either with or without dividends.") from None
    factors = find_sheet(grids, map(Field, _FACTORS)).grid
    frame = _total_returns([grid for grid in grids if grid in (first, second, factors)])
    if any(len(label) != len("1926-07") for label in frame.index):
        raise InputError("It does not have a row for each month.")
    _check_returns(frame, -0.6, 1.5)
    return frame


def jst(grids: Sequence[Grid]) -> pd.DataFrame:
    """Read each country's yearly total return from the Macrohistory database."""
    frame = _total_returns([find_sheet(grids, map(Field, _MACROHISTORY)).grid])
    # Hyperinflations put no ceiling on a single year, so only the usual return has one.
    _check_returns(frame, -1, float("inf"))
    if not -0.1 < (usual := frame.stack().median()) < 0.4:
        raise InputError(f"Its median return is {usual:.0%} a year, which cannot be right.")
    return frame


def _total_returns(grids: Sequence[Grid]) -> pd.DataFrame:
    """Return each series' total return, in the periods where it also has dividends."""
    files = [(name, list(own)) for name, own in groupby(grids, key=lambda grid: grid.source)]
    tables = find_tables(files, ReadOptions())
    check_unread_sheets(tables, ReadOptions())
    whole = interpret(lambda: tables, ReadOptions())
    columns, problems = {}, []
    for name in whole.series_names:
        outcome = interpret(lambda: tables, ReadOptions(series=name)).outcome
        if isinstance(outcome, InputError):
            problems.append(outcome)
        elif len(usable := outcome.frame[["total", "dp"]].dropna()):
            columns[name] = usable["total"].rename(outcome.frequency.label)
    if not columns:
        # The reader's choices are left behind, since a publisher's file is read in one way.
        reason = problems[0] if problems else whole.outcome
        if isinstance(reason, InputError):
            raise InputError(reason.message)
        raise InputError("It has no row with both a return and dividends.")
    return pd.DataFrame(columns).sort_index()


def _check_returns(frame: pd.DataFrame, low: float, high: float) -> None:
    for name, column in frame.items():
        if (odd := (column < low) | (column > high)).any():
            when = odd.idxmax()
            raise InputError(
                f"Its return of {quoted(name)} for {when} is {column[when]:.0%}, which cannot be "
                "right."
            )
