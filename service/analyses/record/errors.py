"""The `today-record` analysis scores each year end's forecast of the ten-year compound return."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data.errors import InputError, listed
from data.origins.sources import Source
from data.read_options import option
from data.reader.inference.forecasts import FORECASTERS
from data.reader.read_result import ReadResult
from data.samples.sample import Basis
from engine.chunks import Progress
from engine.plausibility import LIMIT, doubt
from engine.today.consensus import Record, median, record
from engine.today.world import PUBLISHED, PUBLISHED_TO
from service.analyses.record.others import outside_forecasts
from service.analyses.today.exports import (
    BURN_IN_YEARS,
    METHODS,
    TodayRequest,
    cost,
    leading,
    read_evidence,
    run_models,
    warm_up,
)
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Series, Table
from service.presenting.methods import CONSENSUS, OBSERVED, Method
from service.storage import loading, vintages

YEARS = 10
_FORECASTS = {
    "consensus": CONSENSUS,
    "world": METHODS["world"],
    "history": METHODS["history"],
    "damodaran": Method(FORECASTERS["damodaran"], "blue"),
    "survey": Method(FORECASTERS["survey"], "green"),
}
_IN_WORDS = {
    "consensus": "the consensus",
    "world": "the world rule",
    "history": "the historical mean",
    "damodaran": "Damodaran",
    "survey": f"the {FORECASTERS['survey']}",
}
_CASH = {"dividends": "dividends only", "total": "buybacks where the data gives or implies them"}


class RecordRequest(TodayRequest):
    """Today's options, and the files that hold other people's forecasts."""

    lists = (*TodayRequest.lists, "compare")

    compare: str | None = option(
        None,
        "Compare with",
        "a file of forecasts: Damodaran's histimpl.xls, or the Survey of Professional "
        "Forecasters' STOCK10; repeat it for both",
        max_length=8000,
    )

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        """The stored forecasts for `compare`."""
        if field != "compare":
            return super().choices_in(field, found)
        stored = filter(None, map(vintages.latest, ("damodaran-yearly", "spf")))
        return {vintage.reference: vintage.title for vintage in stored}


def gather(
    request: RecordRequest, found: tuple[Source, ...], compared: tuple[Source, ...]
) -> Inputs[RecordRequest]:
    """Read the data, check the compared files and pin the request."""
    read_result, compared = loading.read(found, request), tuple(dict.fromkeys(compared))
    dataset = read_result.dataset
    sample = request.sample(dataset)
    outside_forecasts(compared, dataset)
    pins = {
        "data": tuple(source.reference for source in found),
        "series": dataset.series,
        "compare": ",".join(source.reference for source in compared) or None,
    }
    request = request.pinned_to(sample).model_copy(update=pins)
    basis = Basis("log", "none", f"{'real ' if dataset.real else ''}geometric total return")
    return Inputs(request, read_result, replace(sample, basis=basis), found, compared)


@np.errstate(all="ignore")  # a model that lacks its inputs at a date is NaN there
def by_year(inputs: Inputs[Any]) -> tuple[pd.DataFrame, pd.Series, dict[str, str]]:
    """Return our forecasts and the outcome at the window's year ends, and the Report's labels."""
    results = run_models(inputs, replace(read_evidence(inputs)[0], years=YEARS))
    evidence, last = results.evidence, inputs.sample.last
    size, per_year = evidence.market.excess.size, evidence.market.per_year
    periods = np.arange(last - size + 1, last + 1)
    is_origin = (periods % per_year == per_year - 1) & (evidence.past.years[:size] >= BURN_IN_YEARS)
    is_origin &= periods >= inputs.sample.first
    left_out = {*inputs.request.left_out, "kalman"}
    voters = {n: f for n, f in results.forecasts.items() if f.vote != "none" and n not in left_out}
    logs = {"consensus": median(voters)} if voters.keys() - {"history"} else {}
    logs |= {n: results.forecasts[n].value for n in ("world", "history") if n in results.forecasts}
    logs["outcome"] = evidence.realised("none")
    totals = {name: np.expm1(each + evidence.base)[:size] for name, each in logs.items()}
    frame = pd.DataFrame(totals, periods // per_year)[is_origin]
    lead = leading(inputs.request, results, list(voters))
    labels = {
        "lead": lead if lead in frame else "history",
        "world_means": "published" if evidence.world is PUBLISHED else "real time",
    }
    return frame, frame.pop("outcome"), labels


def _span(years: pd.Index) -> str:
    return f"{years[0]} to {years[-1]}"


def _scores(frame: pd.DataFrame, outcome: pd.Series) -> dict[str, Record]:
    """Score each forecast that was made at every one of these year ends."""
    whole, realised = frame.dropna(axis=1), outcome[frame.index].to_numpy()
    return {name: record(values.to_numpy(), realised, YEARS) for name, values in whole.items()}


def _table(spans: dict[str, dict[str, Record]], lead: str, note: str) -> Table:
    """Give each span of year ends a column of errors, and the shortest one its mean errors."""
    names = [name for name in _FORECASTS if any(name in scores for scores in spans.values())]
    decades = listed(f"{scores[lead].periods:.1f}" for scores in spans.values())
    shortest = min(spans, key=lambda span: spans[span][lead].origins)
    blank = Record(0, 0, np.nan, np.nan)
    return Table(
        title="Errors in forecasting the next ten years' return",
        note=f"A column's forecasts were all made at the same year ends, which give {decades} "
        f"independent decades. A mean error above zero is too hopeful. {note}",
        columns=[
            Column.text("Forecast"),
            *Column.each("rate", *(f"RMSE, {span}" for span in spans), f"Mean error, {shortest}"),
        ],
        rows=[
            [
                _FORECASTS[name].label,
                *(scores.get(name, blank).rmse for scores in spans.values()),
                spans[shortest].get(name, blank).bias,
            ]
            for name in names
        ],
    )


def _chart(frame: pd.DataFrame, outcome: pd.Series, label: str) -> Series:
    return Series(
        title="The forecasts, and what followed",
        y_axis=Axis(label=label.capitalize(), unit="rate"),
        x=list(map(str, frame.index)),
        traces=[
            *(_FORECASTS[name].trace(values.round(5).to_numpy()) for name, values in frame.items()),
            OBSERVED.trace(outcome.round(5).to_numpy(), label="What followed"),
        ],
    )


def _why_none(frame: pd.DataFrame, outcome: pd.Series) -> str:
    """Say why the forecasts at these year ends give no record, if they give none."""
    if len(frame) < YEARS:
        return (
            f"A record needs {YEARS} year ends, each with {BURN_IN_YEARS} years of returns before "
            f"it and {YEARS} after, and this window has {len(frame)}. Use a longer history."
        )
    if any(doubt(score.rmse) == "absurd" for score in _scores(frame, outcome).values()):
        return (
            f"The errors reach over {100 * LIMIT:.0f} points a year, as in a hyperinflation, and "
            "so say nothing of the forecasts. Choose a window without such years."
        )
    return ""


def compute(inputs: Inputs[RecordRequest], progress: Progress) -> Findings:
    """Score our forecasts on the year ends that they share, and again on each other person's."""
    frame, outcome, labels = by_year(inputs)
    lead, origins = labels["lead"], frame[outcome.notna()].dropna().index
    if why := _why_none(frame.loc[origins], outcome):
        return Findings(omitted=dict.fromkeys(("errors", "forecasts"), why))
    groups = dict.fromkeys(frame, origins)
    for name, values in outside_forecasts(inputs.compared, inputs.dataset).items():
        frame[name], groups[name] = values, origins.intersection(values.index)
        if len(groups[name]) < YEARS:
            raise InputError(
                f"The forecasts of {_IN_WORDS[name]} run from {_span(values.index)}, and this "
                f"record from {_span(origins)}. They must share {YEARS} year ends: widen the "
                "window, or compare with none.",
                "compare",
            )
    spans: dict[str, dict[str, Record]] = {}
    headline = {"origins": len(origins), "decades": len(origins) / YEARS}
    for name, years in sorted(groups.items(), key=lambda item: -len(item[1])):
        scores = _scores(frame.loc[years], outcome)
        labels[f"{name}_span"] = span = _span(years)
        spans.setdefault(span, scores)
        headline |= {f"{name}_rmse": scores[name].rmse, f"{name}_bias": scores[name].bias}
        if name in FORECASTERS:
            headline[f"lead_rmse_beside_{name}"] = scores[lead].rmse
    decades = sorted({scores[lead].periods for scores in spans.values()})
    labels["decades"] = " to ".join(dict.fromkeys(f"{decades[at]:.1f}" for at in (0, -1)))
    note = "The data is as later revised, and the models were chosen afterwards. "
    if "consensus" in frame:
        note += f"The consensus counts {_CASH[str(inputs.request.payout)]}. "
    if "world" in frame and labels["world_means"] == "published":
        note += f"The world rule's two means use data to {PUBLISHED_TO}, which flatters it. "
    note += "The basis, the horizon and typed figures do not bear on the record. "
    note += (
        "It scores the compound total return at year ends. The error beside today's figure is "
        "that of the log premium at every date, and so differs."
    )
    return Findings(
        headline=headline,
        labels=labels,
        tables={"errors": _table(spans, lead, note)},
        series={"forecasts": _chart(frame, outcome, inputs.sample.basis.label)},
    )


