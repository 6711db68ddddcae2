"""Each method's forecasts of the target, every one made from the data known at its date."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from data.alerts import Alert
from data.errors import InputError
from data.samples.annual import AnnualSample, make_annual
from data.samples.horizons import at_horizon
from data.samples.outlook import benchmark_outlook
from data.samples.predictive import candidate_samples, within
from data.samples.sample import Sample
from engine.arrays import Array
from engine.bayes import recursive
from engine.bayes.model import MIN_OBSERVATIONS
from engine.errors import EstimationError
from engine.forecasts import regressions
from engine.forecasts.regressions import carried, over_horizon
from engine.forecasts.valuations import ENTRANTS
from engine.kalman.model import Specification
from engine.kalman.search import MIN_PERIODS, real_time_paths
from engine.mle import paths
from engine.mle.model import MIN_RETURNS
from engine.regression import Regression
from service.analyses.bayes.exports import FEWEST_FORECASTS, combination
from service.analyses.forecasts.methods import METHODS, VALUATIONS
from service.analyses.forecasts.target import ForecastRequest, Target
from service.analyses.forecasts.valuations import expected_benchmark, model_forecasts
from service.contract.analysis import Inputs
from service.presenting.methods import KALMAN
from service.running import runner

_Inputs = Inputs[ForecastRequest]
_COMBINATION_BURN_IN = 10  # years of its own predictor before a model joins


@dataclass(frozen=True)
class Race:
    """`forecasts[name][i]` is of `target.outcomes[i]`; the last `target.ahead` have none yet."""

    forecasts: dict[str, Array]
    absent: dict[str, str]  # why a method cannot take part
    warnings: list[Alert]


@dataclass(frozen=True)
class _Entry:
    """Paths whose element i is the forecast of period `first + i`."""

    first: int
    paths: dict[str, Array]
    warnings: tuple[Alert, ...] = ()
    absent: dict[str, str] = field(default_factory=dict)


def on_predictor(request: ForecastRequest, target: Target) -> dict[str, Array]:
    """The historical mean, and the regressions on the chosen predictor."""
    model, fit = request.model(), Regression.of(target.r, target.x)
    bayes = recursive.forecasts(target.r, target.x, model, target.known).mean
    ols, bayes, signed = (
        over_horizon(f, target.r, target.x, target.ahead)
        for f in (fit.free, bayes, fit.signed(model.sign))
    )
    floored = {"truncated": ols, "bayes": bayes, "campbell_thompson": signed}
    paths = {name: np.maximum(path, 0) for name, path in floored.items()}
    return paths | {"mean": fit.mean, "ols": ols}


def _breaks(inputs: _Inputs, target: Target) -> _Entry:
    """The regression on the ratio less its mean since a break."""
    found = within(inputs.dataset, target.rows, "dp") if inputs.dataset.has("dp") else None
    if found is None:
        raise InputError("The data lacks dividends.")
    own = at_horizon(found[0], target.frequency)
    first = max(target.first + target.known - own.first, MIN_OBSERVATIONS)
    path = regressions.break_adjusted(own.r, own.x, first, own.frequency.per_year, target.ahead)
    return _Entry(own.first, {"breaks": path})


def _valuations(inputs: _Inputs, target: Target) -> _Entry:
    """The models of today's premium that need no fit, and their consensus."""
    if not inputs.dataset.has("dp"):
        raise InputError("The data lacks dividends.")
    paths = model_forecasts(inputs, target)
    lacking = {
        name: f"The data lacks {model.needs}."
        for name, model in ENTRANTS.items()
        if np.isnan(paths[name]).all()
    }
    return _Entry(target.first, paths, absent=lacking)


