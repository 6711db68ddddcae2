"""The options of a cost of equity."""

import datetime as dt
from typing import Any, ClassVar, Self

from pydantic import model_validator

from data.errors import IncompleteError, InputError
from data.periods import last_day
from data.read_options import option
from engine.cost_of_equity import relevered
from service.analyses.today.exports import SHOWN, TodayRequest, percent_option
from service.contract.typed_values import typed_as

_BASES = {"arithmetic": "Arithmetic", "geometric": "Geometric"}
_PREMIUMS = {"today": "Today's figure", "average": "Historical average"}
_RATES = {
    "data": "The data's own",
    "10": "US ten-year, on the day",
    "20": "US twenty-year, on the day",
    "real": "US ten-year real, on the day",
}


def day_option(title: str, about: str) -> Any:
    """An optional day. A month or a year stands for its last day."""
    return typed_as("day", option(None, title, f"{about}, as 2025-12-31"))


def _name(title: str, about: str) -> Any:
    return option(None, title, about, max_length=80)


class ValuationRequest(TodayRequest):
    """Today's options, and those that make its premium a cost of equity at a date."""

    lists: ClassVar[tuple[str, ...]] = (*TodayRequest.lists, "compare")

    date: str | None = day_option("Valuation date", "the day (default: the data's last)")
    lag: int | None = option(
        None,
        "Reporting lag (months)",
        "how long after a quarter its dividends and earnings are known (default: 3 with a "
        "valuation date, else 0)",
        ge=0,
        le=12,
    )
    basis: str | None = option("arithmetic", "Basis", "how the premium is quoted", _BASES)
    premium_from: str = option(
        "today",
        "Premium from",
        "today's consensus or world rule, the historical average, or one model",
        _PREMIUMS | {name: model.label for name, model in SHOWN.items()},
    )
    premium: float | None = percent_option("Own premium", "used in place of any other", -20, 50)
    correction: str = option(
        "none",
        "Correction",
        "Cooper's, for discounting over the years ahead at an estimated mean",
        {"none": "None", "cooper": "Cooper's"},
    )
    rate: str | None = option(
        None,
        "Risk-free rate from",
        "the US rates are FRED's (default: the ten-year for a dated valuation on `us`, else the "
        "data's own)",
        _RATES,
    )
    risk_free: float | None = percent_option("Own risk-free rate", "used in place of any other")
    maturity: float | None = option(
        None, "Its maturity (years)", "that of a typed rate, or of your data's", gt=0, le=100
    )
    terms: str = option(
        "nominal", "It is", "what a typed risk-free rate is", {"nominal": "Nominal", "real": "Real"}
    )
    beta: float | None = option(None, "Beta", "the equity's beta (default: 1)", ge=-5, le=10)
    asset_beta: float | None = option(
        None, "Asset beta", "a beta without debt, to be relevered", ge=-5, le=10
    )
    debt: float | None = typed_as(
        "percent", option(None, "Debt to equity (%)", "at market values", ge=0, le=2000)
    )
    tax: float | None = typed_as(
        "percent", option(None, "Tax rate (%)", "the marginal rate on profits", ge=0, le=100)
    )
    country: str | None = _name("Country", "takes its premium from Damodaran's country file")
    extra_premium: float | None = percent_option("Extra premium", "such as one for size", -20)
    extra_name: str | None = _name("What it is for", "the name of the extra premium")
    currency: str | None = _name("Currency", "the name of the currency to convert to")
    foreign_inflation: float | None = percent_option("Its inflation", "expected in that currency")
    home_inflation: float | None = percent_option(
        "Home inflation", "expected in the risk-free rate's currency"
    )
    corporate_yield: float | None = percent_option(
        "Corporate bond yield", "which equity should cost more than (default: the data's Baa)"
    )
    against: str | None = option(
        None,
        "Bridge to",
        "a published premium (default: the first that there is for the date)",
        {"damodaran": "Damodaran", "survey": "The forecasters' survey", "none": "Nothing"},
    )
    their_premium: float | None = percent_option("Their premium", "a figure to bridge to", -20, 50)
    their_name: str | None = _name("Their name", "whose figure that is")
    their_basis: str | None = option(None, "Their basis", "its basis (default: as ours)", _BASES)
    their_risk_free: float | None = percent_option("Their risk-free rate", "which it is over")
    their_cash_yield: float | None = percent_option(
        "Their cash yield", "the cash that they count, over the price", 0.1, 50
    )
    their_growth: float | None = percent_option("Their growth", "of that cash for five years", -50)
    compare: str | None = option(
        None,
        "Published files",
        "Damodaran's, the survey's or FRED's files (default: those that are stored); repeat it "
        "for several",
        max_length=8000,
    )

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        for one, other in (("beta", "asset_beta"), ("country_premium", "country")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                titles = [type(self).model_fields[name].title for name in (one, other)]
                raise InputError(f"{titles[0]} and {titles[1]} are both set. Clear one.", one)
        if self.correction == "cooper" and self.premium is not None:
            text = "Cooper's correction needs the data behind a premium, so it cannot fit your own."
            raise InputError(text, "correction", {"none": "No correction"})
        if self.correction == "cooper" and self.basis != "arithmetic":
            text = "Cooper's correction is to an arithmetic premium."
            raise InputError(text, "basis", {"arithmetic": "Arithmetic"})
        if self.benchmark == "none":
            text = "A cost of equity needs a premium over a risk-free rate."
            raise InputError(text, "benchmark", {"bonds": "Bonds", "bills": "Bills"})
        self._need("Relevering", ("asset_beta", "debt", "tax"))
        self._need("Converting", ("foreign_inflation", "home_inflation"))
        return self

    def _need(self, task: str, names: tuple[str, ...]) -> None:
        """Ask for the rest of a group of options, once one of them is given."""
        lacking = [name for name in names if getattr(self, name) is None]
        if 0 < len(lacking) < len(names):
            title = type(self).model_fields[lacking[0]].title
            raise IncompleteError(f"{task} needs “{title}” as well.", lacking[0])

    @property
    def needs_data(self) -> bool:
        return self.premium is None or self.risk_free is None

    @property
    def day(self) -> dt.date | None:
        """The valuation date, if one was given. A month that has not ended stands for today."""
        if not self.date:
            return None
        day, today = last_day(self.date), dt.date.today()
        return today if self.date == f"{today:%Y-%m}" else day

    @property
    def lag_months(self) -> int:
        """The reporting lag. An undated figure, or one typed for a month, is Today's, with none."""
        is_todays = not self.date or (len(self.date) < 10 and self.has_typed_price)
        return self.lag if self.lag is not None else 0 if is_todays else 3

    @property
    def has_typed_price(self) -> bool:
        """Whether the market's level at the date is typed, as an index or as a dividend yield."""
        return self.level is not None or self.dividend_yield is not None

    @property
    def equity_beta(self) -> float:
        """The typed beta, the relevered one, or else 1."""
        if self.asset_beta is None:
            return 1.0 if self.beta is None else self.beta
        return relevered(self.asset_beta, (self.debt or 0) / 100, (self.tax or 0) / 100)

    def fraction(self, name: str) -> float:
        """A rate that was typed in percent, or NaN if it was not."""
        return float("nan") if (value := getattr(self, name)) is None else float(value) / 100
