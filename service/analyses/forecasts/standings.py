"""The race at a glance: who leads, and who kept it up once their paper's sample had ended."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array
from engine.forecast_tests import Record
from service.analyses.forecasts.methods import METHODS, PAPERS
from service.analyses.forecasts.target import Target
from service.contract.report import Column, Findings, Table

LEADERS = 4
_FEWEST = 5  # outcomes that give a part of the record an R²
_CHARTS = ("gains", "forecasts", "outcomes", "weights")


def ranked(scores: Mapping[str, Record]) -> list[str]:
    return sorted(scores, key=lambda name: -scores[name].r2)


def _part(target: Target, mean: Array, forecast: Array, kept: NDArray[np.intp]) -> list[float]:
    """The R², its standard error and the number of the outcomes at positions `kept`."""
    if kept.size < max(_FEWEST, 2 * target.ahead):
        return [math.nan, math.nan, kept.size]
    score = Record.of(target.outcomes[kept], mean[kept], forecast[kept], False, target.ahead)
    return [score.r2, score.r2_se, kept.size]


def around_papers(target: Target, forecasts: Mapping[str, Array]) -> Findings:
    starts = target.first + target.known + np.arange(target.outcomes.size)
    headline: dict[str, float] = {}
    rows = []
    for authors, (year, names) in PAPERS.items():
        after = (year + 1) * target.frequency.per_year
        sides = {"in_paper": starts + target.ahead <= after, "after_paper": starts >= after}
        for name in (name for name in names if name in forecasts):
            row: list[str | float] = [METHODS[name].label]
            for side, kept in sides.items():
                part = _part(target, forecasts["mean"], forecasts[name], np.flatnonzero(kept))
                headline |= {f"oos_r2_{name}_{side}": part[0], f"oos_r2_{name}_{side}_se": part[1]}
                row += part
            rows.append([*row, f"{authors}, to {year}"])
    table = Table(
        title="Within each paper's sample, and after it",
        note="Out-of-sample R² up to the last year that the paper saw, and since. Only the second "
        "was unknown to its authors. Standard errors in brackets; a part with too few forecasts "
        "is blank."
        + " Outcomes that straddle that year's end are in neither."
        * (target.ahead > 1),
        columns=[
            Column.text("Method"),
            *Column.with_error("R² within", "percent"),
            Column(label="Forecasts within", unit="count"),
            *Column.with_error("R² after", "percent"),
            Column(label="Forecasts after", unit="count"),
            Column.text("Paper's sample"),
        ],
        rows=rows,
        sortable=True,
    )
    return Findings(headline=headline, tables={"papers": table})


def leaderboard(scores: Mapping[str, Record], papers: Findings) -> Findings:
    table = Table(
        title="Leaderboard",
        note="A positive R² beats the historical mean; its standard error is in brackets. The next "
        "two columns split it where the method's paper stopped, if it has one and enough "
        "forecasts lie on that side. The p-value allows for the "
        f"{len(scores)} methods tried.",
        columns=[
            Column.text("Method"),
            *Column.with_error("Out-of-sample R²", "percent"),
            *Column.each("percent", "In its paper's years", "Since"),
            Column(label="p-value among all", unit="probability", heat="significance"),
        ],
        rows=[
            [
                METHODS[name].label,
                scores[name].r2,
                scores[name].r2_se,
                *(papers.headline.get(f"oos_r2_{name}_{side}_paper") for side in ("in", "after")),
                scores[name].among(len(scores)),
            ]
            for name in ranked(scores)
        ],
        sortable=True,
    )
    return Findings(tables={"leaderboard": table})


def of_the_few(found: Findings, names: list[str]) -> Findings:
    """Each chart again, as `leading_NAME`, without the other methods."""
    others = {method.label for name, method in METHODS.items() if name not in ("mean", *names)}
    series = {
        f"leading_{key}": chart.model_copy(
            update={
                "title": f"{chart.title.replace('Every', 'Each')}: the leaders"
                + " and your choice" * (len(names) > LEADERS),
                "traces": [trace for trace in chart.traces if trace.label not in others],
            }
        )
        for key, chart in found.series.items()
        if key in _CHARTS
    }
    return Findings(series=series)
