"""The methods that use the chosen predictor, run again on predictors that know nothing."""

from dataclasses import replace

import numpy as np

from data.errors import quoted
from data.samples.predictive import predictor_label
from engine.arrays import Array
from engine.chunks import generator, in_threads
from engine.forecast_tests import Record, out_of_sample_r2
from engine.placebo import simulation
from service.analyses.forecasts.entrants import on_predictor
from service.analyses.forecasts.methods import METHODS, ON_PREDICTOR
from service.analyses.forecasts.target import ForecastRequest, Target
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table

_LONG = 300  # periods, beyond which each Bayesian path takes so long that fewer are run


def draws_for(target: Target) -> int:
    """Return the number of placebos. One more makes 5% a possible p-value."""
    return 99 if len(target.r) <= _LONG else 39


def placebos(request: ForecastRequest, target: Target, scores: dict[str, Record]) -> Findings:
    """Table what each such method earns with no information, and how often that is as much."""
    names, draws = [name for name in ON_PREDICTOR if name in scores], draws_for(target)
    model = simulation.Placebo.of(target.r, target.x)

    def run(drawn: tuple[Array, Array]) -> list[float]:
        other = replace(target, r=drawn[0].copy(), x=drawn[1].copy())
        made = {
            n: path[other.known : -other.ahead] for n, path in on_predictor(request, other).items()
        }
        mean = made["mean"]
        return [
            out_of_sample_r2(other.outcomes, mean, np.where(np.isnan(made[n]), mean, made[n]))
            for n in names
        ]

    drawn = model.draw(simulation.signs(generator(request.seed), draws, len(target.r)))
    headline: dict[str, float] = {}
    rows = []
    null = np.array(in_threads(run, zip(*drawn, strict=True)))
    if names:  # the best of these methods is set against each placebo's best
        best = max(scores[name].r2 for name in names)
        headline["p_placebo"] = simulation.p_value(best, null.max(axis=1))
    for name, r2 in zip(names, null.T, strict=True):
        found, usual = scores[name].r2, float(np.median(r2))
        p = simulation.p_value(found, r2)
        headline |= {f"p_placebo_{name}": p, f"placebo_r2_{name}": usual}
        rows.append([METHODS[name].label, found, usual, found - usual, (r2 > 0).mean(), p])
    against = "the real returns" if model.keeps_returns else "returns that are drawn with them"
    table = Table(
        title=f"{predictor_label(target.source.name)} against placebos, next {target.span}",
        note=f"The {draws} placebos have this predictor's persistence and shock correlation, and "
        f"no information, and are set against {against}. Their median R² is what a method earns "
        "with no predictor at all, as from its constraint. The p-value is the share that do as "
        "well as the real one. The other methods do not rest on this predictor alone.",
        columns=[
            Column.text("Method"),
            *Column.each("percent", target.heading("Out-of-sample R²"), "With a placebo"),
            *Column.each("percent", "From the predictor", "Placebos that beat the mean"),
            Column(label="p-value", unit="probability"),
        ],
        rows=rows,
    )
    return Findings(headline=headline, tables={"placebos": table} if rows else {})


def sentence(report: Report, display: Display) -> str:
    """Say how the chosen predictor's best method did, and whether a placebo does as well."""
    names = [name for name in ON_PREDICTOR if f"p_placebo_{name}" in report.headline]
    if not names:
        return ""
    best = max(names, key=lambda name: report.number(f"oos_r2_{name}"))
    r2, usual = (
        display.percent(report.number(f"{k}_r2_{best}"), "percent") for k in ("oos", "placebo")
    )
    return (
        f"With {quoted(predictor_label(report.request['predictor']), 120)}, the best method is "
        f"“{METHODS[best].label}” (R² {r2}); placebos with no information typically get {usual}, "
        f"and {report.number('p_placebo'):.0%} do as well by their own best."
    )
