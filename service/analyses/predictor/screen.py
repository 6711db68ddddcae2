"""Welch and Goyal's table for every column of the data, allowing for how many were tried."""

from typing import cast

import numpy as np
from scipy.stats import false_discovery_control

from data.errors import InputError, listed
from data.predictors import hindsight
from data.samples.predictive import PredictorSample, each_predictor, predictor_label
from data.samples.sample import Sample
from engine.chunks import Progress
from engine.placebo import simulation, stepdown
from engine.robust import ivx, slopes
from service.analyses.cochrane.exports import LEVEL, HorizonRequest
from service.analyses.predictor import trial as trials
from service.analyses.predictor.trial import Trial
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display, counted
from service.contract.report import Column, Findings, Report, Table
from service.contract.requests import seed_option
from service.presenting.predictors import left_out

_FIGURES = ("Persistence", "Shock correlation", "OLS slope", "Amihud-Hurvich slope")
_P_VALUES = ("IVX p-value", "Benjamini-Hochberg", "Holm")
_MOST = 100  # predictors that are given placebos


class ScreenRequest(HorizonRequest):
    """The IVX test's horizon, and the placebos."""

    placebos: int = trials.placebos_option()
    seed: int = seed_option()


def _verdicts(
    request: ScreenRequest, window: Sample, samples: dict[str, Sample], progress: Progress
) -> Findings:
    """Give each predictor the verdict that it would get alone, and one among all."""
    tried = [
        Trial.of(name, s, None)
        for name, s in samples.items()
        if len(s.r) >= trials.FEWEST and len(samples) <= _MOST
    ]
    if not tried:
        why = f"Verdicts need {trials.FEWEST} returns, and at most {_MOST} predictors in the data."
        return Findings(omitted={"verdicts": why})
    null = trials.placebo_r2(tried, window, request.placebos, request.seed, progress)
    found = np.array([each.record.r2 for each in tried])
    rows, wins = [], []
    for each, own, among in zip(tried, null.T, stepdown.among_placebos(found, null), strict=True):
        sample, p = each.sample, simulation.p_value(each.record.r2, own)
        wins.append((each.predicts(p), each.predicts(among)))
        rows.append(
            [
                *(predictor_label(each.name), sample.frequency.span(sample.first, sample.last)),
                *(each.slopes.by_name["amihud_hurvich"].beta, each.in_sample_r2, each.p_ivx),
                *(each.p_bonferroni, each.record.r2, each.record.p_value, p, among),
                "Predicts" if wins[-1][1] else "Only alone" if wins[-1][0] else "No",
            ]
        )
    table = Table(
        title=f"Every predictor in and out of sample, one {window.frequency.noun} ahead",
        note=f"The {window.basis.label}. The slope has its bias corrected. Forecasts are by "
        "recursive OLS, after 21 years of each predictor, or fewer if it is short. Each faces "
        f"{request.placebos:,} placebos, and the p-value among "
        "all is by Romano and Wolf's steps. To predict is to pass IVX or Bonferroni Q, and "
        "to beat both the historical mean and the placebos, at 5%.",
        columns=[
            Column.text("Predictor"),
            Column.dates(),
            Column(label="Slope"),
            Column(label="In-sample R²", unit="percent"),
            *Column.each("probability", "IVX p", "Bonferroni Q p"),
            Column(label="Out-of-sample R²", unit="percent"),
            *Column.each("probability", "Clark-West p", "Placebo p"),
            Column(label="Placebo p among all", unit="probability", heat="significance"),
            Column.text("Verdict"),
        ],
        rows=rows,
        sortable=True,
    )
    alone, among_all = np.sum(wins, axis=0)
    return Findings(
        headline={"predict_alone": alone, "predict": among_all}, tables={"verdicts": table}
    )


