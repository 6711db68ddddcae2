"""The outlook against what followed. Run as `python -m validation.coverage.outlook`."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.origins import sources
from data.read_options import ReadOptions
from data.samples.market import bond_yields, hyperinflation
from data.samples.world import LEFT_OUT, world_by_year, yearly_record
from engine import running
from engine.today.consensus import median
from engine.today.outcomes import Outcomes
from engine.today.world import World
from service.analyses.today.models import read_evidence, run_models
from service.analyses.today.outlook import TABLED_YEARS
from service.running import registry, runner
from service.storage import loading
from validation.coverage.common import LEAST_COVERAGE
from validation.real_files import GOYAL_WELCH, JST

RELEASE_6 = JST.with_name("JSTdatasetR6.xlsx")
FIRST_ORIGIN, LAST_TUNED, BURN_IN_YEARS = 1900, 2015, 20


def _countries(path: Path) -> dict[str, Dataset]:
    found = (sources.from_path(path),)
    names = loading.read(found, ReadOptions()).series_names
    read = {name: loading.read(found, ReadOptions(series=name)).outcome for name in names}
    return {n: each for n, each in read.items() if isinstance(each, Dataset) and n not in LEFT_OUT}


def around_world_rule(path: Path) -> Iterator[pd.DataFrame]:
    """Each country's origins at each horizon: the real-time forecast, and what followed."""
    panel = _countries(path)
    means = world_by_year(panel)
    assert means is not None
    for dataset in panel.values():
        own = yearly_record(dataset).reindex(means.index)
        total = np.log1p(dataset.frame["total"]).mask(hyperinflation(dataset)).reindex(means.index)
        rate = np.log1p(bond_yields(dataset)).reindex(means.index)
        past = own["excess"].expanding(BURN_IN_YEARS).std()
        premium = World(**means).log_premium(own["ratio"])
        for years in TABLED_YEARS:
            seen = running.following_mean(total.to_numpy(), years) - rate
            columns = {"premium": premium, "volatility": past, "seen": seen, "years": years}
            yield pd.DataFrame(columns).assign(year=means.index).loc[FIRST_ORIGIN:].dropna()


def around_consensus(path: Path) -> Iterator[pd.DataFrame]:
    """The same at each month, for the consensus without the present-value model."""
    for years in TABLED_YEARS:
        options = {"start": "1926", "years": years, "edition": 2}
        inputs = runner.prepare(registry.find("today"), options, (sources.from_path(path),)).inputs
        evidence = read_evidence(inputs)[0]
        forecasts = run_models(inputs, evidence).forecasts
        timely = {name: each for name, each in forecasts.items() if name != "kalman"}
        past = evidence.past
        columns = {
            "premium": median(timely) - past.spread,
            "volatility": np.sqrt(past.variance),
            "seen": evidence.realised("bonds") - past.spread,
            "years": years,
        }
        yield pd.DataFrame(columns)[past.years >= BURN_IN_YEARS].dropna()


def scores(origins: pd.DataFrame) -> pd.DataFrame:
    """By horizon: the origins, and the coverage, the chances and the misses in percent."""
    years, seen = origins["years"], origins["seen"]
    outcomes = Outcomes(origins["premium"], 0, origins["volatility"])
    centre, low, high = outcomes.log_returns(years)
    shares = {
        "90% range holds": (low <= seen) & (seen <= high),
        "below it": seen < low,
        "lagging, said": outcomes.chance_below(0, years),
        "lagging, seen": seen < 0,
        "above the median": seen > centre,
        "mean miss a year": seen - centre,
    }
    grouped = pd.DataFrame(shares).groupby(years)
    return (100 * grouped.mean()).assign(origins=grouped.size()).T


@np.errstate(all="ignore")
def main() -> int:
    """Print the tables, and return 1 if the range falls short on the panel that set its floor."""
    tuned = scores(pd.concat(around_world_rule(JST), ignore_index=True))
    later = pd.concat(around_world_rule(RELEASE_6), ignore_index=True)
    tables = {
        f"World rule, release 5, from {FIRST_ORIGIN}": tuned,
        f"World rule, release 6, outcomes that end after {LAST_TUNED}": scores(
            later[later["year"] + later["years"] > LAST_TUNED]
        ),
        "Consensus, Goyal and Welch, monthly": scores(
            pd.concat(around_consensus(GOYAL_WELCH), ignore_index=True)
        ),
    }
    for title, table in tables.items():
        print(f"{title}\n{table.round(1).to_string()}\n")
    return int(tuned.loc["90% range holds"].min() < 100 * LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main())
