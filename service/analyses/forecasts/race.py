"""Every method's real-time forecasts of one target, against the historical mean."""

from typing import cast

import numpy as np

from data.errors import InputError, listed
from data.samples.annual import has_dividend_growth
from data.samples.predictive import predictor_label
from engine import forecast_tests, mle
from engine.bayes import posterior
from engine.chunks import Progress
from engine.kalman import search
from service.analyses.bayes.exports import extreme_forecasts, paths_cost
from service.analyses.forecasts import entrants, placebos, standings
from service.analyses.forecasts.entrants import Race
from service.analyses.forecasts.investor import investor
from service.analyses.forecasts.methods import METHODS, NESTING, ON_PREDICTOR
from service.analyses.forecasts.target import ForecastRequest, Target
from service.analyses.kalman.exports import real_time_cost
from service.contract.analysis import Analysis, Inputs, in_turn
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.presenting.methods import OBSERVED

_LEVEL = 0.05
_ZERO = [Mark(axis="y", value=0)]


def _overlap(target: Target) -> str:
    """A sentence on overlapping outcomes, to follow another, or nothing for a single period."""
    if target.ahead == 1:
        return ""
    return (
        f" Each forecast is of the mean return a year over {target.span}. The outcomes overlap and "
        f"hold only {target.apart} separate spans, which the errors and p-values allow for."
    )


def _scores(target: Target, race: Race) -> dict[str, forecast_tests.Record]:
    made = {name: forecast[: -target.ahead] for name, forecast in race.forecasts.items()}
    mean = made.pop("mean")
    return {
        name: forecast_tests.Record.of(
            target.outcomes, mean, made[name], name in NESTING, target.ahead
        )
        for name in made
    }


def _record(
    target: Target, race: Race, scores: dict[str, forecast_tests.Record], among: standings.Among
) -> Findings:
    actual, scored = target.outcomes, slice(-target.ahead)
    mean = race.forecasts["mean"][scored]
    headline: dict[str, float] = {
        "forecasts": len(actual),
        "methods": len(scores),
        "separate_periods": target.apart,
        "winners": sum(score.r2 > 0 for score in scores.values()),
    }
    rows = []
    for name, s in scores.items():
        among_all = among.p_values[name]
        headline |= {
            f"oos_r2_{name}": s.r2,
            f"oos_r2_{name}_se": s.r2_se,
            f"p_diebold_mariano_{name}": s.diebold_mariano.p_value,
            f"p_clark_west_{name}": s.clark_west.p_value,
            f"p_alone_{name}": s.p_value,
            f"p_among_all_{name}": among_all,
        }
        tests = [v for t in (s.diebold_mariano, s.clark_west) for v in (t.statistic, t.p_value)]
        rows.append([METHODS[name].label, s.r2, s.r2_se, *tests, s.p_value, among_all])
    first, *_, last, _ = target.forecast_labels()
    table = Table(
        title="Out-of-sample record",
        note=f"{len(actual):,} forecasts, of {first} to {last}, against the historical mean. "
        "Standard errors in brackets. Diebold-Mariano is two-sided. Clark-West is one-sided and "
        "forgives the noise of estimating a slope, so it can favour a method whose R² is negative. "
        "The p-value alone is one-sided: Clark-West's for regressions, Diebold-Mariano's for the "
        f"rest. {among.note}" + _overlap(target),
        columns=[
            Column.text("Method"),
            *Column.with_error(target.heading("Out-of-sample R²"), "percent"),
            Column(label=target.heading("Diebold-Mariano")),
            Column(label="DM p-value", unit="probability"),
            Column(label=target.heading("Clark-West")),
            *Column.each("probability", "CW p-value", "p-value alone"),
            among.column,
        ],
        rows=rows,
        sortable=True,
    )
    gains = Series(
        title="Squared errors saved against the historical mean",
        note="A line rises while that method forecasts better, and ends above zero if it won. "
        "Predictors count as known when the data dates them: one that was revised, published late "
        "or estimated with hindsight flatters the methods that use it.",
        y_axis=Axis(label="Cumulative gain in squared error"),
        x=target.labels()[target.known + target.ahead - 2 :],
        traces=[
            METHODS[name].trace(
                [0, *forecast_tests.cumulative_gain(actual, mean, race.forecasts[name][scored])]
            )
            for name in scores
        ],
        marks=_ZERO,
    )
    return Findings(headline=headline, tables={"record": table}, series={"gains": gains})


