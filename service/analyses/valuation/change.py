"""The roll-forward: how much of a change in the cost of equity came from each cause."""

import datetime as dt
from typing import Any

import numpy as np

from data.errors import IncompleteError, InputError
from data.periods import Frequency, last_day, month_of
from engine.chunks import Progress
from engine.today.consensus import median
from engine.today.stages import STAGES, in_stages
from service.analyses.today.exports import SHOWN, percent_option, read_evidence, run_models, warm_up
from service.analyses.valuation import waterfall
from service.analyses.valuation.estimate import seconds
from service.analyses.valuation.known import TYPED, Known, lag_note
from service.analyses.valuation.request import ValuationRequest, day_option
from service.analyses.valuation.valuation import Valuation, gather
from service.analyses.valuation.waterfall import Step
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display, points
from service.contract.report import Findings, Report
from service.presenting.dates import day_name
from service.running import registry, runner

_CAUSES = {
    "level": ("Index level", "The price moves, while dividends and earnings stay"),
    "cash": ("Cash", "Dividends, buybacks and earnings take their later values"),
    "growth": ("Growth", "So do their growth rates, and inflation"),
    "rates": ("Rates", "The risk-free rate moves, and with it the premium over it"),
    "history": ("Longer history", "The means, slopes and volatility are estimated afresh"),
}
_NOTE = (
    "Each step keeps those before it, so another order would divide the change differently. The "
    "beta, the other premiums and any conversion are the later date's at both dates."
)


class ChangeRequest(ValuationRequest):
    """A valuation's options, and the earlier date."""

    since: str | None = day_option("Earlier date", "the day (default: a year before)")
    earlier_risk_free: float | None = percent_option("Own risk-free rate then", "at that date")


def _earlier(inputs: Inputs[ChangeRequest], later: Valuation, day: dt.date) -> Inputs[Any]:
    """Return the inputs of the same valuation at the earlier date."""
    request = inputs.request
    month = Frequency.monthly.label(month_of(day) - 12)
    since = last_day(request.since or month)
    if not request.since and (day + dt.timedelta(days=1)).day != 1:
        since = since.replace(day=min(day.day, since.day))
    if not request.since and later.known:  # a later date may rest on typed figures alone
        since = min(since, last_day(inputs.dataset.frequency.label(later.known.priced)))
    if since >= day:
        raise InputError(f"The earlier date must be before {day_name(day)}.", "since")
    if request.risk_free is not None and request.earlier_risk_free is None:
        text = f"The risk-free rate is typed, so type that of {day_name(since)} too."
        raise IncompleteError(text, "earlier_risk_free")
    options = request.query() | dict.fromkeys((*TYPED, "end", "country", "their_premium"), "")
    options |= {"date": since.isoformat(), "against": "none"}
    if not request.day and request.rate == "data":  # as a valuation at that date would choose
        options["rate"] = ""
    options |= {"country_premium": repr(100 * later.country.value)}
    if request.earlier_risk_free is not None:
        options["risk_free"] = repr(request.earlier_risk_free)
    try:
        found = inputs.sources, inputs.compared
        return runner.prepare(registry.find("valuation"), options, *found).inputs
    except InputError as error:
        if error.field != "date":
            raise
        cause = error.message.partition(" Pick ")[0]
        raise InputError(f"{cause} Pick another earlier date.", "since") from None


