"""Are returns predictable? The p-values of every test, and which are reliable."""

from data.errors import InputError
from data.samples.annual import has_dividend_growth
from engine.chunks import Progress
from engine.cochrane import significance
from service.analyses.cochrane.exports import (
    LEVEL,
    NAMES,
    findings_cost,
    p_values,
    reliable_p_values,
    significance_cost,
)
from service.analyses.overview.estimates import task_of
from service.analyses.overview.request import LongRunRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.presenting.methods import Method

_WHERE = " The Predictability page takes that choice."
_KINDS = {True: Method("Holds its level", "blue"), False: Method("Rejects too often", "grey")}


def _tests(inputs: Inputs[LongRunRequest]) -> tuple[Report, list[str]]:
    """Cochrane's tests, or the robust tests where they do not fit the data."""
    try:
        report = task_of(inputs, "cochrane").run()
        return report, [*report.notes, *dict.fromkeys(report.omitted.values())]
    except InputError as reason:
        return task_of(inputs, "cochrane-robust").run(), [f"Cochrane's tests: {reason}"]


def compute(inputs: Inputs[LongRunRequest], progress: Progress) -> Findings:
    """The Predictability page's p-values, and how many of the reliable ones reject."""
    try:
        report, notes = _tests(inputs)
    except InputError as reason:
        return Findings(notes=[reason.message + (_WHERE if reason.field == "predictor" else "")])
    tested, sound = p_values(report), reliable_p_values(report)
    groups = {
        kind: [name for name in tested if (name in sound) == holds]
        for holds, kind in _KINDS.items()
    }
    predictor = report.labels["predictor"]
    chart = Series(
        title="Tests of no predictability",
        note=f"{predictor}, from {report.sample.start} to {report.sample.end}. Below 5% means "
        "predictable.",
        x_axis=Axis(label="p-value", unit="probability"),
        y_axis=Axis(label="", unit="text"),
        traces=[
            kind.trace([NAMES[n] for n in names], x=[tested[n] for n in names], style="interval")
            for kind, names in groups.items()
            if names
        ],
        marks=[Mark(axis="x", value=LEVEL, label="5%")],
    )
    headline = {f"p_{name}": p for name, p in tested.items()}
    headline |= {
        "sound_tests": len(sound),
        "sound_rejections": sum(p <= LEVEL for p in sound.values()),
    }
    table = report.tables.get("tests") or report.tables["slopes"]
    subject = Table(
        title="What was tested",
        columns=[Column.text(label) for label in ("Predictor", "From", "To")],
        rows=[[predictor, report.sample.start, report.sample.end]],
    )
    tables = {"test_figures": table, "tested": subject}
    rejections = headline["sound_rejections"]
    verdict = "Yes" if rejections == len(sound) else "Perhaps" if rejections else "Not provably"
    labels = {"predictor": predictor, "verdict": verdict if sound else "Unknown"}
    return Findings(
        headline=headline, labels=labels, tables=tables, series={"tests": chart}, notes=notes
    )


def answer(report: Report, display: Display) -> str:
    """The verdict, and the count of tests behind it."""
    if "predictor" not in report.labels:
        return "Not tested: this data has no usable predictor."
    tests, rejections = report.number("sound_tests"), report.number("sound_rejections")
    predictor, verdict = f"“{report.labels['predictor']}”", report.labels["verdict"]
    if not tests:
        return f"No test of {predictor} is reliable on this data."
    found = (
        f"{rejections:.0f} of {tests:.0f} reliable tests {'finds' if rejections == 1 else 'find'}"
    )
    if tests == 1:
        found = f"the one reliable test {'finds' if rejections else 'does not find'}"
    return f"{verdict}: {found} predictability from {predictor} at the 5% level."


def cost(inputs: Inputs[LongRunRequest]) -> float:
    """The seconds of the tests that fit the data."""
    sample = inputs.sample
    if has_dividend_growth(inputs.dataset):
        return significance_cost(len(sample.r) // sample.frequency.per_year)
    return findings_cost(sample)


ANALYSIS = Analysis(
    request=LongRunRequest,
    sample=LongRunRequest.broadest_sample,
    compute=compute,
    answer=answer,
    measures={"p_*": "probability", "sound_*": "count"},
    warm_up=significance.warm_up,
    cost=cost,
)
