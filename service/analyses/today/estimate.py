"""One current premium: the consensus of every model that fits the data."""

import numpy as np

from data.alerts import Remedy, grave
from data.errors import InputError, listed
from data.samples.sample import Basis
from engine.chunks import Progress
from engine.moments import Estimate
from engine.plausibility import doubt
from engine.today.consensus import Consensus, consensus
from engine.today.implied import cost_of_equity
from engine.today.market import Market
from service.analyses.kalman.exports import STARTS, climb_cost
from service.analyses.today import record, working
from service.analyses.today.models import read_evidence, run_models
from service.analyses.today.request import METHODS, TodayRequest
from service.analyses.today.typed import inputs_table
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display, counted
from service.contract.measures import QUOTED
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.presenting.dates import as_of, is_old, month_name
from service.presenting.methods import CONSENSUS, reasons_by_method
from service.running import registry

_TYPING = "premia run today --date MONTH --level INDEX"


def _dots(agreed: Estimate, models: dict[str, Estimate], basis: Basis) -> Series:
    ranked = sorted(models, key=lambda name: -models[name].value)
    return Series(
        title="Every model",
        note=f"{basis.label.capitalize()}. The consensus is the median. Its range holds 90% of a "
        "mixture of the models, and so both their errors and their disagreement. A model's own "
        "line is 1.645 rough errors each way.",
        x_axis=Axis(label=basis.noun.capitalize(), unit="rate"),
        y_axis=Axis(label="", unit="text"),
        traces=[CONSENSUS.dot(agreed), *(METHODS[name].dot(models[name]) for name in ranked)],
        marks=[Mark(axis="x", value=0)],
    )


def _age(inputs: Inputs[TodayRequest], date: str) -> Findings:
    """A warning that the figure is old, unless the window was ended early on purpose."""
    frame, sample = inputs.dataset.frame, inputs.sample
    if not is_old(date) or frame.index[-1] - sample.last > sample.frequency.per_year:
        return Findings()
    text = f"This is the premium at {month_name(date)}, not today's."
    ways = [Remedy("Get the latest US data", command="premia update")]
    if inputs.dataset.price is not None:
        ways.append(Remedy("Type today's figures", {"tab": "inputs"}, _TYPING, "/today"))
    return Findings(warnings=[grave(text, *ways, code="figure_is_old")])


def _absences(absent: dict[str, str], filled: list[str]) -> Findings:
    reasons = " ".join(reasons_by_method({METHODS[name]: why for name, why in absent.items()}))
    gaps = f"The data's last rows lack {listed(filled)}, so the latest known stands in."
    return Findings(
        omitted={"absent": f"Not in the consensus. {reasons}"} if absent else {},
        labels={f"{name}_absent": why for name, why in absent.items()},
        notes=[gaps] if filled else [],
    )


def _doubts(agreed: Consensus, voters: list[str], market: Market, benchmark: str) -> str:
    """The sentences that must follow the figure, if any."""
    ends, said = (agreed.value[0], agreed.low[0], agreed.high[0]), []
    if doubt(*ends, total=market.base_name == "none", forecast=True):
        said.append("The models give no credible figure to quote here.")
    if voters == ["history"]:
        said.append("It rests on the historical mean alone.")
    if benchmark == "bonds" and not market.has_yields:
        said.append("The data has no bond yields, so that risk-free rate is inferred.")
    return " ".join(said)


