"""The premium by exact maximum likelihood, beside the sample mean (Avdis and Wachter)."""

import math
from dataclasses import asdict

import numpy as np

from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress
from engine.moments import mean_interval
from service.analyses.mle import checks, paths
from service.analyses.mle.labels import ESTIMATORS, PARAMETERS
from service.analyses.mle.long_run import (
    lead_sentence,
    long_run_estimates,
    long_run_of,
    side_by_side,
)
from service.analyses.mle.paths import MleRequest
from service.analyses.mle.rows import warm_up
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import QUOTED
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.presenting.methods import OBSERVED
from service.presenting.plausibility import caution, interval_words
from service.presenting.quoting import quotation, quotation_words

_WITH_PREMIUM = ("sample", "conditional", "mle", "restricted")
_NARROW = (
    "Standard errors take the fitted model as true, with its θ known and dividend growth "
    "independent over time. They are too narrow: quote the 90% intervals."
)


def in_levels(premium: float, sample: Sample) -> tuple[float, float]:
    """The arithmetic premium, and its slope in the log one."""
    if sample.basis.returns == "simple":
        return premium, 1.0
    known = sample.basis.benchmark != "none" and np.isfinite(sample.benchmark).all()
    benchmark = sample.benchmark if known else np.zeros(len(sample.r))
    level = mle.level_premium(premium, np.expm1(sample.r + np.log1p(benchmark)), benchmark)
    return level, 1 + level + float(benchmark.mean())


def _premium_table(fit: mle.Fit, sample: Sample) -> Table:
    rows = []
    for name in _WITH_PREMIUM:
        premium, error = fit.params[name].mu_r, fit.std_err[name].mu_r
        level, slope = in_levels(premium, sample)
        rows.append([ESTIMATORS[name].label, premium, error, level, slope * error])
    columns = [Column.text("Estimator"), *Column.with_error("Log", "rate")]
    columns += Column.with_error("Level", "rate")
    note = "Level is the arithmetic mean that the log figure implies for lognormal returns."
    if sample.basis.returns == "simple":
        columns, rows, note = columns[:1] + columns[3:], [row[:3] for row in rows], ""
    elif not np.isfinite(sample.benchmark).all():
        note += " The data has no bills, so it is the level of (1 + R)/(1 + Rf) − 1."
    return Table(
        title=f"The {sample.basis.noun}: mean {sample.basis.label}",
        note=f"{note} {_NARROW}".strip(),
        columns=columns,
        rows=rows,
    )


def _parameter_table(fit: mle.Fit) -> Table:
    columns = [Column.text("Parameter")]
    for method in ESTIMATORS.values():
        columns += Column.with_error(method.label, "row")
    rows = [
        [label, *(getattr(p[e], name) for e in ESTIMATORS for p in (fit.params, fit.std_err))]
        for name, (label, _) in PARAMETERS.items()
    ]
    return Table(
        title="Parameters by every estimator",
        note="Asymptotic standard errors in brackets. β, θ and σv are per period. The restricted "
        f"MLE sets β to zero. The exact MLE's log-likelihood is {fit.loglik:,.2f}.",
        columns=columns,
        rows=rows,
        row_units=[unit for _, unit in PARAMETERS.values()],
    )


def _luck_table(fit: mle.Fit) -> Table:
    gap = fit.shock_term + fit.predictability_term
    return Table(
        title="How much of the sample mean was luck",
        note="Correlated shocks: surprises that lowered the ratio raised returns. Predictability: "
        "the ratio sat away from its mean, so expected returns did too. Standard errors in "
        "brackets.",
        columns=[Column.text("Part"), *Column.with_error("Contribution", "rate")],
        rows=[
            ["Correlated shocks", fit.shock_term, fit.shock_term_se],
            ["Predictability", fit.predictability_term, fit.predictability_term_se],
            ["Sample mean less exact MLE", gap, fit.gap_se],
        ],
    )


