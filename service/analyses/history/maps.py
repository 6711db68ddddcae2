"""The premium over every start and end year."""

import math

import numpy as np

from data.periods import fewest_returns
from data.samples.years import Years
from engine.arrays import Array
from engine.history import windows
from service.contract.report import Axis, Findings, Grid, Series

_SHORTEST = 10
_MOST_ROWS = 200
_SCALE_HOLDS = 0.95  # of the sample means; a few wild decades must not wash out the rest


def _mles(whole: Years, basis: str, firsts: windows.Places, lasts: windows.Places) -> Array:
    found = np.full(firsts.size, np.nan)
    if own := whole.with_ratio():
        inside = (firsts >= own.first) & (lasts <= own.last)
        r, x = own.periods(own.excess), own.periods(own.dataset.frame["dp"], with_origin=True)
        starts, stops = (year[inside] - own.first for year in (firsts, lasts + 1))
        rate = own.periods(own.rate)
        found[inside] = windows.exact_mles(basis, r, x, rate, own.per_year, starts, stops)
    return found


def every_window(years: Years, basis: str, measure: str, data: str) -> Findings:
    """Heat maps over all the data and not just the window, so that one click can undo another."""
    whole = years.widest()
    shortest = max(_SHORTEST, fewest_returns(years.dataset.frequency) // years.per_year)
    if len(whole) <= shortest:
        return Findings(omitted={"map": f"A map of windows needs more than {shortest} years."})
    step = math.ceil(len(whole) / _MOST_ROWS)
    across = np.arange(whole.first, whole.last - shortest + 2, step)
    up = np.arange(whole.last, whole.first + shortest - 2, -step)[::-1]
    first, last = np.meshgrid(across, up)
    long_enough = last - first + 1 >= shortest
    firsts, lasts = first[long_enough], last[long_enough]
    sample_means = windows.sample_means(
        basis, whole.stocks, whole.safe, firsts - whole.first, lasts - whole.first + 1
    )
    reach = max(math.ceil(100 * np.quantile(np.abs(sample_means), _SCALE_HOLDS)), 1) / 100

    def drawn(title: str, note: str, values: Array) -> Series:
        cells = np.full(first.shape, np.nan)
        cells[long_enough] = values.round(6)
        return Series(
            title=title,
            note=f"{measure}, over every window of {shortest} whole years or more. {note}",
            x_axis=Axis(label="First year", unit="period"),
            y_axis=Axis(label="Last year", unit="period"),
            x=list(map(str, across)),
            traces=[],
            grid=Grid(
                axis=Axis(label="Return" if years.benchmark == "none" else "Premium", unit="rate"),
                y=list(map(str, up)),
                values=cells.tolist(),
                reach=reach,
                chosen=(str(years.first), str(years.last)),
                sets=("start", "end"),
            ),
            source=f"{data}, {whole.first} to {whole.last}",
        )

    ring = "The ring is the window in use. The colours stop at the ends of their scale."
    series = {"map": drawn("The historical average, by window", ring, sample_means)}
    if np.isfinite(mles := _mles(whole, basis, firsts, lasts)).any():
        blanks = "The colours are the same. It is blank where it extrapolates or lacks dividends."
        series["map_mle"] = drawn("The exact MLE, by window", blanks, mles)
    return Findings(series=series)
