"""Predictability tests for any predictor, at any frequency: the verdict, IVX and Hodrick."""

import math

from data.errors import InputError, listed, quoted
from data.predictors import hindsight
from data.read_options import option
from data.samples.predictive import (
    ADJUSTED,
    PredictorSample,
    listed_predictors,
    predictor_label,
    within,
)
from data.samples.sample import Sample
from engine.arrays import Array
from engine.chunks import Progress
from engine.robust import ivx, sizes, slopes
from service.analyses.cochrane import one_period, reliability
from service.analyses.cochrane.request import LEVEL
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import Measures
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.contract.requests import PredictorRequest, seed_option
from service.presenting.methods import Method
from service.presenting.predictors import count_listed

_ROLLING_YEARS = 30
_YEARS = (0.25, 1, 2, 3, 5)
_HINDSIGHT = (
    " The breaks were dated with hindsight, which the tests do not allow for, so their p-values "
    "are too small."
)
MEASURES: Measures = {
    "p_*": "probability",
    "size_* worst_size_*": "percent",
    "ivx_ar_order hindsight_predictors": "count",
    "beta_* phi delta ivx_* bonferroni_* df_gls": "number",
}


class HorizonRequest(PredictorRequest):
    """A predictor, and the number of periods of returns that it is to predict."""

    horizon: int = option(1, "Horizon (periods)", "the periods of returns to predict", ge=1, le=240)


class RobustRequest(HorizonRequest):
    """One or more predictors, the horizon, and the length of the rolling window."""

    also: str | None = option(
        None, "Jointly with (as tbl, ep)", "further predictors, separated by commas"
    )
    rolling: int = option(
        _ROLLING_YEARS, "Rolling window (years)", "years in a window", ge=2, le=200
    )
    seed: int = seed_option()


def _ahead(horizon: int, noun: str) -> str:
    return f"{horizon} {noun}s ahead" if horizon > 1 else f"one {noun} ahead"


def _long_horizons(sample: Sample, chosen: int) -> Findings:
    usual = {math.ceil(years * sample.frequency.per_year) for years in _YEARS}
    rows = []
    for horizon in sorted({1, chosen, *usual}):
        if horizon * ivx.FEWEST_PER_HORIZON <= len(sample.r):
            slope, r2 = slopes.hodrick(sample.r, sample.x, horizon)
            p_ivx = ivx.ivx(sample.r, sample.x[None], horizon).joint_p_value
            rows.append([horizon, slope.beta, slope.std_err, slope.p_value, r2, p_ivx])
    table = Table(
        title="Long-horizon regressions",
        note="Hodrick's errors in brackets. R² grows with the horizon even where nothing is "
        "predictable, and these slopes keep the OLS bias: go by the IVX p-value.",
        columns=[
            Column(label=f"{sample.frequency.noun.capitalize()}s ahead", unit="count"),
            *Column.with_error("Slope", "number"),
            Column(label="Hodrick p-value", unit="probability"),
            Column(label="R²", unit="percent"),
            Column(label="IVX p-value", unit="probability"),
        ],
        rows=rows,
    )
    return Findings(tables={"horizons": table})


def _ivx_test(sample: Sample, x: Array, names: list[str], horizon: int, years: int) -> Findings:
    """Run the IVX test of predictors x (K, T + 1), on the sample and in rolling windows."""
    test, joint = ivx.ivx(sample.r, x, horizon), len(names) > 1
    subjects = [predictor_label(name) for name in names]
    rows = [list(row) for row in zip(subjects, test.beta, test.wald, test.p_value, strict=True)]
    if joint:
        rows.append(["All together", None, test.joint_wald, test.joint_p_value])
    table = Table(
        title=f"The {'joint ' if joint else ''}IVX test, {_ahead(horizon, sample.frequency.noun)}",
        note=f"Two-sided, over {sample.frequency.span(sample.first, sample.last)}.",
        columns=[
            Column.text("Predictor"),
            *Column.each("number", "Slope", "Wald"),
            Column(label="p-value", unit="probability"),
        ],
        rows=rows,
    )
    headline = {"ivx_beta": test.beta[0], "ivx_wald": test.wald[0], "p_ivx": test.p_value[0]}
    headline |= {"ivx_joint_wald": test.joint_wald, "p_ivx_joint": test.joint_p_value}
    headline["hindsight_predictors"] = sum(name in ADJUSTED for name in names)
    labels = {"predictor": subjects[0], "predictors": " and ".join(map(quoted, subjects))}
    found = Findings(headline=headline, tables={"ivx": table}, labels=labels)
    window = years * sample.frequency.per_year
    if not max(15, horizon * ivx.FEWEST_PER_HORIZON) <= window < len(sample.r):
        why = f"A rolling window of {years} years does not fit this sample and horizon. Change it."
        return found | Findings(omitted={"rolling": why})
    rolling = Series(
        title=f"The IVX p-value in the {years} years up to each date",
        note="Among so many overlapping windows, some fall below 5% by chance.",
        y_axis=Axis(label="p-value", unit="probability"),
        x=sample.labels()[window - 1 :],
        traces=[Method("IVX", "sky").trace(ivx.rolling_p_values(sample.r, x, window, horizon))],
        marks=[Mark(axis="y", value=LEVEL, label="5%")],
    )
    return found | Findings(series={"rolling": rolling})