def _ratio_series(fit: mle.Fit, sample: Sample) -> Series:
    return Series(
        title="The dividend-price ratio, its first value and its mean",
        note="Where the ratio ends far below its start, prices rose faster than dividends. The "
        "sample mean counts that as premium; the MLE counts most of it as luck.",
        y_axis=Axis(label="Log dividend-price ratio"),
        x=sample.labels(with_origin=True),
        traces=[OBSERVED.trace(sample.x, label="Log dividend-price ratio")],
        marks=[
            Mark(axis="y", value=sample.x[0], label="First value"),
            Mark(axis="y", value=fit.params["mle"].mu_x, label="Mean, by MLE"),
        ],
    )


def compute(inputs: Inputs[MleRequest], progress: Progress) -> Findings:
    """Every estimator's fit, the intervals, the share of luck and the paths through time."""
    sample = inputs.sample
    fit = mle.fit(sample.r, sample.x)
    exact = fit.params["mle"]
    long_run, basis = long_run_of(sample), inputs.request.basis
    _, low, high = estimate = long_run_estimates(sample, long_run)["mle"]
    mean_low, mean_high = mean_interval(sample.r)
    headline = asdict(exact) | {
        "mu_r_low": low,
        "mu_r_high": high,
        "sample_mean_low": mean_low,
        "sample_mean_high": mean_high,
        "level_premium_low": in_levels(low, sample)[0],
        "level_premium_high": in_levels(high, sample)[0],
        "luck_low": sample.r.mean() - high,
        "luck_high": sample.r.mean() - low,
        "mu_r_se": fit.std_err["mle"].mu_r,
        "sample_mean": fit.params["sample"].mu_r,
        "sample_mean_se": fit.std_err["sample"].mu_r,
        "conditional_mu_r": fit.params["conditional"].mu_r,
        "restricted_mu_r": fit.params["restricted"].mu_r,
        "restricted_mu_r_se": fit.std_err["restricted"].mu_r,
        "level_premium": (level := in_levels(exact.mu_r, sample))[0],
        "level_premium_se": level[1] * fit.std_err["mle"].mu_r,
        "luck": fit.shock_term + fit.predictability_term,
        "luck_se": fit.gap_se,
        "shock_term": fit.shock_term,
        "predictability_term": fit.predictability_term,
        "loglik": fit.loglik,
    }
    notes = []
    if math.isnan(headline["conditional_mu_r"]):
        notes.append("OLS puts θ at 1 or above, so the conditional MLE has no premium here.")
    tables = {
        "premium": _premium_table(fit, sample),
        "parameters": _parameter_table(fit),
        "luck": _luck_table(fit),
    }
    whole = Findings(
        headline=headline, tables=tables, series={"ratio": _ratio_series(fit, sample)}, notes=notes
    )
    whole = side_by_side(sample, long_run, estimate, basis) | whole
    whole |= quotation(estimate, basis, sample)
    whole |= checks.yearly_averages(inputs.dataset, sample, basis) | checks.doubts(exact, sample)
    return whole | paths.through_time(inputs.request, sample)


def answer(report: Report, display: Display) -> str:
    """The MLE against the sample mean, or the sample mean alone where the MLE extrapolates."""
    info, premium, mean = report.sample, report.number("mu_r"), report.number("sample_mean")
    if report.number("extrapolates"):
        return lead_sentence(report, display, mean)
    ends = interval_words(report.number("mu_r_low"), report.number("mu_r_high"), display)
    luck = "good" if mean > premium else "bad"
    return (
        f"From {info.start} to {info.end}, exact maximum likelihood puts the {info.estimand} at "
        f"{display.rate(premium)} (mean {info.basis}; {ends}), against a sample mean of "
        f"{display.percent(mean)}; it reads the gap as {luck} luck."
        f"{quotation_words(report, display)}{caution(premium, display, info.estimand)}"
    )


ANALYSIS = Analysis(
    request=MleRequest,
    sample=MleRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        "quoted": QUOTED,
        "level_premium arithmetic_premium": ("rate", "arithmetic {of}"),
        "geometric_premium": ("rate", "geometric {of}"),
        "*mu_r long_run posterior sample_mean* luck *_term": "rate",
        "sigma_u rmse_*": "volatility",
        "extrapolates": "count",
        "p_*": "probability",
        "mu_x beta theta sigma_v rho_uv loglik": "number",
    },
    warm_up=warm_up,
)