def _likelihood(inputs: _Inputs, target: Target) -> _Entry:
    """The long-run premium, estimated at the data's own frequency and summed over the horizon."""
    found = within(inputs.dataset, target.rows, "dp") if inputs.dataset.has("dp") else None
    if found is None:
        raise InputError(
            "The MLE needs the dividend-price ratio. Add it, or prices with dividends."
        )
    rows, step = found[0], target.step
    estimates = paths.path(rows.r, rows.x, MIN_RETURNS)
    ends = slice(-(rows.first + 1) % step, None, step)  # the rows that close a horizon
    premiums = {name: step * estimates[name]["mu_r"][ends] for name in ("mle", "restricted")}
    return _Entry(rows.first // step + 1, premiums)


def _combinations(inputs: _Inputs, target: Target) -> _Entry:
    """The averages over every standard predictor's forecast."""
    burn_in = min(_COMBINATION_BURN_IN, target.known // target.frequency.per_year)
    early = inputs.request.model_copy(update={"burn_in": burn_in})
    found = candidate_samples(inputs.dataset, target.rows, inputs.request.predictor)
    samples = {name: at_horizon(sample, target.frequency) for name, sample in found.items()}
    samples = {n: s for n, s in samples.items() if len(s.r) >= early.first_forecast(s)}
    if len(samples) < 2:
        raise InputError(
            "A combination needs two or more standard predictors. Add a file with others."
        )
    combined = combination.combine(early, target, samples)

    def dated(path: Array, sample: Sample) -> Array:
        path = over_horizon(path, sample.r, sample.x, target.ahead)
        ready = np.arange(path.size) >= early.first_forecast(sample)
        return _on_dates(np.where(ready, path, np.nan), sample.first, target)

    free = [dated(Regression.of(s.r, s.x).free, s) for s in samples.values()]
    bma, equal = combined.bma[target.known :], combined.equal[target.known :]
    if target.ahead > 1:  # each model fades at its own pace, so is carried before it is weighted
        each = [
            np.maximum(dated(combination.combine(early, s, {name: s}).equal, s), 0)
            for name, s in samples.items()
        ]
        weighted = np.nansum(combined.weights[:, target.known :] * each, axis=0)
        bma, equal = np.where(np.isnan(bma), np.nan, weighted), regressions.mean_combination(each)
    paths = {"bma": bma, "equal": equal, "combination": regressions.mean_combination(free)}
    return _Entry(target.first + target.known, paths)


def _expected_returns(inputs: _Inputs, sample: AnnualSample, first: int) -> tuple[Array, ...]:
    """The fits take nearly all of the race's time, and few options bear on them."""
    data, seed = (sample.growth, -sample.x), inputs.request.seed
    paths = runner.shared_step(
        ["present value in real time", *(series.tolist() for series in data), first, seed],
        inputs.sources,
        lambda: [path.tolist() for path in real_time_paths(*data, Specification(), first, seed)],
    )
    return tuple(map(np.array, paths))


def _present_value(inputs: _Inputs, target: Target) -> _Entry:
    """The expected total return, less what the benchmark was then expected to earn."""
    horizon = target.frequency
    if horizon.per_year > 2:
        raise InputError(
            f"It forecasts years, not {horizon.noun}s, since dividends are seasonal. Choose the "
            "horizon of one year."
        )
    window = horizon.label(target.first), horizon.label(target.last)
    sample = make_annual(inputs.dataset, *window, "cash", horizon, target.basis.benchmark)
    first = max(target.first + target.known - sample.first, MIN_PERIODS)
    expected, mean, persistence = _expected_returns(inputs, sample, first)
    safe = benchmark_outlook(inputs.dataset, sample)[0]
    if target.ahead > 1:
        safe = expected_benchmark(inputs, target)[sample.first - target.first :][: len(safe)]
    premium = carried(expected, mean, persistence, target.ahead) - safe[first:]
    # Where its own years begin or end matters only if it misses a forecast, which `_gap` reports.
    new = (w for w in sample.warnings if w not in target.warnings and w.code != "sample_shortened")
    own = tuple(warning.reworded(f"{KALMAN.label}: {warning}") for warning in new)
    return _Entry(sample.first + first, {"kalman": premium}, own)


_ENTRANTS: dict[tuple[str, ...], Callable[[_Inputs, Target], _Entry]] = {
    ("mle", "restricted"): _likelihood,
    ("bma", "equal", "combination"): _combinations,
    ("breaks",): _breaks,
    tuple(VALUATIONS): _valuations,
    ("kalman",): _present_value,
}


def _on_dates(path: Array, first: int, target: Target) -> Array:
    """A path whose first element is for period `first`, on the dates of the forecasts."""
    at = np.arange(target.first + target.known, target.last + 2) - first
    inside = (at >= 0) & (at < len(path))
    return np.where(inside, path[np.where(inside, at, 0)], np.nan)


def _gap(forecast: Array, target: Target) -> str | None:
    """Why a method cannot be scored on the same periods as the rest."""
    missing = np.flatnonzero(~np.isfinite(forecast[: -target.ahead])) + target.first + target.known
    if not missing.size:
        return None
    label, noun = target.frequency.label, target.frequency.noun
    ready = missing[-1] + 1
    if ready - missing.size == target.first + target.known and ready <= target.last:
        scorable = ready + FEWEST_FORECASTS <= target.last + 1
        fix = "Start the forecasts then" if scorable else "Widen the window"
        return f"There is too little data to forecast before {label(ready)}. {fix}."
    return (
        f"There is no forecast for {missing.size} of the {noun}s, the first being "
        f"{label(missing[0])}. Move the window or the first forecast."
    )


def run(inputs: _Inputs, target: Target) -> Race:
    """Every method's forecasts, or the reason that it has none, in the order of `METHODS`."""
    entries = [_Entry(target.first, on_predictor(inputs.request, target))]
    absent: dict[str, str] = {}
    for names, entrant in _ENTRANTS.items():
        try:
            entries.append(entrant(inputs, target))
        except (InputError, EstimationError) as reason:
            absent |= dict.fromkeys(names, str(reason))
    dated = {n: _on_dates(p, e.first, target) for e in entries for n, p in e.paths.items()}
    absent |= {name: why for name, path in dated.items() if (why := _gap(path, target))}
    absent |= {name: why for entry in entries for name, why in entry.absent.items()}
    return Race(
        {name: dated[name] for name in METHODS if name not in absent},
        {name: absent[name] for name in METHODS if name in absent},
        [w for entry in entries if absent.keys().isdisjoint(entry.paths) for w in entry.warnings],
    )