@np.errstate(all="ignore")  # a model that lacks its inputs at a date is NaN there
def compute(inputs: Inputs[TodayRequest], progress: Progress) -> Findings:
    """Runs the models, and takes the consensus of those that have a vote and were not left out."""
    request, sample, benchmark = inputs.request, inputs.sample, inputs.sample.basis.benchmark
    evidence, typed, filled = read_evidence(inputs)
    results = run_models(inputs, evidence)
    kept = {name: f for name, f in results.forecasts.items() if name not in request.left_out}
    if not (voters := [name for name, forecast in kept.items() if forecast.vote != "none"]):
        raise InputError(
            "Every model that fits this data is left out. Keep at least one.", "leave_out"
        )
    agreed = consensus({name: kept[name].at([-1]) for name in voters})
    logs = agreed.value, agreed.low, agreed.high
    premium = Estimate(*(results.conversion.premium(end)[-1] for end in logs))
    models = {name: working.latest(results, f) for name, f in results.forecasts.items()}
    risk_free, end = results.conversion.risk_free[-1], sample.frequency.label(sample.last)
    headline = premium.named("premium") | {
        "risk_free": risk_free,
        "expected_return": risk_free + premium.value,
        "models": len(voters),
    }
    for name, estimate in models.items():
        headline |= estimate.named(name)
    if request.beta is not None and benchmark != "none":
        country = (request.country_premium or 0) / 100
        headline["cost_of_equity"] = cost_of_equity(risk_free, premium.value, request.beta, country)
    date = typed.date if typed else end
    found = Findings(
        headline=headline,
        labels={
            "date": date,
            "basis": str(request.basis),
            "benchmark": benchmark,
            "years": counted(request.ahead, "year"),
            "doubt": _doubts(agreed, voters, evidence.market, benchmark),
        },
        tables={"models": working.models_table(results, request, sample)},
        series={"models_now": _dots(premium, {name: models[name] for name in kept}, sample.basis)},
    )
    found |= _age(inputs, date)
    found |= inputs_table(evidence.market, typed, end, inputs.dataset.price is not None)
    return found | _absences(results.absent, filled) | record.through_time(results, kept, sample)


def statement(report: Report, name: str = "premium", prefix: str = "") -> str:
    """The figure in a sentence. `name` is the premium's, and `prefix` starts the other rates'."""
    words, percent = report.labels, Display.yearly().percent
    value, low, high = (percent(report.number(name + end)) for end in ("", "_low", "_high"))
    safe, total = (percent(report.number(prefix + n)) for n in ("risk_free", "expected_return"))
    terms = f"({words['basis']}, over the next {words['years']}; range {low} to {high})"
    if words["benchmark"] == "none":
        text = f"the expected return is {value} a year {terms}"
    else:
        text = (
            f"the equity premium over {words['benchmark']} is {value} a year {terms}, which with "
            f"a risk-free rate of {safe} makes an expected return of {total}"
        )
    return f"{as_of(words['date'])}, {text}. {words['doubt']}".strip()


def answer(report: Report, display: Display) -> str:
    """The statement, and the cost of equity where a beta was given."""
    if "cost_of_equity" not in report.headline:
        return statement(report)
    country = report.request.get("country_premium")
    added = f" and a country premium of {country:g}%" if country else ""
    cost = display.percent(report.number("cost_of_equity"))
    beta = report.request["beta"]
    return f"{statement(report)} With a beta of {beta:g}{added}, equity costs {cost}."


def warm_up() -> None:
    """Loads the kernels of the three fitted models."""
    for name in ("mle", "kalman", "bayes"):
        registry.find(name).warm_up()


def cost(inputs: Inputs[TodayRequest]) -> float:
    """Seconds, of which the present-value model's search takes most."""
    length = len(inputs.sample.r)
    return 0.05 + 1e-4 * length + STARTS * climb_cost(length / inputs.sample.frequency.per_year)


ANALYSIS = Analysis(
    request=TodayRequest,
    sample=TodayRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        "models record_origins": "count",
        "record_periods": "number",
        "record_rmse": ("rate", "error of the log premium"),
        "risk_free": ("rate", "{basis} return on the benchmark"),
        "expected_return cost_of_equity": ("rate", "{basis} total return"),
        " ".join(["premium", *METHODS]): QUOTED,
    },
    warm_up=warm_up,
    cost=cost,
    yearly=True,
)
