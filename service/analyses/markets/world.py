"""The world rule as a calculator: any market's premium from two typed yields."""

from typing import Any

from data.alerts import Alert, grave
from data.errors import IncompleteError, InputError
from data.read_options import option
from engine.chunks import Progress
from engine.markets.forward import USUAL_VOLATILITY, forecast
from engine.plausibility import LEAST_YIELD
from engine.today.world import PUBLISHED, PUBLISHED_TO
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.measures import QUOTED
from service.contract.report import Findings, Report
from service.contract.requests import QuotedRequest, basis_option
from service.contract.typed_values import typed_as

PUBLISHED_MEANS = (
    f"the means of 16 countries from 1870 to {PUBLISHED_TO} in Jordà, Schularick and Taylor's "
    "Macrohistory Database, release 6"
)
RECORD = (
    "The rule was picked from eleven on forecasts made from 1900 to 2005, where it missed the next "
    "ten years' premium by 5.0 points a year (root mean square), against 5.8 for a country's own "
    "history. On the 80 forecasts made from 2006 to 2010 it lost to history, by 4.6 to 4.3."
)


def _percent(title: str, about: str, low: float, high: float) -> Any:
    about = f"{about}, in percent a year"
    return typed_as("percent", option(None, f"{title} (%)", about, ge=low, le=high))


class WorldRequest(QuotedRequest):
    """The two yields of the world rule. It needs no data."""

    basis: str | None = basis_option("geometric")
    dividend_yield: float | None = _percent(
        "Dividend yield", "the last twelve months' dividends over the price", 0, 25
    )
    bond_yield: float | None = _percent("Bond yield", "the long government bond's yield", -5, 100)
    volatility: float | None = _percent(
        "Volatility",
        f"of returns, for the arithmetic basis ({100 * USUAL_VOLATILITY:g} unless given)",
        0,
        100,
    )

    @property
    def needs_data(self) -> bool:
        return False

    def fraction(self, name: str) -> float | None:
        """A figure typed in percent, as a decimal. One too small to be in percent is refused."""
        if (value := getattr(self, name)) is None:
            return None
        least = {"dividend_yield": 100 * LEAST_YIELD, "volatility": 1}.get(name)
        if least and value < least:
            raise InputError(
                f"{type(self).model_fields[name].title} is {value:g}, but should be at least "
                f"{least:g}. Type it in percent: 3.5 for 3.5%.",
                name,
            )
        return float(value) / 100


def check_bond_yield(typed: float, market: str = "") -> list[Alert]:
    """Warn of a typed bond yield that looks like a decimal. Real ones have been as low."""
    if not 0 < typed < LEAST_YIELD:
        return []
    text = (
        f"The bond yield{f' of {market}' if market else ''} is taken as {100 * typed:g}%. If you "
        f"meant {1e4 * typed:g}%, type {1e4 * typed:g}."
    )
    return [grave(text, code="typed_as_decimals")]


def compute(inputs: Inputs[WorldRequest], progress: Progress) -> Findings:
    """Apply the world rule, with its published means, to the typed yields."""
    request = inputs.request
    dividends, bonds, typed = map(request.fraction, ("dividend_yield", "bond_yield", "volatility"))
    if dividends is None or bonds is None:
        field = "dividend_yield" if dividends is None else "bond_yield"
        text = f"The world rule needs the {field.replace('_', ' ')}. Type it in percent, as 3.5."
        raise IncompleteError(text, field)
    if request.benchmark == "bills":
        text = "The world rule gives a premium over bonds, and has no bill rate."
        raise InputError(text, "benchmark", {"bonds": "Bonds"})
    volatility = typed or USUAL_VOLATILITY
    premium, expected = forecast(PUBLISHED, dividends, bonds, str(request.basis), volatility)
    headline = {"premium": premium, "expected_return": expected}
    headline |= {"dividend_yield": dividends, "bond_yield": bonds}
    notes = [
        f"In logs, the premium is the world's {PUBLISHED.premium:.3%}, plus half of what the "
        f"dividend yield exceeds the world's {PUBLISHED.dividend_yield:.3%} by. Those are "
        f"{PUBLISHED_MEANS}. The rule counts dividends only, and no buybacks.",
        RECORD,
    ]
    if request.basis == "arithmetic":
        headline["volatility"] = volatility
    elif typed:
        notes.append("The volatility is not used, since only the arithmetic basis needs one.")
    return Findings(headline=headline, notes=notes, warnings=check_bond_yield(bonds))


def answer(report: Report, display: Display) -> str:
    """State the yields, and the premium and the expected return that follow from them."""
    assumed = ""
    if "volatility" in report.headline:
        origin = "as typed" if "volatility" in report.request else "since none was typed"
        assumed = f" The volatility is taken as {100 * report.number('volatility'):g}%, {origin}."
    return (
        f"By the world rule, a dividend yield of {display.percent(report.number('dividend_yield'))}"
        f" and a bond yield of {display.percent(report.number('bond_yield'))} give a premium over "
        f"bonds of {display.brief(report.number('premium'))} a year ({report.request['basis']}), "
        f"and an expected return of {display.brief(report.number('expected_return'))}.{assumed}"
    )


ANALYSIS = Analysis(
    request=WorldRequest,
    sample=WorldRequest.broadest_sample,
    compute=compute,
    answer=answer,
    measures={
        "premium": QUOTED,
        "expected_return": ("rate", "{basis} total return"),
        "dividend_yield bond_yield": ("rate", "simple yield"),
        "volatility": ("volatility", "log return over bonds"),
    },
    yearly=True,
)
