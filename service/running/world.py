"""A request's data among the world's markets: whether it is the US, and the world rule's means."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from data.dataset import Dataset
from data.origins import catalogue
from data.origins.sources import Source
from data.periods import Frequency
from data.read_options import ReadOptions
from data.resampling import coarsen
from data.samples.world import FEWEST_COUNTRIES, world_by_year
from data.statistics import correlation
from service.running import runner
from service.storage import loading

_MOST_COUNTRIES = 200
_SAME_MARKET = 0.9  # the least correlation of yearly returns with the S&P 500's
_ARE_US: WeakKeyDictionary[Dataset, bool] = WeakKeyDictionary()  # each redraw asks several times


def panel_means(sources: tuple[Source, ...], request: ReadOptions) -> pd.DataFrame | None:
    """M and L by year, as `world_by_year` gives them; None where the published ones apply."""
    options = request.read_options().model_copy(update={"series": None})
    names = loading.read(sources, request).series_names
    if not FEWEST_COUNTRIES <= len(names) <= _MOST_COUNTRIES:
        return None

    def compute() -> dict[str, list[float]]:
        read = loading.read_series(sources, options, names)
        panel = {name: each for name, each in read.items() if isinstance(each, Dataset)}
        means = world_by_year(panel)
        return {} if means is None else means.reset_index(names="year").to_dict("list")

    kept = runner.shared_step(["world", options.model_dump()], sources, compute)
    return pd.DataFrame(kept).set_index("year") if kept else None


def is_us_market(dataset: Dataset) -> bool:
    """Return whether the yearly returns move with the S&P 500's, or are too few to tell."""
    if dataset not in _ARE_US:
        _ARE_US[dataset] = _moves_with_us(dataset)
    return _ARE_US[dataset]


def _moves_with_us(dataset: Dataset) -> bool:
    us = loading.read((catalogue.bundled("damodaran"),), ReadOptions()).dataset.frame["total"]
    own = coarsen(np.log1p(dataset.frame["total"]), dataset.frequency, Frequency.annual, "sum")
    both = pd.concat([own, np.log1p(us)], axis=1).dropna().to_numpy()
    return len(both) < 10 or correlation(*both.T) > _SAME_MARKET
