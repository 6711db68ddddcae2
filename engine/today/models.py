"""The models of today's premium. Each is declared here and nowhere else.

The table on Today, its record, the forecast race and the lists in the manual all follow `MODELS`.
A model's docstring is its description in those lists. In them, b is the log return expected of
the safe asset, and π is inflation over the last ten years.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from engine.arrays import Array
from engine.moments import Estimate, lasting_share
from engine.today import valuation
from engine.today.evidence import Evidence
from engine.today.implied import implied_return

# A model's part in the consensus. Those that read only the dividend yield share one vote.
Vote = Literal["own", "shared", "none"]


@dataclass(frozen=True, eq=False)
class Forecast:
    """A log premium a year over the safe asset, with a rough error. Every shape is (n,).

    The premium is the sum of `terms`, whose keys describe each term at the last date.
    """

    terms: dict[str, Array]
    error: Array
    vote: Vote = "own"

    @property
    def value(self) -> Array:
        """The premium at each date."""
        return np.sum(list(self.terms.values()), axis=0)

    @property
    def latest(self) -> Estimate:
        """The last figure, with a range of 1.645 rough errors each way."""
        return Estimate.normal(self.value[-1], self.error[-1])

    def at(self, dates: Any) -> "Forecast":
        """The same forecast at these positions only."""
        terms = {words: term[dates] for words, term in self.terms.items()}
        return Forecast(terms, self.error[dates], self.vote)


@dataclass(frozen=True)
class Source:
    """Who published a model, its key in the bibliography, and the last year that they saw."""

    authors: str
    work: str
    last_year: int | None = None


@dataclass(frozen=True)
class Model:
    """One model: how it is shown, what it needs, its part in the consensus and its forecast."""

    rule: Callable[[Evidence], Forecast]
    label: str
    colour: str
    style: str
    source: Source | None
    needs: str
    vote: Vote
    fitted: bool = False  # it reads `Evidence.fits`, and the race has its own version of it
    race_only: bool = False
    today_only: bool = False  # one more entrant would move every p-value that allows for them all

    @property
    def description(self) -> str:
        """How the model makes its premium, and its error."""
        return " ".join((inspect.getdoc(self.rule) or "").split())

    def forecast(self, evidence: Evidence) -> Forecast:
        """Where too few years give a model's own error, it takes that of the historical mean."""
        found = self.rule(evidence)
        error = np.where(np.isnan(found.error), evidence.mean_error, found.error)
        return replace(found, error=error, vote=self.vote)


MODELS: dict[str, Model] = {}


def _model(label: str, colour: str, style: str = "line", **entry: Any) -> Callable[[Any], Any]:
    """Adds a function to `MODELS`, under its own name."""

    def declare(rule: Callable[[Evidence], Forecast]) -> Callable[[Evidence], Forecast]:
        MODELS[rule.__name__] = Model(rule, label, colour, style, **entry)
        return rule

    return declare


def _less_safe(e: Evidence) -> dict[str, Array]:
    return {} if e.market.base_name == "none" else {f"expected of {e.market.base_name}": -e.base}


def _from_real(e: Evidence, real: dict[str, Array]) -> Forecast:
    terms = real | {"inflation over ten years": e.now.inflation} | _less_safe(e)
    return Forecast(terms, e.past.inflation_swing)


def _from_steady_state(e: Evidence, paid: Array, words: str) -> Forecast:
    steady = np.log1p(valuation.steady_state(paid, e.past))
    terms = {f"log(1 + {words} + growth {e.past.retained[-1]:.2%})": steady}
    return _from_real(e, terms | {"half the variance": -e.past.variance / 2})


def _from_yield(e: Evidence, terms: dict[str, Array], fading: Array) -> Forecast:
    error = e.mean_error * np.hypot(1, _yield_gap(e) / e.past.ratio_sd)
    return Forecast(terms | {f"for a yield of {e.now.dividend_yield[-1]:.2%}": fading}, error)


