"""Every peak of the present-value likelihood, and its profile over γ₁."""

import numpy as np

from data.errors import listed
from engine.kalman import search, states
from engine.kalman.model import Parameters
from engine.kalman.search import TOO_CLOSE
from service.analyses.kalman.fitted import Fitted
from service.analyses.kalman.request import PeakRequest
from service.contract.report import Axis, Column, Findings, Mark, Series, Table
from service.presenting.methods import KALMAN, OBSERVED

_GRID = np.linspace(-0.95, 0.95, 39)
_BOUNDARIES = {
    "delta1": "δ₁ is at ±1",
    "gamma1": "γ₁ is at ±1",
    "sigma_mu": "σμ is zero",
    "sigma_g": "σg is zero",
    "sigma_d": "σd is zero",
    "correlations": "the shocks are collinear",
    "sigma_m": "σM is zero",
    "rho_m": "ρM is at ±1",
}


def _boundary_words(peak: search.Peak) -> str:
    return listed(_BOUNDARIES[name] for name in peak.boundaries)


def _filtered(fitted: Fitted, params: Parameters) -> tuple[float, float, float]:
    """Return the R² of returns and of growth, and the last expected return, at `params`."""
    sample, path = fitted.sample, states.states(params, *fitted.data)
    return *states.r_squared(path, sample.r, sample.growth), float(path.mu[-1])


def _peak_table(fitted: Fitted, starts: int) -> Table:
    rows = [
        [
            f"Peak {number}",
            peak.loglik,
            peak.share,
            peak.params.gamma1,
            peak.params.delta1,
            *_filtered(fitted, peak.params),
            _boundary_words(peak) or "No",
        ]
        for number, peak in enumerate(fitted.found.peaks, 1)
    ]
    return Table(
        title="Peaks of the likelihood",
        note=f"From {starts:,} seeded starts, of which {fitted.found.failed:,} did not converge. "
        "Each R² is in sample.",
        columns=[
            Column.text("Peak"),
            Column(label="Log-likelihood"),
            Column(label="Starts", unit="percent"),
            *Column.each("number", "γ₁", "δ₁"),
            *Column.each("percent", "R², returns", "R², growth"),
            Column(label=f"Expected return at end of {fitted.sample.labels()[-1]}", unit="rate"),
            Column.text("On a boundary"),
        ],
        rows=rows,
    )


def _profile_charts(fitted: Fitted) -> dict[str, Series]:
    peaks = fitted.found.peaks
    grid = np.union1d(_GRID, [peak.params.gamma1 for peak in peaks])
    best = search.profile(*fitted.data, grid, peaks, fitted.seed)
    returns, growth, _ = np.array([_filtered(fitted, point.params) for point in best]).T
    axis = Axis(label="Persistence of expected growth γ₁")
    tops = OBSERVED.trace(
        [peak.loglik for peak in peaks],
        x=[peak.params.gamma1 for peak in peaks],
        label="Peaks",
        style="points",
    )
    return {
        "profile": Series(
            title="The best log-likelihood at each γ₁",
            note="The data cannot tell apart the values of γ₁ whose likelihood is above the line.",
            x_axis=axis,
            y_axis=Axis(label="Log-likelihood"),
            x=grid,
            traces=[KALMAN.trace([point.loglik for point in best], label="Profile"), tops],
            marks=[Mark(axis="y", value=peaks[0].loglik - TOO_CLOSE, label="5% test")],
        ),
        "profile_fit": Series(
            title="The fit at each γ₁",
            x_axis=axis,
            y_axis=Axis(label="In-sample R²", unit="percent"),
            x=grid,
            traces=[
                KALMAN.trace(returns, label="Returns"),
                KALMAN.trace(growth, label="Dividend growth", style="dashed"),
            ],
        ),
    }


def _cautions(fitted: Fitted, request: PeakRequest) -> list[str]:
    """Note peaks that are close, a poor or boundary estimate, and too few starts."""
    found, notes = fitted.found.peaks, []
    close = [peak for peak in found if found[0].loglik - peak.loglik < TOO_CLOSE]
    if len(close) > 1:
        slopes = listed(f"{peak.params.gamma1:z.2f}".replace("-", "−") for peak in close)
        notes.append(
            f"The highest {len(close)} peaks of the likelihood are too close to tell apart: they "
            f"lie within {found[0].loglik - close[-1].loglik:.2f} of each other, with γ₁ at "
            f"{slopes}. Only results on which they agree are reliable."
        )
    if fitted.peak not in close:
        gap = found[0].loglik - fitted.peak.loglik
        notes.append(f"This peak fits worse than the highest, by {gap:.1f} in log-likelihood.")
    if fitted.peak.boundaries:
        notes.append(
            f"This estimate sits on a boundary: {_boundary_words(fitted.peak)}. Some "
            "correlations may then be arbitrary, and the usual standard errors and χ² tests do not "
            "hold."
        )
    if found[0].share * request.starts < 3:
        notes.append("Hardly any start reached the highest peak. Search from more starts.")
    return notes


def peaks(fitted: Fitted, request: PeakRequest) -> Findings:
    """Table every peak of the likelihood, and chart its profile over γ₁."""
    found = enumerate(fitted.found.peaks, 1)
    persistences = {f"gamma1_peak_{number}": peak.params.gamma1 for number, peak in found}
    return Findings(
        headline={"peaks": len(persistences)} | persistences,
        tables={"peaks": _peak_table(fitted, request.starts)},
        series=_profile_charts(fitted),
        notes=_cautions(fitted, request),
    )
