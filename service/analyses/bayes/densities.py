"""Charts of the Bayesian posterior: its densities, and the region that the constraints allow."""

from collections.abc import Iterable

import numpy as np

from data.samples.sample import Sample
from engine.arrays import Array
from engine.bayes import posterior
from engine.bayes.model import Model
from service.analyses.bayes.request import CONSTRAINTS, BayesRequest
from service.contract.report import Axis, Mark, Series
from service.presenting.methods import DENSITY_AXIS, OBSERVED

_TAILS = [0.0005, 0.9995]
_MASSES = (0.5, 0.9, 0.99)
Posteriors = dict[str, posterior.Posterior]


def _grid(ranges: Iterable[Array]) -> Array:
    """A grid that is fine over each range, since one posterior can be far narrower than another."""
    ends = np.array(list(ranges))
    margin = 0.02 * np.diff(ends)[:, 0]
    return np.unique(np.linspace(ends[:, 0] - margin, ends[:, 1] + margin, 90))


def _densities(
    title: str, axis: Axis, subject: str, posteriors: Posteriors, note: str = ""
) -> Series:
    """Chart each posterior's density of `subject`: beta, premium or predictive."""
    grid = _grid(getattr(p, f"{subject}_quantiles")(_TAILS) for p in posteriors.values())
    return Series(
        title=title,
        note=note,
        x_axis=axis,
        y_axis=DENSITY_AXIS,
        x=grid,
        traces=[
            CONSTRAINTS[name].trace(getattr(p, f"{subject}_density")(grid))
            for name, p in posteriors.items()
        ],
        marks=[Mark(axis="x", value=0)],
    )


def _cone(sample: Sample, model: Model, posteriors: Posteriors) -> Series:
    """Chart the region that each constraint allows, over the unconstrained posterior's contours."""
    centre = sample.x[:-1].mean()
    curves = posterior.contours(sample.r, sample.x, model, _MASSES)
    reach = max(1.15 * curves[-1][0].max(), 2 * posteriors["both"].premium)
    # At a given mean premium, these slopes take it to zero at the least and the greatest x.
    top, bottom = reach / (centre - sample.x.min()), -reach / (sample.x.max() - centre)
    halves = {"premium": [0, bottom, top, 0], "both": [0, 0, top if model.sign > 0 else bottom, 0]}
    traces = [
        CONSTRAINTS[name].trace(slopes, x=[0, reach, reach, 0], style="area")
        for name, slopes in halves.items()
    ]
    for (level, slope), mass, style in zip(
        curves, _MASSES, ("line", "dashed", "dotted"), strict=True
    ):
        traces.append(OBSERVED.trace(slope, x=level, label=f"{mass:.0%}", style=style))
    return Series(
        title="What the constraints allow, over the unconstrained posterior",
        note="Inside a cone the forecast is non-negative at every value of the predictor seen. "
        "The rings hold that share of the unconstrained posterior.",
        x_axis=Axis(label="Forecast at the predictor's mean", unit="rate"),
        y_axis=Axis(label="Slope β"),
        traces=traces,
    )


def charts(request: BayesRequest, sample: Sample, posteriors: Posteriors) -> dict[str, Series]:
    """Chart the slope, the constraints, the latest forecast and the next return."""
    basis, noun = sample.basis, sample.frequency.noun
    today = Axis(label=f"Expected {basis.label}", unit="rate")
    outcome = Axis(label=f"{basis.label.capitalize()}, one {noun}", unit="percent")
    note = "The realised return is far less certain than the expected return."
    return {
        "slope": _densities(
            "The posterior of the slope", Axis(label="Slope β"), "beta", posteriors
        ),
        "cone": _cone(sample, request.model("none"), posteriors),
        "today": _densities(
            f"The posterior of the {basis.noun} at {sample.labels()[-1]}",
            today,
            "premium",
            posteriors,
        ),
        "predictive": _densities(
            f"The next {noun}'s return", outcome, "predictive", posteriors, note
        ),
    }
