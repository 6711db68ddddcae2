"""The world rule's means for a request's data: its own, if it is a panel of countries."""

import pandas as pd

from data.dataset import Dataset
from data.origins.sources import Source
from data.read_options import ReadOptions
from data.samples.world import FEWEST_COUNTRIES, world_by_year
from service.running import runner
from service.storage import loading

_MOST_COUNTRIES = 200


def panel_means(sources: tuple[Source, ...], request: ReadOptions) -> pd.DataFrame | None:
    """M and L by year, as `world_by_year` gives them; None where the published ones apply."""
    options = request.read_options().model_copy(update={"series": None})
    names = loading.read(sources, request).series_names
    if not FEWEST_COUNTRIES <= len(names) <= _MOST_COUNTRIES:
        return None

    def compute() -> dict[str, list[float]]:
        read = {n: loading.read(sources, options.model_copy(update={"series": n})) for n in names}
        panel = {n: each.outcome for n, each in read.items() if isinstance(each.outcome, Dataset)}
        means = world_by_year(panel)
        return {} if means is None else means.reset_index(names="year").to_dict("list")

    kept = runner.shared_step(["world", options.model_dump()], sources, compute)
    return pd.DataFrame(kept).set_index("year") if kept else None
