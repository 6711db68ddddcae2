"""What must be said beside today's figure: its age, and inputs that are stale, odd or unused."""

from dataclasses import dataclass

from data.alerts import Alert, Remedy, grave, minor
from data.errors import listed
from data.origins import catalogue
from data.origins.published import PUBLISHED
from data.periods import Frequency, months_of, stretches
from engine.plausibility import LEAST_YIELD
from engine.today.market import Market
from service.analyses.today.request import TodayRequest
from service.analyses.today.typed import SPLICED, Typed
from service.contract.analysis import Inputs
from service.presenting.dates import is_old, month_name

_STALE_MONTHS = 12
_US_CREDITS = {PUBLISHED[name].credit for name in ("goyal-welch", "shiller")}


@dataclass(frozen=True)
class Cautions:
    """Warnings, and the few words of them that go into the sentence that gets quoted."""

    warnings: list[Alert]
    sentences: list[str]
    is_stale: bool = False


def _typing(label: str, *fields: str) -> Remedy:
    command = "premia run today --date MONTH"
    for field in fields:
        command += f" --{field.replace('_', '-')} {'INDEX' if field == 'level' else 'FIGURE'}"
    return Remedy(label, {"tab": "inputs"}, command, "/today")


def _old(inputs: Inputs[TodayRequest], date: str) -> list[Alert]:
    """A warning that the figure is old, unless the window was ended early on purpose."""
    frame, sample = inputs.dataset.frame, inputs.sample
    last_return = frame[["total", "log_excess"]].last_valid_index()
    if not is_old(date) or last_return - sample.last > sample.frequency.per_year:
        return []
    ways, (source, *joined) = [], inputs.sources
    is_us = catalogue.is_bundled(source.reference) or source.credit.split("; ")[0] in _US_CREDITS
    if not joined and (is_us):
        ways.append(Remedy("Get the latest US data", command="premia update us"))
    if inputs.dataset.price is not None:
        ways.append(_typing("Type today's figures", "level"))
    elif inputs.dataset.has("dp"):
        ways.append(_typing("Type today's figures", "dividend_yield", "bond_yield"))
    text = f"This is the premium at {month_name(date)}, not today's."
    return [grave(text, *ways, code="figure_is_old")]


def history_alone(inputs: Inputs[TodayRequest], market: Market) -> Alert:
    """A warning that no model but the historical mean fits the data, with why and what to do."""
    cause = "No other model fits this data"
    if not inputs.dataset.has("dp"):
        cause = "The data has no dividends"
    text = f"{cause}, so this is only the historical mean, which ignores today's prices."
    if inputs.sample.basis.benchmark == "bonds" and not market.has_yields:
        text += " The data has no bond yields, so the risk-free rate is inferred."
    text += " Use data with dividends and bond yields, or type both yields into the world rule."
    command = "premia run world --dividend-yield PERCENT --bond-yield PERCENT"
    remedy = Remedy("Type the two yields on Markets", {"tab": "forward"}, command, "/markets")
    return grave(text, remedy, code="historical_mean_alone")


def _gap(inputs: Inputs[TodayRequest]) -> list[str]:
    """A sentence for a figure that stops where the returns break off, though they resume later."""
    frame, sample = inputs.dataset.frame, inputs.sample
    runs = stretches(frame[["total", "log_excess"]].notna().any(axis=1) & frame["dp"].notna())
    ends, label = [last for _, last in runs], sample.frequency.label
    if sample.last not in ends[:-1]:
        return []
    resumes = label(runs[ends.index(sample.last) + 1][0])
    return [f"The data has a gap after {label(sample.last)}, and resumes in {resumes}."]


def _unused(request: TodayRequest, typed: Typed | None, benchmark: str) -> list[str]:
    """A sentence for each typed figure that moves nothing."""
    said = list(typed.unused) if typed else []
    if request.date and not typed:
        said.append("The typed date is not used, since no figure was typed for it.")
    if request.beta is not None and benchmark == "none":
        said.append("The beta is not used, since it needs a premium over bills or bonds.")
    elif request.beta is None and request.country_premium is not None:
        said.append("The country premium is not used until a beta is typed.")
    return said


def _oldest(inputs: Inputs[TodayRequest], typed: Typed | None) -> tuple[list[Alert], list[str]]:
    """A sentence on a spliced set's oldest input, and a warning if that is over a year old."""
    provenance, sample = inputs.dataset.provenance, inputs.sample
    if not provenance:
        return [], []
    month = (sample.last + 1) * sample.frequency.months - 1
    read = (name for name in SPLICED if name != "buybacks" or inputs.request.payout == "total")
    untyped = (SPLICED[name] for name in read if not (typed and name in typed.given))
    dates = {name.lower(): at for name in untyped if (at := provenance.dated(name, month))}
    if (oldest := min(dates.values(), default=month)) == month:
        return [], []
    names = [name for name, at in dates.items() if at == oldest]
    text = (
        f"Its oldest input{'s are' if names[1:] else ' is'} the {listed(names)}, carried from "
        f"{month_name(Frequency.monthly.label(oldest))}."
    )
    remedy = Remedy("See the sources", {"tab": "published"}, "premia update us", "/data")
    is_stale = month - oldest > _STALE_MONTHS
    return [grave(text, remedy, code="stale_input")] if is_stale else [], [text]


def cautions(inputs: Inputs[TodayRequest], market: Market, typed: Typed | None) -> Cautions:
    """Everything about the date and the inputs that a reader of the figure must know."""
    request, sample = inputs.request, inputs.sample
    end, label = sample.frequency.label(sample.last), sample.frequency.label
    unused = _unused(request, typed, sample.basis.benchmark)
    warnings = [*_old(inputs, typed.date if typed else end), *(typed.warnings if typed else ())]
    warnings += [Alert(text, code="typed_figure_not_used") for text in unused]
    if request.payout == "total" and (question := inputs.dataset.open_questions.get("buybacks")):
        text = f"The data's buybacks are not counted. {question.message}"
        warnings.append(Alert(text, *question.all_remedies(), code="buybacks_not_counted"))
    too_old, oldest = _oldest(inputs, typed)
    warnings, sentences = [*warnings, *too_old], [*unused, *_gap(inputs), *oldest]
    is_late = typed and months_of(typed.date)[1] - months_of(end)[1] > _STALE_MONTHS
    if stale := typed.carried if typed and is_late else {}:
        names = listed(stale.values())
        text = f"It rests on the {names} carried forward from {month_name(end)}"
        remedy = _typing(f"Type the {names}", *stale)
        warnings.append(grave(f"{text}, over a year earlier.", remedy, code="stale_input"))
        sentences.append(f"{text}.")
    now = typed.levels if typed else market.levels
    if (ratio := now.dividends[-1] / now.price[-1]) < LEAST_YIELD:
        text = f"It rests on a dividend yield of {ratio:.2%}, which is more likely a mistake."
        remedy = _typing("Type the dividend yield", "dividend_yield")
        warnings.append(grave(text, remedy, code="last_yield_implausible"))
        sentences.append("It rests on a dividend yield so low that it is more likely a mistake.")
    if request.anchors == "all" and request.starts_after(sample):
        first = label(sample.last + 1 - len(market.excess) + market.first_return)
        text = f"Today's models use every return since {first}, and not only those from the start."
        remedy = Remedy(f"Use only those from {request.start}", {"anchors": "window"})
        warnings.append(minor(text, remedy, code="start_not_used"))
    return Cautions(warnings, sentences, bool(stale))
