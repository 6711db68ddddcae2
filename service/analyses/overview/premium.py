"""What is the equity premium? The long-run mean by every method, on one basis."""

import numpy as np

from data.errors import InputError
from data.sample import Sample
from engine import mle
from engine.bayes import posterior
from engine.chunks import Progress
from engine.kalman import inference
from engine.mle.interval import interval
from engine.moments import mean_interval
from service.analyses.kalman.exports import annual_sample, fit
from service.analyses.overview.estimates import (
    Estimate,
    ask_each,
    estimate_table,
    headline_of,
    present_value_cost,
    task_of,
    warm_up_estimators,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Report, Series
from service.contract.requests import Request
from service.presenting.methods import BAYES, KALMAN, MLE, SAMPLE_MEAN

_BOOTSTRAP_DRAWS = 100


def _span(sample: Sample) -> str:
    return sample.frequency.span(sample.first, sample.last)


def _mean(inputs: Inputs[Request]) -> Estimate:
    return Estimate(inputs.sample.r.mean(), *mean_interval(inputs.sample.r), _span(inputs.sample))


def _exact(inputs: Inputs[Request]) -> Estimate:
    sample = task_of(inputs, "mle").inputs.sample
    bounds = interval(sample.r, sample.x, sample.frequency.per_year)
    return Estimate(mle.fit(sample.r, sample.x).params["mle"].mu_r, *bounds, _span(sample))


def _present_value(inputs: Inputs[Request]) -> Estimate:
    own = task_of(inputs, "kalman").inputs
    fitted = fit(own.request, annual_sample(own))
    rate = np.log1p(fitted.sample.benchmark).mean()
    if np.isnan(rate):
        raise InputError("The benchmark does not cover all its years. Move the window.")
    law = (fitted.params, fitted.linearisation, len(fitted.sample.r), fitted.spec)
    draws = inference.bootstrap(*law, _BOOTSTRAP_DRAWS, own.request.seed)["delta0"]
    figures = np.array([fitted.params.delta0, *np.nanquantile(draws, [0.05, 0.95])]) - rate
    value, low, high = figures * fitted.sample.frequency.per_year / inputs.sample.frequency.per_year
    return Estimate(value, low, high, _span(fitted.sample))


def _constrained(inputs: Inputs[Request]) -> Estimate:
    own = task_of(inputs, "bayes").inputs
    lag = own.sample.x[:-1]
    usual = posterior.posterior(own.sample.r, np.append(lag, lag.mean()), own.request.model())
    low, high = usual.premium_quantiles([0.05, 0.95])
    return Estimate(usual.premium, low, high, _span(own.sample))


_METHODS = {
    "sample_mean": (SAMPLE_MEAN, _mean),
    "mle": (MLE, _exact),
    "kalman": (KALMAN, _present_value),
    "bayes": (BAYES, _constrained),
}


def compute(inputs: Inputs[Request], progress: Progress) -> Findings:
    estimates, reasons = ask_each(inputs, _METHODS)
    basis, rows = inputs.sample.basis, {_METHODS[name][0]: e for name, e in estimates.items()}
    chart = Series(
        title=f"The long-run {basis.noun}",
        note="Lines are 90% intervals.",
        x_axis=Axis(label=f"Mean {basis.label}", unit="rate"),
        y_axis=Axis(label="", unit="text"),
        traces=[
            method.trace([method.label], x=[e.value], low=[e.low], high=[e.high], style="interval")
            for method, e in rows.items()
        ],
    )
    note = (
        f"Mean {basis.label}. Present value: δ₀ less the mean benchmark, with an interval from "
        f"{_BOOTSTRAP_DRAWS} bootstrap samples that holds the benchmark fixed. Constrained Bayes: "
        "the forecast with the predictor at its mean."
    )
    return Findings(
        headline=headline_of("long_run", estimates),
        tables={"long_run_figures": estimate_table(chart.title, note, "Span", rows)},
        series={"long_run": chart},
        notes=reasons,
    )


def answer(report: Report, display: Display) -> str:
    info, mean = report.sample, report.number("long_run_sample_mean")
    if "long_run_mle" not in report.headline:
        return f"The {info.basis} has averaged {display.rate(mean)}."
    return (
        f"Net of luck, the {info.estimand} is {display.rate(report.number('long_run_mle'))} by "
        f"maximum likelihood, against a historical mean of {display.percent(mean)}."
    )


ANALYSIS = Analysis(
    request=Request,
    sample=Request.broadest_sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up_estimators,
    cost=lambda inputs: present_value_cost(inputs, _BOOTSTRAP_DRAWS),
)
