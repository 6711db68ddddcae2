"""One current premium: the consensus of every model that fits the data."""

import numpy as np

from data.alerts import Remedy, grave
from data.errors import InputError, listed
from data.periods import Frequency
from data.samples.sample import Basis
from engine.chunks import Progress
from engine.today.consensus import consensus
from engine.today.implied import cost_of_equity
from service.analyses.kalman.exports import STARTS, climb_cost
from service.analyses.today import history, working
from service.analyses.today.field import Field, Present, field_of
from service.analyses.today.request import MODELS, TodayRequest
from service.analyses.today.typed import inputs_table
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.presenting.dates import as_of, is_old, month_name
from service.presenting.methods import CONSENSUS
from service.running import registry

_YEARLY = Display(Frequency.annual)
_CREDIBLE = (-0.05, 0.15)  # the log premium over the base
_WIDEST = 0.3
_TYPING = "premia run today --date MONTH --level INDEX"


def _dots(field: Field, names: list[str], agreed: list[float], basis: Basis) -> Series:
    points = {CONSENSUS: agreed}
    for name in sorted(names, key=lambda name: -field.forecasts[name].value[-1]):
        points[MODELS[name]] = working.ends(field, field.forecasts[name])
    return Series(
        title="Every model",
        note=f"{basis.label.capitalize()}. The consensus is the median. Its range holds "
        "90% of a mixture of the models, and so "
        "both their errors and their disagreement. A model's own line "
        "is 1.645 rough errors each way.",
        x_axis=Axis(label=basis.noun.capitalize(), unit="rate"),
        y_axis=Axis(label="", unit="text"),
        traces=[
            method.trace([method.label], x=[value], low=[low], high=[high], style="interval")
            for method, (value, low, high) in points.items()
        ],
        marks=[Mark(axis="x", value=0)],
    )


def _age(inputs: Inputs[TodayRequest], date: str) -> Findings:
    """A window that was ended early asks about the past, and needs no warning."""
    frame, sample = inputs.dataset.frame, inputs.sample
    if not is_old(date) or frame.index[-1] - sample.last > sample.frequency.per_year:
        return Findings()
    text = f"This is the premium at {month_name(date)}, not today's."
    ways = [Remedy("Get the latest US data", command="premia update")]
    if inputs.dataset.price is not None:
        ways.append(Remedy("Type today's figures", {"tab": "inputs"}, _TYPING, "/today"))
    return Findings(warnings=[grave(text, *ways)])


def _absences(field: Field, late: list[str]) -> Findings:
    by_reason: dict[str, list[str]] = {}
    for name, reason in field.absent.items():
        by_reason.setdefault(reason, []).append(MODELS[name].label)
    texts = [
        f"{listed(names, 11)}: {reason.replace('It needs', 'needs')}"
        for reason, names in by_reason.items()
    ]
    notes = [f"The data's last rows lack {listed(late)}, so the latest known stands in."] * bool(
        late
    )
    return Findings(
        omitted={"absent": f"Not in the consensus. {' '.join(texts)}"} if texts else {}, notes=notes
    )


@np.errstate(all="ignore")  # a model that lacks its inputs at a date is NaN there
def compute(inputs: Inputs[TodayRequest], progress: Progress) -> Findings:
    request, sample = inputs.request, inputs.sample
    present = Present.of(inputs)
    field = field_of(inputs, present)
    voting = {n: f for n, f in field.forecasts.items() if n not in request.left_out}
    if not voting:
        raise InputError(
            "Every model that fits this data is left out. Keep at least one.", "leave_out"
        )
    agreed = consensus({name: forecast.at([-1]) for name, forecast in voting.items()})
    paths = history.through_time(field, voting, present, sample, request.ahead)
    figures = [field.quoted(v)[-1] for v in (agreed.value, agreed.low, agreed.high)]
    risk_free, end = field.conversion.risk_free[-1], sample.frequency.label(sample.last)
    headline = dict(zip(("premium", "premium_low", "premium_high"), figures, strict=True))
    headline |= {
        "risk_free": risk_free,
        "expected_return": risk_free + figures[0],
        "models": len(voting),
    }
    headline |= {name: working.ends(field, f)[0] for name, f in field.forecasts.items()}
    if request.beta is not None and sample.basis.benchmark != "none":
        country = (request.country_premium or 0) / 100
        headline["cost_of_equity"] = cost_of_equity(risk_free, figures[0], request.beta, country)
    date = present.typed.date if present.typed else end
    base = request.base(inputs.dataset)
    low, high = _CREDIBLE if base != "none" else (0, 0.25)
    credible = low <= agreed.value[0] <= high and agreed.high[0] - agreed.low[0] < _WIDEST
    labels = {"date": date, "basis": str(request.basis), "benchmark": sample.basis.benchmark}
    labels["years"] = f"{request.ahead} year{'s' * (request.ahead > 1)}"
    labels["doubt"] = "" if credible else "The models give no credible figure to quote here."
    if list(voting) == ["history"]:
        labels["doubt"] += " It rests on the historical mean alone."
    if sample.basis.benchmark == "bonds" and not present.market.has_yields:
        labels["doubt"] += " The data has no bond yields, so that risk-free rate is inferred."
    found = Findings(
        headline=headline,
        labels=labels,
        tables={"models": working.models_table(field, present, request, sample, base)},
        series={"models_now": _dots(field, list(voting), figures, sample.basis)},
    )
    found |= _age(inputs, date) | inputs_table(
        present.market, present.typed, end, inputs.dataset.price is not None
    )
    return found | _absences(field, present.late) | paths


def statement(report: Report, name: str = "premium", prefix: str = "") -> str:
    """`name` is the premium's in the headline, and `prefix` starts those of the other rates."""
    words = report.labels
    value, low, high, safe, total = (
        _YEARLY.percent(report.number(key))
        for key in (
            name,
            f"{name}_low",
            f"{name}_high",
            f"{prefix}risk_free",
            f"{prefix}expected_return",
        )
    )
    terms = f"({words['basis']}, over the next {words['years']}; range {low} to {high})"
    if words["benchmark"] == "none":
        text = f"the expected return is {value} a year {terms}"
    else:
        text = (
            f"the equity premium over {words['benchmark']} is {value} a year {terms}, which with "
            f"a risk-free rate of {safe} makes an expected return of {total}"
        )
    return f"{as_of(words['date'])}, {text}. {words['doubt'].strip()}".strip()


def answer(report: Report, display: Display) -> str:
    if "cost_of_equity" not in report.headline:
        return statement(report)
    country = report.request.get("country_premium")
    added = f" and a country premium of {country:g}%" if country else ""
    cost = display.percent(report.number("cost_of_equity"))
    return (
        f"{statement(report)} With a beta of "
        f"{report.request['beta']:g}{added}, equity costs {cost}."
    )


def warm_up() -> None:
    for name in ("mle", "kalman", "bayes"):
        registry.find(name).warm_up()


def cost(inputs: Inputs[TodayRequest]) -> float:
    length = len(inputs.sample.r)
    return 0.05 + 1e-4 * length + STARTS * climb_cost(length / inputs.sample.frequency.per_year)


ANALYSIS = Analysis(
    request=TodayRequest,
    sample=TodayRequest.sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up,
    cost=cost,
    yearly=True,
)