def _forecasts(target: Target, race: Race) -> Findings:
    periods, noun, actual = target.forecast_labels(), target.frequency.noun, target.outcomes
    scored, long = slice(-target.ahead), target.ahead > 1
    axis = f"First of the {target.span} forecast" if long else f"{noun.capitalize()} forecast"
    latest = f"{target.span} from {periods[-1]}" if long else periods[-1]
    lines = [METHODS[name].trace(forecast) for name, forecast in race.forecasts.items()]
    frame = {"x_axis": Axis(label=axis, unit="period"), "x": periods}
    series = {
        "forecasts": Series(
            title="Every method's forecast",
            note=f"Each was made at the end of the {noun} before, from the data until then.",
            y_axis=Axis(label=f"Expected {target.basis.label}", unit="rate"),
            traces=lines,
            marks=_ZERO,
            **frame,
        ),
        "outcomes": Series(
            title="The forecasts beside what happened",
            y_axis=Axis(label=target.basis.label.capitalize(), unit="rate"),
            traces=[
                OBSERVED.trace([*actual, *[None] * target.ahead], label="Realised", style="points"),
                *lines,
            ],
            **frame,
        ),
    }
    table = Table(
        title="The forecasts in brief",
        note=f"Of the {target.basis.label}. The last was made at the end of {periods[-2]}. An "
        "error is the outcome less the forecast.",
        columns=[
            Column.text("Method"),
            *Column.each("rate", f"Forecast of {latest}", "Mean error"),
            Column(label="Root mean squared error", unit="volatility"),
        ],
        rows=[
            [
                METHODS[n].label,
                f[-1],
                np.mean(actual - f[scored]),
                forecast_tests.rmse(actual, f[scored]),
            ]
            for n, f in race.forecasts.items()
        ],
        sortable=True,
    )
    headline = {f"forecast_{name}": forecast[-1] for name, forecast in race.forecasts.items()}
    return Findings(headline=headline, tables={"latest": table}, series=series)


def _notes(request: ForecastRequest, target: Target, race: Race) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in race.absent.items():
        by_reason.setdefault(reason, []).append(f"“{METHODS[name].label}”")
    notes = [f"{listed(names, 12)} cannot take part. {why}" for why, names in by_reason.items()]
    if target.ahead > 1:
        notes.append(_overlap(target).strip())
    source = target.source
    if len(source.r) + 1 < len(source.window.r):  # the first row only supplies the predictor
        notes.append(
            f"“{predictor_label(source.name)}” covers only "
            f"{source.frequency.span(source.first, source.last)} of the window, so every method "
            "is held to that span."
        )
    years = target.known / target.frequency.per_year
    if not request.forecasts_from and years < request.burn_in:
        notes.append(f"The sample is short, so the burn-in is cut to {years:.3g} years.")
    return notes


def compute(inputs: Inputs[ForecastRequest], progress: Progress) -> Findings:
    """Runs the race, scores each method and charts the leaders."""
    request, target = inputs.request, cast(Target, inputs.sample)
    race = entrants.run(inputs, target)
    if len(race.forecasts) < 2:
        raise InputError(f"No method can take part. OLS: {race.absent['ols']}")
    latest = {METHODS[name].label: path[-1] for name, path in race.forecasts.items()}
    warnings = [*race.warnings, *extreme_forecasts(latest, target)]
    remarks = Findings(notes=_notes(request, target, race), warnings=warnings)
    scores, papers = _scores(target, race), standings.around_papers(target, race.forecasts)
    among = standings.Among.of(request, target, scores)
    found = standings.leaderboard(target, scores, papers, among) | _record(
        target, race, scores, among
    )
    found |= papers | placebos.placebos(request, target, scores)
    found |= _forecasts(target, race) | investor(request, target, race.forecasts)
    leading = dict.fromkeys([*standings.ranked(scores)[: standings.LEADERS], *request.shown])
    return found | standings.leaders_charts(found, list(leading)) | remarks


