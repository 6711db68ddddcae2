"""Constrained Bayesian forecasts of the premium (Pettenuzzo, Timmermann and Valkanov)."""

import math
from typing import cast

import numpy as np

from data.samples.predictive import PredictorSample, predictor_label
from data.samples.sample import Sample
from engine.arrays import Array
from engine.bayes import confidence, outlook, posterior, recursive
from engine.chunks import Progress
from engine.forecast_tests import Score
from engine.moments import Estimate, mean_error
from service.analyses.bayes import densities
from service.analyses.bayes.extremes import extreme_forecasts
from service.analyses.bayes.outlook import CAVEAT, long_run
from service.analyses.bayes.request import (
    CONSTRAINTS,
    HISTORICAL_MEAN,
    SCORE_COLUMNS,
    TOO_SHORT,
    TRUNCATED,
    BayesRequest,
    can_score,
    paths_cost,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import QUOTED
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.contract.requests import QuotedRequest
from service.presenting.methods import OLS
from service.presenting.payout import payout_warnings, payout_words
from service.presenting.quoting import quotation, quotation_words

_BENCHMARKS = {"mean": HISTORICAL_MEAN, "ols": OLS, "truncated": TRUNCATED}
_DIVIDEND_RATIOS = ("dp", "dy")
_UNLIKELY = 0.001  # the unconstrained probability below which the data rejects the constraint


def _caveat(constraint: str) -> str:
    return "" if constraint == "none" else f", which {CAVEAT}"


class EstimateRequest(BayesRequest, QuotedRequest):
    """The model, its burn-in, and the basis on which its forecast is also quoted."""


def _posterior_table(
    posteriors: dict[str, posterior.Posterior],
    ends: dict[str, Array],
    bounds: Array,
    sample: Sample,
) -> Table:
    """Table each posterior with its own interval, and then the confidence interval, once."""
    return Table(
        title="The posterior under each constraint",
        note="Posterior standard deviations in brackets. Each model's 90% interval is its "
        "posterior's own, which takes the predictor as given and so can be too narrow; a "
        f"constrained one also {CAVEAT}. The confidence interval allows for Stambaugh's bias, and "
        "uses no prior or constraint. The interval to quote, which the answer gives, spans both "
        "the model's and that one, and stops at zero under a constraint. The last column is the "
        "unconstrained probability that the constraint holds.",
        columns=[
            Column.text("Model"),
            *Column.with_error("Slope β", "number", "standard deviation"),
            *Column.with_error(
                f"{sample.basis.noun.capitalize()} at {sample.labels()[-1]}",
                "rate",
                "standard deviation",
            ),
            *Column.each("rate", "Lower end", "Upper end"),
            Column(label="Probability", unit="probability"),
        ],
        rows=[
            *(
                [
                    CONSTRAINTS[name].label,
                    *(p.beta, p.beta_sd, p.premium, p.premium_sd),
                    *ends[name],
                    p.cone_mass,
                ]
                for name, p in posteriors.items()
            ),
            ["Confidence interval", None, None, None, None, *bounds, None],
        ],
    )


def _out_of_sample(request: BayesRequest, sample: Sample) -> Findings:
    """Chart and score every model's forecasts, each made from the data up to its date."""
    first, chosen = request.first_forecast(sample), request.constraint
    if not can_score(sample, first):
        return Findings(omitted=dict.fromkeys(("path", "paths", "gains", "forecasts"), TOO_SHORT))
    r, x = sample.r, sample.x
    own, (low, high) = outlook.band(r, x, request.model(), sample.frequency.per_year, first)
    means = recursive.benchmarks(r, x, first) | {
        name: np.append(np.full(first, np.nan), own)
        if name == chosen
        else recursive.forecasts(r, x, request.model(name), first).mean
        for name in CONSTRAINTS
    }
    methods = _BENCHMARKS | CONSTRAINTS
    lines = {name: methods[name].trace(mean[first:]) for name, mean in means.items()}
    scores = {
        n: Score.of(sample.r, means["mean"], m, first) for n, m in means.items() if n != "mean"
    }
    dates, zero = sample.labels()[first - 1 :], [Mark(axis="y", value=0)]
    axis = Axis(label=f"Expected {sample.basis.label}", unit="rate")
    frame = {"x": dates, "marks": zero}
    series = {
        "path": Series(
            title=f"The {sample.basis.noun}, forecast from the data up to each date",
            note=f"The band is the 90% interval{_caveat(chosen)}.",
            y_axis=axis,
            traces=[lines["mean"], lines["ols"], methods[chosen].trace(own, low=low, high=high)],
            **frame,
        ),
        "paths": Series(
            title="Every model's forecast", y_axis=axis, traces=list(lines.values()), **frame
        ),
        "gains": Series(
            title="Cumulative gain over the historical mean",
            note="A line rises while that model forecasts better.",
            y_axis=Axis(label="Cumulative gain in squared error"),
            traces=[methods[name].trace([0, *score.gain]) for name, score in scores.items()],
            **frame,
        ),
    }
    table = Table(
        title="Out-of-sample record",
        note=f"{len(sample.r) - first:,} forecasts one {sample.frequency.noun} ahead from "
        f"{dates[1]}, against the historical mean. The Clark-West test is one-sided, and allows "
        "for the noise of estimating a slope.",
        columns=[
            Column.text("Model"),
            *SCORE_COLUMNS,
            Column(label=f"Forecast at {dates[-1]}", unit="rate"),
        ],
        rows=[[methods[n].label, s.r2, s.p_value, means[n][-1]] for n, s in scores.items()],
    )
    headline = {"oos_r2": scores[chosen].r2, "p_clark_west": scores[chosen].p_value}
    headline |= {f"oos_r2_{name}": scores[name].r2 for name in ("ols", "truncated")}
    labels = {"forecasts_from": dates[1]}
    return Findings(headline=headline, tables={"forecasts": table}, series=series, labels=labels)


def compute(inputs: Inputs[EstimateRequest], progress: Progress) -> Findings:
    """Find the posterior under each constraint, and score each model's forecasts."""
    request, sample = inputs.request, cast(PredictorSample, inputs.sample)
    posteriors = {
        name: posterior.posterior(sample.r, sample.x, request.model(name)) for name in CONSTRAINTS
    }
    chosen = posteriors[request.constraint]
    ends = {n: outlook.credible(sample.r, sample.x, request.model(n)) for n in CONSTRAINTS}
    bounds = confidence.bounds(sample.r, sample.x, sample.frequency.per_year)[:, 0]
    low, high = confidence.widened(ends[request.constraint], bounds, request.model())
    headline = {
        "beta": chosen.beta,
        "beta_sd": chosen.beta_sd,
        "intercept": chosen.intercept,
        "premium_today": chosen.premium,
        "premium_today_sd": chosen.premium_sd,
        "premium_today_low": low,
        "premium_today_high": high,
        "constraint_probability": chosen.cone_mass,
        "sample_mean": sample.r.mean(),
        "sample_mean_se": mean_error(sample.r),
        "oos_r2": np.nan,
        "p_clark_west": np.nan,
    }
    headline |= long_run(inputs).named("long_run")
    notes = []
    if len(sample.r) < len(sample.window.r):
        notes.append(
            f"This predictor covers only {sample.frequency.span(sample.first, sample.last)} of the "
            "window, so the results, the benchmark and the last forecast are those of that span."
        )
    if chosen.cone_mass < _UNLIKELY:
        notes.append(
            "The unconstrained model gives this constraint a probability below 0.1%. The estimate "
            "then reflects the constraint more than the data; check the slope's sign."
        )
    whole = Findings(
        headline=headline,
        tables={"estimates": _posterior_table(posteriors, ends, bounds, sample)},
        series=densities.charts(request, sample, posteriors),
        notes=notes,
        warnings=extreme_forecasts({CONSTRAINTS[request.constraint].label: chosen.premium}, sample),
    )
    if sample.name in _DIVIDEND_RATIOS:
        whole |= Findings(warnings=payout_warnings(inputs.dataset, sample))
    whole |= quotation(Estimate(chosen.premium, low, high), request.basis, sample)
    return whole | _out_of_sample(request, sample)


def _record_words(report: Report, display: Display) -> str:
    r2 = report.number("oos_r2")
    if not math.isfinite(r2):
        return ""
    luck = ", which could be luck" if r2 > 0 and not report.number("p_clark_west") < 0.05 else ""
    return (
        f"; out of sample, one {display.frequency.noun} ahead since "
        f"{report.labels['forecasts_from']}, it has done {'better' if r2 > 0 else 'worse'} than "
        f"the historical mean (R² {display.percent(r2, 'percent')}{luck})"
    )


def answer(report: Report, display: Display) -> str:
    """State the latest forecast, its interval and the model's out-of-sample record."""
    info, constraint = report.sample, report.request["constraint"]
    model = "unconstrained" if constraint == "none" else "constrained"
    assumed = payout_words(report) if report.request["predictor"] in _DIVIDEND_RATIOS else ""
    extreme = "extreme_forecast" in report.codes.values()
    return (
        f"From the predictor “{predictor_label(report.request['predictor'])}” in {info.end}, the "
        f"{model} model puts the {info.estimand} at {display.rate(report.number('premium_today'))} "
        f"({info.basis}; 90% interval {display.between(report, 'premium_today')}"
        f"{_caveat(constraint)}){_record_words(report, display)}.{quotation_words(report, display)}"
        f"{' That is not a figure to expect.' if extreme else ''}{assumed}"
    )


def cost(inputs: Inputs[EstimateRequest]) -> float:
    """Estimate the seconds taken by three forecast paths, one of them with bands."""
    return paths_cost(5, len(inputs.sample.r))


ANALYSIS = Analysis(
    request=EstimateRequest,
    sample=BayesRequest.predictor_sample,
    compute=compute,
    answer=answer,
    measures={
        "beta": "number",
        "intercept premium_today sample_mean long_run": "rate",
        "quoted": QUOTED,
        "constraint_probability p_clark_west": "probability",
        "oos_r2*": "percent",
    },
    warm_up=posterior.warm_up,
    cost=cost,
)
