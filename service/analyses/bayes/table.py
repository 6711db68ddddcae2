"""Every predictor under every prior (Pettenuzzo, Timmermann and Valkanov, tables 1 and 2)."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from data.predictors import hindsight
from data.samples.predictive import PredictorSample, each_predictor, predictor_label
from data.samples.sample import Sample
from engine.bayes import posterior, recursive
from engine.bayes.model import Model
from engine.chunks import Progress, in_threads
from engine.forecast_tests import Score
from engine.moments import slope
from service.analyses.bayes.request import CONSTRAINTS, BayesRequest, paths_cost
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Heat, Report, Table, Unit
from service.presenting.predictors import left_out

_PRIORS = {
    "ψ 0.1": ("normal-gamma", 0.1),
    "ψ 1": ("normal-gamma", 1.0),
    "σβ 0.02": ("jeffreys", 0.02),
    "σβ 0.2": ("jeffreys", 0.2),
}
_KINDS = ("Free", "Constrained")
_LABELS = [f"{kind}, {prior}" for kind in _KINDS for prior in _PRIORS]


def _models(request: BayesRequest, name: str) -> list[Model]:
    return [
        replace(request.model(constraint, name), prior=prior, scale=scale)
        for constraint in ("none", request.binding)
        for prior, scale in _PRIORS.values()
    ]


def _heat_map(
    title: str, note: str, labels: list[str], unit: Unit, heat: Heat, rows: list[list]
) -> Table:
    figures = [Column(label=label, unit=unit, heat=heat) for label in labels]
    columns = [Column.text("Predictor"), Column.text("Span"), *figures]
    return Table(title=title, note=note, columns=columns, rows=rows, sortable=True)


def _key(request: BayesRequest) -> str:
    return (
        "ψ marks the normal-gamma prior and σβ the Jeffreys prior. Constrained: "
        f"{CONSTRAINTS[request.binding].label.lower()}."
    )


def slope_table(request: BayesRequest, samples: dict[str, Sample]) -> Table:
    rows = []
    for name, sample in samples.items():
        slopes = [posterior.posterior(sample.r, sample.x, m).beta for m in _models(request, name)]
        span = sample.frequency.span(sample.first, sample.last)
        sign = "+" if request.model(predictor=name).sign > 0 else "−"
        ols = slope(sample.r, sample.x)
        rows.append([f"{predictor_label(name)} {sign}", span, ols, *slopes])
    note = "Posterior means, shaded within each row. The sign imposed follows each name. "
    note += _key(request)
    return _heat_map("Slopes", note, ["OLS", *_LABELS], "number", "row", rows)


def forecast_tables(
    request: BayesRequest, samples: dict[str, Sample], first_of: Callable[[Sample], int]
) -> Findings:
    def scores(name: str) -> list[Score]:
        sample, first = samples[name], first_of(samples[name])
        plain = recursive.benchmarks(sample.r, sample.x, first)
        paths = [plain["ols"], plain["truncated"]]
        paths += [
            recursive.forecasts(sample.r, sample.x, m, first).mean for m in _models(request, name)
        ]
        return [Score.of(sample.r, plain["mean"], path, first) for path in paths]

    scored = dict(zip(samples, in_threads(scores, samples), strict=True))
    leads = {
        name: [predictor_label(name), s.frequency.span(s.first + first_of(s), s.last)]
        for name, s in samples.items()
    }
    labels = ["OLS", "Truncated OLS", *_LABELS]
    spans = "Each predictor is set against the prevailing mean of its own data, over its own span."
    r2 = [leads[name] + [score.r2 for score in row] for name, row in scored.items()]
    p = [leads[name] + [score.p_value for score in row] for name, row in scored.items()]
    tables = {
        "oos_r2": _heat_map(
            "Out-of-sample R²", f"{spans} {_key(request)}", labels, "percent", "table", r2
        ),
        "clark_west": _heat_map(
            "Clark-West p-values",
            f"One-sided, and not adjusted for testing many. {spans}",
            labels,
            "probability",
            "significance",
            p,
        ),
    }
    last_free = 1 + len(_PRIORS)
    headline = {
        "predictors": len(scored),
        "free_winners": sum(row[last_free].r2 > 0 for row in scored.values()),
        "constrained_winners": sum(row[-1].r2 > 0 for row in scored.values()),
    }
    return Findings(headline=headline, tables=tables)


def compute(inputs: Inputs[BayesRequest], progress: Progress) -> Findings:
    request, window = inputs.request, cast(PredictorSample, inputs.sample).window
    samples, unusable = each_predictor(inputs.dataset, window)
    scorable = request.require_forecasts(samples)
    notes = left_out(unusable + [name for name in samples if name not in scorable])
    slopes = Findings(
        tables={"slopes": slope_table(request, samples)},
        notes=notes,
        warnings=hindsight(n for n in samples if n != request.predictor),
    )
    return forecast_tables(request, scorable, request.first_forecast) | slopes


def answer(report: Report, display: Display) -> str:
    count, free, constrained = (
        f"{report.number(name):.0f}"
        for name in ("predictors", "free_winners", "constrained_winners")
    )
    if count == "1":
        name = next(iter(report.tables["oos_r2"].rows))[0]
        bound, loose = ("beats" if won == "1" else "does not beat" for won in (constrained, free))
        return (
            f"Under the Jeffreys prior with σβ = 0.2, “{name}” {bound} the prevailing mean out of "
            f"sample when constrained, and {loose} it when left free."
        )
    return (
        f"Under the Jeffreys prior with σβ = 0.2, {constrained} of {count} predictors beat the "
        f"prevailing mean out of sample when constrained, and {free} when left free."
    )


def table_cost(predictors: int, length: int) -> float:
    return paths_cost(len(_PRIORS) * predictors, length)  # the free models cost little


def cost(inputs: Inputs[BayesRequest]) -> float:
    window = cast(PredictorSample, inputs.sample).window
    return table_cost(inputs.dataset.predictors.shape[1], len(window.r))


ANALYSIS = Analysis(
    request=BayesRequest,
    sample=BayesRequest.listing_sample,
    compute=compute,
    answer=answer,
    warm_up=posterior.warm_up,
    cost=cost,
)
