"""The premium from other valuation ratios, and from several predictors (section 3.5, A.3)."""

from dataclasses import replace

import numpy as np

from data.errors import InputError, listed, quoted
from data.predictors import hindsight, standard_name
from data.read_options import option
from data.samples.predictive import each_predictor, listed_predictors, predictor_label, within
from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress
from engine.mle.extensions import multivariate
from service.analyses.mle.rows import (
    ROW_MEASURES,
    Row,
    comparison,
    dot_plot,
    extrapolations,
    figure_words,
    warm_up,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table
from service.contract.requests import ReturnsRequest
from service.presenting.plausibility import caution, is_unusual
from service.presenting.predictors import count_listed

_RATIOS = ("dp", "ep", "e10p", "bm")
_MOST_SCORES = 10_000_000  # unknowns × returns; the standard errors then take some 800 MB


class PredictorsRequest(ReturnsRequest):
    """The returns to use, and the predictors to estimate jointly with dp."""

    also: str | None = option(
        None,
        "Jointly with (as ep, tbl)",
        "predictors beside dp, by commas (default: the next ratio)",
    )


def _ratio_row(name: str, sample: Sample) -> Row:
    """Estimate from one ratio, in logs: the log is what moves one for one with returns."""
    if sample.x.min() > 0:
        return Row.of(f"{predictor_label(name)}, in logs", replace(sample, x=np.log(sample.x)))
    return Row.of(predictor_label(name), sample)


def _unknowns(predictors: int) -> int:
    """Count the joint search's unknowns: the persistences and the shocks' covariances."""
    return predictors * (predictors + 3) // 2


def _joint(inputs: Inputs[PredictorsRequest], names: list[str]) -> Findings:
    """Estimate the premium from several predictors at once, over their common dates."""
    found = within(inputs.dataset, inputs.sample, *names)
    if found is None:
        raise InputError(
            f"{listed(map(quoted, names))} share too few dates. Leave one out.", "also"
        )
    if _unknowns(len(names)) * len(found[0].r) > _MOST_SCORES:
        raise InputError(
            f"{len(names)} predictors over {len(found[0].r):,} returns need too much memory. "
            "Leave some out, or narrow the window.",
            "also",
        )
    sample, fit = found[0], multivariate.fit(found[0].r, found[1])
    alone, span = mle.fit(sample.r, sample.x), sample.frequency.span(sample.first, sample.last)
    label = f"MLE with {listed(names)}"
    premiums = Table(
        title=f"The {sample.basis.noun} with several predictors",
        note=f"Over {span}. The standard errors in brackets take the fitted model as true, the "
        "sample mean's included, and are too narrow.",
        columns=[
            Column.text("Estimator"),
            *Column.with_error(f"Mean {sample.basis.label}", "rate"),
        ],
        rows=[
            ["Sample mean", alone.params["sample"].mu_r, alone.std_err["sample"].mu_r],
            ["MLE with dp", alone.params["mle"].mu_r, alone.std_err["mle"].mu_r],
            [label, fit.mu_r, fit.mu_r_se],
        ],
    )
    figures = (fit.beta, fit.beta_se, fit.mu_x, fit.theta, fit.rho_u)
    slopes = Table(
        title="The predictors in that model",
        columns=[
            Column.text("Predictor"),
            *Column.with_error("Slope β", "number"),
            *Column.each("number", "Mean", "Persistence θ", "Shock correlation"),
        ],
        rows=[list(row) for row in zip(map(predictor_label, names), *figures, strict=True)],
    )
    headline = {"joint_mu_r": fit.mu_r, "joint_mu_r_se": fit.mu_r_se}
    tables = {"joint": premiums, "joint_slopes": slopes}
    return Findings(headline=headline, tables=tables, labels={"joint_mu_r": label})


def compute(inputs: Inputs[PredictorsRequest], progress: Progress) -> Findings:
    """Estimate the premium from each valuation ratio alone, and from several predictors."""
    samples = each_predictor(inputs.dataset, inputs.sample)[0]
    ratios = [name for name in samples if standard_name(name) in _RATIOS]
    rows = [_ratio_row(name, samples[name]) for name in ratios]
    headline: dict[str, float] = {}
    for name, row in zip(ratios, rows, strict=True):
        headline |= row.headline(standard_name(name))
    if credible := [row.estimate.mu_r for row in rows if not row.long_run.extrapolates]:
        headline |= {"mu_r_lowest": min(credible), "mu_r_highest": max(credible)}
    found = Findings(
        headline=headline,
        tables={"ratios": comparison("Each valuation ratio alone", "Ratio", rows)},
        series={"by_ratio": dot_plot("The estimate from each valuation ratio", "Ratio", rows)},
        warnings=extrapolations(rows),
    )
    others = (
        listed_predictors(inputs.dataset, inputs.request.also)
        or [n for n in (*ratios, *samples) if n != "dp"][:1]
    )
    if not others:
        why = "This data has no other predictor. Add earnings, book value or another column."
        return found | Findings(omitted={"joint": why})
    joint = _joint(inputs, list(dict.fromkeys(["dp", *others])))
    return found | joint | Findings(warnings=hindsight(others))


def answer(report: Report, display: Display) -> str:
    """Give the range of the MLE across valuation ratios, and the MLE with several predictors."""
    if "mu_r_lowest" not in report.headline:
        return f"The MLE extrapolates from every ratio here: {figure_words(report, 'dp', display)}."
    ends = report.number("mu_r_lowest"), report.number("mu_r_highest")
    estimand, together = report.sample.estimand, ""
    if "joint_mu_r" in report.headline:
        joint = report.number("joint_mu_r")
        figure = "not credible" if is_unusual(joint, display, estimand) else display.percent(joint)
        together = f"; the {report.labels['joint_mu_r']} is {figure}"
    spread = " to ".join(dict.fromkeys(map(display.percent, ends)))
    doubt = caution(ends[0], display, estimand) or caution(ends[1], display, estimand)
    return f"One valuation ratio at a time, the MLE is {spread} {display.per}{together}.{doubt}"


def cost(inputs: Inputs[PredictorsRequest]) -> float:
    """Estimate the seconds of `compute`, which the joint search's matrix of unknowns dominates."""
    unknowns = _unknowns(1 + max(count_listed(inputs.request.also), 1))
    joint = 4e-9 * unknowns**3 + 5e-7 * unknowns * len(inputs.sample.r)
    return joint + 1e-3 * inputs.dataset.predictors.shape[1]


ANALYSIS = Analysis(
    request=PredictorsRequest,
    sample=PredictorsRequest.sample,
    compute=compute,
    answer=answer,
    measures={**ROW_MEASURES, "joint_mu_r": "rate"},
    warm_up=warm_up,
    cost=cost,
)
