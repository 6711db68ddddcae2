"""The size and power of the predictability tests (Hjalmarsson and Kiss, figures 1 to 3)."""

from dataclasses import replace
from itertools import count

import numpy as np

from data.dataset import Dataset
from data.read_options import option
from data.samples.annual import AnnualSample
from data.samples.sample import Sample
from engine.arrays import Array
from engine.chunks import Progress
from engine.cochrane import significance, study, system
from engine.moments import share_error
from service.analyses.cochrane.request import LEVEL, TESTS, SystemRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.contract.requests import truth_option
from service.presenting.methods import Method

_PERSISTENCES = np.array([0.8, 0.83, 0.86, 0.88, 0.9, 0.92, 0.94, 0.96, 0.97, 0.98, 0.99, 0.995])
_SLOPES = np.linspace(0, 0.2, 11)
_METHODS = TESTS | {
    "ols_classical": replace(TESTS["ols"], label="OLS t-test, classical error"),
    "ml_known": Method("Maximum likelihood", "blue"),
    "sim_dividend_known": Method("Dividend growth", "vermilion", "dashed"),
}
_SIZE = tuple("ols_classical" if name == "ols" else name for name in TESTS)
_POWER = {
    "known": ("with φ known", ("ml_known", "sim_dividend_known")),
    "feasible": (
        "of the tests that hold their level",
        ("ml_conservative", "sim_dividend_conservative", "sim_return"),
    ),
}


class StudyRequest(SystemRequest):
    """The true values to simulate from, and the number of samples at each point."""

    truth: str = truth_option()
    repetitions: int = option(
        50_000, "Repetitions", "the samples at each point", ge=1000, le=200_000
    )

    def study_sample(self, dataset: Dataset) -> Sample:
        """The annual sample, or any sample at the paper's values, which need no data."""
        return self.sample(dataset, None) if self.truth == "paper" else self.annual_sample(dataset)


def _chart(
    title: str,
    axis: str,
    x: Array,
    rates: list[dict[str, float]],
    names: tuple[str, ...],
    repetitions: int,
) -> Series:
    return Series(
        title=title.replace("-0", "−0"),
        note=f"5% tests, {repetitions:,} samples a point. The simulation error is at most "
        f"{100 * share_error(0.5, repetitions):.2f} points.",
        x_axis=Axis(label=axis),
        y_axis=Axis(label="Rejections", unit="percent"),
        x=x,
        traces=[_METHODS[name].trace([rate[name] for rate in rates]) for name in names],
        marks=[Mark(axis="y", value=LEVEL, label="5%")],
    )


def compute(inputs: Inputs[StudyRequest], progress: Progress) -> Findings:
    """Chart each test's size against φ, and its power against the return slope."""
    request, sample = inputs.request, inputs.sample
    base = study.PAPER
    sizes = [base, replace(base, delta=-0.95)]
    powers = [replace(design, phi=phi) for design in sizes for phi in (base.phi, 0.99)]
    if isinstance(sample, AnnualSample):
        base = study.Design.of(system.fit(sample.r, sample.growth, sample.x))
        sizes, powers = [base], [base, replace(base, phi=request.phi_max)]
    points, done = 1 + len(sizes) * len(_PERSISTENCES) + len(powers) * len(_SLOPES), count(1)

    def rates(design: study.Design, slope: float = 0.0) -> dict[str, float]:
        found = study.rejection_rates(
            design, slope, request.phi_max, request.repetitions, request.seed
        )
        progress(next(done) / points)
        return found

    series = {}
    for number, design in enumerate(sizes, 1):
        found = [rates(replace(design, phi=phi)) for phi in _PERSISTENCES]
        title = f"False rejections; shock correlation {design.delta:.2f}"
        series[f"size_{number}"] = _chart(
            title, "True persistence φ", _PERSISTENCES, found, _SIZE, request.repetitions
        )
    for number, design in enumerate(powers, 1):
        found = [rates(design, slope) for slope in _SLOPES]
        for kind, (words, names) in _POWER.items():
            title = f"Power {words}; φ {design.phi:.3f}, correlation {design.delta:.2f}"
            series[f"power_{kind}_{number}"] = _chart(
                title, "True return slope βr", _SLOPES, found, names, request.repetitions
            )
    headline = {f"size_{name}": rate for name, rate in rates(base).items()}
    return Findings(headline=headline | {"phi": base.phi, "length": base.length}, series=series)


def answer(report: Report, display: Display) -> str:
    """State how often three of the tests reject a true null."""
    cochrane, ols, plain = (
        display.percent(report.number(f"size_{name}"), "percent")
        for name in ("sim_dividend", "ols_classical", "sim_return")
    )
    return (
        f"With {report.number('length'):.0f} years, φ = {report.number('phi'):.3f} and no "
        f"predictability, Cochrane's 5% test rejects in {cochrane} of "
        f"{report.request['repetitions']:,} samples, the OLS t-test with the classical error in "
        f"{ols}, and the simulated return test in {plain}."
    )


def cost(inputs: Inputs[StudyRequest]) -> float:
    """Estimate the seconds taken to simulate every point of the charts."""
    own = isinstance(inputs.sample, AnnualSample)
    correlations, length = (1, len(inputs.sample.r)) if own else (2, study.PAPER.length)
    points = correlations * (len(_PERSISTENCES) + 2 * len(_SLOPES))
    return 2e-8 * points * inputs.request.repetitions * (length + 30)


ANALYSIS = Analysis(
    request=StudyRequest,
    sample=StudyRequest.study_sample,
    compute=compute,
    answer=answer,
    measures={"size_*": "percent", "phi": "number", "length": "count"},
    warm_up=significance.warm_up,
    cost=cost,
    background=True,
)