def compute(inputs: Inputs[ScreenRequest], progress: Progress) -> Findings:
    """Run the IVX test of each predictor, and adjust the p-values for the number of tests."""
    horizon, window = inputs.request.horizon, cast(PredictorSample, inputs.sample).window
    every = each_predictor(inputs.dataset, window)[0]
    samples = {
        name: sample
        for name, sample in every.items()
        if horizon * ivx.FEWEST_PER_HORIZON <= len(sample.r)
    }
    if not samples:
        raise InputError("That horizon is too long for this window. Shorten it.", "horizon")
    p = np.array([ivx.ivx(s.r, s.x[None], horizon).joint_p_value for s in samples.values()])
    p = np.nan_to_num(p, nan=1.0)
    adjusted = np.column_stack([p, false_discovery_control(p), slopes.holm(p)])
    rows = []
    for (name, sample), p_values in zip(samples.items(), adjusted, strict=True):
        found = slopes.corrected_slopes(sample.r, sample.x)
        betas = (found.by_name[kind].beta for kind in ("ols", "amihud_hurvich"))
        span = sample.frequency.span(sample.first, sample.last)
        rows.append([predictor_label(name), span, found.phi, found.delta, *betas, *p_values])
    table = Table(
        title=f"The IVX test of every predictor, {counted(horizon, window.frequency.noun)} ahead",
        note="Slopes are one period ahead, and p-values at the chosen horizon. Benjamini-Hochberg "
        "limits the share of false discoveries, and Holm the chance of any.",
        columns=[
            Column.text("Predictor"),
            Column.dates(),
            *(Column(label=label) for label in _FIGURES),
            *(Column(label=label, unit="probability", heat="significance") for label in _P_VALUES),
        ],
        rows=rows,
        sortable=True,
    )
    return _verdicts(inputs.request, window, every, progress) | Findings(
        warnings=hindsight(n for n in inputs.dataset.predictors if n != inputs.request.predictor),
        headline={"predictors": len(p), "significant": (p <= LEVEL).sum()},
        tables={"screen": table},
        notes=left_out([name for name in inputs.dataset.predictors if name not in samples]),
    )


def answer(report: Report, display: Display) -> str:
    """State which predictors pass in sample, and which out of it."""
    if "verdicts" not in report.tables:
        return _in_sample(report)
    rows, alone = report.tables["verdicts"].rows, int(report.number("predict_alone"))
    survivors = listed(str(row[0]) for row in rows if row[-1] == "Predicts")
    outside = "none is shown to predict"
    if alone:
        verb = "predicts" if alone == 1 else "predict"
        outside = f"{alone} {verb} taken alone, and among all, {survivors or 'none'}"
    return f"{_in_sample(report)} With real-time forecasts and placebos too, {outside}."


def _in_sample(report: Report) -> str:
    """State how many predictors pass alone, and which pass after Holm's adjustment."""
    rows = report.tables["screen"].rows
    survivors = listed(str(row[0]) for row in rows if cast(float, row[-1]) <= LEVEL)
    passing = int(report.number("significant"))
    if len(rows) == 1:
        verdict = "passes" if passing else "does not pass"
        return f"The one predictor, “{rows[0][0]}”, {verdict} the IVX test at 5%."
    if not passing:
        return f"Of {len(rows)} predictors, none passes the IVX test at 5%, even taken alone."
    return (
        f"Of {len(rows)} predictors, {passing} {'passes' if passing == 1 else 'pass'} the IVX test "
        "at 5% taken alone. Those that pass once the number tried is allowed for: "
        f"{survivors or 'none'}."
    )


def cost(inputs: Inputs[ScreenRequest]) -> float:
    """Estimate the seconds taken by each predictor's tests and placebos."""
    length = len(cast(PredictorSample, inputs.sample).window.r)
    each = 7e-4 + 2e-9 * length * (70 + inputs.request.horizon)
    count = inputs.dataset.predictors.shape[1]
    return count * (each + (count <= _MOST) * trials.seconds(length, inputs.request.placebos))


ANALYSIS = Analysis(
    request=ScreenRequest,
    sample=ScreenRequest.listing_sample,
    compute=compute,
    answer=answer,
    measures={"predictors significant predict predict_alone": "count"},
    cost=cost,
)
