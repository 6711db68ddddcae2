"""The estimators under any truth and process (Avdis and Wachter, tables 6, 8, 10 and D.1-D.9)."""

from dataclasses import replace

import numpy as np

from data.read_options import option
from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress
from engine.mle.extensions import garch
from engine.mle.likelihood import shocks
from engine.mle.monte_carlo import lab
from engine.mle.monte_carlo.presets import Setup
from engine.summaries import summarise
from service.analyses.mle.labels import ESTIMATORS
from service.analyses.mle.simulation import panel, simulation_cost
from service.analyses.mle.truth import (
    PROCESSES,
    TruthRequest,
    estimate_of,
    in_own_period,
    own_display,
    truth_table,
)
from service.contract.analysis import Analysis, Inputs, in_turn
from service.contract.formatting import Display
from service.contract.report import (
    Axis,
    Findings,
    Mark,
    Report,
    Series,
)
from service.presenting.methods import MLE, Method

_SCATTER_POINTS = 2_000
_BIASED = 4  # simulation errors between the MLE's mean and the truth
_ESTIMATORS = ESTIMATORS | {"garch": Method("GARCH-MLE", "green", "dashed")}
_SLOWNESS = {"gaussian": 1, "student": 10, "garch": 6}  # the time to draw a period; 4 for the rest


class LabRequest(TruthRequest):
    process: str | None = option(
        None, "Process", "how the samples are drawn (default: the preset's)", PROCESSES
    )
    freedom: float | None = option(
        None, "Degrees of freedom", "of Student-t shocks (default: 5.96)", ge=2.5, le=1000
    )
    trend: float | None = option(
        None,
        "Trend",
        "added to a trending log ratio each period (default: the ratio's mean shock)",
        ge=-0.5,
        le=0.5,
    )

    def setup(self, sample: Sample) -> Setup:
        setup = super().setup(sample)
        process = self.process or setup.process
        if process == "resampled":
            setup = replace(setup, residuals=_residuals(sample))
        elif process == "trend" and not self.paper:
            setup = replace(setup, trend=float(_residuals(sample)[1].mean()))
        elif process == "garch" and not self.paper:
            g = garch.fit(sample.r, sample.x).params
            setup = replace(setup, clustering=(g.alpha_u, g.delta_u, g.alpha_v, g.delta_v))
        trend = setup.trend if self.trend is None else self.trend
        return replace(setup, process=process, freedom=self.freedom or setup.freedom, trend=trend)


def _residuals(sample: Sample) -> np.ndarray:
    return np.array(shocks(estimate_of(sample), sample.r, sample.x))


def _scatter(draws: mle.Estimates) -> Series:
    shock, predictability = (
        draws["mle"][f"{name}_term"][:_SCATTER_POINTS] for name in ("shock", "predictability")
    )
    return Series(
        title="The two parts of the sample mean less the MLE",
        note=f"One point for each of the first {shock.size:,} samples. The terms have opposite "
        f"signs in {np.mean(shock * predictability < 0):.0%} of them.",
        x_axis=Axis(label="Correlated shock term", unit="rate"),
        y_axis=Axis(label="Predictability term", unit="rate"),
        x=shock,
        traces=[MLE.trace(predictability, style="points")],
        marks=[Mark(axis="x", value=0), Mark(axis="y", value=0)],
    )


def _headline(draws: mle.Estimates) -> dict[str, float]:
    headline = {}
    for name, estimator in (("mle", "mle"), ("sample_mean", "sample")):
        summary = summarise(draws[estimator]["mu_r"])
        for statistic in ("sd", "mean"):
            for part in ("", "_error"):
                headline[f"{statistic}_{name}{part}"] = getattr(summary, statistic + part)
    return headline


def _unused(request: LabRequest, setup: Setup) -> list[str]:
    fields = [f"true_{name}" for name in setup.imposed]
    fields += ["freedom"] * (setup.process != "student") + ["trend"] * (setup.process != "trend")
    return [
        f"{LabRequest.model_fields[field].title} does not apply to this process "
        f"({PROCESSES[setup.process]}), so your value was not used."
        for field in fields
        if getattr(request, field) is not None
    ]


def _notes(setup: Setup, draws: mle.Estimates) -> list[str]:
    if setup.process == "resampled":
        return ["The shocks are your data's residuals, rescaled to the true σu, σv and ρuv."]
    if setup.imposed:
        return ["β is 0 here: with a ratio that has no fixed mean, returns would have none either."]
    if setup.process != "garch":
        return []
    if "garch" not in draws:
        return [f"GARCH-MLE is left out: it needs at least {garch.MIN_RETURNS} returns a sample."]
    fitted, total = draws["garch"]["mu_r"].size, draws["mle"]["mu_r"].size
    return [f"GARCH-MLE is fitted to the first {fitted:,} samples only."] * (fitted < total)


def compute(inputs: Inputs[LabRequest], progress: Progress) -> Findings:
    request, sample = inputs.request, inputs.sample
    setup = request.setup(sample)
    draws = lab.run(setup, request.draws, request.seed, progress)
    basis = "log return over bills" if request.paper else sample.basis.label
    headline = _headline(draws)
    findings = (
        Findings(headline=headline, notes=_notes(setup, draws), warnings=_unused(request, setup))
        | truth_table(request, setup, sample)
        | panel("lab", "drawn in the lab", setup.effective_truth, draws, basis, _ESTIMATORS)
        | Findings(series={"terms": _scatter(draws)})
    )
    return in_own_period(findings, request, sample)


def answer(report: Report, display: Display) -> str:
    display = own_display(report, display)

    def rate(name: str) -> str:
        return display.percent(report.number(name))

    bias = report.number("mean_mle") - report.number("true_mu_r")
    verdict = " The MLE is biased here." * (abs(bias) > _BIASED * report.number("mean_mle_error"))
    return (
        f"With a true mean of {rate('true_mu_r')} {display.per}, the MLE averages "
        f"{rate('mean_mle')} across {report.request['draws']:,} samples, with a standard deviation "
        f"of {rate('sd_mle')}. The sample mean averages {rate('mean_sample_mean')}, with "
        f"{rate('sd_sample_mean')}.{verdict}"
    )


def cost(inputs: Inputs[LabRequest]) -> float:
    request = inputs.request
    draws, length = request.draws, request.simulated_length(inputs.sample)
    process = request.process or (request.paper.setup.process if request.paper else "gaussian")
    seconds = simulation_cost(draws, length * _SLOWNESS.get(process, 4))
    if process == "garch":  # GARCH-MLE is fitted to the first samples only
        seconds += 4e-6 * min(min(draws, 2_000) * length, 1_500_000)
    return seconds


ANALYSIS = Analysis(
    request=LabRequest,
    sample=LabRequest.checked_sample,
    compute=compute,
    answer=answer,
    warm_up=in_turn(lab.warm_up, garch.warm_up),
    cost=cost,
    background=True,
)
