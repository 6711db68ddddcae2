"""Each predictor gets the longest part of one window of returns that it covers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.alerts import Alert
from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import Frequency, fewest_returns, stretches
from data.predictors import STANDARD, standard_name
from data.samples.sample import Sample, make_sample, predictor_name, predictor_values
from engine import breaks

# The ratio less its mean in each regime, by the number of breaks. They depend on the window.
ADJUSTED = {"dp_break": 1, "dp_breaks": 2}


@dataclass(frozen=True, eq=False)
class PredictorSample(Sample):
    """This is one predictor's sample, with the window of returns that it was cut from."""

    name: str
    window: Sample


def predictor_label(name: str) -> str:
    """Return a predictor's name for display, such as "Term spread (tms)"."""
    if name in ADJUSTED:
        return (
            "Log dividend-price ratio less "
            f"{('one break', 'two breaks')[ADJUSTED[name] - 1]} ({name})"
        )
    return f"{STANDARD[name]} ({name})" if name in STANDARD else name


def expected_sign(name: str) -> int:
    """Return the slope's sign in Pettenuzzo, Timmermann and Valkanov's Table 1, or else +1."""
    return -1 if standard_name(name) in ("tbl", "lty", "svar", "ntis", "infl") else 1


def default_predictor(dataset: Dataset) -> str:
    """Return dp, or else the first standard predictor. Any other column might be a return."""
    if dataset.has("dp") or dataset.predictors.columns.empty:
        return "dp"
    if known := [name for name in dataset.predictors if name in STANDARD]:
        return known[0]
    columns = listed(map(quoted, dataset.predictors), word="or")
    raise InputError(
        "This data has no dividends and no standard predictor. Add them, or pick a column that "
        f"is known before the return that it predicts: {columns}.",
        "predictor",
        {name: name for name in dataset.predictors},
    )


def any_predictor(dataset: Dataset) -> str:
    """Return dp, or else the first column, for tables that go on to list every predictor."""
    return "dp" if dataset.has("dp") else next(iter(dataset.predictors), "dp")


def _is_standard_or_picked(name: str, picked: str | None) -> bool:
    return name in STANDARD or name == picked


def standard_or_picked(samples: dict[str, Sample], picked: str | None) -> dict[str, Sample]:
    """Keep the samples of the standard predictors, and of the one that the user picked."""
    return {name: s for name, s in samples.items() if _is_standard_or_picked(name, picked)}


def candidate_samples(dataset: Dataset, window: Sample, picked: str | None) -> dict[str, Sample]:
    """Build samples for only the standard predictors and the one that the user picked."""
    names = [name for name in dataset.predictors if _is_standard_or_picked(name, picked)]
    return {name: pair[0] for name in names if (pair := within(dataset, window, name))}


def listed_predictors(dataset: Dataset, text: str | None) -> list[str]:
    """Return the predictors that the option `also` lists between commas."""
    names = [
        predictor_name(dataset, part.strip()) for part in (text or "").split(",") if part.strip()
    ]
    try:
        for name in names:
            predictor_values(dataset, _source_column(name))
    except InputError as unknown:
        raise InputError(unknown.message, "also") from None
    return names


def _source_column(name: str) -> str:
    return "dp" if name in ADJUSTED else name


def regime_starts(x: np.ndarray, name: str, frequency: Frequency) -> list[int]:
    """Return where each new regime starts. In a long sample, breaks are tried a year apart."""
    step = frequency.per_year if len(x) > 10 * frequency.per_year else 1
    return breaks.find_breaks(x, ADJUSTED[name], step)


def within(dataset: Dataset, window: Sample, *names: str) -> tuple[Sample, np.ndarray] | None:
    """Return the longest part of the window with all these predictors, and their values.

    The values have shape (T + 1, K), and the sample's `x` is the first predictor. The result is
    None if the part is too short or a predictor is constant.
    """
    span = pd.RangeIndex(window.first - 1, window.last + 1)
    values = pd.concat(
        [predictor_values(dataset, _source_column(name)).reindex(span) for name in names], axis=1
    )
    runs = stretches(values.notna().all(axis=1))
    origin, last = max(runs, key=lambda run: (run[1] - run[0], run[0]), default=(0, 0))
    x = np.array(values.loc[origin:last])
    if last - origin < fewest_returns(window.frequency) or not np.ptp(x[:-1], axis=0).all():
        return None
    for at, name in enumerate(names):
        if name in ADJUSTED:
            x[:, at] -= breaks.regime_means(
                x[:, at], regime_starts(x[:, at], name, window.frequency)
            )
    kept = slice(origin + 1 - window.first, last + 1 - window.first)
    r, rate = window.r[kept], window.benchmark[kept]
    return replace(window, first=origin + 1, r=r, x=x[:, 0].copy(), benchmark=rate), x


def each_predictor(dataset: Dataset, window: Sample) -> tuple[dict[str, Sample], list[str]]:
    """Return the sample of every predictor that has one, and the names of the others."""
    found = {name: within(dataset, window, name) for name in dataset.predictors}
    samples = {name: pair[0] for name, pair in found.items() if pair}
    return samples, [name for name in found if name not in samples]


def _fault(dataset: Dataset, window: Sample, name: str) -> str:
    """Say whether a predictor with no sample is constant, too short, or mostly missing."""
    values = predictor_values(dataset, _source_column(name)).loc[window.first - 1 : window.last]
    runs, needed = stretches(values.notna()), fewest_returns(window.frequency) + 1
    longest = max((last - first + 1 for first, last in runs), default=0)
    if longest >= needed:
        return "is constant"
    if len(runs) == 1:
        return f"is too short: it has {longest} values, and {needed} in a row are needed"
    how = "is mostly missing" if values.isna().mean() >= 0.5 else "has too many missing values"
    counts = f"{values.count():,} of {len(values):,}, at most {longest} in a row"
    return f"{how}: it has {counts}, and {needed} in a row are needed"


def predictor_sample(dataset: Dataset, window: Sample, name: str | None) -> PredictorSample:
    """Return one predictor's sample, with the checks and warnings that a headline result needs."""
    name = predictor_name(dataset, name or default_predictor(dataset))
    found = within(dataset, window, name)
    label = window.frequency.label
    if found is None:
        raise InputError(
            f"From {label(window.first)} to {label(window.last)}, {quoted(name)} "
            f"{_fault(dataset, window, name)}. Move the window, or pick another predictor.",
            "predictor",
        )
    own, basis = found[0], window.basis
    checked = make_sample(
        dataset,
        label(own.first),
        label(own.last),
        basis.returns,
        basis.benchmark,
        _source_column(name),
    )
    if name in ADJUSTED:
        starts = regime_starts(checked.x, name, window.frequency)
        text = Alert(
            f"The ratio's mean breaks after {listed(label(own.first - 2 + at) for at in starts)}. "
            "That was found with hindsight, which makes p-values too small and flatters "
            "out-of-sample figures. The forecast race finds its break in real time.",
            code="break_found_with_hindsight",
        )
        checked = replace(checked, x=own.x, warnings=(text, *checked.warnings))
    return PredictorSample(**vars(checked), name=name, window=window)