def leader(report: Report) -> str:
    """The key of the method with the highest out-of-sample R²."""
    ran = (name for name in METHODS if f"oos_r2_{name}" in report.headline)
    return max(ran, key=lambda name: report.number(f"oos_r2_{name}"))


def answer(report: Report, display: Display) -> str:
    """The race's outcome and the chosen predictor's, which comes first unless it is the default."""
    said = [_outcome(report, display), placebos.sentence(report, display)]
    return " ".join(said if report.request["predictor"] == "dp" else said[::-1]).strip()


def _outcome(report: Report, display: Display) -> str:
    """How many methods won, and whether the best one's lead could be luck."""
    best, info = leader(report), report.sample
    methods, winners = (int(report.number(name)) for name in ("methods", "winners"))
    years = report.request["horizon"]
    what = f"the next {years} years'" if years.isdigit() else f"each {display.frequency.noun}'s"
    opening = (
        f"Forecasting {what} {info.basis} from "
        f"{report.series['forecasts'].x[0]} to {info.end}, {winners or 'none'} of {methods} "
        "methods beat the historical mean"
    )
    r2 = display.percent(report.number(f"oos_r2_{best}"), "percent")
    predictor = predictor_label(report.request["predictor"])
    source = f"from “{predictor}”; " if best in ON_PREDICTOR else ""
    named = f"“{METHODS[best].label}” ({source}out-of-sample R² {r2})"
    if not winners:
        return f"{opening}; the closest was {named}."
    alone, among_all = (report.number(f"p_{kind}_{best}") for kind in ("alone", "among_all"))
    own, shared = (display.number(p, "probability") for p in (alone, among_all))
    test = f"one-sided {'Clark-West' if best in NESTING else 'Diebold-Mariano'} p-value"
    if (apart := report.number("separate_periods")) < standings.FEWEST_APART:
        why = f"{apart:.0f} separate periods are too few to tell skill from luck"
        return f"{opening}. The best was {named}, but {why}."
    if among_all < _LEVEL:
        verdict = f"is significant even allowing for the number tried ({test} {shared})"
    elif alone < _LEVEL:
        verdict = f"is not significant allowing for the number tried ({test} {shared}; {own} alone)"
    else:
        verdict = f"could well be luck ({test} {own})"
    joint = "and" if among_all < _LEVEL else "but"
    return f"{opening}, {joint} the lead of the best, {named}, {verdict}."


def cost(inputs: Inputs[ForecastRequest]) -> float:
    """Seconds, of which the present-value model's refits take most."""
    target, dataset = cast(Target, inputs.sample), inputs.dataset
    length = len(target.r)
    # The MLE and the scoring cost about as much as a path.
    seconds = paths_cost(dataset.predictors.shape[1] + 2 + placebos.draws_for(target), length)
    if target.frequency.per_year <= 2 and has_dividend_growth(dataset):
        seconds += real_time_cost(length, target.known)
    return seconds


ANALYSIS = Analysis(
    request=ForecastRequest,
    sample=ForecastRequest.target,
    compute=compute,
    answer=answer,
    measures={
        "forecasts methods winners separate_periods": "count",
        "oos_r2_* placebo_r2_*": "percent",
        "p_*": "probability",
        "forecast_*": "rate",
        "ce_gain_*": ("rate", "certainty-equivalent simple return"),
    },
    warm_up=in_turn(mle.warm_up, posterior.warm_up, search.warm_up),
    cost=cost,
)
