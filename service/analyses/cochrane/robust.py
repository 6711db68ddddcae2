"""Predictability tests for any predictor, at any frequency: the verdict, IVX and Hodrick."""

import math

from data.errors import InputError, listed, quoted
from data.predictors import hindsight
from data.read_options import option
from data.samples.predictive import ADJUSTED, PredictorSample, predictor_label, several, within
from data.samples.sample import Sample
from engine.arrays import Array
from engine.chunks import Progress
from engine.robust import ivx, sizes, slopes
from service.analyses.cochrane import belief, one_period
from service.analyses.cochrane.request import LEVEL
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.contract.requests import PredictorRequest, seed_option
from service.presenting.methods import Method
from service.presenting.predictors import count_listed

_ROLLING_YEARS = 30
_YEARS = (0.25, 1, 2, 3, 5)
_P_VALUE = Column(label="p-value", unit="probability")


class HorizonRequest(PredictorRequest):
    horizon: int = option(1, "Horizon (periods)", "the periods of returns to predict", ge=1, le=240)


class RobustRequest(HorizonRequest):
    also: str | None = option(
        None, "Jointly with (as tbl, ep)", "further predictors, separated by commas"
    )
    rolling: int = option(
        _ROLLING_YEARS, "Rolling window (years)", "years in a window", ge=2, le=200
    )
    seed: int = seed_option()


def _horizons(sample: Sample, chosen: int) -> Findings:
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
            _P_VALUE,
            Column(label="R²", unit="percent"),
            Column(label="IVX p-value", unit="probability"),
        ],
        rows=rows,
    )
    return Findings(tables={"horizons": table})


def _wald(sample: Sample, x: Array, names: list[str], horizon: int, years: int) -> Findings:
    test, joint = ivx.ivx(sample.r, x, horizon), len(names) > 1
    figures = zip(map(predictor_label, names), test.beta, test.wald, test.p_value, strict=True)
    table = Table(
        title=f"The IVX test, {horizon} {sample.frequency.noun}{'s' * (horizon > 1)} ahead",
        note=f"Two-sided, over {sample.frequency.span(sample.first, sample.last)}.",
        columns=[Column.text("Predictor"), Column(label="Slope"), Column(label="Wald"), _P_VALUE],
        rows=[*figures, *[("All together", None, test.joint_wald, test.joint_p_value)] * joint],
    )
    headline = {"ivx_beta": test.beta[0], "ivx_wald": test.wald[0], "p_ivx": test.p_value[0]}
    headline |= {"ivx_joint_wald": test.joint_wald, "p_ivx_joint": test.joint_p_value}
    labels = {"predictor": predictor_label(names[0])}
    labels["predictors"] = " and ".join(quoted(predictor_label(name)) for name in names)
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
    """For one predictor, one period ahead."""
    years = min(_ROLLING_YEARS, len(sample.r) // sample.frequency.per_year // 2)
    return _wald(sample, sample.x[None], [sample.name], 1, years) | one_period.findings(
        sample, seed
    )


def compute(inputs: Inputs[RobustRequest], progress: Progress) -> Findings:
    request, sample, dataset = inputs.request, inputs.sample, inputs.dataset
    assert isinstance(sample, PredictorSample)
    names = list(dict.fromkeys([sample.name, *several(dataset, request.also)]))
    joint = within(dataset, sample.window, *names)
    if joint is None:
        raise InputError(
            f"{listed(map(quoted, names))} share too few dates. Leave one out.", "also"
        )
    wald = _wald(joint[0], joint[1].T, names, request.horizon, request.rolling)
    wald |= Findings(warnings=hindsight(names[1:]))
    if len(names) > 1 or request.horizon > 1:
        size = sizes.joint_false_rejections(
            joint[0].r, joint[1].T, request.horizon, one_period.DRAWS, request.seed
        )
        wald |= Findings(headline={"size_ivx_joint": size})
    return one_period.findings(sample, request.seed) | wald | _horizons(sample, request.horizon)


def answer(report: Report, display: Display) -> str:
    adjusted = {predictor_label(name) for name in ADJUSTED}
    if any(row[0] in adjusted for row in report.tables["ivx"].rows):
        return (
            f"{_verdict(report, display)} The breaks were dated with hindsight, which the tests "
            "do not allow for, so their p-values are too small."
        )
    return _verdict(report, display)


def _verdict(report: Report, display: Display) -> str:
    info, p, horizon = report.sample, report.number("p_ivx_joint"), report.request.get("horizon", 1)
    subject = " and ".join(
        quoted(row[0]) for row in report.tables["ivx"].rows if row[1] is not None
    )
    claim = (
        f"at the 5% level that {subject} can predict the {info.basis} {horizon} "
        f"{display.frequency.noun}{'s' * (horizon > 1)} ahead"
    )
    if "size_ivx_joint" in report.headline:  # the other tests take one predictor and one period
        size, shown = report.number("size_ivx_joint"), display.number(p, "probability")
        if size > belief.HOLDS:
            return (
                f"No reliable test can say {claim}: IVX gives p = {shown}, but here rejects a "
                f"true null {size:.0%} of the time."
            )
        return (
            f"The IVX test, which holds its level here, finds {'no ' * (not p <= LEVEL)}evidence "
            f"{claim} (p = {shown})."
        )
    sound = belief.believed(report)
    if not sound:
        return f"No test holds its level in this sample, so none can say {claim}."
    evidence = belief.by_agreement(sound, "evidence", "mixed evidence", "no evidence")
    return f"There is {evidence} {claim}: {belief.grounds(sound, display)}."


def findings_cost(
    sample: Sample, predictors: int = 1, horizon: int = 1, years: int = _ROLLING_YEARS
) -> float:
    """The simulated false rejections, and an IVX test in each rolling window."""
    length = len(sample.r)
    window = min(years * sample.frequency.per_year, length)
    test = 3e-4 + 1e-9 * window * predictors * (50 + horizon + predictors)
    return one_period.cost(length, 2) + (length - window + 1) * test


def cost(inputs: Inputs[RobustRequest]) -> float:
    request = inputs.request
    predictors = 1 + count_listed(request.also)
    joint = 8e-8 * one_period.DRAWS * len(inputs.sample.r) * predictors
    joint *= (predictors > 1 or request.horizon > 1) * (1 + predictors / 10 + request.horizon / 60)
    return joint + findings_cost(inputs.sample, predictors, request.horizon, request.rolling)


ANALYSIS = Analysis(
    request=RobustRequest,
    sample=RobustRequest.predictor_sample,
    compute=compute,
    answer=answer,
    cost=cost,
)