def _yield_gap(e: Evidence) -> Array:
    """The log dividend yield's distance from its mean, on average over the horizon."""
    lasting = lasting_share(e.past.persistence, e.years * e.market.per_year)
    return (np.log(e.now.dividend_yield) - e.past.ratio_mean) * lasting


def _mean(e: Evidence) -> dict[str, Array]:
    return {f"mean of {e.past.years[-1]:.0f} years": e.past.mean}


@_model("Historical mean forecast", "orange", source=None, needs="returns", vote="own")
def history(e: Evidence) -> Forecast:
    """The mean excess return."""
    return Forecast(_mean(e), e.mean_error)


@_model(
    "Dividend growth, in logs",
    "orange",
    "dotted",
    source=Source("Fama and French", "fama2002", 2000),
    needs="dividends",
    vote="own",
)
def dividend_growth(e: Evidence) -> Forecast:
    """The mean over every period of the log yield plus log dividend growth, less the safe rate."""
    terms = {"mean yield and dividend growth": e.past.fundamental + e.past.base}
    if e.market.base_name != "none":
        terms[f"mean of {e.market.base_name}"] = -e.past.base
    return Forecast(terms, e.growth_error)


@_model(
    "Implied premium forecast",
    "gold",
    source=Source("Damodaran", "damodaran2013"),
    needs="a bond yield and ten years of dividends",
    vote="own",
)
def implied(e: Evidence) -> Forecast:
    """log(1 + k) − b, where k discounts the cash paid out to the price. It grows for five years as
    dividends did over the last ten, and then at the bond yield.
    """
    cash, growth, rate = e.cash_yield, np.expm1(e.now.dividend_growth), e.now.bond_yield
    words = (
        f"return implied by cash of {cash[-1]:.2%}, which counts {e.cash_words}, growing "
        f"{growth[-1]:.2%} for five years and then {rate[-1]:.2%}"
    )
    terms = {words: np.log1p(implied_return(cash, growth, rate))}
    return Forecast(terms | _less_safe(e), e.growth_error)


@_model(
    "Sum of the parts",
    "gold",
    "dotted",
    source=Source("Ferreira and Santa-Clara", "ferreira2011", 2007),
    needs="twenty years of earnings",
    vote="own",
)
def sum_of_parts(e: Evidence) -> Forecast:
    """The dividend yield, plus the last twenty years' earnings growth, less b."""
    income, growth = valuation.sum_of_parts(e.now, e.market.per_year)
    terms = {"dividend yield": income, "earnings growth over twenty years": growth}
    return Forecast(terms | _less_safe(e), e.past.earnings_swing / np.sqrt(2))


_CAPE: dict[str, Any] = {
    "source": Source("Shiller", "shiller-data"),
    "needs": "ten years of earnings and inflation",
}


@_model("CAPE yield", "sky", vote="own", **_CAPE)
def cape_yield(e: Evidence) -> Forecast:
    """log(1 + 1/CAPE) + π − b."""
    return _from_real(e, {f"log(1 + 1/{e.now.cape[-1]:.1f})": np.log1p(1 / e.now.cape)})


@_model("Building blocks", "sky", "dashed", vote="own", **_CAPE)
def building_blocks(e: Evidence) -> Forecast:
    """The dividend yield, real growth and CAPE's partial return to its mean, plus π − b."""
    repricing = (
        f"repricing, {100 * e.reversion:g}% of the way from a CAPE of {e.now.cape[-1]:.1f} to "
        f"{np.exp(e.past.cape_mean[-1]):.1f} in ten years"
    )
    terms = {
        "dividend yield": np.log1p(e.now.dividend_yield),
        "real growth": e.past.real_growth,
        repricing: e.reversion * (e.past.cape_mean - np.log(e.now.cape)) / 10,
    }
    return _from_real(e, terms)


_STEADY: dict[str, Any] = {
    "source": Source("Campbell and Thompson", "campbell2008", 2005),
    "needs": "earnings, inflation and book value",
}


