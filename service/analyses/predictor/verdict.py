"""One verdict on a predictor: in sample, out of sample, against placebos, and for an investor."""

import math
from typing import Any, cast

import numpy as np

from data.dataset import Dataset
from data.errors import quoted
from data.samples.predictive import PredictorSample, predictor_label
from engine import portfolio
from engine.arrays import Array
from engine.chunks import Progress
from engine.forecast_tests import r2_by_start
from engine.placebo import simulation
from service.analyses.cochrane.exports import LEVEL
from service.analyses.forecasts.exports import ForecastRequest, earnings
from service.analyses.predictor import trial as trials
from service.analyses.predictor.trial import Trial, placebo_r2, placebos_option
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Column, Findings, Mark, Report, Series, Table, Unit
from service.contract.requests import PredictorRequest, period_option, seed_option
from service.presenting.methods import OLS

_LEFT_YEARS = 10  # that a later start must leave to score, or half the forecasts if that is fewer
_Row = tuple[str, Unit, float, float | None, float | None]  # label, unit, figure, error, p-value


class VerdictRequest(PredictorRequest):
    """A predictor, the date of its first forecast, and its placebos."""

    forecasts_from: str | None = period_option(
        "First forecast",
        "the first period to forecast (default: after 21 years, or fewer in a short sample)",
    )
    placebos: int = placebos_option()
    seed: int = seed_option()


