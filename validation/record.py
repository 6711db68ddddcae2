"""The ten-year record of the world rule, and one attempt to find a better rule.

Run as `python -m validation.record`. It reads the country panel and Goyal and Welch's file from
`../shared`, and fails if the rule that was chosen on the training data passes the test below.

The candidates, the split and the test were written down before any candidate was scored:

- Training is every other country by name, at the year ends 1900 to 1980, whose outcomes were known
  by 1990. The candidate with the lowest RMSE there is chosen, and only it is scored elsewhere.
- It passes if it beats the world rule in the other countries, both before 1981 and after, and
  beats the consensus in the US at the year ends 1991 to 2015.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from data.origins import sources
from data.read_options import ReadOptions
from data.samples.market import market_of
from data.samples.sample import make_sample
from engine.today.consensus import median
from engine.today.evidence import Evidence
from engine.today.models import MODELS
from engine.today.world import PUBLISHED
from validation.real_files import GOYAL_WELCH, JST

JST_6 = JST.with_name("JSTdatasetR6.xlsx")
_YEARS, _BURN_IN, _LAST_TRAINED = 10, 20, 1980

# Each gives a log total return a year. See `_with_world` and `_country` for the columns.
CANDIDATES: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "Mean of the world rule and the consensus": lambda t: (t.world + t.consensus) / 2,
    "The world's real return, plus inflation": lambda t: t.real + t.inflation + t.gap / 2,
    "Half of the bond yield's gap": lambda t: t.world - (t.bond - t.world_bond) / 2,
    "All of the dividend yield's gap": lambda t: t.world + t.gap / 2,
    "The gap from the country's own yield": lambda t: t.world + (t.own_gap - t.gap) / 2,
    "A quarter of the last decade reversed": lambda t: t.world - (t.decade - t.premium) / 4,
}


@np.errstate(all="ignore")
def _premia(path: Path, series: str | None, start: str | None, total: bool = True) -> pd.DataFrame:
    """Return Premia's own figures at each period's end, without the three fitted models."""
    dataset = sources.read((sources.from_path(path),), ReadOptions(series=series)).dataset
    sample = make_sample(dataset, start, None, "log", "bills", "dp")
    market = market_of(dataset, sample, "bills", total, whole=start is None)[0]
    e = replace(Evidence.of(market), estimates_buybacks=total)
    models = {n: m.forecast(e) for n, m in MODELS.items() if m.vote != "none" and not m.fitted}
    periods = np.arange(sample.last + 1 - e.base.size, sample.last + 1)
    columns = {
        "consensus": np.where(e.past.years >= _BURN_IN, median(models) + e.base, np.nan),
        "history": models["history"].value + e.base,
        "outcome": e.realised("none") + e.base,
        "bond": np.log1p(e.now.bond_yield),
        "ratio": np.log1p(e.now.dividend_yield),
        "inflation": e.now.inflation,
        "total": market.excess + market.base,
    }
    return pd.DataFrame(columns, periods)


def _country(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one country's logs by year, straight from the publisher's columns."""
    rows = rows.set_index("year")
    prices = np.log(rows.cpi).diff()
    is_spoiled = (prices >= np.log(2)) | ((rows.iso == "DEU") & rows.index.isin(range(1922, 1925)))
    total, bond = np.log1p(rows.eq_tr).mask(is_spoiled), np.log1p(rows.ltrate / 100)
    excess, ratio = total - bond.shift(), np.log1p(rows.eq_dp.where(rows.eq_dp > 0))
    columns = {
        "bond": bond,
        "ratio": ratio,
        "excess": excess,
        "deflated": total - prices,
        "inflation": prices.mask(is_spoiled).rolling(_YEARS).mean(),
        "decade": excess.rolling(_YEARS).mean(),
        "own_gap": ratio - ratio.expanding().mean(),
        "history": excess.expanding(_BURN_IN).mean() + bond,
        "outcome": total.rolling(_YEARS).mean().shift(-_YEARS),
    }
    return pd.DataFrame(columns)