def findings(sample: PredictorSample, seed: int) -> Findings:
    """Run the robust tests of one predictor, one period ahead."""
    years = min(_ROLLING_YEARS, len(sample.r) // sample.frequency.per_year // 2)
    wald = _ivx_test(sample, sample.x[None], [sample.name], 1, years)
    return wald | one_period.findings(sample, seed)


def compute(inputs: Inputs[RobustRequest], progress: Progress) -> Findings:
    """Run the one-period tests, the IVX test at the horizon, and long-horizon regressions."""
    request, sample, dataset = inputs.request, inputs.sample, inputs.dataset
    assert isinstance(sample, PredictorSample)
    names = list(dict.fromkeys([sample.name, *listed_predictors(dataset, request.also)]))
    joint = within(dataset, sample.window, *names)
    if joint is None:
        raise InputError(
            f"{listed(map(quoted, names))} share too few dates. Leave one out.", "also"
        )
    wald = _ivx_test(joint[0], joint[1].T, names, request.horizon, request.rolling)
    wald |= Findings(warnings=hindsight(names[1:]))
    if len(names) > 1 or request.horizon > 1:
        size = sizes.joint_false_rejections(
            joint[0].r, joint[1].T, request.horizon, one_period.DRAWS, request.seed
        )
        wald |= Findings(headline={"size_ivx_joint": size})
    return (
        one_period.findings(sample, request.seed) | wald | _long_horizons(sample, request.horizon)
    )


def answer(report: Report, display: Display) -> str:
    """State whether the tests that hold their level find predictability."""
    caveat = _HINDSIGHT if report.number("hindsight_predictors") else ""
    return _verdict(report, display) + caveat


def _verdict(report: Report, display: Display) -> str:
    p, horizon = report.number("p_ivx_joint"), report.request.get("horizon", 1)
    claim = (
        f"at the 5% level that {report.labels['predictors']} can predict the "
        f"{report.sample.basis} {_ahead(horizon, display.frequency.noun)}"
    )
    if "size_ivx_joint" in report.headline:  # the other tests take one predictor and one period
        size, shown = report.number("size_ivx_joint"), display.number(p, "probability")
        if size > reliability.MAX_SIZE:
            return (
                f"No reliable test can say {claim}: IVX gives p = {shown}, but here rejects a "
                f"true null {size:.0%} of the time."
            )
        evidence = "evidence" if p <= LEVEL else "no evidence"
        return f"The IVX test, which holds its level here, finds {evidence} {claim} (p = {shown})."
    reliable = reliability.reliable_p_values(report)
    if not reliable:
        return f"No test holds its level in this sample, so none can say {claim}."
    evidence = reliability.by_agreement(reliable, "evidence", "mixed evidence", "no evidence")
    return f"There is {evidence} {claim}: {reliability.p_value_words(reliable, display)}."


def findings_cost(
    sample: Sample, predictors: int = 1, horizon: int = 1, years: int = _ROLLING_YEARS
) -> float:
    """Estimate the seconds taken to simulate false rejections and test each rolling window."""
    length = len(sample.r)
    window = min(years * sample.frequency.per_year, length)
    test = 3e-4 + 1e-9 * window * predictors * (50 + horizon + predictors)
    return one_period.cost(length, 2) + (length - window + 1) * test


def cost(inputs: Inputs[RobustRequest]) -> float:
    """Estimate the seconds taken, with those of simulating the joint test where it is needed."""
    request = inputs.request
    predictors = 1 + count_listed(request.also)
    seconds = findings_cost(inputs.sample, predictors, request.horizon, request.rolling)
    if predictors > 1 or request.horizon > 1:
        joint = 8e-8 * one_period.DRAWS * len(inputs.sample.r) * predictors
        seconds += joint * (1 + predictors / 10 + request.horizon / 60)
    return seconds


ANALYSIS = Analysis(
    request=RobustRequest,
    sample=RobustRequest.predictor_sample,
    compute=compute,
    answer=answer,
    measures=MEASURES,
    cost=cost,
)