def answer(report: Report, display: Display) -> str:
    """State the lead's error, what beat it, and why that ranks nothing."""
    if "errors" in report.omitted:
        return report.omitted["errors"]
    lead, labels = report.labels["lead"], report.labels
    points = {name: round(100 * report.number(name), 1) for name in report.headline}
    sides: dict[str, list[str]] = {"lost to": [], "matched": [], "beat": []}
    for name in (name for name in _FORECASTS if name != lead and f"{name}_rmse" in points):
        theirs, ours, span = points[f"{name}_rmse"], points[f"{lead}_rmse"], ""
        if name in FORECASTERS:
            ours = points[f"lead_rmse_beside_{name}"]
            span = f" against its {ours}, over {labels[f'{name}_span']}"
        side = "matched" if theirs == ours else "lost to" if theirs < ours else "beat"
        sides[side].append(f"{_IN_WORDS[name]} ({theirs}{span})")
    sentences = [
        f"At the year ends of {labels[f'{lead}_span']}, {_IN_WORDS[lead]} missed the next ten "
        f"years' compound return by {points[f'{lead}_rmse']} points a year (RMSE).",
        *(f"It {side} {listed(names)}." for side, names in sides.items() if names),
        f"With only {labels['decades']} independent decades, this ranks nothing.",
    ]
    if "consensus_rmse" in report.headline:
        sentences.append(
            "The consensus here leaves out the present-value model, whose parameters come from "
            "the whole sample."
        )
    return " ".join(sentences)


ANALYSIS: Analysis[Any] = Analysis(
    request=RecordRequest,
    sample=RecordRequest.sample,
    gather=gather,
    compute=compute,
    answer=answer,
    measures={
        "origins": "count",
        "decades": "number",
        "*_rmse* *_bias": ("rate", "error of the ten-year geometric total return"),
    },
    warm_up=warm_up,
    cost=cost,
    yearly=True,
)
