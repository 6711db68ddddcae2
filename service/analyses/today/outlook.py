"""The outlook: returns and wealth that may follow. Whatever is not typed comes from Today."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from data.alerts import Alert, grave
from data.errors import IncompleteError, InputError, listed
from data.read_options import option
from engine.basis import Conversion
from engine.chunks import Progress
from engine.moments import Estimate
from engine.plausibility import LIMIT, doubt
from engine.today.outcomes import LEAST_VOLATILITY, Outcomes
from service.analyses.today import estimate
from service.analyses.today.request import TodayRequest, percent_option
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display, counted
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.contract.typed_values import typed_as
from service.presenting.dates import month_name
from service.presenting.methods import Method
from service.running import registry, runner

TABLED_YEARS = (1, 5, 10, 20, 30)
_YEARS = np.arange(1, 31)
_INPUTS = {
    "premium": "premium",
    "risk_free": "risk-free rate",
    "volatility": "volatility",
    "inflation": "inflation",
}
# These are not the fields' own limits, since a figure beyond those stops the whole page.
_LIMITS = {"premium": (-100 * LIMIT, 100 * LIMIT), "volatility": (2, 100), "inflation": (-10, 100)}
# `python -m validation.coverage.outlook` measures these.
_ERRS_HIGH = (
    "Outcomes are skewed, so the chance of lagging bonds tends to err high: by 3 to 10 points in "
    "16 countries, 1900 to 2015."
)
_ERRED_LOW = "But for the 30 years that ended in 2016 to 2020 it said 26%, and 61% lagged."


def _rate_option(name: str, about: str) -> Any:
    low, high = _LIMITS[name]
    about = f"{about}, in percent a year, from {low:g} to {high:g}"
    return typed_as("percent", option(None, f"{name.capitalize()} (%)", about))


class OutlookRequest(TodayRequest):
    """Today's options, and figures to use in place of its own."""

    premium: float | None = _rate_option("premium", "the expected premium, on the chosen basis")
    risk_free: float | None = percent_option("Risk-free rate", "what the benchmark will earn")
    volatility: float | None = _rate_option("volatility", "that of log excess returns")
    inflation: float | None = _rate_option("inflation", "the inflation to come")
    terms: str = option(
        "nominal",
        "Terms",
        "whether the charts and the table are before or after inflation",
        {"nominal": "Nominal", "real": "Real"},
    )

    @property
    def needs_data(self) -> bool:
        lacks_inflation = self.terms == "real" and self.inflation is None
        return lacks_inflation or None in (self.premium, self.risk_free, self.volatility)


@dataclass(frozen=True)
class _View:
    """The outcomes, and the terms in which they are shown."""

    outcomes: Outcomes
    hurdles: dict[Method, float]  # log returns a year that stocks may lag, the benchmark's first
    terms: str
    deflator: float  # the log inflation that is taken off


def _typed(request: OutlookRequest) -> dict[str, float]:
    """The typed figures as decimals, with the risk-free rate and inflation in logs."""
    typed = {name: value for name in _INPUTS if (value := getattr(request, name)) is not None}
    for name, (low, high) in _LIMITS.items():
        if name in typed and not low <= typed[name] <= high:
            raise InputError(
                f"{name.capitalize()} (%) is {typed[name]:g}, but must be from {low:g} to "
                f"{high:g}. Type it in percent a year: {high / 5:g} for {high / 5:g}%.",
                name,
            )
    return {
        name: math.log1p(value / 100) if name in ("risk_free", "inflation") else value / 100
        for name, value in typed.items()
    }


def _typed_warnings(request: OutlookRequest) -> list[Alert]:
    rates = [rate for rate in (request.premium, request.risk_free, request.inflation) if rate]
    if rates and max(map(abs, rates)) < 0.2:
        text = f"Every typed rate is tiny: {listed(f'{rate:g}%' for rate in rates)}."
        return [grave(f"{text} Type 4.2 for 4.2%.", code="typed_as_decimals")]
    if request.premium and doubt(request.premium / 100, forecast=True):
        text = f"A premium of {request.premium:g}% is far from any long record. Check it."
        return [grave(text, code="typed_premium_unusual")]
    return []


def _from_today(today: Report, typed: dict[str, float]) -> dict[str, float]:
    """Today's figures for what was not typed, in the units of `_typed`."""
    basis, is_total = today.request["basis"], today.request["benchmark"] == "none"
    own = {name: today.number(name) for name in _INPUTS}
    if basis != "log":
        own["risk_free"] = math.log1p(own["risk_free"])
    if "premium" not in typed and today.labels["withheld"]:
        raise IncompleteError(
            "The models give no credible premium here, so there is no outlook. Type a premium.",
            "premium",
        )
    if is_total and "risk_free" in typed:  # Today's figure is then the whole expected return
        own["premium"] -= Conversion(basis, typed["risk_free"], 0).risk_free
    elif is_total and "premium" in typed:
        raise IncompleteError(
            "With no benchmark, there is nothing to add the premium to. Type a risk-free rate.",
            "risk_free",
        )
    return {name: value for name, value in own.items() if name not in typed and np.isfinite(value)}


