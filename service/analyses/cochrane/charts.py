"""Charts of the slopes under the null, and of the p-values against the bound on φ."""

import math

import numpy as np

from engine.cochrane import significance, system
from service.analyses.cochrane.request import LEVEL, TESTS
from service.contract.report import Axis, Findings, Mark, Series
from service.presenting.distributions import density_series
from service.presenting.methods import Method

_POINTS = 2000
_BOUNDS = 25
_RETURN, _GROWTH = Axis(label="Return slope βr"), Axis(label="Dividend-growth slope βd")
_DATA = Method("The data", "vermilion", "points")
_NULL = Method("Unpredictable returns", "grey")


def null_distribution(fit: system.System, found: significance.Significance) -> Findings:
    """Chart the two slopes in samples with unpredictable returns, jointly and one by one."""
    shown = min(_POINTS, len(found.beta_r))
    cloud = _NULL.trace(
        found.beta_d[:shown].round(4), x=found.beta_r[:shown].round(4), style="points"
    )
    joint = Series(
        title="The two slopes in samples where returns are unpredictable",
        note=f"The first {shown:,} of {len(found.beta_r):,} samples, drawn as if the estimated φ "
        "were the true one. Many have a return slope as large as the data's; Cochrane's point is "
        "how few have such a dividend-growth slope.",
        x_axis=_RETURN,
        y_axis=_GROWTH,
        traces=[cloud, _DATA.trace([fit.beta_d], x=[fit.beta_r])],
        marks=[Mark(axis="x", value=fit.beta_r), Mark(axis="y", value=fit.beta_d)],
    )
    marginals = {
        f"null_{name}": density_series(
            f"{axis.label} under the null",
            axis,
            {_NULL: getattr(found, name)},
            getattr(fit, name),
            "The data",
        )
        for name, axis in (("beta_r", _RETURN), ("beta_d", _GROWTH))
    }
    return Findings(series={"joint": joint} | marginals)


def by_bound(fit: system.System, phi_max: float, draws: int, seed: int) -> Findings:
    """Chart the conservative p-values against the bound on φ, and find where they cross 5%."""
    bounds = np.linspace(min(0.9, fit.phi - 0.02, phi_max), max(1.0, phi_max), _BOUNDS)
    p_values = significance.by_bound(fit, bounds, draws, seed)
    flips = {name: significance.flip(bounds, p) for name, p in p_values.items()}
    sentences = [
        f"{TESTS[name].label}: the verdict "
        + ("is the same throughout." if math.isnan(at) else f"changes at a bound of {at:.3f}.")
        for name, at in flips.items()
    ]
    series = Series(
        title="The verdict depends on how persistent the ratio can be",
        note=" ".join(sentences),
        x_axis=Axis(label="Bound on φ"),
        y_axis=Axis(label="p-value", unit="probability"),
        x=bounds,
        traces=[TESTS[name].trace(p) for name, p in p_values.items()],
        marks=[
            Mark(axis="y", value=LEVEL, label="5%"),
            Mark(axis="x", value=fit.phi, label="Estimate"),
        ],
    )
    return Findings(
        headline={f"flip_{name}": at for name, at in flips.items()}, series={"by_bound": series}
    )
