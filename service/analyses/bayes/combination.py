"""Combinations of the constrained forecasts from every predictor."""

from dataclasses import replace
from typing import cast

import numpy as np

from data.errors import listed, quoted
from data.samples.predictive import PredictorSample, each_predictor, predictor_label, vouched
from data.samples.sample import Sample
from engine.bayes import combination, posterior, recursive
from engine.chunks import Progress, in_threads
from engine.forecast_tests import Score
from engine.moments import prevailing_mean
from service.analyses.bayes.request import SCORE_COLUMNS, BayesRequest, paths_cost
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Colour, Column, Findings, Mark, Report, Series, Table
from service.presenting.methods import BAYES, SAMPLE_MEAN, Method
from service.presenting.predictors import left_out

METHODS = {
    "bma": replace(BAYES, label="Model average"),
    "equal": Method("Equal weights", "sky"),
}
_SHADES: tuple[Colour, ...] = ("blue", "orange", "green", "vermilion", "sky", "purple", "gold")


def combine(
    request: BayesRequest, window: Sample, samples: dict[str, Sample]
) -> combination.Combination:
    """On the window's dates, with each model absent outside its own span."""

    def path(name: str) -> np.ndarray:
        sample, both = samples[name], np.full((2, len(window.r) + 1), np.nan)
        model, at = request.model(request.binding, name), sample.first - window.first
        found = recursive.forecasts(
            sample.r, sample.x, model, request.first_forecast(sample), scores=True
        )
        both[0, at : at + len(sample.x)], both[1, at : at + len(sample.r)] = (
            found.mean,
            found.log_score,
        )
        return both

    paths = np.array(in_threads(path, samples))
    return combination.combine(paths[:, 0], paths[:, 1, :-1])


def _weights(names: list[str], weights: np.ndarray, dates: list[str]) -> Series:
    order = np.argsort(-weights.mean(axis=1))
    shown, rest = order[: len(_SHADES)], order[len(_SHADES) :]
    parts = [
        Method(names[at], shade).trace(weights[at], style="stack")
        for at, shade in zip(shown, _SHADES, strict=False)
    ]
    if rest.size:
        parts.append(Method("The rest", "grey").trace(weights[rest].sum(axis=0), style="stack"))
    return Series(
        title="The model average's weights",
        note="Each model is weighted by its predictive likelihood so far.",
        y_axis=Axis(label="Weight", unit="percent"),
        x=dates,
        traces=parts,
    )


def compute(inputs: Inputs[BayesRequest], progress: Progress) -> Findings:
    request, window = inputs.request, cast(PredictorSample, inputs.sample).window
    usable = each_predictor(inputs.dataset, window)[0]
    known = vouched(usable, request.predictor)
    samples = request.require_forecasts(known)
    unknown = [name for name in usable if name not in known]
    notes = left_out([n for n in inputs.dataset.predictors if n not in (*samples, *unknown)])
    if unknown:
        notes.append(
            f"Not combined: {listed(map(quoted, unknown))}. A column that is not a standard "
            "predictor joins only when it is the one picked."
        )
    combined = combine(request, window, samples)
    first, last = np.flatnonzero(np.isfinite(combined.bma))[[0, -1]]
    r, kept = window.r[:last], slice(first, last + 1)
    mean = prevailing_mean(r)
    paths = {name: getattr(combined, name)[: last + 1] for name in METHODS}
    scores = {name: Score.of(r, mean, path, first) for name, path in paths.items()}
    dates, weights = window.labels(with_origin=True)[kept], combined.weights[:, kept]
    forecasts = Series(
        title="Combined forecasts",
        y_axis=Axis(label=f"Expected {window.basis.label}", unit="rate"),
        x=dates,
        traces=[
            SAMPLE_MEAN.trace(mean[first:]),
            *(METHODS[n].trace(p[first:]) for n, p in paths.items()),
        ],
        marks=[Mark(axis="y", value=0)],
    )
    record = Table(
        title="Out-of-sample record",
        note=f"Against the prevailing mean, from {dates[1]}. "
        f"The last forecast is that of {dates[-1]}.",
        columns=[
            Column.text("Combination"),
            *SCORE_COLUMNS,
            Column(label="Last forecast", unit="rate"),
        ],
        rows=[[METHODS[n].label, s.r2, s.p_value, paths[n][-1]] for n, s in scores.items()],
    )
    shares = Table(
        title="Weights in the model average",
        columns=[
            Column.text("Predictor"),
            *Column.each("percent", "Last", "Mean"),
        ],
        rows=[[predictor_label(n), w[-1], w.mean()] for n, w in zip(samples, weights, strict=True)],
        sortable=True,
    )
    headline = {f"oos_r2_{name}": score.r2 for name, score in scores.items()}
    headline |= {f"premium_today_{name}": path[-1] for name, path in paths.items()}
    return Findings(
        headline=headline | {"predictors": len(samples)},
        tables={"record": record, "shares": shares},
        series={"combined": forecasts, "weights": _weights(list(samples), weights, dates)},
        notes=notes,
    )


def answer(report: Report, display: Display) -> str:
    bma, equal = (display.percent(report.number(f"oos_r2_{name}"), "percent") for name in METHODS)
    names = [f"“{row[0]}”" for row in report.tables["shares"].rows]
    last = display.rate(report.number("premium_today_bma"))
    if len(names) == 1:
        return (
            f"There is nothing to combine: {names[0]} alone gives a last forecast of {last} and "
            f"an out-of-sample R² of {bma}."
        )
    return (
        f"Averaging {len(names)} constrained models by their record gives a "
        f"last forecast of {last} and an "
        f"out-of-sample R² of {bma}; with equal weights the R² is {equal}."
    )


def cost(inputs: Inputs[BayesRequest]) -> float:
    window = cast(PredictorSample, inputs.sample).window
    return paths_cost(inputs.dataset.predictors.shape[1], len(window.r))


ANALYSIS = Analysis(
    request=BayesRequest,
    sample=BayesRequest.predictor_sample,
    compute=compute,
    answer=answer,
    warm_up=posterior.warm_up,
    cost=cost,
)