def _notes(
    figures: dict[str, float], typed: dict[str, float], today: dict[str, str], years: str
) -> list[str]:
    """Where each input came from, and what is assumed of it. `today` holds Today's labels."""
    notes = []
    if typed:
        notes.append(f"Typed: the {listed(_INPUTS[name] for name in typed)}.")
    if taken := [_INPUTS[name] for name in figures if name not in typed]:
        notes.append(f"From Today, for {month_name(today['date'])}: the {listed(taken)}.")
    notes.append(f"The premium for {years} is held at every horizon.")
    if "premium" not in typed:
        notes.append(today["method"])
    if (volatility := figures["volatility"]) < LEAST_VOLATILITY:
        notes.append(
            f"Volatility of {volatility:.1%} is raised to {LEAST_VOLATILITY:.0%}, since calm "
            "records have understated what followed."
        )
    else:
        notes.append(f"Volatility is {volatility:.1%}.")
    if "inflation" in figures:
        whose = "" if "inflation" in typed else ", that of the data's last ten years,"
        rate = Display.yearly().brief(math.expm1(figures["inflation"]))
        notes.append(f"Inflation of {rate}{whose} is taken as known, so real risk is understated.")
    return notes


def _charts(view: _View) -> dict[str, Series]:
    outcomes, terms = view.outcomes, view.terms
    frame: dict[str, Any] = {"x_axis": Axis(label="Years ahead", unit="count"), "x": _YEARS}
    benchmark = next(iter(view.hurdles))

    def fan(title: str, axis: Axis, ends: Any, safe: Any) -> Series:
        median, low, high = ends
        traces = [
            Method("High", "grey", "thin").trace(high),
            Method("Median", "ink").trace(median, low=low, high=high),
            Method("Low", "grey", "thin").trace(low),
            benchmark.trace(safe),
        ]
        note = "Low to high is the 90% range for the outcome, with dividends reinvested."
        return Series(title=title, note=note, y_axis=axis, traces=traces, **frame)

    safe = Outcomes(0, outcomes.rate, 0)
    return {
        "wealth": fan(
            "What 100 may grow to",
            Axis(label=f"{terms.capitalize()} wealth (log scale)", logarithmic=True),
            100 * outcomes.wealth(_YEARS, view.deflator),
            100 * safe.wealth(_YEARS, view.deflator)[0],
        ),
        "compound_return": fan(
            "What it may earn a year",
            Axis(label=f"{terms.capitalize()} compound return", unit="rate"),
            outcomes.returns(_YEARS, view.deflator),
            safe.returns(_YEARS, view.deflator)[0],
        ),
        "lagging": Series(
            title="The chance of lagging",
            note="It is the chance of being behind at that horizon, not at some time before it.",
            y_axis=Axis(label="Chance", unit="percent"),
            marks=[Mark(axis="y", value=0)],
            traces=[m.trace(outcomes.chance_below(r, _YEARS)) for m, r in view.hurdles.items()],
            **frame,
        ),
    }


def _table(view: _View, ahead: int) -> Table:
    years, outcomes = np.union1d(TABLED_YEARS, ahead), view.outcomes
    ends = "Median", "Low", "High"
    cells = [
        *outcomes.returns(years, view.deflator),
        *100 * outcomes.wealth(years, view.deflator),
        *(outcomes.chance_below(rate, years) for rate in view.hurdles.values()),
    ]
    on_bonds = any(each.label == "Bonds" for each in view.hurdles)
    record = f" {_ERRS_HIGH} {_ERRED_LOW}" if on_bonds else ""
    return Table(
        title=f"Outcomes by horizon, {view.terms}",
        note="Low to high is the 90% range for the outcome. Returns are compound, and wealth is "
        f"from 100.{record}",
        columns=[
            Column(label="Years", unit="count"),
            *(Column(label=f"{end} return", unit="rate", extra_digits=-1) for end in ends),
            *Column.each("count", *(f"{end} wealth" for end in ends)),
            *(
                Column(label=f"Lags {each.label.lower()}", unit="percent", extra_digits=-2)
                for each in view.hurdles
            ),
        ],
        rows=[list(row) for row in zip(years, *cells, strict=True)],
    )