def _stability(trial: Trial) -> Findings:
    sample, count = trial.sample, trial.forecast.size
    starts = count - min(_LEFT_YEARS * sample.frequency.per_year, count // 2) + 1
    r2 = r2_by_start(sample.r[trial.known :], trial.mean, trial.forecast)[:starts]
    chart = Series(
        title="Out-of-sample R², by the date of the first forecast scored",
        note="Each point scores the forecasts from that date to the end. A result that holds "
        "only from some dates is fragile.",
        y_axis=Axis(label="Out-of-sample R²", unit="percent"),
        x=sample.labels()[trial.known :][:starts],
        traces=[OLS.trace(r2, style="line")],
        marks=[Mark(axis="y", value=0)],
    )
    return Findings(headline={"starts_won": (r2 > 0).mean()}, series={"stability": chart})


def _gain(trial: Trial) -> portfolio.Gain | None:
    """Return the gain to the race's usual investor, where the returns are log excess ones."""
    sample, usual = trial.sample, ForecastRequest()
    if sample.basis.benchmark == "none" or sample.basis.returns != "log":
        return None
    earned = earnings(usual, sample, trial.known, {"mean": trial.mean, "ols": trial.forecast})[1]
    return portfolio.gain(earned["ols"], earned["mean"], usual.risk_aversion)


def _rows(trial: Trial, placebos: Array, headline: dict[str, float | None]) -> list[_Row]:
    plain, corrected = (trial.slopes.by_name[name] for name in ("ols", "amihud_hurvich"))
    record, gain = trial.record, headline.get("ce_gain")
    rows: list[_Row] = [
        ("OLS slope", "number", float(plain.beta), float(plain.std_err), None),
        (
            "Slope with its bias corrected",
            "number",
            float(corrected.beta),
            float(corrected.std_err),
            None,
        ),
        ("In-sample R²", "percent", trial.in_sample_r2, None, None),
        ("IVX test", "number", math.nan, None, trial.p_ivx),
        ("Bonferroni Q test", "number", math.nan, None, trial.p_bonferroni),
        ("Out-of-sample R²", "percent", record.r2, record.r2_se, None),
        ("Clark-West test", "number", record.clark_west.statistic, None, record.p_value),
        ("Placebos' median R²", "percent", float(np.median(placebos)), None, None),
        ("Placebos' 95th percentile", "percent", float(np.quantile(placebos, 0.95)), None, None),
        ("Placebo test", "number", math.nan, None, headline["p_placebo"]),
        (
            "Start dates with a positive R²",
            "percent",
            cast(float, headline["starts_won"]),
            None,
            None,
        ),
    ]
    return rows + (
        [("Gain to an investor", "rate", gain, headline["ce_gain_se"], None)]
        if gain is not None
        else []
    )


def _table(trial: Trial, rows: list[_Row], draws: int) -> Table:
    sample, placebo, label = trial.sample, trial.placebo, trial.sample.frequency.label
    against = "the real returns" if placebo.keeps_returns else "returns that are drawn with them"
    first, side = label(sample.first + trial.known), "one-sided" if trial.sign else "two-sided"
    cells: list[list[Cell]] = [[name, *figures] for name, _, *figures in rows]
    return Table(
        title=f"{predictor_label(trial.name)}, one {sample.frequency.noun} ahead",
        note=f"The {sample.basis.label}, {sample.frequency.span(sample.first, sample.last)}, with "
        f"{trial.forecast.size:,} forecasts by recursive OLS from {first}. "
        f"Standard errors in brackets. The correction is Amihud and Hurvich's. IVX is two-sided, "
        f"Bonferroni Q {side} and Clark-West one-sided. The {draws:,} placebos have persistence "
        f"{placebo.phi:.3f} and shock correlation {placebo.delta:.2f}, and are set against "
        f"{against}; their p-value is the share that do as well out of sample.".replace(" -", " −"),
        columns=[
            Column.text("Figure"),
            *Column.with_error("Value", "row"),
            Column(label="p-value", unit="probability"),
        ],
        rows=cells,
        row_units=[row[1] for row in rows],
    )


def compute(inputs: Inputs[VerdictRequest], progress: Progress) -> Findings:
    """Test the predictor, and run its placebos through the same forecasts."""
    request, sample = inputs.request, cast(PredictorSample, inputs.sample)
    trial = Trial.of(sample.name, sample, request.forecasts_from)
    placebos = placebo_r2([trial], sample.window, request.placebos, request.seed, progress)[:, 0]
    p, stability, gain = (
        simulation.p_value(trial.record.r2, placebos),
        _stability(trial),
        _gain(trial),
    )
    headline: dict[str, Any] = stability.headline | {
        "predicts": int(trial.predicts(p)),
        "p_placebo": p,
        "p_placebo_se": math.sqrt(p * (1 - p) / placebos.size),
        "oos_r2": trial.record.r2,
        "oos_r2_se": trial.record.r2_se,
        "placebo_r2": float(np.median(placebos)),
        "p_clark_west": trial.record.p_value,
        "p_ivx": trial.p_ivx,
        "p_bonferroni": trial.p_bonferroni,
        "beta_ols": trial.slopes.by_name["ols"].beta,
        "beta_amihud_hurvich": trial.slopes.by_name["amihud_hurvich"].beta,
        "in_sample_r2": trial.in_sample_r2,
    }
    headline |= {"ce_gain": gain.value, "ce_gain_se": gain.std_err} if gain else {}
    table = _table(trial, _rows(trial, placebos, headline), request.placebos)
    labels = {"predictor": predictor_label(trial.name)}
    return stability | Findings(headline=headline, tables={"verdict": table}, labels=labels)


def answer(report: Report, display: Display) -> str:
    """Say what the tests add up to."""
    number, name = report.number, quoted(report.labels["predictor"], 120)
    tests = {"IVX": number("p_ivx"), "Bonferroni Q": number("p_bonferroni")}
    passed = [test for test, p in tests.items() if p <= LEVEL]
    inside = {0: "neither in-sample test rejects", 2: "both in-sample tests reject"}.get(
        len(passed)
    )
    inside = inside or f"in sample, only {passed[0]} rejects"
    r2, p = (
        display.percent(number("oos_r2"), "percent"),
        display.number(number("p_placebo"), "probability"),
    )
    outside = f"its out-of-sample R² is {r2} (p {'' if p[0] == '<' else '= '}{p} against placebos)"
    what = f"the {report.sample.basis} a {display.frequency.noun} ahead"
    if number("predicts"):
        verdict = f"{name} predicts {what}, at the 5% level"
    elif passed or number("p_placebo") <= LEVEL:
        verdict = f"{name} is not shown to predict {what}, since its tests disagree"
    else:
        verdict = f"There is no evidence that {name} predicts {what}"
    gain = ""
    if "ce_gain" in report.headline:
        verb = "gained" if number("ce_gain") >= 0 else "lost"
        gain = f", and an investor would have {verb} {display.rate(abs(number('ce_gain')))}"
    return (
        f"{verdict}: {outside}, it beats the historical mean from {number('starts_won'):.0%} of "
        f"start dates{gain}; {inside}."
    )


def sample_of(request: VerdictRequest, dataset: Dataset) -> PredictorSample:
    """Return the predictor's sample, refusing at once what the job would refuse later."""
    sample = request.predictor_sample(dataset)
    trials.first_forecast(sample.name, sample, request.forecasts_from)
    return sample


ANALYSIS = Analysis(
    request=VerdictRequest,
    sample=sample_of,
    compute=compute,
    answer=answer,
    measures={
        "predicts": "count",
        "p_*": "probability",
        "*_r2 starts_won": "percent",
        "beta_*": "number",
        "ce_gain": ("rate", "certainty-equivalent simple return"),
    },
    cost=lambda inputs: trials.seconds(len(inputs.sample.r), inputs.request.placebos),
    background=True,
)
