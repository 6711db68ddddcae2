"""Combinations of the constrained forecasts from every predictor."""

from dataclasses import replace
from typing import cast

import numpy as np

from data.errors import listed, quoted
from data.samples.predictive import (
    PredictorSample,
    each_predictor,
    predictor_label,
    standard_or_picked,
)
from data.samples.sample import Sample
from engine.bayes import combination, posterior
from engine.chunks import Progress
from engine.forecast_tests import Score
from engine.moments import prevailing_mean
from service.analyses.bayes.request import HISTORICAL_MEAN, SCORE_COLUMNS, BayesRequest, paths_cost
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Colour, Column, Findings, Mark, Report, Series, Table
from service.presenting.methods import BAYES, Method
from service.presenting.predictors import left_out

METHODS = {
    "bma": replace(BAYES, label="Model average"),
    "equal": Method("Equal weights", "sky"),
}
_SHADES: tuple[Colour, ...] = ("blue", "orange", "green", "vermilion", "sky", "purple", "gold")


def combine(
    request: BayesRequest, window: Sample, samples: dict[str, Sample]
) -> combination.Combination:
    """Combine the predictors' constrained forecasts on the window's dates."""
    candidates = [
        combination.Candidate(
            sample.r,
            sample.x,
            request.model(request.compared_constraint, name),
            request.first_forecast(sample),
            sample.first - window.first,
        )
        for name, sample in samples.items()
    ]
    return combination.combine_models(candidates, len(window.r))


def _weights_chart(names: list[str], weights: np.ndarray, dates: list[str]) -> Series:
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
        note="Each model is weighted by its predictive likelihood so far, on the returns that all "
        "the models then share. So the weights jump when a predictor joins or leaves.",
        y_axis=Axis(label="Weight", unit="percent"),
        x=dates,
        traces=parts,
    )


def _shared_returns(samples: dict[str, Sample]) -> str:
    """Say which returns the last weights rest on, and which predictor sets their start."""
    last = max(sample.last for sample in samples.values())
    starts = {name: sample.first for name, sample in samples.items() if sample.last == last}
    latest = max(starts, key=starts.__getitem__)
    span = samples[latest].frequency.span(starts[latest], last)
    text = f"For the last weights, every model is fitted and scored on the same returns, {span}"
    if starts[latest] == min(starts.values()):
        return f"{text}."
    return f"{text}, since “{predictor_label(latest)}” starts no earlier."


def compute(inputs: Inputs[BayesRequest], progress: Progress) -> Findings:
    """Score the model average and the equal-weighted average against the historical mean."""
    request, window = inputs.request, cast(PredictorSample, inputs.sample).window
    usable = each_predictor(inputs.dataset, window)[0]
    known = standard_or_picked(usable, request.predictor)
    samples = request.scorable(known)
    unknown = [name for name in usable if name not in known]
    notes = left_out([n for n in inputs.dataset.predictors if n not in (*samples, *unknown)])
    if unknown:
        notes.append(
            f"Not combined: {listed(map(quoted, unknown))}. A column that is not a standard "
            "predictor joins only when it is the one picked."
        )
    combined = combine(request, window, samples)
    first, last = np.flatnonzero(np.isfinite(combined.bma))[[0, -1]]
    # As for a single predictor, the historical mean starts with the returns that a model has seen.
    start = min(sample.first for sample in samples.values()) - window.first
    r, kept = window.r[start:last], slice(first, last + 1)
    mean = prevailing_mean(r)[first - start :]
    paths = {name: getattr(combined, name)[kept] for name in METHODS}
    scores = {name: Score.of(r[first - start :], mean, path, 0) for name, path in paths.items()}
    dates, weights = window.labels(with_origin=True)[kept], combined.weights[:, kept]
    forecasts = Series(
        title="Combined forecasts",
        y_axis=Axis(label=f"Expected {window.basis.label}", unit="rate"),
        x=dates,
        traces=[HISTORICAL_MEAN.trace(mean), *(METHODS[n].trace(p) for n, p in paths.items())],
        marks=[Mark(axis="y", value=0)],
    )
    record = Table(
        title="Out-of-sample record",
        note=f"Forecasts one {window.frequency.noun} ahead from {dates[1]}, against the historical "
        f"mean. The last forecast is that of {dates[-1]}.",
        columns=[
            Column.text("Combination"),
            *SCORE_COLUMNS,
            Column(label="Last forecast", unit="rate"),
        ],
        rows=[[METHODS[n].label, s.r2, s.p_value, paths[n][-1]] for n, s in scores.items()],
    )
    shares = Table(
        title="Weights in the model average",
        note=_shared_returns(samples),
        columns=[Column.text("Predictor"), *Column.each("percent", "Last", "Mean")],
        rows=[[predictor_label(n), w[-1], w.mean()] for n, w in zip(samples, weights, strict=True)],
        sortable=True,
    )
    headline = {f"oos_r2_{name}": score.r2 for name, score in scores.items()}
    headline |= {f"premium_today_{name}": path[-1] for name, path in paths.items()}
    return Findings(
        headline=headline | {"predictors": len(samples)},
        tables={"record": record, "shares": shares},
        series={"combined": forecasts, "weights": _weights_chart(list(samples), weights, dates)},
        notes=notes,
    )


def answer(report: Report, display: Display) -> str:
    """State the model average's last forecast, and both out-of-sample R²."""
    bma, equal = (display.percent(report.number(f"oos_r2_{name}"), "percent") for name in METHODS)
    names = [f"“{row[0]}”" for row in report.tables["shares"].rows]
    last = display.rate(report.number("premium_today_bma"))
    if len(names) == 1:
        return (
            f"There is nothing to combine: {names[0]} alone gives a last forecast of {last} and "
            f"an out-of-sample R² of {bma}."
        )
    return (
        f"Averaging {len(names)} constrained models by their record gives a last forecast of "
        f"{last} and an out-of-sample R² of {bma}; with equal weights the R² is {equal}."
    )


def cost(inputs: Inputs[BayesRequest]) -> float:
    """Estimate the seconds taken by each predictor's forecast path, and by its refit."""
    window = cast(PredictorSample, inputs.sample).window
    return paths_cost(2 * inputs.dataset.predictors.shape[1], len(window.r))


ANALYSIS = Analysis(
    request=BayesRequest,
    sample=BayesRequest.predictor_sample,
    compute=compute,
    answer=answer,
    measures={"oos_r2_*": "percent", "premium_today_*": "rate", "predictors": "count"},
    warm_up=posterior.warm_up,
    cost=cost,
)
