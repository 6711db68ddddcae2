"""The race at a glance: who leads, and who kept it up once their paper's sample had ended."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Array
from engine.forecast_tests import Record
from engine.placebo.stepdown import among_forecasts
from service.analyses.forecasts.methods import METHODS, PAPERS
from service.analyses.forecasts.target import ForecastRequest, Target
from service.contract.report import Column, Findings, Heat, Table

LEADERS = 4
FEWEST_APART = 15  # separate periods for a claim of significance; a convention
_FEWEST = 5  # outcomes that give a part of the record an R²
_CHARTS = ("gains", "forecasts", "outcomes", "weights")
_TITLES = {"forecasts": "Each method's forecast"}


@dataclass(frozen=True)
class Among:
    """The methods' p-values allowing for the number tried, with their column and its note."""

    p_values: dict[str, float]
    column: Column
    note: str

    @classmethod
    def of(cls, request: ForecastRequest, target: Target, scores: Mapping[str, Record]) -> "Among":
        """Adjust the p-values by the request's rule. Few separate periods earn no highlight."""
        alone, how = np.array([score.p_value for score in scores.values()]), "Bonferroni's rule"
        adjusted = np.minimum(len(scores) * alone, 1)
        if request.adjustment == "romano-wolf":
            gains = np.array([score.tested for score in scores.values()])
            adjusted, how = among_forecasts(alone, gains, request.seed), "Romano and Wolf's steps"
        note, is_enough = (
            f"The p-value among all allows for the {len(scores)} methods tried, by {how}.",
            target.apart >= FEWEST_APART,
        )
        if not is_enough:
            note += f" With only {target.apart} separate periods, none is marked as significant."
        heat: Heat | None = "significance" if is_enough else None
        column = Column(label="p-value among all", unit="probability", heat=heat)
        return cls(dict(zip(scores, adjusted.tolist(), strict=True)), column, note)


def ranked(scores: Mapping[str, Record]) -> list[str]:
    """The methods, from the highest out-of-sample R² down."""
    return sorted(scores, key=lambda name: -scores[name].r2)


def _part(target: Target, mean: Array, forecast: Array, kept: NDArray[np.intp]) -> list[float]:
    """The R², its standard error and the number of the outcomes at positions `kept`."""
    if kept.size < max(_FEWEST, 2 * target.ahead):
        return [math.nan, math.nan, kept.size]
    score = Record.of(target.outcomes[kept], mean[kept], forecast[kept], False, target.ahead)
    return [score.r2, score.r2_se, kept.size]


def around_papers(target: Target, forecasts: Mapping[str, Array]) -> Findings:
    """Each method's R² within its paper's sample, and after it."""
    starts = target.first + target.known + np.arange(target.outcomes.size)
    headline: dict[str, float] = {}
    rows = []
    for name, (authors, year) in PAPERS.items():
        if name not in forecasts:
            continue
        after = (year + 1) * target.frequency.per_year
        sides = {"in_paper": starts + target.ahead <= after, "after_paper": starts >= after}
        row: list[str | float] = [METHODS[name].label]
        for side, kept in sides.items():
            part = _part(target, forecasts["mean"], forecasts[name], np.flatnonzero(kept))
            headline |= {f"oos_r2_{name}_{side}": part[0], f"oos_r2_{name}_{side}_se": part[1]}
            row += part
        rows.append([*row, f"{authors}, to {year}"])
    straddling = (
        " Outcomes that straddle that year's end are in neither." if target.ahead > 1 else ""
    )
    table = Table(
        title="Within each paper's sample, and after it",
        note="Out-of-sample R² up to the last year that the paper saw, and since. Only the second "
        "was unknown to its authors. Standard errors in brackets; a part with too few forecasts "
        f"is blank.{straddling}",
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


def leaderboard(
    target: Target, scores: Mapping[str, Record], papers: Findings, among: Among
) -> Findings:
    """The methods in order, with the R² that `around_papers` found on each side."""
    table = Table(
        title="Leaderboard",
        note="A positive R² beats the historical mean; its standard error is in brackets. The next "
        "two columns split it where the method's paper stopped, if it has one and enough "
        f"forecasts lie on that side. {among.note}",
        columns=[
            Column.text("Method"),
            *Column.with_error(target.heading("Out-of-sample R²"), "percent"),
            *Column.each("percent", "In its paper's years", "Since"),
            among.column,
        ],
        rows=[
            [
                METHODS[name].label,
                scores[name].r2,
                scores[name].r2_se,
                *(papers.headline.get(f"oos_r2_{name}_{side}_paper") for side in ("in", "after")),
                among.p_values[name],
            ]
            for name in ranked(scores)
        ],
        sortable=True,
    )
    return Findings(tables={"leaderboard": table})


def leaders_charts(found: Findings, names: list[str]) -> Findings:
    """Each chart again, as `leading_NAME`, without the other methods."""
    others = {method.label for name, method in METHODS.items() if name not in ("mean", *names)}
    who = "the leaders and your choice" if len(names) > LEADERS else "the leaders"
    series = {
        f"leading_{key}": chart.model_copy(
            update={
                "title": f"{_TITLES.get(key, chart.title)}: {who}",
                "traces": [trace for trace in chart.traces if trace.label not in others],
            }
        )
        for key, chart in found.series.items()
        if key in _CHARTS
    }
    return Findings(series=series)