@np.errstate(all="ignore")  # a model that lacks its inputs is NaN
def _premium_steps(inputs: Inputs[Any], earlier: Valuation, later: Valuation) -> np.ndarray:
    """Return how the measured premium moves at each stage. Only a forecast moves at all."""
    request, report = later.request, earlier.quoted.report
    if not report or request.premium_from == "average" or not inputs.dataset.has("dp"):
        return np.zeros(len(STAGES))

    def evidence_at(known: Known | None) -> tuple[Inputs[Any], Any, float]:
        options = known.options if known else {}
        today = runner.prepare(registry.find("today"), options, inputs.sources).inputs
        evidence, typed, _ = read_evidence(today)
        return today, evidence, (typed.levels if typed else evidence.market.levels).price[-1]

    (today, before, old_price), (_, after, new_price) = map(
        evidence_at, (earlier.known, later.known)
    )
    results, ratio = run_models(today, before), new_price / old_price
    if not np.isfinite(ratio):  # with no prices, the whole move in the yield counts as the level's
        ratio = before.now.dividend_yield[-1] / after.now.dividend_yield[-1]
    stages = in_stages(results.evidence, after, ratio)
    forecasts = {name: SHOWN[name].forecast(stages) for name in results.forecasts}
    name = report.labels["lead"] if request.premium_from == "today" else request.premium_from
    kept = {key: each for key, each in forecasts.items() if key not in request.left_out}
    logs = median(kept) if name == "consensus" else forecasts[name].value
    conversion = stages.conversion(str(request.basis), inputs.sample.basis.benchmark)
    return np.nan_to_num(np.diff(conversion.premium(logs)))


def compute(inputs: Inputs[ChangeRequest], progress: Progress) -> Findings:
    """Value at both dates, and take the earlier figure to the later one step by step."""
    later = Valuation.of(inputs)
    day = later.known.day if later.known else inputs.request.day
    if day is None or inputs.request.premium is not None:
        reason = "A typed premium has no earlier value. Clear it to see how the market has moved."
        return Findings(omitted={"change": reason})
    earlier = Valuation.of(_earlier(inputs, later, day))
    beta, scale = inputs.request.equity_beta, later.converted(1) - later.converted(0)
    parts = dict(zip(STAGES, beta * _premium_steps(inputs, earlier, later), strict=True))
    parts["rates"] += later.rate.value - earlier.rate.value
    parts["rates"] += beta * (later.adjustment - earlier.adjustment)
    parts = {name: scale * float(amount) for name, amount in parts.items()}
    start, end = earlier.cost.value, later.cost.value
    parts["history"] = end - start - sum(parts.values())
    then, now = day_name(earlier.request.day or day), day_name(day)
    steps = [
        Step(
            then,
            start,
            f"A premium of {earlier.premium.value:.2%} over {earlier.rate.value:.2%}",
            True,
        ),
        *(Step(_CAUSES[n][0], x, _CAUSES[n][1], is_rest=n == "history") for n, x in parts.items()),
        Step(now, end, f"A premium of {later.premium.value:.2%} over {later.rate.value:.2%}", True),
    ]
    headline = {"earlier_cost_of_equity": start, "cost_of_equity": end, "change": end - start}
    title = "From the earlier cost of equity to this one"
    return Findings(
        headline=headline | {f"change_{name}": amount for name, amount in parts.items()},
        notes=[f"At {then}: {lag_note(earlier.request, earlier.known, inputs.dataset)}"]
        if earlier.known
        else [],
        labels={"then": then, "now": now},
        tables={"change": waterfall.table("The change, step by step", steps, _NOTE)},
        series={"change_chart": waterfall.chart(title, "Cost of equity", steps)},
    )


def answer(report: Report, display: Display) -> str:
    """State the two figures, and the largest cause of the change."""
    if "change" not in report.headline:
        return "There is no roll-forward."
    start, end = (
        display.percent(report.number(n)) for n in ("earlier_cost_of_equity", "cost_of_equity")
    )
    largest = max(_CAUSES, key=lambda name: abs(report.number(f"change_{name}")))
    part = points(report.number(f"change_{largest}"))
    return (
        f"The cost of equity went from {start} at {report.labels['then']} to {end} at "
        f"{report.labels['now']}. The largest part, {part}, came from the "
        f"{_CAUSES[largest][0].lower()}."
    )


ANALYSIS = Analysis(
    request=ChangeRequest,
    sample=ChangeRequest.sample,
    gather=gather,
    compute=compute,
    answer=answer,
    measures={
        "*cost_of_equity": ("rate", "simple total return"),
        "change*": ("rate", "change in a simple total return"),
    },
    warm_up=warm_up,
    cost=lambda inputs: 2 * seconds(inputs),  # type: ignore[arg-type]
    yearly=True,
)
