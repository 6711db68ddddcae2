"""The estimators under any truth and process (Avdis and Wachter, tables 6, 8, 10 and D.1-D.9)."""

from dataclasses import replace

import numpy as np

from data.alerts import Alert
from data.read_options import option
from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress
from engine.mle.extensions import garch
from engine.mle.likelihood import shocks
from engine.mle.monte_carlo import lab
from engine.mle.monte_carlo.presets import Setup
from service.analyses.mle.labels import ESTIMATORS, GARCH
from service.analyses.mle.simulation import distributions, premium_statistic, simulation_cost
from service.analyses.mle.truth import (
    MEASURES,
    PAPER_BASIS,
    PROCESSES,
    TruthRequest,
    estimate_of,
    in_own_period,
    own_display,
    truth_table,
)
from service.contract.analysis import Analysis, Inputs, in_turn
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.presenting.methods import MLE

_SCATTER_POINTS = 2_000
_BIASED = 4  # simulation errors between the MLE's mean and the truth
_ESTIMATORS = ESTIMATORS | {"garch": GARCH}
_ONLY_FOR = {"freedom": "student", "trend": "trend"}  # options, and the process that uses each
_SLOWNESS = {"gaussian": 1, "student": 10, "garch": 6}  # the time to draw a period; 4 for the rest


class LabRequest(TruthRequest):
    """The true values, and the process that draws the samples."""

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
        """Build the set-up, taking from the data what the process needs and was not given."""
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
    """Chart the two terms of the sample mean less the MLE, a point for each sample."""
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


def _unused_options(request: LabRequest, setup: Setup) -> list[Alert]:
    """Warn of each value that the user gave and the process cannot use."""
    fields = [f"true_{name}" for name in setup.imposed]
    fields += [field for field, process in _ONLY_FOR.items() if process != setup.process]
    return [
        Alert(
            f"{LabRequest.model_fields[field].title} does not apply to this process "
            f"({PROCESSES[setup.process]}), so your value was not used.",
            code="option_not_used",
        )
        for field in fields
        if getattr(request, field) is not None
    ]


def _notes(setup: Setup, draws: mle.Estimates) -> list[str]:
    """Say what the process assumes or leaves out."""
    if setup.process == "resampled":
        return ["The shocks are your data's residuals, rescaled to the true σu, σv and ρuv."]
    if setup.imposed:
        return ["β is 0 here: with a ratio that has no fixed mean, returns would have none either."]
    if setup.process != "garch":
        return []
    if "garch" not in draws:
        return [f"GARCH-MLE is left out: it needs at least {garch.MIN_RETURNS} returns a sample."]
    fitted, total = draws["garch"]["mu_r"].size, draws["mle"]["mu_r"].size
    return [f"GARCH-MLE is fitted to the first {fitted:,} samples only."] if fitted < total else []


def compute(inputs: Inputs[LabRequest], progress: Progress) -> Findings:
    """Simulate every estimator under the requested true values and process."""
    request, sample = inputs.request, inputs.sample
    setup = request.setup(sample)
    draws = lab.run(setup, request.draws, request.seed, progress)
    basis = PAPER_BASIS if request.paper else sample.basis.label
    headline = premium_statistic(draws, "sd") | premium_statistic(draws, "mean")
    notes, warnings = _notes(setup, draws), _unused_options(request, setup)
    findings = (
        Findings(headline=headline, notes=notes, warnings=warnings)
        | truth_table(request, setup, sample)
        | distributions("lab", "drawn in the lab", setup.effective_truth, draws, basis, _ESTIMATORS)
        | Findings(series={"terms": _scatter(draws)})
    )
    return in_own_period(findings, request, sample)


def answer(report: Report, display: Display) -> str:
    """Give the mean and standard deviation of the MLE and the sample mean, and any bias."""
    display = own_display(report, display)

    def rate(name: str) -> str:
        return display.percent(report.number(name))

    margin = _BIASED * report.number("mean_mle_error")
    bias = report.number("mean_mle") - report.number("true_mu_r")
    verdict = " The MLE is biased here." if abs(bias) > margin else ""
    return (
        f"With a true mean of {rate('true_mu_r')} {display.per}, the MLE averages "
        f"{rate('mean_mle')} across {report.request['draws']:,} samples, with a standard deviation "
        f"of {rate('sd_mle')}. The sample mean averages {rate('mean_sample_mean')}, with "
        f"{rate('sd_sample_mean')}.{verdict}"
    )


def cost(inputs: Inputs[LabRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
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
    measures=MEASURES,
    warm_up=in_turn(lab.warm_up, garch.warm_up),
    cost=cost,
    background=True,
)
