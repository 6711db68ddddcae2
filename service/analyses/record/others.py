"""Other people's forecasts of US stocks, from the files that the user sets beside the data."""

import pandas as pd

from data.dataset import Dataset
from data.errors import InputError, quoted
from data.origins.sources import Source
from data.read_options import ReadOptions
from data.reader.inference.forecasts import FORECASTERS, HEADINGS
from service.running.world import is_us_market
from service.storage import loading


def outside_forecasts(compared: tuple[Source, ...], dataset: Dataset) -> dict[str, pd.Series]:
    """Return each forecaster's series by year, or refuse a file that cannot be scored."""
    found: dict[str, pd.Series] = {}
    for source in compared:
        own = loading.read((source.uncorrected,), ReadOptions(**source.corrections)).forecasts
        if not own:
            raise InputError(
                f"No forecasts were recognised in {quoted(source.title)}. {HEADINGS}. Compare "
                "with one of those, or with none.",
                "compare",
            )
        if twice := own.keys() & found.keys():
            text = f"Two files give the forecasts of {FORECASTERS[min(twice)]}. Keep one of them."
            raise InputError(text, "compare")
        found |= own
    if found and (dataset.real or not is_us_market(dataset)):
        raise InputError(
            "Those forecasts are of the S&P 500's nominal return, and this data's returns are "
            f"{'real' if dataset.real else 'not close to it'}. Use US data, or compare with none.",
            "compare",
        )
    return found
