"""One current premium: the consensus of every model that fits the data."""

import numpy as np

from data.errors import InputError, listed
from data.samples.sample import Basis
from engine.chunks import Progress
from engine.cost_of_equity import cost_of_equity
from engine.moments import Estimate
from engine.plausibility import doubt
from engine.today.consensus import consensus
from service.analyses.kalman.exports import STARTS, climb_cost
from service.analyses.today import record, working
from service.analyses.today.cautions import cautions, history_alone
from service.analyses.today.models import Results, read_evidence, run_models
from service.analyses.today.request import METHODS, SHOWN, TodayRequest
from service.analyses.today.typed import inputs_table
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display, counted
from service.contract.measures import QUOTED
from service.contract.report import Axis, Findings, Mark, Report, Series
from service.presenting.dates import as_of, month_name
from service.presenting.methods import CONSENSUS, reasons_by_method
from service.running import registry

_FEWEST_YEARS = 40  # for the consensus to lead; a convention
_WITHHELD = {
    "absurd": "prices or inflation were extreme",
    "unusual": "it lies outside what an investor could expect",
    "vague": "its range is too wide to rule anything out",
}


def _dots(agreed: Estimate, models: dict[str, Estimate], basis: Basis, lead: str) -> Series:
    """The figure that leads comes first, and the models follow from the highest down."""
    dots = {"consensus": CONSENSUS.dot(agreed)}
    for name in sorted(models, key=lambda name: -models[name].value):
        dots[name] = METHODS[name].dot(models[name])
    return Series(
        title="Every model",
        note=f"{basis.label.capitalize()}. Ranges are for the expectation. The consensus is the "
        "median, and its range holds 90% of a mixture of the models. A model's own line is 1.645 "
        "rough errors each way.",
        x_axis=Axis(label=basis.noun.capitalize(), unit="rate"),
        y_axis=Axis(label="", unit="text"),
        traces=[dots.pop(lead), *dots.values()],
        marks=[Mark(axis="x", value=0)],
    )


def leading(request: TodayRequest, results: Results, voters: list[str]) -> str:
    """Whether the "consensus" or the "world" rule leads."""
    evidence = results.evidence
    has_world = "world" in results.forecasts and "world" not in request.left_out
    if request.lead == "world" and not has_world:
        why = results.absent.get("world", "It is left out.")
        raise InputError(
            f"The world rule cannot lead. {why}", "lead", {"auto": "As the data allows"}
        )
    is_rich = (
        np.isfinite(evidence.now.earnings_yield[-1]) and evidence.past.years[-1] >= _FEWEST_YEARS
    )
    if has_world and (request.lead == "world" or (request.lead == "auto" and not is_rich)):
        return "world"
    if not voters:
        raise InputError(
            "Every model that fits this data is left out. Keep at least one.", "leave_out"
        )
    return "consensus"


def _absences(absent: dict[str, str], left_out: list[str], filled: list[str]) -> Findings:
    why = dict.fromkeys(left_out, "You left it out.") | absent
    reasons = " ".join(reasons_by_method({METHODS[name]: text for name, text in why.items()}))
    gaps = f"The data's last rows lack {listed(filled)}, so the latest known stands in."
    return Findings(
        omitted={"absent": f"Not in the consensus. {reasons}"} if why else {},
        labels={f"{name}_absent": text for name, text in absent.items()},
        notes=[gaps] if filled else [],
    )


def _method_words(results: Results, lead: str, voters: list[str], benchmark: str) -> dict[str, str]:
    """The labels that say how the figure and its risk-free rate came about."""
    evidence, market = results.evidence, results.evidence.market
    cash = evidence.cash_words if lead == "consensus" and "implied" in voters else "dividends only"
    possible = sum(model.vote != "none" for model in SHOWN.values())
    method = f"It is the consensus of {len(voters)} of {possible} models, counting {cash}."
    if lead == "world":
        method = "It is the world rule's figure, counting dividends only."
    elif voters == ["history"]:
        method, cash = "It rests on the historical mean alone.", "realised returns"
    rate = ""
    if benchmark == "bills" and market.has_yields:
        bond = Display.yearly().brief(evidence.now.bond_yield[-1])
        rate = f"Bills are taken to earn the bond yield of {bond} less its usual spread."
    elif benchmark == "bonds" and not market.has_yields:
        rate = "The data has no bond yields, so that risk-free rate is inferred."
    return {"lead": lead, "cash": cash, "method": method, "rate": rate}


