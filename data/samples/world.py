"""The world's means, in real time, from a panel of countries."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.samples.market import bond_yields, hyperinflation
from engine.today.world import World

FEWEST_COUNTRIES = 8
# The rule is defined on the 16 countries of the Macrohistory Database that have long records.
LEFT_OUT = ("IRL", "Ireland")


def yearly_record(dataset: Dataset) -> pd.DataFrame:
    """A country's log return over the year before's bond yield, and its closing D/P, by year.

    A year of hyperinflation has no return, which takes out Germany's 1922 to 1924.
    """
    frame, per_year = dataset.frame, dataset.frequency.per_year
    years, closing = frame.index // per_year, frame.index % per_year == per_year - 1
    total = np.log1p(frame["total"]).mask(hyperinflation(dataset))
    logs = total.groupby(years).sum(min_count=per_year)
    ends = pd.DataFrame({"rate": bond_yields(dataset), "ratio": np.exp(frame["dp"])})[closing]
    ends = ends.set_axis(years[closing]).reindex(logs.index)
    # A Dataset starts with its first return, so that year's own yield stands in for the last.
    excess = logs - np.log1p(ends["rate"].shift(fill_value=ends["rate"].iloc[0]))
    return pd.DataFrame({"excess": excess, "ratio": ends["ratio"]})


def world_by_year(panel: Mapping[str, Dataset]) -> pd.DataFrame | None:
    """M (`premium`) and L (`dividend_yield`) at each year's end; None if this is no such panel.

    Portfolios of one country share its bond yield, and are no sample of the world.
    """
    countries = {
        n: yearly_record(each) for n, each in panel.items() if not (each.real or n in LEFT_OUT)
    }
    countries = {name: each for name, each in countries.items() if each.notna().any().all()}
    if len({bond_yields(panel[name]).mean() for name in countries}) < FEWEST_COUNTRIES:
        return None
    table = pd.concat(countries, axis=1).sort_index()
    excess, ratio = (table.xs(part, axis=1, level=1).to_numpy().T for part in ("excess", "ratio"))
    excess = np.where(table.index > table.index[0], excess, np.nan)  # no yield comes before these
    return pd.DataFrame(vars(World.to_date(excess, ratio)), index=table.index)
