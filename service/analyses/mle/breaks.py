"""The premium before and after a break in the ratio's mean (Avdis and Wachter, section 5.3)."""

from dataclasses import replace

import numpy as np

from data.errors import InputError
from data.periods import fewest_returns, months_of
from data.samples.sample import Sample
from engine.breaks import find_break
from engine.chunks import Progress
from service.analyses.mle.labels import PARAMETERS
from service.analyses.mle.rows import (
    ROW_MEASURES,
    Row,
    comparison,
    extrapolations,
    figure_words,
    warm_up,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Series, Table
from service.contract.requests import ReturnsRequest, period_option
from service.presenting.methods import MLE, OBSERVED
from service.presenting.plausibility import is_unusual


class BreakRequest(ReturnsRequest):
    """The returns to use, and the date of the break."""

    break_after: str | None = period_option(
        "Break after", "the last period before the break (default: found in the ratio's mean)"
    )


def _returns_before(sample: Sample, label: str | None) -> int:
    """Count the returns before the break: up to the period `label`, or to the one found."""
    count, fewest = len(sample.r), fewest_returns(sample.frequency)
    if count < 2 * fewest:
        raise InputError(f"Two sub-samples need {2 * fewest} returns. Widen the window.")
    if label is None:
        return find_break(sample.x, fewest)
    before = months_of(label)[1] // sample.frequency.months + 1 - sample.first
    if not fewest <= before <= count - fewest:
        room = sample.frequency.span(sample.first + fewest - 1, sample.last - fewest)
        raise InputError(
            f"Each side of the break needs {fewest} returns. Choose from {room}.", "break_after"
        )
    return before


def compute(inputs: Inputs[BreakRequest], progress: Progress) -> Findings:
    """Estimate the premium before the break, after it, and over the whole sample."""
    sample, chosen = inputs.sample, inputs.request.break_after
    at = _returns_before(sample, chosen)
    before = replace(sample, r=sample.r[:at], x=sample.x[: at + 1])
    after = replace(sample, first=sample.first + at, r=sample.r[at:], x=sample.x[at:])
    rows = [Row.of("Before", before), Row.of("After", after), Row.of("Whole", sample)]
    found = (
        f"The date is the {sample.frequency.noun} that best splits the ratio's mean, with at least "
        "15% of the returns on each side. A persistent ratio always has such a date, so finding it "
        "is no proof of a break."
    )
    sources = [p["mle"] for row in rows for p in (row.fit.params, row.fit.std_err)]
    parameters = Table(
        title="The exact MLE's parameters",
        note="Asymptotic standard errors in brackets.",
        columns=[Column.text("Parameter")]
        + [c for row in rows for c in Column.with_error(row.label, "row")],
        rows=[[label, *(getattr(s, n) for s in sources)] for n, (label, _) in PARAMETERS.items()],
        row_units=[unit for _, unit in PARAMETERS.values()],
    )
    means = np.repeat([row.estimate.mu_x for row in rows[:2]], [at + 1, len(after.r)])
    chart = Series(
        title="The ratio, and its mean on each side",
        y_axis=Axis(label="Log dividend-price ratio"),
        x=sample.labels(with_origin=True),
        traces=[OBSERVED.trace(sample.x), MLE.trace(means, label="Mean, by MLE")],
    )
    headline = rows[0].headline("before") | rows[1].headline("after") | rows[2].headline("whole")
    return Findings(
        headline=headline | {"returns_before": at},
        tables={
            "parts": comparison("Around the break", "Part", rows, "" if chosen else found),
            "parameters": parameters,
        },
        series={"means": chart},
        labels={"before": rows[0].span},
        warnings=extrapolations(rows),
    )


def answer(report: Report, display: Display) -> str:
    """Give the MLE and the sample mean on each side of the break."""
    sides = "before", "after"
    before, after = (figure_words(report, side, display) for side in sides)
    text = f"For {report.labels['before']}, {before}; after that, {after}."
    for side in sides:
        name = "sample_mean" if report.number(f"extrapolates_{side}") else "mu_r"
        if is_unusual(report.number(f"{name}_{side}"), display, report.sample.estimand):
            return f"{text} Spans this short give figures that are not credible as expectations."
    return text


ANALYSIS = Analysis(
    request=BreakRequest,
    sample=BreakRequest.sample,
    compute=compute,
    answer=answer,
    measures={**ROW_MEASURES, "returns_before": "count"},
    warm_up=warm_up,
)
