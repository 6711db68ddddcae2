"""A market's history as the models read it, and that history brought up to typed figures."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine import running
from engine.arrays import Array

_GROWING = ("dividends", "earnings", "buybacks", "book", "cpi")


@dataclass(frozen=True, eq=False)
class Levels:
    """One value at each period's end, shape (n,); NaN where unknown. Yields are decimals a year."""

    price: Array
    dividends: Array  # over twelve months, in the price's units, as are the next three
    earnings: Array
    buybacks: Array
    book: Array
    cpi: Array
    bond_yield: Array
    bill_yield: Array

    def trend(self, name: str, per_year: int) -> float:
        """The log growth a year over the last ten years, or as many as there are."""
        logs = np.log(getattr(self, name)[-10 * per_year - 1 :])
        known = np.flatnonzero(np.isfinite(logs))
        if name not in _GROWING or known.size < 2:
            return 0.0
        return float(per_year * (logs[known[-1]] - logs[known[0]]) / (known[-1] - known[0]))

    def moved(self, typed: Mapping[str, float], periods: int, per_year: int) -> "Levels":
        """With `periods` more rows, of which the last has the typed figures.

        What is not typed grows at its trend, or stays if it is a yield. The dividend yield stays
        too, unless it or the price is typed. The rows between are interpolated, and serve only
        trailing averages.
        """
        ends = {
            name: values[-1] * np.exp(self.trend(name, per_year) * periods / per_year)
            for name, values in vars(self).items()
        } | dict(typed)
        ratio = typed.get("dividend_yield", self.dividends[-1] / self.price[-1])
        if "price" not in typed and np.isfinite(ratio) and ("dividend_yield" in typed or periods):
            ends["price"] = ends["dividends"] / ratio
        elif "dividend_yield" in typed:
            ends["dividends"] = ends["price"] * ratio
        moved = {}
        for name, values in vars(self).items():
            end = ends[name]
            line = np.geomspace if name in _GROWING and values[-1] * end > 0 else np.linspace
            moved[name] = np.concatenate(
                [values[:-1], line(values[-1], end, periods + 1)[:-1], [end]]
            )
        return Levels(**moved)


@dataclass(frozen=True, eq=False)
class Market:
    """Log returns a period, shape (n,), which are NaN before the window starts.

    `excess` is over `base`, the return on the safe asset: bills, else bonds, else none.
    """

    per_year: int
    levels: Levels
    excess: Array
    base: Array
    bonds: Array
    base_name: str

    @property
    def has_bills(self) -> bool:
        """Whether the safe asset is bills."""
        return self.base_name == "bills"

    @property
    def has_yields(self) -> bool:
        """Whether the last date has a bond yield from which the safe asset's return follows."""
        return self.base_name != "none" and bool(np.isfinite(self.levels.bond_yield[-1]))

    @property
    def first_return(self) -> int:
        """The position of the first excess return."""
        return int(np.isfinite(self.excess).argmax())

    def in_window(self, values: Array) -> Array:
        """The values, with NaN before the window starts."""
        return np.where(np.isfinite(self.excess), values, np.nan)

    def mean(self, values: Array) -> Array:
        """The mean of the values from the window's start to each date."""
        return running.mean(self.in_window(values))
