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
from service.running.world import is_us_market

_REAL_GAP = 0.015  # a typed rate so far below the data's may be a real one; a convention
_OLD_PRICE_DAYS, _OLD_COUNTRY_DAYS = 7, 400
_THEIRS = ("their_name", "their_basis", "their_risk_free", "their_cash_yield", "their_growth")
# Below these percentages, a typed figure is more likely a decimal.
_SMALLEST = {"debt": 1, "tax": 1} | dict.fromkeys(
    (
        *("premium", "risk_free", "country_premium", "extra_premium", "corporate_yield"),
        *("home_inflation", "foreign_inflation", "their_premium", "their_risk_free"),
        *("their_cash_yield", "their_growth"),
    ),
    0.2,
)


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
    if (
        not over
        or abs(request.risk_free or 0) < _SMALLEST["risk_free"]
        or over.value - rate.value < _REAL_GAP
    ):
        return []
    text = (
        f"The typed risk-free rate lies {100 * (over.value - rate.value):.2f} points below the "
        f"data's {over.value:.2%}. If it is a real rate, it does not fit a nominal premium."
    )
    return [Alert(text, Remedy("It is a real rate", {"terms": "real"}), code="rate_may_be_real")]


def _currencies(inputs: Inputs[Any], found: Valuation) -> list[Alert]:
    if not found.rate.source.startswith("FRED's D") or is_us_market(inputs.dataset):
        return []
    text = (
        "The risk-free rate is in US dollars, and this data's returns are not those of US stocks."
    )
    return [
        grave(
            text, Remedy("Use the data's own rate", {"rate": "data"}), code="rate_of_another_market"
        )
    ]


def _typed(found: Valuation) -> list[Alert]:
    """Warn of typed figures that look like decimals, and of those that move nothing."""
    request, said = found.request, []

    def title(name: str) -> str:
        return f"“{str(type(request).model_fields[name].title).removesuffix(' (%)')}”"

    is_low = found.measured is not None and abs(found.measured.value) < 0.007  # as rates have been
    for name, smallest in _SMALLEST.items():
        if 0 < abs(value := getattr(request, name) or 0) < smallest and not (
            is_low and "risk_free" in name
        ):
            text = f"{title(name)} is {value:g}%, which looks like a decimal. Type 25 for 25%."
            said.append(grave(text, code="typed_as_decimals"))
    idle = {
        **dict.fromkeys(_THEIRS, (request.their_premium is None, "their premium is typed")),
        "currency": (request.home_inflation is None, "the two rates of inflation are typed"),
        "extra_name": (request.extra_premium is None, "the extra premium is typed"),
        "maturity": ("-year" not in found.rate.name or "US" in found.rate.name, "a rate is typed"),
        "terms": (request.terms == "real" and request.risk_free is None, "a rate is typed"),
    }
    for name, (is_idle, until) in idle.items():
        if is_idle and getattr(request, name) is not None:
            text = f"{title(name)} is not used until {until}."
            said.append(Alert(text, Remedy("Clear it", {name: ""}), code="typed_figure_not_used"))
    return said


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
    if doubt(*found.premium, forecast=True) or found.premium.value <= 0:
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
    is_priced = request.premium is None and request.premium_from != "average"
    if known and is_priced and inputs.dataset.has("dp") and not request.has_typed_price:
        priced = last_day(inputs.dataset.frequency.label(known.priced))
        if (known.day - priced).days > _OLD_PRICE_DAYS:
            text = (
                f"The premium rests on the price of {day_name(priced)}. If the market has moved "
                "since, type its level on the valuation date."
            )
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
        Alert(
            each,
            *(r for r in each.remedies if r.page != "/today"),
            code=each.code,
            weight=each.weight,
        )
        for each in alerts
        if each not in inputs.sample.warnings and each.code not in skipped
    ]


def checks(inputs: Inputs[Any], found: Valuation) -> list[Alert]:
    """Return every warning about a valuation."""
    return [
        *_figure(inputs, found),
        *_typed(found),
        *_rates(found),
        *_currencies(inputs, found),
        *_dates(inputs, found),
        *_quoted(inputs, found),
    ]
