"""Every predictor under every prior (Pettenuzzo, Timmermann and Valkanov, tables 1 and 2)."""

from dataclasses import replace
from typing import cast

from data.predictors import STANDARD, hindsight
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
from service.contract.measures import Measures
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
# The positions, from a row's end, of the models in the headline: the Jeffreys prior with σβ = 0.2.
_HEADLINED = {"free": -1 - len(_PRIORS), "constrained": -1}
MEASURES: Measures = {"predictors *_winners": "count", "beta_*": "number", "oos_r2_*": "percent"}


def _models(request: BayesRequest, name: str) -> list[Model]:
    return [
        replace(request.model(constraint, name), prior=prior, scale=scale)
        for constraint in ("none", request.compared_constraint)
        for prior, scale in _PRIORS.values()
    ]


def _heat_map(
    title: str, note: str, labels: list[str], unit: Unit, heat: Heat, rows: list[list]
) -> Table:
    figures = [Column(label=label, unit=unit, heat=heat) for label in labels]
    columns = [Column.text("Predictor"), Column.dates(), *figures]
    return Table(title=title, note=note, columns=columns, rows=rows, sortable=True)


def _legend(request: BayesRequest) -> str:
    return (
        "ψ marks the normal-gamma prior and σβ the Jeffreys prior. Free: unconstrained. "
        f"Constrained: {CONSTRAINTS[request.compared_constraint].label.lower()}."
    )


def _headline(figure: str, samples: dict[str, Sample], rows: list[list]) -> dict[str, float]:
    """Each standard predictor's figure, named as in `beta_free_dp`."""
    return {
        f"{figure}_{kind}_{name}": row[at]
        for name, row in zip(samples, rows, strict=True)
        for kind, at in _HEADLINED.items()
        if name in STANDARD
    }


def _slopes(request: BayesRequest, samples: dict[str, Sample]) -> Findings:
    rows = []
    for name, sample in samples.items():
        slopes = [posterior.posterior(sample.r, sample.x, m).beta for m in _models(request, name)]
        span = sample.frequency.span(sample.first, sample.last)
        sign = "+" if request.model(predictor=name).sign > 0 else "−"
        ols = slope(sample.r, sample.x)
        rows.append([f"{predictor_label(name)} {sign}", span, ols, *slopes])
    note = "Posterior means, shaded within each row. The sign imposed follows each name. "
    note += _legend(request)
    table = _heat_map("Slopes", note, ["OLS", *_LABELS], "number", "row", rows)
    return Findings(headline=_headline("beta", samples, rows), tables={"slopes": table})


def forecast_tables(request: BayesRequest, samples: dict[str, Sample]) -> Findings:
    """Table the out-of-sample R² and Clark-West p-value of every predictor and model."""

    def scores(name: str) -> list[Score]:
        sample, first = samples[name], request.first_forecast(samples[name])
        plain = recursive.benchmarks(sample.r, sample.x, first)
        paths = [plain["ols"], plain["truncated"]]
        paths += [
            recursive.forecasts(sample.r, sample.x, m, first).mean for m in _models(request, name)
        ]
        return [Score.of(sample.r, plain["mean"], path, first) for path in paths]

    scored = dict(zip(samples, in_threads(scores, samples), strict=True))
    leads = {
        name: [predictor_label(name), s.frequency.span(s.first + request.first_forecast(s), s.last)]
        for name, s in samples.items()
    }
    labels = ["OLS", "Truncated OLS", *_LABELS]
    spans = "Each predictor is set against the historical mean of its own data, over its own span."
    r2: list[list] = [leads[name] + [score.r2 for score in row] for name, row in scored.items()]
    p = [leads[name] + [score.p_value for score in row] for name, row in scored.items()]
    tables = {
        "oos_r2": _heat_map(
            "Out-of-sample R²", f"{spans} {_legend(request)}", labels, "percent", "table", r2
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
    headline = _headline("oos_r2", samples, r2) | {"predictors": len(r2)}
    headline |= {
        f"{kind}_winners": sum(row[at] > 0 for row in r2) for kind, at in _HEADLINED.items()
    }
    return Findings(headline=headline, tables=tables)


def compute(inputs: Inputs[BayesRequest], progress: Progress) -> Findings:
    """Table the slopes and the out-of-sample record of every predictor in the data."""
    request, window = inputs.request, cast(PredictorSample, inputs.sample).window
    samples, unusable = each_predictor(inputs.dataset, window)
    scorable = request.scorable(samples)
    notes = left_out(unusable + [name for name in samples if name not in scorable])
    warnings = hindsight(n for n in samples if n != request.predictor)
    remarks = Findings(notes=notes, warnings=warnings)
    return forecast_tables(request, scorable) | _slopes(request, samples) | remarks


def answer(report: Report, display: Display) -> str:
    """State how many predictors beat the historical mean, with and without the constraint."""
    count, free, constrained = (
        int(report.number(name)) for name in ("predictors", "free_winners", "constrained_winners")
    )
    if count == 1:
        name = report.tables["oos_r2"].rows[0][0]
        first, second = ("beats" if won else "does not beat" for won in (constrained, free))
        return (
            f"Under the Jeffreys prior with σβ = 0.2, “{name}” {first} the historical mean out of "
            f"sample when constrained, and {second} it when unconstrained."
        )
    return (
        f"Under the Jeffreys prior with σβ = 0.2, {constrained} of {count} predictors beat the "
        f"historical mean out of sample when constrained, and {free} when unconstrained."
    )


def table_cost(predictors: int, length: int) -> float:
    """Estimate the seconds taken by the constrained models; the unconstrained ones cost little."""
    return paths_cost(len(_PRIORS) * predictors, length)


def cost(inputs: Inputs[BayesRequest]) -> float:
    """Estimate the seconds taken by the tables of every predictor."""
    window = cast(PredictorSample, inputs.sample).window
    return table_cost(inputs.dataset.predictors.shape[1], len(window.r))


ANALYSIS = Analysis(
    request=BayesRequest,
    sample=BayesRequest.listing_sample,
    compute=compute,
    answer=answer,
    measures=MEASURES,
    warm_up=posterior.warm_up,
    cost=cost,
)
