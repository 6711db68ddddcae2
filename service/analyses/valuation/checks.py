"""What must be said beside a cost of equity before somebody signs it."""

from typing import Any

from data.alerts import Alert, Remedy, grave
from data.periods import last_day
from engine.plausibility import doubt
from service.analyses.valuation.known import TYPED
from service.analyses.valuation.premium import corporate_rate
from service.analyses.valuation.valuation import Valuation
from service.contract.analysis import Inputs
from service.presenting.dates import day_name

_REAL_GAP = 0.015  # a typed rate so far below the data's may be a real one; a convention
_SMALLEST = 0.2  # percent; a typed premium below this is more likely a decimal
_OLD_PRICE_DAYS, _OLD_COUNTRY_DAYS = 31, 400


def _rates(found: Valuation) -> list[Alert]:
    request, rate, over = found.request, found.rate, found.measured
    if found.is_mixed:
        kinds = ("real", "nominal") if rate.is_real else ("nominal", "real")
        text = (
            f"The risk-free rate is {kinds[0]}, and the premium is "
            f"{'taken to be' if request.premium is not None else 'measured in'} {kinds[1]}"
            f"{'' if request.premium is not None else ' terms'}. Their sum is a {kinds[0]} cost of "
            f"equity only roughly, and must not discount {kinds[1]} cash flows. The premium has "
            "not been adjusted for the gap between the two rates."
        )
        return [grave(text, code="real_rate_nominal_premium")]
    if not over or request.risk_free is None or over.value - rate.value < _REAL_GAP:
        return []
    text = (
        f"The typed risk-free rate lies {100 * (over.value - rate.value):.2f} points below the "
        f"data's {over.value:.2%}. If it is a real rate, it does not fit a nominal premium."
    )
    return [Alert(text, Remedy("It is a real rate", {"terms": "real"}), code="rate_may_be_real")]


def _figure(inputs: Inputs[Any], found: Valuation) -> list[Alert]:
    request, cost, said = found.request, found.at_home(found.premium.value), []
    floor = corporate_rate(request, inputs.dataset if found.known else None, found.known)
    lenders = (floor.value, floor.name) if floor else (found.rate.value, "the risk-free rate")
    if cost < lenders[0] and not found.is_mixed:
        text = (
            f"The cost of equity, {cost:.2%}, lies below {lenders[1]}, {lenders[0]:.2%}, though "
            "shareholders are paid after lenders. Check the beta and the premium."
        )
        said.append(grave(text, code="cost_below_corporate_yield"))
    if request.premium is not None and 0 < abs(request.premium) < _SMALLEST:
        text = f"A premium of {request.premium:g}% looks like a decimal. Type 4.2 for 4.2%."
        said.append(grave(text, code="typed_as_decimals"))
    elif doubt(*found.premium, forecast=True) or found.premium.value <= 0:
        text = (
            f"A premium of {found.premium.value:.2%} is not a figure to sign: it is implausible, "
            "or too uncertain. Choose another, or check the data."
        )
        said.append(grave(text, code="implausible_premium"))
    return said


def _dates(inputs: Inputs[Any], found: Valuation) -> list[Alert]:
    request, known, dated, said = found.request, found.known, found.country.dated, []
    day = known.day if known else request.day
    if day and dated and not -1 <= (day - dated).days <= _OLD_COUNTRY_DAYS:
        text = f"The country premium is of {day_name(dated)}, and the valuation of {day_name(day)}."
        said.append(Alert(text, code="country_premium_of_another_date"))
    if known and not request.has_typed_price:
        priced = last_day(inputs.dataset.frequency.label(known.priced))
        if (known.day - priced).days > _OLD_PRICE_DAYS:
            text = f"The last price by that date is of {day_name(priced)}. Type a later one."
            said.append(Alert(text, code="stale_input"))
    if known and request.day and request.end and last_day(request.end) < known.day:
        text = f"The window's end, {request.end}, is not used, since the valuation date sets it."
        said.append(Alert(text, Remedy("Clear it", {"end": ""}), code="typed_figure_not_used"))
    return said


def _quoted(inputs: Inputs[Any], found: Valuation) -> list[Alert]:
    """Return the warnings of the Report that the premium is from, as far as they concern us."""
    report, given, skipped = found.quoted.report, found.request.query(), set()
    if "date" in given:
        skipped.add("figure_is_old")
    if not given.keys() & set(TYPED):  # those figures are the data's own
        skipped.add("typed_figure_is_far")
    alerts = report.alerts() if report else []
    return [
        each for each in alerts if each not in inputs.sample.warnings and each.code not in skipped
    ]


def checks(inputs: Inputs[Any], found: Valuation) -> list[Alert]:
    """Return every warning about a valuation."""
    return [
        *_figure(inputs, found),
        *_rates(found),
        *_dates(inputs, found),
        *_quoted(inputs, found),
    ]