def compute(inputs: Inputs[OutlookRequest], progress: Progress) -> Findings:
    """The ranges of compound return and wealth, and the chances of lagging, at 1 to 30 years."""
    request, basis, ahead = inputs.request, str(inputs.request.basis), inputs.request.ahead
    typed, warnings, words = _typed(request), _typed_warnings(request), {}
    figures, is_real = dict(typed), request.needs_data and inputs.dataset.real
    if request.needs_data:
        task = runner.prepare(registry.find("today"), request.query(), inputs.sources)
        today = task.cached() or task.compute_and_keep()
        figures, words = _from_today(today, typed) | typed, today.labels
        warnings += [each for each in today.alerts() if each not in inputs.sample.warnings]
    closing = []
    if is_real:
        figures.pop("inflation", None)
        closing = ["The data is real, so every rate is taken as real, and no inflation is used."]
    elif "inflation" not in figures:
        if request.terms == "real":
            raise IncompleteError(
                "Real figures need inflation, and the data lacks its last ten years. Type it.",
                "inflation",
            )
        closing = ["For real figures and the chance of lagging inflation, type the inflation."]
    rate, inflation = figures["risk_free"], figures.get("inflation", 0)
    outcomes = Outcomes.quoted(basis, figures["premium"], rate, figures["volatility"])
    benchmark = request.benchmark or "bonds"
    if benchmark == "none":
        benchmark = "the risk-free rate" if "risk_free" in typed else "zero"
    hurdles = {Method(benchmark.capitalize(), "gold", "dashed"): rate}
    headline = figures | Estimate(*outcomes.returns(ahead)).named("return")
    headline |= Estimate(*outcomes.wealth(ahead)).named("wealth")
    headline["risk_free"] = Conversion(basis, rate, 0).risk_free
    headline["shortfall"] = outcomes.chance_below(rate, ahead)
    if is_real or "inflation" in figures:
        hurdles[Method("Inflation", "purple")] = inflation
        headline |= Estimate(*outcomes.returns(ahead, inflation)).named("real_return")
        headline |= Estimate(*outcomes.wealth(ahead, inflation)).named("real_wealth")
        headline["real_shortfall"] = outcomes.chance_below(inflation, ahead)
    terms, years = "real" if is_real else request.terms, counted(ahead, "year")
    view = _View(outcomes, hurdles, terms, inflation if terms == "real" else 0)
    return Findings(
        headline=headline,
        labels={"terms": terms, "benchmark": benchmark, "years": years}
        | ({} if "premium" in typed else {"date": words["date"]}),
        tables={"horizons": _table(view, ahead)},
        series=_charts(view),
        notes=[" ".join([*_notes(figures, typed, words, years), *closing])],
        warnings=warnings,
    )


def _chance(chance: float) -> str:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def answer(report: Report, display: Display) -> str:
    """The range for the outcome at the bar's horizon, and the chances of lagging."""
    words, is_today = report.labels, "date" in report.labels
    name = "real_return" if words["terms"] == "real" else "return"
    median, low, high = map(display.brief, report.estimate(name))
    premium, safe = (display.brief(report.number(each)) for each in ("premium", "risk_free"))
    given = f"a premium of {premium} ({report.request['basis']}) over a risk-free rate of {safe}"
    if words["benchmark"] == "zero":
        given = f"an expected return of {premium} ({report.request['basis']})"
    start = f" from {month_name(words['date'])}" if is_today else ""
    other = "the premium's range on Today is for" if is_today else "it is not a range for"
    event = "a loss" if words["benchmark"] == "zero" else f"lagging {words['benchmark']}"
    chances = f"{event} is {_chance(report.number('shortfall'))}"
    if "real_shortfall" in report.headline:
        chances += f", and of lagging inflation {_chance(report.number('real_shortfall'))}"
    is_long = (report.request.get("years") or report.request.get("horizon", 10)) > 10
    record = f" {_ERRS_HIGH} {_ERRED_LOW}" if is_long else f" {_ERRS_HIGH}"
    if words["benchmark"] != "bonds":  # it was measured against bonds only
        record = ""
    return (
        f"Over {words['years']}{start}, with {given}, stocks may compound at {low} to {high} a "
        f"year ({words['terms']}; median {median}). That 90% range is for the outcome, luck "
        f"included; {other} the expectation. The chance of {chances}.{record}"
    )


ANALYSIS = Analysis(
    request=OutlookRequest,
    sample=OutlookRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        "premium": ("rate", "{basis} return over the risk-free rate"),
        "risk_free": ("rate", "{basis} return on the benchmark"),
        "volatility": ("volatility", "log excess return, before the floor"),
        "inflation": ("rate", "log change in consumer prices"),
        "return": ("rate", "compound total return as an outcome, nominal unless the data is real"),
        "real_return": ("rate", "real compound total return as an outcome"),
        "wealth real_wealth": "number",
        "shortfall real_shortfall": "probability",
    },
    warm_up=estimate.warm_up,
    cost=lambda inputs: estimate.cost(inputs) if inputs.request.needs_data else 0,  # type: ignore[arg-type]
    yearly=True,
)
