"""What a published set's files hold, and how they differ from an earlier vintage of it."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from data import limits
from data.errors import InputError, listed
from data.files import File
from data.origins import layouts, us
from data.origins.published import PUBLISHED, US
from data.reader.grids.unpack import read_grids
from data.reader.results import Grid

_COUNTRIES = "damodaran-countries"
_MOST_REVISED = 0.1  # the share of the rows in which a figure may move far
_FAR = 0.1  # of the figure, or of the usual size of its column if that is larger
_FEWEST_SHARED = 12  # rows; a shorter vintage is no better evidence than the new file
_LEAST_COUNTRIES = 0.8  # of the number in the last vintage


@dataclass(frozen=True)
class _Layout:
    """How a set is read. A row counts if it has the `key` figures, or with none, any figure."""

    read: Callable[[Sequence[Grid]], pd.DataFrame]
    key: tuple[str, ...] = ()


_LAYOUTS = {
    "goyal-welch": _Layout(layouts.goyal_welch, ("Index", "D12", "CRSP_SPvw")),
    "shiller": _Layout(layouts.shiller, ("price", "dividends")),
    "damodaran-monthly": _Layout(layouts.damodaran_monthly, ("price",)),
    "damodaran-yearly": _Layout(layouts.damodaran_yearly, ("price", "premium_trailing")),
    _COUNTRIES: _Layout(layouts.damodaran_countries),
    "spf": _Layout(layouts.survey, ("stocks",)),
    "french": _Layout(layouts.french),
    "jst": _Layout(layouts.jst),
}


def _layout(name: str) -> _Layout:
    return _LAYOUTS.get(name) or _Layout(partial(layouts.fred, name))


def grids_of(files: Sequence[File]) -> list[Grid]:
    """Open the files as cells, within the limits of any upload."""
    budget = limits.Budget()
    return [grid for file in files for grid in read_grids(file, None, budget)]


def tag_of(grids: Sequence[Grid]) -> str:
    """Hash the cells and not the bytes, which some publishers write afresh for each download."""
    return hashlib.sha256(repr([grid.rows for grid in grids]).encode()).hexdigest()[:6]


def figures_in(name: str, grids: Sequence[Grid]) -> pd.DataFrame:
    """Return a set's figures by date, or raise InputError if the cells are not that set."""
    with np.errstate(all="ignore"):
        figures = _layout(name).read(grids)
    if _counted(name, figures).empty:
        raise InputError("No row has all the figures that are needed.")
    return figures


def figures_of(name: str, files: Sequence[File]) -> pd.DataFrame:
    """Return the figures in a stored vintage's files."""
    return us.figures_in(files[0]) if name == US else figures_in(name, grids_of(files))


def recognise(grids: Sequence[Grid]) -> str | None:
    """Return the name of the published set that the cells are, if they are one."""
    for name in sorted(PUBLISHED, key=lambda name: PUBLISHED[name].is_data):  # quickest first
        try:
            figures_in(name, grids)
        except InputError:
            continue
        return name
    return None


def _counted(name: str, figures: pd.DataFrame) -> pd.DataFrame:
    key = ("Stock return",) if name == US else _layout(name).key
    return figures[list(key)].dropna() if key else figures.dropna(how="all")


def extent(name: str, figures: pd.DataFrame) -> tuple[int, str, str]:
    """Return the number of whole rows, the date of the last, and that of the last figure of all."""
    counted = _counted(name, figures)
    if name == _COUNTRIES:
        return len(counted), figures["date"].iloc[0], figures["date"].iloc[0]
    return len(counted), counted.index[-1], figures.dropna(how="all").index[-1]


def check_agreement(name: str, old: pd.DataFrame, new: pd.DataFrame, by_hand: bool = False) -> None:
    """Refuse figures that lack rows of the last vintage, or differ from it as no revision would."""
    before, after = _counted(name, old), _counted(name, new)
    if by_hand and name not in _LAYOUTS:  # FRED's pages offer the last few years unless told more
        before = before[before.index >= after.index[0]]
    if before.empty:
        return
    if name == _COUNTRIES:
        if len(after) < _LEAST_COUNTRIES * len(before):
            raise InputError(f"It has {len(after)} countries, and the kept vintage {len(before)}.")
        return
    shared = before[before.index <= after.index[-1]]
    if (rows := (after.index <= before.index[-1]).sum()) < len(shared):
        raise InputError(
            f"It is partial, with {rows:,} rows to {shared.index[-1]} against {len(shared):,} in "
            "the kept vintage."
        )
    before, after = before.align(after, join="inner")
    size = before.abs().clip(lower=before.abs().median(), axis=1)
    is_far = ((after - before).abs() > _FAR * size).sum() / before.count()
    # A panel's new release may recompile a few of its series.
    if (share := is_far.max() if _layout(name).key else is_far.mean()) > _MOST_REVISED and len(
        before
    ) >= _FEWEST_SHARED:
        raise InputError(
            f"Its figures lie far from the kept vintage's in {share:.0%} of the rows, which is "
            "more than a revision would do. If the kept vintage is the wrong one, withdraw it, as "
            "the manual's page on published data describes."
        )


def changes(name: str, old: pd.DataFrame, new: pd.DataFrame) -> str:
    """Say in a sentence what a later vintage adds and revises."""
    (_, was, _), (_, end, _) = extent(name, old), extent(name, new)
    said = [f"runs to {end} and not {was}"] if end != was else []
    before, after = old.select_dtypes(float).align(new.select_dtypes(float), join="inner")
    moved = (after - before).abs() > 1e-4 * before.abs()
    revised = []
    for column in moved.columns[moved.any()]:
        last = moved.index[moved[column]][-1]
        pair = f"{before.loc[last, column]:.5g} to {after.loc[last, column]:.5g}"
        words = column.replace("_", " ").lower() if name in (US, "shiller") else column
        revised.append((words not in ("dividends", "earnings"), words, last, pair))
    if revised:
        (_, words, last, pair), *others = sorted(revised, key=lambda each: each[0])
        names = [f"{words} (from {pair} in {last})", *(each[1] for each in others)]
        said.append(f"revises {listed(names, 3)}")
    return f"It {', and '.join(said)}." if said else "Its main figures are the same."