@_model("Steady state", "sky", "dotted", vote="own", **_STEADY)
def steady_state(e: Evidence) -> Forecast:
    """log(1 + payout/CAPE + g) − σ²/2 + π − b, where retained earnings buy the growth g."""
    payout, cape = e.past.payout, e.now.cape
    return _from_steady_state(e, payout / cape, f"payout {payout[-1]:.3f}/{cape[-1]:.1f}")


@_model("Steady state, dividends", "grey", "dotted", vote="none", race_only=True, **_STEADY)
def steady_dividends(e: Evidence) -> Forecast:
    """The steady state, with the dividend yield in place of payout/CAPE."""
    return _from_steady_state(e, e.now.dividend_yield, "dividend yield")


@_model("Steady state, earnings", "grey", "dashed", vote="none", race_only=True, **_STEADY)
def steady_earnings(e: Evidence) -> Forecast:
    """The steady state, with the payout times the earnings yield in place of payout/CAPE."""
    return _from_steady_state(e, e.past.payout * e.now.earnings_yield, "payout × earnings yield")


@_model("Yield regression", "purple", "thin", source=None, needs="dividends", vote="shared")
def regression(e: Evidence) -> Forecast:
    """The mean excess return, plus what a regression on the log dividend yield adds. That fades
    as the yield returns to its mean.
    """
    return _from_yield(e, _mean(e), e.market.per_year * e.past.slope * _yield_gap(e))


_FITTED: dict[str, Any] = {"needs": "dividends", "fitted": True}


@_model(
    "Exact MLE forecast",
    "blue",
    source=Source("Avdis and Wachter", "avdis2016", 2011),
    vote="shared",
    **_FITTED,
)
def mle(e: Evidence) -> Forecast:
    """The exact MLE's long-run premium, plus what today's yield adds over the horizon."""
    fit = e.fits["mle"]
    return _from_yield(e, {"long-run mean": fit.mean}, fit.fading(e.years))


@_model(
    "Present value forecast",
    "green",
    source=Source("Van Binsbergen and Koijen", "binsbergen2010", 2007),
    vote="shared",
    **_FITTED,
)
def kalman(e: Evidence) -> Forecast:
    """The filter's expected return over the horizon, less b. Since the last year's end, a change
    in the yield counts as one in that return.
    """
    fit = e.fits["kalman"]
    return _from_yield(e, {"long-run mean": fit.mean} | _less_safe(e), fit.fading(e.years))


@_model(
    "Constrained Bayes forecast",
    "vermilion",
    source=Source("Pettenuzzo, Timmermann and Valkanov", "pettenuzzo2008", 2005),
    vote="shared",
    **_FITTED,
)
def bayes(e: Evidence) -> Forecast:
    """The posterior mean of the regression on the yield, held to a premium of at least zero."""
    fit = e.fits["bayes"]
    return _from_yield(e, {"long-run mean": fit.mean}, np.maximum(fit.fading(e.years), -fit.mean))


@_model(
    "World rule",
    "ink",
    "dashed",
    source=Source("Premia, on the data of Jordà, Schularick and Taylor", "jorda2019"),
    needs="a dividend yield, and bonds to measure the premium over",
    vote="none",
    today_only=True,
)
def world(e: Evidence) -> Forecast:
    """The world's mean premium over bond yields, plus half of what this market's dividend yield
    exceeds the world's by. It leads where the data lacks earnings or forty years.
    """
    tilt = e.world.tilt(e.now.dividend_yield) + (np.nan if e.market.base_name == "none" else 0)
    usual = np.expm1(np.ravel(e.world.dividend_yield)[-1])
    terms = {
        "the world's mean over bonds": e.world.premium + 0 * tilt,
        f"for a yield of {e.now.dividend_yield[-1]:.2%}, against the world's {usual:.2%}": tilt,
    }
    if e.market.has_bills:
        terms["mean spread of bonds over bills"] = e.past.spread
    return Forecast(terms, np.hypot(e.mean_error, tilt))
