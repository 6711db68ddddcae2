"""Every predictor through the IVX test, allowing for how many were tried."""

from typing import cast

import numpy as np
from scipy.stats import false_discovery_control

from data.errors import InputError, listed
from data.predictors import hindsight
from data.samples.predictive import PredictorSample, each_predictor, predictor_label
from engine.chunks import Progress
from engine.robust import ivx, slopes
from service.analyses.cochrane.request import LEVEL
from service.analyses.cochrane.robust import HorizonRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table
from service.presenting.predictors import left_out

_FIGURES = ("Persistence", "Shock correlation", "OLS slope", "Amihud-Hurvich slope")
_P_VALUES = ("IVX p-value", "Benjamini-Hochberg", "Holm")


def compute(inputs: Inputs[HorizonRequest], progress: Progress) -> Findings:
    """Run the IVX test of each predictor, and adjust the p-values for the number of tests."""
    horizon, window = inputs.request.horizon, cast(PredictorSample, inputs.sample).window
    samples = {
        name: sample
        for name, sample in each_predictor(inputs.dataset, window)[0].items()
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
        title="Every predictor, each over its own span",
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
    return Findings(
        warnings=hindsight(n for n in inputs.dataset.predictors if n != inputs.request.predictor),
        headline={"predictors": len(p), "significant": (p <= LEVEL).sum()},
        tables={"screen": table},
        notes=left_out([name for name in inputs.dataset.predictors if name not in samples]),
    )


def answer(report: Report, display: Display) -> str:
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


def cost(inputs: Inputs[HorizonRequest]) -> float:
    """Estimate the seconds taken by one IVX test for each predictor."""
    length = len(cast(PredictorSample, inputs.sample).window.r)
    each = 7e-4 + 2e-9 * length * (70 + inputs.request.horizon)
    return inputs.dataset.predictors.shape[1] * each


ANALYSIS = Analysis(
    request=HorizonRequest,
    sample=HorizonRequest.listing_sample,
    compute=compute,
    answer=answer,
    measures={"predictors significant": "count"},
    cost=cost,
)
