"""One cost of equity: the risk-free rate, plus beta times the premium, plus any other premiums."""

import math

from engine.chunks import Progress
from engine.today.world import PUBLISHED_TO
from service.analyses.today.exports import cost, warm_up
from service.analyses.valuation.bridge import bridge
from service.analyses.valuation.build_up import build_up, cost_name
from service.analyses.valuation.checks import checks
from service.analyses.valuation.known import lag_note
from service.analyses.valuation.request import ValuationRequest
from service.analyses.valuation.valuation import Valuation, gather
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display, points
from service.contract.report import Findings, Report
from service.presenting.dates import day_name


def _notes(inputs: Inputs[ValuationRequest], found: Valuation) -> list[str]:
    request, notes = inputs.request, []
    if found.known and request.premium is None and request.premium_from != "average":
        words = found.quoted.report.labels if found.quoted.report else {}
        notes.append(lag_note(request, found.known, inputs.dataset))
        by = words["lead"] if request.premium_from == "today" else request.premium_from
        if by == "world" and found.known.day.year <= PUBLISHED_TO and not inputs.dataset.series:
            notes.append(f"The world rule's means run to {PUBLISHED_TO}, which is hindsight here.")
    if found.adjustment and found.measured:
        notes.append(
            f"The premium was measured over a rate of {found.measured.value:.2%}, and the "
            f"risk-free rate here is {found.rate.value:.2%}. So the premium is adjusted by "
            f"{points(found.adjustment)}, which keeps the market's expected return."
        )
    elif request.premium is not None:
        notes.append("The typed premium is taken to be over this risk-free rate, and has no range.")
    elif not found.measured:
        notes.append("The data has no bond yield, so the premium is taken to be over your rate.")
    return notes


def compute(inputs: Inputs[ValuationRequest], progress: Progress) -> Findings:
    """Add up the cost of equity, check it, and bridge its premium to somebody else's."""
    found = Valuation.of(inputs)
    day = found.known.day if found.known else inputs.request.day
    headline = found.cost.named("cost_of_equity") | found.premium.named("premium")
    headline |= {
        "risk_free": found.rate.value,
        "beta": inputs.request.equity_beta,
        "country_premium": found.country.value,
        "extra_premium": found.extra,
        "before_conversion": found.at_home(found.premium.value),
        "measured_premium": found.as_measured.value,
        "measured_risk_free": found.measured.value if found.measured else math.nan,
        "cooper_correction": found.correction,
        "rate_adjustment": found.adjustment,
    }
    labels = {
        "date": day.isoformat() if day else "",
        "at": f"At {day_name(day)}, the" if day else "The",
        "cost": cost_name(found),
    }
    notes, warnings = _notes(inputs, found), checks(inputs, found)
    whole = Findings(headline=headline, labels=labels, notes=notes, warnings=[*warnings])
    return whole | build_up(found) | bridge(inputs, found)


def answer(report: Report, display: Display) -> str:
    """State the cost of equity and every part of it."""
    words, number, request = report.labels, report.number, report.request

    def rate(name: str) -> str:
        return display.percent(number(name))

    kind = "a typed" if "premium" in request else "an arithmetic"
    kind = "a geometric" if kind != "a typed" and request["basis"] == "geometric" else kind
    parts = [
        f"a risk-free rate of {rate('risk_free')}",
        f"a beta of {number('beta'):.4g} times {kind} premium of {rate('premium')}",
        *([f"a country premium of {rate('country_premium')}"] if number("country_premium") else []),
        *([f"an extra premium of {rate('extra_premium')}"] if number("extra_premium") else []),
    ]
    converted = ", converted by the inflation gap" if "home_inflation" in request else ""
    subject = words["cost"][0].lower() + words["cost"][1:]
    text = (
        f"{words['at']} {subject} is {rate('cost_of_equity')}: {', plus '.join(parts)}{converted}."
    )
    if report.headline["cost_of_equity_low"] is not None:
        low, high = map(display.brief, report.estimate("cost_of_equity")[1:])
        text += f" The premium's 90% range puts it between {low} and {high}."
    return text + (
        " That is not a figure to sign." * ("implausible_premium" in report.codes.values())
    )


def seconds(inputs: Inputs[ValuationRequest]) -> float:
    """Estimate the work, nearly all of which is Today's."""
    return cost(inputs) if inputs.sources else 0  # type: ignore[arg-type]


ANALYSIS = Analysis(
    request=ValuationRequest,
    sample=ValuationRequest.sample,
    gather=gather,
    compute=compute,
    answer=answer,
    measures={
        "beta": "number",
        "cost_of_equity before_conversion *risk_free": ("rate", "simple total return"),
        "premium measured_premium": ("rate", "{basis} return over the risk-free rate"),
        "*_premium bridge_* cooper_correction rate_adjustment": ("rate", "part of a simple return"),
    },
    warm_up=warm_up,
    cost=seconds,
    yearly=True,
)