@np.errstate(all="ignore")  # a model that lacks its inputs at a date is NaN there
def compute(inputs: Inputs[TodayRequest], progress: Progress) -> Findings:
    """Runs the models, and leads with their consensus or with the world rule."""
    request, sample, benchmark = inputs.request, inputs.sample, inputs.sample.basis.benchmark
    evidence, typed, filled = read_evidence(inputs)
    results = run_models(inputs, evidence)
    kept = {name: f for name, f in results.forecasts.items() if name not in request.left_out}
    voters = [name for name, forecast in kept.items() if forecast.vote != "none"]
    lead, agreed = leading(request, results, voters), Estimate(np.nan, np.nan, np.nan)
    if voters:
        found = consensus({name: kept[name].at([-1]) for name in voters})
        agreed = Estimate(found.value[0], found.low[0], found.high[0])
    logs = {"consensus": agreed} | {name: f.latest for name, f in results.forecasts.items()}
    quoted = {name: results.quoted(estimate) for name, estimate in logs.items()}
    risk_free, premium = results.conversion.risk_free[-1], quoted[lead]
    headline = premium.named("premium") | {
        "risk_free": risk_free,
        "expected_return": risk_free + premium.value,
        "models": len(voters),
        "volatility": np.sqrt(evidence.past.variance[-1]),
        "inflation": evidence.now.inflation[-1],
    }
    for name, estimate in quoted.items():
        headline |= estimate.named(name)
    if request.beta is not None and benchmark != "none":
        country = (request.country_premium or 0) / 100
        headline["cost_of_equity"] = cost_of_equity(risk_free, premium.value, request.beta, country)
    end, said = sample.frequency.label(sample.last), cautions(inputs, evidence.market, typed)
    date = typed.date if typed else end
    why = doubt(*logs[lead], total=evidence.market.base_name == "none", forecast=True)
    labels = _method_words(results, lead, voters, benchmark) | {
        "date": date,
        "as_of": f"For {month_name(date)}" if said.is_stale else as_of(date),
        "basis": str(request.basis),
        "benchmark": benchmark,
        "years": counted(request.ahead, "year"),
        "withheld": _WITHHELD.get(why, ""),
        "doubt": " ".join(said.sentences),
    }
    dots = _dots(quoted["consensus"], {name: quoted[name] for name in kept}, sample.basis, lead)
    whole = Findings(
        headline=headline,
        labels=labels,
        tables={"models": working.models_table(results, inputs)},
        series={"models_now": dots},
        warnings=[*said.warnings],
    )
    fitting = [name for name, forecast in results.forecasts.items() if forecast.vote != "none"]
    if lead == "consensus" and fitting == ["history"]:
        whole |= Findings(warnings=[history_alone(inputs, evidence.market)])
    whole |= inputs_table(evidence.market, typed, end, inputs.dataset)
    whole |= _absences(results.absent, request.left_out, filled)
    return whole | record.through_time(results, kept, sample)


def statement(report: Report, name: str = "premium", prefix: str = "") -> str:
    """The figure in a sentence. `name` is the premium's, and `prefix` starts the other rates'."""
    words, brief = report.labels, Display.yearly().brief
    if words["withheld"]:
        text = f"the models give no credible figure to quote: {words['withheld']}."
        return f"{words['as_of']}, {text} {words['doubt']}".strip()
    value, low, high = map(brief, report.estimate(name))
    safe, total = (brief(report.number(prefix + n)) for n in ("risk_free", "expected_return"))
    terms = (
        f"({words['basis']}, over the next {words['years']}; range for the expectation {low} to "
        f"{high})"
    )
    if words["benchmark"] == "none":
        text = f"the expected return is {value} a year {terms}."
    else:
        text = (
            f"the equity premium over {words['benchmark']} is {value} a year {terms}, which with "
            f"a risk-free rate of {safe} makes an expected return of {total}."
        )
    sentences = f"{words['as_of']}, {text}", words["method"], words["rate"], words["doubt"]
    return " ".join(filter(None, sentences))


def answer(report: Report, display: Display) -> str:
    """The statement, and the cost of equity where a beta was given."""
    if "cost_of_equity" not in report.headline or report.labels["withheld"]:
        return statement(report)
    country = report.request.get("country_premium")
    added = f" and a country premium of {country:g}%" if country else ""
    cost = display.brief(report.number("cost_of_equity"))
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
        "volatility": ("volatility", "log excess return"),
        "inflation": ("rate", "log, over the last ten years"),
        "record_periods": "number",
        "record_rmse": ("rate", "error of the log premium"),
        "risk_free": ("rate", "{basis} return on the benchmark"),
        "expected_return cost_of_equity": ("rate", "{basis} total return"),
        " ".join(["premium consensus", *METHODS]): QUOTED,
    },
    warm_up=warm_up,
    cost=cost,
    yearly=True,
)
