"""Precision against persistence and sample length (Avdis and Wachter, figures 3 and 4)."""

import math
from dataclasses import replace

import numpy as np

from data.periods import Frequency
from engine import mle
from engine.arrays import Array
from engine.chunks import Progress, stage
from engine.mle.monte_carlo import lab
from service.analyses.mle.labels import ESTIMATORS
from service.analyses.mle.simulation import simulation_cost
from service.analyses.mle.truth import (
    MEASURES,
    TruthRequest,
    in_own_period,
    own_display,
    truth_table,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Mark, Report, Series

_LOWEST_MONTHLY_THETA = 0.98
_LENGTH_MULTIPLES = 10 ** (np.arange(-6, 5) / 4)  # from a thirtieth of the length to ten times it
_THETA_SHARE = 0.2  # of the work


def _theta_charts(thetas: Array, sweep: lab.ThetaSweep, theta: float) -> dict[str, Series]:
    of_ratio = Axis(label="Standard deviation of μx")
    of_return = Axis(label="Standard deviation of μr", unit="rate")
    panels = {
        "mu_x": ("The ratio's mean", of_ratio),
        "mu_r": ("The mean return", of_return),
        "unpredictable": ("The mean return with no predictability (β = 0)", of_return),
        "uncorrelated": ("The mean return with uncorrelated shocks (ρuv = 0)", of_return),
    }
    return {
        f"theta_{name}": Series(
            title=f"{title}: spread against persistence",
            x_axis=Axis(label="Persistence θ"),
            y_axis=axis,
            x=thetas,
            traces=[ESTIMATORS[key].trace(sd) for key, sd in getattr(sweep, name).items()],
            marks=[Mark(axis="x", value=theta, label="True θ")],
        )
        for name, (title, axis) in panels.items()
    }


def _length_chart(
    lengths: list[int], spreads: dict[str, Array], length: int, period: Frequency
) -> Series:
    noun = period.noun
    return Series(
        title="The mean return: spread against sample length",
        note=f"From {lengths[0]:,} to {lengths[-1]:,} {noun}s. Both axes are base-10 logarithms, "
        "so a step of 1 is a factor of ten. The restricted MLE assumes that β = 0.",
        x_axis=Axis(label=f"log₁₀ of the length in {noun}s"),
        y_axis=Axis(label=f"log₁₀ of the standard deviation in % a {noun}"),
        x=np.log10(lengths),
        traces=[ESTIMATORS[key].trace(np.log10(100 * sd)) for key, sd in spreads.items()],
        marks=[Mark(axis="x", value=math.log10(length), label=f"{length:,} {noun}s")],
    )


def compute(inputs: Inputs[TruthRequest], progress: Progress) -> Findings:
    """Simulate the estimators' standard deviations over a range of θ, and of sample lengths."""
    request, sample = inputs.request, inputs.sample
    setup, period = request.setup(sample), request.period(sample)
    truth, length, draws, seed = setup.truth, setup.length, request.draws, request.seed

    thetas = lab.theta_grid(min(_LOWEST_MONTHLY_THETA**period.months, truth.theta))
    thetas = np.unique(np.round([*thetas, truth.theta], 12))
    by_theta = lab.sweep_theta(truth, length, thetas, draws, seed, stage(progress, 0, _THETA_SHARE))
    lengths = sorted({max(round(length * m), mle.MIN_RETURNS) for m in _LENGTH_MULTIPLES.tolist()})
    by_length = lab.sweep_length(truth, lengths, draws, seed, stage(progress, _THETA_SHARE, 1))

    headline = {"longest": float(lengths[-1])}
    for name, estimator in (("mle", "mle"), ("sample_mean", "sample")):
        headline[f"sd_{name}"] = by_length[estimator][lengths.index(length)]
        headline[f"longest_sd_{name}"] = by_length[estimator][-1]
    series = _theta_charts(thetas, by_theta, truth.theta)
    series["length"] = _length_chart(lengths, by_length, length, period)
    gaussian = "The sweeps draw Gaussian, stationary samples, whatever the preset's own process."
    notes = [] if setup.process == "gaussian" else [gaussian]
    findings = Findings(headline=headline, series=series, notes=notes)
    findings |= truth_table(request, replace(setup, process="gaussian"), sample)
    return in_own_period(findings, request, sample)


def answer(report: Report, display: Display) -> str:
    """Give the standard deviations at the requested length and at the longest."""
    display = own_display(report, display)

    def spread(name: str) -> str:
        return display.percent(report.number(name))

    return (
        f"In samples of {report.number('length'):,.0f} {display.frequency.noun}s, the MLE has a "
        f"standard deviation of {spread('sd_mle')} {display.per}, against "
        f"{spread('sd_sample_mean')} for the sample mean; in samples of "
        f"{report.number('longest'):,.0f}, {spread('longest_sd_mle')} against "
        f"{spread('longest_sd_sample_mean')}."
    )


def cost(inputs: Inputs[TruthRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    draws, length = inputs.request.draws, inputs.request.simulated_length(inputs.sample)
    return sum(simulation_cost(draws, length * m) for m in _LENGTH_MULTIPLES.tolist())


ANALYSIS = Analysis(
    request=TruthRequest,
    sample=TruthRequest.checked_sample,
    compute=compute,
    answer=answer,
    measures=MEASURES,
    warm_up=lab.warm_up,
    cost=cost,
    background=True,
)