def _with_world(table: pd.DataFrame, means: pd.DataFrame) -> pd.DataFrame:
    """Add the world's means to date, the dividend yield's gap from the world's, and the rule."""
    table = table.join(means, on="year")
    gap = table.ratio - table.world_ratio
    return table.assign(gap=gap, world=table.bond + table.premium + gap / 2)


def panel(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each of the 16 countries' years, and the world's means by year."""
    raw = pd.read_excel(path, sheet_name="Data" if path == JST else 0, engine="calamine")
    countries = {
        name: _country(rows).join(_premia(path, name, None).consensus)
        for name, rows in raw[~raw.iso.isin(["CAN", "IRL"])].groupby("country")
    }
    table = pd.concat(countries, names=["country", "year"]).reset_index()
    names = {"excess": "premium", "ratio": "world_ratio", "deflated": "real", "bond": "world_bond"}
    by_year = table.groupby("year")[list(names)]
    means = (by_year.sum().cumsum() / by_year.count().cumsum()).rename(columns=names)
    return _with_world(table, means), means


def united_states(means: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each month of Goyal and Welch, with the world's means known by then."""
    t = _premia(GOYAL_WELCH, None, "1926")
    t = t.assign(
        year=(t.index + 1) // 12 - 1,
        decade=(12 * t.total - t.bond.shift()).rolling(12 * _YEARS).mean(),
        own_gap=t.ratio - t.ratio.expanding().mean(),
        published=t.bond + PUBLISHED.log_premium(np.expm1(t.ratio)),
        dividends_only=_premia(GOYAL_WELCH, None, "1926", total=False).consensus,
    )
    return _with_world(t, means)


def rmse(title: str, rows: pd.DataFrame, *names: str, compound: bool = False) -> pd.Series:
    """Print and return each forecast's RMSE in percent a year, on the rows that have them all."""
    rows = rows[[*names, "outcome"]].dropna()
    rows = np.expm1(rows) if compound else rows
    found = 100 * (rows[list(names)].sub(rows.outcome, axis=0) ** 2).mean() ** 0.5
    print(f"{title}, {len(rows):,} origins", found.round(2).to_string(), "", sep="\n")
    return found


def _world_rule(later: pd.DataFrame, us: pd.DataFrame) -> None:
    """Print the world rule's record in both releases of the panel, and in the US."""
    earlier = panel(JST)[0].query("1900 <= year <= 2005")
    abroad = earlier.query("country != 'USA'")
    rmse("Release 5, without the US", abroad, "world", "history", "consensus")
    rmse("Release 5, all 16", earlier, "world", "history")
    rmse("Release 6, 2006 to 2010", later.query("year > 2005"), "world", "history")
    rmse("Goyal and Welch, monthly", us, "world", "published", "history", "dividends_only")


def _search(table: pd.DataFrame, us: pd.DataFrame) -> bool:
    """Choose a candidate on the training data, and return whether it passes the test."""
    table, us = table.query("year >= 1900").assign(**CANDIDATES), us.assign(**CANDIDATES)
    is_trained = table.country.isin(sorted(set(table.country))[::2])
    is_early = table.year <= _LAST_TRAINED
    trained = rmse("Training", table[is_trained & is_early], "world", "consensus", *CANDIDATES)
    chosen = str(trained[list(CANDIDATES)].idxmin())
    names = chosen, "world", "consensus"
    tests = [
        rmse("Other countries, to 1980", table[~is_trained & is_early], *names),
        rmse("Other countries, from 1981", table[~is_trained & ~is_early], *names),
    ]
    rmse("Training countries, from 1981", table[is_trained & ~is_early], *names)
    ends = us[(us.index % 12 == 11) & us.year.between(1991, 2015)]
    home = rmse("Goyal and Welch, 1991 to 2015, compounded", ends, *names, compound=True)
    return all(test[chosen] < test["world"] for test in tests) and home[chosen] < home["consensus"]


def main() -> int:
    """Print the tables, and return 1 if a rule that Premia does not offer has passed."""
    table, means = panel(JST_6)
    us = united_states(means)
    _world_rule(table, us)
    passes = _search(table, us)
    print("The chosen rule passes the test." if passes else "The chosen rule fails the test.")
    return int(passes)


if __name__ == "__main__":
    sys.exit(main())
